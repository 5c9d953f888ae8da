"""Splits what a point costs above a dual bound into terms that are never negative.

Take any duals y, and the reduced costs d = c - A'y. Let b[i] and a[j] be the limit of row i and the
bound of column j that the sign of y[i] or d[j] names. Then every point z costs

    L(y)  +  sum over rows of y[i] (A[i] z - b[i])  +  sum over columns of d[j] (z[j] - a[j]),

where L(y) = y'b + d'a is the dual bound. No term is negative where z is feasible. The terms that
lie in a stretch are its regret.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from stordsl.binding.instance import Array
from stordsl.matrix.operations import activity, priced
from stordsl.matrix.program import Program
from stordsl.solving.methods.decomposition.overlapping_lp import DUAL_FEASIBLE
from stordsl.solving.methods.decomposition.places import NOWHERE
from stordsl.solving.methods.decomposition.time_order import Stretch, TimeOrder


class Regret:
    """`optimum` is the point that came with the duals. `dual_bound` may be minus infinity."""

    def __init__(self, program: Program, order: TimeOrder, optimum: Array, duals: Array) -> None:
        self.program, self.order, self.optimum = program, order, optimum
        limits = np.where(duals > 0, program.row_lower, program.row_upper)
        self.duals = np.where(np.isfinite(limits), duals, 0.0)
        self._limits = np.where(np.isfinite(limits), limits, 0.0)
        reduced = program.cost - priced(program, self.duals)
        # As in any LP solver, a reduced cost within the tolerance names no bound.
        counts = abs(reduced) > DUAL_FEASIBLE
        bounds = np.where(reduced > 0, program.column_lower, program.column_upper)
        self._bounds = np.where(counts, bounds, optimum)
        self.reduced_costs = np.where(counts, reduced, 0.0)
        of_rows, of_columns = (self.duals * self._limits).sum(), (reduced * self._bounds).sum()
        self.dual_bound = float(of_rows + of_columns) + program.offset

    def by_place(self, point: Array) -> Array:
        order = self.order
        of_rows = self.duals * (activity(self.program, point) - self._limits)
        terms = np.append(of_rows, self.reduced_costs * (point - self._bounds))
        places = np.append(order.row_places, order.last)
        return np.bincount(places - NOWHERE, terms, order.size + 1)[1:]

    def subproblem(self, stretch: Stretch) -> tuple[Program, Array]:
        """Minimises the stretch's regret over its own rows. Also the numbers of its columns."""
        rows = self.order.rows_in(stretch)
        part, columns = self.program.part(rows)
        own = np.where(self.order.ends_in(stretch, columns), self.reduced_costs[columns], 0)
        offset = -own @ self._bounds[columns] - self.duals[rows] @ self._limits[rows]
        cost = own + priced(part, self.duals[rows])
        return replace(part, cost=cost, offset=float(offset)), columns

    def boundary_costs(self, point: Array) -> Array:
        """For each boundary, a guess at how much of the bound is lost by dividing there.

        Little is lost far from any regret, where the point hands on the same state as the LP, and
        where the duals press that state against a limit, as with a store that is best empty.
        """
        program, order = self.program, self.order
        later = order.row_places[program.entry_rows()] > order.last[program.entry_columns]
        state = np.zeros(program.columns, bool)
        state[program.entry_columns[later]] = True
        state &= order.timed
        pressing = np.where(program.row_lower < program.row_upper, abs(self.duals), 0)
        pressure = priced(replace(program, entry_values=abs(program.entry_values)), pressing)
        after, count = order.last[state] + 1, order.size + 1
        firm = np.bincount(after, (pressure + abs(self.reduced_costs))[state], count)
        differs = np.bincount(after, abs(point - self.optimum)[state] > 1e-6, count)
        share = differs / np.maximum(np.bincount(after, minlength=count), 1)
        nearby = np.convolve(np.maximum(self.by_place(point), 0), [1, 2, 3, 4, 4, 3, 2, 1])
        risk = 1 + 2.5 * share + _relative(nearby[3 : 3 + count])
        return np.asarray(risk / (0.07 + _relative(firm)))


def _relative(values: Array) -> Array:
    return np.asarray(values / max(values.mean(), 1e-12))
