"""`--method auto`: the answer of the MIP, proved within the gap, by the quickest way."""

from __future__ import annotations

from stordsl.matrix.arrays import Matrix
from stordsl.solving.backends import highs
from stordsl.solving.protocol import Options, Solution

# HiGHS solves a smaller MIP, or a smaller LP, in about the time that decomposing it takes.
_LEAST_ROWS, _LEAST_LP_ROWS = 6000, 60_000


def solve_auto(matrix: Matrix, options: Options, settle: bool = False) -> Solution:
    """With `settle` the schedule is optimal for its integers, as duals need it to be."""
    if matrix.rows < (_LEAST_ROWS if matrix.integer.any() else _LEAST_LP_ROWS):
        return highs.solve(matrix, options)
    from stordsl.solving.methods.long_horizon import solve_long

    return solve_long(matrix, options, settle)
