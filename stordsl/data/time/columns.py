"""Which columns of a table tell the time."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from stordsl.data.names import folded
from stordsl.data.tables.cells import Kind, carried_on, names_time
from stordsl.data.tables.stamps import from_digits, has_clock, has_date
from stordsl.data.tables.table import Table
from stordsl.data.time.counters import day_counter, divides, holds_hours, parts_of_hour

_CALENDAR = ("year", "month", "day")
_CALENDAR_CELLS = (r"(?:19|20)\d\d", r"0?[1-9]|1[0-2]", r"0?[1-9]|[12]\d|3[01]")
_ROW_NUMBERS = ("", "unnamed: 0", "index", "#")
_END_HEADER = re.compile(r"(?<![a-z])(?:end|ende|to|until|bis|fin)(?![a-z])|end_?(?:time|date)")


@dataclass(frozen=True)
class TimeColumns:
    places: frozenset[int]  # all that are no values
    stamp: tuple[int, ...] = ()  # a timestamp; a date and a time; or a year, a month and a day
    counter: int | None = None  # periods by number
    label: int | None = None  # periods by name
    part: int | None = None  # periods by number within the counter's hour
    end: int | None = None  # when each period ends

    def __bool__(self) -> bool:
        return bool(self.stamp) or self.counter is not None or self.label is not None


def time_columns(table: Table, taken: Collection[int] = (), has_values: bool = True) -> TimeColumns:
    """The columns that tell the time, among those not `taken` for something else.

    Unless `taken` already `has_values`, a column of numbers is left over to give them.
    """
    free = [place for place in table.places if place not in taken]
    named = [place for place in free if names_time(table.header[place])]
    stamps = [place for place in free if table.kind(place) == Kind.STAMP]
    numeric = [place for place in named if table.kind(place) == Kind.NUMBER]
    counters = [place for place in numeric if not from_digits(table.sample(place))]
    labels = [place for place in named if table.kind(place) == Kind.TEXT]
    if not stamps:
        labels += [p for p in free if table.kind(p) == Kind.TEXT and _mentions_hours(table, p)]
    headers = {folded(table.header[place]): place for place in free}
    calendar = [headers[name] for name in _CALENDAR if name in headers]
    calendar = calendar if len(calendar) == len(_CALENDAR) else []
    stamp = _stamp_columns(table, stamps) or calendar
    stamp = stamp or [place for place in numeric if place not in counters][:1]
    places = {*stamps, *numeric, *labels, *calendar}
    if free[:1] == table.places[:1] and len(table.places) > 1 and _numbers_rows(table, free[0]):
        places.add(free[0])

    values = [p for p in free if p not in places and table.kind(p) == Kind.NUMBER]
    spare = [p for p in free if p not in places and (has_values or [p] != values)]
    part = next((place for place in (*counters, *spare) if parts_of_hour(table, place)), None)
    counter = next((place for place in counters if place != part), None)
    if counter is None:
        dates = stamp or _unnamed_dates(table, spare)
        others = [place for place in (*labels, *spare) if place not in (*dates, part)]
        if (counter := _counter_beside(table, dates, others)) is not None:
            stamp = dates
    if counter is None or part is None or not divides(table, part, counter):
        part = None
        if counters:  # of an hour and a quarter hour of the day, the finer one tells more
            finest = max(counters, key=lambda place: len(set(table.sample(place))))
            counter = finest if stamp and _repeats(table, counters[0]) else counters[0]
    places.update(place for place in (*stamp, counter, part) if place is not None)
    ends = (p for p in stamps if p not in stamp and _END_HEADER.search(folded(table.header[p])))
    label = next(iter(labels), None)
    return TimeColumns(frozenset(places), tuple(stamp), counter, label, part, next(ends, None))


def date_cells(table: Table, places: Sequence[int]) -> list[str]:
    """Each row's date, from one column or three. It may stand only in its day's first row."""
    columns = [carried_on(table.cells(place)) for place in places]
    if len(columns) == 1:
        return columns[0]
    return [f"{year}-{month:0>2}-{day:0>2}" for year, month, day in zip(*columns, strict=True)]


def _counter_beside(table: Table, dates: Sequence[int], others: Sequence[int]) -> int | None:
    if not dates or not others or not _holds_days(table, dates):
        return None
    days = date_cells(table, dates)
    return day_counter(table, others, days) if len(set(days)) * 2 <= len(days) else None


def _repeats(table: Table, place: int) -> bool:
    return len(set(table.sample(place)[:2])) == 1


def _holds_days(table: Table, stamp: Sequence[int]) -> bool:
    return len(stamp) != 2 and not any(map(has_clock, table.sample(stamp[0])))


def _unnamed_dates(table: Table, places: Sequence[int]) -> list[int]:
    """The first columns, if they look like `20240131` or `2024;01;31`."""

    def fits(place: int, pattern: str) -> bool:
        return all(re.fullmatch(pattern, cell) for cell in table.sample(place))

    if places and fits(places[0], r"(?:19|20)\d\d[01]\d[0-3]\d"):
        return [places[0]]
    return list(places[:3]) if len(places) > 2 and all(map(fits, places, _CALENDAR_CELLS)) else []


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


def _mentions_hours(table: Table, place: int) -> bool:
    has_clocks = all(re.search(r"\d:\d\d", cell) for cell in table.sample(place))
    return has_clocks or holds_hours(table, place)


def _numbers_rows(table: Table, place: int) -> bool:
    """Whether this is the index that pandas or R writes in front of a table."""
    if not table.header_line or folded(table.header[place]) not in _ROW_NUMBERS:
        return False
    cells = table.cells(place)
    if not all(cell.isascii() and cell.isdigit() and len(cell) < 12 for cell in cells):
        return False
    return bool((np.diff(list(map(int, cells))) == 1).all())
