"""The arrays of an answer, each with its name, its unit and its members."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import Any

import numpy as np

from stordsl.binding.instance import Array, Instance
from stordsl.ir.expressions import TIME
from stordsl.ir.model import Declaration, Let, Symbol
from stordsl.ir.units import NO_UNIT, Unit
from stordsl.solving.diagnosis.duals import Dual
from stordsl.solving.outcome import Outcome

_NEEDS_QUOTES = re.compile(r'[,\[\]"]|^\s|\s$')


@dataclass(frozen=True)
class Quantity:
    """A variable, a let, a param or a constraint's duals."""

    name: str
    unit: str
    description: str
    axes: dict[str, tuple[str, ...]]  # the members of each index but `t`
    timed: bool
    array: Array  # a row for each entry; a column for each period, or only one without `t`

    def entries(self) -> Iterator[tuple[str, ...]]:
        return product(*self.axes.values())

    def labels(self) -> list[str]:
        """One for each entry, such as `output[base]`."""
        if not self.axes:
            return [self.name]
        return [f"{self.name}[{','.join(map(_member, entry))}]" for entry in self.entries()]


def values_of(outcome: Outcome) -> list[Quantity]:
    return [_quantity(outcome.instance, x.name, x, x.unit, array) for x, array in results(outcome)]


def results(outcome: Outcome) -> list[tuple[Symbol, Array]]:
    """Each variable and each let over variables, but for the helpers of a `piecewise`."""
    arrays = outcome.schedule.arrays if outcome.schedule else {}
    found = ((outcome.instance.model.symbols[name], array) for name, array in arrays.items())
    return [(symbol, array) for symbol, array in found if not symbol.part_of]


def prices(outcome: Outcome) -> list[Dual]:
    """The duals of the rows that the spec writes."""
    return [x for x in outcome.duals or () if x.constraint.part_of in ("", x.constraint.name)]


def costs_of(outcome: Outcome) -> list[tuple[Let, float]]:
    """Each `cost`, summed over its members and periods."""
    found = (
        (x, np.broadcast_to(array, outcome.instance.shape(x.indices)))
        for x, array in results(outcome)
    )
    return [(x, float(np.nansum(array))) for x, array in found if isinstance(x, Let) and x.is_cost]


def duals_of(outcome: Outcome, naming: str = "dual of {}") -> list[Quantity]:
    return [
        _quantity(outcome.instance, naming.format(x.name), x.constraint, x.unit, x.array)
        for x in prices(outcome)
    ]


def varying_params(instance: Instance) -> list[Quantity]:
    """The params that data can give and that vary over the periods."""
    timed = (x for x in instance.model.params if x.timed and not (x.derived or x.maps_to))
    tables = ((param, instance.params[param.name]) for param in timed)
    return [
        _quantity(instance, param.name, param, param.unit, array)
        for param, array in tables
        if (array != array[..., :1]).any()
    ]


def stacked(quantities: Sequence[Quantity], periods: int) -> Array:
    """A row for each period and a column for each entry. An entry without `t` fills its column."""
    blocks = (np.broadcast_to(each.array, (len(each.array), periods)) for each in quantities)
    return np.vstack([np.empty((0, periods)), *blocks]).T


def numbers(array: Array) -> list[Any]:
    """As lists, with None where there is no value."""
    missing = np.isnan(array)
    listed: list[Any] = (
        np.where(missing, np.array(None), array) if missing.any() else array
    ).tolist()
    return listed


def _quantity(
    instance: Instance, name: str, declared: Declaration, unit: Unit | None, array: Array
) -> Quantity:
    axes = {index: instance.members[index] for index in declared.indices if index != TIME}
    rows = prod(map(len, axes.values())), instance.periods if declared.timed else 1
    full = np.broadcast_to(array, instance.shape(declared.indices)).reshape(rows) + 0.0
    shown = "" if unit in (None, NO_UNIT) else str(unit)
    return Quantity(name, shown, declared.description, axes, declared.timed, full)


def _member(member: str) -> str:
    return '"' + member.replace('"', '""') + '"' if _NEEDS_QUOTES.search(member) else member
