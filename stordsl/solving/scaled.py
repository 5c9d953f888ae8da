"""Runs a back end on a scaled program, and holds the scaling against the schedule that it gives.

A scaling is a guess: limits that are never reached make variables look larger than they are. If
the schedule has sizes that the solver's tolerances do not suit, it is solved again, scaled by them.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from stordsl.binding.instance import Array
from stordsl.errors import limits
from stordsl.matrix.magnitudes import Magnitudes
from stordsl.matrix.operations import excess
from stordsl.matrix.program import Program
from stordsl.matrix.scaling import AnyProgram, Scaling, scaling_of
from stordsl.solving.protocol import Options, Solution
from stordsl.system.progress import Progress

# All of these are sizes in the scaled program.
_LARGEST = 2.0**27  # rounding in a larger value reaches the feasibility tolerance
_LEAST_OBJECTIVE = 2.0**-4  # below this, the absolute gap counts
_LEAST_VALUE = 2.0**-7
_SPECK = 2.0**-43  # what is smaller is rounding
_MISSED = 1e-4  # the share of a row's size by which it may be missed


def solve_scaled(
    program: AnyProgram, backend: Callable[[AnyProgram, Options], Solution], options: Options
) -> tuple[Solution, Scaling]:
    """The solution is in the program's own units, but for its `extension`, which is scaled."""
    started, scaling = time.monotonic(), scaling_of(program)
    solution, is_sound = _run(program, scaling, backend, options)
    is_sound = is_sound and not _is_overestimated(program, scaling, solution.point)
    is_infeasible = solution.status == "infeasible"
    may_miss_terms = (
        is_infeasible and (abs(scaling.apply(program).entry_values) <= limits.TINY).any()
    )
    if (is_sound and not may_miss_terms) or solution.cut_short:
        return solution, scaling
    first = (solution, scaling) if is_sound else None
    point = np.zeros(program.columns) if solution.point is None else solution.point
    scaling = scaling_of(program, np.where(abs(point) > _SPECK * scaling.columns, point, 0))
    solution, is_sound = _run(program, scaling, backend, options.after(time.monotonic() - started))
    if first and solution.status == "infeasible":
        return first
    if not is_sound:
        solution = doubted(
            solution,
            "the model's numbers span too many orders of magnitude",
            "give the real limits and costs in place of huge or tiny ones",
        )
    return solution, scaling


def doubted(solution: Solution, reason: str, remedy: str) -> Solution:
    """The solution without its claims: no bound, and no status that says something is proved."""
    if solution.status in ("optimal", "infeasible", "unbounded"):
        reason += f", so the solver's '{solution.status}' cannot be trusted"
    notes = (*solution.notes, f"{reason}; {remedy}")
    if solution.point is None:
        return replace(solution, status="limit", bound=None, notes=notes)
    complete = not solution.cut_short
    return replace(solution, status="feasible", bound=None, notes=notes, complete=complete)


def rescaled(solution: Solution, columns: Array, objective: float) -> Solution:
    """With its point and its objective multiplied by these."""
    return replace(
        solution,
        objective=_times(solution.objective, objective),
        bound=_times(solution.bound, objective),
        point=None if solution.point is None else solution.point * columns,
    )


def _run(
    program: AnyProgram,
    scaling: Scaling,
    backend: Callable[[AnyProgram, Options], Solution],
    options: Options,
) -> tuple[Solution, bool]:
    def report(progress: Progress) -> None:
        options.report(replace(progress, best=_times(progress.best, scaling.objective)))

    scaled = scaling.apply(program)
    if scaled is program:
        solution = backend(program, options)
        return solution, _suits_tolerances(program, solution)
    solution = backend(scaled, replace(options, report=report, scaling=scaling))
    is_sound = _suits_tolerances(scaled, solution)
    return rescaled(solution, scaling.columns, scaling.objective), is_sound


def _suits_tolerances(scaled: Program, solution: Solution) -> bool:
    point = solution.point
    if point is None:
        sides = (scaled.row_lower, -scaled.row_upper, scaled.column_lower, -scaled.column_upper)
        need = max(each.max(initial=0) for each in sides)
        return solution.status != "infeasible" or need <= _LARGEST
    worth = abs(scaled.cost * point)[abs(point) > limits.TINY].sum()
    if _SPECK < worth < _LEAST_OBJECTIVE or abs(point).max(initial=0) > _LARGEST:
        return False
    return not _hides_a_need(scaled, point)


def _is_overestimated(program: Program, scaling: Scaling, point: Array | None) -> bool:
    """Whether a variable that was scaled down stays so small that its tolerance is too wide."""
    if point is None or not (shrunk := scaling.columns > 1).any():
        return False
    sizes = Magnitudes(program).by_column(shrunk * point / scaling.columns)
    return bool(((sizes > np.log2(_SPECK)) & (sizes < np.log2(_LEAST_VALUE))).any())


def _hides_a_need(scaled: Program, point: Array) -> bool:
    """Whether a row is so small in all periods that the tolerance has swallowed its constant."""
    missed = excess(scaled, point)
    needs = np.maximum(scaled.row_lower, -scaled.row_upper)
    hidden = (needs > _SPECK) & (missed > _MISSED * needs) & (missed < 1e-5)
    if not hidden.any():
        return False
    sizes = Magnitudes(scaled)
    rows = np.maximum(sizes.of_rows(sizes.by_column(point)), sizes.by_row(np.maximum(needs, 0)))
    return bool((sizes.by_row(missed * hidden) > rows + np.log2(_MISSED)).any())


def _times(value: float | None, factor: float) -> float | None:
    return None if value is None else value * factor
