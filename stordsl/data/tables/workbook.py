"""From the sheets of an .xlsx workbook to grids of cells."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import repeat
from typing import Any

from stordsl.data.tables.cells import cell_text
from stordsl.data.tables.table import Grid, check_size
from stordsl.errors import Code, Location, StorError, error, limits
from stordsl.system.textfile import too_large

_LAST_ROW = 2**20
# Empty cells left of a row's last one cost time, though they take no room in the file.
_MOST_PADDING = 20_000_000
_NO_RESULT = re.compile(
    rb'<c (?![^>]*t="str")[^>]*+><f[^<]*+(?:</f>)?(?:<v ?/>|<v></v>)?</c>',
)
_RESAVE = "save it as .xlsx or .csv, without a password"


class Workbook:
    def __init__(self, raw: bytes, file: str) -> None:
        self._file = file
        with self._reading(), zipfile.ZipFile(io.BytesIO(raw)) as archive:
            parts = archive.infolist()
            if sum(part.file_size for part in parts) > limits.DATA_BYTES:
                raise too_large("unpacked, the workbook is", limits.DATA_BYTES, Location(file))
            sheets = (archive.read(part) for part in parts if "worksheets/" in part.filename)
            lacks_results = any(b"><f" in xml and _NO_RESULT.search(xml) for xml in sheets)
            self._values = _load(raw, results=True)
            self._formulas = _load(raw, results=False) if lacks_results else None
            self.sheets: list[str] = [str(sheet.title) for sheet in self._values.worksheets]

    def grid(self, sheet: str) -> Grid:
        file = f"{self._file}#{sheet}"
        rows: list[list[str]] = []
        lines: list[int] = []
        padding = width = 0
        with self._reading():
            formulas = _rows(self._formulas[sheet]) if self._formulas else repeat(())
            pairs = zip(_rows(self._values[sheet]), formulas, strict=False)
            for line, (values, written) in enumerate(pairs, 1):
                padding += values.count(None) if values else 0
                if padding > _MOST_PADDING or line > _LAST_ROW:
                    message = "the sheet has cells far from its data"
                    remedy = "delete the rows and columns around the table, or copy it to a new one"
                    raise error(Code.TABLE_TOO_LARGE, message, remedy, Location(file, line))
                if written:
                    values = [w if v is None else v for v, w in zip(values, written, strict=True)]
                if values and (row := _texts(values)):
                    rows.append(row)
                    lines.append(line)
                    width = max(width, len(row))
        check_size(file, max(lines, default=0), width)
        return Grid(file, rows, lines, None)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
                yield
        except StorError:
            raise
        except Exception as fault:  # openpyxl lets the errors of each layer below it through
            message = "this is no .xlsx workbook, or it is damaged"
            raise error(Code.BAD_CONTAINER, message, _RESAVE, Location(self._file)) from fault


def _load(raw: bytes, results: bool) -> Any:
    from openpyxl import load_workbook

    return load_workbook(io.BytesIO(raw), read_only=True, data_only=results, keep_links=False)


def _rows(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # the size that a sheet declares may be far off, either way
    yield from sheet.iter_rows(values_only=True)


def _texts(values: Any) -> list[str]:
    row = ["" if value is None else cell_text(value) for value in values]
    while row and not row[-1]:
        row.pop()
    return row
