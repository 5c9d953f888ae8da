"""The spacing of timestamps: clock changes, holes, and one timeline for all series."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from stordsl.data.dataset import Given, Timeline
from stordsl.data.names import quoted
from stordsl.data.tables.stamps import DAY, HOUR, Stamps
from stordsl.data.time.zones import Clock, clocks, named_offset
from stordsl.errors import Code, Location, StorError, error
from stordsl.ir.expressions import ListOf, Ref, walk
from stordsl.ir.model import DT, Model, Param

# More odd steps or empty cells than any horizon has at its clock changes.
_MOST_CHANGES = 2000


@dataclass(frozen=True)
class Periods:
    """What a table's time columns say of its rows."""

    labels: Sequence[str]
    at: Location
    rows: Sequence[int] | None = None  # those that are periods, if not all
    hours: NDArray[np.float64] | None = None
    start: int | None = None  # as the clock shows it, in seconds from 1970
    offset: int | None = None  # of that clock from UTC, if the table tells it
    # For uneven spacing: a hole, unless `dt` is as uneven. Given a period, it blames the next.
    hole: Callable[[int], StorError] | None = None
    first_odd: int = 0
    notes: Sequence[str] = field(default_factory=tuple)
    starts: NDArray[np.int64] | None = None


def spaced_periods(
    readings: Sequence[Stamps],
    labels: Sequence[str],
    at: Callable[[int], Location],
    header: str,
    empty: Sequence[int],
) -> Periods:
    """The periods of timestamped rows. Of the `empty` rows, a skipped clock hour is left out."""
    spacings = [_Spacing(_without_drift(stamps), header, empty) for stamps in readings]
    best = min(spacings, key=lambda spacing: (len(spacing.odd), np.abs(spacing.steps).sum()))
    rows, steps = best.rows, best.steps
    kept = labels if len(rows) == len(labels) else [labels[row] for row in rows.tolist()]
    notes = [
        f"{Location(at(row).file, at(row).line)}: skipped {quoted(labels[row])}, "
        "as the clock change leaves that hour out"
        for row in best.skipped
        if row - 1 not in best.skipped
    ]
    notes += [
        f"{Location(at(row).file, at(row).line)}: the hour before {quoted(labels[row])} "
        "is absent, which is taken for the clock change"
        for row in best.after_spring
        if row - 1 not in best.skipped
    ]
    if sum(not len(spacing.odd) for spacing in spacings) > 1:
        notes.append(f"{at(0).file}: dates such as {quoted(labels[-1])} are read {best.order}")

    def hole(period: int) -> StorError:
        before, after, step = quoted(kept[period]), quoted(kept[period + 1]), int(steps[period])
        if step > 0:
            message = f"{after} comes {span(step)} after {before}, not {span(best.step)}"
            remedy = "add the missing rows; if periods differ in length, give dt for each"
        elif step == 0:
            message = f"{after} comes twice, and no clock change explains it"
            remedy = "keep one row for each period"
        else:
            message, remedy = f"{after} is earlier than {before}", "sort the rows, oldest first"
        return error(Code.BROKEN_TIME_AXIS, message, remedy, at(int(rows[period + 1])))

    if (steps <= 0).any():
        first = int(np.argmax(steps <= 0))
        raise hole(min([first, *best.odd[:1].tolist()]))
    start, offsets = int(best.wall[0]), readings[0].offsets
    return Periods(
        labels=kept,
        at=at(0),
        rows=rows.tolist() if best.skipped else None,
        hours=np.append(steps, steps[-1]) / HOUR if len(steps) else None,
        start=start if readings[0].dated else None,
        offset=named_offset((labels[0], header), start) if offsets is None else int(offsets[0]),
        hole=hole if len(best.odd) else None,
        first_odd=int(best.odd[0]) if len(best.odd) else 0,
        notes=notes,
        starts=best.wall[rows] - best.step * ("END" in header.upper())
        if readings[0].dated
        else None,
    )


def _without_drift(stamps: Stamps) -> Stamps:
    """Times that were filled down in a spreadsheet lose a second now and then."""
    steps = np.diff(stamps.wall)
    rounded = (steps + 30) // 60 * 60
    if not (steps != rounded).any() or np.abs(steps - rounded).max() > 1 or usual_step(steps) < 299:
        return stamps
    return replace(stamps, wall=stamps.wall[0] + np.append(0, np.cumsum(rounded)))


