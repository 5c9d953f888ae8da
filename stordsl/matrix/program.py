"""The bare arrays that a solver takes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from stordsl.binding.frame import spans
from stordsl.binding.instance import Array


@dataclass(frozen=True, kw_only=True)
class Program:
    """A mixed-integer program. Its rows are in CSR form, with no zero and no repeated entry."""

    maximize: bool = False
    cost: Array
    offset: float = 0.0
    column_lower: Array
    column_upper: Array
    integer: Array  # of bool
    row_lower: Array
    row_upper: Array
    row_starts: Array  # int32, one more than there are rows
    entry_columns: Array  # int32
    entry_values: Array

    @property
    def rows(self) -> int:
        return len(self.row_lower)

    @property
    def columns(self) -> int:
        return len(self.cost)

    @property
    def nonzeros(self) -> int:
        return len(self.entry_values)

    def entry_rows(self) -> Array:
        return np.repeat(np.arange(self.rows), np.diff(self.row_starts))

    def rounded(self, point: Array) -> Array:
        return np.where(self.integer, np.rint(point), point) + 0.0  # + 0.0 turns -0.0 into 0.0

    def with_integers_fixed(self, point: Array) -> Self:
        """The LP that is left when the integers keep their values at `point`."""
        whole = self.rounded(point)
        return replace(
            self,
            column_lower=np.where(self.integer, whole, self.column_lower),
            column_upper=np.where(self.integer, whole, self.column_upper),
            integer=np.zeros(self.columns, bool),
        )

    def part(self, rows: Array) -> tuple[Program, Array]:
        """These rows with the columns that they hold, and the numbers of those columns."""
        starts, stops = self.row_starts[rows], self.row_starts[rows + 1]
        entries = spans(starts, stops)[1]
        columns, renumbered = np.unique(self.entry_columns[entries], return_inverse=True)
        program = Program(
            maximize=self.maximize,
            cost=self.cost[columns],
            column_lower=self.column_lower[columns],
            column_upper=self.column_upper[columns],
            integer=self.integer[columns],
            row_lower=self.row_lower[rows],
            row_upper=self.row_upper[rows],
            row_starts=np.append(0, np.cumsum(stops - starts)).astype(np.int32),
            entry_columns=renumbered.astype(np.int32),
            entry_values=self.entry_values[entries],
        )
        return program, columns
