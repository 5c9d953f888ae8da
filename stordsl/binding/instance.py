"""A case with all its data."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from stordsl.data.dataset import Input, Value
from stordsl.ir.expressions import TIME
from stordsl.ir.model import Model

Array = NDArray[Any]


@dataclass(frozen=True)
class Instance:
    model: Model
    members: Mapping[str, tuple[str, ...]]
    periods: int
    # An axis for each index, of length 1 where the value does not vary along it.
    # A map holds positions in the members of its target.
    params: Mapping[str, Array]
    # What data gave, merged: the members of indices, and params in the shapes of `values`.
    given: Mapping[str, Value] = field(default_factory=dict)
    period_labels: Sequence[str] | None = None  # the input's timestamps
    period_starts: Array | None = None  # of datetime64, on the input's wall clock
    period_instants: Array | None = None  # the same in UTC, if the input tells its zone
    inputs: tuple[Input, ...] = ()
    notes: tuple[str, ...] = ()

    def size(self, index: str) -> int:
        return self.periods if index == TIME else len(self.members[index])

    def shape(self, indices: Sequence[str]) -> tuple[int, ...]:
        return tuple(map(self.size, indices))

    def entry(self, name: str, indices: Sequence[str], positions: Sequence[int]) -> str:
        """One entry as a spec would write it, such as `output["base", 2]`; positions are from 0."""
        parts = [
            str(position + 1) if index == TIME else f'"{self.members[index][position]}"'
            for index, position in zip(indices, positions, strict=True)
        ]
        return f"{name}[{', '.join(parts)}]" if parts else name
