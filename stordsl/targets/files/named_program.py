"""A matrix, named and restated in the forms on which all readers of LP and MPS files agree.

They differ on a constant in the objective, an empty row, a file with no rows, and crossed bounds.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from stordsl.binding.instance import Array
from stordsl.matrix.arrays import ColumnBlock, Matrix, RowBlock
from stordsl.targets.files.blocks import Columns, Rows, described
from stordsl.targets.files.names import Namer, cut, escaped, single
from stordsl.targets.files.texts import Texts

ONE = "one"  # a column fixed to 1; every other name has a prefix


class NamedProgram:
    def __init__(self, matrix: Matrix, relax: bool) -> None:
        self.matrix, self.model = matrix, matrix.instance.model
        self.name = cut(escaped(self.model.name), 50, 1)
        self.is_relaxed = relax
        self._namer = Namer(matrix.instance)
        self._one = matrix.columns
        self._needs_one = False
        blocks = list(enumerate(matrix.column_blocks.values(), 1))
        self.variables = [self._columns(*each) for each in blocks if 0 not in each[1].shape]
        self.longest_column_name = self._namer.longest
        positions = {each.name: at for at, each in enumerate(self.model.constraints, 1)}
        self.constraints = [
            *(self._rows(positions[b.constraint.name], b) for b in matrix.row_blocks if b.count),
            *(rows for each in blocks for rows in self._crossed_bounds(*each)),
        ] or [self._trivial_row()]
        self.objective = self._objective()
        if self._needs_one:
            comment = "Fixed to 1: it carries constants, and fills rows that have no variable."
            fixed = np.ones(1)
            self.variables.append(Columns(comment, False, self._one, single(ONE), fixed, fixed))
        self.column_names = Texts.stacked([variable.names for variable in self.variables])

    def _columns(self, position: int, block: ColumnBlock) -> Columns:
        variable, matrix = block.variable, self.matrix
        names = self._namer.entries("v_", variable.name, position, variable.indices)
        lower, upper = matrix.column_lower[block.span], matrix.column_upper[block.span]
        if (crossed := lower > upper).any():
            upper = np.where(crossed, np.inf, upper)
        integer = bool(matrix.integer[block.start])
        return Columns(described(variable), integer, block.start, names, lower, upper)

    def _crossed_bounds(self, position: int, block: ColumnBlock) -> Iterator[Rows]:
        variable, upper = block.variable, self.matrix.column_upper[block.span]
        places = np.flatnonzero(self.matrix.column_lower[block.span] > upper)
        if count := len(places):
            comment = f"Upper bounds of {variable.name} that lie below the lower bounds."
            names = self._namer.entries("u_", variable.name, position, variable.indices, places)
            starts, columns = np.arange(count + 1), places + block.start
            yield Rows(comment, "<=", names, upper[places], starts, columns, np.ones(count))

    def _rows(self, position: int, block: RowBlock) -> Rows:
        constraint, link, matrix = block.constraint, block.link, self.matrix
        suffix = f"#{link.number + 1}" if len(constraint.operators) > 1 else ""
        names = self._namer.entries(
            "c_", constraint.name, position, constraint.indices, block.picked, suffix
        )
        sides = (matrix.row_upper if link.operator == "<=" else matrix.row_lower)[block.span]
        starts = matrix.row_starts[block.start : block.span.stop + 1]
        entries = slice(starts[0], starts[-1])
        columns, values = matrix.entry_columns[entries], matrix.entry_values[entries]
        comment = described(replace(constraint, name=constraint.name + suffix))
        return self._filled(
            Rows(comment, link.operator, names, sides, starts - starts[0], columns, values)
        )

    def _trivial_row(self) -> Rows:
        comment, nothing = "The case has no rows, and some readers need one.", np.empty(0, int)
        starts = np.zeros(2, int)
        rows = Rows(comment, ">=", single("always"), np.zeros(1), starts, nothing, np.empty(0))
        return self._filled(rows)

    def _objective(self) -> Rows:
        """It also lists the columns that stand in no row, or readers would lose them."""
        matrix, objective = self.matrix, self.model.objective
        assert objective
        unused = np.ones(matrix.columns, bool)
        unused[matrix.entry_columns] = False
        columns: Array = np.flatnonzero(unused | (matrix.cost != 0))
        values = matrix.cost[columns]
        if matrix.offset:
            self._needs_one = True
            columns, values = np.append(columns, self._one), np.append(values, matrix.offset)
        name, starts = self._namer.entries("o_", objective.name, 1, ()), np.array([0, len(values)])
        return self._filled(
            Rows(described(objective), "", name, np.zeros(1), starts, columns, values)
        )

    def _filled(self, rows: Rows) -> Rows:
        lengths = np.diff(rows.starts)
        if lengths.all():
            return rows
        self._needs_one = True
        gaps = rows.starts[:-1][lengths == 0]
        return replace(
            rows,
            starts=np.concatenate([[0], np.cumsum(np.maximum(lengths, 1))]),
            columns=np.insert(rows.columns, gaps, self._one),
            values=np.insert(rows.values, gaps, 0.0),
        )
