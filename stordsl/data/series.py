"""Series with their time axes, and laying them all on the periods of one study."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stordsl.data.dataset import Given, Input, Selection, Timeline
from stordsl.data.tables.stamps import HOUR
from stordsl.data.tables.units import measure
from stordsl.data.time.axis import Axis, Rows, span, written
from stordsl.data.time.given_dt import with_dt
from stordsl.data.time.join import Joined, join
from stordsl.data.time.window import Window
from stordsl.errors import Code, StorError, error
from stordsl.ir.expressions import Calendar, Clock, walk
from stordsl.ir.model import DT, Model, Param, expressions_of


@dataclass(frozen=True, eq=False)
class Series:
    """A table's column in the order of time. It stands in a given value until it is laid out.

    A bad cell is a fault only if its period is used.
    """

    values: NDArray[Any]  # numbers with NaN for a bad cell, or labels
    axis: Axis | None
    bad_cell: Callable[[int], StorError]  # of a period
    file: str = ""  # empty for a Python object
    column: str = ""
    unit: str = ""  # that the file states
    is_amount: bool = False  # whether that unit adds up over periods


class Layout:
    """The periods of a study, and each given value on them."""

    def __init__(
        self, model: Model, given: Sequence[Given], selection: Selection, frame: Axis | None = None
    ) -> None:
        """`given` is what is in effect. With a `frame`, the periods must be its own."""
        self._model, self.notes = model, list[str]()
        self._read: dict[str, list[tuple[Series, NDArray[Any], Rows]]] = {}
        window = Window(selection)
        series = (s for each in given for s in _series_in(each.value))
        found = dict.fromkeys(each.axis for each in series if each.axis)
        dt = next((each.value for each in reversed(given) if each.name == DT), None)
        self._axes = {
            axis: with_dt(axis, dt.values if isinstance(dt, Series) else dt, model)
            for axis in found
        }
        axes = [*filter(None, [frame]), *self._axes.values()]
        if window and not any(axis.is_placed for axis in axes):
            message = "no series has dates by which to cut it"
            remedy = "give a series with a time column, or leave out --from and --to"
            raise error(Code.BAD_DATA_ARGUMENT, message, remedy, window.at)
        self._joined = join(axes, window, selection.align == "rows") if axes else None
        self.timeline: Timeline | None = None
        if self._joined:
            for axis in axes:
                self.notes += axis.notes_on(self._joined.taken[axis])
            self.notes += self._joined.notes
            placed = [axis for axis in axes if axis.is_placed]
            doubts = [note for axis in placed for note in axis.if_timed]
            if (timed := [*_clock_notes(placed), *doubts]) and (window or _reads_the_clock(model)):
                self.notes += timed
            elif len(doubts) < len(placed):  # if all are off alike, they still pair
                self.notes += doubts
            self.timeline = self._timeline(self._joined)

    def _timeline(self, joined: Joined) -> Timeline | None:
        if joined.base.is_counted:
            return None
        timeline = joined.timeline()
        is_uneven = any(own is not axis for axis, own in self._axes.items())
        if is_uneven and joined.taken[joined.base][-1] == len(joined.base) - 1:
            # Nothing tells when the last period ends.
            return replace(timeline, hours=None if timeline.hours is None else timeline.hours[:-1])
        return timeline

    def laid_out(self, given: Given, is_in_effect: bool) -> Given:
        param = self._model.symbols[given.name]
        assert isinstance(param, Param)
        members = len(param.indices) - param.timed

        def walked(value: Any, depth: int) -> Any:
            if isinstance(value, dict):
                return {member: walked(part, depth + 1) for member, part in value.items()}
            if depth < members and isinstance(value, list | np.ndarray):
                is_flat = isinstance(value, np.ndarray) and value.ndim == 1
                return value if is_flat else [walked(part, depth + 1) for part in value]
            if isinstance(value, Series):
                values = self._series(given, param, value) if is_in_effect else value.values
                return values.tolist() if param.maps_to else values
            if isinstance(value, list | np.ndarray) and is_in_effect:
                rows = self._rows(given, param, None, len(value))
                return value[rows] if isinstance(value, np.ndarray) else [value[r] for r in rows]
            return value

        return replace(given, value=walked(given.value, 0))

    def inputs(self) -> list[Input]:
        return [self._input(name, parts) for name, parts in self._read.items()]

    def _series(self, given: Given, param: Param, series: Series) -> NDArray[Any]:
        rows = self._rows(given, param, series, len(series.values))
        values = series.values[rows]
        if not param.maps_to and np.isnan(values).any():
            period = int(rows[np.argmax(np.isnan(values))])
            raise _with_window(series.bad_cell(period), series, period)
        if series.file:
            self._read.setdefault(given.name, []).append((series, values, rows))
        return values

    def _rows(self, given: Given, param: Param, series: Series | None, length: int) -> Rows:
        joined, axis = self._joined, series and series.axis
        if joined is None:
            return np.arange(length)
        rows = joined.taken[self._axes[axis]] if axis else joined.by_length(length)
        if rows is None:
            return np.arange(length)
        if not axis and len(rows) != length and len(self._axes) > 1:
            partner = next(each for each in joined.taken if len(each) == length)
            self.notes.append(f"'{given.name}' has no dates, and goes by row with {partner.file}")
        if len(held := np.flatnonzero(np.diff(rows) == 0)):
            assert joined.base.lengths is not None
            finer = span(joined.base.lengths[joined.taken[joined.base][held[0]]])
            where = f"the periods of {finer} in {joined.base.file}"
            is_amount = param.unit is not None and measure(str(param.unit)).is_amount
            # A price is often headed `EUR`, without what it is for.
            is_price = param.unit is not None and bool(measure(str(param.unit)).currencies)
            if is_amount or (series and series.is_amount and not is_price):
                message = (
                    f"'{given.name}' is an amount for each period, which is longer than {where}"
                )
                remedy = "give it for those periods, or as a rate such as MW"
                if series and series.axis and not is_amount:
                    remedy += series.axis.reference.advice("it should be one", unit=series.unit)
                raise error(Code.SERIES_DO_NOT_JOIN, message, remedy, given.at)
            self.notes.append(f"each value of '{given.name}' is held over {where}")
        return rows

    def _input(self, name: str, parts: list[tuple[Series, NDArray[Any], Rows]]) -> Input:
        series, values, rows = parts[0]
        axis = series.axis and self._axes[series.axis]
        columns = list(dict.fromkeys(each.column for each, *_ in parts))
        hours: list[float] = []
        if axis and axis.lengths is not None:
            hours = list(dict.fromkeys((axis.lengths[rows] / HOUR).tolist()))
        is_numeric = values.dtype.kind == "f"
        return Input(
            name,
            ", ".join(dict.fromkeys(each.file for each, *_ in parts)),
            ", ".join(columns[:3]) + f" and {len(columns) - 3:,} more" * (len(columns) > 3),
            len(set(rows.tolist())),
            str(axis.labels[rows[0]]) if axis else None,
            str(axis.labels[rows[-1]]) if axis else None,
            hours[0] if len(hours) == 1 else hours or None,
            series.unit or None,
            min(float(each.min()) for _, each, _ in parts) if is_numeric else None,
            max(float(each.max()) for _, each, _ in parts) if is_numeric else None,
        )


def frame_of(timeline: Timeline) -> Axis:
    """The periods of a study as an axis, to lay further series on."""
    count, hours = len(timeline.labels), timeline.hours
    lengths = starts = elapsed = None
    if hours is not None and len(hours):
        lengths = np.rint(np.append(hours, hours[-1])[:count] * HOUR).astype(np.int64)
    if timeline.starts is not None and lengths is not None:
        starts = timeline.starts.astype(np.int64)
        elapsed = starts[0] + np.cumsum(lengths) - lengths
        if timeline.instants is not None:
            elapsed = timeline.instants.astype(np.int64)
    zone = "" if timeline.instants is None else "that of its times"
    return Axis(
        timeline.labels,
        np.arange(count),
        lambda _: timeline.at,
        lengths=lengths,
        starts=starts,
        elapsed=elapsed,
        is_placed=elapsed is not None,
        zone=zone,
    )


def _series_in(value: object) -> Iterator[Series]:
    if isinstance(value, Series):
        yield value
    elif isinstance(value, dict | list):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _series_in(part)


def _with_window(fault: StorError, series: Series, period: int) -> StorError:
    """Adds how to leave out the bad cells, if they fill the end of the series."""
    axis, [problem] = series.axis, fault.problems
    if not (axis and axis.is_placed and period and np.isnan(series.values[period:]).all()):
        return fault
    assert axis.starts is not None
    advice = f'; to end the series before it, add --to "{written(axis.starts[period])}"'
    return StorError(replace(problem, remedy=problem.remedy + advice))


def _reads_the_clock(model: Model) -> bool:
    statements = (*model.symbols.values(), *model.constraints, *filter(None, [model.objective]))
    parts = (part for each in statements for expr in expressions_of(each) for part in walk(expr))
    return any(isinstance(part, Calendar | Clock) for part in parts)


def _clock_notes(axes: Sequence[Axis]) -> list[str]:
    """Which clock tells the days, if it is UTC and a local one is at hand."""
    if not axes or axes[0].zone != "UTC":
        return []
    local = (axis.file for axis in axes if axis.zone and np.any(axis.starts != axis.elapsed))
    advice = next((f"; to go by the clock of {file}, give it first" for file in local), "")
    advice = axes[0].other_clock or advice
    return [f"days and times of day are in UTC, like {axes[0].file}{advice}"] * bool(advice)
