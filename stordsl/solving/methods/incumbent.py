"""The best integer point so far, and the best bound. Only what is checked gets in."""

from __future__ import annotations

import math
from dataclasses import replace

from stordsl.binding.instance import Array
from stordsl.matrix.operations import is_feasible, minimizing, value
from stordsl.matrix.program import Program
from stordsl.solving.drivers.highs_run import relative_gap
from stordsl.solving.methods.repair.rounding import TOLERANCE
from stordsl.solving.protocol import Solution, Status
from stordsl.system.progress import Progress

_ABSOLUTE_GAP = 1e-6  # as in HiGHS
_ROUNDING = 1e-10  # of an objective, relative
_SAFELY = 0.95  # of the gap, so that rounding cannot undo a proof


class Incumbent:
    """Its numbers are those of the program that minimises. A `Solution` has the user's sign."""

    def __init__(self, program: Program, gap: float) -> None:
        self.program, self.gap = minimizing(program), gap
        self.point: Array | None = None
        self.duals: Array | None = None  # of the LP with the point's integers fixed
        self.objective, self.bound = math.inf, -math.inf
        # Points that cost this much or more may have been cut off, so no bound holds beyond it.
        self.cutoff = math.inf
        self._sign = -1.0 if program.maximize else 1.0

    def offer(self, point: Array | None) -> bool:
        """Keeps the point if it is the best so far. False if it is not feasible once rounded."""
        if point is None:
            return False
        program, point = self.program, self.program.rounded(point)
        if not is_feasible(program, point, TOLERANCE):
            return False
        if (objective := value(program, point)) < self.objective:
            self.point, self.objective, self.duals = point, objective, None
        return True

    def raise_bound(self, bound: float | None) -> None:
        if bound is not None:
            self.bound = max(self.bound, min(bound, self.cutoff))

    def lower_cutoff(self) -> float:
        """Gives up the points that would not beat this one by about the gap."""
        self.cutoff = min(self.cutoff, self.objective - _SAFELY * self.allowed())
        return self.cutoff

    def allowed(self, objective: float | None = None) -> float:
        """The absolute gap that meets the relative one."""
        size = abs(self.objective if objective is None else objective)
        return max(self.gap * size, _ABSOLUTE_GAP + _ROUNDING * size)

    def absolute_gap(self) -> float:
        return self.objective - self.bound

    def is_close(self, objective: float | None = None) -> bool:
        objective = self.objective if objective is None else objective
        return math.isfinite(objective) and objective - self.bound <= self.allowed(objective)

    def target(self) -> float:
        """Any objective from the bound up to this is close. Not finite if there is no bound."""
        return self.bound + _SAFELY * self.gap / (1 + self.gap) * abs(self.bound)

    def solution(self) -> Solution:
        bound = min(self.bound, self.objective) if math.isfinite(self.bound) else None
        if self.point is None:
            return self.signed(Solution("limit", bound=bound))
        status: Status = "optimal" if self.is_close() else "feasible"
        return self.signed(Solution(status, self.objective, bound, self.point, duals=self.duals))

    def signed(self, solution: Solution) -> Solution:
        objective, bound = solution.objective, solution.bound
        return replace(
            solution,
            objective=objective and self._sign * objective,
            bound=bound and self._sign * min(bound, self.cutoff),
            duals=None if solution.duals is None else self._sign * solution.duals + 0.0,
        )

    def with_bound(self, solution: Solution) -> Solution:
        """A solution from elsewhere that was cut short gets this bound, if it is the better one."""
        if not solution.cut_short:
            return solution
        self.raise_bound(solution.bound and self._sign * solution.bound)
        return replace(solution, bound=self.solution().bound)

    def progress(self, stage: str, objective: float | None = None) -> Progress:
        """`objective` is that of a point that has not been offered yet."""
        least = min(self.objective, math.inf if objective is None else objective)
        if math.isinf(least):
            return Progress(stage)
        bound = self.bound if math.isfinite(self.bound) else None
        return Progress(stage, self._sign * least, relative_gap(least, bound))
