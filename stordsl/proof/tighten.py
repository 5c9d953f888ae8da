"""Derives the hull of one period of a storage, as a spec that is verified before it is returned."""

from __future__ import annotations

import os
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

from stordsl.errors import Code, Location, StorError, error
from stordsl.ir import model as ir
from stordsl.language.library import spec_from_text
from stordsl.language.syntax import Spec
from stordsl.proof.claims import tightness
from stordsl.proof.claims.overrides import requirements_left
from stordsl.proof.derive import facets
from stordsl.proof.derive.lifting import Lifting, names_in
from stordsl.proof.emit import header
from stordsl.proof.emit.merging import merged
from stordsl.proof.emit.rows import RowWriter
from stordsl.proof.emit.spec import SpecWriter
from stordsl.proof.exact.budget import Budget, OutOfTime, Unanswered, Undecided
from stordsl.proof.period import fixed_params
from stordsl.proof.period.context import Context, Setting
from stordsl.proof.period.invariant import Invariant
from stordsl.proof.period.members import written_out
from stordsl.proof.period.storage import examine, storage_model
from stordsl.proof.results import Tightening
from stordsl.proof.verify import checked_invariant, verify_within
from stordsl.system.outfile import replacing
from stordsl.system.progress import Report, silent

__all__ = ["Tightening", "refuse_to_overwrite", "save", "tighten"]


def tighten(
    spec: Spec,
    lifted: bool = False,
    time_limit: float | None = None,
    report: Report = silent,
    written_to: Path | None = None,
    fixed: Mapping[str, object] | None = None,
) -> Tightening:
    """The text imports its base in a way that works from `written_to`; it writes no file."""
    budget, name = Budget(time_limit, report), header.name_for(spec)
    refuse_to_overwrite(spec, written_to)
    path = Path(os.path.realpath(written_to)) if written_to else None
    folder = path.parent if path and (path.is_file() or not path.exists()) else None
    model = storage_model(spec)
    given = fixed_params.checked([model], fixed or {})
    narrowing = header.narrowing(model, given)
    model = written_out(model, given.members)
    model = replace(model, requirements=(*model.requirements, *header.only_values(model, given)))
    # Rows that rest on a `require` which `cyclic` takes away are no equivalent of the base.
    started = [variable.name for variable in model.variables if variable.initial]
    careful = replace(model, requirements=requirements_left(model, started))
    advice, reasons = " --set narrows the params.", list[str]()
    try:
        for is_lifted in dict.fromkeys([lifted, True]):
            for premises in [model] if careful == model else [model, careful]:
                try:
                    storage = examine(premises)
                    context = Context(storage, storage, Setting(budget))
                    rows = _derive(checked_invariant(context, spec, given.members), is_lifted)
                    result = _proved(name, spec, [narrowing, *rows], given, budget, folder)
                except Unanswered as reason:
                    reasons.append(str(reason))
                    continue
                how = (
                    f"This is the lifted form, with extra variables, since {reasons[0]}."
                    if is_lifted != lifted
                    else None
                )
                return replace(result, notes=(*filter(None, [how]), *result.notes))
    except OutOfTime:
        advice = advice if lifted else " --lifted needs no projection, and" + advice
        return Tightening(name, "unknown", notes=(f"The time limit was reached.{advice}",))
    return Tightening(name, "unknown", notes=(f"No hull was found: {reasons[-1]}.{advice}",))


def refuse_to_overwrite(spec: Spec, path: Path | None) -> None:
    if path and os.path.realpath(path) in header.files_of(spec):
        message = f"this file holds '{spec.name}' or a base of it, which the result imports"
        raise error(Code.OVERWRITES_BASE, message, "write to another file", Location(str(path)))


def save(result: Tightening, path: Path | None) -> None:
    if path and result.text:
        with replacing(path) as stream:
            stream.write(result.text.encode())


def _derive(invariant: Invariant, lifted: bool) -> list[list[ir.Statement]]:
    context = invariant.context
    context.budget.stage("deriving the lifted form" if lifted else "deriving the hull")
    lifting = Lifting(context.base) if lifted else None
    with nullcontext() if lifted else context.budget.allowing(tightness.PROJECTION_WORK):
        cases = facets.derive_cases(invariant, lifting)

    context.budget.stage("shortening the rows")
    writer = RowWriter(context, [(case.view, case.region) for case in cases])
    inherited = facets.inherited_rows(context, cases)
    rows = [*inherited, *facets.derived_rows(context, cases, widen=not lifted)]
    variables = list(lifting.variables.values()) if lifting else []
    for variable in variables:
        writer.declare(variable.name, variable.unit)
    if lifted:
        rows = [x for x in rows if x.inherited or facets.adds_to(inherited, x)]
    else:
        rows = facets.without_redundant(rows)
        if (joined := merged(writer, rows)) != rows:
            rows = facets.without_redundant(joined)
    taken = names_in(context.base.model) | {variable.name for variable in variables}
    return [list(variables), *SpecWriter(context, writer, cases, taken).paragraphs(inherited, rows)]


def _proved(
    name: str,
    base: Spec,
    paragraphs: list[list[ir.Statement]],
    given: fixed_params.Fixed,
    budget: Budget,
    folder: Path | None,
) -> Tightening:
    try:
        tight = spec_from_text(header.spec_text(name, base, paragraphs, None), f"<{name}>")
        result = verify_within(budget, tight, tight.tightens, {})
    except StorError as failure:
        raise Undecided(f"the derived rows were refused: {failure.problems[0].message}") from None
    if result.status != "proved":
        budget.check()
        why = [note.rstrip(".") for note in result.notes if " is unknown: " in note]
        raise Undecided("; ".join(["the derived rows could not be proved", *why]))
    storage = examine(written_out(storage_model(tight), given.members))
    count = sum(len(each.operators) for each in storage.local if each.name not in storage.variables)
    unchanged = [] if any(paragraphs[1:]) else [f"{base.name} is the hull already."]
    text = header.spec_text(name, base, paragraphs, folder)
    return Tightening(name, "proved", text, count, (*unchanged, *result.notes))
