"""Subscripts, sums and functions over whole arrays. `where` tells which entries count."""

from collections.abc import Callable, Sequence
from typing import Any

import linopy
import numpy as np
import pandas as pd
import xarray as xr

from ..periods import _period, _whole
from .axes import _ones, _unlabelled


def _at(
    table: Any, *subscripts: Any, where: Any = True, initial: Any = None, cyclic: bool = False
) -> Any:
    """`table[subscripts]`, where each is a member, a period's number, or an array of them."""
    is_data = isinstance(table, xr.DataArray)
    data = table if is_data else (1 * table).data
    places, at_start = {}, xr.DataArray(False)
    dimensions = getattr(table, "const", table).dims
    for dimension, subscript in zip(dimensions, map(xr.DataArray, subscripts), strict=True):
        if subscript.dtype.kind in "OU":
            found = data.indexes[dimension].get_indexer(subscript.values.ravel())
            places[dimension] = subscript.copy(data=found.reshape(subscript.shape))
            continue
        number, count = _whole_array(subscript, where), data.sizes[dimension]
        if not cyclic:
            at_start = (number == 0) & (initial is not None)
            outside = ((number < 1) | (number > count)) & ~at_start & where
            if outside.any():
                _period(_first(number, outside), range(count))
        places[dimension] = (number - 1) % count
    picked = _unlabelled(data, places).isel(places)
    picked = picked if is_data else linopy.LinearExpression(picked, table.model)
    if at_start.any():
        return picked * (1.0 - at_start) + initial * (1.0 * at_start)
    return picked


def _first(values: Any, mask: Any) -> float:
    return float(xr.where(mask, values, -np.inf).max())


def _whole_array(values: Any, where: Any) -> Any:
    """Period numbers as integers."""
    nearest = np.rint(values := xr.DataArray(values))
    if (broken := (abs(values - nearest) > 1e-9) & where).any():
        _whole(_first(values, broken))
    return nearest.clip(-1e15, 1e15).astype(int)


def _sum(terms: Any, *axes: Any, where: Any = True) -> Any:
    """The sum over the axes, also of terms that do not vary along them."""
    return (terms * (_ones(axes) * where)).sum([axis.dims[-1] for axis in axes])


def _slots(dimension: str, count: Any) -> Any:
    count = max(int(np.max(np.asarray(count), initial=0)), 1)
    return xr.DataArray(np.arange(count), coords=[pd.RangeIndex(count, name=dimension)])


def _window(dimension: str, start: Any, end: Any, t: Any, where: Any = True) -> tuple[Any, Any]:
    """The periods from `start` to `end`, padded to one length, and which are not padding."""
    start = np.maximum(_whole_array(start, where), 1)
    end = np.minimum(_whole_array(end, where), t.size)
    numbers = start + _slots(dimension, end - start + 1)
    return np.minimum(numbers, t.size).astype(float), numbers <= end


def _chosen(axis: Any, mask: Any) -> tuple[Any, Any]:
    """The members for which `mask` holds, padded to one length, and which are not padding."""
    (dimension,) = axis.dims
    if not axis.size:
        return axis, mask
    mask = mask.transpose(..., dimension)
    counts = mask.sum(dimension)
    slots = _slots(dimension, counts)
    is_used = counts > slots
    order = np.argsort(~mask.values, kind="stable")[..., : slots.size]
    return is_used.copy(data=axis.values[order]), is_used


def _nonzero(value: Any, where: Any = True) -> Any:
    """A divisor. linopy would take the NaN that a zero may give for a term to leave out."""
    value = value if where is True else xr.where(xr.DataArray(where), value, 1.0)
    if np.any(value == 0):
        raise ValueError("the data makes the model divide by zero")
    return value


def _applied(function: Callable[..., Any], *arguments: Any, where: Any = True) -> Any:
    """A function that may have no value, such as a power."""
    with np.errstate(all="ignore"):
        value = function(*(xr.DataArray(each).astype(float) for each in arguments))
    value = xr.where(xr.DataArray(where), value, 1.0)
    if not np.isfinite(value).all():
        what = function.__name__.removeprefix("float").strip("_")
        raise ValueError(f"the data gives the model a {what} that has no value")
    return value


def _of_members(function: Callable[..., Any], member: Any, members: Sequence[str]) -> Any:
    """A function of a member, for each of an array of them."""
    results = np.array([function(each, members) for each in members])
    member = xr.DataArray(member)
    places = pd.Index(members, dtype=object).get_indexer(member.values.ravel())
    kind = object if results.dtype.kind == "U" else float
    return member.copy(data=results.astype(kind)[places].reshape(member.shape))


def _choose(condition: Any, then: Any, otherwise: Any) -> Any:
    return xr.where(xr.DataArray(condition), then, otherwise)
