"""Benders decomposition over the linking columns, with a cut for each block and a trust region.

With the linking columns x fixed, what is left is quick to solve, and its cost Q(x) is convex. Each
solve gives a Benders cut, a plane under Q, and the master minimises c'x over the cuts. A box around
the best x keeps the steps short, and so the subproblems' bases useful (Linderoth and Wright,
Computational Optimization and Applications 24, 2003).

The cuts also show where x cannot lie if a schedule is to beat a given cost. That is
optimization-based bound tightening, and it shrinks every big M that a capacity's limit gave.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

import numpy as np

from stordsl.binding.instance import Array
from stordsl.matrix.operations import best_alone, relaxed, with_fixed
from stordsl.matrix.program import Program
from stordsl.solving.methods.decomposition.benders_master import Master, Proposal
from stordsl.solving.methods.decomposition.benders_subproblem import Subproblem, independent_rows
from stordsl.solving.methods.decomposition.subproblem_pool import SubproblemPool
from stordsl.solving.methods.decomposition.time_order import TimeOrder

_LEAST_ROWS = 12_000  # a smaller LP is quicker to solve whole
_MOST_LINKS, _MOST_COLUMNS = 16, 400  # linking columns of one subproblem, and of all
_STEPS, _STEPS_PER_LINK = 40, 15
_SAMPLES, _SAMPLE_ROWS = 6, 5000
_FIRST_RADIUS, _PROBE_RADIUS = 0.1, 0.25  # relative to the values
_PENALTY, _PENALTY_RISES = 10.0, 4
_ENDLESS = 1e10  # a column that grows beyond this is taken for a sign of an unbounded LP
_MOST_PROBES = 12  # new cuts for each subproblem, before the bounds are tightened
_ABSOLUTE_GAP = 1e-7
# Around a tightened bound. HiGHS takes a range within its tolerance, 1e-6, for free capacity.
_MARGIN = 1e-5


class Benders:
    """The program minimises. Of its integers, only the linking columns are kept whole."""

    def __init__(self, program: Program, order: TimeOrder, pool: SubproblemPool) -> None:
        self.program, self.order, self.pool = program, order, pool
        self.columns = np.flatnonzero(order.linking)
        own_rows, groups = independent_rows(program, order)
        self.subproblems = [Subproblem(program, rows, order.linking, pool) for rows in groups]
        self.master = Master(program, order.linking, own_rows, self.subproblems, pool)
        self.lower, self.upper = self.master.own.column_lower, self.master.own.column_upper
        self.bound = -math.inf
        self._penalty = _PENALTY * max(float(abs(self.master.own.cost).max()), 1.0)
        self._centre = np.zeros(len(self.columns))

    @staticmethod
    def where_useful(program: Program, order: TimeOrder, pool: SubproblemPool) -> Benders | None:
        varying = order.linking & (program.column_lower < program.column_upper)
        if program.rows < _LEAST_ROWS or not varying.any() or order.linking.all():
            return None
        if order.linking.sum() > _MOST_COLUMNS:
            return None
        benders = Benders(program, order, pool)
        return benders if benders._links() <= _MOST_LINKS else None

    def solve(self, gap: float, start: Array | None = None) -> Array | None:
        """A point within a relative `gap` of `bound`. None if the method does not get there."""
        guess = self.pool.one(self._from_sample) if start is None else start[self.columns]
        first = self.pool.one(partial(self.master.nearest, guess))
        if first is None:
            return None
        self._centre = first.values
        radius = _FIRST_RADIUS if start is None else _FIRST_RADIUS / 10
        for _ in range(_PENALTY_RISES):
            converged, point = self._descend(gap, radius)
            if point is not None or not converged:
                return point if converged else None
            self._penalty *= _PENALTY
        return None

    def duals(self) -> Array | None:
        return self.pool.one(partial(self.master.duals, self.lower, self.upper))

    def tightened(self, cutoff: float, point: Array) -> tuple[Array, Array]:
        """Bounds on all columns that keep `point`, and every point that costs below `cutoff`."""
        ends = [(at, sign) for at in range(len(self.columns)) for sign in (1, -1)]
        seen, near = [self._centre], self._box(_PROBE_RADIUS)
        for end in ends:
            found = self.pool.one(partial(self.master.furthest, *end, cutoff, *near))
            if found and not any(np.allclose(found.values, each, rtol=2e-3) for each in seen):
                seen.append(found.values)
                self._evaluate(found.values)
            if len(seen) > _MOST_PROBES:
                break
        lower, upper, kept = self.lower.copy(), self.upper.copy(), point[self.columns]
        for at, sign in ends:
            job = partial(self.master.furthest, at, sign, cutoff, self.lower, self.upper)
            if found := self.pool.one(job):
                limit = min(found.bound - _MARGIN * (1 + abs(found.bound)), sign * kept[at])
                limit = math.ceil(limit) if self.master.own.integer[at] else limit
                if sign > 0:
                    lower[at] = max(lower[at], limit)
                else:
                    upper[at] = min(upper[at], -limit)
        self.lower, self.upper = lower, upper
        lower, upper = self.program.column_lower.copy(), self.program.column_upper.copy()
        lower[self.columns], upper[self.columns] = self.lower, self.upper
        return lower, upper

    def _descend(self, gap: float, radius: float) -> tuple[bool, Array | None]:
        """Whether it converged, and the point there unless the penalty was paid."""
        cost, point = self._evaluate(self._centre)
        for _ in range(_STEPS + _STEPS_PER_LINK * self._links()):
            step = None if math.isinf(cost) else self._cheapest(*self._box(radius))
            if step is None or abs(step.values).max() > _ENDLESS:
                break
            allowed, hoped = gap * abs(cost) + _ABSOLUTE_GAP, cost - step.bound
            if hoped <= allowed:
                if overall := self._cheapest(self.lower, self.upper):
                    self.bound = max(self.bound, overall.bound)
                if cost - self.bound <= allowed:
                    return True, point
                radius *= 4
                continue
            tried, there = self._evaluate(step.values)
            if cost - tried > hoped / 2:
                radius *= 2 if self._is_at_edge(step.values, radius) else 1
            elif tried - cost > hoped:
                radius /= 2
            if tried < cost:
                self._centre, cost, point = step.values, tried, there
        return False, None

    def _cheapest(self, lower: Array, upper: Array) -> Proposal | None:
        return self.pool.one(partial(self.master.cheapest, lower, upper))

    def _evaluate(self, values: Array) -> tuple[float, Array | None]:
        """Adds the cuts at these values. The cost there, and the point if it is feasible."""
        program, own = self.program, self.master.own
        point, feasible = best_alone(program), True
        cost = float(own.cost @ values) + own.offset
        evaluate = partial(Subproblem.evaluate, linking_values=values, penalty=self._penalty)
        for at, found in enumerate(list(self.pool.each(evaluate, self.subproblems))):
            if found is None:
                return math.inf, None
            self.master.add_cut(at, found.cut)
            cost += found.cost
            if found.point is None:
                feasible = False
            else:
                point[self.subproblems[at].columns] = found.point
        point[self.columns] = values
        return cost, point if feasible else None

    def _links(self) -> int:
        return max(len(each.links) for each in self.subproblems)

    def _scales(self) -> Array:
        sizes = abs(self._centre)
        return np.asarray(np.maximum(sizes, sizes.max() / 10 or 1.0))

    def _box(self, radius: float) -> tuple[Array, Array]:
        reach = radius * self._scales()
        reach = np.where(self.master.own.integer, np.ceil(reach), reach)
        lower, upper = self._centre - reach, self._centre + reach
        return np.maximum(lower, self.lower), np.minimum(upper, self.upper)

    def _is_at_edge(self, values: Array, radius: float) -> bool:
        return bool((abs(values - self._centre) >= 0.99 * radius * self._scales()).any())

    def _from_sample(self) -> Array:
        """The linking columns' optimum for a few stretches that stand for the whole horizon."""
        program, order = self.program, self.order
        spacing = max(order.periods // _SAMPLES, 1)
        length = min(max(order.length(_SAMPLE_ROWS, 0) * spacing // order.size, 24), spacing)
        phases = (np.arange(order.size) % order.periods - (spacing - length) // 2) % spacing
        sampled = np.append(phases < length, False)
        rows = sampled[order.row_places]
        rows[self.master.rows] = True
        own = np.where(order.linking, sampled.mean(), sampled[order.last])
        weighted = replace(relaxed(program), cost=own * program.cost)
        part, columns = weighted.part(np.flatnonzero(rows))
        point = np.clip(0.0, program.column_lower, program.column_upper)
        # A stretch that may start from any level is given energy, and overrates the capacity.
        before = order.timed[columns] & ~sampled[order.last[columns]]
        for sample in (with_fixed(part, before, point[columns]), part):
            if self.pool.run(highs := self.pool.solver(sample)):
                point[columns] = highs.getSolution().col_value
                break
        return np.asarray(point[self.columns])
