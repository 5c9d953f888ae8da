"""Solves the relaxation of a long program in the way that suits its structure."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from stordsl.binding.instance import Array
from stordsl.matrix.operations import relaxed, value
from stordsl.matrix.program import Program
from stordsl.solving.backends.highs import load
from stordsl.solving.methods.decomposition.benders import Benders
from stordsl.solving.methods.decomposition.overlapping_lp import solve_lp
from stordsl.solving.methods.decomposition.subproblem_pool import SubproblemPool
from stordsl.solving.methods.decomposition.time_order import TimeOrder
from stordsl.solving.protocol import Solution

_FINEST_GAP = 1e-11


@dataclass(frozen=True)
class Relaxation:
    solution: Solution
    duals: Array | None = None
    benders: Benders | None = None  # with its cuts, if it found the solution


def solve_relaxation(
    program: Program, order: TimeOrder, pool: SubproblemPool, gap: float, start: Array | None = None
) -> Relaxation:
    """The program minimises. Its linking columns stay whole, and the other integers do not.

    With linking columns, the point may be a relative `gap` above the bound.
    """
    program = replace(program, integer=program.integer & order.linking)
    benders = None if _runs_away(program) else Benders.where_useful(program, order, pool)
    if benders and (point := benders.solve(max(gap, _FINEST_GAP), start)) is not None:
        solution = Solution("optimal", value(program, point), benders.bound, point)
        return Relaxation(solution, benders.duals(), benders)
    solution, duals = solve_lp(relaxed(program), order, pool)
    if solution.status == "optimal" and program.integer.any():
        solution = pool.run_alone(load(program))
    return Relaxation(solution, duals)


def _runs_away(program: Program) -> bool:
    """Whether a column that is in no row makes it unbounded."""
    loose = np.bincount(program.entry_columns, minlength=program.columns) == 0
    endless = np.isinf(np.where(program.cost < 0, program.column_upper, program.column_lower))
    return bool((loose & endless & (program.cost != 0)).any())
