"""Solves a step. On a program this small, HiGHS takes ten times as long to start on a MIP as to
solve its relaxation. So the relaxation comes first, and is enough if it can be rounded for free.
"""

from __future__ import annotations

import time
from dataclasses import replace

import highspy
import numpy as np

from stordsl.binding.instance import Array
from stordsl.matrix.operations import activity, excess, relaxed
from stordsl.matrix.program import Program
from stordsl.solving.backends import highs
from stordsl.solving.drivers import highs_run
from stordsl.solving.protocol import Options, Solution

_SMALL = 10_000  # nonzeros of an LP that ends before anyone could press Ctrl-C
_TOLERANCE = 1e-8
# These pay only on large programs.
_NO_HEURISTICS = {
    f"mip_heuristic_run_{name}": False
    for name in ("feasibility_jump", "rens", "rins", "root_reduced_cost")
}


def solve_step(program: Program, options: Options, plain: bool) -> Solution:
    """`plain` goes straight to the MIP."""
    started = time.monotonic()
    empty = np.diff(program.row_starts) == 0
    if empty.any() or (program.column_lower > program.column_upper).any():
        return Solution("infeasible")
    if program.columns == 0:
        return Solution("optimal", point=np.empty(0))
    if not program.integer.any():
        return _solve_lp(program, options)
    if not plain:
        relaxation = _solve_lp(relaxed(program), options)
        if relaxation.cut_short or relaxation.status == "infeasible":
            return relaxation
        if (
            relaxation.point is not None
            and (whole := _rounded(program, relaxation.point)) is not None
        ):
            return replace(relaxation, point=whole)
    for tolerance in (1e-6, 1e-9):
        solver = highs.load(program)
        highs_run.set_options(solver, mip_feasibility_tolerance=tolerance)
        if program.nonzeros < _SMALL and not plain:
            highs_run.set_options(solver, **_NO_HEURISTICS)
        found = highs_run.run(solver, options.after(time.monotonic() - started))
        if found.point is None or found.cut_short:
            return found
        # Kept values become constants, so they must hold with integers that are quite whole.
        if excess(program, whole := program.rounded(found.point)).max(initial=0) <= _TOLERANCE:
            return replace(found, point=whole)
        exact = _solve_lp(program.with_integers_fixed(whole), options)
        if exact.cut_short or (exact.point is not None and _is_as_good(exact, found, options)):
            return exact
    return replace(found, point=whole)


def _solve_lp(program: Program, options: Options) -> Solution:
    solver = highs.load(program)
    if program.nonzeros < _SMALL:
        highs_run.set_options(solver, presolve="off")
        solver.run()
        if solver.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            point = np.array(solver.getSolution().col_value)
            return Solution("optimal", solver.getObjectiveValue(), point=point)
        solver = highs.load(program)
    return highs_run.run(solver, options)


def _is_as_good(exact: Solution, found: Solution, options: Options) -> bool:
    return (highs_run.relative_gap(exact.objective, found.objective) or 0) <= max(options.gap, 1e-6)


def _rounded(program: Program, point: Array) -> Array | None:
    """Simple rounding: each fraction goes to a side on which, taken alone, it breaks no row."""
    below, above = np.floor(point + _TOLERANCE), np.ceil(point - _TOLERANCE)
    fractional = program.integer & (below != above)
    if program.cost[fractional].any():
        return None
    entries = np.flatnonzero(fractional[program.entry_columns])
    rows, columns = program.entry_rows()[entries], program.entry_columns[entries]
    fall = program.entry_values[entries] * (below - point)[columns]
    lowered = activity(program, point)[rows] + fall
    broken = np.maximum(program.row_lower[rows] - lowered, lowered - program.row_upper[rows])
    rises = np.bincount(columns, broken > _TOLERANCE, program.columns) > 0
    whole = np.where(program.integer, np.where(rises, above, below), point)
    return whole if excess(program, whole).max(initial=0) <= 10 * _TOLERANCE else None
