"""A table of text cells that knows where each of them stands."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import itemgetter
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from stordsl.data.names import quoted
from stordsl.data.tables.cells import Kind, is_missing, usual_kind
from stordsl.data.tables.numbers import is_number, read_numbers, shown_marks
from stordsl.data.tables.reference import Reference
from stordsl.errors import Code, Location, StorError, error, limits

_SAMPLE = 40
_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Grid:
    """The rows of a text file or a sheet that are not wholly empty. They may differ in length."""

    file: str
    rows: Sequence[Sequence[str]]
    lines: Sequence[int]
    delimiter: str | None  # "" for one column of text; None where cells have types
    reference: Reference = field(default_factory=Reference, kw_only=True)
    remarks: Sequence[str] = field(default=(), kw_only=True)  # the text around the table


@dataclass(frozen=True)
class Table(Grid):
    """The rows below the header. Rows and places (of columns) count from 0."""

    header: Sequence[str]  # one for each column; "" where there is none
    header_line: int = 0
    has_units_row: bool = False  # its units then end the headers, in brackets
    notes: list[str] = field(default_factory=list)  # what reading it has to tell the user
    picked: frozenset[int] = frozenset()  # the columns by which its rows were picked
    files: Sequence[str] = ()  # of each row, if it is stacked from several
    across: tuple[int, Sequence[int]] | None = None  # the turned column; each row's place in it
    _cells: dict[int, list[str]] = field(default_factory=dict, init=False, repr=False)
    _numbers: dict[int, NDArray[np.float64]] = field(default_factory=dict, init=False, repr=False)
    _kinds: dict[int, Kind] = field(default_factory=dict, init=False, repr=False)

    def cells(self, place: int) -> list[str]:
        if place not in self._cells:
            self._cells[place] = self._column(self.rows, place)
        return self._cells[place]

    def sample(self, place: int) -> list[str]:
        return self._column(spread(self.rows), place)

    def kind(self, place: int) -> Kind:
        if place not in self._kinds:
            kind = usual_kind(self.sample(place))
            if kind == Kind.MISSING:
                filled = [cell for cell in set(self.cells(place)) if not is_missing(cell)]
                kind = usual_kind(spread(sorted(filled)))
            self._kinds[place] = kind
        return self._kinds[place]

    @cached_property
    def places(self) -> list[int]:
        """The columns that hold anything, if only a header."""
        unused = {place for place, name in enumerate(self.header) if not name}
        for row in self.rows:
            if not unused:
                break
            unused.difference_update([place for place, cell in enumerate(row) if cell.strip()])
        return [place for place in range(len(self.header)) if place not in unused]

    def holds_numbers(self, place: int) -> bool:
        return self.kind(place) == Kind.NUMBER or any(map(is_number, self.sample(place)))

    def numbers(self, place: int) -> NDArray[np.float64]:
        """The column's numbers, with NaN for each cell that holds none."""
        if place not in self._numbers:
            self._numbers[place] = read_numbers(
                self.cells(place),
                lambda row: self.at(row, place),
                lambda: self._marks,
                self.delimiter,
                self.reference,
                self.notes,
            )
        return self._numbers[place]

    def take(self, rows: Sequence[int]) -> Table:
        return replace(
            self,
            rows=[self.rows[row] for row in rows],
            lines=[self.lines[row] for row in rows],
            files=self.files and [self.files[row] for row in rows],
            across=self.across and (self.across[0], [self.across[1][row] for row in rows]),
        )

    def at(self, row: int, place: int) -> Location:
        if self.across and place >= self.across[0]:
            place = self.across[1][row]
        return Location(self.files[row] if self.files else self.file, self.lines[row], place + 1)

    def header_at(self, place: int) -> Location:
        if any(self.header) and not self.header_line:
            return Location(self.file)  # its columns have names, but no line
        return Location(self.file, self.header_line or self.lines[0], place + 1)

    def title(self, place: int) -> str:
        return f"column {quoted(self.header[place]) if self.header[place] else place + 1}"

    def bad_cell(self, row: int, place: int, needed: str = "number") -> StorError:
        cell = self.cells(place)[row]
        found = f"holds {quoted(cell)}, which is no {needed}" if cell else "is empty here"
        remedy = f"write a {needed} there, or cut the table short: nothing is filled in or skipped"
        if cell.startswith("="):
            remedy = "this formula has no saved result: open the file in a spreadsheet and save it"
        elif is_number(cell):
            found, remedy = f"holds {quoted(cell)}, which is too large", "keep numbers below 1e308"
        return error(Code.BAD_CELL, f"{self.title(place)} {found}", remedy, self.at(row, place))

    def _column(self, rows: Sequence[Sequence[str]], place: int) -> list[str]:
        try:
            cells = list(map(itemgetter(place), rows))
        except IndexError:
            cells = [row[place] if len(row) > place else "" for row in rows]
        return cells if self.delimiter is None else list(map(str.strip, cells))

    @cached_property
    def _marks(self) -> set[str]:
        numeric = (place for place in self.places if self.kind(place) == Kind.NUMBER)
        return shown_marks(cell for place in numeric for cell in self.cells(place))


def spread(items: Sequence[_Item]) -> Sequence[_Item]:
    """A sample from all over `items`. Its odd stride does not fall in step with the days."""
    if len(items) <= 2 * _SAMPLE:
        return items
    return [*items[:_SAMPLE], *items[_SAMPLE :: len(items) // _SAMPLE | 1]]


def check_size(file: str, rows: int, columns: int) -> None:
    # The spare rows are for titles and the header.
    if rows > limits.PERIODS + 1000:
        found = f"more rows than the limit of {limits.PERIODS:,}"
    elif columns > limits.TABLE_COLUMNS:
        found = f"more columns than the limit of {limits.TABLE_COLUMNS:,}"
    elif rows * columns > limits.ENTRIES:
        found = f"{rows:,} rows by {columns:,} columns, over the limit of {limits.ENTRIES:,} cells"
    else:
        return
    remedy = "split it, or delete stray cells far from the data"
    raise error(Code.TABLE_TOO_LARGE, f"the table has {found}", remedy, Location(file))
