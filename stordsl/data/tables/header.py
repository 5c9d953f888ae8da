"""Finding the header of a grid, below any titles, without ever losing a row of data."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain, repeat

from stordsl.data.names import folded, quoted
from stordsl.data.tables.cells import (
    Kind,
    carried_on,
    is_unit,
    kind_of,
    names_time,
    names_unit,
    usual_kind,
)
from stordsl.data.tables.numbers import is_number
from stordsl.data.tables.table import Grid, Table, spread
from stordsl.errors import Code, Location, StorError, error

_MOST_TITLES = 200
_TYPED = (Kind.NUMBER, Kind.STAMP)
# A slip such as `12.5x` or `1O` is a bad value, not a name.
_NEARLY_NUMBER = re.compile(r"\W*+\d[\W\d]*+(?:[^\W\d_][\W\d]*+){0,3}|[Oo][.,]\d+|=.*", re.DOTALL)
_SUMMARY = re.compile(
    r"(?:(?:\w+ )?totals?|total (?:fleet|all|year|day)|tota[al]l|totale|totalt|sum|summe|suma|summa"
    r"|gesamt|insgesamt|average|avg\.?|mean|mittelwert|durchschnitt|moyenne|gemiddelde|promedio)"
    r" ?(?:\(.*\)|\[.*\])?:?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Expected:
    """What the reader of a table looks for in its header."""

    column: str = ""  # as the user named it
    hint: str = ""  # the param that a column is for
    is_name: Callable[[str], object] = lambda _: False
    required: bool = False  # then even a row of numbers is a header
    rows_stand_alone: bool = False  # then a last row called `mean` spoils no series


def find_table(grid: Grid, expected: Expected) -> Table:
    if not grid.rows:
        raise error(Code.NO_DATA, "there is no data here", "check the file", Location(grid.file))
    top = _Top(grid, expected)
    row = top.header_row()
    start = top.body_start(row)
    header = top.names(row, start)
    if start == len(grid.rows):
        at = Location(grid.file, grid.lines[-1])
        raise error(Code.NO_DATA, "no row of data follows the header", "check the file", at)
    stop = len(grid.rows) - (not expected.rows_stand_alone and _has_end_mark(grid.rows[start:]))
    rows = grid.rows[start:stop]
    widths = set(map(len, rows))
    padded = [*header, *[""] * (max(widths) - len(header))]
    line = 0 if row is None else grid.lines[row]
    has_units = row is not None and start > row + 1
    table = Table(grid.file, rows, grid.lines[start:stop], grid.delimiter, padded, line, has_units)
    if grid.delimiter:
        _check_widths(table, len(header), widths)
    if not expected.rows_stand_alone:
        _check_no_total(table)
    return table


class _Top:
    """The first rows of a grid, held against what its columns hold further down."""

    def __init__(self, grid: Grid, expected: Expected) -> None:
        self._grid = grid
        self._expected = expected
        self._body = [_stripped(row) for row in spread(grid.rows[len(grid.rows) // 2 :])]
        width = max(map(len, self._body))
        kinds = [usual_kind(row[p] for row in self._body if p < len(row)) for p in range(width)]
        self._used = [place for place, kind in enumerate(kinds) if kind != Kind.MISSING]
        self._typed = {place: kind for place, kind in enumerate(kinds) if kind in _TYPED}
        self._rows: list[list[str]] = []  # down to the first that is surely data
        partly_filled = 0
        for row in grid.rows[:_MOST_TITLES]:
            self._rows.append(cells := [*_stripped(row), *[""] * (width - len(row))])
            fitting = self._fitting(cells)
            # One date or number alone may be a title; a second is data with empty cells.
            partly_filled += bool(fitting) and not any(map(_is_word, cells))
            if partly_filled > 1 or (0 < fitting == len(self._typed) and self._is_wide(cells)):
                break

    def header_row(self) -> int | None:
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
        return header + 1 + self._holds_units(below)

    def names(self, header: int | None, start: int) -> list[str]:
        if header is None:
            return []
        names = [" ".join(name.split()) for name in self._grid.rows[header]]
        if self._is_second_header(header):
            groups = carried_on(self._rows[header - 1])
            pairs = zip(chain(groups, repeat("")), names, strict=False)
            counts = Counter(names)
            names = [f"{group} {n}".strip() if n and counts[n] > 1 else n for group, n in pairs]
        if start > header + 1:
            units = [unit.strip("[]()") for unit in self._rows[header + 1]] + [""] * len(names)
            names = [f"{n} [{u}]" if n and u else n for n, u in zip(names, units, strict=False)]
        return names

    def _is_second_header(self, row: int) -> bool:
        """Whether the row repeats a name, as in `Price,Price`, below one that tells them apart."""
        if not row or Kind.STAMP not in self._typed.values():  # else it may be bad values
            return False
        above, own = self._rows[row - 1 : row + 1]
        if self._fitting(own):
            return False
        places = [place for place, kind in self._typed.items() if kind == Kind.NUMBER]
        names = [own[place] for place in places if own[place]]
        return len(set(names)) < len(names) and sum(_is_word(above[p]) for p in places) > 1

    def _header_of_text(self) -> int | None:
        wide = [r for r, row in enumerate(self._rows) if self._is_wide(row)] or [0]
        best = max(wide, key=lambda r: self._score(self._rows[r]))
        return best if self._score(self._rows[best]) else wide[0]

    def _best_of(self, wordy: list[int]) -> int | None:
        """Of several rows of words, one is the header: above it titles, below it bad values."""
        rows, lines = self._rows, self._grid.lines
        wide = [r for r in wordy if not self._is_title(rows[r])]
        if not wide:
            return None
        last = wide.pop()
        if wide[-1:] == [last - 1] and self._holds_units(rows[last]):
            last = wide.pop()
        if self._is_second_header(last):
            return last
        rivals = [r for r in wide if self._is_wide(rows[r])]
        best = max([last, *reversed(rivals)], key=lambda r: self._score(rows[r]))
        if best != last and self._score(rows[best]) >= 4:
            return best
        is_apart = not rivals or lines[last] - lines[rivals[-1]] > last - rivals[-1]
        is_comment = rivals and rows[rivals[-1]][0].startswith("#")
        if is_apart or is_comment or self._score(rows[last]) or len(self._typed) > 1:
            return last
        cell = rows[last][min(self._typed)]
        message = f"{quoted(cell)} may be the header below a title, or a value that is no number"
        remedy = "if it is the header, name it after '#' or put an empty line above it"
        raise error(Code.AMBIGUOUS, message, remedy, Location(self._grid.file, lines[last]))

    def _score(self, row: Sequence[str]) -> int:
        """How much the row looks like the expected header: 4 for each exact name."""
        wanted = [folded(text) for text in (self._expected.column, self._expected.hint) if text]
        score = 0
        for cell in filter(None, row):
            if folded(cell) in wanted or self._expected.is_name(cell) or names_time(cell):
                score += 4
            elif any(text in folded(cell) for text in wanted) or names_unit(cell):
                score += 1
        return score

    def _fitting(self, row: Sequence[str]) -> int:
        return sum(kind_of(row[place]) == kind for place, kind in self._typed.items())

    def _is_wide(self, row: Sequence[str]) -> bool:
        return sum(bool(row[place]) for place in self._used) * 2 > len(self._used)

    def _is_wordy(self, row: Sequence[str]) -> bool:
        words = [row[place] for place in self._typed if _is_word(row[place])]
        if not self._fitting(row):
            return bool(words)
        # Members may be numbers, as in `time,101,102`.
        has_stamp = any(kind_of(cell) == Kind.STAMP for cell in row)
        return not has_stamp and any(names_time(w) or self._score([w]) >= 4 for w in words)

    def _is_title(self, row: Sequence[str]) -> bool:
        filled = [place for place, cell in enumerate(row) if cell]
        if len(filled) != 1 or not _is_word(row[filled[0]]):
            return False
        if len(self._used) > 1:  # but `,price` is a header: pandas leaves its index unnamed
            return filled[0] <= self._used[0] and self._score(row) < 4
        return filled[0] not in self._used

    def _holds_units(self, row: Sequence[str]) -> bool:
        cells = [cell for cell in row if cell and cell != "-"]
        return bool(cells) and all(is_unit(cell) and not is_number(cell) for cell in cells)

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
        words, wanted = list(filter(_is_word, cells)), folded(self._expected.column)
        if not words or any(kind_of(cell) == Kind.STAMP for cell in cells):
            return False
        if len(words) * 2 > len(cells) or (wanted and wanted in map(folded, cells)):
            return True
        raise self._header_or_values(first)

    def _header_or_values(self, row: int) -> StorError:
        message = "this row may be the header, or the first values"
        remedy = "name the column by its header, or add a header of words above the values"
        return error(
            Code.AMBIGUOUS, message, remedy, Location(self._grid.file, self._grid.lines[row])
        )


def _stripped(row: Sequence[str]) -> list[str]:
    return [cell.strip() for cell in row]


def _is_word(cell: str) -> bool:
    return kind_of(cell) == Kind.TEXT and not _NEARLY_NUMBER.fullmatch(cell)


def _has_end_mark(rows: Sequence[Sequence[str]]) -> bool:
    """Whether a lone `*` closes a table of several columns, as in OMIE's files."""
    return len(rows) > 1 and "".join(rows[-1]).strip() == "*" and sum(map(bool, rows[-2])) > 2


