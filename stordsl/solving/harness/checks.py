"""The harness's checks. Each yields a sentence for each way in which it fails."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from stordsl.matrix.scaling import Scaling
from stordsl.solving.backends import highs
from stordsl.solving.check.schedule import Schedule
from stordsl.solving.diagnosis.explain import explain_infeasible
from stordsl.solving.outcome import Outcome
from stordsl.solving.protocol import Options
from stordsl.solving.solve import BIG_M_ADVICE, is_rounding_fault, scales_of

Labelled = tuple[str, Outcome]

_MOST_NAMED = 3


def run_name(label: str, relaxed: bool, backend: str) -> str:
    return f"{label} {'LP' if relaxed else 'MIP'} on {backend}".strip()


def of_one_run(label: str, outcome: Outcome) -> Iterator[str]:
    name, solution = run_name(label, outcome.relaxed, outcome.backend), outcome.solution
    advice = f"; {BIG_M_ADVICE}" if outcome.violations and is_rounding_fault(outcome) else ""
    for violation in outcome.violations[:_MOST_NAMED]:
        yield f"{name} breaks the spec: {violation}{advice}"
    if outcome.schedule and solution.objective is not None and not outcome.violations:
        worth = outcome.schedule.objective()
        if not abs(worth - solution.objective) <= _tolerance(outcome, 0.0):
            yield f"{name} reports {solution.objective:.10g}, but its schedule gives {worth:.10g}"


def across_backends(label: str, outcomes: Sequence[Outcome], gap: float) -> Iterator[str]:
    """Names each back end that differs from the answer that most of them give."""
    decided = [each for each in outcomes if not each.solution.cut_short]
    if not decided:
        return
    usual = max(decided, key=lambda one: sum(_agree(one, other, gap) for other in decided))
    for each in decided:
        if not _agree(each, usual, gap):
            name = run_name(label, each.relaxed, each.backend)
            yield f"{name} gives {_answer(each)}, but {usual.backend} gives {_answer(usual)}"


def same_schedules(one: Labelled, other: Labelled, options: Options) -> Iterator[str]:
    (label, left), (other_label, right) = one, other
    decided = not (left.solution.cut_short or right.solution.cut_short)
    if decided and not _agree(left, right, options.gap):
        yield f"the MIP of {label} gives {_answer(left)}, but of {other_label} {_answer(right)}"
    for (name, source), (host_name, host) in ((one, other), (other, one)):
        if source.schedule and (why := _why_infeasible(source.schedule, host, options)):
            origin = run_name(name, False, source.backend)
            yield f"{host_name} forbids the schedule of {origin}: {why}"


def no_weaker(tight: Labelled, basic: Labelled, gap: float) -> Iterator[str]:
    (label, strong), (basic_label, weak) = tight, basic
    if strong.solution.cut_short or weak.solution.cut_short:
        return
    if _as_cost(strong) < _as_cost(weak) and not _agree(strong, weak, gap):
        yield (
            f"the LP of {label} gives {_answer(strong)}, a weaker bound than"
            f" {_answer(weak)} of {basic_label}"
        )


def _why_infeasible(schedule: Schedule, host: Outcome, options: Options) -> str | None:
    matrix, scaling = host.matrix, _scaling(host)
    shared = {
        name: schedule.variables[name]
        for name, block in matrix.column_blocks.items()
        if name in schedule.variables and schedule.variables[name].shape == block.shape
    }
    if len(shared) == len(matrix.column_blocks):
        violations = Schedule(matrix.instance, shared, scales_of(matrix, scaling)).violations(False)
        return "; ".join(map(str, violations[:_MOST_NAMED])) or None
    lower, upper = matrix.column_lower.copy(), matrix.column_upper.copy()
    for name, array in shared.items():
        span, value = matrix.column_blocks[name].span, np.ravel(array)
        play = np.where(
            matrix.integer[span], 0, 1e-5 * scaling.columns[span] + 1e-6 * np.abs(value)
        )
        lower[span] = np.maximum(lower[span], value - play)
        upper[span] = np.minimum(upper[span], value + play)
    held = replace(matrix, column_lower=lower, column_upper=upper, cost=np.zeros(matrix.columns))
    if highs.solve(scaling.apply(held), options).status != "infeasible":
        return None
    culprits = explain_infeasible(held, options, scaling).culprits
    rows = [each for each in culprits if each.kind == "constraint"] or culprits
    named = [f"{row.entry} in period {row.period}" if row.period else row.entry for row in rows]
    return f"no values of its own variables satisfy {', '.join(named[: 2 * _MOST_NAMED])}"


def _agree(one: Outcome, other: Outcome, gap: float) -> bool:
    left, right = one.solution, other.solution
    if left.objective is None or right.objective is None:
        return left.status == right.status
    allowed = max(_tolerance(one, gap), _tolerance(other, gap))
    return abs(left.objective - right.objective) <= allowed


def _tolerance(outcome: Outcome, gap: float) -> float:
    """The gap, and what a solver's own tolerances on the variables are worth."""
    matrix, size = outcome.matrix, abs(outcome.solution.objective or 0.0)
    scaling = _scaling(outcome)
    noise = 3e-6 * (scaling.objective + float(abs(matrix.cost * scaling.columns).max(initial=0)))
    return (gap * bool(matrix.integer.any()) + 1e-7) * size + noise


def _scaling(outcome: Outcome) -> Scaling:
    return outcome.scaling or Scaling.none(outcome.matrix)


def _as_cost(outcome: Outcome) -> float:
    objective = outcome.solution.objective
    if objective is None:
        return np.inf if outcome.solution.status == "infeasible" else -np.inf
    return -objective if outcome.matrix.maximize else objective


def _answer(outcome: Outcome) -> str:
    objective = outcome.solution.objective
    return f"'{outcome.solution.status}'" if objective is None else f"{objective:.10g}"
