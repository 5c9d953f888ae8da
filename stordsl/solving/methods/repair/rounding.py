"""Simple rounding: whole values for the integers that fit the other columns as they stand.

A row with one integer leaves it a range, and rows with several are propagated. See Achterberg,
Constraint Integer Programming (2007), section 9.1.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stordsl.binding.instance import Array
from stordsl.matrix.operations import only_free
from stordsl.matrix.program import Program
from stordsl.matrix.propagation import implied_bounds

TOLERANCE = 5e-6  # on a row: above what HiGHS leaves, below what the check against the spec allows

_WHOLE = 1e-9
_ROUNDS = 3


class Rounded(NamedTuple):
    """An entry for each integer column."""

    values: Array
    stuck: Array  # its value breaks a row, or changes the objective
    least: Array  # the range that the rows with no other integer leave it
    most: Array


class Rounder:
    def __init__(self, program: Program) -> None:
        self.columns = np.flatnonzero(program.integer)
        entry_rows, whole = program.entry_rows(), program.integer[program.entry_columns]
        holds_one = np.bincount(entry_rows[whole], minlength=program.rows) > 0
        others = holds_one[entry_rows] & ~whole
        self._other_rows = (np.cumsum(holds_one) - 1)[entry_rows[others]]
        self._other_columns = program.entry_columns[others]
        self._other_values = program.entry_values[others]
        self._integers = integers = only_free(program, program.integer, np.zeros(program.columns))
        self._entry_rows = integers.entry_rows()
        self._alone = np.flatnonzero(np.diff(integers.row_starts)[self._entry_rows] == 1)

    def rounded(self, point: Array) -> Rounded:
        integers, now = self._integers, point[self.columns]
        terms = self._other_values * point[self._other_columns]
        rest = np.bincount(self._other_rows, terms, integers.rows)
        lower, upper = integers.row_lower - rest - TOLERANCE, integers.row_upper - rest + TOLERANCE
        least, most = self._ranges(lower, upper)
        low, high = np.ceil(least), np.floor(most)
        cramped = low > high
        low[cramped] = high[cramped] = np.rint(now[cramped])
        if len(self._alone) < integers.nonzeros:
            left = replace(integers, row_lower=lower, row_upper=upper)
            left = replace(left, column_lower=low, column_upper=high)
            low, high, _ = implied_bounds(left, _ROUNDS)
        values = np.clip(np.rint(now), low, high)
        terms = integers.entry_values * values[integers.entry_columns]
        sums = np.bincount(self._entry_rows, terms, integers.rows)
        stuck = (integers.cost != 0) & (abs(values - now) > _WHOLE)
        stuck[integers.entry_columns[((sums < lower) | (sums > upper))[self._entry_rows]]] = True
        return Rounded(values, stuck, least, most)

    def _ranges(self, lower: Array, upper: Array) -> tuple[Array, Array]:
        integers, rows = self._integers, self._entry_rows[self._alone]
        columns, factors = integers.entry_columns[self._alone], integers.entry_values[self._alone]
        ends = lower[rows] / factors, upper[rows] / factors
        least, most = integers.column_lower.copy(), integers.column_upper.copy()
        np.maximum.at(least, columns, np.minimum(*ends))
        np.minimum.at(most, columns, np.maximum(*ends))
        return least, most
