"""Runs the generated linopy module."""

from __future__ import annotations

import time
from dataclasses import replace
from typing import Any

import linopy
import numpy as np

from stordsl.matrix.arrays import Matrix
from stordsl.solving.backends.highs import run_held
from stordsl.solving.drivers.generated import solve_with, without_output
from stordsl.solving.drivers.other_solvers import Ending, Interface, native_options
from stordsl.solving.protocol import Options, Solution
from stordsl.targets.linopy import LIBRARY


def solve(matrix: Matrix, options: Options) -> Solution:
    others = Interface("linopy", _is_available, _with_other, _drop_objective)
    return solve_with(LIBRARY, _with_highs, others, matrix, options)


def _with_highs(model: Any, options: Options) -> Solution:
    """linopy fills HiGHS, and we run it: its own `solve` does not report progress."""
    started = time.perf_counter()
    model.constraints.sanitize_zeros()
    with without_output():
        highs = model.to_highspy(set_names=False)
    seconds = time.perf_counter() - started
    solution = run_held(highs, options)
    if solution.point is not None:
        by_label = np.empty(len(solution.point))
        by_label[model.matrices.vlabels] = solution.point
        for _, variable in model.variables.items():
            variable.solution = variable.labels.copy(data=by_label[variable.labels.values])
        model.status = "ok"
    return replace(solution, build_seconds=seconds)


def _is_available(solver: str) -> bool:
    return solver in linopy.available_solvers


def _with_other(model: Any, options: Options) -> Ending:
    _, ending = model.solve(options.solver, progress=False, **native_options(options))
    own_word = str(model.solver.status.legacy_status).strip()
    # GLPK's "non-optimal" is a stop at the gap, if it is not one at the time limit.
    is_proved = ending == "optimal" or own_word == "integer non-optimal"
    value = model.objective.value
    if (is_proved or ending in ("suboptimal", "time_limit")) and np.isfinite(value or 0):
        return Ending(ending, value, is_proved)
    return Ending(f"{ending} ({own_word})")


def _drop_objective(model: Any) -> None:
    model.add_objective(model.variables["number one"], overwrite=True)
