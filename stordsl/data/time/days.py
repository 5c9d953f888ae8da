"""The time of day of rows that have a date and a number within the day."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from stordsl.data.tables.cells import PERIODS_IN_A_DAY, fills_a_day
from stordsl.data.tables.stamps import DAY, HOUR
from stordsl.data.time.axis import Rows, Seconds
from stordsl.data.time.zones import Change, Zone, changes, likely_rules

_NIGHT = range(4)  # the hours of a day in which clocks change


def day_size(midnights: Seconds, places: Seconds | None) -> int:
    """How many periods make a day, or 0 if the rows do not tell. `places` count from 0."""
    counts = np.unique(midnights, return_counts=True)[1]
    if places is not None:
        count = int(places.max()) + 1
        for size in PERIODS_IN_A_DAY:
            is_cut = len(counts) > 1 and size / 2 < count < size and counts.max() < count
            if fills_a_day(count, [size]) or is_cut:
                return size
    sizes = Counter(counts.tolist())
    usual = max(sizes, key=lambda n: (n in PERIODS_IN_A_DAY, sizes[n], n))
    is_whole = len(counts) > 2 and not DAY % usual and (places is None or places.max() < usual)
    is_usual = usual in PERIODS_IN_A_DAY and (places is None or places.max() < usual * 25 / 24 + 1)
    return int(usual) if is_usual or is_whole else 0


def day_sizes(midnights: Seconds, places: Seconds, size: int) -> Seconds:
    """That of each row's day: `size`, but less in the whole days before the periods got shorter."""
    first = midnights == midnights.min()
    coarse = day_size(midnights[first], places[first])
    finer = midnights[places >= coarse * 25 / 24]
    if 0 < coarse < size and len(finer):
        early = midnights < finer.min()
        counts = np.unique(midnights[early], return_counts=True)[1]
        if all(fills_a_day(count, [coarse]) for count in counts.tolist()):
            return np.where(early, coarse, size)
    return np.full(len(midnights), size)


def places_in_order(midnights: Seconds, size: int) -> Seconds:
    """Each row's place within its day. A short first day is taken to start late."""
    places = _occurrences(midnights)
    is_first = midnights == midnights.min()
    if not is_first.all():
        places[is_first] += max(size - int(is_first.sum()), 0)
    return places


def places_of_times(numbers: NDArray[np.float64]) -> tuple[Seconds, int] | None:
    """Each row's place in its day and the day's size, if 1:30 is written as `130` or `1.5`."""
    if 2300 <= numbers.max() <= 2400 and (numbers % 100 < 60).all():
        numbers = numbers // 100 + numbers % 100 / 60
    elif numbers.max() > 24 or not (numbers % 1).any():
        return None
    for per_hour in (1, 2, 4, 6, 12) if numbers.min() >= 0 else ():
        places = np.rint(numbers * per_hour).astype(np.int64)
        if np.abs(places - numbers * per_hour).max() < 0.1:
            return places - int(numbers.max() == 24 and places.min() > 0), 24 * per_hour
    return None


def day_times(
    midnights: Seconds, places: Seconds, size: int, empty: NDArray[np.bool_], zone: Zone | None
) -> Seconds:
    """When each row starts on the wall clock, however the days of clock changes are numbered."""
    step = DAY // size
    wall = midnights + places * step
    days, counts = np.unique(midnights, return_counts=True)
    odd = {*days[counts != size].tolist(), *np.unique(midnights[empty]).tolist()}
    if size % 24 or not odd:
        return wall
    found: dict[int, Change] = {}
    for rules in [zone.rules] if zone and zone.name != "UTC" else likely_rules():
        for change in changes(rules, int(days[0]), int(days[-1]) + DAY):
            found.setdefault((change.wall + min(change.shift, 0)) // DAY * DAY, change)
    # Where spring leaves out a number, the numbers go by the clock, and 25 is the extra hour.
    springs = (midnights == day for day in odd & found.keys() if found[day].shift > 0)
    by_clock = any(size - 1 in places[rows & ~empty] for rows in springs)
    for midnight in odd & found.keys():
        change, rows = found[midnight], np.flatnonzero(midnights == midnight)
        hour = (change.wall + min(change.shift, 0) - midnight) // HOUR
        blank = rows[empty[rows]]
        is_gap = change.shift > 0 and len(blank) == size // 24 and len(rows) == size
        filled = rows[~empty[rows]] if is_gap else rows
        if by_clock and change.shift < 0 and places[rows].max() >= size:
            extra = np.where(places[rows] < size, places[rows], (hour + 1) * size / 24 - 0.5)
            filled = rows[np.lexsort((places[rows], extra))]
        if (order := _in_order(places[filled], size // 24, change.shift)) is not None:
            hours = list(range(24))
            hours[hour : hour + 1] = [] if change.shift > 0 else [hour, hour]
            wall[filled[order]] = midnight + _places(hours, size // 24) * step
            if is_gap:
                wall[blank] = midnight + _places([hour], size // 24) * step
    return wall


def _in_order(places: Seconds, per_hour: int, shift: int) -> Rows | None:
    """The order of a day's rows, if their numbers fit a clock change."""
    by_number = np.lexsort((places, _occurrences(places), places // per_hour))
    for order in (np.arange(len(places)), by_number):
        if any(np.array_equal(places[order], _places(way, per_hour)) for way in _ways(shift)):
            return order
    return None


def _ways(shift: int) -> Iterator[list[int]]:
    """The ways to number the hours of a short or a long day."""
    hours = list(range(24))
    for hour in (*_NIGHT, 23):
        if shift > 0:
            yield hours[:hour] + hours[hour + 1 :]
        else:
            yield from ([*hours[: hour + 1], extra, *hours[hour + 1 :]] for extra in (hour, 24))


def _places(hours: list[int], per_hour: int) -> Seconds:
    return np.asarray(np.array(hours)[:, None] * per_hour + np.arange(per_hour)).ravel()


def _occurrences(values: Seconds) -> Seconds:
    """For each entry, how many equal ones come before it."""
    order = np.argsort(values, kind="stable")
    counts = np.empty(len(values), np.int64)
    counts[order] = np.arange(len(values)) - np.searchsorted(values[order], values[order])
    return counts
