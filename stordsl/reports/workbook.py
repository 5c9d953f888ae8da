"""Tables as the sheets of a workbook. One that is too large goes on over further sheets."""

from __future__ import annotations

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import product
from typing import Any, BinaryIO

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from stordsl.errors import Code, error
from stordsl.reports.tables import Cell, Table

SHEET_ROWS, SHEET_COLUMNS, CELL_LETTERS = 1_048_576, 16_384, 32_767

# What XML cannot hold is written `_x0007_`, so text that already looks like that is escaped too.
_ESCAPED = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_NAME_LETTERS = 26  # of the 31 that the name of a sheet may have
_NARROWEST, _WIDEST = 10, 60


def write_workbook(tables: Sequence[Table], stream: BinaryIO) -> None:
    book = Workbook(write_only=True)
    try:
        for table in tables:
            for number, (header, rows) in enumerate(_parts(table), 1):
                sheet = book.create_sheet(
                    table.name[:_NAME_LETTERS] + f" ({number})" * (number > 1)
                )
                _lay_out(sheet, table, header)
                sheet.append([_bold(_cell(sheet, name)) for name in header])
                for row in rows:
                    sheet.append([_cell(sheet, value) for value in row])
                sheet.close()
        packed = io.BytesIO()  # openpyxl would leave its archive open on a full disk
        book.save(packed)
        stream.write(packed.getbuffer())
    finally:
        for sheet in book.worksheets:
            with suppress(Exception):  # an open sheet would complain when it is collected
                sheet.close()


def _parts(table: Table) -> Iterator[tuple[list[str], Iterable[list[Cell]]]]:
    keys = _key_count(table)
    if keys >= SHEET_COLUMNS:
        message = f"the table has {keys:,} columns, which is more than a worksheet holds"
        raise error(Code.TOO_LARGE_FOR_FORMAT, message, "write a .csv or .json file")
    down = _slices(len(table.cells), SHEET_ROWS - 1)
    across = _slices(len(table.header) - keys, SHEET_COLUMNS - keys)
    for figures, rows in product(across, down):
        yield [*table.header[:keys], *table.header[keys:][figures]], table.rows(rows, figures)


def _key_count(table: Table) -> int:
    return len(table.header) - (0 if table.figures is None else int(table.figures.shape[1]))


def _slices(count: int, size: int) -> list[slice]:
    return [slice(start, start + size) for start in range(0, max(count, 1), size)]


def _lay_out(sheet: Any, table: Table, header: Sequence[str]) -> None:
    keys = _key_count(table)
    sheet.freeze_panes = f"{get_column_letter(1 if table.figures is None else keys + 1)}2"
    for column, name in enumerate(header):
        below = [row[column] for row in table.cells[:50]] if column < keys else []
        letters = max(len(str(cell)) for cell in (name, *below)) + 2
        width = min(max(letters, _NARROWEST), _WIDEST)
        sheet.column_dimensions[get_column_letter(column + 1)].width = width


def _cell(sheet: Any, value: Cell) -> Any:
    if isinstance(value, str):
        # Left to itself, openpyxl takes `=1+1` for a formula and `#N/A` for an error.
        return _typed(sheet, _text(value), "s")
    if isinstance(value, float) and float(f"{value:.16g}") != value:
        return _typed(sheet, repr(value), "n")  # openpyxl writes 16 digits, and this needs 17
    return value


def _typed(sheet: Any, text: str, kind: str) -> Any:
    cell = WriteOnlyCell(sheet, text)
    cell.data_type = kind
    return cell


def _text(text: str) -> str:
    escaped = _ESCAPED.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
    if len(escaped) > CELL_LETTERS:
        message = f"the text {text[:40]!r}... is longer than a worksheet's cell holds"
        raise error(Code.TOO_LARGE_FOR_FORMAT, message, "shorten it, or write a .csv or .json file")
    return escaped


def _bold(cell: Any) -> Any:
    cell.font = Font(bold=True)
    return cell
