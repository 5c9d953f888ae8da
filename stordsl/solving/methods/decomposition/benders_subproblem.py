"""One block's LP as a function of the linking columns, and the Benders cuts that it gives."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import pairwise

import highspy
import numpy as np

from stordsl.binding.instance import Array
from stordsl.matrix.operations import Additions, priced, relaxed
from stordsl.matrix.program import Program
from stordsl.solving.methods.decomposition.overlapping_lp import DEVEX
from stordsl.solving.methods.decomposition.places import NOWHERE, row_reach
from stordsl.solving.methods.decomposition.subproblem_pool import SubproblemPool
from stordsl.solving.methods.decomposition.time_order import TimeOrder

_LEAST_ROWS = 4000  # smaller blocks are solved together
_MOVED = 1e-7


@dataclass(frozen=True)
class Cut:
    """At any values x of its linking columns, the subproblem costs at least constant + slope x."""

    constant: float
    slope: Array
    duals: Array  # of the subproblem's rows


@dataclass(frozen=True)
class Evaluation:
    cost: float
    cut: Cut
    point: Array | None  # None if the linking columns had to be moved


class Subproblem:
    """HiGHS keeps its basis, so a small step of the linking columns takes few iterations.

    At values that leave it infeasible, the LP may move them at a `penalty` for each unit. Its duals
    still give a true cut, and a steep one, which does the work of a feasibility cut.
    """

    def __init__(self, program: Program, rows: Array, linking: Array, pool: SubproblemPool) -> None:
        self.rows, self.pool = rows, pool
        self._part, self.columns = program.part(rows)
        self._shared = linking[self.columns]
        self.links = np.searchsorted(np.flatnonzero(linking), self.columns[self._shared])
        self._highs: highspy.Highs | None = None
        self._last: tuple[Array, float, Evaluation] | None = None
        self._elastic = False

    def evaluate(self, linking_values: Array, penalty: float) -> Evaluation | None:
        """A job for the pool. None if the LP has no optimum."""
        values, count, part = linking_values[self.links], len(self.links), self._part
        if self._last and (self._last[0] == values).all() and self._last[1] == penalty:
            return self._last[2]
        highs = self._highs = self._highs or self._loaded()
        copies = np.arange(part.rows, part.rows + count, dtype=np.int32)
        moves = np.arange(part.columns, part.columns + 2 * count, dtype=np.int32)
        highs.changeRowsBounds(count, copies, values, values)
        highs.changeColsCost(2 * count, moves, np.full(2 * count, penalty))
        optimal = self.pool.run(highs)
        if not (optimal or self._elastic):
            self._elastic = True
            highs.changeColsBounds(
                2 * count, moves, np.zeros(2 * count), np.full(2 * count, np.inf)
            )
            optimal = self.pool.run(highs)
        if not optimal:
            return None
        found, cost = highs.getSolution(), highs.getObjectiveValue()
        point, duals = np.array(found.col_value), np.array(found.row_dual)[: part.rows]
        slope = -priced(part, duals)[self._shared]
        moved = point[moves].max(initial=0) > _MOVED
        cut = Cut(cost - float(slope @ values), slope, duals)
        evaluation = Evaluation(cost, cut, None if moved else point[: part.columns])
        self._last = values, penalty, evaluation
        return evaluation

    def _loaded(self) -> highspy.Highs:
        part, shared, count = self._part, self._shared, len(self.links)
        free = replace(
            relaxed(part),
            cost=np.where(shared, 0, part.cost),
            column_lower=np.where(shared, -np.inf, part.column_lower),
            column_upper=np.where(shared, np.inf, part.column_upper),
        )
        additions = Additions(free)
        copies = additions.add_rows(count, 0, 0)
        additions.add_entries(copies, np.flatnonzero(shared), 1)
        for sign in (1, -1):
            additions.add_entries(copies, additions.add_columns(*np.zeros((2, count))), sign)
        return self.pool.solver(additions.program(), simplex_dual_edge_weight_strategy=DEVEX)


def independent_rows(program: Program, order: TimeOrder) -> tuple[Array, list[Array]]:
    """The rows of linking columns alone, and groups of the others that share no other column."""
    first, last = row_reach(program, order.first, order.last)
    placed, blocks = last != NOWHERE, order.size // order.periods
    first, last = first // order.periods, last // order.periods
    opened = np.bincount(first[placed], minlength=blocks)
    sizes = np.cumsum(np.bincount(last[placed], minlength=blocks))
    ends = [-1]
    for block in np.flatnonzero(np.cumsum(opened) == sizes):
        if sizes[block] - (sizes[ends[-1]] if len(ends) > 1 else 0) >= _LEAST_ROWS:
            ends.append(int(block))
    ends = [*ends[: max(len(ends) - 1, 1)], blocks - 1]
    by_block = np.argsort(last, kind="stable")
    starts = np.searchsorted(last[by_block], ends, side="right")
    return np.flatnonzero(~placed), [by_block[a:b] for a, b in pairwise(starts)]