class _Spacing:
    """The seconds from each period to the next, under one reading of the timestamps."""

    def __init__(self, stamps: Stamps, header: str, empty: Sequence[int]) -> None:
        self.order, self.wall = stamps.order, stamps.wall
        self.rows = np.arange(len(self.wall))
        self.skipped: set[int] = set()
        self.after_spring: list[int] = []
        self.steps = np.diff(self.wall)
        if not stamps.dated:
            if (self.steps > 0).sum() >= (self.steps < 0).sum():
                self.steps[self.steps < 0] += DAY
        elif stamps.offsets is not None:
            elapsed = np.diff(self.wall - stamps.offsets)
            # Days and blocks of hours stay even on the clock, not in elapsed time.
            if usual_step(self.steps) <= HOUR or _odd(elapsed).size <= _odd(self.steps).size:
                self.steps = elapsed
        self.step = usual_step(self.steps)
        if stamps.dated and stamps.offsets is None:
            self._allow_clock_changes(header, empty[:_MOST_CHANGES])
        self.odd = _odd(self.steps)
        if self.step >= 28 * DAY:
            months = self.wall.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64)
            if not _odd(np.diff(months)).size and np.ptp(self.steps) <= 3 * DAY + HOUR:
                self.odd = self.odd[:0]

    def _allow_clock_changes(self, header: str, empty: Sequence[int]) -> None:
        """Takes the one clock that explains the most, so that no other zone hides a hole."""
        jumps = np.flatnonzero(np.abs(self.steps - self.step) == HOUR)[:_MOST_CHANGES].tolist()
        if not jumps and not empty:
            return
        best: tuple[list[int], list[int]] = [], []
        most = 0
        for clock in clocks(header, self.step):
            explained = [j for j in jumps if clock.explains(*self._around(j), self.step)]
            # A change happens once: an hour that comes a third time is a repeat.
            changes = sorted({self._around(j): j for j in reversed(explained)}.values())
            hours = self._skipped_hours(clock, empty)
            if len(changes) + len(hours) > most:
                best, most = (changes, hours), len(changes) + len(hours)
            if len(changes) == len(jumps) and len(hours) * (HOUR // self.step) == len(empty):
                break
        changes, hours = best
        self.after_spring = [jump + 1 for jump in changes if self.steps[jump] > self.step]
        self.steps[changes] = self.step
        self.skipped = {row + k for row in hours for k in range(HOUR // self.step)}
        if len(self.skipped) == len(self.rows):
            self.skipped = set()
        if self.skipped:
            self.rows = np.delete(self.rows, list(self.skipped))
            self.steps = self.steps[self.rows[1:] - 1]

    def _skipped_hours(self, clock: Clock, empty: Sequence[int]) -> list[int]:
        """The first row of each wholly empty hour that `clock` leaves out."""
        count, rows = HOUR // self.step, set(empty)
        return [
            row
            for row in empty
            if row - 1 not in rows or clock.shift(int(self.wall[row - 1])) != HOUR
            if clock.shift(int(self.wall[row])) == HOUR
            and rows.issuperset(range(row, row + count))
            and clock.shift(int(self.wall[row + count - 1])) == HOUR
            and (self.steps[max(row - 1, 0) : row + count] == self.step).all()
        ]

    def _around(self, row: int) -> tuple[int, int]:
        return int(self.wall[row]), int(self.wall[row + 1])


def usual_step(steps: NDArray[np.int64]) -> int:
    """The most frequent step forward; the shortest, if several are as frequent."""
    forward = steps[steps > 0]
    if not len(forward) or (forward == forward[0]).all():
        return int(forward[0]) if len(forward) else 0
    sizes, counts = np.unique(forward, return_counts=True)
    return int(sizes[np.argmax(counts)])


def _odd(steps: NDArray[np.int64]) -> NDArray[np.intp]:
    return np.flatnonzero((steps != usual_step(steps)) | (steps <= 0))


def span(seconds: float) -> str:
    return f"{seconds / HOUR:g} h" if seconds >= HOUR else f"{seconds / 60:g} min"


def common_timeline(
    series: Sequence[Periods], model: Model, given: Sequence[Given], notes: list[str]
) -> Timeline:
    """The first timestamps, once no series has a hole and all agree on their spacing."""
    dt = next((each.value for each in reversed(given) if each.name == DT), None)
    distinct = list({id(periods): periods for periods in series}.values())
    first = next((periods for periods in distinct if periods.hours is not None), distinct[0])
    zoned = next((periods for periods in distinct if periods.offset is not None), first)
    for periods in distinct:
        notes.extend(periods.notes)
        if periods.hours is None or first.hours is None:
            continue
        if periods.hole and isinstance(dt, np.ndarray) and len(dt) == len(periods.hours):
            unmatched = ~np.isclose(dt[:-1], periods.hours[:-1], rtol=1e-3)
            if unmatched.any():
                raise periods.hole(int(np.argmax(unmatched)))
        elif periods.hole and not (dt is None and _has_uneven_default(model)):
            raise periods.hole(periods.first_odd)
        if periods.hours[0] != first.hours[0]:
            here, there = span(periods.hours[0] * HOUR), span(first.hours[0] * HOUR)
            message = f"these periods last {here}, but those at {first.at} last {there}"
            raise error(
                Code.SERIES_DO_NOT_JOIN, message, "give all series the same periods", periods.at
            )
        has_zone = periods.offset is not None and periods is not zoned
        notes += _start_notes(periods, zoned if has_zone else first)
    hours = first.hours
    starts = next((each.starts for each in (first, *distinct) if each.starts is not None), None)
    moments = None if starts is None else starts.astype("datetime64[s]")
    return Timeline(first.labels, hours, first.at, moments)


def _start_notes(periods: Periods, first: Periods) -> list[str]:
    """Compares instants where both tell their zone, and else what their clocks show."""
    if periods.start is None or first.start is None:
        return []
    later, zones = periods.start - first.start, ""
    if periods.offset is not None and first.offset is not None and periods.offset != first.offset:
        later -= periods.offset - first.offset
        zones = f", {span(abs(later))} apart by their time zones"
    note = (
        f"{periods.at.file} starts at {quoted(periods.labels[0])} and {first.at.file} at "
        f"{quoted(first.labels[0])}{zones}: their rows are paired in order"
    )
    return [note] if later else []


def _has_uneven_default(model: Model) -> bool:
    dt = model.symbols[DT]
    default = dt.default if isinstance(dt, Param) else None
    return default is not None and any(isinstance(part, ListOf | Ref) for part in walk(default))
