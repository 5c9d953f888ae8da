"""Runs the generated linopy module."""

from __future__ import annotations

import time
from dataclasses import replace
from typing import Any

import numpy as np

from stordsl.matrix.arrays import Matrix
from stordsl.solving import highs_run
from stordsl.solving.generated import solve_with
from stordsl.solving.protocol import Options, Solution
from stordsl.targets.linopy import LIBRARY


def solve(matrix: Matrix, options: Options) -> Solution:
    return solve_with(LIBRARY, _with_highs, matrix, options)


def _with_highs(model: Any, options: Options) -> Solution:
    """linopy fills HiGHS, and we run it: its own `solve` does not report progress."""
    started = time.perf_counter()
    model.constraints.sanitize_zeros()
    highs = model.to_highspy(set_names=False)
    seconds = time.perf_counter() - started
    solution = highs_run.run(highs, options)
    if solution.point is not None:
        by_label = np.empty(len(solution.point))
        by_label[model.matrices.vlabels] = solution.point
        for _, variable in model.variables.items():
            variable.solution = variable.labels.copy(data=by_label[variable.labels.values])
        model.status = "ok"
    return replace(solution, build_seconds=seconds)
