"""Answers as tables of cells, whatever format they are then written in."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass

import numpy as np

from stordsl.binding.instance import Array, Instance
from stordsl.errors import Code, error, limits
from stordsl.ir.expressions import TIME
from stordsl.reports import json_output, text
from stordsl.reports.groups import Grouping, Groups
from stordsl.reports.inputs import input_lines
from stordsl.reports.quantities import Quantity, costs_of, duals_of, numbers, stacked, values_of
from stordsl.solving.outcome import Outcome, Verdict

Cell = str | float | bool | None
_Keys = list[tuple[str, Sequence[Cell]]]  # the columns that name the rows


@dataclass(frozen=True)
class Table:
    """Each row is its `cells`, then its row of `figures`."""

    name: str
    header: Sequence[str]
    cells: Sequence[Sequence[Cell]]
    figures: Array | None = None

    def rows(self, rows: slice = slice(None), figures: slice = slice(None)) -> Iterator[list[Cell]]:
        for row in range(len(self.cells))[rows]:
            more = () if self.figures is None else numbers(self.figures[row, figures])
            yield [*self.cells[row], *more]


def schedule_table(outcome: Outcome) -> Table:
    """All of an answer in one table."""
    quantities, groups = [*values_of(outcome), *duals_of(outcome)], Groups(outcome.instance)
    keys = _period_keys(outcome.instance, groups.used_by(quantities))
    return _by_row("values", keys, groups.by_period(quantities))


def schedule_sheets(outcome: Outcome) -> list[Table]:
    sheets, groups = [_summary(outcome)], Groups(outcome.instance)
    for name, found in (("values", values_of(outcome)), ("duals", duals_of(outcome))):
        if timed := [each for each in found if each.timed]:
            keys = _period_keys(outcome.instance, groups.used_by(found))
            sheets.append(_by_row(name, keys, timed))
        for grouping, grouped in groups.by_group(found).items():
            keys = [(grouping.name, grouping.members)]
            sheets.append(_by_row(f"{name} by {grouping.name}", keys, grouped))
        if timeless := groups.timeless(found):
            sheets.append(_by_entry(f"{name} without t", timeless))
    return sheets


def runs_table(verdict: Verdict) -> Table:
    runs = json_output.compared(verdict)["runs"]
    for run in runs:
        run |= {f"{stage}_seconds": seconds for stage, seconds in run.pop("seconds").items()}
        run["agree"] = verdict.agree
    return Table("runs", list(runs[0]), [list(run.values()) for run in runs])


def comparison_sheets(verdict: Verdict) -> list[Table]:
    findings = [
        ["conclusion", text.conclusion(verdict)],
        *(["failure", failure] for failure in verdict.failures),
        *(["skipped", f"{name}: {why}"] for name, why in verdict.skipped.items()),
        *(["note", note] for note in verdict.notes),
    ]
    return [runs_table(verdict), Table("verdict", ["kind", "finding"], findings)]


def heading(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


def _period_keys(instance: Instance, groupings: Sequence[Grouping]) -> _Keys:
    keys: _Keys = [(TIME, range(1, instance.periods + 1))]
    if instance.period_labels is not None:
        keys.append(("timestamp", instance.period_labels))
    return [*keys, *((each.name, each.labels()) for each in groupings)]


def _by_row(name: str, keys: _Keys, quantities: Sequence[Quantity]) -> Table:
    headings = [heading(label, each.unit) for each in quantities for label in each.labels()]
    names, columns = zip(*keys, strict=True)
    cells = list(zip(*columns, strict=True))
    if len(headings) * len(cells) > limits.ENTRIES:
        size = f"{len(cells):,} rows by {len(headings):,} columns"
        message = f"the table would have {size}, over the limit of {limits.ENTRIES:,} cells"
        raise error(Code.TOO_LARGE_FOR_FORMAT, message, "write a .json file")
    return Table(name, [*names, *headings], cells, stacked(quantities, len(cells)))


def _by_entry(name: str, quantities: Sequence[Quantity]) -> Table:
    indices = list(dict.fromkeys(index for each in quantities for index in each.axes))
    cells = [
        [each.name, *map(dict(zip(each.axes, entry, strict=True)).get, indices), each.unit]
        for each in quantities
        for entry in each.entries()
    ]
    figures = np.vstack([each.array for each in quantities])
    return Table(name, ["name", *indices, "unit", "value"], cells, figures)


def _summary(outcome: Outcome) -> Table:
    model, summary = outcome.instance.model, json_output.summary_of(outcome)
    assert model.objective
    money = str(model.objective.unit or "")
    seconds = summary.pop("seconds")
    cells: list[list[Cell]] = [
        ["case", model.name, ""],
        ["description", model.description, ""],
        ["storage", model.storage_label, ""],
        ["relaxed", outcome.relaxed, ""],
        ["backend", outcome.backend, ""],
        *([key, value, money * (key in ("objective", "bound"))] for key, value in summary.items()),
        *([stage, value, "s"] for stage, value in seconds.items()),
    ]
    rolled = asdict(outcome.rolled) if outcome.rolled else {}
    cells += [[f"rolled {key}", value, ""] for key, value in rolled.items()]
    cells += [[f"cost {x.name}", total, str(x.unit or "")] for x, total in costs_of(outcome)]
    cells += [[name, what, ""] for name, what in input_lines(outcome.instance.inputs)]
    notes = [["note", note, ""] for note in outcome.notes]
    return Table("summary", ["name", "value", "unit"], [*cells, *notes])
