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
    solution = _run(program, scaling, backend, options)
    is_sound = _suits_tolerances(program, scaling, solution)
    if not _is_worth_a_second_try(program, scaling, solution, is_sound):
        return _unless_false(program, scaling, solution), scaling
    first = solution, scaling
    point = np.zeros(program.columns) if solution.point is None else solution.point
    scaling = scaling_of(program, np.where(abs(point) > _SPECK * scaling.columns, point, 0))
    solution = _run(program, scaling, backend, options.after(time.monotonic() - started))
    if is_sound and solution.status == first[0].status == "infeasible":
        return first
    if not _suits_tolerances(program, scaling, solution):
        solution = doubted(
            _unless_false(program, scaling, solution),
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
) -> Solution:
    def report(progress: Progress) -> None:
        options.report(replace(progress, best=_times(progress.best, scaling.objective)))

    if scaling.changes_nothing:
        return backend(program, options)
    solution = backend(scaling.apply(program), replace(options, report=report, scaling=scaling))
    return rescaled(solution, scaling.columns, scaling.objective)


def _is_worth_a_second_try(
    program: Program, scaling: Scaling, solution: Solution, is_sound: bool
) -> bool:
    if solution.cut_short:
        return not solution.interrupted and _hides_a_need(program, scaling, solution.point)
    if solution.status == "infeasible" and is_sound:  # perhaps for want of a dropped term
        return bool((abs(scaling.apply(program).entry_values) <= limits.TINY).any())
    return not is_sound or _is_overestimated(program, scaling, solution.point)


def _unless_false(program: Program, scaling: Scaling, solution: Solution) -> Solution:
    """Without a schedule that holds only because the tolerances were too wide."""
    if not _hides_a_need(program, scaling, solution.point):
        return solution
    return replace(solution, status="limit", objective=None, bound=None, point=None, complete=False)


def _suits_tolerances(program: Program, scaling: Scaling, solution: Solution) -> bool:
    if solution.point is None:
        scaled = scaling.apply(program)
        sides = (scaled.row_lower, -scaled.row_upper, scaled.column_lower, -scaled.column_upper)
        need = max(each.max(initial=0) for each in sides)
        return solution.status != "infeasible" or need <= _LARGEST
    sizes = abs(solution.point) / scaling.columns
    worth = abs(program.cost * solution.point)[sizes > limits.TINY].sum() / scaling.objective
    if _SPECK < worth < _LEAST_OBJECTIVE or sizes.max(initial=0) > _LARGEST:
        return False
    return not _hides_a_need(program, scaling, solution.point)


def _is_overestimated(program: Program, scaling: Scaling, point: Array | None) -> bool:
    """Whether a variable that was scaled down stays so small that its tolerance is too wide."""
    if point is None or not (shrunk := scaling.columns > 1).any():
        return False
    sizes = Magnitudes(program).by_column(shrunk * point / scaling.columns)
    return bool(((sizes > np.log2(_SPECK)) & (sizes < np.log2(_LEAST_VALUE))).any())


def _hides_a_need(program: Program, scaling: Scaling, point: Array | None) -> bool:
    """Whether a row is so small in all periods that the tolerance has swallowed its constant."""
    if point is None:
        return False
    missed = excess(program, point)
    needs = np.maximum(program.row_lower, -program.row_upper)
    is_meant = needs > np.minimum(_SPECK * scaling.rows, _LEAST_VALUE)
    hidden = is_meant & (missed > _MISSED * needs) & (missed < 1e-5 * scaling.rows)
    if not hidden.any():
        return False
    sizes = Magnitudes(program)
    rows = np.maximum(sizes.of_rows(sizes.by_column(point)), sizes.by_row(np.maximum(needs, 0)))
    return bool((sizes.by_row(missed * hidden) > rows + np.log2(_MISSED)).any())


def _times(value: float | None, factor: float) -> float | None:
    return None if value is None else value * factor
