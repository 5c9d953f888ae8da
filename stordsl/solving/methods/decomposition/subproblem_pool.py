"""Runs many small solves on all cores, under one time limit, with progress and Ctrl-C."""

from __future__ import annotations

import math
import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from typing import Any, Self, TypeVar

import highspy
from highspy import HighsModelStatus as Status

from stordsl.matrix.program import Program
from stordsl.solving.backends.highs import load
from stordsl.solving.drivers import highs_run
from stordsl.solving.protocol import Options, Solution
from stordsl.system.progress import Progress, Report

Job = TypeVar("Job")
Answer = TypeVar("Answer")

_PATIENCE = 0.5  # seconds
_MOST_THREADS = 8  # beyond this they would only queue for the interpreter
# Rounding can trip HiGHS on a sound program. Another path to the optimum nearly always gets there.
_PATHS: tuple[dict[str, int | str], ...] = ({}, {"random_seed": 1}, {"presolve": "off"})
_STUMBLES = {Status.kPresolveError, Status.kSolveError, Status.kPostsolveError, Status.kUnknown}


class OutOfTime(Exception):
    """The time limit has passed, or the work was given up."""


class SubproblemPool:
    """Leaving its `with` block stops whatever is still running."""

    def __init__(self, options: Options) -> None:
        self.progress = Progress("solving")
        self._options = options
        self._started = time.monotonic()
        self._leaving = False
        self._running: dict[int, highspy.Highs] = {}
        self._pool = ThreadPoolExecutor(min(_cores(), _MOST_THREADS), "stordsl-subproblems")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._leaving = True
        running = list(self._running.values())
        for highs in running:  # these cost a call for each iteration, so they start only now
            highs.cbSimplexInterrupt.subscribe(_interrupt)
            highs.cbMipInterrupt.subscribe(_interrupt)
        self._pool.shutdown(wait=False, cancel_futures=True)
        # Jobs stop within moments, unless HiGHS is where it does not look for interrupts.
        closing = threading.Thread(target=self._pool.shutdown, daemon=True)
        closing.start()
        closing.join(_PATIENCE)

    def options(self) -> Options:
        """The caller's options, with the time that is left."""
        return self._options.after(time.monotonic() - self._started)

    def announce(self, progress: Progress) -> None:
        self.progress = progress
        self._options.report(progress)

    def each(self, work: Callable[[Job], Answer], jobs: Sequence[Job]) -> Iterator[Answer]:
        """The answers in the order of the jobs, so that timing never changes a result."""
        futures = deque(self._pool.submit(work, job) for job in jobs)
        try:
            while futures:
                while not wait([futures[0]], 0.1).done:
                    self._options.report(self.progress)
                    self.seconds_left()
                yield futures.popleft().result()
        finally:
            for future in futures:
                future.cancel()

    def one(self, job: Callable[[], Answer]) -> Answer:
        """Runs it on another thread, so that this one stays free for Ctrl-C."""
        [answer] = self.each(lambda work: work(), [job])
        return answer

    def solver(self, program: Program, **settings: bool | int | float | str) -> highspy.Highs:
        """For `run`."""
        self.seconds_left()
        highs = load(program)
        highs_run.set_options(highs, threads=1, **settings)
        return highs

    def run(self, highs: highspy.Highs) -> bool:
        """Solves within a job of `each`. True if HiGHS reached an optimum."""
        self._running[id(highs)] = highs
        try:
            for settings in _PATHS:
                seconds = highs.getRunTime() + self.seconds_left()  # its clock runs on
                highs_run.set_options(highs, time_limit=seconds, **settings)
                highs.run()
                if highs.getModelStatus() not in _STUMBLES:
                    break
                highs.clearSolver()
        finally:
            del self._running[id(highs)]
        status = highs.getModelStatus()
        if status in (Status.kTimeLimit, Status.kInterrupt):
            raise OutOfTime
        return bool(status == Status.kOptimal)

    def run_alone(self, highs: highspy.Highs, report: Report | None = None) -> Solution:
        """One large solve, outside `each`. The solution tells of a limit or Ctrl-C."""
        report = report or (lambda _: self._options.report(self.progress))
        return highs_run.run(highs, replace(self.options(), report=report))

    def seconds_left(self) -> float:
        """Raises `OutOfTime` when there are none."""
        left = self.options().time_limit
        if self._leaving or left == 0:
            raise OutOfTime
        return math.inf if left is None else left


def _interrupt(event: Any) -> None:
    event.interrupt(True)


def _cores() -> int:
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1
