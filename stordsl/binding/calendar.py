"""`calendar` and `clock`: where each period starts, by the wall clock of the data's timestamps.

Without timestamps, time is the elapsed `dt` from a midnight. That tells days, blocks and hours.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from stordsl.binding.instance import Array, Instance
from stordsl.errors import Code, StorError, error
from stordsl.ir.expressions import Calendar, Clock
from stordsl.ir.model import DT

_DAY = 86_400
_NUMPY_UNIT = {"year": "Y", "month": "M", "day": "D"}


@dataclass(frozen=True)
class Groups:
    names: tuple[str, ...]  # in the order in which they first appear
    of_period: Array  # positions in `names`


def groups(calendar: Calendar, instance: Instance) -> Groups:
    span, starts = calendar.span, instance.period_starts
    if starts is None and calendar.start:
        starts = np.datetime64(calendar.start, "s") + _seconds(instance, calendar)
    if starts is None and span in ("year", "month", "week"):
        raise _needs_timestamps(calendar, f'calendar("{span}")')
    if starts is not None and span in _NUMPY_UNIT:
        keys = starts.astype(f"datetime64[{_NUMPY_UNIT[span]}]")
    elif starts is not None and span == "week":
        days = starts.astype("datetime64[D]")
        keys = days - _weekdays(days) + 1
    else:
        seconds = _seconds(replace(instance, period_starts=starts), calendar)
        keys = seconds - seconds % _DAY % _block_seconds(span)
    distinct, first, found = np.unique(keys, return_index=True, return_inverse=True)
    order = np.argsort(first)  # a typical year takes its months from different years
    names = range(1, len(order) + 1) if starts is None else _names(distinct[order], span)
    return Groups(tuple(map(str, names)), np.argsort(order)[found])


def clock(reading: Clock, instance: Instance) -> Array:
    """Its value in each period. Half past six is the hour 6.5."""
    starts = instance.period_starts
    if reading.part == "hour":
        return np.asarray(_seconds(instance, reading) % _DAY / 3600)
    if starts is None:
        raise _needs_timestamps(reading, f'clock("{reading.part}")')
    if reading.part == "weekday":
        return _weekdays(starts.astype("datetime64[D]"))
    return np.asarray(starts.astype("datetime64[M]").astype(int) % 12 + 1)


def _seconds(instance: Instance, asking: Calendar | Clock) -> Array:
    if instance.period_starts is not None:
        return instance.period_starts.astype("datetime64[s]").astype(np.int64)
    if DT not in instance.params:
        raise _needs_timestamps(asking, "a 'dt' that follows the clock")
    dt = np.broadcast_to(instance.params[DT], instance.periods)
    # Rounded, so that 288 periods of 1/12 hour end at midnight and not just before it.
    return np.asarray(np.rint(np.cumsum(dt * 3600) - dt * 3600), np.int64)


def _block_seconds(span: str) -> int:
    if span == "day":
        return _DAY
    return round(float(span.rstrip("hmin ")) * (3600 if span.endswith("h") else 60))


def _weekdays(days: Array) -> Array:
    return np.asarray((days.astype(int) + 3) % 7 + 1)  # day 0 was a Thursday


def _names(starts: Array, span: str) -> list[str]:
    if span == "week":
        return ["{}-W{:02}".format(*monday.isocalendar()) for monday in starts.tolist()]
    if span in _NUMPY_UNIT:
        return list(np.datetime_as_string(starts))
    moments = np.datetime_as_string(starts.astype("datetime64[s]"), unit="m")
    return [moment.replace("T", " ") for moment in moments]


def _needs_timestamps(asking: Calendar | Clock, what: str) -> StorError:
    remedy = "give a series from a file with a column of dates and times"
    if isinstance(asking, Calendar):
        remedy += ", or give the map itself, as a label for each period"
    message = f"{what} needs timestamps, and the data has none"
    return error(Code.NO_TIMESTAMPS, message, remedy, asking.at)
