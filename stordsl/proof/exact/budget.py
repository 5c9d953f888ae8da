"""How a proof ends without an answer, and the time and work that it may take."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from time import monotonic

from stordsl.errors import Code, error
from stordsl.system.progress import Progress, Report, silent


class Unanswered(Exception):
    """The text says why, for the user."""


class Undecided(Unanswered):
    """One question got no answer. The work may go on without it."""


class TooLarge(Unanswered):
    """A projection has more rows or cases than is worth going on with."""


class OutOfTime(Exception):
    """The time limit has passed."""


class Budget:
    def __init__(self, seconds: float | None = None, report: Report = silent) -> None:
        if not (seconds is None or (isinstance(seconds, int | float) and seconds >= 0)):
            raise error(
                Code.BAD_OPTION, f"the time limit cannot be {seconds!r}", "give seconds, from 0 up"
            )
        self._end = inf if seconds is None else monotonic() + seconds
        self._report = report
        self._stage = ""
        self._work_left = inf

    def check(self) -> None:
        if monotonic() >= self._end:
            raise OutOfTime

    def spend(self, work: int) -> None:
        """Counts work in a way that no machine's speed changes. A row of an LP is one unit."""
        self.check()
        self._work_left -= work
        if self._work_left < 0:
            raise TooLarge("the projection is too large")

    @contextmanager
    def allowing(self, work: int) -> Iterator[None]:
        spare = max(self._work_left - work, 0)
        self._work_left = min(self._work_left, work)
        try:
            yield
        finally:
            self._work_left += spare

    def stage(self, stage: str) -> None:
        self._stage = stage
        self._report(Progress(stage))

    def step(self, detail: str) -> None:
        self._report(Progress(f"{self._stage}: {detail}"))
