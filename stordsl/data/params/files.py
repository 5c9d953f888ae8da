"""`--data` for tables: one column, a file, a workbook or a folder."""

from __future__ import annotations

import os
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from stordsl.data.collector import Collector
from stordsl.data.names import Target
from stordsl.data.params import headers, layouts
from stordsl.data.params.sheets import joined_by_time, named_table, turns
from stordsl.data.tables.containers import Container
from stordsl.data.tables.finding import find_table
from stordsl.data.tables.header import Expected
from stordsl.data.tables.reference import TABLE_SUFFIXES, Reference, matching_files, parse_reference
from stordsl.data.tables.table import Grid, Table
from stordsl.data.time.repeats import SEVERAL_SERIES
from stordsl.data.values.jsonfile import give_json, give_json_value
from stordsl.errors import Code, Location, Problem, StorError, error, limits
from stordsl.ir.expressions import TIME
from stordsl.ir.model import Index, Param
from stordsl.system.textfile import expanded, read_text, unreadable

_HEAD = 2**20  # bytes
_PROSE = re.compile(r"(?:read ?me|notice|licen[cs]e|copying|notes?|about|info|sources?)\b.*", re.I)


def give_named(into: Collector, name: str, text: str, at: Location) -> None:
    """`NAME=FILE#COLUMN`."""
    target, reference = into.names.target(name, at), parse_reference(text.strip(), name.strip())
    is_value = re.fullmatch(r"[-+\d.,]*|[\[{].*", text.strip(), re.DOTALL)
    if is_value and not os.path.lexists(reference.file):
        remedy = f"write {target.name}=FILE#COLUMN, or give a value with --set"
        raise error(Code.BAD_DATA_ARGUMENT, "this names no file", remedy, at)
    if (json := _whole_json(reference)) is not None and not _is_json_table(json, target):
        give_json_value(into, target, json, reference.file)
        return
    with suppress(OSError, ValueError):
        if not reference.picks and expanded(reference.file).stat().st_size > 32 * _HEAD:
            _refuse_several_series(into.fork(), target, reference)
    _give_column(into, target, Container(reference))


def _refuse_several_series(into: Collector, target: Target, reference: Reference) -> None:
    """The top of a large file shows that rows must be picked, long before all are read."""
    try:
        _give_column(into, target, Container(reference, _HEAD))
    except StorError as fault:
        if SEVERAL_SERIES in fault.problems[0].message:
            raise


def _give_column(into: Collector, target: Target, container: Container) -> None:
    table, wanted = named_table(container, target)
    if isinstance(target.declared, Index):
        layouts.give_members(into, target, table, wanted)
    else:
        keys = layouts.param_keys(into.names, target, table)
        layouts.give_part(into, target, layouts.param_part(target, table, keys, wanted))


def give_path(into: Collector, text: str) -> None:
    """A table, a workbook, one of its sheets, a pattern, or a folder."""
    reference = parse_reference(text)
    with into.each_name_once():
        if os.path.isdir(expanded(reference.file)):  # noqa: PTH112 - `Path` raises on odd names
            _give_folder(into, reference)
        else:
            _give_file(into, reference)


def _give_folder(into: Collector, reference: Reference) -> None:
    folder = reference.file
    try:
        paths = sorted(path for path in expanded(folder).iterdir() if not path.is_dir())
    except OSError as fault:
        raise unreadable(Path(folder), fault) from None
    names = [
        path.name
        for path in paths
        if path.suffix.lower() in TABLE_SUFFIXES and not path.name.startswith((".", "~$"))
        if path.suffix.lower() != ".txt" or not _is_prose(into, path.stem)
    ]
    if not names:
        remedy = "put .csv, .xlsx or .json files in it; its subfolders are not read"
        raise error(Code.NO_DATA, "the folder holds no table", remedy, Location(folder))
    problems: list[Problem] = []
    for name in names:
        try:
            _give_file(into, replace(reference, file=str(Path(folder, name)), column=""))
        except StorError as fault:
            problems += fault.problems
    if problems:
        raise StorError(*problems[:20])


def _give_file(into: Collector, reference: Reference) -> None:
    file = reference.file
    if (json := _whole_json(reference)) is not None and give_json(into, json, file):
        return
    container = Container(reference)
    pages = {sheet.code_page for sheet in container.sheets} - {""}
    # A wrong guess would misspell the members.
    into.notes += [
        f"{file} is not Unicode, and is read as code page {page}"
        + reference.advice("that is wrong", encoding="ENCODING")
        for page in pages
    ]
    if reference.column:
        sheets = container.named(reference.column)
    else:
        param = into.names.find(container.sheets[0].name) if container.sheets else None
        sheets = container.filled(isinstance(param, Param) and len(param.indices) > param.timed)
    for name, grid in list(sheets):
        if len(sheets) > 1 and _is_prose(into, name):
            into.notes.append(f"{grid.file} is taken for notes, and not read")
            sheets.remove((name, grid))
    # Unless it is named after a param, a sheet stands for its file.
    stem = (
        re.sub(r"[-_ \d]*[*?].*", "", Path(file).stem) if container.is_pattern else Path(file).stem
    )
    pieces = [grid for name, grid in sheets if not into.names.find(name)]
    if len(pieces) == len(sheets) and not reference.column:
        tables = [_table(into, grid, stem) for grid in pieces]
        if whole := joined_by_time(tables, container.is_pattern):
            _give_table(into, whole, stem)
            return
    for name, grid in sheets:
        _give_table(into, _table(into, grid, name), name)


def _table(into: Collector, grid: Grid, name: str) -> Table:
    """The table in a grid that may be named after a param."""

    def is_name(header: str) -> bool:
        return headers.is_name(into.names, header)

    def is_index(header: str) -> bool:
        return isinstance(into.names.find(header), Index)

    expected = Expected(is_name=is_name, required=True, is_index=is_index)
    if isinstance(param := into.names.find(name), Param):
        has_members = len(param.indices) > param.timed
        expected = replace(
            expected, hint=param.name, required=has_members, turns=turns(Target(param))
        )
    return find_table(grid, expected)


def _give_table(into: Collector, table: Table, name: str) -> None:
    if not isinstance(param := into.names.find(name), Param):
        layouts.give_table(into, table)
        return
    target = into.names.whole(param)
    named = [into.names.find(re.split(r"[\[(]", header)[0]) for header in table.header]
    params = [each for each in named if isinstance(each, Param)]
    keys = layouts.param_keys(into.names, target, table)
    # A member may share a param's name, so only keys or the file's own param rule out a wide table.
    if params and (keys or param in params or len(param.indices) == param.timed):
        layouts.give_table(into, table)
        return
    part = layouts.param_part(target, table, keys, converts="plain")
    layouts.offer_keys(into, table, keys, alone=False)
    layouts.give_part(into, target, part)


def _whole_json(reference: Reference) -> str | None:
    """The text of a JSON file of which no part is named."""
    is_whole = not (
        reference.whole or reference.options or matching_files(reference.file) != [reference.file]
    )
    if is_whole and reference.file.lower().endswith(".json"):
        return read_text(expanded(reference.file), limits.DATA_BYTES)
    return None


def _is_json_table(text: str, target: Target) -> bool:
    """Whether a series is given objects or pairs, which can only be records or columns."""
    return target.axes == (TIME,) and bool(re.match(r"\s*(?:\{|\[\s*[\[{])", text))


def _is_prose(into: Collector, name: str) -> bool:
    return bool(_PROSE.fullmatch(name)) and not into.names.find(name)
