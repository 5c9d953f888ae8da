"""Lays a program's columns and rows out along one line, so that it can be cut into stretches.

A place on the line is one period of one part of the model. Parts that share no row, such as the
units of a fleet that only face a price, follow one another: a stretch then holds one unit, not all.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from stordsl.binding.instance import Array
from stordsl.matrix.arrays import Matrix
from stordsl.matrix.operations import over_rows
from stordsl.matrix.program import Program

NOWHERE = -1  # the place of a column without `t`

_NEAR = 48  # places; a row that spans more, such as a yearly total, is looked up apart


class Stretch(NamedTuple):
    start: int
    stop: int

    @property
    def span(self) -> slice:
        return slice(self.start, self.stop)


def column_places(matrix: Matrix) -> Array:
    series, periods = np.empty(matrix.columns, int), np.full(matrix.columns, NOWHERE)
    count = 0
    for block in matrix.column_blocks.values():
        entries = np.arange(block.span.stop - block.start)
        length = matrix.instance.periods if block.variable.timed else 1
        series[block.span] = count + entries // length
        count += len(entries) // length
        if block.variable.timed:
            periods[block.span] = entries % length
    timed = periods != NOWHERE
    parts = np.unique(_linked(matrix, series, count), return_inverse=True)[1]
    used = np.bincount(parts[series[timed]], minlength=count) > 0
    starts = (np.cumsum(used) - 1) * matrix.instance.periods
    return np.where(timed, starts[parts[series]] + periods, NOWHERE)


def _linked(program: Program, series: Array, count: int) -> Array:
    """For each series, the first one that a chain of rows links it to."""
    rows, held = program.entry_rows(), series[program.entry_columns]
    neighbours = (rows[1:] == rows[:-1]) & (held[1:] != held[:-1])
    one, other = np.divmod(np.unique((held[1:] * count + held[:-1])[neighbours]), count)
    first = np.arange(count)
    while (first[one] != first[other]).any():
        ends = first[one], first[other]
        np.minimum.at(first, np.maximum(*ends), np.minimum(*ends))
        while (first != first[first]).any():
            first = first[first]
    return first


class TimeOrder:
    """A row lies at the last place of its columns."""

    def __init__(self, program: Program, places: Array) -> None:
        self.places = places
        self.size = int(places.max(initial=NOWHERE)) + 1
        self.rows_per_place = max(program.rows / max(self.size, 1), 1.0)
        held = places[program.entry_columns]
        self.row_last = over_rows(program, np.maximum, held, NOWHERE)
        held = np.where(held == NOWHERE, self.size, held)
        self.row_first = np.minimum(over_rows(program, np.minimum, held, NOWHERE), self.row_last)
        self.near = (self.row_last - self.row_first <= _NEAR) & (self.row_last != NOWHERE)
        # How far back a near row looks: 1 for a level, more for a minimum up time.
        self.memory = int((self.row_last - self.row_first)[self.near].max(initial=1))
        self._far = np.flatnonzero(~self.near)
        near = np.flatnonzero(self.near)
        self._near = near[np.argsort(self.row_last[near], kind="stable")]
        self._starts = np.searchsorted(self.row_last[self._near], np.arange(self.size + 1))

    def length(self, rows: int, least: int) -> int:
        """How many places hold about that many rows."""
        return max(round(rows / self.rows_per_place), least)

    def inside(self, stretch: Stretch, columns: Array) -> Array:
        places = self.places[columns]
        return np.asarray((stretch.start <= places) & (places < stretch.stop))

    def rows_in(self, stretch: Stretch) -> Array:
        """The near rows that lie in the stretch. They may hold columns from before it."""
        return self._near[self._starts[stretch.start] : self._starts[min(stretch.stop, self.size)]]

    def rows_touching(self, stretch: Stretch) -> Array:
        """All rows that may hold a column of the stretch."""
        rows = np.append(self.rows_in(Stretch(stretch.start, stretch.stop + _NEAR)), self._far)
        return rows[(self.row_first[rows] < stretch.stop) & (self.row_last[rows] >= stretch.start)]

    def around(self, places: Array, margin: int, longest: int) -> list[Stretch]:
        """Disjoint stretches over all that is within `margin` of the places."""
        starts = np.bincount(np.maximum(places - margin, 0), minlength=self.size + 1)
        stops = np.bincount(np.minimum(places + margin + 1, self.size), minlength=self.size + 1)
        covered = np.cumsum(starts - stops) > 0
        stretches: list[Stretch] = []
        for start, stop in np.flatnonzero(np.diff(covered, prepend=False)).reshape(-1, 2):
            count = -((start - stop) // longest)
            cuts = (start + (stop - start) * np.arange(count + 1) // count).tolist()
            stretches += map(Stretch, cuts, cuts[1:])
        return stretches
