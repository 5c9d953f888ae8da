"""Runs a solver other than HiGHS through a modelling library, and settles what its answer means."""

from __future__ import annotations

import math
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from stordsl.errors import Code, error, listed
from stordsl.matrix.arrays import Matrix
from stordsl.solving.backends import highs
from stordsl.solving.drivers.statuses import Ending
from stordsl.solving.protocol import Options, Solution

# Each solver's own names for the relative gap and the time limit.
_OPTION_NAMES = {
    "cbc": ("ratioGap", "sec"),
    "copt": ("RelGap", "TimeLimit"),
    "cplex": ("mip.tolerances.mipgap", "timelimit"),
    "glpk": ("mipgap", "tmlim"),
    "gurobi": ("MIPGap", "TimeLimit"),
    "scip": ("limits/gap", "limits/time"),
    "xpress": ("miprelstop", "timelimit"),
}
SOLVERS = tuple(_OPTION_NAMES)

_THROUGH_FILES = ("cbc", "glpk")
_LOST_DIGITS = 1e-5  # solution files hold as few as six digits
_LEAST_PLAY = 1e-6  # HiGHS would use all of a range within its tolerance, whatever the rows say


@dataclass(frozen=True)
class Interface:
    library: str
    is_available: Callable[[str], bool]
    # Gives the objective if there is a schedule, which the model then holds.
    run: Callable[[Any, Options], tuple[Ending, float | None]]
    drop_objective: Callable[[Any], None]

    def check(self, solver: str) -> None:
        if solver not in SOLVERS or not self.is_available(solver):
            found = ["highs", *filter(self.is_available, SOLVERS)]
            message = f"{self.library} finds no solver '{solver}'"
            raise error(
                Code.UNKNOWN_SOLVER, message, f"the solvers that it finds here are {listed(found)}"
            )

    def solve(self, model: Any, options: Options, maximize: bool) -> Solution:
        try:
            job = partial(self._solve, model, options, maximize)
            return _keeping_ctrl_c(job) if options.solver == "xpress" else job()
        except KeyboardInterrupt:
            return Solution("limit", interrupted=True)
        except Exception as failure:  # each library and each solver has its own
            message = f"{self.library} could not run '{options.solver}': {failure}"
            raise error(
                Code.SOLVER_FAILED, message, "check its licence, or use another --solver"
            ) from failure

    def _solve(self, model: Any, options: Options, maximize: bool) -> Solution:
        started = time.monotonic()

        def is_in_time() -> bool:
            return options.time_limit is None or time.monotonic() - started < options.time_limit

        ending, objective = self.run(model, options)
        if objective is not None:
            # Through a file, a stop at the time limit can read as optimal.
            is_proved = ending.meaning == "proved" and (bool(ending.values) or is_in_time())
            gap = ending.gap
            return Solution(
                "optimal" if is_proved else "feasible",
                objective,
                None if gap is None else objective + (gap if maximize else -gap),
                np.empty(0),
                interrupted=ending.meaning == "interrupted",
            )
        if ending.meaning == "no optimum" and is_in_time():
            self.drop_objective(model)
            ending, objective = self.run(model, options.after(time.monotonic() - started))
            if objective is not None:
                return Solution("unbounded")
            if ending.meaning == "no optimum" and is_in_time():
                return Solution("infeasible")
        if ending.meaning == "interrupted":
            return Solution("limit", interrupted=True)
        reason = f"which says: {ending.text}" if is_in_time() else "which ran out of time"
        note = f"{self.library} gives no schedule from {options.solver}, {reason}"
        return Solution("limit", notes=(note,))


def _keeping_ctrl_c(job: Callable[[], Solution]) -> Solution:
    """Xpress sets a handler that ends the process. So it gets a thread, and ours is put back."""
    handler = signal.getsignal(signal.SIGINT)
    if handler is None or threading.current_thread() is not threading.main_thread():
        return job()
    future: Future[Solution] = Future()

    def work() -> None:
        try:
            future.set_result(job())
        except BaseException as failure:
            future.set_exception(failure)

    threading.Thread(target=work, name="stordsl-xpress", daemon=True).start()
    while wait([future], 0.02).not_done:
        signal.signal(signal.SIGINT, handler)
    return future.result()


def native_options(options: Options) -> dict[str, float]:
    """The gap and the time limit, under the solver's own names."""
    gap, time_limit = _OPTION_NAMES[options.solver]
    limit = {} if options.time_limit is None else {time_limit: whole_seconds(options.time_limit)}
    return {gap: options.gap, **limit}


def whole_seconds(limit: float) -> int:
    """GLPK takes no fraction, and to some libraries 0 is no limit."""
    return min(max(1, math.ceil(limit)), 2_000_000)


def with_all_digits(solution: Solution, matrix: Matrix, solver: str) -> Solution:
    """Moves a schedule that came through a text file by no more than the digits that it lost."""
    if solution.point is None or solver not in _THROUGH_FILES:
        return solution
    point = matrix.rounded(solution.point)
    slack = np.where(matrix.integer, 0, _LOST_DIGITS * np.abs(point) + _LEAST_PLAY)
    nearby = replace(
        matrix,
        column_lower=np.maximum(matrix.column_lower, point - slack),
        column_upper=np.minimum(matrix.column_upper, point + slack),
        integer=np.zeros_like(matrix.integer),
    )
    exact = highs.solve(nearby, Options())
    if exact.status != "optimal":
        return solution
    return replace(solution, point=exact.point, objective=exact.objective)
