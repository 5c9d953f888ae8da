"""All that the kept periods mean to later steps.

Their variables are constants. So a row that gets no more entries is dropped if it has no other
variable, and is a bound if it has one, as `bought[t] <= peak[month[t]]` is. Of the rows with more,
the tightest of each kind is kept, for the steps that can move its variables.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection

import numpy as np

from stordsl.binding.instance import Array
from stordsl.solving.methods.rolling.entries import (
    CONSTANT,
    EXTRA_COLUMNS,
    NONE,
    OBJECTIVE,
    SLACK,
    Triplets,
    joined,
)
from stordsl.solving.methods.rolling.layout import Layout
from stordsl.solving.methods.rolling.ledger import Ledger
from stordsl.solving.methods.rolling.steps import Step

_ROUNDING = 1e-6  # what a solver's value may be off by, relative to its size

Kind = tuple[int, tuple[int, ...], tuple[float, ...]]  # a row's side, columns and coefficients


class Past:
    def __init__(
        self,
        layout: Layout,
        ledger: Ledger,
        moving_bounds: Collection[tuple[str, str]],
        scales: Array,
    ) -> None:
        self._layout, self._ledger, matrix = layout, ledger, layout.matrix
        self.lower, self.upper = matrix.column_lower.copy(), matrix.column_upper.copy()
        for name, sign in moving_bounds:  # they are rows
            block = matrix.column_blocks[name]
            binary = block.variable.domain == "binary"
            bounds, widest = (self.lower, -np.inf) if sign == ">=" else (self.upper, np.inf)
            bounds[block.span] = np.clip(widest, 0, 1) if binary else widest
        # Each column's latest value, and the objective's final entries.
        self.point, self.cost = np.zeros((2, matrix.columns + EXTRA_COLUMNS))
        self.point[CONSTANT] = 1
        self._scales = np.append(scales, np.zeros(EXTRA_COLUMNS))
        self.open = NONE  # the final entries of the rows that still count as they are
        self._fixed = 0
        self._tightest: dict[Kind, tuple[int, float]] = {}  # the row, and its constant
        self._kinds_of: defaultdict[int, list[Kind]] = defaultdict(list)  # by column

    def advance(self, step: Step) -> Array:
        """Takes in what is final before this step. Returns the columns that this touches."""
        final = self._ledger.final_between(self._fixed, step.fixed)
        self._fixed, priced = step.fixed, final.rows == OBJECTIVE
        np.add.at(self.cost, final.columns[priced], final.values[priced])
        entries = joined([self.open, self.with_constants(final[~priced], step)]).merged()
        rows, place = entries.numbered()
        terms = entries.values * self.point[entries.columns]
        slacks = np.where(entries.columns < 0, entries.values * (entries.columns == SLACK), 0)
        slacks = slacks + self._slacks(entries) * (entries.columns >= 0)
        value, slack = (np.bincount(place, each, len(rows)) for each in (terms, slacks))
        from_below, from_above = self._layout.sides(rows)
        miss = np.where(value < 0, from_below, from_above) * value
        # A row that is broken stays, for the step to mend it or to be explained by it.
        done = self._ledger.is_closed(rows, step.fixed) & (np.abs(miss) <= slack)
        self.open = entries[~done[place]]
        free = done[place] & (entries.columns >= 0)
        if free.any():
            constants = np.bincount(place, terms * (entries.columns < 0), len(rows)) - miss
            self._reduce(entries[free], constants[place[free]])
        return final.columns

    def with_constants(self, entries: Triplets, step: Step) -> Triplets:
        """The entries, with a constant for each fixed column."""
        known = self._layout.is_fixed(entries.columns, step) | (entries.columns == CONSTANT)
        fixed = entries[known]
        count, values = len(fixed.rows), fixed.values * self.point[fixed.columns]
        constants = Triplets(fixed.rows, np.full(count, CONSTANT), values)
        slacks = Triplets(fixed.rows, np.full(count, SLACK), self._slacks(fixed))
        return joined([entries[~known], constants, slacks])

    def rows_around(self, columns: Array) -> Triplets:
        """The closed rows that tie these columns to others, and those to yet others."""
        if not self._tightest:
            return NONE
        pending = [column for column in columns.tolist() if column in self._kinds_of]
        seen, found = set(pending), dict[int, Triplets]()
        while pending:
            column = pending.pop()
            if self.lower[column] == self.upper[column]:
                continue
            for kind in self._kinds_of[column]:
                (row, constant), (_, own, values) = self._tightest[kind], kind
                numbers = np.array((*own, CONSTANT)), np.array((*values, constant))
                found[row] = Triplets(np.full(len(own) + 1, row), *numbers)
                pending += set(own) - seen
                seen.update(own)
        return joined(found.values())

    def _slacks(self, entries: Triplets) -> Array:
        sizes = np.abs(self.point[entries.columns]) + self._scales[entries.columns]
        return np.asarray(_ROUNDING * np.abs(entries.values) * sizes)

    def _reduce(self, entries: Triplets, constants: Array) -> None:
        """`entries` are the free ones of closed rows; each comes with its row's constant."""
        rows, place = entries.numbered()
        counts = np.bincount(place)
        from_below, from_above = self._layout.sides(entries.rows)
        alone, rising, limits = counts[place] == 1, entries.values > 0, -constants / entries.values
        for tighten, bounds, applies in (
            (np.maximum.at, self.lower, alone & np.where(rising, from_below, from_above)),
            (np.minimum.at, self.upper, alone & np.where(rising, from_above, from_below)),
        ):
            tighten(bounds, entries.columns[applies], limits[applies])
        # All these rows hold at the latest values, so only rounding can put those outside.
        bounded = entries.columns[alone]
        self.lower[bounded] = np.minimum(self.lower[bounded], self.point[bounded])
        self.upper[bounded] = np.maximum(self.upper[bounded], self.point[bounded])
        ends = np.cumsum(counts)
        for number in np.flatnonzero(counts > 1):
            first, row = ends[number] - counts[number], int(rows[number])
            own = entries[first : ends[number]]
            for side, applies in ((-1, from_below[first]), (1, from_above[first])):
                kind = side, tuple(own.columns.tolist()), tuple(own.values.tolist())
                if applies:
                    self._keep_if_tighter(kind, row, float(constants[first]))

    def _keep_if_tighter(self, kind: Kind, row: int, constant: float) -> None:
        side, columns, _ = kind
        if kind not in self._tightest:
            for column in columns:
                self._kinds_of[column].append(kind)
        elif side * constant <= side * self._tightest[kind][1]:
            return
        self._tightest[kind] = row, constant
