"""Three ways to an integer point of a small program that minimises. Each is a job for the crew."""

from __future__ import annotations

import math
from typing import NamedTuple

import highspy
import numpy as np

from stordsl.binding.instance import Array
from stordsl.matrix.operations import excess, relaxed
from stordsl.matrix.program import Program
from stordsl.solving.methods.decomposition.subproblem_pool import SubproblemPool
from stordsl.solving.methods.repair.rounding import TOLERANCE, Rounded, Rounder

_STEP_SHARE = 3  # a step of a dive fixes one in this many of the integers that are stuck
_PRESOLVE_ROWS = 1500
_NODES = 200
_FEASIBLE_POINT = 2

# On a small program with a good start, these cost more than they find.
_LEAN: dict[str, bool | str] = {
    "presolve": "off",
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_detect_symmetry": False,
}


class Searched(NamedTuple):
    point: Array | None
    bound: float


def dive(program: Program, pool: SubproblemPool) -> Array | None:
    """Fixes the integers that are nearest to a decision, solves the LP again, and so on."""
    presolve = "on" if program.rows > _PRESOLVE_ROWS else "off"
    rounder, highs = Rounder(program), pool.solver(relaxed(program), presolve=presolve)
    open_ = np.ones(len(rounder.columns), bool)

    def fixed(chosen: Array, lower: Array, upper: Array) -> bool:
        highs.changeColsBounds(len(chosen), rounder.columns[chosen], lower, upper)
        return pool.run(highs)

    if not pool.run(highs):
        return None
    while True:
        point = np.array(highs.getSolution().col_value)
        rounded = rounder.rounded(point)
        if not rounded.stuck.any():
            point[rounder.columns] = rounded.values
            return point
        chosen, first, second = _next_steps(point[rounder.columns], rounded, open_)
        if not len(chosen):
            return None
        if not fixed(chosen, first, first):
            columns = rounder.columns[chosen]
            lower, upper = program.column_lower[columns], program.column_upper[columns]
            highs.changeColsBounds(len(columns), columns, lower, upper)
            sides = (first[:1], second[:1]) if len(chosen) > 1 else (second,)
            chosen = chosen[:1]
            if not any(fixed(chosen, side, side) for side in sides):
                return None
        open_[chosen] = False


def _next_steps(now: Array, rounded: Rounded, open_: Array) -> tuple[Array, Array, Array]:
    """The integers to fix, the clearest first, with the better value of each and the other one."""
    fractional = open_ & (now != np.rint(now))
    candidates = np.flatnonzero(fractional & rounded.stuck)
    if not len(candidates):
        candidates = np.flatnonzero(fractional)
    now = now[candidates]
    down, up = np.floor(now), np.ceil(now)
    against_down = np.maximum(rounded.least[candidates] - down, 0) + 1e-3 * (now - down)
    against_up = np.maximum(up - rounded.most[candidates], 0) + 1e-3 * (up - now)
    doubt = np.minimum(against_down, against_up) / np.maximum(against_down, against_up)
    order = np.argsort(doubt, kind="stable")[: math.ceil(len(candidates) / _STEP_SHARE)]
    falls = against_down <= against_up
    return candidates[order], np.where(falls, down, up)[order], np.where(falls, up, down)[order]


def branch(
    program: Program, pool: SubproblemPool, gap: float, start: Array | None = None
) -> Searched:
    """A short branch and bound, to an absolute `gap`. Its integers are whole within a tolerance."""
    settings = _LEAN if start is not None else {}
    highs = pool.solver(program, mip_rel_gap=0.0, mip_abs_gap=gap, mip_max_nodes=_NODES, **settings)
    if start is not None:
        highs.setSolution(program.columns, np.arange(program.columns, dtype=np.int32), start)
    optimal, info = pool.run(highs), highs.getInfo()
    if info.primal_solution_status != _FEASIBLE_POINT:
        return Searched(None, -math.inf)
    point = np.array(highs.getSolution().col_value)
    if not program.integer.any():
        return Searched(point, info.objective_function_value if optimal else -math.inf)
    sound = optimal or highs.getModelStatus() == highspy.HighsModelStatus.kSolutionLimit
    return Searched(point, info.mip_dual_bound if sound else -math.inf)


def completed(program: Program, pool: SubproblemPool, point: Array | None) -> Array | None:
    """The best point with the integers of `point`, rounded."""
    if point is None:
        return None
    highs = pool.solver(program.with_integers_fixed(point))
    if not pool.run(highs):
        return None
    point = program.rounded(np.array(highs.getSolution().col_value))
    return point if (excess(program, point) <= TOLERANCE).all() else None
