"""Runs HiGHS on whatever model it holds: limits, progress, Ctrl-C, and what its statuses mean."""

from __future__ import annotations

import math
import threading
import time
from dataclasses import replace
from typing import Any

import highspy
import numpy as np
from highspy import HighsModelStatus as ModelStatus

from stordsl.binding.instance import Array
from stordsl.errors import Code, error
from stordsl.solving.protocol import Options, Solution
from stordsl.system.progress import Progress

THREAD_NAME = "stordsl-highs"

_FEASIBLE_POINT = 2
_PATIENCE = 1.0  # seconds that HiGHS gets to stop after Ctrl-C or the time limit
_LIMITS = {ModelStatus.kTimeLimit, ModelStatus.kInterrupt, ModelStatus.kObjectiveTarget}
_STUMBLES = {
    ModelStatus.kPresolveError,
    ModelStatus.kSolveError,
    ModelStatus.kPostsolveError,
    ModelStatus.kUnknown,
}
# Rounding can trip HiGHS on a sound model, such as a grid with no reference angle, in one order of
# the columns and not in the next. Another path to the optimum nearly always gets there.
_OTHER_PATHS: tuple[dict[str, int | str], ...] = ({"random_seed": 1}, {"presolve": "off"})


def new_highs() -> highspy.Highs:
    highs = highspy.Highs()
    set_options(highs, output_flag=False)
    return highs


def set_options(highs: highspy.Highs, **options: bool | int | float | str) -> None:
    for name, value in options.items():
        accepted(highs.setOptionValue(name, value), f"the option {name} = {value}")


def set_time_limit(highs: highspy.Highs, seconds: float | None) -> None:
    """For the next run. An LP's clock runs on from the runs before, and a MIP's starts at 0."""
    spent = highs.getRunTime()
    if spent and seconds is not None:
        kinds = highs.getLp().integrality_
        spent *= all(kind == highspy.HighsVarType.kContinuous for kind in kinds)
    set_options(highs, time_limit=math.inf if seconds is None else spent + seconds)


def accepted(status: highspy.HighsStatus, what: str) -> None:
    """HiGHS returns its errors, and goes on as if the call had not been made."""
    if status == highspy.HighsStatus.kError:
        raise error(
            Code.HIGHS_REFUSED, f"HiGHS refused {what}", "look for very large or very small numbers"
        )


def run(highs: highspy.Highs, options: Options) -> Solution:
    """The point is in the order of HiGHS's columns, and the objective is the one HiGHS holds."""
    set_options(highs, output_flag=False, mip_rel_gap=float(options.gap))
    started = time.monotonic()
    solution = _Run(highs, options).solution()
    if solution:
        return solution
    # HiGHS could not tell unbounded from infeasible, or presolve told it: ask for any point.
    count = highs.getNumCol()
    columns, cost = np.arange(count, dtype=np.int32), np.array(highs.getLp().col_cost_)
    accepted(highs.changeColsCost(count, columns, np.zeros(count)), "the costs")
    solution = _Run(highs, options.after(time.monotonic() - started)).solution()
    if solution and (solution.interrupted or solution.status == "limit"):
        return Solution("limit", interrupted=solution.interrupted, notes=solution.notes)
    accepted(highs.changeColsCost(count, columns, cost), "the costs")
    if solution is None:
        return Solution("infeasible")
    return Solution("unbounded") if solution.point is not None else solution


class _Run:
    """One solve, on a thread of its own so that this one stays free for Ctrl-C."""

    def __init__(self, highs: highspy.Highs, options: Options) -> None:
        self.highs = highs
        self.options = options
        self.stopping = False
        self.finished = threading.Event()
        self.best: float | None = None
        self.bound: float | None = None
        self.incumbent: tuple[float, Array] | None = None

    def solution(self) -> Solution | None:
        """None if the model is unbounded or infeasible, and HiGHS does not say which."""
        highs, limit = self.highs, self.options.time_limit
        set_time_limit(highs, limit)
        overdue = math.inf if limit is None else time.monotonic() + limit + _PATIENCE
        highs.cbMipInterrupt.subscribe(self._on_check)
        highs.cbMipImprovingSolution.subscribe(self._on_better)
        try:
            threading.Thread(target=self._solve, name=THREAD_NAME, daemon=True).start()
            while not self.finished.wait(0.1):
                if time.monotonic() > overdue:  # parts of the root node never look at the clock
                    self.stopping = True
                    return self._last_seen()
                gap = relative_gap(self.best, self.bound)
                self.options.report(Progress("solving", self.best, gap))
        except KeyboardInterrupt:
            self.stopping = True
            # These cost a call for each iteration, so they start only now.
            highs.cbSimplexInterrupt.subscribe(self._stop)
            highs.cbIpmInterrupt.subscribe(self._stop)
            if not self.finished.wait(_PATIENCE):
                return replace(self._last_seen(), interrupted=True)
        highs.cbMipInterrupt.unsubscribe(self._on_check)
        highs.cbMipImprovingSolution.unsubscribe(self._on_better)
        solution = self._read()
        return (
            replace(solution or Solution("limit"), interrupted=True) if self.stopping else solution
        )

    def _solve(self) -> None:
        try:
            self.highs.run()
            for settings in _OTHER_PATHS:
                if self._has_stumbled() and not self.stopping:
                    self.highs.clearSolver()
                    set_options(self.highs, **settings)
                    self.highs.run()
            highspy.Highs.resetGlobalScheduler(False)  # its workers belong to this thread
        finally:
            self.finished.set()

    def _has_stumbled(self) -> bool:
        """Whether it gave up, with no schedule that a new start would lose."""
        return self.highs.getModelStatus() in _STUMBLES and self.incumbent is None

    def _stop(self, event: Any) -> None:
        event.interrupt(self.stopping)

    def _on_check(self, event: Any) -> None:
        self.best = _finite(event.data_out.mip_primal_bound)
        self.bound = _finite(event.data_out.mip_dual_bound)
        self._stop(event)

    def _on_better(self, event: Any) -> None:
        found = event.data_out
        self.best = found.objective_function_value
        self.incumbent = found.objective_function_value, np.array(found.mip_solution)

    def _last_seen(self) -> Solution:
        if self.incumbent is None:
            return Solution("limit", bound=self.bound)
        objective, point = self.incumbent
        return Solution("feasible", objective, self.bound, point)

    def _read(self) -> Solution | None:
        status, info = self.highs.getModelStatus(), self.highs.getInfo()
        if status == ModelStatus.kInfeasible:
            return Solution("infeasible")
        if status in (ModelStatus.kUnbounded, ModelStatus.kUnboundedOrInfeasible):
            return None
        is_mip, optimal = info.mip_node_count >= 0, status == ModelStatus.kOptimal
        bound = _finite(info.mip_dual_bound) if is_mip else None
        nodes = info.mip_node_count if is_mip else None
        notes: tuple[str, ...] = ()
        if not (optimal or status in _LIMITS):
            reason = self.highs.modelStatusToString(status)
            notes = (f"HiGHS gave up ({reason}); look for very large or very small numbers",)
        if not optimal and info.primal_solution_status != _FEASIBLE_POINT:
            return Solution("limit", bound=bound, nodes=nodes, notes=notes)
        objective = info.objective_function_value
        point = np.array(self.highs.getSolution().col_value)
        if optimal:
            return Solution("optimal", objective, bound if is_mip else objective, point, nodes)
        return Solution("feasible", objective, bound, point, nodes, notes=notes)


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    if objective is None or bound is None:
        return None
    return abs(objective - bound) / max(abs(objective), 1e-9)


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
