"""Tables that give each period a date, and at most its number within the day."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from stordsl.data.clocks import clocks
from stordsl.data.names import quoted
from stordsl.data.stamps import DAY, HOUR, Stamps
from stordsl.data.timeline import Periods
from stordsl.errors import Location, StorError, error

_WHOLE_DAYS = (24, 48, 96, 288)


def periods_by_day(
    readings: Sequence[Stamps],
    labels: Sequence[str],
    counts: NDArray[np.float64] | None,
    at: Callable[[int], Location],
    empty: Sequence[int],
) -> Periods:
    """Days must follow one another, and be equally long but for the clock changes."""
    wall = min((each.wall for each in readings), key=lambda w: int(np.abs(np.diff(w)).sum()))
    starts = [0, *(np.flatnonzero(np.diff(wall)) + 1).tolist()]
    days = [range(a, b) for a, b in zip(starts, [*starts[1:], len(wall)], strict=True)]
    sizes = Counter(map(len, days))
    usual = max(sizes, key=lambda size: (size in _WHOLE_DAYS, sizes[size], size))
    per_hour, gaps = usual // 24 if usual in _WHOLE_DAYS else 0, set(empty)
    opening = None if counts is None else counts.min()

    def hole(row: int) -> StorError:
        message = f"{quoted(labels[row])} does not follow {quoted(labels[row - 1])}"
        return error("E521", message, "give one row for each period, in order", at(row))

    def changes(day: range, shift: int) -> bool:
        midnight = int(wall[day.start])
        return any(clock.shift_on(midnight) == shift for clock in clocks("", HOUR) if not clock.lag)

    skipped: list[int] = []
    for day in days:
        if day.start and wall[day.start] - wall[day.start - 1] != DAY:
            raise hole(day.start)
        lacking = usual - len(day)
        if per_hour and abs(lacking) == per_hour and changes(day, HOUR if lacking > 0 else -HOUR):
            continue
        if counts is not None:
            if day.start and counts[day.start] != opening:
                raise hole(day.start)
            if len(odd := np.flatnonzero(np.diff(counts[day.start : day.stop]) != 1)):
                raise hole(day.start + int(odd[0]) + 1)
        is_first, is_last = day is days[0], day is days[-1]
        starts_late = is_first and (counts is None or counts[0] != opening)
        if lacking < 0 or (lacking and not starts_late and not is_last):
            message = f"the day of {quoted(labels[day.start])} has {len(day)} rows, not {usual}"
            raise error("E521", message, "give one row for each period", at(day.start))
        blank = [row for row in day if row in gaps]
        is_night_hour = per_hour and len(blank) == per_hour and blank[-1] in day[: 4 * per_hour]
        if is_night_hour and blank[-1] - blank[0] < per_hour and changes(day, HOUR):
            skipped += blank
    notes = [
        f"{Location(at(row).file, at(row).line)}: skipped {quoted(labels[row])}, "
        "as the clock change leaves that hour out"
        for row in skipped[:: per_hour or 1]
    ]
    rows = np.delete(np.arange(len(wall)), skipped).tolist()
    is_whole = len(days) > 2 or (per_hour and len(days) > 1) or (usual > 24 and per_hour)
    hours = np.full(len(rows), 24 / usual) if is_whole else None
    kept = [labels[row] for row in rows]
    return Periods(kept, at(0), rows if skipped else None, hours, int(wall[0]), notes=notes)
