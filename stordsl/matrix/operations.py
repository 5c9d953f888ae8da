"""Makes programs out of programs, and evaluates them at a point."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stordsl.binding.instance import Array
from stordsl.matrix.program import Program


def activity(program: Program, point: Array) -> Array:
    """The value of each row."""
    terms = program.entry_values * point[program.entry_columns]
    return np.bincount(program.entry_rows(), terms, program.rows)


def excess(program: Program, point: Array) -> Array:
    """By how much each row is broken; negative where it has slack."""
    values = activity(program, point)
    return np.asarray(np.maximum(program.row_lower - values, values - program.row_upper))


def is_feasible(program: Program, point: Array, tolerance: float) -> bool:
    """Whether it meets all rows and bounds. Integers are not looked at."""
    outside = np.maximum(program.column_lower - point, point - program.column_upper)
    return bool((outside <= tolerance).all() and (excess(program, point) <= tolerance).all())


def priced(program: Program, duals: Array) -> Array:
    """What a unit of each column is worth to the rows, at these duals."""
    terms = program.entry_values * duals[program.entry_rows()]
    return np.bincount(program.entry_columns, terms, program.columns)


def value(program: Program, point: Array) -> float:
    return float((program.cost * point).sum()) + program.offset


def best_alone(program: Program) -> Array:
    """The best finite value of each column of a program that minimises, were it in no row."""
    lower, upper = program.column_lower, program.column_upper
    best = np.where(program.cost < 0, upper, lower)
    return np.where(np.isfinite(best), best, np.clip(0.0, lower, upper))


def relaxed(program: Program) -> Program:
    return replace(program, integer=np.zeros(program.columns, bool))


def minimizing(program: Program) -> Program:
    """The same program, with its objective negated if it was to be maximised."""
    if not program.maximize:
        return program
    return replace(program, maximize=False, cost=-program.cost, offset=-program.offset)


def with_rows(program: Program, rows: Array) -> Program:
    """Only these rows, and all the columns."""
    part, columns = program.part(rows)
    return replace(
        part,
        cost=program.cost,
        offset=program.offset,
        column_lower=program.column_lower,
        column_upper=program.column_upper,
        integer=program.integer,
        entry_columns=columns[part.entry_columns].astype(np.int32),
    )


def with_fixed(program: Program, fixed: Array, point: Array) -> Program:
    """The `fixed` columns keep their values at `point`, and are integers no more."""
    return replace(
        program,
        column_lower=np.where(fixed, point, program.column_lower),
        column_upper=np.where(fixed, point, program.column_upper),
        integer=program.integer & ~fixed,
    )


def only_free(program: Program, free: Array, point: Array) -> Program:
    """The program over the `free` columns, with the others held at `point`.

    Rows that hold no free column are left out, whether they are true or not.
    """
    held = np.where(free, 0.0, point)
    shift, kept = activity(program, held), free[program.entry_columns]
    lengths = np.bincount(program.entry_rows()[kept], minlength=program.rows)
    rows = lengths > 0
    return Program(
        maximize=program.maximize,
        cost=program.cost[free],
        offset=value(program, held),
        column_lower=program.column_lower[free],
        column_upper=program.column_upper[free],
        integer=program.integer[free],
        row_lower=(program.row_lower - shift)[rows],
        row_upper=(program.row_upper - shift)[rows],
        row_starts=np.append(0, np.cumsum(lengths[rows])).astype(np.int32),
        entry_columns=(np.cumsum(free) - 1)[program.entry_columns[kept]].astype(np.int32),
        entry_values=program.entry_values[kept],
    )


def over_rows(program: Program, reduction: np.ufunc, by_entry: Array, empty: int) -> Array:
    """Reduces a number for each entry to one for each row."""
    filled = np.diff(program.row_starts) > 0
    found = np.full(program.rows, empty, by_entry.dtype)
    found[filled] = reduction.reduceat(by_entry, program.row_starts[:-1][filled])
    return found


class Additions:
    """Columns and rows that come after those of a program. New columns cost nothing."""

    def __init__(self, base: Program) -> None:
        self.base = base
        self.rows, self.columns = base.rows, base.columns
        self._columns = [(base.column_lower, base.column_upper, base.integer)]
        self._rows = [(base.row_lower, base.row_upper)]
        self._entries = [(base.entry_rows(), base.entry_columns, base.entry_values)]

    def add_columns(self, lower: Array, upper: Array, integer: bool = False) -> Array:
        """Returns their numbers."""
        self._columns.append((lower, upper, np.full(len(lower), integer)))
        self.columns += len(lower)
        return np.arange(self.columns - len(lower), self.columns)

    def add_rows(self, count: int, lower: Array | float, upper: Array | float) -> Array:
        """Returns their numbers."""
        self._rows.append((np.broadcast_to(lower, count), np.broadcast_to(upper, count)))
        self.rows += count
        return np.arange(self.rows - count, self.rows)

    def add_entries(self, rows: Array, columns: Array, values: Array | float) -> None:
        """Each pair of a row and a column may be given once."""
        values = np.broadcast_to(values, len(rows))
        kept = values != 0
        self._entries.append((rows[kept], columns[kept], values[kept]))

    def program(self) -> Program:
        column_lower, column_upper, integer = _joined(self._columns)
        row_lower, row_upper = _joined(self._rows)
        rows, columns, values = _joined(self._entries)
        order = np.argsort(rows, kind="stable")
        return Program(
            maximize=self.base.maximize,
            cost=np.append(self.base.cost, np.zeros(self.columns - self.base.columns)),
            offset=self.base.offset,
            column_lower=column_lower,
            column_upper=column_upper,
            integer=integer,
            row_lower=row_lower,
            row_upper=row_upper,
            row_starts=np.searchsorted(rows[order], np.arange(self.rows + 1)).astype(np.int32),
            entry_columns=columns[order].astype(np.int32),
            entry_values=values[order],
        )


def _joined(batches: Sequence[tuple[Array, ...]]) -> list[Array]:
    return [np.concatenate(parts) for parts in zip(*batches, strict=True)]
