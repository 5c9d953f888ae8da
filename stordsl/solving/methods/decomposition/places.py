"""Finds the blocks of a matrix, and gives each column with `t` its place on the line.

Blocks are the connected components of the graph of rows and series, once the columns that reach
over most of the horizon are taken out: the units of a fleet that only face a price, or scenarios
that only share capacities.
"""

from __future__ import annotations

import numpy as np

from stordsl.binding.instance import Array
from stordsl.matrix.arrays import Matrix
from stordsl.matrix.operations import over_rows
from stordsl.matrix.program import Program

NOWHERE = -1  # the place of a column without `t`
LOCAL_SHARE = 1 / 3  # of the horizon: what reaches further is not local

_BEYOND = 2**62


def column_places(matrix: Matrix) -> Array:
    horizon = matrix.instance.periods
    series, periods = np.empty(matrix.columns, int), np.full(matrix.columns, NOWHERE)
    count = 0
    for block in matrix.column_blocks.values():
        entries = np.arange(block.span.stop - block.start)
        length = horizon if block.variable.timed else 1
        series[block.span] = count + entries // length
        count += len(entries) // length
        if block.variable.timed:
            periods[block.span] = entries % length
    timed = periods != NOWHERE
    first, last = column_reach(matrix, ~timed, *row_reach(matrix, periods, periods))
    ties = timed | ((last != NOWHERE) & (last - first < LOCAL_SHARE * horizon))
    blocks = np.unique(_components(matrix, ties, series, count), return_inverse=True)[1]
    # A series that is in no row makes no block of its own.
    in_rows = timed & (np.bincount(matrix.entry_columns, minlength=matrix.columns) > 0)
    used = np.bincount(blocks[series[in_rows]], minlength=count) > 0
    starts = np.maximum(np.cumsum(used) - 1, 0) * horizon
    return np.where(timed, starts[blocks[series]] + periods, NOWHERE)


def row_reach(program: Program, first: Array, last: Array) -> tuple[Array, Array]:
    """The first and the last place of each row's columns, or `NOWHERE` if none has a place."""
    held = program.entry_columns
    row_last = over_rows(program, np.maximum, last[held], NOWHERE)
    firsts = np.where(last == NOWHERE, _BEYOND, first)[held]
    return np.minimum(over_rows(program, np.minimum, firsts, NOWHERE), row_last), row_last


def column_reach(
    program: Program, asked: Array, row_first: Array, row_last: Array
) -> tuple[Array, Array]:
    """The first and the last place of the rows of each column `asked`; `NOWHERE` for the rest."""
    entries = np.flatnonzero(asked[program.entry_columns])
    rows = np.searchsorted(program.row_starts, entries, side="right") - 1
    placed = row_last[rows] != NOWHERE
    rows, columns = rows[placed], program.entry_columns[entries[placed]]
    # Looking back at the level before does not make a row reach into the group before.
    begins = np.where(row_last[rows] - row_first[rows] > 1, row_first[rows], row_last[rows])
    first, last = np.full(program.columns, _BEYOND), np.full(program.columns, NOWHERE)
    np.minimum.at(first, columns, begins)
    np.maximum.at(last, columns, row_last[rows])
    return np.minimum(first, last), last


def _components(program: Program, ties: Array, series: Array, count: int) -> Array:
    """For each series, the first one that a chain of rows and of columns in `ties` joins it to."""
    kept = ties[program.entry_columns]
    rows, held = program.entry_rows()[kept], series[program.entry_columns[kept]]
    neighbours = (rows[1:] == rows[:-1]) & (held[1:] != held[:-1])
    one, other = np.divmod(np.unique((held[1:] * count + held[:-1])[neighbours]), count)
    first = np.arange(count)
    while (first[one] != first[other]).any():
        ends = first[one], first[other]
        np.minimum.at(first, np.maximum(*ends), np.minimum(*ends))
        while (first != first[first]).any():
            first = first[first]
    return first
