"""The program of each step in turn, over the columns that the step can change."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from stordsl.binding.instance import Array, Instance
from stordsl.matrix.arrays import Matrix
from stordsl.matrix.program import Program
from stordsl.solving.methods.rolling.entries import (
    CONSTANT,
    NONE,
    OBJECTIVE,
    SLACK,
    WAITING,
    Triplets,
    joined,
)
from stordsl.solving.methods.rolling.layout import Layout
from stordsl.solving.methods.rolling.ledger import Ledger
from stordsl.solving.methods.rolling.outlook import Outlook
from stordsl.solving.methods.rolling.past import Past
from stordsl.solving.methods.rolling.steps import Step
from stordsl.solving.methods.rolling.terms import Terms

_WHOLE_WITHIN = 1e-6
_MOST_NAMED = 12  # a row with more kept values is explained with their sum


@dataclass(frozen=True)
class StepProgram:
    """Its objective leaves out what is fixed, so that a relative gap is one of its own periods."""

    step: Step
    program: Program  # a row without variables is left out, unless it is false
    rows: Array  # their numbers in the layout
    columns: Array


class Programs:
    def __init__(self, matrix: Matrix, believed: Instance | None, scales: Array) -> None:
        """`scales` holds each column's unit for the solver, and so tells what is rounding."""
        self._outlook = outlook = Outlook(matrix.instance, believed)
        terms = Terms(outlook)
        self._matrix, self._layout = matrix, Layout(matrix, terms.rows, outlook)
        self._ledger = Ledger(terms, self._layout, outlook)
        self._past = Past(self._layout, self._ledger, terms.moving_bounds, scales)
        self._planned = self._own = self._earlier = NONE  # entries of the latest step

    def build(self, step: Step) -> StepProgram:
        """Each step must follow the one before it, and the values that `keep` was given."""
        past, before = self._past, self._planned
        touched = past.advance(step)
        self._planned = self._ledger.open_in(step)
        priced = self._planned.rows == OBJECTIVE
        self._own, prices = self._planned[~priced], self._planned[priced]
        # A variable without `t` that none of these reads has the best value from an earlier step.
        columns = self._free(
            step, touched, before.columns, self._planned.columns, past.open.columns
        )
        self._earlier = joined([past.open, past.rows_around(columns)])
        if len(self._earlier.rows) > len(past.open.rows):
            columns = self._free(step, columns, self._earlier.columns)
        entries = joined([self._earlier, past.with_constants(self._own, step)])
        return self._program(step, entries.merged(), prices, columns)

    def keep(self, solved: StepProgram, point: Array) -> None:
        self._past.point[solved.columns] = point

    def point_after(self, kept: int) -> Array:
        """The values so far; NaN for the periods and groups that come later."""
        known = self._layout.periods <= kept
        return np.where(known, self._past.point, np.nan)[: self._matrix.columns]

    def objective_after(self, kept: int) -> float:
        """Of the case that ends with the kept periods."""
        ledger = self._ledger
        entries = joined([ledger.final_between(0, kept), ledger.open_in(Step(kept, kept, kept))])
        prices = entries[entries.rows == OBJECTIVE]
        return float(prices.values @ self._past.point[prices.columns])

    def named(self, latest: StepProgram) -> Matrix:
        """The same program in the spec's names, with the kept values that it reads as bounds."""
        final = self._ledger.final_between(0, latest.step.fixed)
        rows, counts = np.unique(final.rows[final.columns >= 0], return_counts=True)
        short = rows[counts <= _MOST_NAMED]
        final, earlier = final[np.isin(final.rows, short)], self._earlier
        entries = joined([final, earlier[~np.isin(earlier.rows, short)], self._own]).merged()
        entries = entries[np.isin(entries.rows, latest.rows)]
        columns = np.arange(self._matrix.columns)
        wide = self._program(latest.step, entries, NONE, columns)
        free, cost = np.isin(columns, latest.columns), np.zeros(len(columns))
        cost[latest.columns] = latest.program.cost
        values = self._past.point[columns]
        program = replace(
            wide.program,
            cost=cost,
            column_lower=np.where(free, wide.program.column_lower, values),
            column_upper=np.where(free, wide.program.column_upper, values),
            integer=wide.program.integer & free,
        )
        return replace(self._matrix, **vars(program), row_blocks=self._layout.blocks(wide.rows))

    def _free(self, step: Step, *read: Array) -> Array:
        columns = np.concatenate(read)
        untimed = columns[(columns >= 0) & ~self._layout.timed[columns]]
        return np.unique(np.concatenate([self._layout.columns_of(step), untimed]))

    def _program(
        self, step: Step, entries: Triplets, prices: Triplets, columns: Array
    ) -> StepProgram:
        past, (rows, place) = self._past, entries.numbered()
        constant, slack, waiting = (
            np.bincount(place, entries.values * (entries.columns == extra), len(rows))
            for extra in (CONSTANT, SLACK, WAITING)
        )
        from_below, from_above = self._layout.sides(rows)
        free = (entries.columns >= 0) & (waiting == 0)[place]
        lengths = np.bincount(place[free], minlength=len(rows))
        false = (from_below & (constant < -slack)) | (from_above & (constant > slack))
        counts = (lengths > 0) | (false & (waiting == 0))
        prices = prices[(prices.columns >= 0) & ~self._layout.is_fixed(prices.columns, step)]
        cost = np.bincount(np.searchsorted(columns, prices.columns), prices.values, len(columns))
        lower, upper, integer = (
            past.lower[columns],
            past.upper[columns],
            self._matrix.integer[columns],
        )
        program = Program(
            maximize=self._matrix.maximize,
            cost=past.cost[columns] + cost,
            column_lower=np.where(integer, np.ceil(lower - _WHOLE_WITHIN), lower),
            column_upper=np.where(integer, np.floor(upper + _WHOLE_WITHIN), upper),
            integer=integer,
            row_lower=np.where(from_below, 0.0 - constant, -np.inf)[counts],
            row_upper=np.where(from_above, 0.0 - constant, np.inf)[counts],
            row_starts=np.append(0, np.cumsum(lengths[counts])).astype(np.int32),
            entry_columns=np.searchsorted(columns, entries.columns[free]).astype(np.int32),
            entry_values=entries.values[free],
        )
        return StepProgram(step, program, rows[counts], columns)
