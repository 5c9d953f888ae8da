"""Tables whose time runs across the columns, turned into a row for each period."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from stordsl.data.names import folded, quoted
from stordsl.data.tables.cells import (
    PERIODS_IN_A_DAY,
    Kind,
    fills_a_day,
    kind_of,
    names_time,
    period_number,
)
from stordsl.data.tables.numbers import is_number
from stordsl.data.tables.picking import matching_columns, matching_names, with_value
from stordsl.data.tables.stamps import clock_seconds, has_clock, has_date
from stordsl.data.tables.table import Table, check_size
from stordsl.data.tables.units import measure, units_in
from stordsl.errors import Code, error, listed
from stordsl.ir.units import factor

_VALUE = "value"


def time_run(row: Sequence[str]) -> range:
    """The places at which a row counts through a day, or holds one time after another."""
    cells = [cell.strip() for cell in row]
    start = 0
    for is_numbered, group in groupby(cells, lambda cell: period_number(cell) is not None):
        run = list(group)
        if is_numbered and _counts_a_day(run):
            return range(start, start + len(run))
        start += len(run)
    places = [place for place, cell in enumerate(cells) if kind_of(cell) == Kind.STAMP]
    if len(places) < 3 or places[-1] - places[0] >= len(places):
        return range(0)
    is_header = Kind.NUMBER not in map(kind_of, cells) and len(set(cells)) > len(places) * 0.9
    return range(places[0], places[-1] + 1) if is_header else range(0)


def upright(table: Table, run: range, wanted: str, unit: str) -> Table:
    """The table with its time down the rows. `wanted` may name a row, which becomes the column."""
    if _rows_are_periods(table, run):
        return table
    if wanted and (found := matching_columns(table, wanted)):
        is_plain = is_number(table.header[found[0]]) or has_date(table.header[found[0]])
        labelled = any(table.kind(place) == Kind.TEXT for place in range(run[0]))
        if found[0] in run and (labelled or not is_plain):
            message = (
                f"the hours run across the columns, so {table.title(found[0])} has one hour of "
                "each row, and the rows are no periods"
            )
            remedy = f"name no column: {replace(table.reference, column='').argument()}"
            if all(table.kind(place) != Kind.STAMP for place in range(run[0])) and not is_plain:
                raise error(Code.UNKNOWN_COLUMN, message, remedy, table.header_at(found[0]))
            table.notes.append(f"{table.file}: {message}; to read all hours, {remedy}")
        if found[0] >= run[0]:
            return table
    name = wanted or _VALUE
    for place in range(run[0]) if wanted else ():
        labels = list(dict.fromkeys(table.cells(place)))
        rows = [labels[n] for n in matching_names(dict(enumerate(labels)), wanted)]
        alike = [row for row in rows if any(_is_like(found[0], unit) for found in units_in(row))]
        if len(rows) > len(alike) == 1:
            table.notes.append(
                f"{table.file}: {quoted(wanted)} fits {len(rows)} rows; "
                f"{quoted(alike[0])} is read, as the only one with a unit like {unit}"
            )
            rows = alike
        if len(rows) == 1:
            table, name = with_value(table, place, rows[0]), rows[0]
            break
        if rows:
            message = f"{quoted(wanted)} fits {len(rows)} rows: {listed(rows)}"
            remedy = f"name one: {replace(table.reference, column=rows[0]).argument()}"
            raise error(Code.UNKNOWN_COLUMN, message, remedy, table.header_at(place))
    else:
        if wanted and folded(wanted) != _VALUE:
            return table
    return _turned(table, run, name)


def _is_like(one: str, other: str) -> bool:
    return bool(other and factor(measure(one).unit, measure(other).unit))


def _rows_are_periods(table: Table, run: range) -> bool:
    """Whether the rows divide the day already, so that the columns cannot."""
    if has_date(table.header[run[0]]) and not any(has_clock(table.header[p]) for p in run):
        return False
    return any(
        any(map(has_clock, table.sample(place)[:2])) and len(set(table.sample(place))) > 1
        if table.kind(place) == Kind.STAMP
        else names_time(table.header[place]) and _counts(table.sample(place))
        for place in table.places
        if place < run[0]
    )


def _turned(table: Table, run: range, title: str) -> Table:
    """The columns left of the run, then the time and the value, and a date from the titles."""
    check_size(table.file, len(table.rows) * len(run), run[0] + 2)
    labels = [table.header[place] for place in run]
    numbers = [period_number(label) or 0 for label in labels]
    size = min(PERIODS_IN_A_DAY, key=lambda size: abs(size - len(run)))
    # Columns for the hour that comes twice in autumn are empty on the other days.
    spare = [
        bool(n) and (n >= numbers[0] + size or n in numbers[:k]) for k, n in enumerate(numbers)
    ]
    if clock_seconds(labels[0]) and clock_seconds(labels[-1]) == 0 and not has_date(labels[-1]):
        labels[-1] = "24:00"
    name = "time" if kind_of(labels[0]) == Kind.STAMP else "hour" if size == 24 else "period"
    left = [table.cells(place) for place in range(run[0])]
    dates = {cell for cell in table.remarks if has_date(cell) and not has_clock(cell)}
    is_dated = has_date(labels[0]) or any(has_date(column[0]) for column in left)
    date = list(dates) if len(dates) == 1 and not is_dated else []
    rows, origins, places = [], [], []
    for row in range(len(table.rows)):
        keys = [column[row] for column in left]
        for place, label, is_spare in zip(run, labels, spare, strict=True):
            if (cell := table.cells(place)[row]) or not is_spare:
                rows.append((*keys, label, cell, *date))
                origins.append(row)
                places.append(place)
    table.notes.append(
        f"{table.file}: the time runs across the columns, from {quoted(labels[0])} to "
        f"{quoted(labels[-1])}, and each of their cells is read as a period"
    )
    header = [*table.header[: run[0]], name, title, *["date"] * len(date)]
    return replace(table.take(origins), rows=rows, header=header, across=(run[0], places))


def _counts_a_day(cells: Sequence[str]) -> bool:
    numbers = [period_number(cell) or 0 for cell in cells]
    steps = [after - before for before, after in pairwise(numbers)]
    is_even = set(steps) <= {0, 1, 2} and steps.count(1) >= len(steps) - 1
    return fills_a_day(len(cells)) and is_even and numbers[0] <= 1


def _counts(cells: Sequence[str]) -> bool:
    return len(cells) > 1 and all(period_number(cell) is not None for cell in cells[:2])
