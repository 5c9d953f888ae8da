"""What the columns of a table stand for: params, one param's members, or one series."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from stordsl.data.collector import Collector
from stordsl.data.members import Rank
from stordsl.data.names import Names, Target, folded
from stordsl.data.params.choice import only_column
from stordsl.data.params.entries import (
    Column,
    Entries,
    Part,
    column_numbers,
    first_places,
    key_cells,
)
from stordsl.data.params.suspect_values import suspect_notes
from stordsl.data.params.units import conversion, without_unit
from stordsl.data.tables.cells import Kind, names_time
from stordsl.data.tables.numbers import is_number
from stordsl.data.tables.picking import named_column
from stordsl.data.tables.stamps import has_clock
from stordsl.data.tables.table import Table
from stordsl.data.tables.units import is_unit, units_in
from stordsl.data.time.columns import time_columns
from stordsl.errors import Code, Problem, StorError, error
from stordsl.ir.expressions import TIME
from stordsl.ir.model import Index

_ENTRY = re.compile(r"[^\[( ]+\[([^\]]*)\]")


def give_table(into: Collector, table: Table) -> None:
    """Takes a table whose headers name indices and params."""
    keys = _keys(into.names, table)
    named = {place for place in table.places if is_name(into.names, table.header[place])}
    time = time_columns(table, named)
    columns: dict[Target, Column] = {}
    problems: list[Problem] = []
    for place in table.places:
        if place in (*time.places, *keys.values()) or (
            place in table.picked and place not in named
        ):
            continue
        if place not in named and named and _holds_remarks(into.names, table, place):
            table.notes.append(
                f"{table.file}: {table.title(place)} names no param, and is not read"
            )
        else:
            try:
                target = _target(into.names, table, place)
                if target in columns:
                    raise _twice(table, place, columns[target].place)
                columns[target] = _column(table, place, target, "any")
            except StorError as fault:
                problems += fault.problems
    if problems:
        raise StorError(*problems[:5])
    if not keys and not columns:
        remedy = "head each column with the name of a param"
        raise error(Code.UNKNOWN_DATA_NAME, "no column names a param", remedy, table.header_at(0))
    parts = Entries(table, keys, time, list(columns.values())).parts()
    offer_keys(into, table, keys, alone=not time)
    for column, (target, part) in zip(columns.values(), parts.items(), strict=True):
        give_part(into, target, part)
        if TIME in target.axes and not target.takes_members:
            into.notes += suspect_notes(table, column.place)
    into.notes += table.notes


def give_part(into: Collector, target: Target, part: Part) -> None:
    into.give(target, part.value, part.at, part.member_at)
    into.notes += part.notes


def offer_keys(into: Collector, table: Table, keys: dict[str, int], alone: bool) -> None:
    rank = Rank.OWN_TABLE if alone and len(keys) == 1 else Rank.LONG_TABLE
    for index, place in keys.items():
        into.offer(index, rank, first_places(table, place), table.header_at(place))


def give_members(into: Collector, index: Target, table: Table, wanted: str) -> None:
    own = _keys(into.names, table).get(index.name)
    if wanted:
        place = named_column(table, wanted)
    else:
        place = only_column(table, (), index.name, numeric=False) if own is None else own
    Entries(table, {index.name: place}, time_columns(table, table.places), [])  # finds repeats
    into.list_members(index, first_places(table, place), table.header_at(place))
    into.notes += table.notes


def param_keys(names: Names, target: Target, table: Table) -> dict[str, int]:
    """The key columns of a table that gives one param."""
    keys = {axis: place for axis, place in _keys(names, table).items() if axis in target.axes}
    free = [axis for axis in target.axes if axis != TIME]
    has_values = any(folded(name) in ("value", folded(target.name)) for name in table.header)
    if len(free) == 1 and TIME in target.axes and not has_values:
        # In a wide table, a member may share its index's name.
        return {axis: place for axis, place in keys.items() if table.kind(place) != Kind.NUMBER}
    return keys


def param_part(
    target: Target, table: Table, keys: dict[str, int], wanted: str = "", converts: str = ""
) -> Part:
    """One param, from the `wanted` column, the only one, or one for each member.

    `converts` is as `conversion` takes it.
    """
    free = [axis for axis in target.axes if axis != TIME and axis not in keys]
    chosen = (
        [table.across[0] + 1] if table.across else [named_column(table, wanted)] if wanted else []
    )
    keys = {axis: place for axis, place in keys.items() if place not in chosen}
    own = [p for p in table.places if folded(table.header[p]) == folded(target.name)]
    time = time_columns(table, [*keys.values(), *chosen, *own], has_values=bool(chosen or own))
    others = {*time.places, *keys.values(), *table.picked}
    rest = [place for place in table.places if place not in others]
    if target.may_vary and free and not keys and len(table.rows) > 1:
        # A column of a fleet's table goes by member, unless its rows are plainly periods.
        is_wide = not (chosen or own) and sum(map(table.holds_numbers, rest)) > 1
        if is_wide or any(has_clock(cell) for place in time.used for cell in table.sample(place)):
            target = target.over_time()
    has_rows = TIME in target.axes or keys or (len(table.rows) == 1 and len(rest) > 1)
    is_wide = len(free) == 1 and has_rows and any(table.header) and not (chosen or own)
    notes: list[str] = []
    if is_wide and [folded(table.header[place]) for place in rest] not in ([], ["value"]):
        columns = _member_columns(target, table, rest, free[0])
        if time.counter is not None and not names_time(table.header[time.counter]):
            title = table.title(time.counter)
            notes.append(f"{table.file}: {title} is taken for the period, not for a member")
    else:
        place = (chosen or [only_column(table, others, target.name, not target.takes_members)])[0]
        columns = [Column(place, target)]
    said = len(table.notes)
    columns = [_column(table, c.place, target, converts, c.member) for c in columns]
    del table.notes[said + 3 :]
    if free and not keys and TIME not in target.axes and not columns[0].member:
        part = _in_row_order(table, columns[0])
    else:
        [part] = Entries(table, keys, time, columns).parts().values()
    if TIME in target.axes and not target.takes_members:
        notes += [note for column in columns for note in suspect_notes(table, column.place)][:3]
    part.notes = [*table.notes, *notes]
    return part


def is_name(names: Names, header: str) -> bool:
    return bool(names.find(bare_name(names, header)))


def bare_name(names: Names, header: str) -> str:
    """`load`, of `load [kW]`, `load[north]` or `load_kW`."""
    name = re.split(r"[\[(]", header)[0]
    for unit in units_in(name)[-1:] if not names.find(name) else ():
        if unit.end() == len(name.rstrip()):
            return re.sub(r"(?:[ _]in)?[ _,]*$", "", name[: unit.start()])
    return name


def _column(
    table: Table, place: int, target: Target, converts: str, member: Mapping[str, str] | None = None
) -> Column:
    column = Column(place, target, member or {})
    if target.takes_members:
        return column
    declared = target.declared
    is_entry = bool(target.members) or table.header[place].endswith(f"[{TIME}]")
    converts = "plain" if is_entry and converts == "any" else converts
    return replace(column, conversion=conversion(declared, table, place, converts))


def _holds_remarks(names: Names, table: Table, place: int) -> bool:
    """Whether the column holds no numbers, and its header is no slip for a name."""
    header = table.header[place]
    is_slip = names.unknown(header, table.header_at(place)).problems[0].remedy.startswith("did you")
    return not table.holds_numbers(place) and not is_slip and header not in names.model.symbols


def _in_row_order(table: Table, column: Column) -> Part:
    target, place = column.target, column.place
    at = table.header_at(place)
    if target.takes_members:
        return Part(list(map(str, key_cells(table, place))), at, first_places(table, place))
    numbers = column_numbers(table, column)
    if np.isnan(numbers).any():
        raise table.bad_cell(int(np.argmax(np.isnan(numbers))), place)
    return Part(numbers, at, {})


def _member_columns(target: Target, table: Table, places: Sequence[int], axis: str) -> list[Column]:
    headers = [table.header[place] for place in places]
    if all(map(is_number, headers)) and not all(map(str.isdigit, headers)):
        message = f"the first row holds values, where it should name members of '{axis}'"
        raise error(
            Code.UNKNOWN_DATA_NAME, message, "add a header above it", table.header_at(places[0])
        )
    columns: dict[str, Column] = {}
    for place in places:
        member = without_unit(target.declared, table, place)
        if not member:
            remedy = f"head it with a member of '{axis}', or delete it"
            raise error(
                Code.UNKNOWN_DATA_NAME,
                f"{table.title(place)} has no name",
                remedy,
                table.header_at(place),
            )
        if member in columns:
            raise _twice(table, place, columns[member].place)
        columns[member] = Column(place, target, {axis: member})
    return list(columns.values())


def _keys(names: Names, table: Table) -> dict[str, int]:
    keys: dict[str, int] = {}
    for place in table.places:
        if isinstance(index := names.find(table.header[place]), Index):
            if index.name in keys:
                raise _twice(table, place, keys[index.name])
            keys[index.name] = place
    return keys


def _target(names: Names, table: Table, place: int) -> Target:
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


def _twice(table: Table, place: int, earlier: int) -> StorError:
    message = f"{table.title(place)} repeats column {earlier + 1}"
    return error(Code.GIVEN_TWICE, message, "keep one of them", table.header_at(place))
