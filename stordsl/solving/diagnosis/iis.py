"""An irreducible infeasible subsystem (IIS): rows and bounds that fail, of which none can go.

The search first bisects down to the earliest stretch of periods that fails by itself.
If the relaxation A x >= b fails there, the support of a vertex of Farkas's alternative system
{y >= 0: y A = 0, y b = 1} is an IIS (Gleeson and Ryan, 1990). If not, only integrality is to blame,
and a deletion filter takes rows and bounds away for as long as the rest still fails (Chinneck and
Dravnieks, 1991).
"""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from stordsl.binding.instance import Array
from stordsl.matrix.arrays import Matrix
from stordsl.matrix.operations import relaxed
from stordsl.matrix.program import Program
from stordsl.solving.backends import highs
from stordsl.solving.protocol import Options, Solution
from stordsl.system.progress import Progress

_SECONDS = 60.0  # for the whole search, unless the user gave a limit
_REWEIGHTINGS = 3


@dataclass(frozen=True)
class Conflict:
    rows: Array
    lower_bounds: Array  # the columns whose lower bound takes part
    upper_bounds: Array
    needs_integers: bool = False
    irreducible: bool = True  # false if the search was cut short


def plain_conflict(matrix: Matrix) -> Conflict | None:
    """A false row without variables, or crossed bounds. Back ends differ on these."""
    none = np.empty(0, int)
    if len(empty := np.flatnonzero(np.diff(matrix.row_starts) == 0)):
        return Conflict(empty[:1], none, none)
    if len(crossed := np.flatnonzero(matrix.column_lower > matrix.column_upper + 1e-9)):
        return Conflict(none, crossed[:1], crossed[:1])
    return None


def find_conflict(matrix: Matrix, options: Options) -> Conflict | None:
    """For an infeasible matrix. None if the search found nothing in its time."""
    return plain_conflict(matrix) or _IisSearch(matrix, options).run()


class _IisSearch:
    def __init__(self, matrix: Matrix, options: Options) -> None:
        self.matrix = matrix
        stage = Progress("looking for the conflict")
        self.options = Options(report=lambda _: options.report(stage))
        self.deadline = time.monotonic() + (options.time_limit or _SECONDS)
        self.cut_short = False

    def run(self) -> Conflict | None:
        matrix, everything = self.matrix, np.arange(self.matrix.rows)
        if not matrix.integer.any() or self._fails(relaxed(matrix)):
            return self._farkas_vertex(self._earliest_stretch(relaxed(matrix)))
        rows = self._earliest_stretch(matrix)
        if self.cut_short and len(rows) == len(everything):
            return None
        rows = _deletion_filter(rows, lambda chosen: self._fails(matrix.part(chosen)[0]))
        return self._with_needed_bounds(rows)

    def _solve(self, program: Program) -> Solution:
        left = self.deadline - time.monotonic()
        solution = Solution("limit")
        if left > 0:
            solution = highs.solve(program, replace(self.options, time_limit=left))
        if solution.interrupted:
            self.deadline = 0.0
        self.cut_short |= solution.status == "limit"
        return solution

    def _fails(self, program: Program) -> bool:
        aimless = replace(program, cost=np.zeros(program.columns))
        return program.columns > 0 and self._solve(aimless).status == "infeasible"

    def _earliest_stretch(self, program: Program) -> Array:
        periods = self.matrix.row_periods()

        def rows(start: int, stop: int) -> Array:
            return np.flatnonzero((periods < 0) | ((start <= periods) & (periods < stop)))

        def fails(start: int, stop: int) -> bool:
            return self._fails(program.part(rows(start, stop))[0])

        stop = _bisect(self.matrix.instance.periods, lambda length: fails(0, length))
        return rows(stop - _bisect(stop, lambda length: fails(stop - length, stop)), stop)

    def _farkas_vertex(self, rows: Array) -> Conflict | None:
        part, columns = self.matrix.part(rows)
        system, sides = _alternative_system(part)
        best: Array | None = None
        for _ in range(_REWEIGHTINGS):  # reweighting draws the multipliers onto fewer sides
            weights = self._solve(system).point
            if weights is None:
                break
            used = sides[weights > 1e-11 * weights.max()]
            best = used if best is None or len(used) < len(best) else best
            system = replace(system, cost=1 / (weights / weights.max() + 1e-2))
        if best is None:
            return None
        bounds = best[best >= 2 * part.rows] - 2 * part.rows
        return Conflict(
            rows[np.unique(best[best < 2 * part.rows] % part.rows)],
            columns[bounds[bounds < part.columns]],
            columns[bounds[bounds >= part.columns] - part.columns],
        )

    def _with_needed_bounds(self, rows: Array) -> Conflict:
        part, columns = self.matrix.part(rows)
        limits = np.concatenate([part.column_lower, part.column_upper])

        def fails(kept: Array) -> bool:
            loose = np.repeat([-np.inf, np.inf], part.columns)
            loose[kept] = limits[kept]
            lower, upper = np.split(loose, 2)
            return self._fails(replace(part, column_lower=lower, column_upper=upper))

        bounds = _deletion_filter(np.flatnonzero(np.isfinite(limits)), fails)
        lower, upper = bounds[bounds < part.columns], bounds[bounds >= part.columns] - part.columns
        return Conflict(rows, columns[lower], columns[upper], True, not self.cut_short)