def _check_widths(table: Table, named: int, widths: set[int]) -> None:
    """A row with a cell too many or too few may have shifted."""
    if named and max(widths) > named:
        for row, cells in enumerate(table.rows):
            if "".join(cells[named:]).strip():
                raise _shifted(table, row, f"the header has {named}")
    if len(widths) > 1:
        numeric = [place for place in table.places if table.kind(place) == Kind.NUMBER]
        needed = max(numeric, default=0) + 1
        short = [row for row, cells in enumerate(table.rows) if len(cells) < needed]
        if len(short) * 2 > len(table.rows):
            row = next(row for row, cells in enumerate(table.rows) if len(cells) >= needed)
            raise _shifted(table, row, "most have fewer")
        for row in short:
            if any(kind_of(cell.strip()) == Kind.NUMBER for cell in table.rows[row]):
                raise _shifted(table, row, f"others have {needed}")


def _shifted(table: Table, row: int, others: str) -> StorError:
    count = len(table.rows[row])
    message = f"this row has {count} cell{'s' * (count > 1)}, but {others}"
    remedy = f"give each row all its cells, and quote any that holds {table.delimiter!r}"
    return error(Code.BAD_ROW, message, remedy, Location(table.file, table.lines[row], count))


def _check_no_total(table: Table) -> None:
    for place, cell in enumerate(table.rows[-1]):
        if _SUMMARY.fullmatch(cell.strip()) and table.sample(place)[0] != cell.strip():
            message = f"the last row, {quoted(cell.strip())}, sums up the others"
            remedy = "delete it, or rename it if it is data"
            raise error(Code.BAD_ROW, message, remedy, table.at(len(table.rows) - 1, place))
