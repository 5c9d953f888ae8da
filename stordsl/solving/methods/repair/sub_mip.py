"""Hands a small MIP that minimises to HiGHS, as a job of the pool."""

from __future__ import annotations

import math
from typing import NamedTuple

import highspy
import numpy as np

from stordsl.binding.instance import Array
from stordsl.matrix.operations import excess
from stordsl.matrix.program import Program
from stordsl.solving.methods.decomposition.subproblem_pool import SubproblemPool
from stordsl.solving.methods.repair.rounding import TOLERANCE

_NODES = 200
_PRESOLVE_ROWS = 1000
_FEASIBLE_POINT = 2

# On a small program with a good start, these cost more than they find.
_LEAN: dict[str, bool | float | str] = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_effort": 0.0,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,  # no strong branching
}


class Searched(NamedTuple):
    point: Array | None
    bound: float


def branch(
    program: Program, pool: SubproblemPool, gap: float, start: Array | None = None
) -> Searched:
    """A short branch and bound, to an absolute `gap`. Its integers are whole within a tolerance."""
    presolve = "on" if program.rows > _PRESOLVE_ROWS else "off"
    settings = {**_LEAN, "presolve": presolve} if start is not None else {}
    highs = pool.solver(program, mip_rel_gap=0.0, mip_abs_gap=gap, mip_max_nodes=_NODES, **settings)
    if start is not None:
        set_start(highs, start)
    optimal, info = pool.run(highs), highs.getInfo()
    if info.primal_solution_status != _FEASIBLE_POINT:
        return Searched(None, -math.inf)
    point = np.array(highs.getSolution().col_value)
    if not program.integer.any():
        return Searched(point, info.objective_function_value if optimal else -math.inf)
    sound = optimal or highs.getModelStatus() == highspy.HighsModelStatus.kSolutionLimit
    return Searched(point, info.mip_dual_bound if sound else -math.inf)


def set_start(highs: highspy.Highs, point: Array) -> None:
    highs.setSolution(len(point), np.arange(len(point), dtype=np.int32), point)


def completed(program: Program, pool: SubproblemPool, point: Array | None) -> Array | None:
    """The best point with the integers of `point`, rounded."""
    if point is None:
        return None
    highs = pool.solver(program.with_integers_fixed(point))
    if not pool.run(highs):
        return None
    point = program.rounded(np.array(highs.getSolution().col_value))
    return point if (excess(program, point) <= TOLERANCE).all() else None
