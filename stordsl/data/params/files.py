"""`--data` for tables: one column, a file, a workbook or a folder."""

from __future__ import annotations

import os
import re
from contextlib import suppress
from pathlib import Path

from stordsl.data.collector import Collector
from stordsl.data.names import Target
from stordsl.data.params import layouts
from stordsl.data.params.choice import matching_columns
from stordsl.data.tables.containers import Container, split_reference
from stordsl.data.tables.header import Expected, find_table
from stordsl.data.tables.numbers import is_number
from stordsl.data.tables.table import Grid, Table
from stordsl.data.values.jsonfile import give_json, give_json_value
from stordsl.errors import Code, Location, Problem, StorError, error, limits, listed
from stordsl.ir.expressions import TIME
from stordsl.ir.model import Index, Param
from stordsl.system.textfile import expanded, read_text, unreadable

# Some of these cannot be read, but must be refused rather than passed over.
_TABLES = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".json")
_PROSE = re.compile(r"(?:read ?me|notice|licen[cs]e|copying|notes?|about|info|sources?)\b.*", re.I)


def give_named(into: Collector, target: Target, reference: str, at: Location) -> None:
    """`NAME=FILE#COLUMN`."""
    file, wanted = split_reference(reference.strip())
    is_value = re.fullmatch(r"[-+\d.,]*|[\[{].*", reference.strip(), re.DOTALL)
    if is_value and not os.path.lexists(file):
        remedy = f"write {target.name}=FILE#COLUMN, or give a value with --set"
        raise error(Code.BAD_DATA_ARGUMENT, "this names no file", remedy, at)
    if file.lower().endswith(".json") and not wanted:
        give_json_value(into, target, read_text(expanded(file), limits.DATA_BYTES), file)
        return
    table, wanted = _named_table(Container(file), target, wanted)
    if isinstance(target.declared, Index):
        layouts.give_members(into, target, table, wanted)
    else:
        keys = layouts.param_keys(into.names, target, table)
        layouts.give_part(into, target, layouts.param_part(target, table, keys, wanted))


def give_path(into: Collector, reference: str) -> None:
    """A table, a workbook, one of its sheets, or a folder."""
    file, sheet = split_reference(reference)
    with into.each_name_once():
        if os.path.isdir(expanded(file)):  # noqa: PTH112 - `Path` raises on odd names
            _give_folder(into, file)
        else:
            _give_file(into, file, sheet)


def _give_folder(into: Collector, folder: str) -> None:
    try:
        paths = sorted(path for path in expanded(folder).iterdir() if not path.is_dir())
    except OSError as fault:
        raise unreadable(Path(folder), fault) from None
    names = [
        path.name
        for path in paths
        if path.suffix.lower() in _TABLES and not path.name.startswith((".", "~$"))
        if path.suffix.lower() != ".txt" or not _is_prose(into, path.stem)
    ]
    if not names:
        remedy = "put .csv, .xlsx or .json files in it; its subfolders are not read"
        raise error(Code.NO_DATA, "the folder holds no table", remedy, Location(folder))
    problems: list[Problem] = []
    for name in names:
        try:
            _give_file(into, str(Path(folder, name)), "")
        except StorError as fault:
            problems += fault.problems
    if problems:
        raise StorError(*problems[:20])


def _give_file(into: Collector, file: str, only_sheet: str) -> None:
    if file.lower().endswith(".json") and not only_sheet:
        give_json(into, read_text(expanded(file), limits.DATA_BYTES), file)
        return
    source = Container(file)
    if source.code_page:  # a wrong guess would misspell the members
        into.notes.append(f"{file} is not Unicode, and is read as code page {source.code_page}")
    if only_sheet or not source.is_workbook:
        name = source.sheet(only_sheet) if only_sheet else source.sheets[0]
        param = into.names.find(name)
        is_wide = isinstance(param, Param) and len(param.indices) > param.timed
        _give_grid(into, source.grid(name, is_wide), name)
        return
    sheets = dict(source.filled())
    for name in [name for name in sheets if len(sheets) > 1 and _is_prose(into, name)]:
        into.notes.append(f"{sheets.pop(name).file} is taken for notes, and not read")
    if not sheets:
        raise error(Code.NO_DATA, "there is no data here", "check the file", Location(file))
    for name, grid in sheets.items():
        is_unnamed = len(sheets) == 1 and not into.names.find(name)
        _give_grid(into, grid, Path(file).stem if is_unnamed else name)


def _give_grid(into: Collector, grid: Grid, name: str) -> None:
    """Takes a grid that may be named after a param."""
    param = into.names.find(name)

    def is_name(header: str) -> bool:
        return layouts.is_name(into.names, header)

    if not isinstance(param, Param):
        layouts.give_table(into, find_table(grid, Expected(is_name=is_name, required=True)))
        return
    target = into.names.whole(param)
    has_members = len(param.indices) > param.timed
    table = find_table(grid, Expected(hint=param.name, is_name=is_name, required=has_members))
    named = [into.names.find(re.split(r"[\[(]", header)[0]) for header in table.header]
    params = [each for each in named if isinstance(each, Param)]
    keys = layouts.param_keys(into.names, target, table)
    # A member may share a param's name, so only keys or the file's own param rule out a wide table.
    if params and (keys or param in params or not has_members):
        layouts.give_table(into, table)
        return
    part = layouts.param_part(target, table, keys, strict=True)
    layouts.offer_keys(into, table, keys, alone=False)
    layouts.give_part(into, target, part)


def _named_table(source: Container, target: Target, wanted: str) -> tuple[Table, str]:
    """The table that `FILE#wanted` points into, and what is left to name its column."""
    is_wide = len(target.axes) > 1 and TIME in target.axes

    def table_of(grid: Grid, column: str) -> Table:
        hint = target.name.rpartition(".")[2]
        required = isinstance(target.declared, Index) and not column.isdigit()
        return find_table(
            grid, Expected(column, hint, required=required or (is_wide and not column))
        )

    if not source.is_workbook:
        several = (wanted.isdigit() and wanted != "1") or (is_wide and not wanted)
        return table_of(source.grid("", several), wanted), wanted
    sheet, mark, column = wanted.partition("!")
    if mark and (source.find(sheet) or len(source.sheets) > 1):
        return table_of(source.grid(source.sheet(sheet)), column.strip()), column.strip()
    grids = dict(source.filled()) or {"": Grid(source.file, [], [], None)}
    if not target.takes_members:  # a sheet of words alone is notes
        grids = {name: grid for name, grid in grids.items() if _has_numbers(grid)} or grids
    found: dict[str, Table] = {}
    for name, grid in grids.items() if wanted else ():
        with suppress(StorError):
            if matching_columns(table := table_of(grid, wanted), wanted):
                found[name] = table
    named = source.find(wanted or target.name)
    if len(found) == 1 and named in (None, *found) and (len(grids) == 1 or not wanted.isdigit()):
        return found.popitem()[1], wanted
    if named in grids and not (found and named not in found):
        column = wanted if named in found else ""
        return table_of(grids[named], column), column
    if len(grids) == 1:
        return table_of(grids.popitem()[1], wanted), wanted
    message = f"the workbook has the sheets {listed(grids)}"
    raise error(
        Code.UNKNOWN_COLUMN, message, "name one, as in FILE#SHEET!COLUMN", Location(source.file)
    )


def _has_numbers(grid: Grid) -> bool:
    return any(is_number(cell) for row in grid.rows for cell in row)


def _is_prose(into: Collector, name: str) -> bool:
    return bool(_PROSE.fullmatch(name)) and not into.names.find(name)
