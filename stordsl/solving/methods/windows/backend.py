"""Solves a matrix together with the hulls of its windows.

A MIP gets all the windows. An LP gets them where its solution cannot be run, round after round. It
is done when fixing the integers of all other windows at whole values costs nothing: that point lies
in every hull, so it is the optimum with all the windows.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from stordsl.binding.instance import Array
from stordsl.errors import Code, error, limits
from stordsl.matrix.arrays import Matrix
from stordsl.matrix.operations import Additions, minimizing
from stordsl.matrix.program import Program
from stordsl.solving.backends import highs
from stordsl.solving.drivers import highs_run
from stordsl.solving.methods.decomposition.overlapping_lp import solve_lp
from stordsl.solving.methods.decomposition.places import column_places
from stordsl.solving.methods.decomposition.subproblem_pool import OutOfTime, SubproblemPool
from stordsl.solving.methods.decomposition.time_order import TimeOrder
from stordsl.solving.methods.repair.rounding import Rounder
from stordsl.solving.methods.windows.hull import add_hulls
from stordsl.solving.methods.windows.units import Units
from stordsl.solving.protocol import Extension, Options, Solution
from stordsl.system.progress import Progress

_BATCH = 200_000  # coefficients that are built at once
_SAME = 1e-10  # of two objectives, relative
_WHOLE = 1e-9


def solve_with_windows(matrix: Matrix, options: Options, length: int, duals: bool) -> Solution:
    with SubproblemPool(options) as pool:
        units = Units(matrix, length)
        if not len(firsts := units.all_windows()):
            plain = highs.solve(matrix, pool.options())
            note = "no storage has an integer to choose in each period, so --window adds nothing"
            return replace(plain, notes=(*plain.notes, note))
        model = _Strengthened(matrix, units, pool)
        model.refuse_if_too_large(firsts[[units.sizes(firsts)[0].argmax()]])
        try:
            solution = model.solve_mip(firsts) if matrix.integer.any() else model.solve_lp(firsts)
        except (OutOfTime, KeyboardInterrupt) as stop:
            interrupted = isinstance(stop, KeyboardInterrupt)
            solution = Solution("limit", bound=model.bound, interrupted=interrupted)
        return _told(solution, model, duals and options.relax)


class _Strengthened:
    """The matrix, with the windows that have been added so far."""

    def __init__(self, matrix: Matrix, units: Units, pool: SubproblemPool) -> None:
        self.matrix, self.units, self.pool = matrix, units, pool
        self.program: Program = replace(units.program, integer=matrix.integer)
        self.bound: float | None = None
        self._additions = Additions(self.program)
        self._places = column_places(matrix)
        self._entries = 0.0

    def refuse_if_too_large(self, firsts: Array) -> None:
        pieces, entries = self.units.sizes(firsts)
        if (total := self._entries + (pieces * entries).sum()) > limits.WINDOW_ENTRIES:
            raise error(
                Code.WINDOWS_TOO_LARGE,
                f"windows of {self.units.length} periods have up to {pieces.max():.3g} pieces each,"
                f" and would take {total:.3g} coefficients; the limit is {limits.WINDOW_ENTRIES:,}",
                "choose a smaller --window, or fewer periods or units; or use --repair",
            )

    def solve_mip(self, firsts: Array) -> Solution:
        self._add(firsts)
        return highs.solve(self.program, self.pool.options())

    def solve_lp(self, absent: Array) -> Solution:
        units = self.units
        integer = np.zeros(self.matrix.columns, bool)
        integer[units.modes] = True
        rounder, cells = Rounder(replace(units.program, integer=integer)), units.column_cells
        present, reach = absent[:0], 0
        while True:
            solution = self._solve(self.program)
            if solution.status == "unbounded" and len(absent):
                wanted = np.ones(len(absent), bool)
            elif solution.point is None or not len(absent):
                return solution
            else:
                self.bound, rounded = solution.objective, rounder.rounded(solution.point)
                faults = cells[units.modes[rounded.stuck]]
                if not units.holding(absent, faults).any():
                    outside = units.covered(absent)
                    moved = outside & (abs(rounded.values - solution.point[units.modes]) > _WHOLE)
                    whole = self._fixed(solution, units.modes[outside], rounded.values[outside])
                    if whole or not moved.any():
                        return whole or solution
                    edge = moved & units.covered(present)
                    faults = cells[units.modes[edge if edge.any() else moved]]
                # Ties let a fault slip to the next period, so each round looks further.
                wanted = units.holding(absent, faults, reach)
            self._add(absent[wanted])
            present, absent, reach = (
                np.append(present, absent[wanted]),
                absent[~wanted],
                2 * reach + 1,
            )

    def _fixed(self, solution: Solution, columns: Array, values: Array) -> Solution | None:
        """A solution as good in which these columns have these values."""
        lower, upper = self.program.column_lower.copy(), self.program.column_upper.copy()
        lower[columns] = upper[columns] = values
        found = self._solve(replace(self.program, column_lower=lower, column_upper=upper))
        gap = highs_run.relative_gap(found.objective, solution.objective)
        return found if gap is not None and gap <= _SAME else None

    def _solve(self, program: Program) -> Solution:
        self.pool.announce(Progress("solving with windows"))
        order = TimeOrder(program, self._places, self.matrix.instance.periods)
        solution, _ = solve_lp(minimizing(program), order, self.pool)
        if solution.interrupted:
            raise KeyboardInterrupt
        if solution.status in ("feasible", "limit") and not solution.notes:
            raise OutOfTime
        if solution.status == "feasible":
            return Solution("limit", bound=self.bound, notes=solution.notes)
        if program.maximize and solution.objective is not None:
            return replace(solution, objective=-solution.objective, bound=-solution.objective)
        return solution

    def _add(self, firsts: Array) -> None:
        self.refuse_if_too_large(firsts)
        totals = np.cumsum(np.multiply(*self.units.sizes(firsts)))
        self._entries += totals[-1]
        places = [self._places]
        for batch in np.split(firsts, np.flatnonzero(np.diff(totals // _BATCH)) + 1):
            self.pool.announce(Progress("adding windows"))
            self.pool.seconds_left()
            windows = self.units.windows(batch)
            owners = add_hulls(self._additions, windows)
            last = np.maximum.reduceat(self._places[windows.originals], windows.column_starts[:-1])
            places.append(last[owners])
        self.program, self._places = self._additions.program(), np.concatenate(places)


def _told(solution: Solution, model: _Strengthened, priced: bool) -> Solution:
    """The solution in terms of the matrix."""
    matrix, program, notes = model.matrix, model.program, solution.notes
    extension = Extension(program.rows, program.columns)
    if solution.status == "infeasible":
        plain = highs.solve(replace(matrix, cost=np.zeros(matrix.columns)), model.pool.options())
        if plain.status == "infeasible":
            return plain  # and its conflict can be named
        notes += ("the windows rule out every schedule; to see why, solve the plain MIP",)
    if solution.point is None:
        return replace(solution, extension=extension, notes=notes)
    if priced:
        fixed = program.with_integers_fixed(solution.point)
        extension = replace(extension, priced=fixed, unpriced=model.units.own_rows)
        notes += ("the storages' own rows have no duals: the windows hold copies of them",)
    return replace(
        solution, point=solution.point[: matrix.columns], extension=extension, notes=notes
    )
