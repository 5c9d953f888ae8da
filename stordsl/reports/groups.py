"""Groups of periods, such as days or months: the members of an index that a map over `t` has."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from stordsl.binding.instance import Array, Instance
from stordsl.reports.quantities import Quantity


@dataclass(frozen=True, eq=False)
class Grouping:
    name: str  # of the map
    index: str
    members: tuple[str, ...]
    of_period: Array  # positions in `members`

    def labels(self) -> list[str]:
        """One for each period."""
        return [self.members[place] for place in self.of_period]

    def by_group(self, quantity: Quantity) -> Quantity:
        """With a column for each group, as if the groups were the periods."""
        shape = [len(members) for members in quantity.axes.values()]
        array = np.moveaxis(
            quantity.array.reshape(shape), list(quantity.axes).index(self.index), -1
        )
        axes = {index: members for index, members in quantity.axes.items() if index != self.index}
        return replace(quantity, axes=axes, timed=True, array=array.reshape(-1, len(self.members)))

    def by_period(self, quantity: Quantity) -> Quantity:
        """Each period has the value of its group."""
        grouped = self.by_group(quantity)
        return replace(grouped, array=grouped.array[:, self.of_period])


class Groups:
    def __init__(self, instance: Instance) -> None:
        maps: dict[str, list[tuple[str, Array]]] = {}
        for param in instance.model.params:
            if param.timed and param.maps_to:
                table = instance.params[param.name]
                rows = np.broadcast_to(table, (*table.shape[:-1], instance.periods))
                found = [(param.name, row) for row in rows.reshape(-1, instance.periods)]
                maps.setdefault(param.maps_to, []).extend(found)
        # A member without a period, or a period with two, has no place on the axis of time.
        self.groupings = {
            index: Grouping(found[0][0], index, instance.members[index], found[0][1])
            for index, found in maps.items()
            if found
            and all(np.array_equal(row, found[0][1]) for _, row in found)
            and len(np.unique(found[0][1])) == len(instance.members[index])
        }

    def of(self, quantity: Quantity) -> Grouping | None:
        found = [self.groupings[index] for index in quantity.axes if index in self.groupings]
        return found[0] if len(found) == 1 and not quantity.timed else None

    def used_by(self, quantities: Sequence[Quantity]) -> list[Grouping]:
        return list(dict.fromkeys(filter(None, map(self.of, quantities))))

    def by_period(self, quantities: Sequence[Quantity]) -> list[Quantity]:
        return [by.by_period(each) if (by := self.of(each)) else each for each in quantities]

    def by_group(self, quantities: Sequence[Quantity]) -> dict[Grouping, list[Quantity]]:
        """Those that are over groups."""
        return {
            grouping: [grouping.by_group(each) for each in quantities if self.of(each) is grouping]
            for grouping in self.used_by(quantities)
        }

    def timeless(self, quantities: Sequence[Quantity]) -> list[Quantity]:
        return [each for each in quantities if not (each.timed or self.of(each))]
