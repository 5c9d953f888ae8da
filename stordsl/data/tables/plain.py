"""A plain table of text, for readers that give its columns their own meaning."""

from __future__ import annotations

import math
import os
from collections.abc import Callable

from stordsl.data.tables.containers import Container
from stordsl.data.tables.finding import find_table
from stordsl.data.tables.header import Expected
from stordsl.data.tables.reference import parse_reference
from stordsl.data.tables.table import Table
from stordsl.errors import Code, Location, error, listed


class PlainTable:
    """A header over equally wide rows of stripped text. Rows and columns count from 0."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self.header = [str(table.header[place]) for place in table.places]
        columns = [list(map(str, table.cells(place))) for place in table.places]
        self.rows = [list(row) for row in zip(*columns, strict=True)]
        self.lines = list(table.lines)
        self.delimiter = table.delimiter

    def at(self, row: int, column: int) -> Location:
        return self._table.at(row, self._table.places[column])

    def header_at(self, column: int) -> Location:
        return self._table.header_at(self._table.places[column])

    def numbers(self, column: int) -> list[float | None]:
        """The column's numbers, in the format that it shows; None for a cell that holds none."""
        numbers = self._table.numbers(self._table.places[column]).tolist()
        return [None if math.isnan(number) else number for number in numbers]


def read_table(
    reference: str | os.PathLike[str], is_name: Callable[[str], object] = lambda _: False
) -> PlainTable:
    """A text table, or `BOOK.xlsx#SHEET`. `is_name` helps to tell the header from a title."""
    parsed = parse_reference(os.fspath(reference))
    container = Container(parsed)
    (_, grid), *others = grids = (
        container.named(parsed.column) if parsed.column else container.filled()
    )
    if others:
        message = f"the file has the sheets {listed(name for name, _ in grids)}"
        remedy = "name one, as in FILE#SHEET"
        raise error(Code.UNKNOWN_COLUMN, message, remedy, Location(parsed.file))
    expected = Expected(is_name=is_name, required=True, rows_stand_alone=True)
    return PlainTable(find_table(grid, expected))
