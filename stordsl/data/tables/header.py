"""Telling the header of a grid from the titles above it and the values below."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain, repeat

from stordsl.data.names import folded, quoted
from stordsl.data.tables.across import time_run
from stordsl.data.tables.cells import (
    Kind,
    carried_on,
    holds_units,
    is_word,
    kind_of,
    names_time,
    usual_kind,
)
from stordsl.data.tables.numbers import is_number
from stordsl.data.tables.table import Grid, spread
from stordsl.data.tables.units import units_in
from stordsl.errors import Code, Location, StorError, error

_MOST_TITLES = 200
_TYPED = (Kind.NUMBER, Kind.STAMP)


@dataclass(frozen=True)
class Expected:
    """What the reader of a table looks for in its header."""

    column: str = ""  # as the user named it
    hint: str = ""  # the param that a column is for
    is_name: Callable[[str], object] = lambda _: False
    required: bool = False  # then even a row of numbers is a header
    unit: str = ""  # of that param
    rows_stand_alone: bool = False  # then a last row called `mean` spoils no series
    is_index: Callable[[str], object] = lambda _: False  # a column so headed holds members
    turns: Callable[[Sequence[str]], bool] = lambda _: False  # whether time may run across a header

    def score(self, row: Sequence[str]) -> int:
        """How much the row looks like the header: 4 for each exact name."""
        wanted = [folded(text) for text in (self.column, self.hint) if text]
        score = 0
        for cell in filter(None, row):
            if folded(cell) in wanted or self.is_name(cell) or names_time(cell):
                score += 4
            elif any(text in folded(cell) for text in wanted) or units_in(cell):
                score += 1
        return score


class Top:
    """The first rows of a grid, held against what its columns hold further down."""

    def __init__(self, grid: Grid, expected: Expected) -> None:
        self._grid = grid
        self._expected = expected
        self._body = [stripped(row) for row in spread(grid.rows[len(grid.rows) // 2 :])]
        width = max(map(len, self._body))
        kinds = [usual_kind(row[p] for row in self._body if p < len(row)) for p in range(width)]
        self._used = [place for place, kind in enumerate(kinds) if kind != Kind.MISSING]
        self._typed = {place: kind for place, kind in enumerate(kinds) if kind in _TYPED}
        self._rows: list[list[str]] = []  # down to the first that is surely data
        partly_filled = 0
        for row in grid.rows[:_MOST_TITLES]:
            self._rows.append(cells := [*stripped(row), *[""] * (width - len(row))])
            fitting = self._fitting(cells)
            # One date or number alone may be a title; a second is data with empty cells.
            partly_filled += bool(fitting) and not any(map(is_word, cells))
            if partly_filled > 1 or (0 < fitting == len(self._typed) and self._is_wide(cells)):
                break

    def header_row(self) -> tuple[int | None, range]:
        """The header, and the places at which time runs across it."""
        grid, stated = self._grid, self._grid.reference.options.get("header", "")
        if stated == "none":
            return None, range(0)
        if stated and int(stated) not in grid.lines[:-1]:
            raise grid.reference.fault("header", f"line {stated} is empty, or heads no table")
        given = [grid.lines.index(int(stated))] if stated else [0] * (not grid.lines[0])
        if given:
            width = len(self._rows[0])
            self._rows = [[*stripped(row), *[""] * width] for row in grid.rows[: given[0] + 2]]
        for row in given or range(min(len(self._rows), len(grid.rows) - 1)):
            if self._expected.turns(self._rows[row]) and (run := time_run(grid.rows[row])):
                below = stripped(grid.rows[row + 1])
                if sum(map(is_number, below[run[0] : run[-1] + 1])) * 2 > len(run):
                    return row, run
        return given[0] if given else self._likely_header(), range(0)

    def _likely_header(self) -> int | None:
        rows = self._rows
        if not self._typed:
            return self._header_of_text()
        wordy = [r for r, row in enumerate(rows) if self._is_wordy(row)]
        if wordy and (row := self._best_of(wordy)) is not None:
            return row
        first = self.body_start(None)
        if first < len(rows) and (self._expected.required or self._is_numbered(first)):
            return first
        return first if first < len(rows) and self._is_partly_numbered(first) else None

    def body_start(self, header: int | None) -> int:
        rows = self._rows
        if header is None:
            titles = (r for r, row in enumerate(rows) if not self._is_title(row))
            return next(titles, 0)
        below = rows[header + 1] if header + 1 < len(rows) and self._typed else []
        return header + 1 + holds_units(below)

    def names(self, header: int | None, start: int) -> list[str]:
        if header is None:
            return []
        names = [" ".join(name.split()) for name in self._grid.rows[header]]
        if self.is_second_header(header):
            groups = carried_on(self._rows[header - 1])
            pairs = zip(chain(groups, repeat("")), names, strict=False)
            counts = Counter(names)
            names = [f"{group} {n}".strip() if n and counts[n] > 1 else n for group, n in pairs]
        if start > header + 1:
            units = [re.sub(r"^[\[(](.*)[\])]$", r"\1", unit) for unit in self._rows[header + 1]]
            units += [""] * len(names)
            names = [f"{n} [{u}]" if n and u else n for n, u in zip(names, units, strict=False)]
        return names

    def is_second_header(self, row: int) -> bool:
        """Whether the row repeats a name, as in `Price,Price`, below one that tells them apart."""
        if not row or Kind.STAMP not in self._typed.values():  # else it may be bad values
            return False
        above, own = self._rows[row - 1 : row + 1]
        if self._fitting(own):
            return False
        places = [place for place, kind in self._typed.items() if kind == Kind.NUMBER]
        names = [own[place] for place in places if own[place]]
        return len(set(names)) < len(names) and sum(is_word(above[p]) for p in places) > 1

    def _header_of_text(self) -> int | None:
        wide = [r for r, row in enumerate(self._rows) if self._is_wide(row)] or [0]
        best = max(wide, key=lambda r: self._expected.score(self._rows[r]))
        return best if self._expected.score(self._rows[best]) else wide[0]

    def _best_of(self, wordy: list[int]) -> int | None:
        """Of several rows of words, one is the header: above it titles, below it bad values."""
        rows, lines = self._rows, self._grid.lines
        wide = [r for r in wordy if not self._is_title(rows[r])]
        if not wide:
            return None
        last = wide.pop()
        if wide[-1:] == [last - 1] and holds_units(rows[last]):
            last = wide.pop()
        if self.is_second_header(last):
            return last
        rivals = [r for r in wide if self._is_wide(rows[r])]
        best = max([last, *reversed(rivals)], key=lambda r: self._expected.score(rows[r]))
        if best != last and self._expected.score(rows[best]) >= 4:
            return best
        is_apart = not rivals or lines[last] - lines[rivals[-1]] > last - rivals[-1]
        is_comment = rivals and rows[rivals[-1]][0].startswith("#")
        if is_apart or is_comment or self._expected.score(rows[last]) or len(self._typed) > 1:
            return last
        cell = rows[last][min(self._typed)]
        message = f"{quoted(cell)} may be the header below a title, or a value that is no number"
        advice = self._grid.reference.advice("it is the header", header=lines[last])
        remedy = f"mend it if it is a value{advice}"
        raise error(Code.AMBIGUOUS, message, remedy, Location(self._grid.file, lines[last]))

    def _fitting(self, row: Sequence[str]) -> int:
        return sum(kind_of(row[place]) == kind for place, kind in self._typed.items())

    def _is_wide(self, row: Sequence[str]) -> bool:
        return sum(bool(row[place]) for place in self._used) * 2 > len(self._used)

    def _is_wordy(self, row: Sequence[str]) -> bool:
        words = [row[place] for place in self._typed if is_word(row[place])]
        if not self._fitting(row):
            return bool(words)
        # Members may be numbers, as in `time,101,102`.
        has_stamp = any(kind_of(cell) == Kind.STAMP for cell in row)
        return not has_stamp and any(names_time(w) or self._expected.score([w]) >= 4 for w in words)

    def _is_title(self, row: Sequence[str]) -> bool:
        filled = [place for place, cell in enumerate(row) if cell]
        if len(filled) != 1 or not is_word(row[filled[0]]):
            return False
        if len(self._used) > 1:  # but `,price` is a header: pandas leaves its index unnamed
            return filled[0] <= self._used[0] and self._expected.score(row) < 4
        return filled[0] not in self._used

    def _is_numbered(self, first: int) -> bool:
        """Whether a first row of whole numbers names the columns, as years or buses do."""
        row = self._rows[first]
        cells = [row[place] for place in self._used]
        unnamed_index = len(cells) > 1 and not cells[0]
        cells = cells[unnamed_index:]
        if not all(re.fullmatch(r"[0-9]{1,18}", cell) for cell in cells):
            return False
        numbers, wanted = list(map(int, cells)), self._expected.column
        is_named = wanted in cells
        if is_named and (unnamed_index or not 0 < int(wanted) <= len(row)):
            return True
        if unnamed_index and numbers == list(range(len(cells))):
            return True  # pandas numbers the columns that have no name
        if len(cells) < 2 or first + 1 == len(self._grid.rows) or len(set(cells)) < len(cells):
            return False
        below = [cell for row in self._body for cell in row if cell]
        stands_out = sum(not cell.lstrip("-").isdigit() for cell in below) * 2 > len(below)
        if is_named and stands_out:
            return True
        are_names = len(cells) > 2 or numbers == [0, 1] or all(1990 <= n <= 2100 for n in numbers)
        if (is_named and numbers == sorted(numbers)) or (stands_out and are_names):
            raise self._header_or_values(first)
        return False

    def _is_partly_numbered(self, first: int) -> bool:
        """Whether a first row such as `base,2030` names the columns."""
        cells = [self._rows[first][place] for place in self._typed]
        words, wanted = list(filter(is_word, cells)), folded(self._expected.column)
        if not words or any(kind_of(cell) == Kind.STAMP for cell in cells):
            return False
        if len(words) * 2 > len(cells) or (wanted and wanted in map(folded, cells)):
            return True
        raise self._header_or_values(first)

    def _header_or_values(self, row: int) -> StorError:
        message = "this row may be the header, or the first values"
        advice = self._grid.reference.advice
        remedy = "add a header of words above the values"
        remedy += advice("it is the header", header=self._grid.lines[row])
        remedy += advice("they are values", header="none")
        return error(
            Code.AMBIGUOUS, message, remedy, Location(self._grid.file, self._grid.lines[row])
        )


def stripped(row: Sequence[str]) -> list[str]:
    return [cell.strip() for cell in row]
