"""Turns a point of the relaxation into an integer one, a stretch at a time."""

from __future__ import annotations

from functools import partial

import numpy as np

from stordsl.binding.instance import Array
from stordsl.matrix.operations import value
from stordsl.matrix.program import Program
from stordsl.solving.methods.decomposition.subproblem_pool import SubproblemPool
from stordsl.solving.methods.decomposition.time_order import Stretch, TimeOrder
from stordsl.solving.methods.repair.patches import Patch
from stordsl.solving.methods.repair.rounding import Rounder
from stordsl.solving.methods.repair.search import branch, completed, dive

_WIDENINGS = (1, 3, 9, 27)
_MARGIN_ROWS, _WIDEST_MARGIN = 600, 8
_DIVE_ROWS, _BRANCH_ROWS = 8000, 600


def first_margin(timeline: TimeOrder) -> int:
    return max(min(timeline.length(_MARGIN_ROWS, 2), _WIDEST_MARGIN), timeline.memory)


class FixAndOptimize:
    """`diving` suits a storage's integers. Those of a case, such as commitments, need branching."""

    def __init__(
        self, program: Program, timeline: TimeOrder, pool: SubproblemPool, diving: bool
    ) -> None:
        self.program, self.timeline, self.pool, self.diving = program, timeline, pool, diving
        self.rounder = Rounder(program)

    def mended(self, relaxed: Array) -> Array | None:
        """None if even the widest stretches hold no integer point."""
        timeline, point = self.timeline, relaxed.copy()
        longest = timeline.length(*((_DIVE_ROWS, 48) if self.diving else (_BRANCH_ROWS, 12)))
        gap = self.pool.options().gap * abs(value(self.program, relaxed))
        for factor in _WIDENINGS:
            if not len(faults := self._round(point)):
                return point
            stretches = timeline.around(faults, factor * first_margin(timeline), factor * longest)
            self._mend(point, stretches, gap / max(len(stretches), 1))
            if stretches == [Stretch(0, timeline.size)]:
                break
        return None if len(self._round(point)) else point

    def _round(self, point: Array) -> Array:
        """Rounds what can be rounded, in place, and returns the places of the rest."""
        columns, rounded = self.rounder.columns, self.rounder.rounded(point)
        places = self.timeline.places[columns]
        faults = np.unique(places[rounded.stuck])
        sound = ~np.isin(places, faults)
        point[columns[sound]] = rounded.values[sound]
        return faults

    def _mend(self, point: Array, stretches: list[Stretch], gap: float) -> None:
        answers = self.pool.each(partial(self._solve, point.copy(), gap), stretches)
        for stretch, (patch, values) in zip(stretches, answers, strict=True):
            if values is not None and not patch.fits(point, values):  # an earlier one is in its way
                [(patch, values)] = self.pool.each(partial(self._solve, point, gap), [stretch])
            if values is not None:
                point[patch.columns] = values

    def _solve(self, point: Array, gap: float, stretch: Stretch) -> tuple[Patch, Array | None]:
        patch = Patch(self.program, self.timeline, stretch, point)
        values = dive(patch.program, self.pool) if self.diving else None
        if values is None:
            found = branch(patch.program, self.pool, gap).point
            values = completed(patch.program, self.pool, found)
        return patch, values
