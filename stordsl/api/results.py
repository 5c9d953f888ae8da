"""What `solve` and `compare` return to Python programs."""

from __future__ import annotations

import os
from collections.abc import Collection
from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from typing import Any

from stordsl.reports import json_output, saving, text
from stordsl.reports.inputs import inputs_of
from stordsl.solving.outcome import Outcome, Verdict
from stordsl.system.outfile import planning_to_write


class Result:
    """One solve. Its attributes are the keys of `solve --json`; `str` gives the printed form."""

    def __init__(self, outcome: Outcome, files_read: Collection[Path] = ()) -> None:
        self._outcome, self._files_read = outcome, files_read
        summary = json_output.summary_of(outcome)
        self.storage: str = outcome.instance.model.storage_label
        self.relaxed: bool = outcome.relaxed
        self.backend: str = outcome.backend
        self.status: str = summary["status"]
        self.objective: float | None = summary["objective"]
        self.bound: float | None = summary["bound"]
        self.simultaneous_periods: int | None = summary["simultaneous_periods"]
        self.rows: int = summary["rows"]
        self.columns: int = summary["columns"]
        self.nodes: int | None = summary["nodes"]
        self.seconds: dict[str, float] = summary["seconds"]
        self.notes: list[str] = list(outcome.notes)
        self.inputs: dict[str, dict[str, Any]] = inputs_of(outcome.instance.inputs)
        self.rolled: dict[str, Any] | None = asdict(outcome.rolled) if outcome.rolled else None
        self.costs: dict[str, float] = json_output.totals_of_costs(outcome)
        self.conflict: list[dict[str, Any]] = json_output.conflict_of(outcome)

    @cached_property
    def values(self) -> dict[str, Any]:
        """Each variable and each let over variables; empty if there is no schedule."""
        return json_output.values_of(self._outcome)

    @cached_property
    def duals(self) -> dict[str, Any]:
        """Each constraint's duals, if they were asked for."""
        return json_output.duals_of(self._outcome)

    @cached_property
    def units(self) -> dict[str, str | None]:
        return json_output.units_of(self._outcome)

    @cached_property
    def dual_units(self) -> dict[str, str | None]:
        return json_output.dual_units_of(self._outcome)

    def to_pandas(self, by: str = "t") -> Any:
        """A row for each period, and a column for each entry of `values` and `duals`.

        With the name of a map over time, such as "month", a row for each of its groups.
        """
        from stordsl.reports.frames import schedule_frame

        return schedule_frame(self._outcome, by)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a .csv, .json, .xlsx or .html file, as `solve -o` does."""
        _save(self._outcome, path, self._files_read)

    def _repr_html_(self) -> str:
        from stordsl.reports import notebook

        return notebook.solved(self._outcome)

    def __str__(self) -> str:
        return text.solved(self._outcome)

    def __repr__(self) -> str:
        return f"<Result of {text.title_of(self._outcome)}: {self.status}, {self.objective}>"


class Comparison:
    """The harness's verdict. Its attributes are the keys of `compare --json`."""

    def __init__(self, verdict: Verdict, files_read: Collection[Path] = ()) -> None:
        self._verdict, self._files_read = verdict, files_read
        self.agree: bool = verdict.agree
        self.runnable: bool = verdict.runnable
        self.runs: list[Result] = [Result(outcome, files_read) for _, outcome in verdict.runs]
        self.failures: list[str] = list(verdict.failures)
        self.skipped: list[str] = list(verdict.skipped)
        self.notes: list[str] = list(verdict.notes)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a .csv, .json, .xlsx or .html file, as `compare -o` does."""
        _save(self._verdict, path, self._files_read)

    def __bool__(self) -> bool:
        return self.agree  # so that `assert compare(...)` can fail

    def _repr_html_(self) -> str:
        from stordsl.reports import notebook

        return notebook.compared(self._verdict)

    def __str__(self) -> str:
        return text.compared(self._verdict)

    def __repr__(self) -> str:
        return f"<Comparison: {text.conclusion(self._verdict)}>"


def _save(answer: Outcome | Verdict, path: str | os.PathLike[str], read: Collection[Path]) -> None:
    file = saving.destination(path)
    with planning_to_write(file, read):
        saving.save(answer, file)
