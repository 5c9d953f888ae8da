"""Choosing among the sheets of a container, or joining them by time."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import compress
from pathlib import Path

from stordsl.data.names import Target, folded
from stordsl.data.tables.containers import Container
from stordsl.data.tables.finding import find_table
from stordsl.data.tables.header import Expected
from stordsl.data.tables.numbers import is_number
from stordsl.data.tables.picking import matching_columns, stacked
from stordsl.data.tables.table import Grid, Table
from stordsl.data.time.columns import time_columns
from stordsl.data.time.daily_pieces import each_with_date, with_date
from stordsl.errors import Code, Location, StorError, error, listed
from stordsl.ir.expressions import TIME
from stordsl.ir.model import Index


def named_table(container: Container, target: Target) -> tuple[Table, str]:
    """The table that the container's reference points into, and what is left to name its column."""
    reference, wanted = container.reference, container.reference.column
    is_wide = len(target.axes) > 1 and TIME in target.axes
    sheet, mark, column = wanted.partition("!")
    if mark and (container.find(sheet) or len(container.sheets) > 1):
        sheets, wanted = container.named(sheet), column.strip()
    else:
        sheets = container.filled((wanted.isdigit() and wanted != "1") or (is_wide and not wanted))
    if not target.takes_members and not container.is_pattern:
        # A sheet of words alone is notes, unless it begins like one with numbers.
        tops = [list(grid.rows[0]) for _, grid in sheets if _has_numbers(grid)]
        sheets = [(name, g) for name, g in sheets if g.rows and list(g.rows[0]) in tops] or sheets
    literal = reference.literal(
        cell for _, grid in sheets for row in grid.rows[:200] for cell in row
    )
    if literal is not reference:
        sheets = [(name, replace(grid, reference=literal)) for name, grid in sheets]
        wanted = literal.column.partition("!")[2] if wanted != reference.column else literal.column

    keys = [target.name, wanted] if isinstance(target.declared, Index) else target.axes
    indices = {folded(key) for key in keys if key not in ("", TIME)}

    def table_of(grid: Grid, column: str) -> Table:
        hint = target.name.rpartition(".")[2]
        required = isinstance(target.declared, Index) and not column.isdigit()
        required = required or (is_wide and not column)
        return find_table(
            grid,
            Expected(
                column,
                hint,
                required=required,
                unit=str(target.declared.unit or ""),
                is_index=lambda header: folded(header) in indices,
                turns=turns(target),
            ),
        )

    named = container.find(wanted or target.name) if not container.is_pattern else None
    is_file = len(container.sheets) == 1 and named == Path(reference.file).stem
    own = [grid for name, grid in sheets if name == named and not is_file]
    if container.is_pattern or (len(sheets) == 1 and not own):
        tables = [table_of(grid, wanted) for _, grid in sheets]
        return joined_by_time(tables, True) or stacked(tables), wanted
    found: dict[str, Table] = {}
    faults: list[StorError] = []
    for name, grid in sheets:
        try:
            table = table_of(grid, wanted)
            if not wanted or table.across or matching_columns(table, wanted):
                found[name] = table
        except StorError as fault:
            faults.append(fault)
    is_clear = named in (None, *found) and not wanted.isdigit() and (wanted or not faults)
    if len(found) == 1 and (is_clear or (len(sheets) == 1 and named in found)):
        return _alone(found.popitem()[1], faults), wanted
    if own and (not wanted or not found or named in found):
        column = wanted if named in found else ""
        return table_of(own[0], column), column
    pieces = {name: t for name, t in found.items() if time_columns(with_date(t) or t).dates}
    if len(pieces) > 1 and (whole := joined_by_time(list(pieces.values()), False)):
        if faults:
            raise faults[0]
        undated = [table.file for name, table in found.items() if name not in pieces]
        whole.notes.extend(f"{file} has no dates, and is not read" for file in undated)
        return whole, wanted
    names = [name for name, _ in sheets]
    argument = replace(reference, column=f"{next(iter(found), names[0])}!{wanted}").argument()
    message = f"the file has the sheets {listed(names)}"
    raise error(
        Code.UNKNOWN_COLUMN, message, f"name one, as in {argument}", Location(reference.file)
    )


def joined_by_time(tables: Sequence[Table], is_asked: bool) -> Table | None:
    """The tables as one, if they are pieces of one: with the same columns, and their own dates.

    A pattern `is_asked` to be one table, and then needs no dates.
    """
    if len(tables) == 1:
        return tables[0]
    notes = []
    columns = [frozenset(map(folded, table.header)) for table in tables]
    [(usual, count)] = Counter(columns).most_common(1)
    if is_asked and count * 2 > len(tables):
        fits = [own <= usual or usual <= own for own in columns]
        notes = [
            f"{table.file} has other columns than the rest, and is not read"
            for table, is_piece in zip(tables, fits, strict=True)
            if not is_piece
        ]
        tables = list(compress(tables, fits))
    if dated := each_with_date(tables):
        notes.append(f"{tables[0].file} is taken to be of {dated[0].rows[0][-1]}, and so on")
        tables = dated
    times = [time_columns(table) for table in tables]
    stamps = [
        set(zip(*map(table.cells, time.used), strict=True))
        for table, time in zip(tables, times, strict=True)
        if time.dates
    ]
    # Pieces may meet in a few rows; series of the same time share most.
    are_pieces = len(set().union(*stamps)) * 4 > sum(map(len, stamps)) * 3
    whole = None
    if is_asked or (are_pieces and len(stamps) == len(tables)):
        with suppress(StorError):
            whole = stacked(tables)
    if whole is None:
        return None
    pieces = f"{len(tables)} tables, from {tables[0].file} to {tables[-1].file}"
    whole.notes.extend(notes)
    whole.notes.append(
        f"{pieces}, are joined {'by time' if stamps else 'in the order of their names'}"
    )
    return _without_overlaps(whole) if stamps else whole


def turns(target: Target) -> Callable[[Sequence[str]], bool]:
    """Time may run across a header unless the columns may be the param's members."""
    indices = {folded(axis) for axis in target.axes if axis != TIME}
    return lambda header: TIME in target.axes and indices <= set(map(folded, header))


def _without_overlaps(table: Table) -> Table:
    """Exports of adjoining times often both hold the row at which they meet."""
    first: dict[tuple[str, ...], str] = {}
    pairs = enumerate(zip(table.rows, table.files, strict=True))
    rows = [n for n, (row, file) in pairs if first.setdefault(tuple(row), file) == file]
    if len(rows) == len(table.rows):
        return table
    count = len(table.rows) - len(rows)
    table.notes.append(f"{table.file}: rows that stand in two of them are read once: {count:,}")
    return table.take(rows)


def _alone(table: Table, faults: Sequence[StorError]) -> Table:
    for fault in faults[:3]:
        table.notes.append(f"{fault.problems[0].at}: not read, as {fault.problems[0].message}")
    return table


def _has_numbers(grid: Grid) -> bool:
    return any(is_number(cell.strip()) for row in grid.rows for cell in row)
