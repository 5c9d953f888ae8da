"""Lays a program's rows and columns out along the line of places, and divides it into stretches."""

from __future__ import annotations

from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from stordsl.binding.frame import spans
from stordsl.binding.instance import Array
from stordsl.matrix.program import Program
from stordsl.solving.methods.decomposition.places import (
    LOCAL_SHARE,
    NOWHERE,
    column_reach,
    row_reach,
)

_SMALL_BLOCK = 12_000  # rows, up to which a capacity of one block among many counts as local
_GROUP_ROWS = 1500
_SHORT = 8  # places that any row may span and be near, however short the horizon
_FEW_TERMS = 16
_LEVELS = 2  # a day's total is placed by its periods, and a charge on that total by the total


class Stretch(NamedTuple):
    start: int
    stop: int

    @property
    def span(self) -> slice:
        return slice(self.start, self.stop)


class TimeOrder:
    """A column reaches from `first` to `last`, and a row lies at one place, or `NOWHERE`.

    A row lies at the last of its periods. One that reaches far lies nowhere if it is a total, and
    at its first period if it has few terms, as where a cyclic level wraps round.
    """

    def __init__(self, program: Program, places: Array, periods: int) -> None:
        self.program, self.periods = program, periods
        self.size = int(places.max(initial=NOWHERE)) + 1
        self.rows_per_place = max(program.rows / max(self.size, 1), 1.0)
        self.timed = places != NOWHERE
        self.first, self.last = places.copy(), places.copy()
        row_first, row_last = self._place_local_columns()
        self.linking = self.last == NOWHERE
        reach = row_last - row_first
        near = self._is_local(reach) | (reach <= _SHORT)
        few = np.diff(program.row_starts) <= _FEW_TERMS
        self.row_places = np.select([near, few], [row_last, row_first], NOWHERE)
        self._by_place = np.argsort(self.row_places, kind="stable")
        self._starts = np.searchsorted(self.row_places[self._by_place], np.arange(self.size + 1))

        wide, local = near & (reach > 1), ~self.timed & ~self.linking
        first = np.append(row_first[wide], self.first[local])
        last = np.append(row_last[wide], self.last[local])
        # For each boundary, how many wide rows and local columns reach across it.
        self.crossings = self._covered(first + 1, last + 1)
        self.widest = int((last - first).max(initial=0)) + 1
        # How far the rows of every period look back: 1 for a level, more for a minimum up time.
        shapes = np.unique(reach[wide] * (self.size + 1) + row_last[wide])
        self.memory = int((shapes[1:][np.diff(shapes) == 1] // (self.size + 1)).max(initial=1))
        margin = min(self.memory, (periods - 1) // 2)
        inner = self.crossings[:-1].reshape(-1, periods)[:, margin : periods - margin]
        self._unavoidable = int(inner.min()) if inner.size else 0
        # Whether anything ties places together that are further apart than a stretch is long.
        long = self.widest > max(self.length(_GROUP_ROWS, 0), self.memory + 1)
        self.coupled = bool(self.linking.any() or not near.all() or long)

    def _place_local_columns(self) -> tuple[Array, Array]:
        """Returns the reach of the rows."""
        row_first, row_last = row_reach(self.program, self.first, self.last)
        asked = ~self.timed
        for _ in range(_LEVELS if asked.any() else 0):
            first, last = column_reach(self.program, asked, row_first, row_last)
            local = (last != NOWHERE) & self._is_local(last - first)
            if not local.any():
                break
            self.first[local], self.last[local] = first[local], last[local]
            asked &= last == NOWHERE
            unplaced = row_last == NOWHERE
            first, last = row_reach(self.program, self.first, self.last)
            row_first[unplaced], row_last[unplaced] = first[unplaced], last[unplaced]
        return row_first, row_last

    def _is_local(self, reach: Array) -> Array:
        small = min(LOCAL_SHARE * self.size, _SMALL_BLOCK / self.rows_per_place)
        return np.asarray(reach < max(LOCAL_SHARE * self.periods, small))

    def _covered(self, starts: Array, stops: Array) -> Array:
        """For each place, and for the end of the line, how many of these ranges hold it."""
        count = self.size + 1
        changes = np.bincount(starts, minlength=count) - np.bincount(stops, minlength=count)
        return np.cumsum(changes)

    def length(self, rows: int, least: int) -> int:
        """How many places hold about that many rows."""
        return max(round(rows / self.rows_per_place), least)

    def inside(self, stretch: Stretch, columns: Array) -> Array:
        return np.asarray(
            (stretch.start <= self.first[columns]) & (self.last[columns] < stretch.stop)
        )

    def ends_in(self, stretch: Stretch, columns: Array) -> Array:
        """Of disjoint stretches, at most one has this true for a column."""
        last = self.last[columns]
        return np.asarray((stretch.start <= last) & (last < stretch.stop))

    def rows_in(self, stretch: Stretch) -> Array:
        """The rows that lie in the stretch, by place. They may hold columns from outside it."""
        return self._by_place[self._starts[stretch.start] : self._starts[stretch.stop]]

    def rows_touching(self, stretch: Stretch) -> Array:
        """All rows that hold a column inside the stretch."""
        entries, starts = self._entries_by_place
        entries = entries[starts[stretch.start] : starts[stretch.stop]]
        entries = entries[self.inside(stretch, self.program.entry_columns[entries])]
        return np.unique(np.searchsorted(self.program.row_starts, entries, side="right") - 1)

    @cached_property
    def _entries_by_place(self) -> tuple[Array, Array]:
        places = self.last[self.program.entry_columns]
        entries = np.argsort(places, kind="stable")
        return entries, np.searchsorted(places[entries], np.arange(self.size + 1))

    def places_of(self, columns: Array) -> Array:
        """All places that these columns reach. None of them may be a linking column."""
        return np.unique(spans(self.first[columns], self.last[columns] + 1)[1])

    def near(self, places: Array, margin: int) -> Array:
        """For each place, whether it is within `margin` of one of these."""
        starts, stops = np.maximum(places - margin, 0), np.minimum(places + margin + 1, self.size)
        return self._covered(starts, stops)[:-1] > 0

    def around(self, places: Array, margin: int, length: int) -> list[Stretch]:
        """Disjoint stretches of about `length` at most, over all that is near the places."""
        edges = np.flatnonzero(np.diff(self.near(places, margin), prepend=False, append=False))
        runs = [Stretch(*each) for each in edges.reshape(-1, 2).tolist()]
        return [each for run in runs for each in self.divided(run, length, 2 * length)]

    def divided(
        self, whole: Stretch, length: int, longest: int, cost: Array | None = None
    ) -> list[Stretch]:
        """Stretches of about `length`. Their boundaries have few crossings, and then a low cost."""
        boundaries = [whole.start]
        while whole.stop - (start := boundaries[-1]) > length * 4 // 3:
            options = np.arange(start + max(length // 3, 1), min(start + longest, whole.stop) + 1)
            crossings = np.maximum(self.crossings[options], self._unavoidable)
            options = options[crossings == crossings.min()]
            ratio = (options - start) / length
            awkward = (ratio + 1 / ratio) ** 2 * (1 if cost is None else cost[options])
            boundaries.append(int(options[awkward.argmin()]))
        return [Stretch(*each) for each in pairwise(sorted({*boundaries, whole.stop}))]
