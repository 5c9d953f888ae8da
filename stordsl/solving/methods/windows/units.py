"""The storage units' own rows and columns, and the windows over them.

A cell is one period of one unit, numbered `unit * periods + period`. A window is named by its
first cell.
"""

from __future__ import annotations

from dataclasses import replace
from math import prod
from typing import NamedTuple

import numpy as np

from stordsl.binding.frame import spans
from stordsl.binding.instance import Array
from stordsl.ir.model import Declaration
from stordsl.matrix.arrays import Matrix
from stordsl.matrix.program import Program
from stordsl.matrix.propagation import implied_bounds

_NONE = -1
_REACH_ROUNDS = 100
_LONGEST_ROW = 50  # a longer one would be copied with all its columns, and is left out


class Windows(NamedTuple):
    """Several windows side by side, each with its own copy of its rows and columns."""

    program: Program  # its integers are those of the window's own periods
    originals: Array  # for each column, the matrix's
    column_starts: Array  # for each window, and one more
    row_starts: Array


class Units:
    def __init__(self, matrix: Matrix, length: int) -> None:
        self.periods = matrix.instance.periods
        self.length = min(length, self.periods)
        self._first_unit, self.count = {}, 0
        for use in matrix.instance.model.storage_units:
            self._first_unit[use.name] = self.count
            self.count += prod(matrix.instance.shape(use.indices))
        self.column_cells, integer = np.full(matrix.columns, _NONE), np.zeros(matrix.columns, bool)
        for columns in matrix.column_blocks.values():
            if (variable := columns.variable).owner:
                integer[columns.span] = variable.domain != "continuous"
                if variable.timed:
                    self.column_cells[columns.span] = self._cells(
                        variable, np.arange(prod(columns.shape))
                    )
        # The rows without `t` of each unit go into one more cell, after all the others.
        row_cells = np.full(matrix.rows, _NONE)
        for rows in matrix.row_blocks:
            if rows.constraint.owner:
                row_cells[rows.span] = self._cells(rows.constraint, rows.places)
        self.own_rows = np.flatnonzero(row_cells != _NONE)
        self.program = self._within_reach(replace(matrix, integer=integer))
        self.modes = np.flatnonzero(integer & (self.column_cells != _NONE))
        short = self.own_rows[np.diff(matrix.row_starts)[self.own_rows] <= _LONGEST_ROW]
        self._rows = short[np.argsort(row_cells[short], kind="stable")]
        self._starts = np.searchsorted(
            row_cells[self._rows], np.arange(self.cells + self.count + 1)
        )

    @property
    def cells(self) -> int:
        return self.count * self.periods

    def all_windows(self) -> Array:
        """Those in which there is something to choose."""
        firsts = np.flatnonzero(np.arange(self.cells) % self.periods <= self.periods - self.length)
        return firsts[self.sizes(firsts)[0] > 1]

    def sizes(self, firsts: Array) -> tuple[Array, Array]:
        """How many pieces each window has at most, and how many coefficients each of those."""
        program, modes = self.program, self.modes
        choices = np.clip(program.column_upper[modes] - program.column_lower[modes] + 1, 1, 2.0**60)
        bits = np.bincount(self.column_cells[modes], np.log2(choices), self.cells)
        bits = np.append(0, np.cumsum(bits))
        entries = np.append(0, np.cumsum(np.diff(program.row_starts)[self._rows]))[self._starts]
        stops = firsts + self.length
        pieces = np.rint(np.exp2(np.minimum(bits[stops] - bits[firsts], 1000)))
        return pieces, entries[stops] - entries[firsts]

    def holding(self, firsts: Array, cells: Array, margin: int = 0) -> Array:
        """Which of these windows come within `margin` of one of these cells."""
        counts = np.append(0, np.cumsum(np.bincount(cells, minlength=self.cells)))
        stops = np.minimum(firsts + self.length + margin, self.cells)
        return np.asarray(counts[stops] > counts[np.maximum(firsts - margin, 0)])

    def covered(self, firsts: Array) -> Array:
        """Which of the `modes` lie in one of these windows."""
        cells = np.zeros(self.cells, bool)
        cells[spans(firsts, firsts + self.length)[1]] = True
        return np.asarray(cells[self.column_cells[self.modes]])

    def windows(self, firsts: Array) -> Windows:
        owners, rows = self._rows_of(firsts, firsts + self.length)
        keys = np.unique(self._keys(owners, rows)[1])
        # Rows of the period before, or without `t`, come along if they need no further column.
        timeless = self.cells + firsts // self.periods
        before = firsts - (firsts % self.periods > 0)
        for extra_owners, extra in (
            self._rows_of(before, firsts),
            self._rows_of(timeless, timeless + 1),
        ):
            entry_rows, extra_keys = self._keys(extra_owners, extra)
            inside = np.bincount(entry_rows, ~np.isin(extra_keys, keys), len(extra)) == 0
            owners, rows = np.append(owners, extra_owners[inside]), np.append(rows, extra[inside])
        order = np.argsort(owners, kind="stable")
        owners, rows = owners[order], rows[order]
        column_owners, columns = np.divmod(keys, self.program.columns)
        offsets = self.column_cells[columns] - firsts[column_owners]
        program = replace(
            self.program.part(rows)[0],
            cost=np.zeros(len(columns)),
            column_lower=self.program.column_lower[columns],
            column_upper=self.program.column_upper[columns],
            integer=self.program.integer[columns] & (offsets >= 0) & (offsets < self.length),
            entry_columns=np.searchsorted(keys, self._keys(owners, rows)[1]),
        )
        each = np.arange(len(firsts) + 1)
        return Windows(
            program, columns, column_owners.searchsorted(each), owners.searchsorted(each)
        )

    def _cells(self, declared: Declaration, places: Array) -> Array:
        first = self._first_unit[declared.owner]
        return first * self.periods + places if declared.timed else self.cells + first + places

    def _within_reach(self, program: Program) -> Program:
        """With the bounds that a unit's own rows imply, starting from its initial state."""
        lower, upper = program.column_lower.copy(), program.column_upper.copy()
        whole = program.integer
        lower[whole], upper[whole] = np.ceil(lower[whole] - 1e-9), np.floor(upper[whole] + 1e-9)
        program = replace(program, column_lower=lower, column_upper=upper)
        part, columns = program.part(self.own_rows)
        lower[columns], upper[columns], _ = implied_bounds(part, _REACH_ROUNDS)
        return program

    def _rows_of(self, starts: Array, stops: Array) -> tuple[Array, Array]:
        """The rows of each range of cells: which range each is from, and the rows."""
        owners, places = spans(self._starts[starts], self._starts[stops])
        return owners, self._rows[places]

    def _keys(self, owners: Array, rows: Array) -> tuple[Array, Array]:
        """For each entry of the rows: its row among them, and one number for window and column."""
        program = self.program
        entry_rows, entries = spans(program.row_starts[rows], program.row_starts[rows + 1])
        return entry_rows, owners[entry_rows] * program.columns + program.entry_columns[entries]
