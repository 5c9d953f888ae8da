"""Finding the table in a grid. Every row that is left out is reported."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from stordsl.data.tables.across import upright
from stordsl.data.tables.cells import Kind, kind_of
from stordsl.data.tables.frame import (
    main_block,
    skipped_note,
    unmerged,
    without_footer,
    without_interruptions,
)
from stordsl.data.tables.header import Expected, Top, stripped
from stordsl.data.tables.picking import matching_names, picked
from stordsl.data.tables.table import Grid, Table
from stordsl.errors import Code, Location, StorError, error


def find_table(whole: Grid, expected: Expected) -> Table:
    """The table, with only the rows that the grid's reference picks."""
    if not whole.rows:
        raise error(Code.NO_DATA, "there is no data here", "check the file", Location(whole.file))
    grid = whole
    is_framed = whole.lines[0] > 0 and not expected.rows_stand_alone
    keys = _key_places(whole, expected)
    if is_framed:
        names = [*whole.reference.picks, *[expected.column] * (not expected.column.isdigit())]
        grid = main_block(whole, partial(_naming, list(filter(None, names))), keys)
        grid = without_footer(grid, keys)
    top = Top(grid, expected)
    row, run = top.header_row()
    start = top.body_start(row)
    if start == len(grid.rows):
        at = Location(grid.file, grid.lines[-1])
        raise error(Code.NO_DATA, "no row of data follows the header", "check the file", at)
    header, rows = top.names(row, start), grid.rows[start:]
    table = Table(
        grid.file,
        rows,
        grid.lines[start:],
        grid.delimiter,
        [*header, *[""] * (max(map(len, rows)) - len(header))],
        0 if row is None else grid.lines[row],
        row is not None and start > row + 1,
        reference=grid.reference,
    )
    if is_framed:
        table = without_interruptions(table, () if row is None else grid.rows[row], keys)
        above = [] if row is None else grid.lines[row - top.is_second_header(row) : start]
        table.notes[:0] = skipped_note(whole, [*above, *table.lines])
        table = unmerged(table)
    table = replace(table, remarks=[*whole.remarks, *_remarks(whole, table)])
    if grid.delimiter:
        _check_widths(table, len(header), bool(run))
    return picked(upright(table, run, expected.column, expected.unit) if run else table)


def _key_places(grid: Grid, expected: Expected) -> set[int]:
    """The columns of members, which may look like dates or like prose."""
    rows = map(stripped, grid.rows[:20])
    found = ({p for p, cell in enumerate(row[:40]) if expected.is_index(cell)} for row in rows)
    return next(filter(None, found), set())


def _naming(names: Sequence[str], header: Sequence[str]) -> int:
    cells = dict(enumerate(stripped(header)))
    return sum(bool(matching_names(cells, name)) for name in names)


def _remarks(grid: Grid, table: Table) -> list[str]:
    """The cells above the header and below the last row."""
    first = bisect_left(grid.lines, table.header_line or table.lines[0])
    last = bisect_right(grid.lines, table.lines[-1])
    rows = [stripped(row) for row in (*grid.rows[:first][:50], *grid.rows[last:][-50:])]
    # `Unit,kWh` is one remark; a date is one of its own.
    dates = [cell for row in rows for cell in row if kind_of(cell) == Kind.STAMP]
    return [*(", ".join(filter(None, row)) for row in rows), *dates]


def _check_widths(table: Table, named: int, may_be_short: bool) -> None:
    """A row with a cell too many or too few may have shifted."""
    widths = set(map(len, table.rows))
    if named and max(widths) > named:
        for row, cells in enumerate(table.rows):
            if "".join(cells[named:]).strip():
                raise _shifted(table, row, f"the header has {named}")
    if len(widths) > 1 and not may_be_short:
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
