"""Notes on cells that break no rule, but are more likely a slip than a value."""

from __future__ import annotations

import re

import numpy as np

from stordsl.data.names import quoted
from stordsl.data.tables.table import Table
from stordsl.errors import Location

_NINES = re.compile(r"-?9{3,}(?:\.9+|\.0)?")


def suspect_notes(table: Table, place: int) -> list[str]:
    """For a column that is read as a series."""
    return [*_first_value_notes(table, place), *_sentinel_notes(table, place)]


def _sentinel_notes(table: Table, place: int) -> list[str]:
    """Loggers write -9999 and the like where they have no value."""
    numbers = table.numbers(place)
    large = np.unique(numbers[np.abs(numbers) >= 999])
    marks = [value for value in (*large[:2], *large[-2:]) if _NINES.fullmatch(str(value))]
    is_mark = np.isin(numbers, marks)
    rest = np.abs(numbers[~is_mark & ~np.isnan(numbers)])
    row = int(np.argmax(is_mark))
    if not marks or not len(rest):
        return []
    if abs(numbers[row]) < 2 * rest.max() and not (
        numbers[row] < 0 <= np.nanmin(numbers[~is_mark])
    ):
        return []
    return [
        f"{table.at(row, place)}: {quoted(table.cells(place)[row])} is read as a value, "
        "but may mark a missing one"
    ]


def _first_value_notes(table: Table, place: int) -> list[str]:
    """A slip at the top shifts every period."""
    if "header" in table.reference.options or table.files:
        return []
    if not any(table.header) and _looks_like_header(table, place):
        return [
            f"{Location(table.file, table.lines[0])}: {quoted(table.cells(place)[0])} is read as "
            "the first value" + table.reference.advice("it is a header", header=table.lines[0])
        ]
    below = table.header_line + 1 + table.has_units_row
    # Values that fill whole days lack none: the empty row only sets the header apart.
    is_short = len(table.places) == 1 and len(table.rows) % 24
    if table.header_line and table.lines[0] > below and is_short:
        return [
            f"{Location(table.file, below)}: this empty row is skipped; "
            "if the first value is missing there, all others come a period early"
        ]
    return []


def _looks_like_header(table: Table, place: int) -> bool:
    """Whether the first cell is pandas' `0`, a year or a bus number, unlike all below it."""
    cells = table.cells(place)
    if len(cells) < 3 or not cells[0].isdigit() or len(table.places) > 1:
        return False
    numbers = np.abs(table.numbers(place))
    first, rest = numbers[0], numbers[1:]
    is_far = first > 2 * rest.max() or 2 * first < rest.min()
    if is_far and 1990 <= first <= 2100:
        return True
    return bool(is_far or not first) and not any(c.lstrip("-").isdigit() for c in cells[1:])
