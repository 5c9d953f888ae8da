"""How long each period lasts, and where rows are missing."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from stordsl.data.tables.stamps import DAY, HOUR
from stordsl.data.time.axis import Seconds, usual_step

_CUSTOMARY = (60, 300, 600, 900, 1800, HOUR)
_MOST_STATED = 20_000


def period_lengths(
    times: Seconds, stated: Callable[[int], int | None]
) -> tuple[Seconds | None, list[int]]:
    """The lengths, and the periods that a hole follows. `stated` is a length that a row tells.

    A step other than the usual one is a hole, unless the row says that it lasts so long, or the
    step begins a run of periods in another resolution.
    """
    steps = np.diff(times)
    if not (usual := usual_step(steps)):
        return np.full(len(times), _whole(length)) if (length := stated(0)) else None, []
    if usual >= 28 * DAY and (months := _month_lengths(times)) is not None:
        return months, []
    lengths = np.append(steps, steps[-1])
    bounds = [0, *(np.flatnonzero(np.diff(steps)) + 1).tolist(), len(steps)]
    holes: list[int] = []
    length = usual
    for start, stop in pairwise(bounds):
        step = int(steps[start])
        told = stated(start) if 2 < len(bounds) < _MOST_STATED else None
        is_resolution = _is_resolution(step, stop - start, usual, start == 0, stop == len(steps))
        if step == usual or (abs(told - step) <= 60 if told else is_resolution):
            length = step
        else:
            lengths[start:stop] = min(length, step)
            holes += range(start, stop)
    lengths[-1] = length
    if len(bounds) > 2 and (told := stated(len(steps))):
        lengths[-1] = _whole(told)
    return lengths, holes


def snapped(wall: Seconds) -> Seconds:
    """Times that are off by seconds, as loggers and spreadsheets write them, on their grid."""
    if not (wall % 60).any():
        return wall
    times, back = np.unique(wall, return_inverse=True)
    steps = np.diff(times)
    if len(steps) > 1 and not np.ptp(steps) and 2 < steps[0] % 60 < 58:
        return wall  # even as they stand
    for unit, slack in ((300, 59), (60, 10)) if len(steps) else ():
        even = (steps + unit // 2) // unit * unit
        if np.median(steps) >= unit - slack and np.abs(steps - even).max() <= slack:
            first = (times[0] + unit // 2) // unit * unit
            first = first if abs(first - times[0]) <= slack else times[0]
            return np.asarray(np.append(first, first + np.cumsum(even))[back])
    return wall


def _whole(length: int) -> int:
    """An end may be written as the period's last minute or second, as in 00:59."""
    return length + -length % 300 if -length % 300 in (1, 60) else length


def _is_resolution(step: int, count: int, usual: int, is_first: bool, is_last: bool) -> bool:
    if count < 2 or step not in _CUSTOMARY or usual not in _CUSTOMARY:
        return False
    # Between finer periods, a few coarse ones are more likely missing rows.
    return step < usual or step * count >= DAY or is_first or (is_last and count > 3)


def _month_lengths(times: Seconds) -> Seconds | None:
    months = (times + DAY // 2).astype("datetime64[s]").astype("datetime64[M]")
    steps = np.diff(times)
    if len(set(np.diff(months).tolist())) > 1 or np.ptp(steps) > 3 * DAY + HOUR:
        return None
    last = np.array([months[-1], months[-1] + (months[1] - months[0])]).astype("datetime64[s]")
    is_calendar = np.ptp(steps) or steps[0] > 28 * DAY
    return np.append(steps, np.diff(last).astype(np.int64) if is_calendar else steps[-1])
