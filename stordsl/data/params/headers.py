"""What the header of a column names: an index, a param with its unit, or a member."""

from __future__ import annotations

import re

from stordsl.data.names import Names, Target
from stordsl.data.tables.cells import Kind
from stordsl.data.tables.table import Table
from stordsl.data.tables.units import is_unit, units_in
from stordsl.errors import Code, StorError, error
from stordsl.ir.expressions import TIME
from stordsl.ir.model import Index

_ENTRY = re.compile(r"[^\[( ]+\[([^\]]*)\]")


def is_name(names: Names, header: str) -> bool:
    return bool(names.find(bare_name(names, header)))


def bare_name(names: Names, header: str) -> str:
    """`load`, of `load [kW]`, `load[north]` or `load_kW`."""
    name = re.split(r"[\[(]", header)[0]
    for unit in units_in(name)[-1:] if not names.find(name) else ():
        if unit.end() == len(name.rstrip()):
            return re.sub(r"(?:[ _]in)?[ _,]*$", "", name[: unit.start()])
    return name


def holds_remarks(names: Names, table: Table, place: int) -> bool:
    """Whether the column holds no numbers, and its header is no slip for a name."""
    header = table.header[place]
    is_slip = names.unknown(header, table.header_at(place)).problems[0].remedy.startswith("did you")
    return table.kind(place) != Kind.NUMBER and not is_slip and header not in names.model.symbols


def index_columns(names: Names, table: Table) -> dict[str, int]:
    keys: dict[str, int] = {}
    for place in table.places:
        if isinstance(index := names.find(table.header[place]), Index):
            if index.name in keys:
                raise given_twice(table, place, keys[index.name])
            keys[index.name] = place
    return keys


def header_target(names: Names, table: Table, place: int) -> Target:
    """What a header names: `power`, `power [MW]`, or `demand[north]`."""
    header, at = table.header[place], table.header_at(place)
    advice = "name the file after a param, or pick one column with NAME=FILE#COLUMN"
    if not header:
        raise error(
            Code.UNKNOWN_DATA_NAME, f"{table.title(place)} has no name", f"name it, or {advice}", at
        )
    if not is_name(names, header):
        raise names.unknown(header, at, advice)
    declared = names.resolve(bare_name(names, header), at)
    entry = _ENTRY.fullmatch(header)
    has_members = len(declared.indices) > declared.timed
    if (
        entry
        and not is_unit(entry[1])
        and entry[1] != str(declared.unit)
        and (entry[1] == TIME or has_members)
    ):
        return names.target(header, at)
    return names.whole(declared)


def given_twice(table: Table, place: int, earlier: int) -> StorError:
    message = f"{table.title(place)} repeats column {earlier + 1}"
    return error(Code.GIVEN_TWICE, message, "keep one of them", table.header_at(place))
