"""Columns that number the periods of a day: `1`, `02X`, `HE 3` or `03 - 04`."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from statistics import median_high

import numpy as np
from numpy.typing import NDArray

from stordsl.data.names import quoted
from stordsl.data.tables.cells import Kind, is_missing, names_time
from stordsl.data.tables.table import Table
from stordsl.errors import Code, error

PERIODS_IN_A_DAY = (24, 48, 96, 288)
_HOURS = re.compile(r"([01]?[0-9]|2[0-4])\s?[-–]\s?([01]?[0-9]|2[0-4])")
# A letter or a star marks the hour that comes twice in autumn.
_NUMBERED = re.compile(r"(?:h|he|hour|q|p|sp)?\s?([0-9]{1,3})(?:[.,]00?)?\s?[abx*]?", re.IGNORECASE)
# Elsewhere these may name a region or a value; beside a repeated date they name the hour.
_HOUR_HEADER = re.compile(
    r"(?:opr|trading)?[ _]?(?:he|hr|hour|ora|period[eo]?)[ _]?(?:id|no|num)?", re.IGNORECASE
)
_PART_HEADER = re.compile(r"(?:\w+[ _]?)?(?:interval|quarter|period|minute)", re.IGNORECASE)


def period_number(cell: str) -> int | None:
    match = _NUMBERED.fullmatch(cell) or _HOURS.fullmatch(cell)
    return int(match[1]) if match else None


def holds_hours(table: Table, place: int) -> bool:
    """Whether most cells are single hours such as `23 - 00`."""
    spans = [_HOURS.fullmatch(cell) for cell in table.sample(place)]
    return sum((int(s[2]) - int(s[1])) % 24 == 1 for s in spans if s) * 2 > len(spans)


def is_numbered(table: Table, place: int) -> bool:
    """Whether most cells are periods by number, such as `H1` or `00-01`."""
    sample = table.sample(place)
    return sum(period_number(cell) is not None for cell in sample) * 2 > len(sample)


def day_counter(table: Table, places: Sequence[int], dates: Sequence[str]) -> int | None:
    """The first of the columns that numbers the periods of each date, in whatever order."""
    for place in places:
        sample, header = table.sample(place), table.header[place]
        if table.kind(place) == Kind.TEXT and holds_hours(table, place):
            return place
        numbers = [period_number(cell) for cell in sample if _NUMBERED.fullmatch(cell)]
        if len(numbers) < 0.8 * len(sample) or len(set(numbers)) < 2:
            continue
        is_named = names_time(header) or bool(_HOUR_HEADER.fullmatch(header))
        if _counts_days(table.cells(place), dates, is_named):
            return place
    return None


def _counts_days(cells: Sequence[str], dates: Sequence[str], is_named: bool) -> bool:
    """Whether a usual day has nearly each number from 1 to 24 (or 48, ...), and no other.

    Under the name of an hour, any run of numbers will do that comes once a day.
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
    return sum(same) * 3 > len(same)


def parts_of_hour(table: Table, place: int) -> list[int]:
    """The numbers by which a column divides each hour, such as 1 to 4; none if it does not."""
    # Contents cannot tell: 1, 2, 1, 2 may as well be two nodes.
    if len(table.header[place]) > 40 or not _PART_HEADER.fullmatch(table.header[place]):
        return []
    if len(set(table.sample(place))) > 12:
        return []
    found = set(map(period_number, set(table.cells(place))))
    ways = (way for n in (2, 4, 6, 12) for way in (range(1, n + 1), range(0, 60, 60 // n)))
    return next((list(way) for way in ways if found == set(way)), [])


def read_counts(table: Table, counter: int, part: int | None) -> tuple[NDArray[np.float64], int]:
    """Each row's number, and how many rows make an hour if a `part` column tells."""
    counts = _numbers(table, counter)
    parts = [] if part is None else parts_of_hour(table, part)
    if part is None or not parts:
        return counts, 0
    return counts * len(parts) + np.searchsorted(parts, _numbers(table, part)), len(parts)


def refuse_summaries(table: Table, place: int) -> None:
    """A word such as `Baseload` among numbered periods heads a row that is none."""
    cells = table.cells(place)
    for cell in dict.fromkeys(cells):
        if cell[:3].isalpha() and period_number(cell) is None and not is_missing(cell):
            message = f"{quoted(cell)} is no period like the others, and may sum them up"
            raise error(Code.BAD_ROW, message, "delete the row", table.at(cells.index(cell), place))


def _numbers(table: Table, place: int) -> NDArray[np.float64]:
    cells = table.cells(place)
    known = {cell: period_number(cell) for cell in set(cells)}
    if None not in known.values():
        return np.fromiter(map(known.__getitem__, cells), np.float64, len(cells))
    refuse_summaries(table, place)
    counts = table.numbers(place)
    if np.isnan(counts).any():
        unread = np.flatnonzero(np.isnan(counts)).tolist()
        raise table.bad_cell(min(unread, key=lambda row: known[cells[row]] is not None), place)
    return counts
