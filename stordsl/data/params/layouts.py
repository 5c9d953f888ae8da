"""What the columns of a table stand for: params, one param's members, or one series."""

from __future__ import annotations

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
from stordsl.data.params.headers import (
    given_twice,
    header_target,
    holds_remarks,
    index_columns,
    is_name,
)
from stordsl.data.params.suspect_values import suspect_notes
from stordsl.data.params.units import conversion, without_unit
from stordsl.data.tables.cells import Kind, names_time
from stordsl.data.tables.numbers import is_number
from stordsl.data.tables.picking import named_column
from stordsl.data.tables.stamps import has_clock
from stordsl.data.tables.table import Table
from stordsl.data.time.columns import time_columns
from stordsl.errors import Code, Problem, StorError, error
from stordsl.ir.expressions import TIME


def give_table(into: Collector, table: Table) -> None:
    """Takes a table whose headers name indices and params."""
    keys = index_columns(into.names, table)
    named = {place for place in table.places if is_name(into.names, table.header[place])}
    time = time_columns(table, named)
    columns: dict[Target, Column] = {}
    problems: list[Problem] = []
    for place in table.places:
        if place in (*time.places, *keys.values()) or (
            place in table.picked and place not in named
        ):
            continue
        if place not in named and named and holds_remarks(into.names, table, place):
            table.notes.append(
                f"{table.file}: {table.title(place)} names no param, and is not read"
            )
        else:
            try:
                target = header_target(into.names, table, place)
                if target in columns:
                    raise given_twice(table, place, columns[target].place)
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
    own = index_columns(into.names, table).get(index.name)
    if wanted:
        place = named_column(table, wanted)
    else:
        place = only_column(table, (), index.name, numeric=False) if own is None else own
    Entries(table, {index.name: place}, time_columns(table, table.places), [])  # finds repeats
    into.list_members(index, first_places(table, place), table.header_at(place))
    into.notes += table.notes


def param_keys(names: Names, target: Target, table: Table) -> dict[str, int]:
    """The key columns of a table that gives one param."""
    keys = {
        axis: place for axis, place in index_columns(names, table).items() if axis in target.axes
    }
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
        notes += [
            f"{table.file}: {table.title(place)} is taken for the period, not for a member"
            for place in (time.counter, *time.dates[: len(time.dates) == 1])
            if place is not None and table.kind(place) != Kind.STAMP
            if not names_time(table.header[place])
        ]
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
            raise given_twice(table, place, columns[member].place)
        columns[member] = Column(place, target, {axis: member})
    return list(columns.values())
