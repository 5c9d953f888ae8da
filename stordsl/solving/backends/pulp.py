"""Runs the generated PuLP module."""

from __future__ import annotations

import time
from dataclasses import replace
from typing import Any

import highspy
import numpy as np
import pulp

from stordsl.matrix.arrays import Matrix
from stordsl.solving import highs_run
from stordsl.solving.generated import solve_with
from stordsl.solving.protocol import Options, Solution
from stordsl.targets.pulp import LIBRARY

_IS_VERSION_3 = hasattr(pulp, "LpStatus")


def solve(matrix: Matrix, options: Options) -> Solution:
    return solve_with(LIBRARY, _with_highs, matrix, options)


def _with_highs(problem: Any, options: Options) -> Solution:
    """PuLP fills HiGHS, and we run it: its own `solve` is deaf to Ctrl-C."""
    started, interface = time.perf_counter(), pulp.HiGHS(msg=False)
    if _IS_VERSION_3:
        interface.createAndConfigureSolver(problem)
    interface.buildSolverModel(problem)
    highs = problem.solverModel
    if _IS_VERSION_3:
        _restore_objective(highs, problem)
    seconds = time.perf_counter() - started
    solution = highs_run.run(highs, options)
    if solution.point is not None:
        for variable, value in zip(problem.variables(), solution.point.tolist(), strict=True):
            variable.varValue = value
    return replace(solution, build_seconds=seconds)


def _restore_objective(highs: highspy.Highs, problem: Any) -> None:
    """PuLP 3 leaves out the constant, and maximises by negating the costs."""
    highs_run.accepted(highs.changeObjectiveOffset(problem.objective.constant), "the objective")
    if problem.sense == pulp.LpMaximize:
        cost = -np.array(highs.getLp().col_cost_)
        columns = np.arange(len(cost), dtype=np.int32)
        highs_run.accepted(highs.changeColsCost(len(cost), columns, cost), "the objective")
        highs_run.accepted(highs.changeObjectiveSense(highspy.ObjSense.kMaximize), "the objective")
