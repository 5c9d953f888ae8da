"""`--method auto`: the answer of the MIP, proved within the gap, by the quickest way."""

from __future__ import annotations

from stordsl.matrix.arrays import Matrix
from stordsl.solving.backends import highs
from stordsl.solving.protocol import Options, Solution


def solve_auto(matrix: Matrix, options: Options) -> Solution:
    return highs.solve(matrix, options)
