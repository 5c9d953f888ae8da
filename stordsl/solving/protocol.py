"""What a back end is given, and what it returns."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

from stordsl.binding.instance import Array
from stordsl.matrix.arrays import Matrix
from stordsl.matrix.program import Program
from stordsl.matrix.scaling import Scaling
from stordsl.system.progress import Report, silent

Status = Literal["optimal", "feasible", "infeasible", "unbounded", "limit"]


@dataclass(frozen=True)
class Options:
    relax: bool = False
    gap: float = 1e-4
    time_limit: float | None = None
    solver: str = "highs"
    report: Report = silent
    scaling: Scaling | None = None  # that the back end's matrix has been given

    def after(self, seconds: float) -> Options:
        """These options with that much less time left."""
        left = None if self.time_limit is None else max(self.time_limit - seconds, 0.0)
        return replace(self, time_limit=left)


@dataclass(frozen=True)
class Extension:
    """What was solved, where that is more than the matrix."""

    rows: int
    columns: int
    # The LP to take duals from, if not the matrix's own. It begins with the matrix's rows.
    priced: Program | None = None
    unpriced: Array | None = None  # the rows whose price is spread over added rows


@dataclass(frozen=True)
class Solution:
    status: Status
    objective: float | None = None
    bound: float | None = None
    point: Array | None = None  # a value for each column of the matrix
    nodes: int | None = None
    build_seconds: float = 0.0  # the back end's own, before the solver starts
    interrupted: bool = False  # by Ctrl-C
    notes: tuple[str, ...] = ()
    complete: bool = False  # a repair ran to its end, whatever gap is left
    extension: Extension | None = None
    # Of the matrix's rows with the point's integers fixed, if a method has them. They stay scaled.
    duals: Array | None = None

    @property
    def cut_short(self) -> bool:
        """Whether a limit or Ctrl-C left it undecided."""
        return self.status in ("feasible", "limit") and not self.complete


# A back end is given a scaled matrix, and answers in its units. One that runs generated source
# takes only the instance and the columns' order from it. The matrix has passed every check on its
# numbers, and has at least one column.
Backend = Callable[[Matrix, Options], Solution]
