"""pandas objects, read like the tables that they would be saved as."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from stordsl.data.collector import Collector
from stordsl.data.names import Target
from stordsl.data.params import layouts
from stordsl.data.params.entries import Part
from stordsl.data.tables.cells import cell_text
from stordsl.data.tables.table import Table, check_size
from stordsl.errors import Code, Location, error
from stordsl.ir.expressions import TIME


def give_frame(into: Collector, frame: Any, at: Location) -> None:
    """Takes a table whose columns are named after params."""
    if isinstance(frame, pd.Series):
        frame = frame.to_frame("" if frame.name is None else frame.name)
    params = [into.names.find(str(name)) for name in frame.columns]
    axes = {param.indices for param in params if param}
    with into.each_name_once():
        if _is_default(frame.index) or len(axes) != 1:
            layouts.give_table(into, _table(into, frame, (), at))
        else:
            layouts.give_table(into, _table(into, frame, axes.pop(), at))


def labelled_value(
    into: Collector, target: Target, axes: tuple[str, ...], value: Any, at: Location
) -> Part | None:
    """What a Series or DataFrame over `axes` holds, or None if it has only positions."""
    # The members that lead to this part of the value do not matter here.
    target = replace(target, members=("",) * (len(target.declared.indices) - len(axes)))
    if isinstance(value, pd.Series):
        if _is_default(value.index):
            return None
        by_member = TIME in axes and value.index.nlevels == 1 and not _tells_time(value.index)
        frame, rows = value.to_frame("value"), axes[:1] if by_member else axes
    else:
        frame = value.T if _is_transposed(value, axes) else value
        rows = (TIME,) if TIME in axes and frame.index.nlevels == 1 else axes
        if _is_default(frame.columns) and len(axes) > 1:
            return _by_position(into, target, frame, at) if TIME in axes else None
    table = _table(into, frame, rows, at)
    return layouts.param_part(target, table, layouts.param_keys(into.names, target, table))


def runs_over_time(value: Any) -> bool:
    """Whether the rows of a Series or DataFrame are periods, and not members."""
    levels = map(value.index.get_level_values, range(value.index.nlevels))
    is_wide = value.ndim == 2 and min(value.select_dtypes("number").shape) > 1
    return any(map(_tells_time, levels)) or (is_wide and _is_default(value.index))


def _by_position(into: Collector, target: Target, frame: Any, at: Location) -> Part:
    """A row for each period, and unnamed columns in the index's order."""
    series = Target(target.declared, ("",) * (len(target.declared.indices) - 1))
    tables = [_table(into, frame[[name]], (TIME,), at) for name in frame.columns]
    parts = [layouts.param_part(series, table, {}) for table in tables]
    return Part([part.value for part in parts], at, {})


def _is_default(index: Any) -> bool:
    return index.name is None and index.nlevels == 1 and index.equals(pd.RangeIndex(len(index)))


def _tells_time(index: Any) -> bool:
    times = ("datetime64", "datetime", "date", "period", "time", "timedelta64", "timedelta")
    return index.name == TIME or getattr(index, "left", index).inferred_type in times


def _is_transposed(frame: Any, axes: tuple[str, ...]) -> bool:
    """Whether the labels show that the frame lies the other way round than a table would."""
    if len(axes) != 2 or frame.index.nlevels > 1 or _tells_time(frame.index):
        return False
    if TIME not in axes:
        return bool(frame.index.name == axes[1] or frame.columns.name == axes[0])
    has_names = frame.index.inferred_type == "string" and frame.columns.inferred_type == "integer"
    return bool(_tells_time(frame.columns) or frame.index.name == axes[0] or has_names)


def _table(into: Collector, frame: Any, axes: tuple[str, ...], at: Location) -> Table:
    """`frame` with its index in front. Its unnamed levels stand for `axes`."""
    if frame.empty and (not len(frame.index) or _is_default(frame.index)):
        raise error(Code.NO_DATA, "there is no data here", "give at least one value", at)
    check_size(at.file, *frame.shape)
    header, columns = [], []
    levels = map(frame.index.get_level_values, range(frame.index.nlevels))
    has_time = any(map(_tells_time, levels))
    unnamed = (a for a in axes if a not in frame.index.names and not (a == TIME and has_time))
    for level, name in enumerate(frame.index.names):
        index = frame.index.get_level_values(level)
        axis = TIME if _tells_time(index) else name if name in axes else next(unnamed, "")
        # Plain row numbers say nothing: a filtered frame keeps those of its source.
        is_position = name is None and index.inferred_type == "integer" and axis in ("", TIME)
        if not _is_default(frame.index) and not (is_position and frame.index.nlevels == 1):
            keeps_name = name is not None and (not axis or into.names.find(str(name)))
            header.append(str(name) if keeps_name else axis)
            columns.append(_cells(index))
    header += [cell_text(_plain(name)) for name in frame.columns]
    columns += [_cells(frame.iloc[:, place]) for place in range(frame.shape[1])]
    rows = list(zip(*columns, strict=True))
    return Table(at.file, rows, range(1, len(rows) + 1), None, header)


def _cells(values: Any) -> list[str]:
    if isinstance(values, pd.IntervalIndex) and _tells_time(values.left):
        values = values.left
    if isinstance(values.dtype, pd.PeriodDtype):
        values = pd.PeriodIndex(values).to_timestamp()
    if values.dtype.kind == "M":
        values = pd.DatetimeIndex(values).to_pydatetime()
    return [cell_text(_plain(value)) for value in values.tolist()]


def _plain(value: object) -> object:
    if value is pd.NaT or value is pd.NA:
        return None
    return value.item() if isinstance(value, np.generic) else value
