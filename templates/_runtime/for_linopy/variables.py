"""A model's own variables, and the caller's in their place."""

from typing import Any

import linopy
import numpy as np
import pandas as pd
import xarray as xr

from ..hosts import _host_variables
from .axes import _check_array, _filled, _labels_along, _ones
from .rows import _constrain


def _variable(
    model: Any,
    name: str,
    *axes: Any,
    lower: Any = None,
    upper: Any = None,
    binary: bool = False,
    integer: bool = False,
    relax: bool = False,
) -> Any:
    """Add a variable over the axes. Bounds are numbers or arrays."""
    for bound in (lower, upper):
        _check_array(name, [] if bound is None else bound)
    lower, upper = -np.inf if lower is None else lower, np.inf if upper is None else upper
    if binary:
        lower, upper = np.maximum(lower, 0), np.minimum(upper, 1)
    is_whole = (binary or integer) and not relax
    if is_whole:  # some solvers take only whole bounds
        lower, upper = np.ceil(lower - 1e-9) + 0.0, np.floor(upper + 1e-9)
    is_binary = is_whole and bool(np.all(lower == 0) and np.all(upper == 1))
    kind = {"binary": is_binary, "integer": is_whole and not is_binary}
    ones = _ones(axes)
    return model.add_variables(ones * lower, ones * upper, name=name, **kind)


def _unit_variable(model: Any, name: str, *axes: Any, host: Any, **limits: Any) -> Any:
    """A new variable, or the caller's within the same limits. Rows leave that one as it is."""
    is_whole = (limits.get("binary") or limits.get("integer")) and not limits.get("relax")
    if host is None or (is_whole and not (host.attrs["binary"] or host.attrs["integer"])):
        own = _variable(model, name, *axes, **limits)
        own.__class__ = _ByLabel
        if host is None:
            return own
        _constrain(model, f"{name} is whole", host, "==", own)
        return host
    for end, sign, of_binary in (("lower", ">=", 0), ("upper", "<=", 1)):
        if limits.get(end) is not None:
            _constrain(model, f"{name} {end}", host, sign, limits[end])
        if limits.get("binary") and not host.attrs["binary"]:
            _constrain(model, f"{name} {sign} {of_binary}", host, sign, of_binary)
    return host


class _ByLabel(linopy.Variable):  # type: ignore[misc]
    """A variable whose `[t]` goes by the label of the period. linopy's own goes by position."""

    __slots__ = ()

    def __getitem__(self, key: Any) -> Any:
        labels = key if self.ndim > 1 and isinstance(key, tuple) else (key,)
        places = {}
        for dimension, label in zip(self.dims, labels, strict=False):
            index = _labels_along(self.data, dimension, isinstance(label, tuple))
            is_label = isinstance(label, tuple) or pd.api.types.is_scalar(label)
            if is_label and label in index and np.isscalar(place := index.get_loc(label)):
                places[dimension] = place
        if len(places) == len(labels) == self.ndim:
            return self.isel(places, drop=True)
        return super().__getitem__(key)

    @property
    def solution(self) -> Any:
        """Also of a part of the caller's variable, which was taken before the solve."""
        whole = self.model.variables[self.name]
        values = linopy.Variable.solution.fget(whole)
        if whole is self:
            return values
        known = pd.Series(values.values.ravel(), whole.labels.values.ravel()).drop(
            -1, errors="ignore"
        )
        found = known.reindex(self.labels.values.ravel()).to_numpy()
        return self.labels.copy(data=found.reshape(self.shape)).rename("solution")

    @solution.setter
    def solution(self, values: Any) -> None:
        linopy.Variable.solution.fset(self, values)


def _hosted(model: Any, variables: Any, axes: dict[str, list[Any]]) -> dict[str, Any]:
    """The caller's variables, on the unit's own dimensions."""
    hosts = _host_variables(variables, axes)
    return {name: _aligned(model, name, given, axes[name]) for name, given in hosts.items()}


def _aligned(model: Any, name: str, given: Any, axes: list[Any]) -> Any:
    if not isinstance(given, linopy.Variable) or given.model is not model:
        raise ValueError(f"variables[{name!r}] must be a variable of this model")
    if given.ndim != len(axes):
        raise ValueError(
            f"variables[{name!r}] has the dimensions {given.dims}, and needs {len(axes)}:"
            " pick one unit with .sel"
        )
    wanted = [axis.dims[0] for axis in axes]
    others = iter(each for each in given.dims if each not in wanted)
    theirs = [each if each in given.dims else next(others) for each in wanted]
    places = {}
    for axis, dimension in zip(axes, theirs, strict=True):
        own = _labels_along(axis, axis.dims[0])
        labels = _labels_along(given.data, dimension, isinstance(own[0], tuple))
        labels = labels.map(str) if axis.dtype == object else labels  # a member is text
        if labels.equals(own):
            continue
        if not labels.is_unique:
            raise ValueError(f"variables[{name!r}] has one label of {dimension} twice")
        places[dimension] = labels.get_indexer(own)
        for at in np.flatnonzero(places[dimension] < 0)[:1]:
            raise ValueError(f"variables[{name!r}] has no variable for {own[at]!r}")
    data = given.data.isel(places).transpose(*theirs)
    if (data["labels"] < 0).any():
        raise ValueError(f"variables[{name!r}] is masked in some periods: give one without a mask")
    fields = {field: _filled(data[field].values, axes) for field in data}
    return _ByLabel(xr.Dataset(fields, attrs=data.attrs), model, given.name)
