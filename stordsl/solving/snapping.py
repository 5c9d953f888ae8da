"""Puts a value on a limit that it misses by rounding, so that one solve's level can start the next.

A limit is a bound, or what a row allows a variable while its other continuous ones are 0. A tight
formulation states a level's range only through sums of rows, so a storage's params count too.
"""

from __future__ import annotations

import numpy as np

from stordsl.binding.instance import Array
from stordsl.matrix.arrays import Matrix

# In the solver's units: how far inside a limit is rounding, and how far outside is its tolerance.
_INSIDE, _OUTSIDE = 1e-10, 1e-6
_BESIDE = 1e-8  # a param, which may be a limit on either side
_BATCH = 2**15  # rows


def snapped(matrix: Matrix, point: Array, units: Array) -> Array:
    """`point` has whole integers. `units` are what 1 was to the solver, in each column."""
    moved = point.copy()
    _to_params(matrix, moved, units)
    for first in range(0, matrix.rows, _BATCH):
        _to_rows(matrix, slice(first, min(first + _BATCH, matrix.rows)), point, moved, units)
    for bound, sign in ((matrix.column_upper, 1), (matrix.column_lower, -1)):
        np.copyto(moved, bound, where=_is_near(sign * (moved - bound) / units))
    return np.where(matrix.integer, point, moved) + 0.0


def _is_near(beyond: Array) -> Array:
    return (beyond >= -_INSIDE) & (beyond <= _OUTSIDE)


def _to_rows(matrix: Matrix, rows: slice, point: Array, moved: Array, units: Array) -> None:
    starts = matrix.row_starts[rows.start : rows.stop + 1]
    entries, lengths = slice(starts[0], starts[-1]), np.diff(starts)
    columns, values = matrix.entry_columns[entries], matrix.entry_values[entries]
    owners, now = np.repeat(np.arange(len(lengths)), lengths), point[columns]
    taken = np.bincount(owners, values * now * matrix.integer[columns], len(lengths))
    for sides, sign in ((matrix.row_upper[rows], 1), (matrix.row_lower[rows], -1)):
        if np.isfinite(sides).any():
            limits = (sides - taken)[owners] / values
            near = _is_near(sign * np.sign(values) * (now - limits) / units[columns])
            near &= now != limits
            moved[columns[near]] = limits[near]


def _to_params(matrix: Matrix, moved: Array, units: Array) -> None:
    instance = matrix.instance
    for block in matrix.column_blocks.values():
        variable, values = block.variable, moved[block.span].reshape(block.shape)
        reach = _BESIDE * units[block.span].reshape(block.shape)
        for param in instance.model.params if variable.owner else ():
            alike = (param.owner, param.unit) == (variable.owner, variable.unit)
            fits = variable.indices[: len(param.indices)] == param.indices
            if alike and fits and not param.maps_to and param.name in instance.params:
                table = instance.params[param.name]
                table = table.reshape(table.shape + (1,) * (values.ndim - table.ndim))
                np.copyto(values, table, where=abs(values - table) <= reach)
