"""Fix-and-optimize: turns a point of the relaxation into an integer one, a stretch at a time.

Around each integer that cannot be rounded, the columns of a stretch are solved for again, with all
others fixed (Helber and Sahling, International Journal of Production Economics 123, 2010).
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import product

import numpy as np

from stordsl.binding.instance import Array
from stordsl.matrix.operations import value
from stordsl.matrix.program import Program
from stordsl.solving.methods.decomposition.subproblem_pool import SubproblemPool
from stordsl.solving.methods.decomposition.time_order import Stretch, TimeOrder
from stordsl.solving.methods.repair.diving import dive
from stordsl.solving.methods.repair.patches import Patch
from stordsl.solving.methods.repair.rounding import Rounder
from stordsl.solving.methods.repair.sub_mip import branch, completed

_WIDENINGS = (1, 3, 9, 27)
_MARGIN_ROWS, _WIDEST_MARGIN = 600, 8
_DIVING, _BRANCHING = (4000, 36), (450, 9)  # the rows of a stretch, and its least places

_Solve = Callable[[Array, Stretch], tuple[Patch, Array | None]]


def first_margin(order: TimeOrder) -> int:
    return max(min(order.length(_MARGIN_ROWS, 2), _WIDEST_MARGIN), order.memory)


class FixAndOptimize:
    """No linking column of the program may be an integer."""

    def __init__(self, program: Program, order: TimeOrder, pool: SubproblemPool) -> None:
        self.program, self.order, self.pool = program, order, pool
        self.rounder = Rounder(program)

    def repaired(self, relaxed: Array) -> Array | None:
        """None if even the widest stretches hold no integer point."""
        order, point = self.order, relaxed.copy()
        gap = self.pool.options().gap * abs(value(self.program, relaxed))
        for factor, diving in product(_WIDENINGS, (True, False)):
            if not len(faults := self._round(point)):
                return point
            length = factor * order.length(*(_DIVING if diving else _BRANCHING))
            stretches = order.around(faults, factor * first_margin(order), length)
            solve = partial(self._solve, None if diving else gap / len(stretches))
            self._repair(point, stretches, solve)
            if not diving and stretches == [Stretch(0, order.size)]:
                break
        return None if len(self._round(point)) else point

    def _round(self, point: Array) -> Array:
        """Rounds what can be rounded, in place, and returns the places of the rest."""
        order, columns, rounded = self.order, self.rounder.columns, self.rounder.rounded(point)
        faults = order.places_of(columns[rounded.stuck])
        before = np.searchsorted(faults, order.first[columns])
        sound = before == np.searchsorted(faults, order.last[columns], side="right")
        point[columns[sound]] = rounded.values[sound]
        return faults

    def _repair(self, point: Array, stretches: list[Stretch], solve: _Solve) -> None:
        answers = self.pool.each(partial(solve, point.copy()), stretches)
        for stretch, (patch, values) in zip(stretches, answers, strict=True):
            if values is not None and not patch.fits(point, values):  # an earlier one is in its way
                patch, values = self.pool.one(partial(solve, point, stretch))
            if values is not None:
                point[patch.columns] = values

    def _solve(
        self, gap: float | None, point: Array, stretch: Stretch
    ) -> tuple[Patch, Array | None]:
        """By branch and bound to this gap, or with no gap by diving."""
        patch = Patch(self.program, self.order, stretch, point)
        if gap is None:
            return patch, dive(patch.program, self.pool)
        found = branch(patch.program, self.pool, gap).point
        return patch, completed(patch.program, self.pool, found)
