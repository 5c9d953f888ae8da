"""Named expressions, rows and the objective."""

from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

import linopy
import numpy as np
import xarray as xr

from ..checks import _check_sizes
from .axes import _check_array, _lacks, _ones


def _new_unit(model: Any, name: str) -> SimpleNamespace:
    """A namespace for a unit whose name is free."""
    if any(str(each).rpartition(".")[0] == name for each in model.variables):
        raise ValueError(f"the model has a storage {name!r} already")
    return SimpleNamespace()


def _linear(model: Any, value: Any, axes: Sequence[Any] = ()) -> Any:
    """Data, a variable or an expression, as an expression with at least these axes."""
    if not isinstance(value, linopy.Variable | linopy.LinearExpression):
        value = linopy.LinearExpression(xr.DataArray(value).astype(float), model)
    value = value.to_linexpr() if isinstance(value, linopy.Variable) else value
    return value * _ones(axes) if _lacks(value, axes) else value


def _let(model: Any, name: str, value: Any, *axes: Any, where: Any = True) -> Any:
    """A named expression. The model's copy has no value where it would leave the horizon."""
    data = _linear(model, value, axes).data.transpose(*(axis.dims[0] for axis in axes), ...)
    data = xr.Dataset({field: data[field].variable for field in data}, coords=data.coords)
    known = data.assign(const=data.const.where(where).variable)
    model.add_expressions(linopy.LinearExpression(known, model), name=name)
    return linopy.LinearExpression(data, model)


def _difference(model: Any, left: Any, right: Any) -> Any:
    """`left - right`. Where both have the same entries, linopy's slow alignment is not needed."""
    if all(isinstance(each, linopy.Variable | linopy.LinearExpression) for each in (left, right)):
        a, b = _linear(model, left), _linear(model, right)
        dims, coords = a.coeffs.dims, a.const.coords
        if {a.vars.dims, b.vars.dims, b.coeffs.dims} == {dims} and coords.equals(b.const.coords):
            fields = {
                "coeffs": (dims, np.concatenate([a.coeffs.values, -b.coeffs.values], axis=-1)),
                "vars": (dims, np.concatenate([a.vars.values, b.vars.values], axis=-1)),
                "const": a.const.variable - b.const.variable,
            }
            return linopy.LinearExpression(xr.Dataset(fields, coords), model)
    return left - right


def _constrain(
    model: Any, name: str, left: Any, sign: str, right: Any, over: Any = (), where: Any = True
) -> None:
    """Add rows. Those that have no variables are decided here, since linopy would drop them."""
    difference = _linear(model, _difference(model, left, right), over)
    if where is True and difference.nterm:
        largest = np.abs(difference.coeffs.transpose("_term", ...).values, order="C").max(axis=0)
        if np.all(largest > 1e-10):
            _check_array(name, largest)
            _check_array(name, difference.const)
            model.add_constraints(difference, sign, 0, name=name)
            return
    where = xr.DataArray(where).broadcast_like(difference.const)
    if set(where.dims) != set(difference.coord_dims):
        difference = difference * xr.ones_like(where, float)
    _check_array(name, difference.coeffs.where(where, 0))
    _check_array(name, difference.const.where(where, 0))
    is_empty = (abs(difference.coeffs) <= 1e-10).all("_term")
    excess = {"<=": difference.const, ">=": -difference.const, "==": abs(difference.const)}[sign]
    if (where & is_empty & (excess > 1e-9)).any():
        model.add_constraints(_one(model) <= 0, name=f"{name} is false")
    if (mask := where & ~is_empty).any():
        model.add_constraints(difference, sign, 0, name=name, mask=None if mask.all() else mask)


def _set_objective(model: Any, sense: str, value: Any) -> None:
    objective = _linear(model, value)
    constant = float(objective.const)
    _check_array("the objective", objective.coeffs)
    _check_sizes("the objective", [constant])
    if constant or not objective.coeffs.any():
        objective = objective - constant + constant * _one(model)
    model.add_objective(objective, sense=sense)


def _one(model: Any) -> Any:
    """A variable that is always 1, for where linopy takes no constant."""
    if "number one" not in model.variables:
        model.add_variables(1, 1, name="number one")
    return model.variables["number one"]
