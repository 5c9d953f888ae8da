"""Reading a table's columns as entries of params, by its keys and its periods."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise, zip_longest
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stordsl.data.collector import EVERY
from stordsl.data.names import Target, quoted
from stordsl.data.params.units import Conversion
from stordsl.data.series import Series
from stordsl.data.tables.cells import Kind, is_missing
from stordsl.data.tables.stamps import HOUR
from stordsl.data.tables.table import Table
from stordsl.data.time.axis import Axis, Rows
from stordsl.data.time.columns import TimeColumns
from stordsl.data.time.numbered import unused_notes
from stordsl.data.time.periods import read_axis
from stordsl.errors import Code, Location, error
from stordsl.ir.expressions import TIME

_Key = tuple[str, ...]


@dataclass(frozen=True)
class Column:
    place: int
    target: Target
    member: Mapping[str, str] = field(default_factory=dict)  # by index: what its header names
    conversion: Conversion = field(default_factory=Conversion)


@dataclass
class Part:
    """What a table gives one target."""

    value: Any  # a `Value`, with a `Series` for each series
    at: Location
    member_at: dict[str, Location]
    notes: Sequence[str] = ()


def key_cells(table: Table, place: int) -> list[str]:
    cells = table.cells(place)
    if "" in cells:
        raise table.bad_cell(cells.index(""), place, "member")
    return cells


def first_places(table: Table, place: int) -> dict[str, Location]:
    """Where a column first names each member."""
    rows: dict[str, int] = {}
    for row, member in enumerate(key_cells(table, place)):
        rows.setdefault(str(member), row)
    return {member: table.at(row, place) for member, row in rows.items()}


def column_numbers(table: Table, column: Column) -> NDArray[np.float64]:
    """The column's numbers in its param's unit, with NaN for the cells that hold none."""
    place, factor = column.place, column.conversion.factor
    if table.kind(place) == Kind.STAMP:
        message = f"{table.title(place)} holds dates or times, which are no values"
        raise error(Code.BAD_CELL, message, "name a column of numbers", table.header_at(place))
    numbers = table.numbers(place)
    if np.isnan(numbers).all() and len(numbers) > 1:
        found = f"is all {quoted(table.cells(place)[0])}" if table.cells(place)[0] else "is empty"
        found = found if len(set(table.cells(place))) == 1 else "holds no number"
        remedy = "name a column of numbers, or fill this one"
        raise error(Code.BAD_CELL, f"{table.title(place)} {found}", remedy, table.at(0, place))
    lines = table.lines
    if lines[-1] - lines[0] >= len(lines) and len(table.places) == 1 and not table.files:
        line = next(line + 1 for line, following in pairwise(lines) if following > line + 1)
        remedy = "write a number there, or delete the row if no value is missing"
        at = Location(table.file, line, place + 1)
        raise error(Code.BAD_CELL, f"{table.title(place)} is empty here", remedy, at)
    return numbers if factor == 1 else numbers * factor.numerator / factor.denominator


def _is_same(one: object, other: object) -> bool:
    if isinstance(one, Series) and isinstance(other, Series):
        return one is other or np.array_equal(one.values, other.values, one.values.dtype == float)
    return one == other


class Entries:
    """The rows of a table, grouped by its keys. The rows of a group are its periods."""

    def __init__(
        self, table: Table, keys: Mapping[str, int], time: TimeColumns, columns: Sequence[Column]
    ) -> None:
        self._table, self._keys, self._columns = table, keys, columns
        numeric = [column for column in columns if not column.target.takes_members]
        self._numbers = {column.place: column_numbers(table, column) for column in numeric}
        self._groups = self._group(bool(time))
        varying = {column.target for column in columns if self._is_a_series(column, bool(time))}
        self._columns = columns = [
            replace(column, target=column.target.over_time())
            if column.target in varying
            else column
            for column in columns
        ]
        timed = [TIME in column.target.axes for column in columns]
        # One row of settings, such as `dt` beside a capacity, is not a horizon of one period.
        self._has_series = bool(time) or not (keys or (len(table.rows) == 1 and not all(timed)))
        series = [column.place for column, is_timed in zip(columns, timed, strict=True) if is_timed]
        self._axis = self._read_axis(time, series) if time and series else None
        if series and self._has_series and not time and "time" not in table.reference.options:
            table.notes.extend(unused_notes(table, {*time.places, *(c.place for c in columns)}))
        self._check_numbers(series if self._has_series else ())

    def parts(self) -> dict[Target, Part]:
        parts: dict[Target, Part] = {}
        keyed_at = {axis: first_places(self._table, place) for axis, place in self._keys.items()}
        trees: dict[Target, dict[str, Any]] = {}
        for column in self._columns:
            target, at = column.target, self._table.header_at(column.place)
            if target not in parts:
                parts[target] = Part(0.0, at, {})
                for axis in target.axes:
                    parts[target].member_at.update(keyed_at.get(axis, {}))
            member_at = parts[target].member_at
            member_at.update(dict.fromkeys(column.member.values(), at))
            if target.takes_members:
                member_at.update(first_places(self._table, column.place))
            self._fill(trees.setdefault(target, {}), column)
        for target, part in parts.items():
            part.value = trees[target][""]
        return parts

    def _is_a_series(self, column: Column, has_time: bool) -> bool:
        """Whether a param without `t` takes the column as a series, as its values differ."""
        if not column.target.may_vary or (column.target.axes and not has_time):
            return False
        numbers = self._numbers[column.place]
        return any((numbers[rows[1:]] != numbers[rows[0]]).any() for rows in self._groups.values())

    def _group(self, has_time: bool) -> dict[_Key, Rows]:
        table = self._table
        if not self._keys:
            return {(): np.arange(len(table.rows))}
        groups: dict[_Key, list[int]] = {}
        cells = (key_cells(table, place) for place in self._keys.values())
        for row, key in enumerate(zip(*cells, strict=True)):
            rows = groups.setdefault(tuple(map(str, key)), [])
            if rows and not has_time:
                message = f"{quoted(', '.join(key))} also has line {table.lines[rows[0]]}"
                remedy = "keep one row for each member; a series needs a column 't'"
                raise error(
                    Code.GIVEN_TWICE, message, remedy, table.at(row, min(self._keys.values()))
                )
            rows.append(row)
        return {key: np.array(rows) for key, rows in groups.items()}

    def _read_axis(self, time: TimeColumns, series: Sequence[int]) -> Axis | None:
        """The first group's periods, which all others must share. Puts each group in order."""
        table, axis = self._table, None
        empty = np.ones(len(table.rows), dtype=bool)
        for place in series:
            if place in self._numbers:
                empty &= np.isnan(self._numbers[place])
        for row in np.flatnonzero(empty).tolist():
            empty[row] = all(is_missing(table.cells(place)[row]) for place in series)
        used = [*self._keys.values(), *(column.place for column in self._columns)]
        known: dict[object, Axis | None] = {}  # most groups have the same cells
        for key, rows in self._groups.items():
            own = table.take(rows.tolist()) if len(self._groups) > 1 else table
            cells = (*(tuple(own.cells(place)) for place in time.used), empty[rows].tobytes())
            if cells not in known:
                known[cells] = read_axis(own, time, used, empty[rows])
            if (found := known[cells]) is not None:
                axis = axis or found
                self._groups[key] = rows[found.rows]
                self._check_same_periods(axis, found, self._groups[key], time.used[0])
        return axis

    def _check_same_periods(self, first: Axis, own: Axis, rows: Rows, place: int) -> None:
        pairs = zip_longest(own.labels, first.labels) if own is not first else ()
        for period, (label, model) in enumerate(pairs):
            if label != model:
                line = first.at(min(period, len(first) - 1)).line
                message = f"this member's periods differ from those of line {line}"
                at = self._table.at(int(rows[min(period, len(own) - 1)]), place)
                remedy = "give each member a row for every period"
                raise error(Code.BROKEN_TIME_AXIS, message, remedy, at)

    def _check_numbers(self, series: Sequence[int]) -> None:
        """The cells of `series` are left until it is known which periods count."""
        used = np.zeros(len(self._table.rows), dtype=bool)
        for rows in self._groups.values():
            used[rows] = True
        gaps = {p: np.isnan(each) & used for p, each in self._numbers.items() if p not in series}
        if bad := [(int(np.argmax(gap)), place) for place, gap in gaps.items() if gap.any()]:
            raise self._table.bad_cell(*min(bad))

    def _fill(self, tree: dict[str, Any], column: Column) -> None:
        axes = [axis for axis in column.target.axes if axis != TIME]
        for key, rows in self._groups.items():
            members = {**dict(zip(self._keys, key, strict=True)), **column.member}
            *path, last = ["", *(members.get(axis, EVERY) for axis in axes)]
            branch = tree
            for member in path:
                branch = branch.setdefault(member, {})
            value = self._value(column, rows)
            if not _is_same(branch.setdefault(last, value), value):
                raise self._varies(column, int(rows[0]))

    def _value(self, column: Column, rows: Rows) -> Any:
        if column.target.takes_members:
            cells = self._table.cells(column.place)
            values = np.array([str(cells[row]) for row in rows.tolist()], object)
        else:
            values = self._numbers[column.place][rows]
        if TIME in column.target.axes and self._has_series:
            return self._series(column, rows, values)
        if column.conversion.per_hour:
            raise self._needs_lengths(column)
        first = values.tolist()[0]
        if len(others := np.flatnonzero(values != first)):
            raise self._varies(column, int(rows[others[0]]))
        return first

    def _series(self, column: Column, rows: Rows, values: NDArray[Any]) -> Series:
        table, place, conversion = self._table, column.place, column.conversion
        if conversion.per_hour:
            if self._axis is None or self._axis.lengths is None:
                raise self._needs_lengths(column)
            values = values * HOUR / self._axis.lengths
        title = table.header[place] or str(place + 1) * (len(table.places) > 1)
        unit = str(column.target.declared.unit) if conversion.changes else conversion.unit
        return Series(
            values,
            self._axis,
            lambda period: table.bad_cell(int(rows[period]), place),
            table.file if table.reference.file else "",
            str(title),
            unit,
            conversion.is_amount,
        )

    def _needs_lengths(self, column: Column) -> Exception:
        message = f"{column.conversion.unit} becomes a power only where the periods have lengths"
        remedy = "give the table a time column"
        return error(Code.COLUMN_UNIT, message, remedy, self._table.header_at(column.place))

    def _varies(self, column: Column, row: int) -> Exception:
        name, axes = column.target.name, column.target.axes
        absent = [a for a in axes if a != TIME and a not in self._keys and a not in column.member]
        message = f"'{name}' takes one value{f' for each {axes[0]}' if axes else ''}, but this row "
        remedy = "give it in a table of its own, or with --set"
        if absent:
            remedy = f"add a column '{absent[0]}' that names each row's member"
        return error(
            Code.CONFLICTING_ROWS,
            f"{message}gives another",
            remedy,
            self._table.at(row, column.place),
        )
