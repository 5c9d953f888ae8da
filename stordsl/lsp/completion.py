"""What may be typed at the cursor."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from lsprotocol import types
from lsprotocol.types import CompletionItem as Item
from lsprotocol.types import CompletionItemKind as Kind

from stordsl.ir import model as ir
from stordsl.ir.calendar import CLOCK_PARTS, SPANS
from stordsl.language.parsing.syntax_errors import FILE_KEYWORDS, STATEMENT_KEYWORDS
from stordsl.language.syntax import Broken, Spec, Use
from stordsl.lsp import meaning
from stordsl.lsp.cursor import Cursor
from stordsl.lsp.scope import Name

_KINDS: dict[type, Kind] = {
    ir.Param: Kind.Constant,
    ir.Variable: Kind.Variable,
    ir.Let: Kind.Value,
    ir.Index: Kind.Enum,
    Use: Kind.Module,
}
_READABLE = (*_KINDS, Broken)
_ADDED_TO = ir.Let, ir.Constraint, ir.Objective
_REPLACED: dict[str, type] = {
    "param": ir.Param,
    "constraint": ir.Constraint,
    **dict.fromkeys(("var", "binary", "integer"), ir.Variable),
    **dict.fromkeys(("let", "cost"), ir.Let),
}
_DECLARING = "index|param|let|cost|var|binary|integer|constraint|use|minimize|maximize"


def completions(cursor: Cursor) -> list[Item]:
    typed = cursor.at.source_line[: cursor.at.column - 1]
    if asked := re.search(r'\b(calendar|clock)\(\s*"\w*$', typed):
        return _words((*SPANS, "4h") if asked[1] == "calendar" else CLOCK_PARTS, Kind.EnumMember)
    if asked := re.fullmatch(r'\s*import "([^"]*/)?[^"/]*', typed):
        return _imports(Path(cursor.document.file), asked[1] or "")
    if re.search('["#]', re.sub(r'"(?:[^"\\]|\\.)*"', "", typed)):
        return []  # in a string or a comment
    if kind := cursor.kind_wanted:
        specs = (x for x in cursor.document.specs.values() if x.kind == kind)
        return [_spec(x) for x in specs if x is not cursor.spec and x.name not in cursor.statement]
    if cursor.is_in_definition:
        return _in_definition(cursor)
    if cursor.follows(r"(?:storage|case) \w+(?: (?:extends|tightens) \w+)?"):
        return _words(["extends", "tightens"] if len(cursor.statement) == 2 else ["with"])
    return [] if cursor.follows("storage|case|feature") else _keywords(FILE_KEYWORDS)


def _in_definition(cursor: Cursor) -> list[Item]:
    names, previous = cursor.names(), cursor.before[-1]
    if cursor.is_at_argument:
        open_ones = {x: names[x] for x in names if not cursor.follows(rf".*[{{,] {x} =.*")}
        return _names(cursor, open_ones, ir.Param)
    if cursor.is_at_inherited:
        return _names(cursor, names, _REPLACED.get(previous, ir.Declaration))
    if cursor.follows(r"(?:cyclic|initial|exclusive)(?: [\w .]+ ,)*(?: \w+ \.)?"):
        return _names(cursor, names, (ir.Variable, Use))
    if previous == "add" and not cursor.follows(r".*[-+*/^=<>:(\[,] add"):
        return _names(cursor, names, _ADDED_TO)
    if cursor.follows(_DECLARING):
        return []
    if cursor.follows(r"(?:param|let|cost|var|integer) [^:=<>]*:"):
        units = {str(x.declared.unit) for x in names.values() if x.declared.unit}
        return _words(sorted({"MW", "MWh", "h", *units}), Kind.Unit)
    if previous == ".":
        return [] if cursor.before[-2] == "." else _names(cursor, names, _READABLE)
    if previous.type in ("NAME", "NUMBER", "STRING", "REPLACE") or previous in ")]{}":
        if previous.line != cursor.at.line or previous in ("{", "replace"):
            return _keywords(STATEMENT_KEYWORDS)
        return _words(["with"] if cursor.statement[0] == "use" else ["where", "in", "and", "or"])
    built_in = [
        *(_built_in(name, *each, Kind.Keyword) for name, each in meaning.PERIOD_WORDS.items()),
        *(_built_in(name, *each, Kind.Function) for name, each in meaning.CALLS.items()),
    ]
    return _names(cursor, names, _READABLE) + [x for x in built_in if x.label not in names]


def _names(cursor: Cursor, names: Mapping[str, Name], kinds: type | tuple[type, ...]) -> list[Item]:
    return [
        Item(
            label,
            kind=_KINDS.get(type(name.declared), Kind.Property),
            detail=str(meaning.unit_of(name) or "") or None,
            documentation=_markdown(meaning.of_name(name, cursor.spec)),
        )
        for label, name in names.items()
        if isinstance(name.declared, kinds)
    ]


def _imports(own: Path, folder: str) -> list[Item]:
    with suppress(OSError, ValueError):
        found = [x for x in (own.parent / folder).iterdir() if x != own and x.name[0] != "."]
        files = _words(sorted(x.name for x in found if x.suffix == ".stor"), Kind.File)
        return files + _words(sorted(x.name for x in found if x.is_dir()), Kind.Folder)
    return []


def _spec(spec: Spec) -> Item:
    documentation = _markdown(meaning.of_spec(spec))
    return Item(spec.name, kind=Kind.Class, detail=spec.kind, documentation=documentation)


def _built_in(name: str, form: str, description: str, kind: Kind) -> Item:
    # The tilde sorts them after the spec's own names.
    return Item(name, kind=kind, detail=form, documentation=description, sort_text=f"~{name}")


def _keywords(terminals: Iterable[str]) -> list[Item]:
    return _words(sorted(map(str.lower, terminals)))


def _words(words: Iterable[str], kind: Kind = Kind.Keyword) -> list[Item]:
    return [Item(word, kind=kind) for word in words]


def _markdown(text: str) -> types.MarkupContent:
    return types.MarkupContent(types.MarkupKind.Markdown, text)
