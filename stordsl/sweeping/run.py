"""Runs a sweep: hands out the rows, keeps what comes back, and writes the results."""

from __future__ import annotations

import os
import pickle
import time
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing
from numbers import Integral
from typing import Protocol

from stordsl.errors import Code, error
from stordsl.reports.saving import TABLE_SUFFIXES, destination, write
from stordsl.sweeping.fingerprint import Fingerprints
from stordsl.sweeping.journal import Journal
from stordsl.sweeping.planning import TaskBuilder
from stordsl.sweeping.pool import LocalExecutor
from stordsl.sweeping.results import SweepResults
from stordsl.sweeping.task import FAILED, RowAnswer, failed
from stordsl.system.outfile import planning_to_write, refuse_if_output
from stordsl.system.progress import Progress, Report, silent
from stordsl.tasks.solving import Method
from stordsl.tasks.study import Study

_PULSE = 0.2  # seconds


class Executor(Protocol):
    def capacity(self) -> int:
        """How many tasks may be out at once."""

    def submit(self, task: bytes) -> Future[RowAnswer]: ...

    def close(self) -> None:
        """Stops whatever is still running."""


class Sweep:
    """Bad input that concerns every row is refused here, before anything is solved."""

    def __init__(
        self, study: Study, over: object, method: Method, output: str | os.PathLike[str] | None
    ) -> None:
        self.output = None if output is None else destination(output, TABLE_SUFFIXES)
        with planning_to_write(self.output):
            self._builder = TaskBuilder(study, over, method)
            for file in self._builder.files_in_cells():  # these are read only when their row is due
                refuse_if_output(file)
        self.results = SweepResults(self._builder)
        self.journal = Journal(self.output, self.results.header) if self.output else None
        self._fingerprints = Fingerprints()
        self._out: dict[Future[RowAnswer], tuple[int, str]] = {}

    def run(self, jobs: int | None, scheduler: str | None, report: Report = silent) -> SweepResults:
        results, row = self.results, 0
        with closing(_executor(jobs, scheduler)) as executor:
            while len(results.answers) < results.count:
                capacity = executor.capacity()
                report(Progress(self._stage() + ", waiting for workers" * (not capacity)))
                pause = time.monotonic() + _PULSE
                while (
                    row < results.count and len(self._out) < capacity and time.monotonic() < pause
                ):
                    self._hand_out(row, executor)
                    row += 1
                has_room = row < results.count and len(self._out) < capacity
                self._collect(0 if has_room else _PULSE)
        if self.output and self.journal:
            write(results.contents(), self.output)
            if not results.failures:  # else a second run solves only the rows that failed
                self.journal.remove()
        return results

    def _hand_out(self, row: int, executor: Executor) -> None:
        try:
            task = self._builder.task(row)
            cells = self.results.header, self.results.given(row)
            key = self._fingerprints.of(task.case, task.dataset, task.method, cells)
            earlier = self.journal.find(key) if self.journal else None
            packed = b"" if earlier else pickle.dumps(task)
        except Exception as failure:
            self.results.answers[row] = failed(failure)
            return
        if earlier:
            self.results.answers[row] = earlier
            self.results.resumed += 1
        else:
            self._out[executor.submit(packed)] = row, key

    def _collect(self, seconds: float) -> None:
        if not self._out and len(self.results.answers) < self.results.count:
            time.sleep(seconds)
        for future in wait(self._out, seconds, FIRST_COMPLETED).done:
            row, key = self._out.pop(future)
            self.results.answers[row] = answer = future.result()
            if self.journal and answer.status != FAILED:
                cells = [*self.results.given(row), *self.results.added(row)]
                self.journal.add(key, cells, answer.cut_short)

    def _stage(self) -> str:
        return f"{len(self.results.answers):,} of {self.results.count:,} rows"


def _executor(jobs: int | None, scheduler: str | None) -> Executor:
    if not (jobs is None or (isinstance(jobs, Integral) and jobs >= 1)):
        raise error(Code.BAD_OPTION, f"the number of jobs cannot be {jobs!r}", "give 1 or more")
    if scheduler is None:
        return LocalExecutor(jobs)
    # Without an address, Dask would start a cluster or take one from its configuration.
    if not (isinstance(scheduler, str) and scheduler.strip()):
        remedy = "give the address that `dask scheduler` prints"
        raise error(Code.BAD_OPTION, f"the scheduler cannot be {scheduler!r}", remedy)

    from stordsl.sweeping.cluster import DaskExecutor

    return DaskExecutor(scheduler, jobs)
