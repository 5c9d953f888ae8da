"""Which columns of a table tell the time. Their contents decide; a header only breaks a tie."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise

import numpy as np

from stordsl.data.names import folded
from stordsl.data.tables.cells import (
    Kind,
    carried_on,
    names_time,
)
from stordsl.data.tables.picking import matching_columns, named_column
from stordsl.data.tables.stamps import clock_seconds, from_digits, has_clock, has_date
from stordsl.data.tables.table import Table
from stordsl.data.time.counters import day_counter, divides, finest, holds_hours, parts_of_hour

_CALENDAR = {"year": r"(?:19|20)\d\d", "month": r"0?[1-9]|1[0-2]", "day": r"0?[1-9]|[12]\d|3[01]"}
_SHORT = {"yr": "year", "mo": "month", "dy": "day"}
_FOUR_DIGIT_CLOCK = r"(?:[01]\d|2[0-4])[0-5][05]"
_ROW_NUMBERS = ("", "unnamed: 0", "index", "#")
_END_HEADER = re.compile(
    r"(?<![a-z])(?:ende?|to|until|bis|fine?|he|tot|till?|hasta|slut+(?:tid)?)(?![a-z])"
    r"|end(?:ing|time|date|zeit)|(?:intervall?|period(?:en)?|hour|time|date)end"
)


@dataclass(frozen=True)
class TimeColumns:
    places: frozenset[int] = frozenset()  # all that are no values
    dates: tuple[int, ...] = ()  # a timestamp or a date; a month and a day; or a year and those
    clock: int | None = None  # the time of day, beside the dates
    counter: int | None = None  # periods by number
    part: int | None = None  # periods by number within the counter's hour
    label: int | None = None  # periods by name
    others: tuple[int, ...] = ()  # further timestamps

    def __bool__(self) -> bool:
        return bool(self.used)

    @property
    def used(self) -> list[int]:
        places = (*self.dates, self.clock, self.counter, self.part, self.label)
        return [place for place in places if place is not None]


def time_columns(table: Table, taken: Collection[int] = (), has_values: bool = True) -> TimeColumns:
    """The columns that tell the time, among those not `taken` for something else.

    Unless `taken` already `has_values`, a column of numbers is left over to give them.
    """
    free = [place for place in table.places if place not in taken and place not in table.picked]
    found = _among(table, free, [p for p in free if names_time(table.header[p])], has_values)
    stated, form = (table.reference.options.get(key, "") for key in ("time", "dates"))
    if stated == "none":
        return TimeColumns(found.places)
    parts = [stated] if matching_columns(table, stated) else stated.split("+")
    named = [named_column(table, part) for part in parts] if stated else []
    if "%" in form:
        named = named or _in_format(table, free, form)
        return TimeColumns(found.places | set(named), (named[0],), next(iter(named[1:]), None))
    if named:
        own = _among(table, named, named, True)
        return TimeColumns(
            found.places | set(named), own.dates, own.clock, own.counter, own.part, own.label
        )
    return found


def marks_ends(header: str) -> bool:
    text = folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))
    return bool(_END_HEADER.search(text)) and not marks_starts(header)


def marks_starts(header: str) -> bool:
    return bool(
        re.search(r"start|begin|from|von|\b(?:van|fra|från|desde|inizio|début)\b", folded(header))
    )


def date_cells(table: Table, places: Sequence[int]) -> list[str]:
    """Each row's date, which may stand only in a day's first row. A missing year is made up."""
    columns = [carried_on(table.cells(place)) for place in places]
    if len(columns) == 1:
        return columns[0]
    if len(columns) == 2:
        months = [month.lstrip("0") for month in columns[0]]
        year = 2000 if ("2", "29") in zip(months, columns[1], strict=True) else 2001
        turns = [a == "12" and b == "1" for a, b in zip(["", *months], months, strict=False)]
        year -= year == 2000 and any(turns[: months.index("2")])
        columns.insert(0, list(map(str, (year + np.cumsum(turns)).tolist())))
    return [f"{year}-{month:0>2}-{day:0>2}" for year, month, day in zip(*columns, strict=True)]


def _among(table: Table, free: list[int], named: list[int], has_values: bool) -> TimeColumns:
    stamps = [place for place in free if table.kind(place) == Kind.STAMP]
    numbers = [place for place in free if table.kind(place) == Kind.NUMBER]
    spare = numbers if has_values or len(set(numbers) - set(named)) > 1 else []
    calendar = _calendar(table, free)
    digits = [place for place in numbers if place in named and from_digits(table.sample(place))]
    if not stamps and not digits:
        digits = [place for place in spare if _holds_times(table.sample(place))]
    dates, clock = _stamp_columns(table, stamps + digits)
    if calendar and not any(has_date(cell) for p in dates for cell in table.sample(p)):
        dates, clock = calendar, next((p for p in dates if p in stamps), None)
    counters = [place for place in numbers if place in named and place not in (*digits, *calendar)]
    if dates and clock is None and counters and _fits(table, counters[0], _FOUR_DIGIT_CLOCK):
        clock = counters.pop(0)
    labels = [place for place in named if table.kind(place) == Kind.TEXT]
    if not stamps:
        labels += [p for p in free if table.kind(p) == Kind.TEXT and _mentions_hours(table, p)]
    places = {*stamps, *digits, *counters, *labels, *calendar}
    if free[:1] == table.places[:1] and len(table.places) > 1 and _numbers_rows(table, free[0]):
        places.add(free[0])

    values = [place for place in numbers if place not in places]
    spare = [p for p in free if p not in places and (has_values or [p] != values)]
    part = next((place for place in (*counters, *spare) if parts_of_hour(table, place)), None)
    counter = next((place for place in counters if place != part), None)
    if counter is None and clock is None:
        days = dates or _unnamed_dates(table, spare)
        others = [place for place in (*labels, *spare) if place not in (*days, part)]
        if (
            counter := day_counter(
                table, date_cells(table, days) if days and others else [], others
            )
        ) is not None:
            dates = days
    if counter is None or part is None or not divides(table, part, counter):
        part, counter = None, next(iter(counters), counter)
        if dates and counter is not None and len(counters) + len(spare) > 1:
            counter = finest(table, date_cells(table, dates), counter, (*counters, *spare))
    places.update(place for place in (*dates, clock, counter, part) if place is not None)
    others = [place for place in stamps if place not in (*dates, clock)]
    label = next(iter(labels), None)
    return TimeColumns(frozenset(places), tuple(dates), clock, counter, part, label, tuple(others))


def _stamp_columns(table: Table, stamps: Sequence[int]) -> tuple[list[int], int | None]:
    """The column that tells date and time, or else one that tells each."""
    if len(stamps) < 2:
        return list(stamps), None
    samples = {place: from_digits(table.sample(place)) or table.sample(place) for place in stamps}
    # A time of publication repeats where the periods' does not, and ends give way to starts.
    most = max(len(set(sample)) for sample in samples.values())
    stamps = sorted(
        stamps, key=lambda p: (len(set(samples[p])) < 0.8 * most, marks_ends(table.header[p]))
    )
    dated = [place for place in stamps if any(map(has_date, samples[place]))]
    timed = [place for place in stamps if any(map(has_clock, samples[place]))]
    clocks = [
        place
        for place in stamps
        if place not in dated and (place in timed or clock_seconds(samples[place][0]) == 0)
    ]
    days = [place for place in sorted(dated) if place not in timed]
    if days and clocks and (min(dated) == days[0] or stamps[0] in clocks):
        return days[:1], clocks[0]
    return ([place for place in dated if place in timed] or dated or list(stamps))[:1], None


def _holds_times(sample: Sequence[str]) -> bool:
    """Whether numbers under any header are timestamps, as they lie whole periods apart."""
    texts = from_digits(sample) or []
    with suppress(ValueError):
        # `fromisoformat` reads both 20240131T2300 and 2024-01-31 23:00.
        times = sorted({datetime.fromisoformat(text) for text in texts[:40]})
        steps = [(after - before).total_seconds() for before, after in pairwise(times)]
        is_days = len(sample[0].partition(".")[0]) < 8 and min(steps, default=0) > 3600
        on_grid = all((step + 30) % 300 <= 60 for step in steps)
        is_sure = len(steps) > 1 or (len(steps) == 1 and not times[0].second)
        return is_sure and on_grid and 270 <= min(steps) <= 86400 and not is_days
    return False


def _calendar(table: Table, free: Sequence[int]) -> list[int]:
    headers = {folded(table.header[place]): place for place in free}
    headers |= {name: headers[short] for short, name in _SHORT.items() if short in headers}
    names = [name for name in _CALENDAR if name in headers]
    if names[-2:] != ["month", "day"]:
        return []
    fits = all(_fits(table, headers[name], _CALENDAR[name] + "|") for name in names)
    return [headers[name] for name in names] if fits or len(names) == 3 else []


def _unnamed_dates(table: Table, places: Sequence[int]) -> list[int]:
    """The first columns, if they look like `20240131` or `2024;01;31`."""
    if places and _fits(table, places[0], r"(?:19|20)\d\d[01]\d[0-3]\d"):
        return [places[0]]
    pairs = zip(places, _CALENDAR.values(), strict=False)
    return list(places[:3]) if len(places) > 2 and all(_fits(table, *p) for p in pairs) else []


def _fits(table: Table, place: int, pattern: str) -> bool:
    return all(re.fullmatch(pattern, cell) for cell in table.sample(place))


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
    return bool(table.picked) or bool((np.diff(list(map(int, cells))) == 1).all())


def _in_format(table: Table, free: Sequence[int], form: str) -> list[int]:
    """The first column, or two side by side, whose first row is written in that format."""
    for places in [[p] for p in free] + [[p, p + 1] for p in free[:-1]]:
        with suppress(ValueError, re.error):
            datetime.strptime(" ".join(table.sample(place)[0] for place in places), form)
            return places
    raise table.reference.fault("dates", f"no column is written as '{form}'")
