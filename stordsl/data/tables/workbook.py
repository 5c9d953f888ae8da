"""From the sheets of a workbook to grids of cells."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from html import unescape

from stordsl.data.tables.cells import cell_text
from stordsl.data.tables.table import Grid, check_size
from stordsl.errors import Code, Location, StorError, error

_MOST_CELLS = 30_000_000  # calamine holds the whole rectangle around the filled cells
_FILLED = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]+)(\d+)"[^>]*+(?<!/)>')
_FAR = re.compile(rb' r="(?:[A-Z]{2}|[A-Z]\d{7})')
# calamine gives an error, and a formula without a saved result, as an empty cell.
_ERROR = re.compile(rb'(<c [^>]*?t="e"[^>]*+>)(?:<f[^<]*+(?:</f>)?)?<v>([^<]*)')
_NO_RESULT = re.compile(
    rb'(<c (?![^>]*t="str")[^>]*+>)<f[^>]*+>([^<]*+)(?:</f>)?(?:<v ?/>|<v></v>)?</c>'
)


class Workbook:
    def __init__(self, raw: bytes, file: str) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum

        self._raw, self._file = raw, file
        with self._reading():
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
            facts = self._book.sheets_metadata
        self.sheets = [sheet.name for sheet in facts if sheet.typ == SheetTypeEnum.WorkSheet]

    def grid(self, sheet: str, _several_columns: bool = False) -> Grid:
        file = f"{self._file}#{sheet}"
        with self._reading():
            unseen = _unseen_cells(xml := self._xml(sheet), file)
            if xml.count(b"</row>") < xml.count(b"<row ") - len(re.findall(rb"<row [^>]*/>", xml)):
                raise ValueError("a row does not end")  # calamine would pass over it
            values = self._book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        rows = {line: row for line, cells in enumerate(values, 1) if (row := _texts(cells))}
        if not xml and values and len(values) not in rows:
            unseen[len(values), len(values[-1]) - 1] = "#N/A"  # only an error ends a sheet so
        for (line, place), text in unseen.items():
            row = rows.setdefault(line, [])
            row += [""] * (place + 1 - len(row))
            row[place] = text
        lines = sorted(rows)
        check_size(file, max(lines, default=0), max(map(len, rows.values()), default=0))
        return Grid(file, [rows[line] for line in lines], lines, None)

    def _xml(self, sheet: str) -> bytes:
        """The sheet's source, in an .xlsx workbook."""
        from xml.etree.ElementTree import fromstring

        if not self._raw.startswith(b"PK"):
            return b""
        with zipfile.ZipFile(io.BytesIO(self._raw)) as archive:
            if "xl/workbook.xml" not in archive.namelist():
                return b""
            sheets = fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
            own = next(each for each in sheets if each.get("name") == sheet)
            link = next(value for key, value in own.items() if key.endswith("}id"))
            links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
            path = next(each.attrib["Target"] for each in links if each.get("Id") == link)
            return archive.read(path[1:] if path.startswith("/") else f"xl/{path}")

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (StorError, KeyboardInterrupt):
            raise
        except BaseException as fault:  # a panic in calamine is no `Exception`
            message = "this is no workbook, or it is damaged"
            remedy = "save it as .xlsx or .csv, without a password"
            raise error(Code.BAD_CONTAINER, message, remedy, Location(self._file)) from fault


def _unseen_cells(xml: bytes, file: str) -> dict[tuple[int, int], str]:
    """By line and place. Refuses a sheet whose rectangle is too large to hold."""
    if re.search(rb'<row r="\d{8}', xml):
        raise _far_cells(file)
    if _FAR.search(xml) and (filled := _FILLED.findall(xml)):
        columns, lines = map(set, zip(*filled, strict=True))
        if max(map(_place, columns)) * max(map(int, lines)) > _MOST_CELLS:
            raise _far_cells(file)
    cells = _ERROR.findall(xml) if b't="e"' in xml else []
    if b"><f" in xml:
        cells += [(tag, b"=" + formula) for tag, formula in _NO_RESULT.findall(xml)]
    return {
        (int(at[2]), _place(at[1]) - 1): unescape(text.decode(errors="replace"))
        for tag, text in cells
        if (at := _FILLED.match(tag))
    }


def _far_cells(file: str) -> StorError:
    remedy = "delete the rows and columns around the table, or copy it to a new one"
    message = "the sheet has cells far from its data"
    return error(Code.TABLE_TOO_LARGE, message, remedy, Location(file))


def _place(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters[:9])))


def _texts(values: Sequence[object]) -> list[str]:
    row = [cell_text(datetime(v.year, v.month, v.day) if type(v) is date else v) for v in values]
    while row and not row[-1]:
        row.pop()
    return row
