"""A value for every variable, in the spec's names, and whether the spec allows it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from stordsl.binding.instance import Array, Instance
from stordsl.errors import Location
from stordsl.ir.expressions import TIME
from stordsl.ir.model import Declaration, Exclusive, Variable
from stordsl.solving.check.reference_evaluator import Reader

FLOWING = 1e-4  # an `exclusive` variable flows above this share of its scale

# What a row may be off by, as shares of its scale and of its sides: a little more than solvers
# allow themselves.
_OF_SCALE, _OF_SIDES = 1e-5, 1e-6


@dataclass(frozen=True)
class Scales:
    """What the tolerances are shares of. Each is 1 where the sizes are usual, or none is given."""

    variables: Mapping[str, Array] = field(default_factory=dict)
    rows: Mapping[tuple[str, int], Array] = field(default_factory=dict)  # by constraint and link


@dataclass(frozen=True)
class Violation:
    """The first entry at which a constraint or a variable's domain is broken."""

    entry: str  # such as `battery.balance[3]`
    period: int | None
    claim: str  # the comparison that should hold, in numbers
    count: int  # of the entries that are broken
    at: Location | None

    def __str__(self) -> str:
        period = f" in period {self.period}" if self.period else ""
        more = f", and {self.count - 1:,} more like it" if self.count > 1 else ""
        return f"{self.entry}{period} ({self.at}) needs {self.claim}{more}"


class Schedule:
    def __init__(
        self, instance: Instance, variables: Mapping[str, Array], scales: Scales | None = None
    ) -> None:
        self.scales = scales or Scales()
        self.instance = instance
        self.variables = variables
        self._reader = Reader(instance, variables)

    @cached_property
    def arrays(self) -> dict[str, Array]:
        """Each variable and each let over variables. A let is NaN where it leaves the horizon."""
        model = self.instance.model
        return {
            each.name: self._reader.tables[each.name] for each in (*model.variables, *model.lets)
        }

    def values(self) -> dict[str, Any]:
        symbols = self.instance.model.symbols
        return {
            name: nested(self.instance, symbols[name].indices, array)
            for name, array in self.arrays.items()
        }

    def objective(self) -> float:
        objective = self.instance.model.objective
        return float(self._reader.table(objective.body, ())) if objective else 0.0

    def simultaneous(self, exclusive: Exclusive) -> Array:
        """Where two of its variables flow at once."""
        flows = (self.variables[name] > FLOWING * self._scale(name) for name in exclusive.names)
        return np.asarray(sum(flows) > 1)

    def simultaneous_periods(self) -> int:
        """A unit's period counts once, however many of the unit's `exclusive`s it breaks."""
        by_unit: dict[object, Array] = {}
        for exclusive in self.instance.model.exclusives:
            first = self.instance.model.symbols[exclusive.names[0]]
            unit = (first.owner or frozenset(exclusive.names), first.indices)
            by_unit[unit] = self.simultaneous(exclusive) | by_unit.get(unit, False)
        return sum(int(mask.sum()) for mask in by_unit.values())

    def violations(self, relax: bool) -> list[Violation]:
        model, table = self.instance.model, self._reader.table
        found = [each for variable in model.variables for each in self._domain(variable, relax)]
        for constraint in model.constraints:
            applies = table(constraint.where, constraint.indices) > 0 if constraint.where else True
            sides = [table(side, constraint.indices) for side in constraint.sides]
            for link, sign in enumerate(constraint.operators):
                scale = self.scales.rows.get((constraint.name, link), 1.0)
                found += self._broken(
                    constraint, sides[link], sign, sides[link + 1], scale, applies
                )
        return found

    def _scale(self, variable: str) -> Array | float:
        return self.scales.variables.get(variable, 1.0)

    def _domain(self, variable: Variable, relax: bool) -> Iterator[Violation]:
        value = self.variables[variable.name]
        yield from self._broken(variable, value, "==", value)  # it must be a number
        for sign, bound in ((">=", variable.lower), ("<=", variable.upper)):
            if bound:
                limit = self._reader.table(bound, variable.indices)
                yield from self._broken(variable, value, sign, limit, self._scale(variable.name))
        if variable.domain == "binary":
            yield from self._broken(variable, value, "==", np.clip(value, 0, 1))
        if self.instance.model.is_integer(variable, relax):
            yield from self._broken(variable, value, "==", np.rint(value))

    def _broken(
        self,
        owner: Declaration,
        left: Array,
        sign: str,
        right: Array,
        scale: Array | float = 1.0,
        applies: Array | bool = True,
    ) -> Iterator[Violation]:
        with np.errstate(all="ignore"):
            excess = left - right if sign == "<=" else right - left
            allowed = _OF_SCALE * scale + _OF_SIDES * np.minimum(np.abs(left), np.abs(right))
            broken = ~((np.abs(excess) if sign == "==" else excess) <= allowed) & applies
        if broken.any():
            place = tuple(map(int, np.unravel_index(np.argmax(broken), broken.shape)))
            yield Violation(
                self.instance.entry(owner.name, owner.indices, place),
                place[-1] + 1 if owner.timed else None,
                f"{left[place]:.9g} {sign} {right[place]:.9g}",
                int(broken.sum()),
                owner.at,
            )


def nested(instance: Instance, indices: Sequence[str], array: Array) -> Any:
    """A number, a list over `t`, or objects keyed by member around those. NaN becomes None."""
    if indices and indices[0] != TIME:
        members = zip(instance.members[indices[0]], array, strict=True)
        return {member: nested(instance, indices[1:], part) for member, part in members}
    plain, missing = np.asarray(array + 0.0), np.isnan(array)
    return (np.where(missing, np.array(None), plain) if missing.any() else plain).tolist()
