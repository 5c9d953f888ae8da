"""From a time for each row to an axis: zone, order, clock changes, lengths."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from stordsl.data.names import quoted
from stordsl.data.tables.reference import Reference
from stordsl.data.tables.stamps import DAY, HOUR, Stamps, clock_seconds
from stordsl.data.time.axis import Axis, Rows, Seconds, span, usual_step, written
from stordsl.data.time.clock import Clock, read_clock, written_clock
from stordsl.data.time.lengths import period_lengths, snapped
from stordsl.data.time.zones import Zone
from stordsl.errors import Location


@dataclass(frozen=True)
class Rowwise:
    """What a table says of its rows, apart from their times."""

    labels: Sequence[str]
    at: Callable[[int], Location]
    reference: Reference
    empty: NDArray[np.bool_]  # the rows without a value
    zone: Zone | None
    ends: bool | None  # whether a time marks its period's end; None if nothing says
    length: Callable[[int], int | None]  # that a row states


class Repeated(Exception):
    def __init__(self, row: int) -> None:
        self.row = row


def stamped_axis(stamps: Stamps, table: Rowwise) -> Axis:
    """Raises `Repeated` for the first row whose time came before."""
    notes: list[str] = []
    wall = snapped(stamps.wall)
    if np.abs(wall - stamps.wall).max() > 2:
        notes.append(f"{table.at(0).file}: times that are off by seconds are rounded")
    wall, wraps_at_midnight = _unwrapped(wall, stamps.dated)
    in_one_year = _in_one_year(wall) if stamps.dated else None
    times = wall if in_one_year is None else in_one_year
    is_placed = stamps.dated and in_one_year is None
    if in_one_year is not None:
        notes.append(
            f"{table.at(0).file}: the months are of different years, so they are read in the "
            "file's order, as a typical year"
        )
    is_zoned = is_placed and (stamps.offsets is not None or table.zone is not None)
    ends = table.ends if table.ends is not None else wraps_at_midnight or None
    step = usual_step(np.diff(np.sort(times)[:24]).astype(np.int64))  # it may get shorter later
    if ends is None and stamps.dated and (ends := _end_at_midnight(times, step, is_zoned) or None):
        notes.append(
            f"{table.at(0).file}: the times run to midnight, so each is taken for its period's end"
            + table.reference.advice("they are starts", stamps="start")
        )
    if_timed = []
    if ends is None and is_placed and _may_be_ends(times, step):
        if_timed.append(
            f"{table.at(0).file}: each time is taken for its period's start"
            + table.reference.advice("they are ends", stamps="end")
        )
    if is_placed and not (wall % DAY).any() and _are_last_days(wall, ends, table.labels[0]):
        wall, times, ends = wall + DAY, times + DAY, True
    clock = Clock(np.zeros(len(wall), np.int64))
    if is_placed and stamps.offsets is not None:
        clock = written_clock(wall, stamps.offsets)
    elif is_placed:
        is_stated = "zone" in table.reference.options
        clock = read_clock(wall, table.empty, table.zone, is_stated, bool(ends))
    rows = _in_order(times - clock.offsets, clock)
    if (np.diff(rows) < 0).sum() > 2 * clock.seen:
        notes.append(f"{table.at(0).file}: the rows are sorted by time")
    offsets = clock.offsets[rows]
    elapsed = times[rows] - offsets
    # Days and blocks of hours stay even on the clock, not in elapsed time.
    is_coarse = _is_coarse(elapsed) or _is_coarse(times[rows])
    even = min(elapsed, times[rows], key=_unevenness) if is_coarse else elapsed

    def stated(period: int) -> int | None:
        return None if ends else table.length(int(rows[period]))

    lengths, holes = _lengths(even, stated, bool(ends))
    starts = wall[rows]
    if ends and lengths is not None:
        elapsed, starts = elapsed - lengths, starts - lengths
        if not clock.lag and not _is_coarse(elapsed):
            starts[1:] -= np.diff(offsets)  # a period starts on the clock that the last ended on
    labels = [table.labels[row] for row in rows.tolist()]
    axis = Axis(
        labels,
        rows,
        lambda period: table.at(int(rows[period])),
        table.reference,
        lengths=lengths,
        starts=starts if stamps.dated else None,
        elapsed=elapsed,
        is_placed=is_placed,
        zone=(table.zone.name if table.zone else _offset_name(offsets[0])) if is_zoned else "",
        holes=holes,
        if_timed=if_timed,
    )
    period_notes = [
        (int(np.searchsorted(elapsed, times[row] - clock.offsets[row])), note)
        for row, note in _clock_notes(clock, table)
    ]
    return replace(axis, notes=[*notes, *_length_notes(axis, stated)], period_notes=period_notes)


def _in_order(elapsed: Seconds, clock: Clock) -> Rows:
    rows = np.argsort(elapsed, kind="stable")
    if clock.skipped:
        rows = rows[~np.isin(rows, np.concatenate(clock.skipped))]
    if len(repeats := rows[1:][np.diff(elapsed[rows]) == 0]):
        raise Repeated(int(repeats.min()))
    return rows


def _lengths(
    times: Seconds, stated: Callable[[int], int | None], ends: bool
) -> tuple[Seconds | None, list[int]]:
    lengths, holes = period_lengths(times, stated)
    if ends and lengths is not None:
        # Months differ in length, so the first is measured back from its end.
        end = np.datetime64(int(times[0]) + DAY // 2, "s").astype("datetime64[M]")
        months = round(int(lengths[0]) / (30.4 * DAY)) * bool(np.ptp(lengths) and not holes)
        first = (end - (end - months).astype("datetime64[s]")).astype(np.int64)
        lengths = np.append(first or lengths[0], lengths[:-1])
    return lengths, holes


def _is_coarse(times: Seconds) -> bool:
    return usual_step(times[1:] - times[:-1]) > HOUR


def _unevenness(times: Seconds) -> int:
    steps = times[1:] - times[:-1]
    return int((steps != usual_step(steps)).sum())


def _unwrapped(wall: Seconds, is_dated: bool) -> tuple[Seconds, bool]:
    """Times that pass midnight while their date stays; and whether only midnight itself does."""
    steps = np.diff(wall)
    if not is_dated:
        is_one_day = len(np.unique(wall)) == len(wall) and not _unevenness(np.sort(wall))
        if is_one_day and _unevenness(wall + DAY * np.append(0, np.cumsum(steps < 0))):
            return wall, False
        if (steps > 0).sum() >= (steps < 0).sum():
            return wall + DAY * np.append(0, np.cumsum(steps < 0)), False
        wraps = np.append(0, np.cumsum(steps > 0))  # newest first
        return (wall - DAY * wraps if wraps[-1] * 10 < len(wall) else wall), False
    step = usual_step(steps)
    back = steps == step - DAY
    if not 0 < step <= HOUR or not back.any() or ((steps < -HOUR) & ~back).any():
        return wall, False
    at_midnight = bool((wall[1:][back] % DAY == 0).all()) and wall[0] % DAY == step
    late = np.append(0, np.cumsum(back.astype(int) - (steps == step + DAY)))
    if not set(late.tolist()) <= {0, 1} or not (at_midnight or back.sum() > 1):
        return wall, False
    if late.mean() > 0.5 and not at_midnight:  # the day begins on the evening before its date
        late -= 1
    return wall + DAY * late, bool(at_midnight) and not (late[1:] & late[:-1]).any()


def _in_one_year(wall: Seconds) -> Seconds | None:
    """The times without their jumps, if each jump leads to the next month of another year."""
    steps = np.diff(wall)
    step, jumps = usual_step(steps), np.flatnonzero(np.abs(steps) > 300 * DAY)
    if not 0 < len(jumps) < 12 or step > DAY:
        return None
    for jump in jumps.tolist():
        due, found = written(wall[jump] + step)[5:], written(wall[jump + 1])[5:]
        if due.replace("02-29", "03-01") != found.replace("02-29", "03-01") or found[:2] == "01":
            return None
    steps[jumps] = step
    for leap in np.flatnonzero(steps == step + DAY)[:1].tolist():
        if "-02-29" in written(wall[leap] + step):
            steps[leap] = step
    return np.append(wall[0], wall[0] + np.cumsum(steps))


def _end_at_midnight(times: Seconds, step: int, is_zoned: bool) -> bool:
    """Whether they fill whole days, from one step after a midnight up to a midnight."""
    if is_zoned and step == HOUR:  # these may be the days of the next zone to the west
        return False
    return 0 < step <= HOUR and times.min() % DAY == step and times.max() % DAY == 0


def _may_be_ends(times: Seconds, step: int) -> bool:
    """Whether they begin or stop as ends would: at one end of a day, or at both of an hour."""
    first, last = int(times.min()), int(times.max())
    if not 0 < step <= HOUR or not first % DAY:
        return False
    return first % DAY == step or not last % DAY or (first % HOUR == step and not last % HOUR)


def _are_last_days(midnights: Seconds, ends: bool | None, label: str) -> bool:
    """Whether each date is the last day of its period, as in `Week ending` or 31 January."""
    after = (midnights + DAY).astype("datetime64[s]")
    if len(after) > 1 and ends is not False and (after == after.astype("datetime64[M]")).all():
        return True
    is_first = (after - DAY == after.astype("datetime64[M]")).all()
    return bool(ends) and clock_seconds(label) is None and not is_first


def _offset_name(offset: int) -> str:
    return f"UTC{offset / HOUR:+g}".removesuffix("+0")


def _clock_notes(clock: Clock, table: Rowwise) -> Iterator[tuple[int, str]]:
    """Each with its row."""
    is_plain = table.zone is None and table.ends is not False
    rows = {
        "skipped {}, as the clock change leaves that hour out": [r.min() for r in clock.skipped],
        "the hour before {} is absent, which is taken for the clock change": (
            clock.after_spring if is_plain else []
        ),
        "{} comes twice as the clocks go back; the upper row is taken for the earlier": (
            clock.guessed
        ),
        "the offset of {} lasts only hours, so that of the rows around it is taken": (
            clock.misprinted
        ),
        "the clocks change at {}, but these times do not; they are read as they stand": (
            clock.contradicted
        ),
    }
    for text, each in rows.items():
        for row in map(int, each):
            at = table.at(row)
            yield row, f"{Location(at.file, at.line)}: {text.format(quoted(table.labels[row]))}"


def _length_notes(axis: Axis, stated: Callable[[int], int | None]) -> list[str]:
    lengths, file = axis.lengths, axis.at(0).file
    if lengths is None or axis.holes or len(lengths) < 2 or lengths[0] >= DAY:
        return []
    if len(changes := np.flatnonzero(np.diff(lengths))):
        before, after = map(span, lengths[changes[0] : changes[0] + 2])
        label = quoted(axis.labels[changes[0] + 1])
        return [f"{file}: the periods last {before}, and {after} from {label} on"]
    # One of two rows may span a clock change, and an end may be written as its last minute.
    told = stated(0)
    if not told or told != stated(1) or abs(told - lengths[0]) <= 60:
        return []
    return [
        f"{file}: the periods end after {span(told)} but start {span(lengths[0])} apart; "
        f"each is taken to last {span(lengths[0])}"
    ]
