"""What a storage and its relaxations allow in one period, as charge against discharge."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from stordsl.errors import Code, Location, StorError, error
from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.language.compiler import compile_spec
from stordsl.language.library import bundled_specs, spec_from_text
from stordsl.language.syntax import Spec
from stordsl.solving.projection import Interval, Point, Unbounded, intervals, shadow, within
from stordsl.system.progress import Report, silent
from stordsl.tasks.one_period import OnePeriod

_LARGER = (3, 10, 30, 100, 1000)
_Runnable = tuple[Sequence[Interval], Sequence[Interval]]  # along each axis


@dataclass(frozen=True)
class Region:
    formulation: str
    corners: Sequence[Point]  # anticlockwise


@dataclass(frozen=True)
class HullPlot:
    flows: tuple[ir.Symbol, ir.Symbol]  # across, and up
    numbers: Sequence[tuple[ir.Symbol, float]]  # a variable with `t`: before the period
    runnable: _Runnable
    basic: Region
    tight: Region
    notes: tuple[str, ...]


def plot_hull(
    spec: Spec, settings: Sequence[str], time_limit: float | None = None, report: Report = silent
) -> HullPlot:
    """A setting may also give a state before the period, or hold a variable without `t`."""
    if spec.kind != "storage":
        raise _refusal(f"'{spec.name}' is not a storage", "name one, such as TO", spec.at)
    basic = spec.tightens or spec.basic or spec
    model = compile_spec(basic)
    flows = _flows(model)
    tight = spec if spec.tightens else _bundled_tight(basic)
    try:
        period, runnable = _period(model, settings, flows)
        program, (x, y) = period.program(model, flows)
        idle = [x.name for x, along in zip(flows, runnable, strict=True) if not _runs(along)]
        if len(idle) == len(flows):
            message = f"with these numbers, '{basic.name}' can run neither {flows[0].name} nor "
            raise _refusal(message + flows[1].name, "choose others with --set", spec.at)
        relaxed = Region(basic.name, shadow(program, x, y))
        tight = tight or _derived(basic, period.fixed(), time_limit, report)
        program, (x, y) = period.program(compile_spec(tight), flows)
        hull = Region(tight.name, shadow(program, x, y))
    except Unbounded:
        message = f"one period of '{basic.name}' is unbounded"
        raise _refusal(message, "bound its flows and its integers", spec.at) from None
    if not hull.corners:
        message = f"'{tight.name}' allows nothing with these numbers"
        raise _refusal(message, "start the period at a level within its range", spec.at)
    notes = (f"with these numbers {name} cannot run; choose others with --set" for name in idle)
    return HullPlot(flows, period.numbers(), runnable, relaxed, hull, (*period.notes(), *notes))


def _period(
    model: ir.Model, settings: Sequence[str], flows: Sequence[ir.Symbol]
) -> tuple[OnePeriod, _Runnable]:
    """With the least made-up store in which both flows can run, if there is one."""

    def with_room(room: float) -> tuple[OnePeriod, _Runnable]:
        period = OnePeriod(model, settings)
        period.make_up_the_rest(flows, room)
        program, (x, y) = period.program(model, flows)
        along = intervals(within(program, y, 0, 0), x), intervals(within(program, x, 0, 0), y)
        return period, along

    plain = with_room(1)
    for room in () if all(map(_runs, plain[1])) else _LARGER:
        with suppress(StorError):  # a `require` may forbid that size
            if all(map(_runs, (larger := with_room(room))[1])):
                return larger
    return plain


def _runs(along: Sequence[Interval]) -> bool:
    return any(high > 0 for _, high in along)


def _flows(model: ir.Model) -> tuple[ir.Symbol, ir.Symbol]:
    for exclusive in model.exclusives:
        first, second, *_ = (model.symbols[name] for name in exclusive.names)
        if first.indices == (e.TIME,):
            return first, second
    message = f"'{model.name}' has no two flows that exclude each other"
    raise _refusal(message, "declare them, as in `exclusive charge, discharge`", model.at)


def _bundled_tight(basic: Spec) -> Spec | None:
    bundled = () if basic.file else bundled_specs()
    return next((x for x in bundled if x.tightens and x.tightens.name == basic.name), None)


def _derived(basic: Spec, fixed: Mapping[str, float], limit: float | None, report: Report) -> Spec:
    from stordsl.proof.tighten import tighten

    # Balas's form has the same shadow as any other, and needs no projection.
    hull = tighten(basic, lifted=True, time_limit=limit, report=report, fixed=fixed)
    if hull.text is None:
        message = f"no hull was found for '{basic.name}': {' '.join(hull.notes)}"
        raise _refusal(message, "name a storage that tightens it, or allow more time", basic.at)
    return spec_from_text(hull.text, f"<{hull.name}>")


def _refusal(message: str, remedy: str, at: Location | None) -> StorError:
    return error(Code.CANNOT_PLOT_HULL, message, remedy, at)
