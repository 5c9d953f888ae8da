"""What the columns of a table stand for: params, one param's members, or one series."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from stordsl.data.collector import Collector
from stordsl.data.members import Rank
from stordsl.data.names import Names, Target, folded
from stordsl.data.params.choice import named_column, only_column
from stordsl.data.params.entries import (
    Column,
    Entries,
    Part,
    column_numbers,
    first_places,
    key_cells,
)
from stordsl.data.params.suspect_values import first_value_notes
from stordsl.data.params.units import check_unit, is_unit_of, unit_fault, without_unit
from stordsl.data.tables.cells import Kind, names_time
from stordsl.data.tables.numbers import is_number
from stordsl.data.tables.stamps import has_clock
from stordsl.data.tables.table import Table
from stordsl.data.time.columns import time_columns
from stordsl.errors import Code, Problem, StorError, error
from stordsl.ir.expressions import TIME
from stordsl.ir.model import Index

_WITH_UNIT = re.compile(r"([^\[(]+)(?:\[([^\]]*)\]|\(([^)]*)\))")


def give_table(into: Collector, table: Table) -> None:
    """Takes a table whose headers name indices and params."""
    keys = _keys(into.names, table)
    named = {place for place in table.places if is_name(into.names, table.header[place])}
    time = time_columns(table, named)
    columns: dict[Target, Column] = {}
    problems: list[Problem] = []
    for place in table.places:
        if place not in time.places and place not in keys.values():
            try:
                target = _target(into.names, table, place)
                if target in columns:
                    raise _twice(table, place, columns[target].place)
                columns[target] = Column(place, target)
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
        if TIME in target.axes:
            into.notes += first_value_notes(table, column.place)


def give_part(into: Collector, target: Target, part: Part) -> None:
    into.give(target, part.value, part.at, part.member_at)
    into.label(target.name, part.periods)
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
    target: Target, table: Table, keys: dict[str, int], wanted: str = "", strict: bool = False
) -> Part:
    """One param, from the `wanted` column, the only one, or one for each member.

    A header in another unit gives a note, or if `strict` an error.
    """
    free = [axis for axis in target.axes if axis != TIME and axis not in keys]
    chosen = [named_column(table, wanted)] if wanted else []
    keys = {axis: place for axis, place in keys.items() if place not in chosen}
    own = [p for p in table.places if folded(table.header[p]) == folded(target.name)]
    time = time_columns(table, [*keys.values(), *chosen, *own], has_values=bool(chosen or own))
    others = {*time.places, *keys.values()}
    rest = [place for place in table.places if place not in others]
    if target.may_vary and free and not keys and len(table.rows) > 1:
        # A column of a fleet's table goes by member, unless its rows are plainly periods.
        is_wide = not (chosen or own) and sum(map(table.holds_numbers, rest)) > 1
        if is_wide or (time.stamp and any(map(has_clock, table.sample(time.stamp[-1])))):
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
    if free and not keys and TIME not in target.axes and not columns[0].member:
        part = _in_row_order(target, table, columns[0].place)
    else:
        [part] = Entries(table, keys, time, columns).parts().values()
    units = [note for c in columns for note in check_unit(target.declared, table, c.place, strict)]
    if TIME in target.axes and not target.takes_members:
        notes += first_value_notes(table, columns[0].place)
    part.notes = [*notes, *units[:3]]
    return part


def is_name(names: Names, header: str) -> bool:
    return bool(names.find(re.split(r"[\[(]", header)[0]))


def _in_row_order(target: Target, table: Table, place: int) -> Part:
    at = table.header_at(place)
    if target.takes_members:
        return Part(list(map(str, key_cells(table, place))), at, first_places(table, place))
    numbers = column_numbers(table, place)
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
    if not (parts := _WITH_UNIT.fullmatch(header)):
        return names.target(header, at)
    declared, unit = names.resolve(parts[1], at), parts[2] or parts[3] or ""
    if is_unit_of(declared, unit):
        return names.whole(declared)
    has_members = len(declared.indices) > declared.timed
    if parts[2] and (unit == TIME or (has_members and not parts[1].endswith(" "))):
        return names.target(header, at)
    if declared.unit is None:
        return names.whole(declared)
    raise unit_fault(declared, table, place, unit)


def _twice(table: Table, place: int, earlier: int) -> StorError:
    message = f"{table.title(place)} repeats column {earlier + 1}"
    return error(Code.GIVEN_TWICE, message, "keep one of them", table.header_at(place))
