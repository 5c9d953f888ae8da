"""Solves a long LP through overlapping pieces, which takes time in proportion to its length.

Storage forgets: some way into an overlap, two pieces agree on the values and the duals that link
one period to the next, and can be joined there. If the joined solution passes the optimality
conditions of the whole LP, that is the answer. If not, it is the simplex method's first basis.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import highspy
import numpy as np

from stordsl.binding.instance import Array
from stordsl.matrix.operations import activity, priced, value
from stordsl.matrix.program import Program
from stordsl.solving.backends.highs import load
from stordsl.solving.drivers.highs_run import set_options
from stordsl.solving.methods.decomposition.subproblem_pool import SubproblemPool
from stordsl.solving.methods.decomposition.time_order import NOWHERE, Stretch, TimeOrder
from stordsl.solving.protocol import Solution

_PIECE_ROWS, _LEAST_PLACES = 4000, 12
_FEWEST_PIECES = 3
_MERGING_ROUNDS = 3
_WIDE = 30  # rows for each place from which presolve pays
_AGREED, _FEASIBLE, _DUAL_FEASIBLE = 1e-9, 1e-6, 2e-7
_DEVEX = 1  # the default pricing first spends a solve for each row on the weights of a given basis


@dataclass(frozen=True)
class _Piece:
    stretch: Stretch
    rows: Array
    columns: Array
    point: Array
    duals: Array
    basic: Array  # as HiGHS numbers them: column j is j, and row i is -1 - i


def solve_lp(
    program: Program, timeline: TimeOrder, pool: SubproblemPool
) -> tuple[Solution, Array | None]:
    """The program must minimise, and have no integers. An optimum comes with its duals."""
    basis = None
    if joined := _Pieces(program, timeline, pool).joined():
        point, duals, basic_columns, basic_rows = joined
        if is_optimal(program, point, duals):
            objective = value(program, point)
            return Solution("optimal", objective, objective, point), duals
        basis = _basis(program, point, basic_columns, basic_rows)
    highs = load(program)
    if basis:
        set_options(highs, simplex_dual_edge_weight_strategy=_DEVEX)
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
        and (above[prices > _DUAL_FEASIBLE] <= _FEASIBLE).all()
        and (below[prices < -_DUAL_FEASIBLE] <= _FEASIBLE).all()
    )


class _Pieces:
    def __init__(self, program: Program, timeline: TimeOrder, pool: SubproblemPool) -> None:
        self.program, self.timeline, self.pool = program, timeline, pool

    def joined(self) -> tuple[Array, Array, Array, Array] | None:
        """Values, duals, and which columns and rows are basic. None if pieces are of no use."""
        timeline = self.timeline
        length = timeline.length(_PIECE_ROWS, _LEAST_PLACES)
        size, overlap = timeline.size, max(length // 16, 3)
        # A column without `t` would take another value in each piece.
        if size < _FEWEST_PIECES * length or (timeline.places == NOWHERE).any():
            return None
        cuts = np.linspace(0, size, size // length + 1).astype(int).tolist()
        stretches = [
            Stretch(max(a - overlap, 0), min(b + overlap, size)) for a, b in pairwise(cuts)
        ]
        solved: dict[Stretch, _Piece | None] = {}
        for _ in range(_MERGING_ROUNDS):
            new = [each for each in stretches if each not in solved]
            solved.update(zip(new, self.pool.each(self._solve, new), strict=True))
            pieces = [piece for each in stretches if (piece := solved[each])]
            if len(pieces) < len(stretches):
                return None
            joints = [self._joint(left, right) for left, right in pairwise(pieces)]
            failed = joints.count(None)
            if not failed or failed > len(joints) / 5:
                break
            stretches = _merged(stretches, joints)
        middles = [(a.stretch.stop + b.stretch.start) // 2 for a, b in pairwise(pieces)]
        cuts = [joint or middle for joint, middle in zip(joints, middles, strict=True)]
        return self._glued(pieces, [0, *cuts, size])

    def _solve(self, stretch: Stretch) -> _Piece | None:
        rows = self.timeline.rows_in(stretch)
        part, columns = self.program.part(rows)
        presolve = "on" if self.timeline.rows_per_place >= _WIDE else "off"
        highs = self.pool.solver(part, presolve=presolve, simplex_dual_edge_weight_strategy=_DEVEX)
        if not self.pool.run(highs):
            return None
        found, basic = highs.getSolution(), highs.getBasicVariables()[1]
        point, duals = np.array(found.col_value), np.array(found.row_dual)
        return _Piece(stretch, rows, columns, point, duals, basic)

    def _joint(self, left: _Piece, right: _Piece) -> int | None:
        """A place before which `left` can hold, and from which `right` can."""
        timeline, shared = self.timeline, Stretch(right.stretch.start, left.stretch.stop)
        rows = timeline.rows_in(shared)
        part, columns = self.program.part(rows)
        values = [each.point[np.searchsorted(each.columns, columns)] for each in (left, right)]
        duals = left.duals[len(left.rows) - len(rows) :], right.duals[: len(rows)]
        entry_rows = part.entry_rows()
        differs = _differ(*values)[part.entry_columns] | _differ(*duals)[entry_rows]
        # An entry links across each joint that lies after its column and not after its row.
        after = timeline.places[columns][part.entry_columns[differs]] + 1 - shared.start
        until = timeline.row_last[rows][entry_rows[differs]] + 1 - shared.start
        size = shared.stop - shared.start + 1
        links = np.bincount(np.maximum(after, 0), minlength=size)
        links -= np.bincount(until, minlength=size)
        free = np.flatnonzero(np.cumsum(links)[:-1] == 0)
        return shared.start + int(free[abs(free - size // 2).argmin()]) if len(free) else None

    def _glued(self, pieces: list[_Piece], cuts: list[int]) -> tuple[Array, Array, Array, Array]:
        program, timeline = self.program, self.timeline
        point = _alone(program)
        duals = np.zeros(program.rows)
        basic_columns, basic_rows = np.zeros(program.columns, bool), ~timeline.near
        for piece, (start, stop) in zip(pieces, pairwise(cuts), strict=True):
            own = timeline.inside(Stretch(start, stop), piece.columns)
            places = timeline.row_last[piece.rows]
            own_rows = (start <= places) & (places < stop)
            point[piece.columns[own]] = piece.point[own]
            duals[piece.rows[own_rows]] = piece.duals[own_rows]
            columns, rows = piece.basic[piece.basic >= 0], -1 - piece.basic[piece.basic < 0]
            basic_columns[piece.columns[columns[own[columns]]]] = True
            basic_rows[piece.rows[rows[own_rows[rows]]]] = True
        return point, duals, basic_columns, basic_rows


def _alone(program: Program) -> Array:
    """The best finite value of each column, were it in no row."""
    lower, upper = program.column_lower, program.column_upper
    best = np.where(program.cost < 0, upper, lower)
    return np.where(np.isfinite(best), best, np.clip(0.0, lower, upper))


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
