"""Runs a generated Python module as a back end, so that what users get is what is tested."""

from __future__ import annotations

import logging
import math
import os
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import replace
from functools import partial
from io import StringIO
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from stordsl.binding.instance import Instance
from stordsl.errors import Code, error, limits
from stordsl.ir.expressions import TIME
from stordsl.matrix.arrays import Matrix
from stordsl.matrix.scaling import Scaling
from stordsl.solving.drivers.other_solvers import Interface, with_all_digits
from stordsl.solving.protocol import Options, Solution
from stordsl.solving.scaled import doubted, rescaled
from stordsl.system.progress import Progress
from stordsl.targets.python.module import Library, module_data

# Solves the library's model, and leaves the values in it. The point need only be there or None.
Solver = Callable[[Any, Options], Solution]


def load(source: str, name: str = "generated") -> ModuleType:
    module = ModuleType(name)
    exec(compile(source, f"<{name}>", "exec", dont_inherit=True), vars(module))
    return module


def solve_with(
    library: Library, with_highs: Solver, others: Interface, matrix: Matrix, options: Options
) -> Solution:
    """The module works in the user's numbers, so its answer is scaled to match `matrix`."""
    scaling = options.scaling or Scaling.none(matrix)

    def report(progress: Progress) -> None:
        options.report(replace(progress, best=progress.best and progress.best / scaling.objective))

    def scaled(solver: Solver) -> Solution:
        solution = _solve(library, solver, matrix, replace(options, report=report))
        return rescaled(solution, 1 / scaling.columns, 1 / scaling.objective)

    if options.solver == "highs":
        solution, doubt = scaled(with_highs), _lost_coefficients(library, matrix, scaling)
    else:
        with _quiet(), without_output(1), without_output(2), redirect_stdout(StringIO()):
            others.check(options.solver)
            solution = scaled(partial(others.solve, maximize=matrix.maximize))
        solution = with_all_digits(solution, matrix, options.solver)
        doubt = (
            scaling.misfit and f"{options.solver} gets the numbers unscaled, and {scaling.misfit}"
        )
    return doubted(solution, doubt, "use --backend highs, or other units") if doubt else solution


def _lost_coefficients(library: Library, matrix: Matrix, scaling: Scaling) -> str | None:
    """HiGHS drops tiny coefficients as the library hands them over, before they can be scaled."""
    if scaling.changes_nothing:
        return None
    scaled = abs(matrix.entry_values)
    given = scaled * scaling.rows[matrix.entry_rows()] / scaling.columns[matrix.entry_columns]
    lost = (given <= limits.TINY) & (scaled > 1e3 * limits.TINY)
    return f"{library.name} loses coefficients of {given[lost].max():.3g}" if lost.any() else None


def _solve(library: Library, solver: Solver, matrix: Matrix, options: Options) -> Solution:
    instance, started = matrix.instance, time.perf_counter()
    with _quiet():
        module = load(library.source(instance.model, {}), library.name)
        # The matrix has shown that no huge param reaches the solver.
        vars(module)["_HUGE"] = math.inf
        try:
            model = module.build(module_data(instance), options.relax)
        except (ValueError, ArithmeticError) as fault:
            message = f"the generated {library.name} module refused the data: {fault}"
            raise error(
                Code.MODULE_REFUSED_DATA, message, "change the data, or use --backend highs"
            ) from fault
        if not module._prepare(model):
            return Solution("infeasible")
        seconds = time.perf_counter() - started
        solution = solver(model, options)
        solution = replace(solution, build_seconds=seconds + solution.build_seconds)
        if solution.point is None:
            return solution
        values = module._values(model)
    columns = {
        variable.name: np.array(_in_order(values[variable.name], variable.indices, instance), float)
        for variable in instance.model.variables
    }
    return replace(solution, point=matrix.as_point(columns))


def _in_order(value: Any, indices: tuple[str, ...], instance: Instance) -> Any:
    if not indices or indices[0] == TIME:
        return value
    members = instance.members[indices[0]]
    return [_in_order(value[member], indices[1:], instance) for member in members]


@contextmanager
def _quiet() -> Iterator[None]:
    """The libraries log what a back end returns or raises, and a module warns of our notes."""
    before = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logging.disable(before)


@contextmanager
def without_output(descriptor: int = 1) -> Iterator[None]:
    """Solvers write to the standard streams from C, and no option stops all of it."""
    sys.stdout.flush()
    saved = os.dup(descriptor)
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), descriptor)
        yield
    finally:
        sys.stdout.flush()
        os.dup2(saved, descriptor)
        os.close(saved)
