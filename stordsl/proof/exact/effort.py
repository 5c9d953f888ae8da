"""How a proof ends without an answer, and the clock that it works against."""

from __future__ import annotations

from math import inf
from time import monotonic

from stordsl.progress import Progress, Report, silent


class Undecided(Exception):
    """One question got no answer. The text says why, for the user."""


class TooLarge(Undecided):
    """A projection has more rows or cases than is worth going on with."""


class OutOfTime(Exception):
    """The time limit has passed."""


class Clock:
    def __init__(self, seconds: float | None = None, report: Report = silent) -> None:
        self._end = inf if seconds is None else monotonic() + seconds
        self._report = report
        self._stage = ""

    def check(self) -> None:
        if monotonic() >= self._end:
            raise OutOfTime

    def stage(self, stage: str) -> None:
        self._stage = stage
        self._report(Progress(stage))

    def step(self, detail: str) -> None:
        self._report(Progress(f"{self._stage}: {detail}"))
