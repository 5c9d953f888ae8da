"""What the time columns of a table say of its rows."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from stordsl.data.names import folded, quoted
from stordsl.data.tables.cells import PERIODS_IN_A_DAY, names_time
from stordsl.data.tables.stamps import DAY, Stamps, clock_seconds
from stordsl.data.tables.table import Table
from stordsl.data.time.axis import Axis, Doubt, Seconds, span
from stordsl.data.time.columns import TimeColumns, marks_ends
from stordsl.data.time.counters import holds_hours
from stordsl.data.time.days import (
    day_size,
    day_sizes,
    day_times,
    places_in_order,
    places_of_times,
)
from stordsl.data.time.numbered import numbers_written, read_counts, undated_axis
from stordsl.data.time.repeats import (
    SEVERAL_SERIES,
    pick_advice,
    repeat_error,
    repeating_key,
    row_names,
)
from stordsl.data.time.stamped import Repeated, Rowwise, stamped_axis
from stordsl.data.time.written import Written
from stordsl.data.time.zones import Zone
from stordsl.errors import Code, StorError, error


def read_axis(
    table: Table, time: TimeColumns, values: Collection[int], empty: NDArray[np.bool_]
) -> Axis | None:
    """None if no column tells the time. The `empty` rows have nothing in the columns `values`."""
    if not time.dates:
        return undated_axis(table, time, {*values, *time.used})
    return _Dated(Written(table, time), {*values, *time.used}, empty).axis()


class _Dated:
    def __init__(self, written: Written, used: Collection[int], empty: NDArray[np.bool_]) -> None:
        self.written, self.used, self.empty = written, used, empty
        self.table, self.time, self.labels = written.table, written.time, written.labels

    def axis(self) -> Axis:
        """Where days and months can be swapped, the reading that spaces the rows best."""
        readings = self.written.readings()
        zone = self.written.zone(readings[0])
        found: list[tuple[Axis, str]] = []
        faults: list[StorError] = []
        for stamps in readings:
            try:
                found.append((self._read(stamps, zone), stamps.order))
            except Repeated as repeat:
                place = self.time.dates[0]
                faults.append(repeat_error(self.table, self.labels, self.used, repeat.row, place))
            except StorError as fault:
                faults.append(fault)
        if not found:
            raise faults[-1]
        axis, order = min(found, key=lambda each: _spread(each[0]))
        notes = [*axis.notes, *self.written.doubts()]
        if len(found) > 1 and not any(each.holes for each, _ in found):
            other = next(each for _, each in found if each != order)
            notes.append(
                f"{self.table.file}: dates such as {quoted(axis.labels[-1])} are read "
                f"{order.replace('-', ' ')}{self.table.reference.advice('not', dates=other)}"
            )
        if len(self.time.dates) == 2:  # the year is made up, and chosen days are common
            axis = replace(axis, labels=[label[5:] for label in axis.labels], starts=None)
            notes += [f"{self.table.file}: {self._missing_days(axis, h)}" for h in axis.holes[:1]]
            if axis.holes and (np.diff(axis.rows) > 0).mean() > 0.5:
                rows = np.sort(axis.rows)
                notes = [note for note in notes if note not in axis.notes]
                axis = replace(axis, rows=rows, labels=[self.labels[row][5:] for row in rows])
            return replace(axis, is_placed=False, holes=(), notes=notes)
        return replace(axis, notes=notes, other_clock=self.written.other_clock(axis))

    def _read(self, stamps: Stamps, zone: Zone | None) -> Axis:
        ends = self.written.ends()
        rowwise = Rowwise(
            self.labels,
            self.written.at,
            self.table.reference,
            self.empty,
            zone,
            ends,
            self.written.length,
        )
        if stamps.dated and self._shares_dates(stamps.wall):
            return self._by_day(stamps, replace(rowwise, ends=False))
        if stamps.offsets is None and zone is None and stamps.dated:
            stamps = replace(stamps, offsets=self.written.offsets_from_utc_column(stamps.wall))
        return stamped_axis(stamps, rowwise)

    def _shares_dates(self, wall: Seconds) -> bool:
        """Whether a date has several periods. One repeated date among single ones is a mistake."""
        if (wall % DAY).any() or (days := len(np.unique(wall))) == len(wall):
            return False
        if numbers_written(self.table, self.time):
            return True
        is_slip = len(wall) == 2 and clock_seconds(self.labels[0]) is not None
        in_runs = np.count_nonzero(np.diff(wall)) == days - 1
        return in_runs and days * 2 <= len(wall) and not is_slip

    def _by_day(self, stamps: Stamps, rowwise: Rowwise) -> Axis:
        table, time, midnights = self.table, self.time, stamps.wall
        if within := numbers_written(table, time):
            self.labels = list(map(" ".join, zip(self.written.labels, within, strict=True)))
        places, size, notes = None, 0, []
        if time.counter is not None:
            places, size = self._places(time.counter, midnights)
        elif keys := repeating_key(table, self.used, midnights.tolist()):
            raise self._several_series(keys)
        else:
            note = f"{table.file}: no column numbers a day's rows, so their order is not checked"
            notes.append(note)
            if keys := row_names(table, self.used, midnights.tolist()):
                notes = [f"{note}; if they are several series, {pick_advice(table, keys)}"]
                if day_size(midnights, None) not in PERIODS_IN_A_DAY:
                    return self._named_rows(midnights, keys, notes)
        if not (size := size or day_size(midnights, places)):
            return self._unmeasured(midnights, places, notes)
        if size not in PERIODS_IN_A_DAY or (time.counter is None and size != 24):
            notes.append(f"{table.file}: a day has {size} rows, so each lasts {span(DAY // size)}")
        places = places_in_order(midnights, size) if places is None else places
        sizes, wall = day_sizes(midnights, places, size), np.empty_like(midnights)
        for own in np.unique(sizes).tolist():
            rows = sizes == own
            wall[rows] = day_times(
                midnights[rows], places[rows], own, self.empty[rows], rowwise.zone
            )
        moved = (places >= size) & (wall - midnights < DAY // 2) & (np.roll(places, 1) == size - 1)
        notes += [
            f"{table.file}: {quoted(self.labels[row])} is taken for the hour that the clocks "
            "repeat, since the day of their change in spring leaves out a number"
            for row in np.flatnonzero(moved)[:1].tolist()
        ]
        rowwise = replace(rowwise, labels=self.labels, length=lambda row: DAY // int(sizes[row]))
        axis = stamped_axis(replace(stamps, wall=wall, offsets=None), rowwise)
        if axis.holes and _lacks_same_hours(axis, midnights[axis.rows], places[axis.rows]):
            first, last = (quoted(axis.labels[axis.holes[0] + n]) for n in (0, 1))
            notes.append(
                f"{table.file}: each day lacks the same hours, as between {first} and {last}; "
                "the rows are read without a gap"
            )
            # By instant, the evening's value would be held over another series' night.
            axis = replace(axis, is_placed=False, holes=())
        return replace(axis, notes=[*axis.notes, *notes])

    def _named_rows(self, midnights: Seconds, keys: Sequence[int], notes: list[str]) -> Axis:
        """Rows such as `HT` and `NT`: the periods of each day, or a daily series for each name."""
        try:
            axis = self._unmeasured(midnights, None, notes)
        except StorError:
            raise self._several_series(keys) from None
        counts = np.unique(midnights, return_counts=True)[1]
        fault = self._several_series(keys, "; if they are the periods of a day, give dt")
        # Two days are too few for a series.
        return replace(axis, doubt=Doubt(int(counts.max()), fault) if len(counts) > 2 else None)

    def _several_series(self, keys: Sequence[int], advice: str = "") -> StorError:
        message = f"{quoted(self.labels[0])} comes twice: {SEVERAL_SERIES}"
        remedy = pick_advice(self.table, keys) + advice
        return error(Code.BROKEN_TIME_AXIS, message, remedy, self.written.at(1))

    def _places(self, counter: int, midnights: Seconds) -> tuple[Seconds | None, int]:
        """Each row's place in its day from 0, and the size of a day if the columns tell it."""
        numbers, per_hour = read_counts(self.table, counter, self.time.part)
        if not per_hour and (found := places_of_times(numbers)):
            return found
        counts, unit = np.clip(numbers, -1e9, 1e9).astype(np.int64), per_hour or 1
        if np.ptp(midnights) and (np.diff(counts) == 1).all():
            return None, 0  # the numbers run on through the days
        header, low = self.table.header[counter], counts.min() // unit
        is_span = holds_hours(self.table, counter)
        is_hour = is_span or bool(re.search(r"h(?:ou)?r|\bhe\b|stunde|ora|heure", folded(header)))
        from_zero = low > 1 and names_time(header) and is_hour and not marks_ends(header)
        first = 0 if is_span or low < 1 or (from_zero and counts.max() // unit < 24) else unit
        is_hourly = is_hour and counts.max() <= 25
        if np.ptp(counts) + 1 in PERIODS_IN_A_DAY and low > 1:  # as from 7 to 30
            first = counts.min()
        if is_hourly and not (low or per_hour or is_span) and marks_ends(header):
            # The hour that ends at 0 closes the day before, unless it follows its own day's 23.
            follows = np.append(False, (counts[:-1] == 23) & (np.diff(midnights) == 0))
            return np.where(follows & (counts == 0), 23, counts - 1), 24
        return counts - first, 24 * (per_hour or is_hourly)

    def _unmeasured(self, midnights: Seconds, places: Seconds | None, notes: list[str]) -> Axis:
        """Rows whose length nothing tells."""
        order = np.arange(len(midnights)) if places is None else places
        rows = np.lexsort((order, midnights))
        days, steps = np.diff(midnights[rows]), np.diff(order[rows])
        if len(repeats := rows[1:][(days == 0) & (steps == 0)]):
            raise Repeated(int(repeats.min()))
        if len(holes := np.flatnonzero((days > DAY) | ((days == 0) & (steps > 1)))):
            before, after = (quoted(self.labels[row]) for row in rows[holes[0] : holes[0] + 2])
            message, at = (
                f"{after} does not follow {before}",
                self.written.at(int(rows[holes[0] + 1])),
            )
            raise error(Code.BROKEN_TIME_AXIS, message, "give one row for each period", at)
        if places is not None and (most := int(places.max()) + 1) > 25:
            notes.append(
                f"{self.table.file}: a day has {most} periods or more, but the days do not tell "
                "their length, so it is taken from dt"
            )
        labels = [self.labels[row] for row in rows.tolist()]
        return Axis(
            labels, rows, lambda p: self.written.at(int(rows[p])), self.table.reference, notes=notes
        )

    def _missing_days(self, axis: Axis, period: int) -> str:
        problem = axis.hole(period).problems[0]
        return f"rows are missing, and the others are read without a gap: {problem.message}"


def _lacks_same_hours(axis: Axis, midnights: Seconds, places: Seconds) -> bool:
    """Whether each hole leads from the last period of any day to the next day's first."""
    before = np.array(axis.holes)
    is_next = midnights[before + 1] - midnights[before] == DAY
    ends = (places[before] == places.max()) & (places[before + 1] == places.min())
    return bool((is_next & ends).all())


def _spread(axis: Axis) -> tuple[bool, int, int]:
    """Less is better. Days read as months leave a few long holes, or months for steps."""
    elapsed = 0 if axis.elapsed is None else int(axis.elapsed[-1] - axis.elapsed[0])
    return bool(axis.holes), elapsed, len(axis.notes)