def _bisect(most: int, holds: Callable[[int], bool]) -> int:
    """The least number at which `holds`, which it does from there up to `most`."""
    low, high = -1, 0
    while high < most and not holds(high):
        low, high = high, min(most, 2 * high + 1)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high


def _deletion_filter(items: Array, fails: Callable[[Array], bool]) -> Array:
    """Takes items away, many at a time at first, as long as the rest still fails."""
    size = max(len(items), 1)
    while True:
        for start in reversed(range(0, len(items), size)):
            rest = np.delete(items, slice(start, start + size))
            items = rest if fails(rest) else items
        if size == 1:
            return items
        size = (size + 1) // 2


def _alternative_system(part: Program) -> tuple[Program, Array]:
    """Weights y >= 0 for the sides a x >= b of the rows and bounds, with y A = 0 and y b = 1.

    Sides are numbered: the rows' lower ones, their upper ones, then likewise for the bounds.
    """
    each_column, entry_rows = np.arange(part.columns), part.entry_rows()
    limits = np.concatenate(
        [part.row_lower, -part.row_upper, part.column_lower, -part.column_upper]
    )
    ones, first_bound = np.ones(part.columns), 2 * part.rows
    blocks = [
        (entry_rows, part.entry_columns, part.entry_values),
        (entry_rows + part.rows, part.entry_columns, -part.entry_values),
        (each_column + first_bound, each_column, ones),
        (each_column + first_bound + part.columns, each_column, -ones),
        (np.arange(len(limits)), np.full(len(limits), part.columns), limits),
    ]
    side, equation, value = (np.concatenate(each) for each in zip(*blocks, strict=True))
    sides = np.flatnonzero(np.isfinite(limits))
    kept = np.flatnonzero(np.isfinite(limits[side]) & (value != 0))
    kept = kept[np.argsort(equation[kept], kind="stable")]
    totals = np.append(np.zeros(part.columns), 1.0)
    system = Program(
        cost=np.ones(len(sides)),
        column_lower=np.zeros(len(sides)),
        column_upper=np.full(len(sides), np.inf),
        integer=np.zeros(len(sides), bool),
        row_lower=totals,
        row_upper=totals,
        row_starts=np.searchsorted(equation[kept], np.arange(part.columns + 2)).astype(np.int32),
        entry_columns=np.searchsorted(sides, side[kept]).astype(np.int32),
        entry_values=value[kept],
    )
    return system, sides
