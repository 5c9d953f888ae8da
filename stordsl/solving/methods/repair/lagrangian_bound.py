"""Narrows the gap of an integer point from both sides, by Lagrangian decomposition in time.

The line is divided into stretches. Each gets its own copy of the columns that it shares with
others, priced by an LP's duals (Guignard and Kim, Mathematical Programming 39, 1987). The least
regret that an integer point can have in a stretch is then the optimum of a small MIP, and

    L(y)  +  sum over stretches of their least regret

is a Lagrangian bound. The same MIPs suggest better integers for the point. Where a gap is left,
a stretch is merged with the neighbour that it disagrees with, and solved again.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from stordsl.binding.instance import Array
from stordsl.matrix.operations import is_feasible, value
from stordsl.matrix.program import Program
from stordsl.solving.methods.decomposition.subproblem_pool import SubproblemPool
from stordsl.solving.methods.decomposition.time_order import Stretch
from stordsl.solving.methods.repair.patches import Patch
from stordsl.solving.methods.repair.regret import Regret
from stordsl.solving.methods.repair.sub_mip import branch, completed

_STRETCH_ROWS, _LEAST_PLACES = 220, 6
_MOST_ROWS = 12_000  # of a merged stretch
_AT_ONCE = 3  # stretches that one round may merge into one
_STALLED = 0.8  # a round that leaves this much of the gap is the last
_NOISE = 1e-7
_APART, _EXACT = 1e-6, 1e-9


@dataclass(frozen=True)
class _Known:
    """What is known of a stretch."""

    stretch: Stretch
    least_regret: float = 0.0
    open_gap: float = math.inf  # of its MIP; infinite until that has been solved
    asked_gap: float = math.inf
    disagrees: tuple[bool, bool] = False, False  # with the point, at its start and at its end


class LagrangianBound:
    """The bound at one set of duals. The integer `point` guides where the line is divided."""

    def __init__(self, regret: Regret, point: Array, pool: SubproblemPool) -> None:
        self.regret, self.pool = regret, pool
        self.program, self.order = regret.program, regret.order
        order, costs = self.order, regret.boundary_costs(point)
        length = order.length(_STRETCH_ROWS, _LEAST_PLACES * order.memory)
        longest = order.length(3 * _STRETCH_ROWS, length * 4 // 3)
        if not order.coupled:  # then a stretch can hold a whole day or week of a rule
            longest = max(longest, length // 3 + order.widest)
        blocks = [Stretch(at, at + order.periods) for at in range(0, order.size, order.periods)]
        divided = [order.divided(block, length, longest, costs) for block in blocks]
        self._known = [_Known(each) for stretches in divided for each in stretches]
        self.bound = regret.dual_bound
        self.stalled = False
        self._gap = math.inf  # after the last round

    def round(self, point: Array, allowed: float) -> Iterator[float]:
        """Aims at an absolute gap, and improves `point` in place, which stays an integer point.

        It takes the worst stretch first, and yields the objective after each.
        """
        self._merge(self._worth_solving(point, allowed))
        gaps = self._worth_solving(point, allowed)
        jobs = [(self._known[at].stretch, gap) for at, gap in gaps.items()]
        answers = self.pool.each(partial(self._examine, point.copy()), jobs)
        for at, (known, patch, values) in zip(gaps, answers, strict=True):
            gained = max(known.least_regret - self._known[at].least_regret, 0.0)
            self._known[at] = replace(known, least_regret=self._known[at].least_regret + gained)
            self.bound += gained
            if patch and values is not None and patch.fits(point, values):
                point[patch.columns] = values
            yield value(self.program, point)
        before, self._gap = self._gap, value(self.program, point) - self.bound
        self.stalled = not gaps or self._gap >= _STALLED * before

    def _worth_solving(self, point: Array, allowed: float) -> dict[int, float]:
        """The stretches with the most regret that is not proved, each with the gap it may keep."""
        starts = [each.stretch.start for each in self._known]
        unproved = np.add.reduceat(self.regret.by_place(point), starts)
        unproved = np.maximum(unproved - [each.least_regret for each in self._known], 0)
        elsewhere = value(self.program, point) - self.bound - unproved.sum()
        allowed = max(allowed - elsewhere, allowed / 4)
        # Half of the gap excuses the best stretches, and the rest share most of the other half.
        order = np.argsort(unproved, kind="stable")
        order = order[np.cumsum(unproved[order]) > allowed / 2][::-1]
        shares = 0.4 * allowed * unproved[order] / unproved[order].sum()
        return dict(zip(order.tolist(), shares.tolist(), strict=True))

    def _merge(self, gaps: dict[int, float]) -> None:
        """Where solving the same stretch again would bring nothing."""
        opened = set()  # boundaries, by the number of the stretch after them
        for at, gap in gaps.items():
            known = self._known[at]
            if any(known.disagrees) or min(known.open_gap, known.asked_gap) <= gap:
                sides = known.disagrees if any(known.disagrees) else (True, True)
                opened |= {at + side for side in (0, 1) if sides[side]}
        merged, longest, count = self._known[:1], self.order.length(_MOST_ROWS, 1), 1
        for at, known in enumerate(self._known[1:], 1):
            before, (start, stop) = merged[-1], known.stretch
            length = stop - before.stretch.start
            if (
                at in opened
                and start % self.order.periods
                and length <= longest
                and count < _AT_ONCE
            ):
                count += 1
                least = before.least_regret + known.least_regret
                merged[-1] = _Known(Stretch(before.stretch.start, stop), least)
            else:
                merged.append(known)
                count = 1
        self._known = merged

    def _examine(
        self, point: Array, job: tuple[Stretch, float]
    ) -> tuple[_Known, Patch | None, Array | None]:
        stretch, gap = job
        loose, columns = self.regret.subproblem(stretch)
        found, bound = branch(loose, self.pool, gap, point[columns])
        regret = value(loose, point[columns])
        least = regret if found is None else value(loose, found)
        known = _Known(stretch, bound, least - bound, gap)
        if found is None or least > regret - _NOISE:
            return known, None, None
        # Better is possible with free ends. It may be with the ends held, too.
        patch = Patch(self.program, self.order, stretch, point)
        held, now = patch.program, point[patch.columns]
        borrowed = now.copy()
        borrowed[np.isin(patch.columns, columns)] = found[np.isin(columns, patch.columns)]
        borrowed = held.rounded(borrowed)
        hoped = value(held, now) - (regret - least) + gap / 2
        # What a MIP gains by the solver's tolerance, it gains in every stretch.
        if is_feasible(held, borrowed, _EXACT) and value(held, borrowed) <= hoped:
            return known, patch, borrowed
        best = _cheaper(held, now, completed(held, self.pool, borrowed))
        if value(held, best) > hoped:
            searched = branch(held, self.pool, gap, best).point
            if searched is not None and value(held, searched) < value(held, best) - _NOISE:
                best = _cheaper(held, best, completed(held, self.pool, searched))
        if value(held, best) > hoped:
            known = replace(known, disagrees=self._disagreement(stretch, columns, found, point))
        return known, patch, best

    def _disagreement(
        self, stretch: Stretch, columns: Array, found: Array, point: Array
    ) -> tuple[bool, bool]:
        order = self.order
        apart = columns[abs(found - point[columns]) > _APART]
        apart = apart[order.timed[apart]]
        following = Stretch(stretch.stop, min(stretch.stop + order.memory, order.size))
        handed_on = self.program.part(order.rows_in(following))[1]
        at_start = (order.last[apart] < stretch.start).any()
        return bool(at_start), bool(np.isin(apart, handed_on).any())


def _cheaper(program: Program, point: Array, other: Array | None) -> Array:
    return point if other is None or value(program, other) >= value(program, point) else other
