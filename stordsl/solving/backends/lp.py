"""Writes the LP file, and has HiGHS read it."""

from __future__ import annotations

from stordsl.matrix.arrays import Matrix
from stordsl.solving.drivers.from_file import solve_from_file
from stordsl.solving.protocol import Options, Solution
from stordsl.targets import lp


def solve(matrix: Matrix, options: Options) -> Solution:
    return solve_from_file(matrix, options, lp.TARGET.suffix, lp.pieces)
