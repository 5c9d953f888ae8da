"""Changes a point within one stretch, and holds the rest."""

from __future__ import annotations

from stordsl.binding.instance import Array
from stordsl.matrix.operations import excess, only_free
from stordsl.matrix.program import Program
from stordsl.solving.methods.decomposition.time_order import Stretch, TimeOrder
from stordsl.solving.methods.repair.rounding import TOLERANCE


class Patch:
    """`program` is over the stretch's `columns`, with all others as they were in `point`."""

    def __init__(self, whole: Program, order: TimeOrder, stretch: Stretch, point: Array) -> None:
        self._part, self._held = whole.part(order.rows_touching(stretch))
        self._free = order.inside(stretch, self._held)
        self.columns = self._held[self._free]
        self.program = only_free(self._part, self._free, point[self._held])

    def fits(self, point: Array, values: Array) -> bool:
        """Whether the values hold beside `point`, which other patches may have changed."""
        trial = point[self._held]
        trial[self._free] = values
        return bool((excess(self._part, trial) <= TOLERANCE).all())
