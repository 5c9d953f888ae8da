"""Notes on the top of a column, where a slip would shift every period and break no rule."""

from __future__ import annotations

import numpy as np

from stordsl.data.names import quoted
from stordsl.data.tables.table import Table
from stordsl.errors import Location


def first_value_notes(table: Table, place: int) -> list[str]:
    """For a column that is read as a series."""
    if not any(table.header) and _looks_like_header(table, place):
        return [
            f"{Location(table.file, table.lines[0])}: {quoted(table.cells(place)[0])} is read as "
            "the first value; if it is a header, write a word in its place"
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
