"""Solves a case with HiGHS."""

from collections.abc import Iterator
from math import isfinite
from types import SimpleNamespace
from typing import Any

import pulp

from ..checks import _check_sizes, _nearest_zero
from ..script import _note_scale


def _solve(model: Any) -> tuple[str, float | None]:
    """The status, and the objective if it is optimal."""
    _check_numbers(model)
    if not _prepare(model):
        return "infeasible", None
    model.solve(pulp.HiGHS(msg=False))
    ending = model.solverModel.getModelStatus().name  # PuLP's own status merges some of these
    if ending in ("kSolveError", "kUnknown"):  # rounding tripped HiGHS: take another path
        model.solve(pulp.HiGHS(msg=False, presolve="off"))
        ending = model.solverModel.getModelStatus().name
    if ending in ("kUnbounded", "kUnboundedOrInfeasible"):
        model.setObjective(pulp.lpSum([]))  # any schedule at all shows that it is unbounded
        model.solve(pulp.HiGHS(msg=False))
        ending = model.solverModel.getModelStatus().name
        if ending == "kOptimal":
            return "unbounded", None
    if ending != "kOptimal":
        return "infeasible" if ending == "kInfeasible" else "limit", None
    return "optimal", float(pulp.value(model.objective))


def _check_numbers(model: Any) -> None:
    limits, factors = [], []
    for row in model.constraints():
        coefficients = [coefficient for _, coefficient in row.items()]
        _check_sizes(row.name, [row.constant, *coefficients])
        limits.append(row.constant)
        factors += coefficients
    for variable in _variables(model):
        bounds = [end for end in (variable.lowBound, variable.upBound) if end and isfinite(end)]
        _check_sizes(variable.name, bounds)
        limits += [] if bounds == [1] else bounds
    costs = [cost for _, cost in model.objective.items()]
    _check_sizes("the objective", [model.objective.constant, *costs])
    _note_scale(limits, costs, factors)


def _prepare(model: Any) -> bool:
    """Settle what a solver would not see. False if the bounds of a variable cross."""
    for variable in _variables(model):
        value = _nearest_zero(variable.lowBound, variable.upBound)
        if value is None:
            return False
        variable.varValue = value
    anchor = model.add_variable("anchor")  # a model needs one variable and one row
    model += anchor == 0, "anchored"
    model.setObjective(model.objective + anchor)
    return True


def _variables(holder: Any) -> Iterator[Any]:
    """All of them. PuLP 3 knows only those that the objective or a row holds."""
    for value in vars(holder).values():
        if isinstance(value, SimpleNamespace):
            yield from _variables(value)
        entries = value.values() if type(value) is dict else [value]
        yield from (each for each in entries if isinstance(each, pulp.LpVariable))
