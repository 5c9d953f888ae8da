"""All that is known after one solve."""

from __future__ import annotations

from dataclasses import dataclass

from stordsl.binding.instance import Instance
from stordsl.matrix.arrays import Matrix
from stordsl.solving.check.schedule import Schedule, Violation
from stordsl.solving.diagnosis.duals import Dual
from stordsl.solving.diagnosis.explain import Explanation
from stordsl.solving.protocol import Extension, Solution


@dataclass(frozen=True)
class Outcome:
    matrix: Matrix
    relaxed: bool
    backend: str
    solution: Solution
    build_seconds: float
    solve_seconds: float
    schedule: Schedule | None = None  # with the integers rounded
    violations: tuple[Violation, ...] = ()  # of the schedule; only the harness sees any
    explanation: Explanation | None = None
    duals: tuple[Dual, ...] | None = None

    @property
    def instance(self) -> Instance:
        return self.matrix.instance

    @property
    def size(self) -> Matrix | Extension:
        """Has the `rows` and the `columns` that were solved."""
        return self.solution.extension or self.matrix

    @property
    def notes(self) -> tuple[str, ...]:
        stopped = ["the solve was stopped by Ctrl-C"] if self.solution.interrupted else []
        return (*self.instance.notes, *self.matrix.notes, *self.solution.notes, *stopped)
