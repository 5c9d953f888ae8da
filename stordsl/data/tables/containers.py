"""Opening a file as sheets of cells. Its first bytes tell what it is."""

from __future__ import annotations

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import PurePath
from typing import IO

from stordsl.data.names import Spellings, quoted, unquoted
from stordsl.data.tables.delimited import read_grid
from stordsl.data.tables.records import json_grids, parquet_grid
from stordsl.data.tables.reference import TABLE_SUFFIXES, Reference, matching_files
from stordsl.data.tables.sieve import sieved
from stordsl.data.tables.table import Grid
from stordsl.data.tables.workbook import Workbook
from stordsl.errors import Code, Location, error, limits, listed, suggest
from stordsl.system.textfile import decode, expanded, read_bytes, too_large

_ZIP, _GZIP, _OLD_WORKBOOK = b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"
_WORKBOOK_PARTS = {"[Content_Types].xml", "content.xml"}
_JSON = re.compile(r'\s*(?:\{\s*"|\[\s*[\[{])')
_CHUNK = 2**22
_DEEPEST = 3  # archives within archives


@dataclass(frozen=True)
class Sheet:
    """A text file, a sheet of a workbook, a file in an archive, or a list in a JSON file."""

    name: str
    read: Callable[[bool], Grid]  # its argument: whether `1,5` alone on a line is two cells
    code_page: str = ""  # if it had to be guessed


class Container:
    """The sheets of a file, or of all files that fit a pattern."""

    def __init__(self, reference: Reference, head: int | None = None) -> None:
        """With `head`, a text file is read only that many bytes far."""
        self.reference, self._head = reference, head
        self._room = limits.DATA_BYTES  # for all that is unpacked
        files = matching_files(reference.file)
        self.is_pattern = files != [reference.file]
        self.sheets: list[Sheet] = []
        for file in files:
            self.sheets += self._open(read_bytes(expanded(file), limits.DATA_BYTES), file, 0)

    def grid(self, sheet: Sheet, several_columns: bool = False) -> Grid:
        return replace(sheet.read(several_columns), reference=self.reference)

    def filled(self, several_columns: bool = False) -> list[tuple[str, Grid]]:
        """Each sheet that holds anything, after its name."""
        grids = [(sheet.name, self.grid(sheet, several_columns)) for sheet in self.sheets]
        if not any(grid.rows for _, grid in grids):
            at = Location(self.reference.file)
            raise error(Code.NO_DATA, "there is no data here", "check the file", at)
        return [(name, grid) for name, grid in grids if grid.rows]

    def find(self, name: str) -> str | None:
        names = Spellings(sheet.name for sheet in self.sheets)
        return names.find(unquoted(name)) or names.find(_stem(name) if _has_suffix(name) else name)

    def named(self, name: str) -> list[tuple[str, Grid]]:
        if found := self.find(name):
            return [(found, self.grid(sheet)) for sheet in self.sheets if sheet.name == found]
        names = [sheet.name for sheet in self.sheets]
        remedy = suggest(name, names, f"the sheets are {listed(names)}")
        if names == [_stem(self.reference.file)]:
            remedy = "to read one column, write NAME=FILE#COLUMN"
        at = Location(self.reference.file)
        raise error(Code.UNKNOWN_COLUMN, f"there is no sheet {quoted(name)}", remedy, at)

    def _open(self, raw: bytes, file: str, depth: int) -> list[Sheet]:
        if raw.startswith((_ZIP, _GZIP)) and depth > _DEEPEST:
            message = "this holds archives within archives"
            raise error(Code.BAD_CONTAINER, message, "unpack it first", Location(file))
        if raw.startswith(_GZIP):
            with _reading(file):
                self._measure(gzip.GzipFile(fileobj=io.BytesIO(raw)), file)
                raw = gzip.GzipFile(fileobj=io.BytesIO(raw)).read()
            return self._open(raw, file, depth + 1)
        if raw.startswith(_ZIP):
            return self._archive(raw, file, depth)
        if raw.startswith(_OLD_WORKBOOK):
            return _workbook(raw, file)
        if raw.startswith(b"PAR1") and raw.endswith(b"PAR1"):
            return [Sheet(_stem(file), lambda _: parquet_grid(raw, file, self.reference.picks))]
        if raw.startswith(b"version https://git-lfs"):
            message = "this is a Git LFS pointer, not the data"
            raise error(Code.NO_DATA, message, "fetch the file with 'git lfs pull'", Location(file))
        return self._text(raw, file)

    def _text(self, raw: bytes, file: str) -> list[Sheet]:
        if self._head:
            raw = raw[: raw.rfind(b"\n", 0, self._head) + 1]
        raw, lines = sieved(raw, self.reference)
        try:
            text, code_page = decode(raw, file, self.reference.options.get("encoding", ""))
        except LookupError:
            raise self.reference.fault("encoding") from None
        if _JSON.match(text) or file.lower().endswith(".json"):
            grids = json_grids(text, file, self.reference.column)
            return [
                Sheet(name or _stem(file), partial(_same, grid), code_page)
                for name, grid in grids.items()
            ]
        return [
            Sheet(_stem(file), partial(read_grid, text, file, self.reference, lines), code_page)
        ]

    def _archive(self, raw: bytes, file: str, depth: int) -> list[Sheet]:
        with _reading(file), zipfile.ZipFile(io.BytesIO(raw)) as archive:
            parts = [part for part in archive.infolist() if not part.is_dir()]
            if sum(part.file_size for part in parts) > self._room:
                raise too_large("unpacked, the file is", limits.DATA_BYTES, Location(file))
            for part in parts:  # an archive may lie about its sizes
                self._measure(archive.open(part), file)
            if _WORKBOOK_PARTS & set(archive.namelist()):
                return _workbook(raw, file)
            parts = [p for p in parts if not PurePath(p.filename).name.startswith((".", "~$"))]
            parts = [part for part in parts if _has_suffix(part.filename)] or parts
            contents = {part.filename: archive.open(part).read(part.file_size) for part in parts}
        return [
            sheet
            for name in sorted(contents)
            for sheet in self._open(contents.pop(name), f"{file}#{name}", depth + 1)
        ]

    def _measure(self, stream: IO[bytes] | gzip.GzipFile, file: str) -> None:
        """Unpacks without keeping, so that a file over the limit takes no memory."""
        while chunk := stream.read(_CHUNK):
            self._room -= len(chunk)
            if self._room < 0:
                raise too_large("unpacked, the file is", limits.DATA_BYTES, Location(file))


def _workbook(raw: bytes, file: str) -> list[Sheet]:
    book = Workbook(raw, file)
    return [Sheet(name, partial(book.grid, name)) for name in book.sheets]


def _same(grid: Grid, _: bool) -> Grid:
    return grid


def _has_suffix(name: str) -> bool:
    return name.lower().endswith((*TABLE_SUFFIXES, ".zip", ".gz"))


def _stem(file: str) -> str:
    inner = re.split(r"\.zip#", file, flags=re.IGNORECASE)[-1]
    return PurePath(inner.removesuffix(".gz")).stem


@contextmanager
def _reading(file: str) -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError) as fault:
        message = "this archive or workbook is damaged, or has a password"
        remedy = "download or save it again, without a password"
        raise error(Code.BAD_CONTAINER, message, remedy, Location(file)) from fault
