"""Solves a case with HiGHS."""

from typing import Any

import pyomo.environ as pyo
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.repn import generate_standard_repn

from ..checks import _check_sizes, _nearest_zero
from ..script import _note_scale


def _solve(model: Any) -> tuple[str, float | None]:
    """The status, and the objective if it is optimal."""
    objective = next(model.component_data_objects(pyo.Objective))
    _check_numbers(model, objective)
    if not _prepare(model):
        return "infeasible", None
    settings: dict[str, Any] = {
        "load_solutions": False,
        "raise_exception_on_nonoptimal_result": False,
    }
    results = SolverFactory("highs").solve(model, **settings)
    if results.termination_condition.name in ("error", "unknown"):
        settings["solver_options"] = {"presolve": "off"}  # rounding tripped HiGHS: another path
        results = SolverFactory("highs").solve(model, **settings)
    ending = results.termination_condition.name
    if ending in ("unbounded", "infeasibleOrUnbounded"):
        objective.deactivate()  # any schedule at all shows that it is unbounded
        ending = SolverFactory("highs").solve(model, **settings).termination_condition.name
        if ending == "convergenceCriteriaSatisfied":
            return "unbounded", None
    if ending != "convergenceCriteriaSatisfied" or results.solution_status.name != "optimal":
        return "infeasible" if ending == "provenInfeasible" else "limit", None
    results.solution_loader.load_vars()
    return "optimal", float(pyo.value(objective))


def _check_numbers(model: Any, objective: Any) -> None:
    limits, factors = [], []
    for variable in model.component_data_objects(pyo.Var):
        _check_sizes(variable, variable.bounds)
        limits += [] if variable.is_binary() else list(variable.bounds)
    for row in model.component_data_objects(pyo.Constraint):
        lower, body, upper = row.to_bounded_expression(True)
        terms = generate_standard_repn(body)
        _check_sizes(row, [lower, upper, terms.constant, *terms.linear_coefs])
        limits += [end - terms.constant for end in (lower, upper) if end is not None]
        factors += terms.linear_coefs
    terms = generate_standard_repn(objective)
    _check_sizes(objective, [terms.constant, *terms.linear_coefs])
    _note_scale(limits, terms.linear_coefs, factors)


def _prepare(model: Any) -> bool:
    """Settle what a solver would not see. False if the bounds of a variable cross."""
    model._anchor = pyo.Var()  # a model needs one variable and one row
    model._anchored = pyo.Constraint(expr=model._anchor == 0)
    for variable in model.component_data_objects(pyo.Var):
        variable.set_value(_nearest_zero(*variable.bounds), skip_validation=True)
        if variable.value is None:
            return False
    return True
