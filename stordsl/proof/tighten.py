"""Derives the hull of one period of a storage, as a spec that is verified before it is returned."""

from __future__ import annotations

import os
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from stordsl.errors import Code, Location, error
from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import fresh_name
from stordsl.language.library import spec_from_text
from stordsl.language.syntax import Replace, Spec
from stordsl.proof import derivation
from stordsl.proof.exact.effort import Clock, OutOfTime, Unanswered
from stordsl.proof.fixing import checked_values
from stordsl.proof.inquiry import Inquiry
from stordsl.proof.invariant import Invariant
from stordsl.proof.lifting import Lifting
from stordsl.proof.merging import merged
from stordsl.proof.phrasing import Phrasing
from stordsl.proof.reach import NOW, examine, storage_model
from stordsl.proof.tightness import PROJECTION_WORK
from stordsl.proof.verify import simpler_origin, verify_by
from stordsl.proof.writing import Writer, spec_text
from stordsl.system.outfile import replacing
from stordsl.system.progress import Report, silent


@dataclass(frozen=True)
class Tightening:
    name: str
    status: Literal["proved", "unknown"]
    text: str | None = None  # the tight spec; None unless it is proved
    rows: int | None = None  # in one period, bounds aside
    notes: tuple[str, ...] = ()

    def __str__(self) -> str:
        return self.text or "\n".join(self.notes)


def tighten(
    spec: Spec,
    lifted: bool = False,
    time_limit: float | None = None,
    report: Report = silent,
    written_to: Path | None = None,
    fixed: Mapping[str, float] | None = None,
) -> Tightening:
    """The text imports its base in a way that works from `written_to`; it writes no file."""
    clock, name = Clock(time_limit, report), _name_for(spec)
    path = Path(os.path.realpath(written_to)) if written_to else None
    if path and str(path) in _files_of(spec):
        message = f"this file holds '{spec.name}' or a base of it, which the result imports"
        raise error(
            Code.OVERWRITES_BASE, message, "write to another file", Location(str(written_to))
        )
    advice = "" if lifted else " --lifted needs no projection, and --set narrows the params."
    try:
        paragraphs = _derive(spec, lifted, fixed or {}, clock)
        tight = spec_from_text(spec_text(name, spec, paragraphs, None), f"<{name}>")
        result = verify_by(clock, tight, tight.tightens, {})
    except Unanswered as reason:
        return Tightening(name, "unknown", notes=(f"No hull was found: {reason}.{advice}",))
    except OutOfTime:
        return Tightening(name, "unknown", notes=(f"The time limit was reached.{advice}",))
    if result.status != "proved":
        note = f"The rows that were derived could not be proved.{advice}"
        return Tightening(name, "unknown", notes=(*result.notes, note))
    rows = sum(len(each.operators) for each in examine(storage_model(tight)).local)
    is_file = path and (path.is_file() or not path.exists())
    text = spec_text(name, spec, paragraphs, path.parent if path and is_file else None)
    unchanged = [] if any(paragraphs) else [f"{spec.name} is the hull already."]
    return Tightening(name, "proved", text, rows, (*unchanged, *result.notes))


def save(result: Tightening, path: Path | None) -> None:
    if path and result.text:
        with replacing(path) as stream:
            stream.write(result.text.encode())


def _derive(
    spec: Spec, lifted: bool, fixed: Mapping[str, float], clock: Clock
) -> list[list[ir.Statement]]:
    model = storage_model(spec)
    values = {name: float(value) for name, value in checked_values([model], fixed).items()}
    narrowing = [_only_value(model.symbols[name], value) for name, value in values.items()]
    requirements = (*model.requirements, *narrowing)
    storage = examine(replace(model, requirements=requirements))
    inquiry = Inquiry(storage, storage, {}, clock)
    clock.stage("finding what a period guarantees")
    inquiry.refuse_vacuous()
    invariant = Invariant(inquiry, simpler_origin(spec, inquiry))
    invariant.refuse_unbounded()

    clock.stage("deriving the hull")
    taken = {each.name for each in spec.statements if isinstance(each, ir.Declaration)}
    lifting = Lifting(storage, taken) if lifted else None
    with nullcontext() if lifted else clock.allowing(PROJECTION_WORK):
        cases = derivation.derive_cases(inquiry, invariant, lifting)

    clock.stage("shortening the rows")
    phrasing = Phrasing(inquiry, [(case.frame, case.region) for case in cases])
    inherited = derivation.inherited_entries(inquiry, cases)
    entries = [*inherited, *derivation.derived_entries(inquiry, cases, widen=not lifted)]
    variables = list(lifting.variables.values()) if lifting else []
    for variable in variables:
        phrasing.declare(variable.name, variable.unit)
        taken.add(variable.name)
    if lifted:
        entries = [x for x in entries if x.inherited or derivation.adds_to(inherited, x)]
    else:
        entries = derivation.without_redundant(entries)
        if (joined := merged(phrasing, entries)) != entries:
            entries = derivation.without_redundant(joined)
    written = Writer(inquiry, phrasing, cases, taken).paragraphs(inherited, entries)
    defaults = [
        Replace(statement=replace(param, default=e.Number(values[param.name])))
        for param in model.params
        if param.name in values and param.name != ir.DT
    ]
    return [[*defaults, *narrowing], list(variables), *written]


def _only_value(param: ir.Symbol, value: float) -> ir.Requirement:
    condition = e.Compare((e.Ref(param.name, (NOW,) * param.timed), e.Number(value)), ("==",))
    return ir.Requirement(condition=condition, indices=param.indices)


def _name_for(spec: Spec) -> str:
    name, taken, each = f"Tight{spec.name}", set(), spec.base
    while each:
        taken.add(each.name)
        each = each.base
    return fresh_name(name, taken) if name in taken else name


def _files_of(spec: Spec | None) -> list[str]:
    return [spec.file, *_files_of(spec.base)] if spec else []
