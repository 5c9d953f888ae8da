"""Rows and columns as a template gets them: many at a time, and few enough to keep memory low."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from stordsl.binding.instance import Array
from stordsl.ir.model import Declaration
from stordsl.targets.files.texts import Texts

BLOCK_SIZE = 2**17  # entries, or columns


def spans(count: int) -> Iterator[slice]:
    return (slice(start, min(start + BLOCK_SIZE, count)) for start in range(0, count, BLOCK_SIZE))


@dataclass(frozen=True)
class Rows:
    """Rows of one kind, in CSR form. None is empty."""

    comment: str
    operator: str  # <=, >= or ==
    names: Texts
    right_sides: Array
    starts: Array
    columns: Array
    values: Array

    def blocks(self) -> Iterator[Rows]:
        firsts = np.searchsorted(self.starts, range(0, self.starts[-1], BLOCK_SIZE))
        for first, stop in pairwise(dict.fromkeys([*firsts.tolist(), len(self.names)])):
            entries = slice(self.starts[first], self.starts[stop])
            yield replace(
                self,
                names=self.names[first:stop],
                right_sides=self.right_sides[first:stop],
                starts=self.starts[first : stop + 1] - entries.start,
                columns=self.columns[entries],
                values=self.values[entries],
            )


@dataclass(frozen=True)
class Columns:
    """Columns of one variable. No lower bound lies above its upper bound."""

    comment: str
    integer: bool
    start: int  # the first one's number in the file
    names: Texts
    lower: Array
    upper: Array

    def blocks(self) -> Iterator[Columns]:
        return map(self.chosen, spans(len(self.names)))

    def chosen(self, which: slice | Array) -> Columns:
        return replace(
            self, names=self.names[which], lower=self.lower[which], upper=self.upper[which]
        )


def described(declared: Declaration) -> str:
    """Such as `level[t] in MWh: state of charge`."""
    indices = f"[{','.join(declared.indices)}]" if declared.indices else ""
    unit = f" in {declared.unit}" if declared.unit and declared.unit.powers else ""
    description = f": {declared.description}" if declared.description else ""
    return declared.name + indices + unit + description
