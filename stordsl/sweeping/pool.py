"""Worker processes on this machine. One that dies takes only its own task with it.

The standard library's pools fail every task when one worker dies, and start their workers by
importing the user's script again, which needs a `__main__` guard.
"""

from __future__ import annotations

import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from stordsl.errors import Code, error
from stordsl.sweeping.task import RowAnswer, failed
from stordsl.sweeping.worker import kill_group

_START = (
    "import sys; sys.path[:] = sys.argv[2:];"
    "from stordsl.sweeping.worker import serve; serve(sys.argv[1])"
)


def cores() -> int:
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1


class Worker:
    def __init__(self) -> None:
        self._scratch = Path(tempfile.mkdtemp(prefix="stordsl-sweep-"))
        with (self._scratch / "log").open("wb") as log:
            self._process = subprocess.Popen(
                [sys.executable, "-c", _START, str(self._scratch), *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                env={"OPENBLAS_NUM_THREADS": "1", **os.environ, "TMPDIR": str(self._scratch)},
                start_new_session=True,  # Ctrl-C is for the sweep, which then ends its workers
            )

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def solve(self, task: bytes) -> RowAnswer:
        orders, answers = self._process.stdin, self._process.stdout
        assert orders and answers
        try:
            pickle.dump(task, orders)
            orders.flush()
            answer: RowAnswer = pickle.load(answers)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            self.kill()
            remedy = "run the sweep again to retry it; if memory ran out, lower --jobs"
            return failed(error(Code.WORKER_LOST, f"the worker died ({self._cause()})", remedy))
        return answer

    def kill(self) -> None:
        if self._process.returncode is None:
            kill_group(self._process.pid)
        self._process.wait()

    def close(self) -> None:
        self.kill()
        for pipe in filter(None, (self._process.stdin, self._process.stdout)):
            with suppress(OSError):
                pipe.close()
        shutil.rmtree(self._scratch, ignore_errors=True)

    def _cause(self) -> str:
        code = self._process.returncode
        with suppress(ValueError):
            return signal.Signals(-code).name
        with suppress(OSError, IndexError):
            return (self._scratch / "log").read_text(errors="replace").splitlines()[-1][:200]
        return f"exit status {code}"


class WorkerPool:
    """Has as many workers as threads call `solve` at once."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[Worker] = []
        self._busy: set[Worker] = set()
        self._closed = False

    def solve(self, task: bytes) -> RowAnswer:
        try:
            worker = self._take()
        except OSError as failure:
            return failed(
                error(Code.WORKER_LOST, f"no worker could be started: {failure}", "lower --jobs")
            )
        answer = worker.solve(task)
        with self._lock:
            self._busy.remove(worker)
            if self._closed:
                worker.close()
            else:
                self._idle.append(worker)
        return answer

    def dismiss_idle(self) -> None:
        with self._lock:
            while self._idle:
                self._idle.pop().close()

    def close(self) -> None:
        """Ends every worker now. A call of `solve` that is under way returns as failed."""
        with self._lock:
            self._closed = True
            for worker in self._busy:
                worker.kill()
        self.dismiss_idle()

    def _take(self) -> Worker:
        with self._lock:
            if self._closed:
                raise OSError("the sweep has ended")
            while self._idle and not self._idle[-1].is_alive:
                self._idle.pop().close()
            self._busy.add(worker := self._idle.pop() if self._idle else Worker())
            return worker


class LocalExecutor:
    def __init__(self, jobs: int | None) -> None:
        self._jobs = jobs or cores()
        self._pool = WorkerPool()
        self._threads = ThreadPoolExecutor(self._jobs)

    def capacity(self) -> int:
        return 2 * self._jobs  # so that a worker never waits for its next row to be read

    def submit(self, task: bytes) -> Future[RowAnswer]:
        return self._threads.submit(self._pool.solve, task)

    def close(self) -> None:
        self._pool.close()
        self._threads.shutdown(cancel_futures=True)
