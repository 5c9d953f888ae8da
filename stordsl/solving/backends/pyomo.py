"""Runs the generated Pyomo module."""

from __future__ import annotations

import time
from dataclasses import replace
from typing import Any

import pyomo.environ as pyo
from pyomo.contrib.solver.solvers.highs import Highs

from stordsl.matrix.arrays import Matrix
from stordsl.solving.backends.highs import run_held
from stordsl.solving.drivers.generated import solve_with
from stordsl.solving.drivers.other_solvers import Interface, native_options
from stordsl.solving.drivers.statuses import Ending, read_ending
from stordsl.solving.protocol import Options, Solution
from stordsl.targets.pyomo import LIBRARY


def solve(matrix: Matrix, options: Options) -> Solution:
    others = Interface("Pyomo", _is_available, _with_other, _drop_objective)
    return solve_with(LIBRARY, _with_highs, others, matrix, options)


def _with_highs(model: Any, options: Options) -> Solution:
    """Pyomo fills HiGHS, and we run it: its own `solve` loses the schedule on Ctrl-C."""
    started, interface = time.perf_counter(), Highs()
    interface.set_instance(model)
    seconds = time.perf_counter() - started
    solution = run_held(interface._solver_model, options)
    if solution.point is not None:
        columns, point = interface._pyomo_var_to_solver_var_map, solution.point.tolist()
        for variable in model.component_data_objects(pyo.Var):
            if id(variable) in columns:
                variable.set_value(point[columns[id(variable)]], skip_validation=True)
    return replace(solution, build_seconds=seconds)


def _factory(solver: str) -> Any:
    """Pyomo's interface to the solver's Python package, or else to its program."""
    names = (name for name in (f"{solver}_direct", solver) if name in pyo.SolverFactory)
    found = map(pyo.SolverFactory, names)
    return next((each for each in found if each.available(exception_flag=False)), None)


def _is_available(solver: str) -> bool:
    return _factory(solver) is not None


def _objective(model: Any) -> Any:
    return next(model.component_data_objects(pyo.Objective))


def _with_other(model: Any, options: Options) -> tuple[Ending, float | None]:
    settings = {name.replace(".", "_"): value for name, value in native_options(options).items()}
    interface = _factory(options.solver)
    results = interface.solve(model, options=settings, load_solutions=False)
    word = str(results.solver.termination_condition)
    has_schedule = bool(len(results.solution)) and word in ("optimal", "feasible", "maxTimeLimit")
    native = getattr(interface, "_solver_model", None)
    ending = read_ending(options.solver, native, word, has_schedule)
    if not ending.has_schedule:
        return ending, None
    if len(results.solution):
        results.solver.status = pyo.SolverStatus.ok  # or Pyomo refuses what Ctrl-C has left
        model.solutions.load_from(results)
    else:
        interface.load_vars()
    return ending, pyo.value(_objective(model))


def _drop_objective(model: Any) -> None:
    _objective(model).set_value(0)
