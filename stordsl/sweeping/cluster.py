"""Workers on a Dask cluster.

Each of Dask's threads hands its task to a process of its own. So a solver that crashes leaves
the cluster standing, and a solve can be stopped.
"""

from __future__ import annotations

import secrets
import threading
from concurrent.futures import Future
from contextlib import suppress
from importlib.metadata import version
from typing import Any

from stordsl.errors import StorError, error
from stordsl.sweeping.pool import Pool
from stordsl.sweeping.task import Answer, failed

_CONNECT_SECONDS, _STOP_SECONDS, _IDLE_SECONDS = 10, 1, 30

# These live on Dask's workers, one for each sweep.
_pools: dict[str, Pool] = {}
_timers: dict[str, threading.Timer] = {}


class Cluster:
    def __init__(self, address: str, jobs: int | None) -> None:
        try:
            from distributed import Client
        except ImportError:
            remedy = "run `pip install 'dask[distributed]'`"
            raise error("E713", "Dask is not installed", remedy) from None
        self._address, self._jobs, self._sweep = address, jobs, secrets.token_hex(8)
        self._futures: set[Any] = set()
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception as failure:
            raise self._unreachable(failure) from None

    def capacity(self) -> int:
        """0 while the cluster has no workers."""
        threads = sum(self._ask(self._client.nthreads, _CONNECT_SECONDS).values())
        return min(self._jobs, threads) if self._jobs else 2 * threads

    def submit(self, task: bytes) -> Future[Answer]:
        answer: Future[Answer] = Future()

        def settle(done: Any) -> None:
            try:
                answer.set_result(done.result(_CONNECT_SECONDS))
            except BaseException as failure:  # a cancelled task raises no `Exception`
                message = f"the cluster lost this row: {type(failure).__name__}: {failure}"
                remedy = "check that stordsl is installed on all of it, and run the sweep again"
                answer.set_result(failed(error("E745", message, remedy)))
            self._futures.discard(done)

        try:
            future = self._client.submit(_solve, self._sweep, version("stordsl"), task, pure=False)
        except Exception as failure:
            raise self._unreachable(failure) from None
        self._futures.add(future)  # Dask forgets a task whose future is dropped
        future.add_done_callback(settle)
        return answer

    def close(self) -> None:
        with suppress(StorError):
            self._ask(
                lambda: self._client.run(_stop, self._sweep, on_error="ignore"), _STOP_SECONDS
            )
        with suppress(Exception):
            self._client.close(timeout=_STOP_SECONDS)

    def _ask(self, question: Any, seconds: float) -> Any:
        """Dask's own calls would wait far longer for a scheduler that is gone."""

        async def asking() -> Any:
            return await question()

        try:
            return self._client.sync(asking, callback_timeout=seconds)
        except Exception as failure:
            raise self._unreachable(failure) from None

    def _unreachable(self, failure: Exception) -> StorError:
        reason = str(failure).partition("\n")[0][:200] or type(failure).__name__
        message = f"cannot reach the scheduler at '{self._address}': {reason}"
        return error("E746", message, "give the address that `dask scheduler` prints")


def _solve(sweep: str, wanted: str, task: bytes) -> Answer:
    if (installed := version("stordsl")) != wanted:
        message = f"the worker has stordsl {installed}, not {wanted}"
        return failed(error("E745", message, "install the same version everywhere"))
    pool = _pools.setdefault(sweep, Pool())
    answer = pool.solve(task)
    # A client that was killed never says that its sweep is over.
    timer = threading.Timer(_IDLE_SECONDS, pool.dismiss_idle)
    timer.daemon = True
    if earlier := _timers.get(sweep):
        earlier.cancel()
    _timers[sweep] = timer
    timer.start()
    return answer


def _stop(sweep: str) -> None:
    _pools.setdefault(sweep, Pool()).close()
