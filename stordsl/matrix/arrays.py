"""The way back from a program's rows and columns to the spec's names."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass
from math import prod

import numpy as np

from stordsl.binding.instance import Array, Instance
from stordsl.ir.model import Constraint, Link, Variable
from stordsl.matrix.program import Program


@dataclass(frozen=True)
class ColumnBlock:
    """A variable's columns: from `start`, its entries in row-major order."""

    variable: Variable
    start: int
    shape: tuple[int, ...]

    @property
    def span(self) -> slice:
        return slice(self.start, self.start + prod(self.shape))


@dataclass(frozen=True)
class RowBlock:
    """The rows of one link of a constraint: left side minus right side, the constant moved over."""

    constraint: Constraint
    link: Link
    start: int
    count: int
    shape: tuple[int, ...]  # of the constraint's indices
    picked: Array | None  # each row's row-major place in `shape`; None when all have a row

    @property
    def span(self) -> slice:
        return slice(self.start, self.start + self.count)

    @property
    def places(self) -> Array:
        return np.arange(self.count) if self.picked is None else self.picked


@dataclass(frozen=True, kw_only=True)
class Matrix(Program):
    """An instance's program, with the names of its rows and columns.

    A row without variables is left out when it is true, and stays, empty, when it is false.
    The bounds of an integer column are whole. A lower bound may lie above its upper bound.
    """

    instance: Instance
    column_blocks: dict[str, ColumnBlock]
    row_blocks: tuple[RowBlock, ...]
    notes: tuple[str, ...] = ()

    def by_variable(self, point: Array) -> dict[str, Array]:
        """A value for each column, as an array for each variable."""
        blocks = self.column_blocks
        return {name: point[block.span].reshape(block.shape) for name, block in blocks.items()}

    def as_point(self, variables: dict[str, Array]) -> Array:
        """The reverse of `by_variable`."""
        parts = [np.ravel(variables[name]) for name in self.column_blocks]
        return np.concatenate([np.empty(0), *parts])

    def locate_row(self, row: int) -> tuple[RowBlock, tuple[int, ...]]:
        """The row's block, and its position along each of the constraint's indices."""
        block = self.row_blocks[bisect_right(self.row_blocks, row, key=lambda b: b.start) - 1]
        place = row - block.start if block.picked is None else block.picked[row - block.start]
        return block, tuple(map(int, np.unravel_index(place, block.shape)))

    def locate_column(self, column: int) -> tuple[ColumnBlock, tuple[int, ...]]:
        blocks = list(self.column_blocks.values())
        block = blocks[bisect_right(blocks, column, key=lambda b: b.start) - 1]
        return block, tuple(map(int, np.unravel_index(column - block.start, block.shape)))

    def row_periods(self) -> Array:
        """Each row's period, from 0; -1 for a row without `t`."""
        periods = np.full(self.rows, -1)
        for block in self.row_blocks:
            if block.constraint.timed:
                periods[block.span] = block.places % self.instance.periods
        return periods
