"""Columns that number the periods of a day: `1`, `02X`, `HE 3` or `03 - 04`."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from statistics import median_high

from stordsl.data.tables.cells import (
    HOUR_SPAN,
    PERIODS_IN_A_DAY,
    Kind,
    names_time,
    period_number,
)
from stordsl.data.tables.stamps import has_clock
from stordsl.data.tables.table import Table, spread

# Elsewhere these may name a region or a value; over a column that counts, they name the hour.
_HOUR_HEADER = re.compile(
    r"(?:opr|trading)?[ _]?(?:he|hr|hour|ora|period[eo]?)[ _]?(?:id|no|num)?", re.IGNORECASE
)
_PART_HEADER = re.compile(r"(?:\w+[ _]?)?(?:interval|quarter|period|minute)", re.IGNORECASE)


def holds_hours(table: Table, place: int) -> bool:
    """Whether most cells are single hours such as `23 - 00`."""
    spans = [HOUR_SPAN.fullmatch(cell) for cell in table.sample(place)]
    return sum((int(s[2]) - int(s[1])) % 24 == 1 for s in spans if s) * 2 > len(spans)


def parts_of_hour(table: Table, place: int) -> list[int]:
    """The numbers by which a column divides each hour, such as 1 to 4; none if it does not."""
    # Contents cannot tell: 1, 2, 1, 2 may as well be two nodes.
    if len(table.header[place]) > 40 or not _PART_HEADER.fullmatch(table.header[place]):
        return []
    if len(set(table.sample(place))) > 12:
        return []
    found = set(map(period_number, set(table.cells(place))))
    ways = (
        way
        for n in (2, 4, 6, 12)
        for way in (range(1, n + 1), range(0, 60, 60 // n), range(60 // n, 61, 60 // n))
    )
    return next((list(way) for way in ways if found == set(way)), [])


def counts_up(table: Table, place: int) -> bool:
    """Whether the column holds each whole number from 0 or 1 up, equally often, in any order."""
    if not all(cell.isascii() and cell.isdigit() for cell in table.sample(place)):
        return False
    counts = Counter(cell.lstrip("0") for cell in table.cells(place))
    numbers = {
        str(n).lstrip("0") for n in range("" not in counts, len(counts) + ("" not in counts))
    }
    return len(counts) > 2 and counts.keys() == numbers and len(set(counts.values())) == 1


def day_counter(table: Table, days: Sequence[str], others: Sequence[int]) -> int | None:
    """The first of the `others` that numbers the periods of each date, in whatever order."""
    if not days:
        hours = (p for p in others if _HOUR_HEADER.fullmatch(table.header[p]))
        return next((place for place in hours if counts_up(table, place)), None)
    if any(map(has_clock, spread(days))):
        return None
    for place in others if len(set(days)) * 2 <= len(days) else ():
        sample, header = table.sample(place), table.header[place]
        if table.kind(place) == Kind.TEXT and holds_hours(table, place):
            return place
        numbers = [number for cell in sample if (number := period_number(cell)) is not None]
        is_named = names_time(header) or bool(_HOUR_HEADER.fullmatch(header))
        is_numbered = len(numbers) >= 0.8 * len(sample) and len(set(numbers)) > 1
        if is_numbered and _counts_days(table.cells(place), days, is_named):
            return place
    return None


def finest(table: Table, days: Sequence[str], counter: int, others: Sequence[int]) -> int:
    """Of an hour and a quarter hour of the day, the one that tells each date's rows apart."""

    def periods(place: int) -> int:
        return len(set(zip(days, table.cells(place), strict=True)))

    def is_named(header: str) -> bool:
        return names_time(header) or any(x.fullmatch(header) for x in (_HOUR_HEADER, _PART_HEADER))

    def divides_the_day(place: int) -> bool:
        cells, hours = table.cells(place), table.cells(counter)
        tells_the_hour = len(set(zip(cells, hours, strict=True))) < 2.5 * len(set(cells))
        return tells_the_hour and _counts_days(cells, days, is_named=False)

    whole = (p for p in others if p != counter and None not in map(period_number, table.sample(p)))
    finer = (p for p in whole if len(set(table.cells(p))) > len(set(table.cells(counter))))
    fitting = (p for p in finer if is_named(table.header[p]) or divides_the_day(p))
    return next((p for p in fitting if periods(p) > 1.5 * periods(counter)), counter)


def _counts_days(cells: Sequence[str], dates: Sequence[str], is_named: bool) -> bool:
    """Whether a usual day has nearly each number from 1 to 24 (or 48, ...), and no other.

    Under the name of an hour, any run of numbers will do.
    """
    numbers = {number for cell in set(cells) if (number := period_number(cell)) is not None}
    low, high = min(numbers), max(numbers)
    if len(numbers) < 0.7 * (high - low + 1) or not (is_named or (low <= 1 and high > 20)):
        return False
    days = Counter(date for date, _ in set(zip(dates, cells, strict=True)))
    if is_named and days.total() >= 0.9 * len(cells):
        return True
    usual = median_high(days.values())
    return any(usual >= 0.9 * size and high <= size * 25 / 24 for size in PERIODS_IN_A_DAY)


def divides(table: Table, part: int, counter: int) -> bool:
    """Whether `part` changes within the counter's hours, unlike a quarter of the year."""
    parts, hours = table.cells(part), table.cells(counter)
    same = [hours[r] == hours[r - 1] for r in range(1, len(parts)) if parts[r] != parts[r - 1]]
    changes = sum(hours[r] != hours[r - 1] for r in range(1, len(hours)))
    return sum(same) * 3 > len(same) or len(same) * 2 > changes
