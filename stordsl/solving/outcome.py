"""All that is known after one solve, and after a comparison."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from stordsl.binding.instance import Instance
from stordsl.ir.model import Exclusive
from stordsl.matrix.arrays import Matrix
from stordsl.matrix.scaling import Scaling
from stordsl.solving.check.schedule import Schedule, Violation
from stordsl.solving.diagnosis.duals import Dual
from stordsl.solving.diagnosis.explain import Explanation
from stordsl.solving.protocol import Extension, Solution


@dataclass(frozen=True)
class Rolled:
    """How a rolling horizon went. Its fields are keys of `--json`."""

    ahead: str  # as `36h`, or `36` for periods
    keep: str
    steps: int  # that were kept
    periods_kept: int
    periods: int  # of the whole case; more than were kept if it stopped early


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
    scaling: Scaling | None = None  # under which it was solved
    rolled: Rolled | None = None

    @property
    def instance(self) -> Instance:
        return self.matrix.instance

    @property
    def size(self) -> Matrix | Extension:
        """Has the `rows` and the `columns` that were solved."""
        return self.solution.extension or self.matrix

    @property
    def broken_exclusives(self) -> list[Exclusive]:
        """Those that a schedule breaks although nothing was relaxed."""
        if self.relaxed or self.schedule is None:
            return []
        exclusives = self.instance.model.exclusives
        return [each for each in exclusives if self.schedule.simultaneous(each).any()]

    @property
    def notes(self) -> tuple[str, ...]:
        stopped = ["the solve was stopped by Ctrl-C"] if self.solution.interrupted else []
        warnings = [
            f"this schedule cannot be run: {' and '.join(each.names)} flow at once, and no row"
            " enforces their `exclusive`; --repair finds a schedule that keeps them apart"
            for each in self.broken_exclusives
        ]
        found = (*self.instance.notes, *self.matrix.notes, *self.solution.notes)
        return tuple(dict.fromkeys((*found, *warnings, *stopped)))


@dataclass(frozen=True)
class Verdict:
    """The harness's runs, and what it found."""

    runs: tuple[tuple[str, Outcome], ...]  # each with its formulation's label
    failures: tuple[str, ...]
    decided: bool  # false if a limit or Ctrl-C stopped a run
    notes: tuple[str, ...]
    skipped: Mapping[str, str] = field(default_factory=dict)  # back ends, each with the reason
    interrupted: bool = False  # by Ctrl-C

    @property
    def agree(self) -> bool:
        return self.decided and not self.failures

    @property
    def runnable(self) -> bool:
        """Whether no MIP's schedule breaks an `exclusive`."""
        return not any(outcome.broken_exclusives for _, outcome in self.runs)
