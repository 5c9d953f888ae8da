"""What the time columns of a table say of its rows."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from stordsl.data.names import folded, quoted
from stordsl.data.tables.cells import Kind
from stordsl.data.tables.stamps import DAY, HOUR, clock_seconds, from_digits, has_clock, read_stamps
from stordsl.data.tables.table import Table
from stordsl.data.time.columns import TimeColumns, date_cells
from stordsl.data.time.counters import holds_hours, is_numbered, read_counts, refuse_summaries
from stordsl.data.time.days import periods_by_day
from stordsl.data.time.spacing import Periods, spaced_periods, span
from stordsl.errors import Code, Location, error
from stordsl.ir.expressions import TIME

_UNTIL = re.compile(r" (?:[-–]|to|bis) |(?<=^\d\d:\d\d)[-–]")


def read_periods(table: Table, time: TimeColumns, empty: Sequence[int]) -> Periods | None:
    """The rows' labels and spacing, if the table tells them. `empty` rows have no value."""
    if time.stamp:
        return _stamped(table, time, empty)
    if time.counter is not None:
        counts, per_hour = read_counts(table, time.counter, time.part)
        _check_count(table, time, time.counter, counts)
        if per_hour:
            hours = np.full(len(counts), 1 / per_hour)
            return Periods(_numbers_written(table, time), table.at(0, time.counter), hours=hours)
    if time.label is None:
        return None
    if holds_hours(table, time.label) or is_numbered(table, time.label):
        refuse_summaries(table, time.label)
    labels, at = table.cells(time.label), table.at(0, time.label)
    note = f"{table.file}: {table.title(time.label)} is not read as dates, so holes go unnoticed"
    is_key = folded(table.header[time.label]) == TIME
    return Periods(labels, at, notes=[] if is_key else [note])


def _stamped(table: Table, time: TimeColumns, empty: Sequence[int]) -> Periods:
    place = time.stamp[0]
    labels = texts = _stamps_written(table, time)
    if len(time.stamp) == 1 and table.kind(place) == Kind.NUMBER:
        texts = from_digits(labels) or labels

    def at(row: int) -> Location:
        return table.at(row, place)

    readings = read_stamps(texts, at)
    wall = readings[0].wall
    header = " ".join(table.header[place] for place in time.stamp)
    if readings[0].dated and not (wall % DAY).any() and (np.diff(wall) == 0).any():
        if within := _numbers_written(table, time):
            labels = [f"{date} {number}" for date, number in zip(labels, within, strict=True)]
        if time.counter is not None:
            counts, per_hour = read_counts(table, time.counter, time.part)
            return periods_by_day(readings, labels, at, empty, counts, per_hour)
        # Without a name for each period, one repeated date among single ones is a mistake.
        if within or (np.diff(wall) == 0).sum() * 2 >= len(wall):
            return periods_by_day(readings, labels, at, empty)
    periods = spaced_periods(readings, labels, at, header, empty)
    return replace(periods, notes=[*periods.notes, *_length_notes(table, time, labels, periods)])


def _stamps_written(table: Table, time: TimeColumns) -> list[str]:
    if len(time.stamp) == 2:
        clocks = table.cells(time.stamp[1])
        if "" in clocks:
            raise table.bad_cell(clocks.index(""), time.stamp[1], "time")
        # A workbook adds midnight to a date.
        days = (re.sub(r"[ T]00:00(:00)?$", "", day) for day in date_cells(table, time.stamp[:1]))
        return [f"{day} {clock}" for day, clock in zip(days, clocks, strict=True)]
    cells = table.cells(time.stamp[0])
    if len(time.stamp) == 3 and time.counter is None:
        parts = zip(*map(table.cells, time.stamp), strict=True)
        return [f"{year}-{month:0>2}-{day:0>2}" for year, month, day in parts]
    if time.counter is None or any(map(has_clock, table.sample(time.stamp[0]))):
        return cells
    return date_cells(table, time.stamp)


def _numbers_written(table: Table, time: TimeColumns) -> list[str]:
    """What numbers or names each row within its day, if anything does."""
    places = (time.label if time.counter is None else time.counter, time.part)
    columns = [table.cells(place) for place in places if place is not None]
    return columns[0] if len(columns) == 1 else list(map(" ".join, zip(*columns, strict=True)))


def _length_notes(
    table: Table, time: TimeColumns, labels: Sequence[str], periods: Periods
) -> list[str]:
    """A note if the first rows tell their ends, and these are not the next rows' starts."""
    if periods.hours is None or periods.hole or periods.hours[0] * HOUR >= DAY:
        return []
    step, lengths = periods.hours[0] * HOUR, set()
    for row in (0, 1):  # one of two may span a clock change
        start, *ends = _UNTIL.split(labels[row])
        ends += [] if time.end is None else table.sample(time.end)[row : row + 1]
        first, last = clock_seconds(start), clock_seconds(ends[0]) if ends else None
        if first is None or last is None:
            return []
        lengths.add((last - first) % DAY)
    # An end may be written as its last minute, 00:59.
    if len(lengths) > 1 or not (length := lengths.pop()) or abs(length - step) <= 60:
        return []
    return [
        f"{table.file}: the periods end after {span(length)} but start {span(step)} apart; "
        f"each is taken to last {span(step)}"
    ]


def _check_count(table: Table, time: TimeColumns, place: int, counts: NDArray[np.float64]) -> None:
    """Periods by number must count up evenly. Hours may start again each day."""
    if len(counts) < 2 or np.abs(counts).max() > 1e18:
        return
    steps = np.diff(counts)
    step = steps[steps > 0].min(initial=np.inf)
    even = np.abs(steps - step) <= 0.2 * step if np.isfinite(step) else steps > 0
    if folded(table.header[place]) != TIME:
        even |= (steps < 0) & (counts[:-1] == counts.max()) & (counts[1:] == counts.min())
    if not even.all():
        row = int(np.argmin(even)) + 1
        before, after = map(quoted, _numbers_written(table, time)[row - 1 : row + 1])
        message = f"{table.title(place)} goes from {before} to {after}"
        remedy = "give one row for each period, in order; or rename a column that is not the time"
        raise error(Code.BROKEN_TIME_AXIS, message, remedy, table.at(row, place))
