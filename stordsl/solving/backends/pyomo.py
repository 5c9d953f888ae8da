"""Runs the generated Pyomo module."""

from __future__ import annotations

import time
from dataclasses import replace
from typing import Any

import pyomo.environ as pyo
from pyomo.contrib.solver.solvers.highs import Highs

from stordsl.matrix.arrays import Matrix
from stordsl.solving import highs_run
from stordsl.solving.generated import solve_with
from stordsl.solving.protocol import Options, Solution
from stordsl.targets.pyomo import LIBRARY


def solve(matrix: Matrix, options: Options) -> Solution:
    return solve_with(LIBRARY, _with_highs, matrix, options)


def _with_highs(model: Any, options: Options) -> Solution:
    """Pyomo fills HiGHS, and we run it: its own `solve` loses the schedule on Ctrl-C."""
    started, interface = time.perf_counter(), Highs()
    interface.set_instance(model)
    seconds = time.perf_counter() - started
    solution = highs_run.run(interface._solver_model, options)
    if solution.point is not None:
        columns, point = interface._pyomo_var_to_solver_var_map, solution.point.tolist()
        for variable in model.component_data_objects(pyo.Var):
            if id(variable) in columns:
                variable.set_value(point[columns[id(variable)]], skip_validation=True)
    return replace(solution, build_seconds=seconds)
