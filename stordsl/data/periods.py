"""Which columns of a table tell the time, and what they say of its rows."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from stordsl.data.cells import Kind, names_time
from stordsl.data.days import periods_by_day
from stordsl.data.names import folded, quoted
from stordsl.data.stamps import DAY, from_digits, has_clock, has_date, read_stamps
from stordsl.data.table import Table
from stordsl.data.timeline import Periods, spaced_periods
from stordsl.errors import Location, error
from stordsl.expressions import TIME

_CALENDAR = ("year", "month", "day")
_ROW_NUMBERS = ("", "unnamed: 0", "index", "#")


@dataclass(frozen=True)
class TimeColumns:
    places: frozenset[int]  # all that are no values
    stamp: tuple[int, ...] = ()  # a timestamp; a date and a time; or a year, a month and a day
    counter: int | None = None  # periods by number
    label: int | None = None  # periods by name

    def __bool__(self) -> bool:
        return bool(self.stamp) or self.counter is not None or self.label is not None


def time_columns(table: Table, taken: Collection[int] = ()) -> TimeColumns:
    """The columns that tell the time, among those not `taken` for something else."""
    free = [place for place in table.places if place not in taken]
    named = [place for place in free if names_time(table.header[place])]
    stamps = [place for place in free if table.kind(place) == Kind.STAMP]
    numeric = [place for place in named if table.kind(place) == Kind.NUMBER]
    counters = [place for place in numeric if not from_digits(table.sample(place))]
    labels = [place for place in named if table.kind(place) == Kind.TEXT]
    if not stamps:
        labels += [p for p in free if table.kind(p) == Kind.TEXT and _mentions_clock(table, p)]
    headers = {folded(table.header[place]): place for place in free}
    calendar = [headers[name] for name in _CALENDAR if name in headers]
    calendar = calendar if len(calendar) == len(_CALENDAR) else []
    stamp = _stamp_columns(table, stamps) or calendar
    stamp = stamp or [place for place in numeric if place not in counters][:1]
    places = {*stamps, *numeric, *labels, *calendar}
    if free[:1] == table.places[:1] and len(table.places) > 1 and _numbers_rows(table, free[0]):
        places.add(free[0])
    counter, label = next(iter(counters), None), next(iter(labels), None)
    return TimeColumns(frozenset(places), tuple(stamp), counter, label)


def read_periods(table: Table, time: TimeColumns, empty: Sequence[int]) -> Periods | None:
    """The rows' labels and spacing, if the table tells them. `empty` rows have no value."""
    if time.stamp:
        return _stamped(table, time, empty)
    if time.counter is not None:
        _check_count(table, time.counter)
    if time.label is None:
        return None
    labels, at = table.cells(time.label), table.at(0, time.label)
    note = f"{table.file}: {table.title(time.label)} is not read as dates, so holes go unnoticed"
    is_key = folded(table.header[time.label]) == TIME
    return Periods(labels, at, notes=[] if is_key else [note])


def _stamped(table: Table, time: TimeColumns, empty: Sequence[int]) -> Periods:
    place = time.stamp[0]
    labels = texts = table.cells(place)
    if len(time.stamp) == 3:
        parts = zip(*map(table.cells, time.stamp), strict=True)
        labels = texts = [f"{year}-{month:0>2}-{day:0>2}" for year, month, day in parts]
    elif len(time.stamp) == 2:
        # A date may stand only in the first row of its day; a workbook adds midnight to it.
        dates = [re.sub(r"[ T]00:00(:00)?$", "", date) for date in labels]
        days: Iterator[str] = accumulate(dates, lambda previous, date: date or previous)
        clocks = table.cells(time.stamp[1])
        if "" in clocks:
            raise table.bad_cell(clocks.index(""), time.stamp[1], "time")
        labels = texts = [f"{day} {clock}" for day, clock in zip(days, clocks, strict=True)]
    elif table.kind(place) == Kind.NUMBER:
        texts = from_digits(labels) or labels

    def at(row: int) -> Location:
        return table.at(row, place)

    readings = read_stamps(texts, at)
    wall = readings[0].wall
    if readings[0].dated and not (wall % DAY).any() and (np.diff(wall) == 0).any():
        within = time.label if time.counter is None else time.counter
        # Without a number for each period, one repeated date among single ones is a mistake.
        if within is not None or (np.diff(wall) == 0).sum() * 2 >= len(wall):
            if within is not None:
                labels = [f"{d} {n}" for d, n in zip(labels, table.cells(within), strict=True)]
            counts = None if time.counter is None else _counts(table, time.counter)
            return periods_by_day(readings, labels, counts, at, empty)
    header = " ".join(table.header[place] for place in time.stamp)
    return spaced_periods(readings, labels, at, header, empty)


def _stamp_columns(table: Table, stamps: Sequence[int]) -> list[int]:
    """The first column that tells date and time, or else the first that tells each."""
    if len(stamps) < 2:
        return list(stamps)
    dated = [place for place in stamps if any(map(has_date, table.sample(place)))]
    timed = [place for place in stamps if any(map(has_clock, table.sample(place)))]
    clocks = [place for place in timed if place not in dated]
    if dated and dated[0] not in timed and clocks:
        return [dated[0], clocks[0]]
    return ([place for place in dated if place in timed] or dated or list(stamps))[:1]


def _mentions_clock(table: Table, place: int) -> bool:
    return all(re.search(r"\d:\d\d", cell) for cell in table.sample(place))


def _numbers_rows(table: Table, place: int) -> bool:
    """Whether this is the index that pandas or R writes in front of a table."""
    if not table.header_line or folded(table.header[place]) not in _ROW_NUMBERS:
        return False
    cells = table.cells(place)
    if not all(cell.isascii() and cell.isdigit() and len(cell) < 12 for cell in cells):
        return False
    return bool((np.diff(list(map(int, cells))) == 1).all())


def _counts(table: Table, place: int) -> NDArray[np.float64]:
    counts = table.numbers(place)
    if np.isnan(counts).any():
        raise table.bad_cell(int(np.argmax(np.isnan(counts))), place)
    return counts


def _check_count(table: Table, place: int) -> None:
    """Periods by number must count up evenly. Hours may start again each day."""
    counts = _counts(table, place)
    if len(counts) < 2 or np.abs(counts).max() > 1e18:
        return
    steps = np.diff(counts)
    step = steps[steps > 0].min(initial=np.inf)
    even = np.abs(steps - step) <= 0.2 * step if np.isfinite(step) else steps > 0
    if folded(table.header[place]) != TIME:
        even |= (steps < 0) & (counts[:-1] == counts.max()) & (counts[1:] == counts.min())
    if not even.all():
        row = int(np.argmin(even)) + 1
        before, after = map(quoted, table.cells(place)[row - 1 : row + 1])
        message = f"{table.title(place)} goes from {before} to {after}"
        remedy = "give one row for each period, in order; or rename a column that is not the time"
        raise error("E521", message, remedy, table.at(row, place))
