"""Narrows the gap of an integer point from both sides, a stretch at a time.

With x optimal for the LP, y its duals and d its reduced costs, any point z costs more than x by

    sum over columns of d[j] (z[j] - x[j])  +  sum over rows of y[i] (A[i] z - A[i] x),

and no term is negative where z is feasible. A stretch's share of the terms is its regret. The least
regret that any integer point can have in a stretch, with its ends left free, is the optimum of a
small MIP. For disjoint stretches these add up to a true bound above the LP's. It is the Lagrangian
bound with the LP's duals on the rows that are left out.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from stordsl.binding.instance import Array
from stordsl.matrix.operations import activity, priced, value
from stordsl.matrix.program import Program
from stordsl.solving.methods.decomposition.subproblem_pool import SubproblemPool
from stordsl.solving.methods.decomposition.time_order import NOWHERE, Stretch, TimeOrder
from stordsl.solving.methods.repair.fix_and_optimize import first_margin
from stordsl.solving.methods.repair.patches import Patch
from stordsl.solving.methods.repair.search import branch, completed

_STRETCH_ROWS, _LEAST_PLACES = 600, 6
_WIDENINGS = ((1, 1.0), (3, 1.7), (9, 2.9))  # of the margin, and of the longest stretch
_NOISE = 1e-7


@dataclass(frozen=True)
class _Finding:
    least_regret: float
    patch: Patch | None = None
    values: Array | None = None


class LagrangianBound:
    def __init__(
        self,
        program: Program,
        timeline: TimeOrder,
        pool: SubproblemPool,
        optimum: Array,
        duals: Array,
    ) -> None:
        self.program, self.timeline, self.pool = program, timeline, pool
        self.optimum, self.duals = optimum, duals
        self.reduced_costs = program.cost - priced(program, duals)
        self.proved: dict[Stretch, float] = {}  # the least regret of each stretch that was searched

    def bound(self) -> float:
        counted = best_disjoint(self.proved)
        return value(self.program, self.optimum) + sum(self.proved[each] for each in counted)

    def rounds(self, point: Array, allowed: float) -> Iterator[None]:
        """Improves `point` in place, aiming at an absolute gap, and pauses after each round."""
        timeline = self.timeline
        for wider, longer in _WIDENINGS:
            longest = int(longer * timeline.length(_STRETCH_ROWS, _LEAST_PLACES * timeline.memory))
            unexplained = self._unexplained(point, allowed)
            places = np.flatnonzero(unexplained > _NOISE)
            stretches = timeline.around(places, wider * first_margin(timeline), longest)
            regrets = np.array([unexplained[each.span].sum() for each in stretches])
            # A third of the gap excuses the smallest stretches, and half is shared by the rest.
            order = np.argsort(regrets, kind="stable")
            order = order[np.cumsum(regrets[order]) > allowed / 3][::-1]
            shares = allowed / 2 * regrets[order] / regrets[order].sum()
            self._search(point, [*zip([stretches[at] for at in order], shares, strict=True)])
            yield

    def _unexplained(self, point: Array, allowed: float) -> Array:
        """The regret at each place, but none in stretches that are known to be good enough."""
        timeline, moved = self.timeline, point - self.optimum
        timed, near = timeline.places != NOWHERE, timeline.near
        of_rows = (self.duals * activity(self.program, moved))[near]
        of_columns = (self.reduced_costs * moved)[timed]
        places = np.append(timeline.row_last[near], timeline.places[timed])
        regret = np.bincount(places, np.append(of_rows, of_columns), timeline.size)
        excused = allowed / 2 / max(regret.sum(), _NOISE)
        for stretch in best_disjoint(self.proved):
            if (total := regret[stretch.span].sum()) > 0:
                share = 1 - self.proved[stretch] / total
                regret[stretch.span] *= share if share > excused else 0
        return regret

    def _search(self, point: Array, jobs: list[tuple[Stretch, float]]) -> None:
        findings = self.pool.each(partial(self._examine, point.copy()), jobs)
        for (stretch, _), found in zip(jobs, findings, strict=True):
            self.proved[stretch] = max(self.proved.get(stretch, 0.0), found.least_regret)
            if found.patch and found.values is not None and found.patch.fits(point, found.values):
                point[found.patch.columns] = found.values

    def _examine(self, point: Array, job: tuple[Stretch, float]) -> _Finding:
        stretch, gap = job[0], float(job[1])
        loose, columns = self._regret_program(stretch)
        found = branch(loose, self.pool, gap, point[columns])
        regret = value(loose, point[columns])
        if found.point is None or value(loose, found.point) > regret - _NOISE:
            return _Finding(found.bound)
        # Better is possible with free ends. Its integers may do with the ends held, too.
        patch = Patch(self.program, self.timeline, stretch, point)
        held, now = patch.program, point[patch.columns]
        borrowed = now.copy()
        borrowed[np.isin(patch.columns, columns)] = found.point[np.isin(columns, patch.columns)]
        best = _cheaper(held, now, completed(held, self.pool, borrowed))
        hoped, gained = regret - value(loose, found.point), value(held, now) - value(held, best)
        if gained < hoped - gap / 2:
            searched = branch(held, self.pool, gap, best).point
            best = _cheaper(held, best, completed(held, self.pool, searched))
        return _Finding(found.bound, patch, best)

    def _regret_program(self, stretch: Stretch) -> tuple[Program, Array]:
        rows = self.timeline.rows_in(stretch)
        part, columns = self.program.part(rows)
        own = self.timeline.inside(stretch, columns)
        cost = np.where(own, self.reduced_costs[columns], 0) + priced(part, self.duals[rows])
        return replace(part, cost=cost, offset=-float(cost @ self.optimum[columns])), columns


def best_disjoint(worth: dict[Stretch, float]) -> list[Stretch]:
    """The disjoint stretches that are worth the most together."""
    stretches = sorted(worth, key=lambda each: each.stop)
    stops = [each.stop for each in stretches]
    before = [bisect_right(stops, each.start) for each in stretches]
    totals = [0.0]
    for stretch, earlier in zip(stretches, before, strict=True):
        totals.append(max(totals[-1], totals[earlier] + worth[stretch]))
    chosen, count = [], len(stretches)
    while count:
        if totals[count] > totals[count - 1]:
            chosen.append(stretches[count - 1])
            count = before[count - 1]
        else:
            count -= 1
    return chosen


def _cheaper(program: Program, point: Array, other: Array | None) -> Array:
    return point if other is None or value(program, other) >= value(program, point) else other
