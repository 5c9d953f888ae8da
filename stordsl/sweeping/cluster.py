"""Workers on a Dask cluster.

Each of Dask's threads hands its task to a process of its own. So a solver that crashes leaves
the cluster standing, and a solve can be stopped.
"""

from __future__ import annotations

import asyncio
import secrets
import threading
from concurrent.futures import Future
from contextlib import suppress
from importlib.metadata import version
from typing import Any

from stordsl.errors import Code, StorError, error
from stordsl.sweeping.pool import WorkerPool
from stordsl.sweeping.task import RowAnswer, failed

_ANSWER_SECONDS, _STOP_SECONDS, _IDLE_SECONDS = 10, 1, 30

# These live on Dask's workers, one for each sweep.
_pools: dict[str, WorkerPool] = {}
_timers: dict[str, threading.Timer] = {}


class DaskExecutor:
    """Dask's blocking client takes many seconds to give up, so this drives the other kind."""

    def __init__(self, address: str, jobs: int | None) -> None:
        try:
            import distributed
        except ImportError:
            remedy = "run `pip install 'dask[distributed]'`"
            raise error(Code.MISSING_EXTRA, "Dask is not installed", remedy) from None
        self._address, self._jobs, self._sweep = address, jobs, secrets.token_hex(8)
        self._version = version("stordsl")
        self._new_client = distributed.Client
        self._client: Any = None
        self._loop = asyncio.new_event_loop()
        self._closing = asyncio.Event()
        self._thread = threading.Thread(target=self._serve, name="stordsl-dask", daemon=True)
        self._thread.start()

    def capacity(self) -> int:
        """0 while the cluster has no workers. The first call connects."""
        threads = asyncio.run_coroutine_threadsafe(self._threads(), self._loop).result()
        return min(self._jobs, threads) if self._jobs else 2 * threads

    def submit(self, task: bytes) -> Future[RowAnswer]:
        return asyncio.run_coroutine_threadsafe(self._answer(task), self._loop)

    def close(self) -> None:
        self._loop.call_soon_threadsafe(self._closing.set)
        self._thread.join(_STOP_SECONDS)

    def _serve(self) -> None:
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(self._until_closed())

    async def _until_closed(self) -> None:
        await self._closing.wait()
        if self._client is None:
            return
        with suppress(Exception):
            if self._client.status == "running":
                stopping = self._client.run(_stop, self._sweep, on_error="ignore")
                await asyncio.wait_for(stopping, _ANSWER_SECONDS)
        with suppress(Exception):
            await self._client.close(timeout=_ANSWER_SECONDS)

    async def _threads(self) -> int:
        try:
            if self._client is None:
                self._client = self._new_client(
                    self._address, timeout=_ANSWER_SECONDS, asynchronous=True, set_as_default=False
                )
                await self._client
            # A busy scheduler may be slow to answer; one that is gone fails sooner than this.
            threads = await asyncio.wait_for(self._client.nthreads(), 6 * _ANSWER_SECONDS)
        except Exception as failure:
            raise self._unreachable(failure) from None
        return int(sum(threads.values()))

    async def _answer(self, task: bytes) -> RowAnswer:
        try:
            sent = self._client.submit(_solve, self._sweep, self._version, task, pure=False)
            answer: RowAnswer = await sent
        except Exception as failure:
            if self._client.status != "running":
                raise self._unreachable(failure) from None
            message = f"the cluster lost this row: {type(failure).__name__}: {failure}"
            remedy = "check that stordsl is installed on all of it, and run the sweep again"
            return failed(error(Code.WORKER_LOST, message, remedy))
        return answer

    def _unreachable(self, failure: Exception) -> StorError:
        reason = str(failure).partition("\n")[0][:200] or type(failure).__name__
        message = f"cannot reach the scheduler at '{self._address}': {reason}"
        return error(
            Code.SCHEDULER_UNREACHABLE, message, "give the address that `dask scheduler` prints"
        )


def _solve(sweep: str, wanted: str, task: bytes) -> RowAnswer:
    if (installed := version("stordsl")) != wanted:
        message = f"the worker has stordsl {installed}, not {wanted}"
        return failed(error(Code.WORKER_LOST, message, "install the same version everywhere"))
    pool = _pools.setdefault(sweep, WorkerPool())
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
    _pools.setdefault(sweep, WorkerPool()).close()
