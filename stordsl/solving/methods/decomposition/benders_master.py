"""The master problem of a Benders decomposition.

Its columns are the linking columns x, and one estimate of cost for each subproblem. Its rows are
those that hold only x, and the cuts: estimate >= constant + slope x.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stordsl.binding.instance import Array
from stordsl.matrix.operations import Additions, best_alone, only_free, relaxed, with_rows
from stordsl.matrix.program import Program
from stordsl.solving.methods.decomposition.benders_subproblem import Cut, Subproblem
from stordsl.solving.methods.decomposition.subproblem_pool import SubproblemPool


class Proposal(NamedTuple):
    values: Array  # of the linking columns
    bound: float  # on the objective that was asked for


class Master:
    """Its methods that solve are jobs for the pool. They give None where there is no optimum."""

    def __init__(
        self,
        whole: Program,
        linking: Array,
        rows: Array,
        subproblems: list[Subproblem],
        pool: SubproblemPool,
    ) -> None:
        self.whole, self.subproblems, self.pool = whole, subproblems, pool
        self.rows = rows[np.diff(whole.row_starts)[rows] > 0]
        # A column in no row belongs to no subproblem, so what it costs at best is a constant.
        loose = np.bincount(whole.entry_columns, minlength=whole.columns) == 0
        held = np.where(loose, best_alone(whole), 0.0)
        self.own = only_free(with_rows(whole, self.rows), linking, held)
        self._cuts: list[tuple[int, Cut]] = []

    def add_cut(self, subproblem: int, cut: Cut) -> None:
        if not any(known is cut for _, known in self._cuts):
            self._cuts.append((subproblem, cut))

    def cheapest(self, lower: Array, upper: Array) -> Proposal | None:
        return self._solve(self._program(lower, upper))

    def nearest(self, values: Array) -> Proposal | None:
        """Values that meet the master's own rows and integers, near these in the 1-norm."""
        count, additions = self.own.columns, Additions(self.own)
        distances = additions.add_columns(np.zeros(count), np.full(count, np.inf))
        for sign in (1, -1):
            rows = additions.add_rows(count, sign * values, np.inf)
            additions.add_entries(rows, np.arange(count), sign)
            additions.add_entries(rows, distances, 1)
        return self._solve(replace(additions.program(), cost=np.repeat([0.0, 1.0], count)))

    def furthest(
        self, column: int, sign: int, cutoff: float, lower: Array, upper: Array
    ) -> Proposal | None:
        """Minimises `sign` times a linking column, over all that may cost no more than `cutoff`."""
        program = self._program(lower, upper)
        additions, cost = Additions(program), np.zeros(program.columns)
        row = additions.add_rows(1, -np.inf, cutoff - program.offset)
        additions.add_entries(row.repeat(program.columns), np.arange(program.columns), program.cost)
        cost[column] = sign
        return self._solve(replace(additions.program(), cost=cost, offset=0.0))

    def duals(self, lower: Array, upper: Array) -> Array | None:
        """For the whole LP: each subproblem's duals, mixed as the master's duals mix its cuts."""
        highs = self.pool.solver(relaxed(self._program(lower, upper)))
        if not self.pool.run(highs):
            return None
        weights, duals = np.array(highs.getSolution().row_dual), np.zeros(self.whole.rows)
        duals[self.rows] = weights[: self.own.rows]
        for weight, (at, cut) in zip(weights[self.own.rows :], self._cuts, strict=True):
            if weight > 0:
                duals[self.subproblems[at].rows] += weight * cut.duals
        return duals

    def _program(self, lower: Array, upper: Array) -> Program:
        additions = Additions(replace(self.own, column_lower=lower, column_upper=upper))
        count, cuts = len(self.subproblems), [cut for _, cut in self._cuts]
        estimates = additions.add_columns(np.full(count, -np.inf), np.full(count, np.inf))
        rows = additions.add_rows(len(cuts), np.array([cut.constant for cut in cuts]), np.inf)
        additions.add_entries(rows, estimates[[at for at, _ in self._cuts]], 1)
        links = [self.subproblems[at].links for at, _ in self._cuts]
        slopes = np.concatenate([cut.slope for cut in cuts])
        additions.add_entries(rows.repeat(list(map(len, links))), np.concatenate(links), -slopes)
        return replace(additions.program(), cost=np.append(self.own.cost, np.ones(count)))

    def _solve(self, program: Program) -> Proposal | None:
        highs = self.pool.solver(program, mip_rel_gap=0.0, mip_heuristic_run_feasibility_jump=False)
        if not self.pool.run(highs):
            return None
        info, count = highs.getInfo(), self.own.columns
        values = program.rounded(np.array(highs.getSolution().col_value))
        values = np.clip(values, program.column_lower, program.column_upper)[:count]
        whole = program.integer.any()
        return Proposal(values, info.mip_dual_bound if whole else info.objective_function_value)
