"""Tables that give each period a date, and at most its number within the day."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from stordsl.data.names import quoted
from stordsl.data.tables.stamps import DAY, HOUR, Stamps
from stordsl.data.time.counters import PERIODS_IN_A_DAY
from stordsl.data.time.spacing import Periods
from stordsl.data.time.zones import clocks
from stordsl.errors import Code, Location, StorError, error

_NIGHT = range(4)  # the hours of a day in which clocks change


def periods_by_day(
    readings: Sequence[Stamps],
    labels: Sequence[str],
    at: Callable[[int], Location],
    empty: Sequence[int],
    counts: NDArray[np.float64] | None = None,
    per_hour: int = 0,
) -> Periods:
    """Days must follow one another, and be equally long but for the clock changes."""
    wall = min((each.wall for each in readings), key=lambda w: int(np.abs(np.diff(w)).sum()))
    starts = [0, *(np.flatnonzero(np.diff(wall)) + 1).tolist()]
    days = [range(a, b) for a, b in zip(starts, [*starts[1:], len(wall)], strict=True)]
    sizes = Counter(map(len, days))
    usual = 24 * per_hour or max(sizes, key=lambda n: (n in PERIODS_IN_A_DAY, sizes[n], n))
    is_whole = bool(per_hour) or len(days) > 2
    if usual in PERIODS_IN_A_DAY:
        per_hour, is_whole = usual // 24, is_whole or len(days) > 1 or usual > 24
    places = None if counts is None else counts - counts.min()  # within the day, from 0
    is_numbered = places is not None
    if places is not None and len(days) > 1 and (np.diff(places) == 1).all():
        places = None  # the numbers run on through the days, and are in order

    def hole(row: int) -> StorError:
        message = f"{quoted(labels[row])} does not follow {quoted(labels[row - 1])}"
        remedy = "give one row for each period, in order"
        if labels[row] == labels[row - 1]:
            message = f"{quoted(labels[row])} comes twice, and no clock change explains it"
            remedy = "keep one row for each period: of several nodes or areas, keep one's rows"
        return error(Code.BROKEN_TIME_AXIS, message, remedy, at(row))

    skipped: list[int] = []
    gaps = set(empty)
    for day in days:
        midnight, lacking = int(wall[day.start]), usual - len(day)
        if day.start and midnight - wall[day.start - 1] != DAY:
            raise hole(day.start)
        if places is not None:
            own = places[day.start : day.stop]
            odd = _first_odd(own, midnight, per_hour or 1, day is days[0], day is days[-1])
            if odd is not None:
                raise hole(day.start + odd)
        shift = HOUR if lacking > 0 else -HOUR
        if per_hour and abs(lacking) == per_hour and _changes(midnight, shift):
            continue
        starts_late = day is days[0] and (places is None or places[0] != 0)
        if lacking < 0 or (lacking and not starts_late and day is not days[-1]):
            message = f"the day of {quoted(labels[day.start])} has {len(day)} rows, not {usual}"
            raise error(
                Code.BROKEN_TIME_AXIS, message, "give one row for each period", at(day.start)
            )
        blank = [row for row in day if row in gaps]
        is_night_hour = per_hour and len(blank) == per_hour and blank[-1] in day[: 4 * per_hour]
        if is_night_hour and blank[-1] - blank[0] < per_hour and _changes(midnight, HOUR):
            skipped += blank
    notes = [
        f"{Location(at(row).file, at(row).line)}: skipped {quoted(labels[row])}, "
        "as the clock change leaves that hour out"
        for row in skipped[:: per_hour or 1]
    ]
    if not is_numbered:
        notes.append(f"{at(0).file}: no column numbers a day's rows, so their order is not checked")
    rows = np.delete(np.arange(len(wall)), skipped).tolist()
    hours = np.full(len(rows), 24 / usual) if is_whole else None
    start = int(wall[0] + (0 if places is None else places[0] * DAY / usual))
    kept = [labels[row] for row in rows]
    within = np.arange(len(wall)) - np.repeat(starts, list(map(len, days)))
    within = np.minimum(within if places is None else places, usual - 1)
    begins = (wall + within * DAY // usual).astype(np.int64)[rows]
    return Periods(kept, at(0), rows if skipped else None, hours, start, notes=notes, starts=begins)


def _first_odd(
    places: NDArray[np.float64], midnight: int, per_hour: int, is_first: bool, is_last: bool
) -> int | None:
    """The first of a day's rows that is out of order, however its clock change is numbered."""
    straight = np.arange(len(places)) + (places[0] if is_first else 0)
    if (places == straight).all():
        return None
    fitting = _fitting(places, straight)
    for hours in _changed_days(midnight):
        order = (np.array(hours)[:, None] * per_hour + np.arange(per_hour)).ravel()
        late = int(np.argmax(order == places[0])) if is_first else 0
        if is_last or len(order) - late == len(places):
            fitting = max(fitting, _fitting(places, order[late:]))
    return fitting if fitting < len(places) else None


def _fitting(places: NDArray[np.float64], order: NDArray[np.generic]) -> int:
    size = min(len(places), len(order))
    return int(np.argmin(np.append(places[:size] == order[:size], False)))


def _changed_days(midnight: int) -> Iterator[list[int]]:
    """The ways to number this day's hours, other than straight through."""
    hours = list(range(24))
    if _changes(midnight, HOUR):
        yield from (hours[:hour] + hours[hour + 1 :] for hour in _NIGHT)
    if _changes(midnight, -HOUR):
        for hour in (*_NIGHT, 23):
            yield from ([*hours[: hour + 1], extra, *hours[hour + 1 :]] for extra in (hour, 24))


def _changes(midnight: int, shift: int) -> bool:
    return any(clock.shift_on(midnight) == shift for clock in clocks("", HOUR) if not clock.lag)
