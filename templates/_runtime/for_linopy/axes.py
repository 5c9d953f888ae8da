"""Members and periods as arrays, each along a dimension of its own, and data over them."""

from collections.abc import Sequence
from typing import Any

import linopy
import numpy as np
import pandas as pd
import xarray as xr

from ..checks import _check_sizes


def _axis(dimension: str, members: Sequence[str]) -> Any:
    """The members, as an array along their own dimension."""
    index = pd.Index(members, name=dimension, dtype=object)
    return xr.DataArray(np.array(members, object), coords=[index])


def _period_axis(periods: Any) -> Any:
    """The number of each period, from 1, along the dimension that `periods` names, or `t`."""
    dimension = getattr(periods, "name", None) or "t"
    numbers = np.arange(1.0, len(periods) + 1)
    if not isinstance(periods, pd.MultiIndex):
        index = pd.Index(periods, name=dimension, tupleize_cols=False)
        return xr.DataArray(numbers, coords=[index])
    while dimension in periods.names:  # a level cannot have the name of its dimension
        dimension += "_"
    coords = xr.Coordinates.from_pandas_multiindex(periods, dimension)
    axis = xr.DataArray(numbers, coords=coords, dims=dimension)
    if linopy.options["semantics"] == "legacy":
        return axis
    # Under its new semantics, linopy takes the levels only as coordinates of a numbered dimension.
    return axis.reset_index(dimension).assign_coords({dimension: range(len(periods))})


def _labels_along(data: Any, dimension: str, as_tuples: bool = True) -> Any:
    index = data.get_index(dimension)
    coords = (each for name, each in data.coords.items() if name != dimension)
    levels = [each.values for each in coords if each.dims == (dimension,)]
    is_spread = as_tuples and levels[1:] and not isinstance(index, pd.MultiIndex)
    return pd.MultiIndex.from_arrays(levels) if is_spread else index


def _unlabelled(data: Any, dimensions: Any) -> Any:
    """Without the coordinates along these dimensions."""
    along = [name for name, each in data.coords.items() if set(each.dims) & set(dimensions)]
    return data.drop_vars(along)


def _filled(values: Any, axes: Sequence[Any]) -> Any:
    """An array over the last dimension of each axis."""
    array = xr.DataArray(values, dims=_dims(axes))
    for axis in axes:
        array = array.assign_coords(_unlabelled(axis, axis.dims[:-1]).coords)
    return array


def _array(table: Any, *axes: Any, dtype: Any = float) -> Any:
    """A param's entries as an array."""
    values = table.values() if not isinstance(table, dict) else list(table.values())
    return _filled(np.asarray(values, dtype).reshape([axis.size for axis in axes]), axes)


def _ones(axes: Sequence[Any]) -> Any:
    return _filled(np.ones([axis.shape[-1] for axis in axes]), axes)


def _dims(axes: Sequence[Any]) -> list[str]:
    return [axis.dims[-1] for axis in axes]


def _lacks(value: Any, axes: Sequence[Any]) -> bool:
    return not set(_dims(axes)) <= set(getattr(value, "dims", ()))


def _derived(name: str, value: Any, *axes: Any) -> Any:
    """Data that the model works out, over all its indices."""
    value = (
        _ones(axes) * value if _lacks(value, axes) or not axes else value.transpose(*_dims(axes))
    )
    _check_array(name, value)
    return value if axes else float(value)


def _check_array(name: str, values: Any) -> None:
    if np.size(values):
        _check_sizes(name, [np.min(np.asarray(values)), np.max(np.asarray(values))])


def _renamed(axis: Any, dimension: str) -> Any:
    """The same members or periods, along a dimension of their own."""
    return xr.DataArray(axis.values, coords=[pd.RangeIndex(axis.size, name=dimension)])
