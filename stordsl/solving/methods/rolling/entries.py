"""The entries of rows, loose: any step's rows are a selection of them, added up."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from stordsl.binding.instance import Array

OBJECTIVE = 0  # its row
# Three columns that are no variables. An array over the columns has them at its end.
CONSTANT = -1
SLACK = -2  # what the row may miss by, from the rounding in its kept values
WAITING = -3  # the row names a variable that is not in view yet
EXTRA_COLUMNS = 3


@dataclass(frozen=True)
class Triplets:
    """Each row is `sum(value * column) OPERATOR 0`."""

    rows: Array
    columns: Array
    values: Array

    def __getitem__(self, chosen: Array | slice) -> Triplets:
        return Triplets(self.rows[chosen], self.columns[chosen], self.values[chosen])

    def merged(self) -> Triplets:
        """Row after row, with no zero and no column twice in a row."""
        if not len(self.rows):
            return self
        ordered = self[np.lexsort((self.columns, self.rows))]
        starts = np.flatnonzero(is_new(ordered.rows) | is_new(ordered.columns))
        values = np.add.reduceat(ordered.values, starts)
        return Triplets(ordered.rows[starts], ordered.columns[starts], values)[values != 0]

    def numbered(self) -> tuple[Array, Array]:
        """Of merged entries: the rows, and each entry's place among them."""
        starts = is_new(self.rows)
        return self.rows[starts], np.cumsum(starts) - 1


NONE = Triplets(np.empty(0, int), np.empty(0, int), np.empty(0))


def joined(parts: Iterable[Triplets]) -> Triplets:
    each = [(part.rows, part.columns, part.values) for part in (NONE, *parts)]
    return Triplets(*map(np.concatenate, zip(*each, strict=True)))


def is_new(values: Array) -> Array:
    """Where a value differs from the one before it."""
    found = np.ones(len(values), bool)
    found[1:] = values[1:] != values[:-1]
    return found
