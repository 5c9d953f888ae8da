"""Solves a long LP through overlapping subproblems, in time proportional to its length.

This is an overlapping Schwarz decomposition in time (Na, Shin, Anitescu and Zavala, arXiv
2005.06674), with one pass. Storage forgets: some way into an overlap, two subproblems agree on the
values and the duals that tie one period to the next, and can be joined there. If the joined
solution meets the optimality conditions of the whole LP, that is the answer. If not, it is the
simplex method's first basis.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import pairwise

import highspy
import numpy as np

from stordsl.binding.instance import Array
from stordsl.matrix.operations import activity, best_alone, priced, value
from stordsl.matrix.program import Program
from stordsl.solving.backends.highs import load
from stordsl.solving.drivers.highs_run import set_options
from stordsl.solving.methods.decomposition.places import NOWHERE
from stordsl.solving.methods.decomposition.subproblem_pool import SubproblemPool
from stordsl.solving.methods.decomposition.time_order import Stretch, TimeOrder
from stordsl.solving.protocol import Solution

_SUBPROBLEM_ROWS, _LEAST_PLACES = 4000, 12
_FEWEST_SUBPROBLEMS = 3
_MERGING_ROUNDS = 3
_WIDE = 30  # rows for each place from which presolve pays
_AGREED, _FEASIBLE = 1e-9, 1e-6
DUAL_FEASIBLE = 2e-7
DEVEX = 1  # the default pricing first spends a solve for each row on the weights of a given basis


@dataclass(frozen=True)
class _Optimum:
    stretch: Stretch
    rows: Array
    columns: Array
    point: Array
    duals: Array
    basic: Array  # as HiGHS numbers them: column j is j, and row i is -1 - i


def solve_lp(
    program: Program, order: TimeOrder, pool: SubproblemPool
) -> tuple[Solution, Array | None]:
    """The program must minimise, and have no integers. An optimum comes with its duals."""
    basis = None
    if joined := _Overlapping(program, order, pool).joined():
        point, duals, basic_columns, basic_rows = joined
        if is_optimal(program, point, duals):
            objective = value(program, point)
            return Solution("optimal", objective, objective, point), duals
        basis = _basis(program, point, basic_columns, basic_rows)
    highs = load(program)
    if basis:
        set_options(highs, simplex_dual_edge_weight_strategy=DEVEX)
        highs.setBasis(basis)  # if it is refused, HiGHS starts from scratch
    solution = pool.run_alone(highs)
    optimal = solution.status == "optimal"
    return solution, np.array(highs.getSolution().row_dual) if optimal else None


def is_optimal(program: Program, point: Array, duals: Array) -> bool:
    """Whether all lies within its bounds, and what has a price lies at the bound that it names."""
    values = np.append(point, activity(program, point))
    prices = np.append(program.cost - priced(program, duals), duals)
    above = values - np.append(program.column_lower, program.row_lower)
    below = np.append(program.column_upper, program.row_upper) - values
    return bool(
        (np.minimum(above, below) >= -_FEASIBLE).all()
        and (above[prices > DUAL_FEASIBLE] <= _FEASIBLE).all()
        and (below[prices < -DUAL_FEASIBLE] <= _FEASIBLE).all()
    )


class _Overlapping:
    def __init__(self, program: Program, order: TimeOrder, pool: SubproblemPool) -> None:
        self.program, self.order, self.pool = program, order, pool
        self._terms = np.maximum(np.bincount(program.entry_columns, minlength=program.columns), 1)

    def joined(self) -> tuple[Array, Array, Array, Array] | None:
        """Values, duals, and which columns and rows are basic. None if stretches are of no use."""
        order = self.order
        length = order.length(_SUBPROBLEM_ROWS, _LEAST_PLACES)
        size, overlap = order.size, max(length // 16, 3, 2 * order.memory)
        # A linking column would take another value in each subproblem.
        varies = self.program.column_lower < self.program.column_upper
        if size < _FEWEST_SUBPROBLEMS * length or (order.linking & varies).any():
            return None
        if order.widest <= length // 4:
            overlap = max(overlap, 2 * order.widest)
        cores = order.divided(Stretch(0, size), length, 2 * length)
        stretches = [Stretch(max(a - overlap, 0), min(b + overlap, size)) for a, b in cores]
        solved: dict[Stretch, _Optimum | None] = {}
        for _ in range(_MERGING_ROUNDS):
            new = [each for each in stretches if each not in solved]
            solved.update(zip(new, self.pool.each(self._solve, new), strict=True))
            optima = [optimum for each in stretches if (optimum := solved[each])]
            if len(optima) < len(stretches):
                return None
            joints = [self._joint(left, right) for left, right in pairwise(optima)]
            failed = joints.count(None)
            if not failed or failed > len(joints) / 5:
                break
            stretches = _merged(stretches, joints)
        planned = {min(core.stop + overlap, size): core.stop for core in reversed(cores)}
        boundaries = [
            joint or planned[left.stretch.stop] for joint, left in zip(joints, optima, strict=False)
        ]
        return self._glued(optima, [0, *sorted(boundaries), size])

    def _solve(self, stretch: Stretch) -> _Optimum | None:
        order, rows = self.order, self.order.rows_in(stretch)
        part, columns = self.program.part(rows)
        if not len(rows):
            return _Optimum(stretch, rows, columns, part.cost, part.cost, rows)
        # A local column that reaches outside bears the share of its cost that its rows here have.
        share = np.bincount(part.entry_columns, minlength=part.columns) / self._terms[columns]
        share = np.select([order.inside(stretch, columns), order.timed[columns]], [1, 0], share)
        highs = self.pool.solver(
            replace(part, cost=share * part.cost),
            presolve="on" if order.rows_per_place >= _WIDE else "off",
            simplex_dual_edge_weight_strategy=DEVEX,
        )
        if not self.pool.run(highs):
            return None
        found, basic = highs.getSolution(), highs.getBasicVariables()[1]
        point, duals = np.array(found.col_value), np.array(found.row_dual)
        return _Optimum(stretch, rows, columns, point, duals, basic)

    def _joint(self, left: _Optimum, right: _Optimum) -> int | None:
        """A boundary before which `left` can hold, and from which `right` can."""
        order, shared = self.order, Stretch(right.stretch.start, left.stretch.stop)
        rows = order.rows_in(shared)
        part, columns = self.program.part(rows)
        values = [each.point[np.searchsorted(each.columns, columns)] for each in (left, right)]
        duals = left.duals[len(left.rows) - len(rows) :], right.duals[: len(rows)]
        entry_rows = part.entry_rows()
        differs = _differ(*values)[part.entry_columns] | _differ(*duals)[entry_rows]
        differs &= order.timed[columns][part.entry_columns]
        # An entry reaches across each boundary that lies after its column and not after its row.
        until = order.row_places[rows][entry_rows[differs]] + 1 - shared.start
        after = order.last[columns][part.entry_columns[differs]] + 1 - shared.start
        size = shared.stop - shared.start + 1
        links = np.bincount(np.clip(after, 0, until), minlength=size)
        links -= np.bincount(until, minlength=size)
        crossings = order.crossings[shared.span]
        free = np.flatnonzero((np.cumsum(links)[:-1] == 0) & (crossings == crossings.min()))
        return shared.start + int(free[abs(free - size // 2).argmin()]) if len(free) else None

    def _glued(
        self, optima: list[_Optimum], boundaries: list[int]
    ) -> tuple[Array, Array, Array, Array]:
        program, order = self.program, self.order
        point = best_alone(program)
        duals = np.zeros(program.rows)
        basic_columns, basic_rows = np.zeros(program.columns, bool), order.row_places == NOWHERE
        for each, (start, stop) in zip(optima, pairwise(boundaries), strict=True):
            own = order.ends_in(Stretch(start, stop), each.columns)
            places = order.row_places[each.rows]
            own_rows = (start <= places) & (places < stop)
            point[each.columns[own]] = each.point[own]
            duals[each.rows[own_rows]] = each.duals[own_rows]
            columns, rows = each.basic[each.basic >= 0], -1 - each.basic[each.basic < 0]
            basic_columns[each.columns[columns[own[columns]]]] = True
            basic_rows[each.rows[rows[own_rows[rows]]]] = True
        return point, duals, basic_columns, basic_rows


def _differ(one: Array, other: Array) -> Array:
    return np.asarray(abs(one - other) > _AGREED * (1 + abs(one)))


def _merged(stretches: list[Stretch], joints: list[int | None]) -> list[Stretch]:
    merged = stretches[:1]
    for stretch, joint in zip(stretches[1:], joints, strict=True):
        merged.append(Stretch(merged.pop().start, stretch.stop) if joint is None else stretch)
    return merged


def _basis(program: Program, point: Array, columns: Array, rows: Array) -> highspy.HighsBasis:
    kinds = highspy.HighsBasisStatus
    names = np.array([kinds.kBasic, kinds.kZero, kinds.kLower, kinds.kUpper], object)

    def statuses(
        basic: Array, values: Array, lower: Array, upper: Array
    ) -> list[highspy.HighsBasisStatus]:
        free, low = np.isinf(lower) & np.isinf(upper), values - lower <= upper - values
        return list(names[np.select([basic, free, low], [0, 1, 2], 3)])

    basis = highspy.HighsBasis()
    basis.col_status = statuses(columns, point, program.column_lower, program.column_upper)
    values = activity(program, point)
    basis.row_status = statuses(rows, values, program.row_lower, program.row_upper)
    basis.valid = basis.alien = True  # alien: HiGHS mends a wrong count or a singular matrix
    return basis
