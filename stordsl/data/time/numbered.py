"""Periods that have a number or a name, but no date."""

from __future__ import annotations

import re
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from stordsl.data.names import folded, quoted
from stordsl.data.tables.cells import PERIODS_IN_A_DAY, Kind, period_number
from stordsl.data.tables.stamps import DAY, HOUR
from stordsl.data.tables.table import Table
from stordsl.data.time.axis import Axis
from stordsl.data.time.columns import TimeColumns
from stordsl.data.time.counters import counts_up, parts_of_hour
from stordsl.data.time.repeats import key_columns, pick_advice, repeat_error, repeating_key
from stordsl.errors import Code, error
from stordsl.ir.expressions import TIME


def undated_axis(table: Table, time: TimeColumns, used: Collection[int]) -> Axis | None:
    if time.counter is not None:
        return _counted(table, time, time.counter, used)
    if time.label is None:
        return None
    place = time.label
    note = (
        f"{table.file}: {table.title(place)} is not read as dates, so it gives no order and no dt, "
        "and holes go unnoticed"
    )
    if any(letter.isdigit() for letter in table.sample(place)[0]):
        note += table.reference.advice("it holds dates", time=place + 1, dates="FORMAT")
    notes = [] if folded(table.header[place]) == TIME else [note]
    labels, rows = table.cells(place), np.arange(len(table.rows))
    return Axis(labels, rows, lambda row: table.at(row, place), table.reference, notes=notes)


def unused_notes(table: Table, used: Collection[int]) -> list[str]:
    """For a series in row order: the columns that look like its time, or like a key."""
    notes = [
        f"{table.file}: the rows are read as one series, though they repeat a key: "
        + pick_advice(table, keys)
        for keys in filter(None, [repeating_key(table, used, None)])
    ]
    for place in (place for place in table.places if place not in used):
        sample = table.sample(place)
        if table.kind(place) == Kind.TEXT:
            is_time = len(set(sample)) > 2 and all(sum(map(str.isdigit, c)) > 5 for c in sample)
            advice = table.reference.advice("it is", time=place + 1, dates="FORMAT")
        else:
            is_time = counts_up(table, place) and (np.diff(table.numbers(place)) != 1).any()
            advice = table.reference.advice("it is", time=place + 1)
        if is_time:
            notes.append(
                f"{table.file}: the values are read in row order, though {table.title(place)} "
                f"looks like their time{advice}"
            )
    return notes[:3]


def numbers_written(table: Table, time: TimeColumns) -> list[str]:
    """What numbers or names each row within its day, if anything does."""
    places = (time.label if time.counter is None else time.counter, time.part)
    columns = [table.cells(place) for place in places if place is not None]
    return columns[0] if len(columns) == 1 else list(map(" ".join, zip(*columns, strict=True)))


def read_counts(table: Table, counter: int, part: int | None) -> tuple[NDArray[np.float64], int]:
    """Each row's number, and how many rows make an hour if a `part` column tells."""
    counts = _numbers(table, counter)
    parts = [] if part is None else parts_of_hour(table, part)
    if part is None or not parts:
        return counts, 0
    return counts * len(parts) + np.searchsorted(parts, _numbers(table, part)), len(parts)


def _counted(table: Table, time: TimeColumns, place: int, used: Collection[int]) -> Axis:
    """Periods by number must count evenly, in any order. Hours may start again each day."""
    counts, per_hour = read_counts(table, place, time.part)
    labels, rows, notes = numbers_written(table, time), np.arange(len(counts)), []
    size, length = len(set(counts.tolist())), HOUR // per_hour if per_hour else 0
    if size == len(counts) and not _wraps(counts).any():
        rows = np.argsort(counts)
    elif size > 2 and (np.diff(counts) < 0).sum() > (np.diff(counts) > 0).sum():
        rows = rows[::-1]
    if (np.diff(rows) < 0).any():
        notes.append(f"{table.file}: the rows are sorted by {table.title(place)}")
    steps = np.diff(np.clip(counts[rows], -1e18, 1e18))
    step = steps[steps > 0].min(initial=np.inf)
    even = np.abs(steps - step) <= 0.2 * step if np.isfinite(step) else steps > 0
    if folded(table.header[place]) != TIME:
        even |= _wraps(counts[rows])
    if not even.all():
        odd = int(np.argmin(even))
        row = int(rows[odd + 1])
        if size < len(counts) and key_columns(table, labels, used):
            raise repeat_error(table, labels, used, row, place)
        before, after = quoted(labels[rows[odd]]), quoted(labels[row])
        message = f"{table.title(place)} goes from {before} to {after}"
        remedy = "give one row for each period"
        remedy += table.reference.advice("this is not the time", time="none")
        raise error(Code.BROKEN_TIME_AXIS, message, remedy, table.at(row, place))
    if size < len(counts):
        keys = [key for key in key_columns(table, labels, used) if table.kind(key) == Kind.TEXT]
        if keys:
            notes.append(
                f"{table.file}: {table.title(place)} starts again, which is read as the next "
                f"day; if these are several series: {pick_advice(table, keys)}"
            )
        header = folded(table.header[place])
        if not length and size in PERIODS_IN_A_DAY[1:] and "hour" not in header:
            repeat = f"{table.file}: the {size} periods that repeat"
            # Steps that repeat for each season or scenario may as well be the hours of some days.
            if not keys and re.search("period|interval", header) and counts.min() <= step == 1:
                length = DAY // size
                notes.append(f"{repeat} are taken to make a day")
            else:
                notes.append(f"{repeat} tell no length; if they make a day, dt is 24/{size}")
    return Axis(
        [labels[row] for row in rows.tolist()],
        rows,
        lambda period: table.at(int(rows[period]), place),
        table.reference,
        np.full(len(rows), length) if length else None,
        is_counted=not length,
        notes=notes,
    )


def _wraps(counts: NDArray[np.float64]) -> NDArray[np.bool_]:
    """The steps from a day's last number to its first."""
    size, is_rising = len(np.unique(counts)), (np.diff(counts) < 0).sum() * 2 < len(counts) - 1
    is_day = (is_rising or size == 2) if size < len(counts) else is_rising and counts.min() <= 1
    return np.asarray(is_day & (counts[:-1] == counts.max()) & (counts[1:] == counts.min()))


def _numbers(table: Table, place: int) -> NDArray[np.float64]:
    cells = table.cells(place)
    known = {cell: period_number(cell) for cell in set(cells)}
    if None not in known.values():
        return np.fromiter(map(known.__getitem__, cells), np.float64, len(cells))
    counts = table.numbers(place)
    if np.isnan(counts).any():
        unread = np.flatnonzero(np.isnan(counts)).tolist()
        raise table.bad_cell(min(unread, key=lambda row: known[cells[row]] is not None), place)
    return counts
