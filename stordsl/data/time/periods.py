"""What the time columns of a table say of its rows."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from stordsl.data.names import folded, quoted
from stordsl.data.tables.cells import Kind, carried_on, names_time
from stordsl.data.tables.stamps import (
    DAY,
    HOUR,
    Stamps,
    clock_seconds,
    from_digits,
    has_clock,
    has_date,
    read_stamps,
)
from stordsl.data.tables.table import Table
from stordsl.data.time.axis import Axis, Seconds, span
from stordsl.data.time.columns import TimeColumns, date_cells, holds_hours, marks_ends
from stordsl.data.time.days import day_size, day_times, places_in_order
from stordsl.data.time.numbered import numbers_written, read_counts, undated_axis
from stordsl.data.time.repeats import pick_advice, repeat_error, repeating_key
from stordsl.data.time.stamped import Repeated, Rowwise, stamped_axis
from stordsl.data.time.zones import Zone, named_offsets, stated_zone, zone_in
from stordsl.errors import Code, Location, StorError, error

_UNTIL = re.compile(r" (?:[-–]|to|bis) |(?<=\d\d:\d\d)[-–](?=\d\d:\d\d$)|(?<=[\dZ])/(?=\d{4}-)")


def read_axis(
    table: Table, time: TimeColumns, values: Collection[int], empty: NDArray[np.bool_]
) -> Axis | None:
    """None if no column tells the time. The `empty` rows have nothing in the columns `values`."""
    if not time.dates:
        return undated_axis(table, time, {*values, *time.used})
    return _Dated(table, time, {*values, *time.used}, empty).axis()


class _Dated:
    def __init__(
        self, table: Table, time: TimeColumns, used: Collection[int], empty: NDArray[np.bool_]
    ) -> None:
        self.table, self.time, self.used, self.empty = table, time, used, empty
        self.options, self.place = table.reference.options, time.dates[0]
        self.header = " ".join(table.header[p] for p in (*time.dates, time.clock) if p is not None)
        self.labels = self._written()
        self.end = next((p for p in time.others if marks_ends(table.header[p])), None)

    def axis(self) -> Axis:
        """Where days and months can be swapped, the reading that spaces the rows best."""
        readings = self._readings()
        zone = self._zone(readings[0])
        found: list[tuple[Axis, str]] = []
        for stamps in readings:
            try:
                found.append((self._read(stamps, zone), stamps.order))
            except Repeated as repeat:
                row = repeat.row
        if not found:
            raise repeat_error(self.table, self.labels, self.used, row, self.place)
        axis, order = min(found, key=lambda each: _spread(each[0]))
        notes = list(axis.notes)
        if len(found) > 1 and not any(each.holes for each, _ in found):
            other = next(each for _, each in found if each != order)
            notes.append(
                f"{self.table.file}: dates such as {quoted(axis.labels[-1])} are read "
                f"{order.replace('-', ' ')}{self.table.reference.advice('not', dates=other)}"
            )
        if len(self.time.dates) == 2:  # the year is made up, and chosen days are common
            axis = replace(axis, labels=[label[5:] for label in axis.labels], starts=None)
            notes += [f"{self.table.file}: {self._missing_days(axis, h)}" for h in axis.holes[:1]]
            return replace(axis, is_placed=False, holes=(), notes=notes)
        return replace(axis, notes=notes, other_clock=self._other_clock(axis))

    def _at(self, row: int) -> Location:
        return self.table.at(row, self.place)

    def _written(self) -> list[str]:
        table, time = self.table, self.time
        if time.clock is not None:
            clocks = table.cells(time.clock)
            if "" in clocks:
                raise table.bad_cell(clocks.index(""), time.clock, "time")
            # A workbook adds midnight to a date.
            dates = date_cells(table, time.dates)
            days = {day: re.sub(r"[ T]00:00(:00)?$", "", day) for day in set(dates)}
            return [f"{days[day]} {clock}" for day, clock in zip(dates, clocks, strict=True)]
        is_alone = time.counter is None or any(map(has_clock, table.sample(self.place)))
        if len(time.dates) == 1 and is_alone:
            return table.cells(self.place)
        return date_cells(table, time.dates)

    def _readings(self) -> list[Stamps]:
        table, texts, form = self.table, self.labels, self.options.get("dates", "")
        if "%" in form:
            texts, form = [self._in_format(row, form) for row in range(len(texts))], ""
        elif len(self.time.dates) == 1 and table.kind(self.place) == Kind.NUMBER:
            texts = self._from_digits(texts)
        try:
            readings = read_stamps(texts, self._at, form)
        except StorError as fault:
            [problem] = fault.problems
            advice = table.reference.advice("all are written so", dates="FORMAT")
            raise StorError(replace(problem, remedy=problem.remedy + advice)) from None
        offsets = readings[0].offsets
        if offsets is None and "zone" not in self.options:
            offsets = named_offsets(readings[0].zones or self._zone_names())
        return [replace(each, offsets=offsets) for each in readings]

    def _from_digits(self, texts: list[str]) -> list[str]:
        if self.time.clock is None:
            return from_digits(texts) or texts
        days = from_digits(carried_on(self.table.cells(self.place))) or texts
        clocks = self.table.cells(self.time.clock)
        return [f"{re.split('[T ]', d)[0]}T{c:0>5}" for d, c in zip(days, clocks, strict=True)]

    def _in_format(self, row: int, form: str) -> str:
        try:
            return datetime.strptime(self.labels[row], form).isoformat()
        except (ValueError, re.error):
            message = f"{quoted(self.labels[row])} is not written as '{form}'"
            raise error(Code.BAD_TIMESTAMP, message, "mend either", self._at(row)) from None

    def _zone_names(self) -> Sequence[str]:
        """The cells of a column that names each row's zone."""
        table = self.table
        for place in table.places:
            is_named = re.fullmatch(r"tz|time[ _]?zone", folded(table.header[place]))
            if is_named and zone_in(table.sample(place)[0]):
                return table.cells(place)
        return ()

    def _zone(self, stamps: Stamps) -> Zone | None:
        if "zone" in self.options:
            if not (zone := stated_zone(self.options["zone"])):
                raise self.table.reference.fault("zone")
            return zone
        if stamps.offsets is not None:
            return None
        names = dict.fromkeys(stamps.zones or self._zone_names())
        return zone_in(" ".join(names)) or self._named_zone(self.header, self.place)

    def _named_zone(self, header: str, place: int) -> Zone | None:
        """From the header, or else from a remark about this column or about all."""
        if zone := zone_in(header):
            return zone
        for remark in self.table.remarks:
            own = re.search(rf"(?<!\w){re.escape(self.table.header[place])} in (\S+)", remark)
            # The zone of a time in a title, such as that of the download, is not the table's.
            is_general = not self.time.others and not re.search(r"\d\d:\d\d(?!\)|$)|\d{4}", remark)
            if zone := zone_in(own[1] if own else remark * is_general):
                return zone
        return None

    def _read(self, stamps: Stamps, zone: Zone | None) -> Axis:
        stated = self.options.get("stamps")
        says_ends = marks_ends(self.header) or self._has_24_o_clock()
        ends = stated == "end" if stated else says_ends or self._says_starts()
        rowwise = Rowwise(
            self.labels, self._at, self.table.reference, self.empty, zone, ends, self._length
        )
        wall = stamps.wall
        if stamps.dated and not (wall % DAY).any() and len(np.unique(wall)) < len(wall):
            within = numbers_written(self.table, self.time)
            # Without a name for each period, one repeated date among single ones is a mistake.
            if within or len(np.unique(wall)) * 3 <= len(wall):
                return self._by_day(stamps, replace(rowwise, ends=False), within)
        if stamps.offsets is None and zone is None and stamps.dated:
            stamps = replace(stamps, offsets=self._offsets_from_utc_column(wall))
        return stamped_axis(stamps, rowwise)

    def _has_24_o_clock(self) -> bool:
        head = [_UNTIL.split(label)[0] for label in self.labels[:300]]
        return any(re.search(r"(?<![\d:])24:00", t) for t in head) and not any(
            clock_seconds(label) == 0 for label in head
        )

    def _says_starts(self) -> bool | None:
        is_told = re.search(r"start|begin|from|von", folded(self.header)) or self._length(0)
        return False if is_told else None

    def _length(self, row: int) -> int | None:
        """From the end that the row states, in its own cell or in another."""
        start, *ends = _UNTIL.split(self.labels[row])
        ends += [] if self.end is None else [self.table.rows[row][self.end :][:1] or [""]][0]
        first, last = clock_seconds(start), clock_seconds(ends[0].strip()) if ends else None
        return None if first is None or last is None else (last - first) % DAY or None

    def _offsets_from_utc_column(self, wall: Seconds) -> Seconds | None:
        """Local times beside the same times in UTC tell their offsets."""
        for place in self.time.others:
            header, first = self.table.header[place], self.table.sample(place)[0]
            zone = zone_in(header)
            is_utc = first.endswith(("Z", "+00:00")) or (zone and zone.name in ("UTC", "GMT"))
            if is_utc and has_date(first) and marks_ends(header) == marks_ends(self.header):
                try:
                    readings = read_stamps(self.table.cells(place), self._at)
                except StorError:
                    continue
                for offsets in (wall - each.wall for each in readings):
                    if np.ptp(offsets) <= HOUR and np.abs(offsets).max() <= 14 * HOUR:
                        return offsets if not (offsets % 900).any() else None
        return None

    def _other_clock(self, axis: Axis) -> str:
        for place in self.time.others if axis.zone and len(axis) else ():
            cell = self.table.take([int(axis.rows[0])]).cells(place)[0]
            own, other = clock_seconds(axis.labels[0]), clock_seconds(cell)
            if place != self.end and own is not None and other and other != own and not other % 900:
                advice = self.table.reference.advice(
                    "that is the one", time=self.table.header[place]
                )
                column = f"{self.table.title(place)} of {self.table.file}"
                return f"; {column} starts at {quoted(cell)}{advice}"
        return ""

    def _by_day(self, stamps: Stamps, rowwise: Rowwise, within: Sequence[str]) -> Axis:
        table, time, midnights = self.table, self.time, stamps.wall
        if within:
            dates = self._written()
            self.labels = [f"{date} {number}" for date, number in zip(dates, within, strict=True)]
        places, size, notes = None, 0, []
        if time.counter is not None:
            places, size = self._places(time.counter, midnights)
        elif keys := repeating_key(table, self.used, midnights.tolist()):
            message = f"{quoted(self.labels[0])} has rows of several series"
            raise error(Code.BROKEN_TIME_AXIS, message, pick_advice(table, keys), self._at(1))
        else:
            notes.append(
                f"{table.file}: no column numbers a day's rows, so their order is not checked"
            )
        if not (size := size or day_size(midnights, places)):
            return self._part_of_a_day(midnights, places, notes)
        if size not in (24, 48, 96, 288) or (time.counter is None and size != 24):
            notes.append(f"{table.file}: a day has {size} rows, so each lasts {span(DAY // size)}")
        places = places_in_order(midnights, size) if places is None else places
        wall = day_times(midnights, places, size, self.empty, rowwise.zone)
        rowwise = replace(rowwise, labels=self.labels, length=lambda _: DAY // size)
        axis = stamped_axis(replace(stamps, wall=wall, offsets=None), rowwise)
        return replace(axis, notes=[*axis.notes, *notes])

    def _places(self, counter: int, midnights: Seconds) -> tuple[Seconds | None, int]:
        """Each row's place in its day from 0, and the size of a day if the columns tell it."""
        numbers, per_hour = read_counts(self.table, counter, self.time.part)
        counts, unit = np.clip(numbers, -1e9, 1e9).astype(np.int64), per_hour or 1
        if np.ptp(midnights) and (np.diff(counts) == 1).all():
            return None, 0  # the numbers run on through the days
        header, low = self.table.header[counter], counts.min() // unit
        is_span = holds_hours(self.table, counter)
        is_hour = is_span or bool(re.search(r"h(?:ou)?r|\bhe\b|stunde|ora|heure", folded(header)))
        from_zero = low > 1 and names_time(header) and is_hour and not marks_ends(header)
        first = 0 if is_span or low < 1 or (from_zero and counts.max() // unit < 24) else unit
        is_hourly = is_hour and counts.max() <= 25
        return counts - first, 24 * (per_hour or is_hourly)

    def _part_of_a_day(self, midnights: Seconds, places: Seconds | None, notes: list[str]) -> Axis:
        """Rows whose length nothing tells."""
        order = np.arange(len(midnights)) if places is None else places
        rows = np.lexsort((order, midnights))
        days, steps = np.diff(midnights[rows]), np.diff(order[rows])
        if len(repeats := rows[1:][(days == 0) & (steps == 0)]):
            raise Repeated(int(repeats.min()))
        if len(holes := np.flatnonzero((days > DAY) | ((days == 0) & (steps > 1)))):
            before, after = (quoted(self.labels[row]) for row in rows[holes[0] : holes[0] + 2])
            message, at = f"{after} does not follow {before}", self._at(int(rows[holes[0] + 1]))
            raise error(Code.BROKEN_TIME_AXIS, message, "give one row for each period", at)
        labels = [self.labels[row] for row in rows.tolist()]
        return Axis(
            labels, rows, lambda p: self._at(int(rows[p])), self.table.reference, notes=notes
        )

    def _missing_days(self, axis: Axis, period: int) -> str:
        problem = axis.hole(period).problems[0]
        return f"rows are missing, and the others are read without a gap: {problem.message}"


def _spread(axis: Axis) -> tuple[bool, int, int]:
    """Less is better. Days read as months leave a few long holes, or months for steps."""
    elapsed = 0 if axis.elapsed is None else int(axis.elapsed[-1] - axis.elapsed[0])
    return bool(axis.holes), elapsed, len(axis.notes)
