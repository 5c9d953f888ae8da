"""The steps that `--method auto` and `--repair` share. Inside, everything is minimised.

1. Relax the integers, and solve the LP by its structure.
2. Repair its point by rounding and fix-and-optimize.
3. Narrow the gap by a Lagrangian bound, within the bounds that Benders cuts give the capacities.
4. Solve the whole MIP, from the best point.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from stordsl.binding.instance import Array
from stordsl.matrix.operations import minimizing, with_fixed
from stordsl.matrix.program import Program
from stordsl.solving.backends.highs import load
from stordsl.solving.drivers.highs_run import set_options
from stordsl.solving.methods.decomposition.relaxation import Relaxation, solve_relaxation
from stordsl.solving.methods.decomposition.subproblem_pool import OutOfTime, SubproblemPool
from stordsl.solving.methods.decomposition.time_order import TimeOrder
from stordsl.solving.methods.incumbent import Incumbent
from stordsl.solving.methods.repair.diving import dive
from stordsl.solving.methods.repair.fix_and_optimize import FixAndOptimize, first_margin
from stordsl.solving.methods.repair.lagrangian_bound import LagrangianBound
from stordsl.solving.methods.repair.regret import Regret
from stordsl.solving.methods.repair.sub_mip import branch, completed, set_start
from stordsl.solving.protocol import Solution
from stordsl.system.progress import Progress

_RELAXATION_SHARE = 0.05  # of the gap, which Benders decomposition may leave
_FAR = 3  # times a gap


class Pipeline:
    """Whenever a step is stopped, `best` holds an integer point or none, and a true bound."""

    def __init__(self, program: Program, order: TimeOrder, pool: SubproblemPool) -> None:
        self.order, self.pool = order, pool
        self.program = minimizing(program)  # its bounds may be tightened; see `Incumbent.cutoff`
        self.best = Incumbent(program, pool.options().gap)
        self.notes: list[str] = []

    def run(self, steps: Callable[[Pipeline], Solution | None]) -> Solution:
        """What `steps` return, or else the best that they found until they ended or stopped."""
        complete = interrupted = False
        try:
            with suppress(OutOfTime):
                if solution := steps(self):
                    return solution
                complete = True
        except KeyboardInterrupt:
            interrupted = True
        solution = self.best.solution()
        return replace(
            solution,
            complete=complete and solution.point is not None,
            interrupted=interrupted,
            notes=tuple(dict.fromkeys(self.notes)),
        )

    def relax(self) -> Relaxation:
        is_mip = self.program.integer.any()
        self._announce("solving the relaxation" if is_mip else "solving")
        gap = _RELAXATION_SHARE * self.best.gap if is_mip else 0.0
        relaxation = solve_relaxation(self.program, self.order, self.pool, gap)
        self.best.raise_bound(relaxation.solution.bound)
        self._heed(relaxation.solution)
        return relaxation

    def repair(self, start: Array) -> None:
        self._announce("repairing")
        # The relaxation kept the linking columns whole, and they stay as it chose them.
        start = np.where(self.order.linking, self.program.rounded(start), start)
        program = with_fixed(self.program, self.order.linking, start)
        self.best.offer(FixAndOptimize(program, self.order, self.pool).repaired(start))
        if self.best.point is None:
            self._announce("repairing the whole horizon at once")
            self.best.offer(self.pool.one(partial(dive, program, self.pool)))

    def narrow(self, relaxation: Relaxation) -> None:
        """Goes on while the gap is not met and still shrinks."""
        best, duals = self.best, relaxation.duals
        if best.point is None or best.is_close() or not self.order.size:
            return
        self._announce("narrowing the gap")
        if relaxation.benders:
            lower, upper = relaxation.benders.tightened(best.lower_cutoff(), best.point)
            self.program = replace(self.program, column_lower=lower, column_upper=upper)
            duals = relaxation.benders.duals()
        searches = self._started(relaxation.solution.point, duals)
        repriced_at = math.inf
        while searches and not best.is_close():
            search, gap = max(searches, key=lambda each: each.bound), best.absolute_gap()
            worth_repricing = self.order.coupled and repriced_at - best.objective > gap / 4
            if worth_repricing and (search.stalled or gap > _FAR * best.allowed()):
                repriced_at = best.objective
                searches += self._started(*self._reprice(search.regret))
                if searches[-1].bound <= search.bound:
                    repriced_at = -math.inf  # it did not help, and will not next time
            elif search.stalled or best.objective - search.bound > _FAR * gap:
                searches.remove(search)
            else:
                self._solve_stretches(search)

    def search_briefly(self) -> None:
        """A short branch and bound of the whole, which only a small program is worth."""

        def search() -> tuple[Array | None, float]:
            found = branch(self.program, self.pool, self.best.allowed() / 2, self.best.point)
            return completed(self.program, self.pool, found.point), found.bound

        point, bound = self.pool.one(search)
        self.best.offer(point)
        self.best.raise_bound(bound)
        self._announce("narrowing the gap")

    def solve_whole(self, **settings: float) -> Solution:
        """Returns HiGHS's own answer, in the user's sense."""
        self._announce("solving the whole MIP")
        best, highs = self.best, load(self.program)
        set_options(highs, **settings)
        if best.point is not None:
            set_start(highs, best.point)
        if math.isfinite(target := best.target()):
            set_options(highs, objective_target=target)
        solution = self.pool.run_alone(highs, self._show_whole)
        best.raise_bound(solution.bound)
        taken = best.offer(solution.point)
        if solution.status != "optimal" and not best.is_close():
            self._heed(solution)
        if solution.point is not None and not taken and not best.is_close():
            self._with_integers_of(solution.point)
        return best.signed(solution)

    def settle(self) -> None:
        """Makes the best point optimal for its integers, and keeps the duals that show it."""
        if self.best.point is not None:
            found = self._with_integers_of(self.best.point)
            self.best.duals = found.duals if found.solution.status == "optimal" else None

    def _with_integers_of(self, point: Array) -> Relaxation:
        self._announce("solving with the integers fixed")
        program = self.best.program.with_integers_fixed(point)
        found = solve_relaxation(program, self.order, self.pool, 0.0, point)
        self.best.offer(found.solution.point)
        self._heed(found.solution)
        return found

    def _started(self, optimum: Array | None, duals: Array | None) -> list[LagrangianBound]:
        """The search at these duals after its first round, if they give a bound."""
        point = self.best.point
        if optimum is None or duals is None or point is None or self.best.is_close():
            return []
        regret = Regret(self.program, self.order, optimum, duals)
        if not math.isfinite(regret.dual_bound):
            return []
        search = LagrangianBound(regret, point, self.pool)
        self._solve_stretches(search)
        return [search]

    def _solve_stretches(self, search: LagrangianBound) -> None:
        best = self.best
        assert best.point is not None
        point = best.point.copy()
        best.raise_bound(search.bound)
        try:
            for objective in search.round(point, best.allowed()):
                best.raise_bound(search.bound)
                self._announce("narrowing the gap", objective)
                if best.is_close(objective):
                    return
        finally:
            best.offer(point)

    def _reprice(self, regret: Regret) -> tuple[Array | None, Array | None]:
        """Solves the LP with the integers fixed where the best point has regret.

        Its duals price a capacity or a yearly total by what it is worth to a schedule that can be
        run. The relaxation's own also count what it is worth for burning energy.
        """
        order, point = self.order, self.best.point
        assert point is not None
        by_place = regret.by_place(point)
        places = np.flatnonzero(by_place > self.best.allowed() / order.size)
        near = np.append(order.near(places, first_margin(order)), False)
        program = with_fixed(self.program, self.program.integer & near[order.last], point)
        gap = _RELAXATION_SHARE * self.best.gap
        found = solve_relaxation(program, order, self.pool, gap, point)
        self._heed(found.solution)
        if found.solution.point is not None:
            self.repair(found.solution.point)
        return found.solution.point, found.duals

    def _heed(self, solution: Solution) -> None:
        self.notes += solution.notes
        if solution.interrupted:
            raise KeyboardInterrupt
        if solution.status in ("feasible", "limit") and not solution.notes:
            raise OutOfTime

    def _announce(self, stage: str, objective: float | None = None) -> None:
        self.pool.announce(self.best.progress(stage, objective))

    def _show_whole(self, progress: Progress) -> None:
        shown = self.best.progress("solving the whole MIP", progress.best)
        gaps = [each.gap for each in (shown, progress) if each.gap is not None]
        self.pool.announce(replace(shown, gap=min(gaps, default=None)))
