"""What the word at the cursor stands for: its text for a hover, and where it is defined."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from stordsl.errors import Location, StorError
from stordsl.ir import model as ir
from stordsl.ir.expressions import TIME
from stordsl.ir.functions import FUNCTIONS
from stordsl.ir.units import NO_UNIT, Unit
from stordsl.language import printer
from stordsl.language.compiler import checked_draft
from stordsl.language.syntax import Broken, Spec
from stordsl.lsp.cursor import Cursor
from stordsl.lsp.scope import Name, names_of

# Each is its form and its meaning.
PERIOD_WORDS = {
    TIME: (TIME, "The period, from 1."),
    ir.DT: (f"param {ir.DT}[t]: h", "The length of a period."),
    "first": ("first", "The first period."),
    "last": ("last", "The last period."),
}
CALLS: dict[str, tuple[str, str]] = {
    **{name: (each.usage, each.meaning) for name, each in FUNCTIONS.items()},
    "sum": ("sum(k where CONDITION: ...)", "A sum over indices, or over `k in FROM .. TO`."),
    "if": ("if(CONDITION, a, b)", "a where the condition holds, and else b."),
    "has": ("where has(x)", "The constraint holds only in a spec that declares x."),
    "repeat": ("repeat([...], times)", "A list, so many times over."),
    "clock": ('clock("hour")', "The hour, weekday or month at which the period starts."),
    "calendar": ('calendar("day")', "The year, month, week, day or block that holds the period."),
    "piecewise": ("piecewise(x, k: x_at[k], y_at[k])", "The curve through these points, at x."),
}
_MOST_LETTERS = 400


def target(cursor: Cursor) -> Name | Spec | None:
    if cursor.word is None:
        return None
    if cursor.kind_wanted or cursor.follows("storage|case|feature"):
        return cursor.document.specs.get(cursor.word)
    return cursor.names().get(cursor.word)


def definition(cursor: Cursor) -> Location | None:
    found = target(cursor)
    if isinstance(found, Name):
        return found.declared.at
    if found is None and cursor.word is None:
        return _imported(cursor)
    return found.at if found else None


def hover(cursor: Cursor) -> str:
    if (word := cursor.word) is None:
        return ""
    after = cursor.at.source_line[(word.column or 1) + len(word) - 1 :]
    if word in CALLS and after.lstrip().startswith("("):
        return explained(*CALLS[word])
    if found := target(cursor):
        return of_name(found, cursor.spec) if isinstance(found, Name) else of_spec(found)
    return explained(*PERIOD_WORDS[word]) if word in PERIOD_WORDS else ""


def explained(code: str, *paragraphs: str) -> str:
    shown = code if len(code) <= _MOST_LETTERS else f"{code[:_MOST_LETTERS]} ..."
    return "\n\n".join([f"```stor\n{shown}\n```", *filter(None, paragraphs)])


def of_name(name: Name, around: Spec | None) -> str:
    declared, origin, unit = name.declared, name.origin, unit_of(name)
    source = ""
    if origin and origin is not around and declared.at:
        verb = "Inherited from" if name.spec is around else "From"
        place = f"{Path(declared.at.file).name}:{declared.at.line}"
        source = f"{verb} {origin.kind} `{origin.name}`, {place}."
    return explained(heading(declared), declared.description, f"Unit: {unit}" * bool(unit), source)


def of_spec(spec: Spec) -> str:
    base = f" {'tightens' if spec.tightens else 'extends'} {spec.base.name}" if spec.base else ""
    params = [x.declared for x in names_of([spec]).values() if isinstance(x.declared, ir.Param)]
    listed = ", ".join(f"`{x.name}`" + " (needed)" * (x.default is None) for x in params)
    return explained(
        f"{spec.kind} {spec.name}{base}", spec.description, listed and f"Params: {listed}"
    )


def heading(declared: ir.Declaration) -> str:
    if isinstance(declared, Broken):
        return f"{declared.keyword} {declared.name}"
    return printer.statement(replace(declared, description=""))


def unit_of(name: Name) -> Unit | None:
    """As it is written, or else as the compiler infers it."""
    unit = name.declared.unit
    if name.spec and name.spec.kind != "feature" and isinstance(name.declared, ir.Let) and not unit:
        with suppress(StorError):
            unit = checked_draft(name.spec).declared.get(name.declared.name, name.declared).unit
    return None if unit == NO_UNIT else unit


def _imported(cursor: Cursor) -> Location | None:
    named = cursor.follows(r'import "(.*)"')
    if named and cursor.before[-1].line == cursor.at.line:
        return Location(str(Path(cursor.document.file).parent / named[1]), 1, 1)
    return None
