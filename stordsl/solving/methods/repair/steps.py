"""The steps of a repair: relax, mend, then narrow the gap. Inside, everything is minimised."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from stordsl.binding.instance import Array
from stordsl.matrix.operations import excess, minimizing, relaxed, value
from stordsl.matrix.program import Program
from stordsl.solving.backends.highs import load
from stordsl.solving.drivers.highs_run import relative_gap, set_options
from stordsl.solving.methods.decomposition.overlapping_lp import solve_lp
from stordsl.solving.methods.decomposition.subproblem_pool import OutOfTime, SubproblemPool
from stordsl.solving.methods.decomposition.time_order import NOWHERE, TimeOrder
from stordsl.solving.methods.repair.fix_and_optimize import FixAndOptimize
from stordsl.solving.methods.repair.lagrangian_bound import LagrangianBound
from stordsl.solving.methods.repair.rounding import TOLERANCE
from stordsl.solving.methods.repair.search import branch, completed, dive
from stordsl.solving.protocol import Solution, Status
from stordsl.system.progress import Progress

_ABSOLUTE_GAP = 1e-6  # as in HiGHS
_SMALL = 1500  # rows, up to which a short search of the whole is cheap
_WIDE = 100  # rows for each place, from which even a short stretch is slow to search
_WIDE_GAP = 10  # times the gap asked for, from which it is searched all the same
_STALLED = 0.8  # a round that leaves this much of the gap is the last
_FIRST_SHARE = 2 / 3  # of the time limit, for a relaxation that is a MIP itself


class Steps:
    """Whenever they are stopped, `best` is an integer point or None, and `bound` is true."""

    def __init__(self, program: Program, places: Array, freed: Array, pool: SubproblemPool) -> None:
        self.program, self.pool = minimizing(program), pool
        self.timeline = TimeOrder(program, places)
        self.kept = program.integer & ~freed  # these stay whole in the relaxation
        self.sign = -1.0 if program.maximize else 1.0  # turns the objective into the user's
        self.best: Array | None = None
        self.bound = -math.inf
        self.hurried = False  # the time limit cut the relaxation short
        self.notes: list[str] = []
        self._lp: tuple[Array, Array] | None = None  # its optimum and its duals

    def run(self, settle: bool) -> Status | None:
        """A status if there is no optimum. With `settle`, no LP improves on the result."""
        start = self._relax()
        if start.status == "infeasible":
            return "infeasible"
        if start.point is not None:
            self._mend(start.point)
        if self.best is None:
            return self._solve_whole()
        # Stretches cannot trade with each other, nor change a column without `t`.
        linked = (self.timeline.places == NOWHERE).any() or not self.timeline.near.all()
        if linked and not self.is_close():
            self._settle()
        settled = self.best
        self._close()
        if settle or (linked and self.best is not settled and not self.is_close()):
            self._settle()
        return None

    def objective(self) -> float:
        return math.inf if self.best is None else value(self.program, self.best)

    def is_close(self, factor: float = 1.0) -> bool:
        return self.best is not None and self.objective() - self.bound <= factor * self._allowed()

    def _allowed(self) -> float:
        size = abs(self.objective())
        return max(self.pool.options().gap * size, _ABSOLUTE_GAP + 1e-10 * size)

    def _relax(self) -> Solution:
        self._announce("solving the relaxation")
        if not self.kept.any():
            return self._solve_lp()
        left = self.pool.options().time_limit
        highs = load(replace(self.program, integer=self.kept))
        solution = self.pool.run_alone(highs, left and _FIRST_SHARE * left)
        self._raise_bound(solution.bound)
        self.hurried = solution.status in ("feasible", "limit")
        if solution.interrupted:
            raise KeyboardInterrupt
        return solution

    def _solve_lp(self) -> Solution:
        solution, duals = solve_lp(relaxed(self.program), self.timeline, self.pool)
        if duals is not None and solution.point is not None:
            self._lp = solution.point, duals
            self._raise_bound(solution.objective)
        self._heed(solution)
        return solution

    def _mend(self, start: Array) -> None:
        self._announce("repairing")
        program = self.program
        # The relaxation kept the integers without `t` whole, and they stay as it chose them.
        untimed = program.integer & (self.timeline.places == NOWHERE)
        start = np.where(untimed, np.rint(start), start)
        program = replace(
            program,
            column_lower=np.where(untimed, start, program.column_lower),
            column_upper=np.where(untimed, start, program.column_upper),
            integer=program.integer & ~untimed,
        )
        diving = not (self.kept & ~untimed).any()
        self.best = FixAndOptimize(program, self.timeline, self.pool, diving).mended(start)
        if self.best is None and diving:
            self._announce("repairing the whole horizon at once")
            self._offer(self._job(lambda: dive(program, self.pool)))

    def _close(self) -> None:
        if self.is_close(_WIDE_GAP if self.timeline.rows_per_place >= _WIDE else 1):
            return
        self._announce("narrowing the gap")
        if self._lp is None:
            self._solve_lp()
        if self._lp is not None and self.best is not None:
            closer, point = (
                LagrangianBound(self.program, self.timeline, self.pool, *self._lp),
                self.best.copy(),
            )
            before = self.objective() - closer.bound()
            try:
                for _ in closer.rounds(point, self._allowed()):
                    self._offer(point.copy())
                    self._raise_bound(closer.bound())
                    self._announce("narrowing the gap")
                    after = self.objective() - closer.bound()
                    if self.is_close() or after > _STALLED * before:
                        break
                    before = after
            finally:
                self._offer(point)
                self._raise_bound(closer.bound())
        if self.program.rows <= _SMALL and not self.is_close():
            self._offer(self._job(self._search_whole))

    def _search_whole(self) -> Array | None:
        found = branch(self.program, self.pool, self._allowed() / 2, self.best)
        self._raise_bound(found.bound)
        return completed(self.program, self.pool, found.point)

    def _settle(self, point: Array | None = None) -> None:
        self._announce("solving with the integers fixed")
        point = self.best if point is None else point
        assert point is not None
        solution, _ = solve_lp(self.program.with_integers_fixed(point), self.timeline, self.pool)
        self._offer(solution.point)
        self._heed(solution)

    def _solve_whole(self) -> Status | None:
        self.notes.append("repair found no schedule near the relaxation, so it tried the whole MIP")
        self._announce("solving the whole MIP")
        highs = load(self.program)
        set_options(highs, mip_feasibility_tolerance=1e-7)  # its rows must outlast rounding
        solution = self.pool.run_alone(highs)
        if solution.status in ("infeasible", "unbounded"):
            return solution.status
        self._raise_bound(solution.bound)
        self._offer(solution.point)
        self._heed(solution)
        if solution.point is not None:
            self._settle(solution.point)
        return None

    def _job(self, work: Callable[[], Array | None]) -> Array | None:
        return next(self.pool.each(lambda job: job(), [work]))

    def _offer(self, point: Array | None) -> None:
        if point is not None and value(self.program, point) < self.objective():
            point = self.program.rounded(point)
            if (excess(self.program, point) <= TOLERANCE).all():
                self.best = point

    def _raise_bound(self, bound: float | None) -> None:
        self.bound = self.bound if bound is None else max(self.bound, bound)

    def _heed(self, solution: Solution) -> None:
        self.notes += solution.notes
        if solution.interrupted:
            raise KeyboardInterrupt
        if solution.status in ("feasible", "limit") and not solution.notes:
            raise OutOfTime

    def _announce(self, stage: str) -> None:
        best = None if self.best is None else self.objective()
        gap = relative_gap(best, self.bound if math.isfinite(self.bound) else None)
        self.pool.announce(Progress(stage, best and self.sign * best, gap))
