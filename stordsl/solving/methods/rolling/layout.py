"""Numbers every row that any step may have, and tells when each column comes into view."""

from __future__ import annotations

from collections.abc import Sequence
from math import prod

import numpy as np

from stordsl.binding.instance import Array
from stordsl.ir.expressions import TIME
from stordsl.lowering.core import Row
from stordsl.matrix.arrays import Matrix, RowBlock
from stordsl.solving.methods.rolling.entries import EXTRA_COLUMNS, OBJECTIVE
from stordsl.solving.methods.rolling.outlook import Outlook
from stordsl.solving.methods.rolling.steps import Step


class Layout:
    """Columns are those of the whole case's matrix. Rows have a number whatever their `where`."""

    def __init__(self, matrix: Matrix, rows: Sequence[Row], outlook: Outlook) -> None:
        self.matrix, self._rows, instance = matrix, rows, matrix.instance
        self._shapes = [instance.shape(row.constraint.indices) for row in rows]
        self.starts = np.cumsum([OBJECTIVE + 1, *map(prod, self._shapes)])
        self._operators = np.array([row.link.operator for row in rows], str)
        self.firsts = {TIME: np.arange(1, instance.periods + 1), **outlook.first_periods}
        # A column's period is its `t`, or the first period of its group if that is later.
        self.periods = np.ones(matrix.columns + EXTRA_COLUMNS, int)
        self.timed = np.zeros(matrix.columns + EXTRA_COLUMNS, bool)
        for block in matrix.column_blocks.values():
            self.timed[block.span] = block.variable.timed
            periods = self.periods[block.span].reshape(block.shape)
            for axis, index in enumerate(block.variable.indices):
                if index in self.firsts:
                    along = np.moveaxis(periods, axis, -1)
                    np.maximum(along, self.firsts[index], out=along)
        self._in_order = np.argsort(self.periods[: matrix.columns], kind="stable")
        self._until = np.searchsorted(
            self.periods[self._in_order], np.arange(instance.periods + 1), "right"
        )

    def columns_of(self, step: Step) -> Array:
        """Those of the step's own periods, and of the groups that begin in them."""
        return self._in_order[self._until[step.fixed] : self._until[step.last]]

    def is_fixed(self, columns: Array, step: Step) -> Array:
        return np.asarray(self.timed[columns] & (self.periods[columns] <= step.fixed))

    def sides(self, rows: Array) -> tuple[Array, Array]:
        """Which of the rows may not be negative, and which not positive."""
        operators = self._operators[np.searchsorted(self.starts, rows, "right") - 1]
        return operators != "<=", operators != ">="

    def blocks(self, rows: Array) -> tuple[RowBlock, ...]:
        """The names of a program's rows, which are these, in rising order."""
        ends = np.searchsorted(rows, self.starts).tolist()
        spans = zip(self._rows, self._shapes, self.starts, ends, ends[1:], strict=False)
        return tuple(
            RowBlock(row.constraint, row.link, start, end - start, shape, rows[start:end] - first)
            for row, shape, first, start, end in spans
        )
