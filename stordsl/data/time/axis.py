"""The periods of a table in the order of time."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from stordsl.data.names import quoted
from stordsl.data.tables.reference import Reference
from stordsl.data.tables.stamps import HOUR
from stordsl.errors import Code, Location, StorError, error

Seconds = NDArray[np.int64]
Rows = NDArray[np.intp]
_MOST_NOTES = 3


@dataclass(frozen=True)
class Doubt:
    """Rows that may as well be several series, unless `dt` says that they fit in their day."""

    rows_a_day: int
    fault: StorError


@dataclass(frozen=True, eq=False)
class Axis:
    """Times are seconds from 1970, and each array has an entry for each period."""

    labels: Sequence[str]  # as the table writes them
    rows: Rows
    at: Callable[[int], Location]  # of a period
    reference: Reference = field(default_factory=Reference)
    lengths: Seconds | None = None
    starts: Seconds | None = None  # on the wall clock, if there are dates
    elapsed: Seconds | None = None  # the starts on a clock that never changes: UTC, if `zone`
    is_placed: bool = False  # whether `elapsed` tells real dates, unlike a typical year's
    is_counted: bool = False  # whether the labels are mere numbers, which results need not show
    zone: str = ""
    holes: Sequence[int] = ()  # the periods after which rows are missing
    doubt: Doubt | None = None
    other_clock: str = ""  # advice, if a further column tells the time otherwise
    notes: Sequence[str] = ()
    if_timed: Sequence[str] = ()  # notes that count only where the instants do
    period_notes: Sequence[tuple[int, str]] = ()  # each counts only if its period is used

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def file(self) -> str:
        return self.reference.file or self.at(0).file

    def notes_on(self, periods: Rows) -> list[str]:
        """What the user must know of a stretch of periods."""
        own = [
            note for at, note in sorted(self.period_notes) if periods[0] <= at <= periods[-1] + 1
        ]
        if len(own) > _MOST_NOTES:
            own[_MOST_NOTES - 1 :] = [f"{own[_MOST_NOTES - 1]} (and {len(own) - _MOST_NOTES} more)"]
        return [*self.notes, *own]

    def hole(self, period: int) -> StorError:
        assert self.elapsed is not None
        assert self.lengths is not None
        before, after = map(quoted, self.labels[period : period + 2])
        step = self.elapsed[period + 1] - self.elapsed[period]
        due = self.lengths[period] if step > self.lengths[period] else usual_step(self.lengths)
        message = f"{after} comes {span(step)} after {before}, not {span(due)}"
        remedy = "add the missing rows, or give dt for each period if they differ in length"
        if self.is_placed and self.starts is not None:
            end = written(self.starts[period] + self.lengths[period])
            remedy += f'; or keep one side of the gap, with --to "{end}"'
            remedy += f' or --from "{written(self.starts[period + 1])}"'
        remedy += self.reference.advice("the times do not matter", time="none")
        return error(Code.BROKEN_TIME_AXIS, message, remedy, self.at(period + 1))


def span(seconds: float | np.integer) -> str:
    return f"{seconds / HOUR:g} h" if seconds >= HOUR else f"{seconds / 60:g} min"


def written(moment: int | np.integer) -> str:
    return str(np.datetime64(int(moment), "s")).replace("T", " ").removesuffix(":00")


def usual_step(steps: Seconds) -> int:
    """The most frequent step forward; the shortest, if several are as frequent."""
    forward = steps[steps > 0]
    if not len(forward) or (forward == forward[0]).all():
        return int(forward[0]) if len(forward) else 0
    sizes, counts = np.unique(forward, return_counts=True)
    return int(sizes[np.argmax(counts)])
