"""Runs the generated linopy module."""

from __future__ import annotations

import time
from dataclasses import replace
from typing import Any

import linopy
import numpy as np
from numpy.typing import ArrayLike

from stordsl.matrix.arrays import Matrix
from stordsl.solving.backends.highs import run_held
from stordsl.solving.drivers.generated import solve_with, without_output
from stordsl.solving.drivers.other_solvers import Interface, native_options
from stordsl.solving.drivers.statuses import Ending, read_ending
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
        _load(model, model.matrices.vlabels, solution.point)
    return replace(solution, build_seconds=seconds)


def _is_available(solver: str) -> bool:
    return solver in linopy.available_solvers


def _with_other(model: Any, options: Options) -> tuple[Ending, float | None]:
    _, word = model.solve(options.solver, progress=False, **native_options(options))
    own_word, value = str(model.solver.status.legacy_status).strip(), model.objective.value
    is_loaded = model.status == "ok" and value is not None and bool(np.isfinite(value))
    has_schedule = is_loaded and (word != "unknown" or own_word == "integer non-optimal")
    ending = read_ending(options.solver, model.solver_model, f"{word} ({own_word})", has_schedule)
    if not ending.has_schedule:
        return ending, None
    if ending.values and not is_loaded:
        values = ending.values()
        _load(model, [int(name[1:]) for name in values], list(values.values()))  # x0, x1, ...
        value = float(model.objective.expression.solution)
    return ending, value


def _load(model: Any, labels: ArrayLike, values: ArrayLike) -> None:
    count = 1 + max(int(each.labels.max()) for _, each in model.variables.items() if each.size)
    by_label = np.full(count, np.nan)
    by_label[np.asarray(labels)] = values
    for _, variable in model.variables.items():
        variable.solution = variable.labels.copy(data=by_label[variable.labels.values])
    model.status = "ok"


def _drop_objective(model: Any) -> None:
    model.add_objective(model.variables["number one"], overwrite=True)
