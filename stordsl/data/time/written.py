"""The times, zone and ends that the cells, headers and titles of a table state."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np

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
from stordsl.data.time.axis import Axis, Seconds
from stordsl.data.time.columns import TimeColumns, date_cells, marks_ends, marks_starts
from stordsl.data.time.counters import day_counter
from stordsl.data.time.zones import Zone, named_offsets, stated_zone, zone_in
from stordsl.errors import Code, Location, StorError, error

_ENDS_IN_TITLE = re.compile(
    r"\b(?:time ?stamps?|stamps?|times?|zeitstempel) ?(?:[:=]|are|is|marks?|refers? to|denotes?) ?"
    r"(?:the |in |at )*(?:(?:period|interval|hour)[- ]end|ende?\b)"
)
_UNTIL = re.compile(r" (?:[-–]|to|bis) |(?<=\d\d:\d\d)[-–](?=\d\d:\d\d$)|(?<=[\dZ])/(?=\d{4}-)")


class Written:
    """The time columns of a table that has dates or times of day."""

    def __init__(self, table: Table, time: TimeColumns) -> None:
        self.table, self.time = table, time
        self.options, self.place = table.reference.options, time.dates[0]
        self.header = " ".join(table.header[p] for p in (*time.dates, time.clock) if p is not None)
        self.labels = self._written()
        self.end = next((p for p in time.others if marks_ends(table.header[p])), None)
        self._is_west = False
        self._are_ends = marks_ends(self.header)
        if self.end is not None and self._is_twin(self.end):
            self.end, self._are_ends = None, True

    def _is_twin(self, end: int) -> bool:
        """Whether a column of ends in UTC tells the same moments as the local times."""
        zone = zone_in(self.table.header[end])
        if not zone or zone.name not in ("UTC", "GMT") or marks_starts(self.header):
            return False
        if (own := zone_in(self.header)) and own.name in ("UTC", "GMT"):
            return False
        first, second = map(clock_seconds, (self.labels[:2] * 2)[:2])
        if first is None or second is None or not (length := self.length(0)):
            return False
        return length > HOUR and length not in ((second - first) % DAY, (first - second) % DAY)

    def at(self, row: int) -> Location:
        return self.table.at(row, self.place)

    def _written(self) -> list[str]:
        table, time = self.table, self.time
        if time.clock is not None:
            clocks = table.cells(time.clock)
            if "" in clocks:
                raise table.bad_cell(clocks.index(""), time.clock, "time")
            if table.kind(time.clock) == Kind.NUMBER and len(clocks[0]) == 4:
                clocks = [f"{clock[:-2]}:{clock[-2:]}" for clock in clocks]
            # A workbook adds midnight to a date.
            dates = date_cells(table, time.dates)
            days = {day: re.sub(r"[ T]00:00(:00)?$", "", day) for day in set(dates)}
            return [f"{days[day]} {clock}" for day, clock in zip(dates, clocks, strict=True)]
        is_alone = time.counter is None or any(map(has_clock, table.sample(self.place)))
        if len(time.dates) == 1 and is_alone:
            return table.cells(self.place)
        return date_cells(table, time.dates)

    def readings(self) -> list[Stamps]:
        table, texts, form = self.table, self.labels, self.options.get("dates", "")
        if "%" in form:
            texts, form = [self._in_format(row, form) for row in range(len(texts))], ""
        elif len(self.time.dates) == 1 and table.kind(self.place) == Kind.NUMBER:
            texts = self._from_digits(texts)
        try:
            readings = read_stamps(texts, self.at, form)
        except StorError as fault:
            [problem] = fault.problems
            advice = table.reference.advice("all are written so", dates="FORMAT")
            raise StorError(replace(problem, remedy=problem.remedy + advice)) from None
        offsets = readings[0].offsets
        self._is_west = offsets is not None and bool(offsets.min() < 0)
        if offsets is None and "zone" not in self.options:
            offsets = named_offsets(readings[0].zones or self._zone_names())
        return [replace(each, offsets=offsets) for each in readings]

    def _from_digits(self, texts: list[str]) -> list[str]:
        if self.time.clock is None:
            return from_digits(texts) or texts
        days = from_digits(carried_on(self.table.cells(self.place))) or texts
        clocks = [text.partition(" ")[2] for text in texts]
        return [f"{re.split('[T ]', d)[0]}T{c:0>5}" for d, c in zip(days, clocks, strict=True)]

    def _in_format(self, row: int, form: str) -> str:
        text, late = re.subn(r"(?<![\d:])24:00", "00:00", self.labels[row], count=1)
        try:
            return datetime.strptime(text, form).isoformat().replace("T00", "T24", late)
        except (ValueError, re.error):
            message = f"{quoted(self.labels[row])} is not written as '{form}'"
            raise error(Code.BAD_TIMESTAMP, message, "mend either", self.at(row)) from None

    def _zone_names(self) -> Sequence[str]:
        """The cells of a column that names each row's zone."""
        table = self.table
        for place in table.places:
            is_named = re.fullmatch(r"tz|time[ _]?zone", folded(table.header[place]))
            if is_named and zone_in(table.sample(place)[0]):
                return table.cells(place)
        return ()

    def zone(self, stamps: Stamps) -> Zone | None:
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

    def _has_24_o_clock(self) -> bool:
        head = [_UNTIL.split(label)[0] for label in self.labels[:300]]
        return any(re.search(r"(?<![\d:])24:00", t) for t in head) and not any(
            clock_seconds(label) == 0 for label in head
        )

    def length(self, row: int) -> int | None:
        """From the end that the row states, in its own cell or in another."""
        start, *ends = _UNTIL.split(self.labels[row])
        if self._is_west and len(ends) == 1 and self.labels[row][-6] == "-":
            ends = []  # `-06:00` is the offset
        ends += [] if self.end is None else [self.table.rows[row][self.end :][:1] or [""]][0]
        first, last = clock_seconds(start), clock_seconds(ends[0].strip()) if ends else None
        return None if first is None or last is None else (last - first) % DAY or None

    def offsets_from_utc_column(self, wall: Seconds) -> Seconds | None:
        """Local times beside the same times in UTC tell their offsets."""
        for place in self.time.others:
            header, first = self.table.header[place], self.table.sample(place)[0]
            zone = zone_in(header)
            is_utc = first.endswith(("Z", "+00:00")) or (zone and zone.name in ("UTC", "GMT"))
            if is_utc and has_date(first) and marks_ends(header) == self._are_ends:
                try:
                    readings = read_stamps(self.table.cells(place), self.at)
                except StorError:
                    continue
                for offsets in (wall - each.wall for each in readings):
                    if np.ptp(offsets) <= HOUR and np.abs(offsets).max() <= 14 * HOUR:
                        return offsets if not (offsets % 900).any() else None
        return None

    def other_clock(self, axis: Axis) -> str:
        """Advice, if further columns tell the time on another clock."""
        return self._other_times(axis) or self._other_days(axis)

    def _other_days(self, axis: Axis) -> str:
        table = self.table
        for place in self.time.others if axis.zone == "UTC" and axis.starts is not None else ():
            if any(map(has_clock, table.sample(place))):
                continue
            dates = np.array(table.cells(place))[axis.rows]
            turns = np.flatnonzero(dates[1:] != dates[:-1]) + 1
            firsts = np.asarray(axis.starts)[turns if len(turns) else [0]]
            numbers = [p for p in table.places if table.kind(p) == Kind.NUMBER]
            counter = (
                day_counter(table, table.cells(place), numbers) if (firsts % DAY).any() else None
            )
            if counter is not None:
                both = f"{table.header[place]}+{table.header[counter]}"
                advice = table.reference.advice("those count", time=both)
                return f"; {table.title(place)} of {table.file} has other days{advice}"
        return ""

    def _other_times(self, axis: Axis) -> str:
        for place in self.time.others if axis.zone and len(axis) else ():
            cell = self.table.take([int(axis.rows[0])]).cells(place)[0]
            own, other = clock_seconds(axis.labels[0]), clock_seconds(cell)
            if place == self.end or own is None or other is None or other == own or other % 900:
                continue
            if any(map(has_clock, self.table.sample(place))):
                advice = self.table.reference.advice(
                    "that is the one", time=self.table.header[place]
                )
                column = f"{self.table.title(place)} of {self.table.file}"
                return f"; {column} starts at {quoted(cell)}{advice}"
        return ""

    def ends(self) -> bool | None:
        """Whether a time marks its period's end; None if nothing says."""
        if stated := self.options.get("stamps"):
            return stated == "end"
        if self._are_ends or self._has_24_o_clock():
            return True
        if marks_starts(self.header) or self.length(0):
            return False
        return bool(self._title_of_ends()) or None

    def _title_of_ends(self) -> str:
        titles = (x for x in self.table.remarks if _ENDS_IN_TITLE.search(x.lower()))
        return next((title for title in titles if not marks_starts(title)), "")

    def doubts(self) -> list[str]:
        """A note for each choice that the rest of the file may be meant to overrule."""
        table, time, notes = self.table, self.time, []
        if (title := self._title_of_ends()) and self.ends() and "stamps" not in self.options:
            notes.append(
                f"{table.file}: each time is taken for its period's end, as {quoted(title)} says"
                + table.reference.advice("they are starts", stamps="start")
            )
        if time.counter is None or "time" in self.options or zone_in(self.header):
            return notes
        for place in time.others:
            cells, is_date = table.sample(place), not any(map(has_clock, table.sample(place)))
            is_other = cells[0] != self.labels[0] and not names_time(self.header)
            if is_date and has_date(cells[0]) and is_other and not marks_ends(table.header[place]):
                notes.append(
                    f"{table.file}: the dates are those of {table.title(self.place)}"
                    + table.reference.advice(
                        f"{table.title(place)} has them", time=f"{place + 1}+{time.counter + 1}"
                    )
                )
        return notes
