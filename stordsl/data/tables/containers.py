"""Opening `FILE` or `FILE#PART` as grids of cells, whatever its format."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path

from stordsl.data.names import Spellings, quoted, unquoted
from stordsl.data.tables.delimited import read_grid
from stordsl.data.tables.table import Grid
from stordsl.errors import Code, Location, error, limits, listed, suggest
from stordsl.system.textfile import decode, expanded, read_bytes

_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def split_reference(reference: str) -> tuple[str, str]:
    """The file and what follows its `#`. Both may hold a `#` of their own."""
    cuts = [len(reference), *(at for at, letter in enumerate(reference[:4096]) if letter == "#")]
    exists = (cut for cut in cuts if os.path.isfile(expanded(reference[:cut])))  # noqa: PTH113
    is_folder = os.path.isdir(expanded(reference))  # noqa: PTH112 - `Path` raises on odd names
    cut = next(exists, len(reference) if is_folder else cuts[-1])
    return reference[:cut], unquoted(reference[cut + 1 :].strip())


class Container:
    """A text file, which is one sheet named after the file, or a workbook."""

    def __init__(self, file: str) -> None:
        self.file = file
        raw = read_bytes(expanded(file), limits.DATA_BYTES)
        self._workbook, self._text, self.code_page = None, "", ""
        if raw.startswith(_WORKBOOK_STARTS):
            from stordsl.data.tables.workbook import Workbook

            self._workbook = Workbook(raw, file)
        else:
            self._text, self.code_page = decode(raw, file)
        self.is_workbook = self._workbook is not None
        self.sheets = self._workbook.sheets if self._workbook else [Path(file).stem]

    def grid(self, sheet: str, several_columns: bool = False) -> Grid:
        if self._workbook:
            return self._workbook.grid(sheet)
        return read_grid(self._text, self.file, several_columns)

    def filled(self) -> Iterator[tuple[str, Grid]]:
        """Each sheet that holds anything."""
        return ((sheet, grid) for sheet in self.sheets if (grid := self.grid(sheet)).rows)

    def find(self, name: str) -> str | None:
        return Spellings(self.sheets).find(unquoted(name)) if self._workbook else None

    def sheet(self, name: str) -> str:
        if found := self.find(name):
            return found
        remedy = suggest(name, self.sheets, f"the sheets are {listed(self.sheets)}")
        if not self._workbook:
            remedy = "to read one column, write NAME=FILE#COLUMN"
        raise error(
            Code.UNKNOWN_COLUMN, f"there is no sheet {quoted(name)}", remedy, Location(self.file)
        )
