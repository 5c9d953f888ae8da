"""Runs the generated PuLP module."""

from __future__ import annotations

import time
from dataclasses import replace
from tempfile import TemporaryDirectory
from typing import Any

import highspy
import numpy as np
import pulp

from stordsl.matrix.arrays import Matrix
from stordsl.solving.backends.highs import run_held
from stordsl.solving.drivers import highs_run
from stordsl.solving.drivers.generated import solve_with
from stordsl.solving.drivers.other_solvers import Interface, native_options, whole_seconds
from stordsl.solving.drivers.statuses import Ending, read_ending
from stordsl.solving.protocol import Options, Solution
from stordsl.targets.pulp import LIBRARY

_IS_VERSION_3 = hasattr(pulp, "LpStatus")


def solve(matrix: Matrix, options: Options) -> Solution:
    others = Interface("PuLP", _is_available, _with_other, _drop_objective)
    return solve_with(LIBRARY, _with_highs, others, matrix, options)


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
    solution = run_held(highs, options)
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


def _interface_name(solver: str) -> str | None:
    """PuLP's interface to the solver's Python package, or else to its program."""
    stem = "COIN" if solver == "cbc" else solver.upper()
    names = [name for name in (f"{stem}_PY", stem, f"{stem}_CMD") if name in pulp.listSolvers()]
    return next((name for name in names if pulp.getSolver(name, msg=False).available()), None)


def _is_available(solver: str) -> bool:
    return _interface_name(solver) is not None


def _with_other(problem: Any, options: Options) -> tuple[Ending, float | None]:
    solver = pulp.getSolver(_interface_name(options.solver), msg=False, **_settings(options))
    problem.solverModel = None
    if constant := problem.objective.constant:  # PuLP keeps it from the solver, and from its gap
        one = problem.add_variable("one", 1, 1)
        problem.setObjective(problem.objective - constant + constant * one)
    with TemporaryDirectory() as folder:
        solver.tmpDir = folder  # PuLP leaves some of its files behind
        result = problem.solve(solver)
    if _IS_VERSION_3:
        word, has_schedule = pulp.LpStatus[result], result == pulp.LpStatusOptimal
        if has_schedule and problem.sol_status != pulp.LpSolutionOptimal:
            word = pulp.LpSolution[problem.sol_status]
    else:
        word, has_schedule = result.status.name, result.has_solution
    ending = read_ending(options.solver, problem.solverModel, word, has_schedule)
    return ending, pulp.value(problem.objective) if ending.has_schedule else None


def _settings(options: Options) -> dict[str, Any]:
    """PuLP loses its own `timeLimit` on the way to Xpress, and a `gapRel` of 0 to Gurobi."""
    name = _interface_name(options.solver)
    if name == "GUROBI":
        return native_options(options)
    if name == "XPRESS_PY":
        # As text, or PuLP cuts the gap to a whole number.
        return {"options": [f"{key}={value}" for key, value in native_options(options).items()]}
    limit = None if options.time_limit is None else whole_seconds(options.time_limit)
    if options.solver == "glpk":
        return {"timeLimit": limit, "options": ["--mipgap", str(options.gap)]}
    return {"timeLimit": limit, "gapRel": options.gap}


def _drop_objective(problem: Any) -> None:
    problem.setObjective(problem.objective - problem.objective)  # PuLP 3 must still find each term
