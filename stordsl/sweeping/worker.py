"""The program of a worker: pickled tasks on standard input, answers on standard output."""

from __future__ import annotations

import os
import pickle
import queue
import shutil
import signal
import sys
import threading
from contextlib import suppress
from typing import BinaryIO


def serve(scratch: str) -> None:
    orders, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # Solvers must not read the one or print into the other.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    tasks: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(orders, tasks, scratch), daemon=True).start()

    from stordsl.sweeping.task import failed

    while True:
        try:
            answer = pickle.loads(tasks.get()).run()
        except Exception as failure:
            answer = failed(failure)
        pickle.dump(answer, answers)
        answers.flush()


def kill_group(leader: int) -> None:
    """Ends a worker together with any solver that it has started."""
    with suppress(OSError):
        if sys.platform == "win32":
            os.kill(leader, signal.SIGTERM)
        else:
            os.killpg(leader, signal.SIGKILL)


def _listen(orders: BinaryIO, tasks: queue.SimpleQueue[bytes], scratch: str) -> None:
    """The input ends when the sweep does, however it died. Then the solve is of no use."""
    with suppress(Exception):
        while True:
            tasks.put(pickle.load(orders))
    shutil.rmtree(scratch, ignore_errors=True)
    kill_group(os.getpid())
    os._exit(1)
