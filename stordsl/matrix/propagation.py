"""Bound propagation: the bounds that a program's rows imply for its columns.

In a row a'x <= b, the term a[j] x[j] is at most b less the least that the other terms can be
(Savelsbergh, ORSA Journal on Computing 6, 1994).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from stordsl.binding.instance import Array
from stordsl.matrix.program import Program

_WORTHWHILE = 1e-7  # smaller steps are ignored, so that rounding errors cannot feed on themselves
_CROSSED = 1e-6
_ROUNDING = 1e-15  # of a row's sum, relative to its terms


class Bounds(NamedTuple):
    lower: Array
    upper: Array
    impossible: Array  # no value fits; such a column keeps the last bounds that did not cross


def implied_bounds(program: Program, rounds: int) -> Bounds:
    """Each round carries bounds across one more row. They hold for every integer solution."""
    lower, upper = program.column_lower.copy(), program.column_upper.copy()
    impossible = np.zeros(program.columns, bool)
    entry_rows, active = program.entry_rows(), np.arange(program.rows)
    for _ in range(rounds):
        part, columns = program.part(active)
        old_lower, old_upper = lower[columns], upper[columns]
        low, high = _one_round(part, old_lower, old_upper)
        impossible[columns] |= low - high > _CROSSED * (1 + np.minimum(abs(low), abs(high)))
        with np.errstate(invalid="ignore"):
            raised = (low - old_lower > _WORTHWHILE * (1 + abs(low))) & ~impossible[columns]
            lowered = (old_upper - high > _WORTHWHILE * (1 + abs(high))) & ~impossible[columns]
        lower[columns] = np.where(raised, np.minimum(low, old_upper), old_lower)
        upper[columns] = np.where(lowered, np.maximum(high, lower[columns]), old_upper)
        moved, touched = np.zeros(program.columns, bool), np.zeros(program.rows, bool)
        moved[columns] = raised | lowered
        touched[entry_rows[moved[program.entry_columns]]] = True
        if not len(active := np.flatnonzero(touched)):
            break
    return Bounds(lower, upper, impossible)


def row_ranges(program: Program, lower: Array, upper: Array) -> tuple[Array, Array]:
    """The least and the most that each row can be, within these bounds on the columns."""
    rows, values, columns = program.entry_rows(), program.entry_values, program.entry_columns
    ends = values * lower[columns], values * upper[columns]
    least = np.bincount(rows, np.minimum(*ends), program.rows)
    return least, np.bincount(rows, np.maximum(*ends), program.rows)


def _one_round(program: Program, lower: Array, upper: Array) -> tuple[Array, Array]:
    rows, columns = program.entry_rows(), program.entry_columns
    low, high = lower.copy(), upper.copy()
    for sign, limit in ((1, program.row_upper), (-1, -program.row_lower)):
        values = sign * program.entry_values
        rising = values > 0
        least = values * np.where(rising, lower[columns], upper[columns])
        endless = np.isinf(least)
        least[endless] = 0
        others = np.bincount(rows, least, program.rows)[rows] - least
        room = limit[rows] - others
        room[np.bincount(rows[endless], minlength=program.rows)[rows] > endless] = np.inf
        error = _ROUNDING * np.bincount(rows, abs(least), program.rows)[rows]
        bound = (room + np.where(error > 1e-10 * abs(values), error, 0)) / values
        np.minimum.at(high, columns[rising], bound[rising])
        np.maximum.at(low, columns[~rising], bound[~rising])
    whole = program.integer
    low[whole], high[whole] = np.ceil(low[whole] - _CROSSED), np.floor(high[whole] + _CROSSED)
    return low, high
