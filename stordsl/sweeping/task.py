"""One solve with all that it needs, and what comes back from it."""

from __future__ import annotations

import time
from dataclasses import dataclass

from stordsl.data.dataset import Dataset
from stordsl.errors import Code, Problem, StorError, error
from stordsl.ir.model import Model
from stordsl.language.syntax import Spec
from stordsl.reports.json_output import summary_of
from stordsl.tasks.solving import Method, solve_study
from stordsl.tasks.study import Study

FAILED = "error"

_MOST_PROBLEMS = 3


@dataclass(frozen=True)
class RowAnswer:
    status: str
    objective: float | None = None
    simultaneous_periods: int | None = None
    seconds: float | None = None
    error: str = ""
    notes: tuple[str, ...] = ()
    cut_short: bool = False


@dataclass(frozen=True)
class RowTask:
    """The spec has its imports resolved and the data has been read, so it can go anywhere."""

    case: Spec
    model: Model
    dataset: Dataset
    method: Method

    def run(self) -> RowAnswer:
        started = time.perf_counter()
        study = Study(self.case)
        # Compiling again for each row would take as long as solving a small case.
        vars(study).update(model=self.model, dataset=self.dataset)
        outcome = solve_study(study, self.method)
        seconds, summary = round(time.perf_counter() - started, 4), summary_of(outcome)
        figures = summary["objective"], summary["simultaneous_periods"], seconds
        if outcome.rolled and outcome.rolled.periods_kept < outcome.rolled.periods:
            figures = None, None, seconds  # those of some periods would pass for the row's
        cut_short = outcome.solution.cut_short
        return RowAnswer(summary["status"], *figures, notes=outcome.notes, cut_short=cut_short)


def failed(failure: Exception) -> RowAnswer:
    """The answer of a row that could not be solved, with the reason on one line."""
    if isinstance(failure, MemoryError):
        failure = error(Code.OUT_OF_MEMORY, "the worker ran out of memory", "lower --jobs")
    if not isinstance(failure, StorError):
        message = f"internal error: {type(failure).__name__}: {failure}"
        failure = error(Code.INTERNAL, message, "run this row with `stordsl solve`, and report it")
    reasons = [_on_one_line(each) for each in failure.problems[:_MOST_PROBLEMS]]
    if more := len(failure.problems) - len(reasons):
        reasons.append(f"and {more} more")
    return RowAnswer(FAILED, error=" | ".join(reasons))


def _on_one_line(problem: Problem) -> str:
    place = f" at {problem.at}" if problem.at else ""
    return " ".join(f"{problem.code}{place}: {problem.message}; {problem.remedy}".split())
