"""From what a wall clock shows to elapsed time, through the clock changes.

A change is *seen* if the hour that it skips is absent or empty, or the hour that it repeats comes
twice. It is *contradicted* if that hour is there once, like any other. Of the zones that a file
may follow, the one that sees the most changes is taken, so that no other zone's can hide a hole.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import tzinfo
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from stordsl.data.tables.stamps import DAY, HOUR
from stordsl.data.time.axis import Rows, Seconds, usual_step
from stordsl.data.time.zones import Change, Zone, changes, likely_rules, offset_at

_MOST_CHANGES = 2000


@dataclass
class Clock:
    """How each row's time differs from elapsed time: from UTC, if the zone is known."""

    offsets: Seconds
    lag: int = 0  # one step, if the hour that changes is labelled by its end
    seen: int = 0  # how many odd steps its changes explain
    skipped: list[Rows] = field(default_factory=list)  # each empty hour that does not exist
    after_spring: list[int] = field(default_factory=list)  # the row after each absent hour
    contradicted: list[int] = field(default_factory=list)  # a row of each such change
    guessed: list[int] = field(default_factory=list)  # a row of each autumn hour that is unsorted
    misprinted: list[int] = field(default_factory=list)  # the first row of each wrong offset


def read_clock(
    wall: Seconds, empty: NDArray[np.bool_], zone: Zone | None, is_stated: bool, ends: bool
) -> Clock:
    reader = _Reader(wall, empty)
    steps, step = np.diff(reader.sorted), reader.step
    lags = [step, 0] if ends else [0] if zone else [0, step]
    if zone:
        is_strict = is_stated or step > HOUR
        tried = (reader.under(zone.rules, lag * (step <= HOUR), is_strict) for lag in lags)
        clock = max(tried, key=lambda each: each.seen)
        if zone.fixed is not None and not clock.seen:
            return Clock(np.full(len(wall), zone.fixed))
        return clock
    best = Clock(np.zeros(len(wall), np.int64))
    if step <= HOUR and ((steps != step).any() or empty.any()):
        for lag in lags:
            for rules in likely_rules():
                clock = reader.under(rules, lag, False)
                is_tied = clock.seen == best.seen > 0
                if clock.seen > best.seen or (is_tied and reader.holes(clock) < reader.holes(best)):
                    best = clock
    return best


def written_clock(wall: Seconds, offsets: Seconds) -> Clock:
    """The offsets that the rows tell, but for one that lasts only hours of an even wall clock."""
    order = np.argsort(wall, kind="stable")
    times, told = wall[order], offsets[order]
    clock, bounds = Clock(offsets.copy()), (np.flatnonzero(np.diff(told)) + 1).tolist()
    for start, stop in pairwise(bounds[:_MOST_CHANGES]):
        steps = np.diff(times[start - 1 : stop + 1])
        is_even = steps[0] > 0 and not np.ptp(steps) and steps.sum() < DAY
        if is_even and told[start - 1] == told[stop]:
            clock.offsets[order[start:stop]] = told[stop]
            clock.misprinted.append(int(order[start]))
    return clock


class _Reader:
    def __init__(self, wall: Seconds, empty: NDArray[np.bool_]) -> None:
        self.wall, self.empty = wall, empty
        steps = np.diff(wall)
        self.is_reversed = (steps < 0).sum() > (steps > 0).sum()
        self.is_shuffled = min((steps < 0).sum(), (steps > 0).sum()) * 5 > len(wall) > 10
        self.order = np.argsort(wall, kind="stable")
        self.sorted = wall[self.order]
        self.step = usual_step(np.diff(self.sorted)) or HOUR

    def under(self, rules: tzinfo, lag: int, is_strict: bool) -> Clock:
        first, last = int(self.sorted[0]) - DAY, int(self.sorted[-1]) + DAY
        clock = Clock(np.zeros(len(self.wall), np.int64), lag)
        jumps = np.zeros(len(self.wall) + 1, np.int64)  # of the offset, in sorted order
        jumps[0] = standard = offset = offset_at(rules, first)
        for change in changes(rules, first, last):
            start = change.wall + min(change.shift, 0) + lag
            low, high = np.searchsorted(self.sorted, [start, start + abs(change.shift)]).tolist()
            look = self._spring if change.shift > 0 else self._autumn
            if look(clock, change, low, high) or is_strict:
                jumps[high] += change.shift
            else:
                clock.contradicted.append(int(self.order[low]))
            offset += change.shift
            standard = min(standard, offset)
        if clock.contradicted and not clock.seen:  # the file keeps standard time all year
            clock.offsets[:] = standard
        else:
            clock.offsets[self.order] += np.cumsum(jumps[:-1])
        return clock

    def holes(self, clock: Clock) -> int:
        return int((np.diff(np.sort(self.wall - clock.offsets)) > self.step).sum())

    def _spring(self, clock: Clock, change: Change, low: int, high: int) -> bool:
        rows = self.order[low:high]
        before = np.diff(self.sorted[max(low - 4, 0) : low])  # periods may get shorter later
        step = int(before[0]) if len(before) > 1 and not np.ptp(before) else self.step
        step = step if step <= HOUR else self.step
        if len(rows):
            is_skipped = len(rows) * step == change.shift and len(rows) < len(self.wall)
            is_joined = (np.diff(self.sorted[max(low - 1, 0) : high + 1]) == step).all()
            if not (is_skipped and is_joined and self.empty[rows].all()):
                return False
            clock.skipped.append(rows)
            clock.seen += 1
        elif np.diff(self.sorted[max(low - 1, 0) : low + 1]).sum() == change.shift + step:
            clock.after_spring.append(int(self.order[low]))
            clock.seen += 1
        return True

    def _autumn(self, clock: Clock, change: Change, low: int, high: int) -> bool:
        rows = np.sort(self.order[low:high])[:: -1 if self.is_reversed else 1]
        _, firsts = np.unique(self.wall[rows], return_index=True)
        if len(firsts) == len(rows):
            if low == 0 and high < len(self.wall):  # the file starts in the second pass
                clock.offsets[rows] += change.shift
            return not len(rows) or low == 0 or high == len(self.wall)
        [back] = np.nonzero(np.diff(self.wall[rows]) <= 0)
        is_in_order = len(back) == 1 and not self.is_shuffled
        clock.offsets[rows[back[0] + 1 :] if is_in_order else np.delete(rows, firsts)] += (
            change.shift
        )
        clock.seen += len(rows) - len(firsts)
        if self.is_shuffled:
            clock.guessed.append(int(rows[0]))
        return True
