"""The results of a sweep: each row as it was given, and then its answer."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from stordsl.language.syntax import Spec
from stordsl.reports import layout, text
from stordsl.reports.saving import Contents
from stordsl.reports.tables import Cell, Table
from stordsl.sweeping.planning import TaskBuilder
from stordsl.sweeping.task import FAILED, RowAnswer

ADDED = ("status", "objective", "simultaneous_periods", "seconds", "error")


class SweepResults:
    def __init__(self, builder: TaskBuilder) -> None:
        self._builder = builder
        # A param may itself be called `error` or `seconds`.
        given = [name + " (set)" * (name in ADDED) for name in builder.table.header]
        self.header = [*given, *ADDED]
        self.count = len(builder.table.rows)
        self.answers: dict[int, RowAnswer] = {}
        self.resumed = 0

    @property
    def failures(self) -> int:
        return sum(answer.status == FAILED for answer in self.answers.values())

    def given(self, row: int) -> list[Cell]:
        """The row as it was written, but for numbers that are written in another format."""
        cells = self._builder.table.rows[row]
        return [
            _as_written(cell, value) for cell, value in zip(cells, self._values(row), strict=True)
        ]

    def added(self, row: int) -> list[Cell]:
        return [getattr(self.answers[row], name) for name in ADDED]

    def contents(self) -> Contents:
        def written() -> Table:
            rows = [[*self.given(row), *self.added(row)] for row in range(self.count)]
            return Table("results", self.header, rows)

        return Contents(written, lambda: [Table("results", self.header, self._typed())], self.plain)

    def plain(self) -> dict[str, Any]:
        return {"rows": [dict(zip(self.header, row, strict=True)) for row in self._typed()]}

    def frame(self) -> Any:
        import pandas as pd

        rows = [[*self._values(row), *self.added(row)] for row in range(self.count)]
        frame = pd.DataFrame(rows, columns=self.header, index=self._builder.table.index)
        return frame.astype({"objective": float, "simultaneous_periods": "Int64", "seconds": float})

    def text(self) -> str:
        lines = [self.header[:-1]]
        for row in range(self.count):
            answer = self.answers[row]
            worth = "-" if answer.objective is None else text.money(answer.objective)
            periods = "-" if answer.simultaneous_periods is None else answer.simultaneous_periods
            seconds = "-" if answer.seconds is None else f"{answer.seconds:.2f}"
            lines.append(list(map(str, [*self.given(row), answer.status, worth, periods, seconds])))
        return layout.table(lines, left=len(self.header) - len(ADDED) + 1)

    def _values(self, row: int) -> list[object]:
        return [self._builder.value(row, place) for place in range(len(self._builder.columns))]

    def _typed(self) -> Sequence[list[Cell]]:
        return [[*map(_cell, self._values(row)), *self.added(row)] for row in range(self.count)]


def _as_written(cell: object, value: object) -> Cell:
    with suppress(ValueError):
        if isinstance(cell, str) and float(cell) == value:
            return str(cell)
    return _cell(value)


def _cell(value: object) -> Cell:
    if isinstance(value, np.generic | np.ndarray) or hasattr(value, "tolist"):
        value = np.asarray(value).tolist()
    if isinstance(value, Spec):
        return value.name
    if isinstance(value, int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    return None if value is None else str(value)
