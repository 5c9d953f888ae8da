"""Writes the MPS file, and has HiGHS read it."""

from __future__ import annotations

from dataclasses import replace

from stordsl.matrix.arrays import Matrix
from stordsl.solving.drivers.from_file import solve_from_file
from stordsl.solving.protocol import Options, Solution
from stordsl.system.progress import Progress
from stordsl.targets import mps


def solve(matrix: Matrix, options: Options) -> Solution:
    def restored(value: float | None) -> float | None:
        """The file always minimises."""
        return 0.0 - value if matrix.maximize and value is not None else value

    def report(progress: Progress) -> None:
        options.report(replace(progress, best=restored(progress.best)))

    found = solve_from_file(matrix, replace(options, report=report), mps.TARGET.suffix, mps.pieces)
    return replace(found, objective=restored(found.objective), bound=restored(found.bound))
