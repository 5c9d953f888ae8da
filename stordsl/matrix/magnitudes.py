"""Estimates how large a program's variables are, before it is solved or from a schedule.

A series is a variable or a constraint for one member, over all periods. Each gets one size, as a
binary logarithm. The fit is that of Curtis and Reid ("On the automatic scaling of matrices for
Gaussian elimination", 1972), with the bounds and constants as further observations:

    row size = log |a| + column size     for each coefficient a of a continuous column
    row size = log |b|                   for each constant b, and likewise for a bound

It minimises weighted absolute errors and not squares, so that a big M or a speck of rounding
does not drag the rest along.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from stordsl.binding.instance import Array
from stordsl.matrix.arrays import Matrix
from stordsl.matrix.program import Program

# Sizes for which the solvers' absolute tolerances are made.
LEAST, USUAL, MOST = -2, 4, 17

_SMALL_TERM = 1 / 4  # a term may well be smaller than its row, but not larger
_FAR_LIMIT = 1 / 64  # it may stand for no limit
_MERE_FLOOR = 1 / 1024  # a least value, or a tiny one, may lie far below the size
_REWEIGHTINGS, _CG_STEPS = 25, 60


@dataclass(frozen=True)
class _Anchors:
    """Sizes that some series should have. Columns' series are numbered first, then the rows'."""

    series: Array
    sizes: Array
    upwards: Array  # the weight of an error, while the fit lies below
    downwards: Array


class Magnitudes:
    def __init__(self, program: Program, by_period: bool = False) -> None:
        """With `by_period`, and in a bare program, each row and column is a series of its own."""
        self.program = program
        self.whole = program.integer.copy()  # also where it is relaxed
        self.column_series: Array = np.arange(program.columns)
        self.row_series: Array = np.arange(program.rows)
        if isinstance(program, Matrix):
            for block in program.column_blocks.values():
                self.whole[block.span] = block.variable.domain != "continuous"
            if not by_period:
                self._group(program)
        self._column_starts = np.flatnonzero(np.diff(self.column_series, prepend=-1))
        self._row_starts = np.flatnonzero(np.diff(self.row_series, prepend=-1))
        self.is_whole = self.whole[self._column_starts]  # for each series
        self._rows, self._columns, self._logs = self._coefficients()
        self._continuous = ~self.is_whole[self._columns]

    def by_column(self, values: Array) -> Array:
        """The logarithm of each series' largest value; minus infinity where all are zero."""
        return _log_of_largest(values, self._column_starts)

    def by_row(self, values: Array) -> Array:
        return _log_of_largest(values, self._row_starts)

    def of_rows(self, columns: Array, whole: bool = False) -> Array:
        """Each row series' largest continuous term, or its largest whole one."""
        chosen = self._continuous != whole
        sizes = np.full(len(self._row_starts), -np.inf)
        np.maximum.at(sizes, self._rows[chosen], (self._logs + columns[self._columns])[chosen])
        return sizes

    def of_columns(self, measured: Array | None = None) -> Array:
        """With the sizes `measured` in a schedule, limits that it may not reach hardly count."""
        needs, demands, limits = self._constants()
        if measured is None:
            kinds: list[tuple[Array, Any, Any]] = [
                (needs, 1.0, np.where(demands & (needs >= LEAST), 1, _MERE_FLOOR)),
                (limits, np.where(limits > MOST, _FAR_LIMIT, 1), 1.0),
            ]
        else:
            kinds = [(needs, 1.0, 1.0), (limits, _MERE_FLOOR, _MERE_FLOOR), (measured, 4.0, 4.0)]
        anchors = self._anchors(kinds)
        if not len(anchors.series):
            return np.where(self.is_whole, 0.0, USUAL)
        order = np.argsort(anchors.sizes)
        shares = np.cumsum(np.minimum(anchors.upwards, anchors.downwards)[order])
        median = anchors.sizes[order[np.searchsorted(shares, shares[-1] / 2)]]
        sizes = np.full(len(needs), median)
        if not self._is_plain(anchors):
            sizes = self._fit(sizes, anchors)
        return np.where(self.is_whole, 0.0, sizes[: len(self.is_whole)])

    def _group(self, matrix: Matrix) -> None:
        periods = matrix.instance.periods
        new_column, new_row = np.ones(matrix.columns, bool), np.ones(matrix.rows, bool)
        for columns in matrix.column_blocks.values():
            if columns.variable.timed:
                new_column[columns.span].reshape(columns.shape)[..., 1:] = False
        for rows in matrix.row_blocks:
            if rows.constraint.timed:
                new_row[rows.span] = np.diff(rows.places // periods, prepend=-1) != 0
        self.column_series = np.cumsum(new_column, dtype=np.int32) - 1
        self.row_series = np.cumsum(new_row, dtype=np.int32) - 1

    def _coefficients(self) -> tuple[Array, Array, Array]:
        """The largest coefficient for each pair of a row series and a column series."""
        program, count = self.program, max(len(self._column_starts), 1)
        pairs, logs = [np.empty(0, int)], [np.empty(0)]
        for first in range(0, program.rows, 2**15):  # in batches, to keep memory low
            starts = program.row_starts[first : first + 2**15 + 1]
            entries = slice(starts[0], starts[-1])
            keys = np.repeat(self.row_series[first : first + 2**15], np.diff(starts)).astype(int)
            keys = keys * count + self.column_series[program.entry_columns[entries]]
            order = np.argsort(keys, kind="stable")
            firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
            pairs.append(keys[order[firsts]])
            logs.append(_log_of_largest(program.entry_values[entries][order], firsts))
        rows, columns = np.divmod(np.concatenate(pairs), count)
        return rows, columns, np.concatenate(logs)

    def _constants(self) -> tuple[Array, Array, Array]:
        """What each series needs to reach, whether it must meet that exactly, and its limit.

        These come from the room that is left when its continuous columns are 0: too little, or
        some. What holds in one period alone, as an initial value does, says little of the others.
        """
        program = self.program
        least, most = self._ranges_of_whole_terms()
        below = np.concatenate([-program.column_lower, most - program.row_lower])
        above = np.concatenate([program.column_upper, program.row_upper - least])
        needs = np.maximum(-np.minimum(below, above), 0)
        room = np.maximum(*(np.where(np.isfinite(each), each, 0) for each in (below, above)))
        room[program.columns :][needs[program.columns :] > 0] = 0
        starts = np.concatenate([self._column_starts, self._row_starts + program.columns])

        def recurs(holds: Array) -> Array:
            periods = np.diff(starts, append=len(holds))
            return np.asarray(np.add.reduceat(holds, starts) >= periods.clip(max=2))

        limits = np.where(recurs(room > 0), _log_of_largest(room, starts), -np.inf)
        return _log_of_largest(needs, starts), recurs((needs > 0) & (above == -below)), limits

    def _ranges_of_whole_terms(self) -> tuple[Array, Array]:
        """The least and the most that whole columns add to each row; no bound counts as 1."""
        program = self.program
        entries = np.flatnonzero(self.whole[program.entry_columns])
        rows = np.searchsorted(program.row_starts, entries, "right") - 1
        columns, values = program.entry_columns[entries], program.entry_values[entries]
        ends = [
            values * np.nan_to_num(bounds[columns], posinf=1, neginf=-1)
            for bounds in (program.column_lower, program.column_upper)
        ]
        least = np.bincount(rows, np.minimum(*ends), program.rows)
        return least, np.bincount(rows, np.maximum(*ends), program.rows)

    def _anchors(self, kinds: Sequence[tuple[Array, Any, Any]]) -> _Anchors:
        has_continuous = np.bincount(self._rows[self._continuous], minlength=len(self._row_starts))
        counts = np.concatenate([~self.is_whole, has_continuous > 0])
        series = np.concatenate([np.arange(len(sizes)) for sizes, _, _ in kinds])
        sizes, upwards, downwards = np.hstack([np.broadcast_arrays(*kind) for kind in kinds])
        kept = np.isfinite(sizes) & counts[series]
        return _Anchors(series[kept], sizes[kept], upwards[kept], downwards[kept])

    def _is_plain(self, anchors: _Anchors) -> bool:
        """Whether all is so near the usual that a fit would change nothing."""
        usual = (anchors.sizes >= LEAST) & (anchors.sizes <= MOST)
        return bool(usual.all() and (abs(self._logs[self._continuous]) <= 3).all())

    def _fit(self, sizes: Array, anchors: _Anchors) -> Array:
        """Iteratively reweighted least squares."""
        columns, logs = self._columns[self._continuous], self._logs[self._continuous]
        rows, count = self._rows[self._continuous] + len(self.is_whole), len(sizes)
        for _ in range(_REWEIGHTINGS):
            over, off = logs + sizes[columns] - sizes[rows], anchors.sizes - sizes[anchors.series]
            links = np.where(over < 0, _SMALL_TERM, 1) / np.maximum(abs(over), 1)
            pulls = np.where(off > 0, anchors.upwards, anchors.downwards) / np.maximum(abs(off), 1)
            force = np.bincount(anchors.series, pulls * off, count)
            force += np.bincount(rows, links * over, count)
            force -= np.bincount(columns, links * over, count)
            held = np.bincount(anchors.series, pulls, count)
            step = _conjugate_gradients(rows, columns, links, held, force)
            sizes = sizes + step
            if abs(step).max() < 0.1:
                break
        return sizes


def _conjugate_gradients(
    rows: Array, columns: Array, links: Array, held: Array, force: Array
) -> Array:
    """Solves (L + diag(held)) x = force, where L is the Laplacian of the weighted links."""
    count = len(force)
    diagonal = held + np.bincount(rows, links, count) + np.bincount(columns, links, count) + 1e-12
    solution, rest = np.zeros(count), force
    direction = rest / diagonal
    size = rest @ direction
    for _ in range(_CG_STEPS):
        if size < 1e-10:
            break
        flow = links * (direction[rows] - direction[columns])
        image = (held + 1e-12) * direction
        image += np.bincount(rows, flow, count) - np.bincount(columns, flow, count)
        length = size / (direction @ image)
        solution, rest = solution + length * direction, rest - length * image
        size, before = rest @ (rest / diagonal), size
        direction = rest / diagonal + size / before * direction
    return solution


def _log_of_largest(values: Array, starts: Array) -> Array:
    with np.errstate(divide="ignore"):
        return np.asarray(np.log2(np.maximum.reduceat(np.abs(values), starts), dtype=float))
