"""`--method auto`: the answer of the MIP, proved within the gap, by the quickest way."""

from __future__ import annotations

from stordsl.matrix.arrays import Matrix
from stordsl.solving.backends import highs
from stordsl.solving.protocol import Options, Solution

_LEAST_ROWS = 6000  # HiGHS solves a smaller program in about the time of the steps


def solve_auto(matrix: Matrix, options: Options, settle: bool = False) -> Solution:
    """With `settle` the schedule is optimal for its integers, as duals need it to be."""
    if matrix.rows < _LEAST_ROWS or not matrix.integer.any():
        return highs.solve(matrix, options)
    from stordsl.solving.methods.long_horizon import solve_long

    return solve_long(matrix, options, settle)
