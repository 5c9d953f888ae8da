"""Answers as text for a terminal."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from math import prod

import numpy as np

from stordsl.binding.instance import Array, Instance
from stordsl.ir.units import Unit
from stordsl.reports.inputs import input_lines
from stordsl.reports.layout import amount, table
from stordsl.solving.diagnosis.explain import Explanation
from stordsl.solving.drivers.highs_run import relative_gap
from stordsl.solving.harness.runs import Verdict
from stordsl.solving.outcome import Outcome

_MOST_SERIES = 40  # beyond this, one line sums up all members of a variable
_PERIODS_ACROSS, _PERIODS_DOWN, _SERIES_ACROSS = 8, 48, 8
_MOST_CULPRITS = 40

Quantity = tuple[str, tuple[str, ...], Unit | None, Array]  # name, indices, unit, values


def summary_lines(outcome: Outcome) -> list[tuple[str, str]]:
    """What to say first of a solve, as names and values."""
    solution, matrix, objective = outcome.solution, outcome.size, outcome.instance.model.objective
    assert objective
    lines: list[tuple[str, str]] = [("status", solution.status)]
    if solution.objective is not None:
        lines.append((objective.name, money(solution.objective, objective.unit)))
    gap = relative_gap(solution.objective, solution.bound)
    if solution.bound is not None and (gap is None or gap > 1e-9):
        remark = "" if gap is None else f" (gap {100 * gap:{'.2g' if gap < 0.1 else '.0f'}}%)"
        lines.append(("bound", money(solution.bound, objective.unit) + remark))
    if outcome.schedule and outcome.instance.model.exclusives:
        lines.append(("simultaneous periods", str(outcome.schedule.simultaneous_periods())))
    size = f"{outcome.instance.periods:,} periods, {matrix.rows:,} rows, {matrix.columns:,} columns"
    seconds = f"{outcome.build_seconds:.2f} s to build, {outcome.solve_seconds:.2f} s to solve"
    return [*lines, ("size", size), ("time", seconds)]


def title_of(outcome: Outcome) -> str:
    model = outcome.instance.model
    storage = f" with {model.storage_label}" if model.storage_label else ""
    relaxed = ", relaxed" if outcome.relaxed else ""
    return f"{model.name}{storage}{relaxed}, on {outcome.backend}"


def money(value: float, unit: Unit | None = None) -> str:
    size = abs(value)
    digits = f"{value + 0.0:.2f}" if size >= 1e4 else f"{value + 0.0:.4f}"
    return f"{f'{value:.4g}' if 1e-9 < size < 0.01 else digits} {unit or ''}".rstrip()


def solved(outcome: Outcome) -> str:
    instance = outcome.instance
    lines = [*summary_lines(outcome), *input_lines(instance.inputs)]
    parts = [f"{title_of(outcome)}\n{table(lines, left=2)}"]
    if outcome.explanation:
        parts.append(explained(outcome.explanation, instance))
    if outcome.schedule:
        arrays = outcome.schedule.arrays
        lets = (let for let in instance.model.lets if not (let.timed and let.owner))
        shown = (*instance.model.variables, *lets)
        parts += _tables(instance, [(x.name, x.indices, x.unit, arrays[x.name]) for x in shown], "")
    duals = [(d.name, d.constraint.indices, d.unit, d.array) for d in outcome.duals or ()]
    return "\n\n".join([*parts, *_tables(instance, duals, "dual of")])


def explained(explanation: Explanation, instance: Instance) -> str:
    lines = [explanation.headline]
    by_kind = sorted(explanation.culprits, key=lambda each: each.kind != "constraint")
    first_seen = list(dict.fromkeys(each.declared.name for each in by_kind))
    by_kind.sort(key=lambda each: first_seen.index(each.declared.name))
    most = max(3, _MOST_CULPRITS // max(len(first_seen), 1))
    for _, group in groupby(by_kind, lambda each: each.declared.name):
        culprits = list(group)
        at = culprits[0].declared.at
        lines.append(f"\n  {at}: {at.source_line.strip()[:200]}" if at else "")
        for each in culprits[:most]:
            when = f"period {each.period}" if each.period else ""
            if each.period and instance.period_labels:
                when += f" ({instance.period_labels[each.period - 1]})"
            row = each.entry if each.kind == "constraint" else ""
            head = ", ".join(filter(None, [row, when]))
            lines.append(f"    {head}: {each.text}" if head else f"    {each.text}")
        if len(culprits) > most:
            lines.append(f"    and {len(culprits) - most:,} more, up to {culprits[-1].entry}")
    return "\n".join(lines)


def run_rows(verdict: Verdict) -> list[list[str]]:
    """A header, then a row for each formulation as MIP and as LP."""
    backends = list(dict.fromkeys(run.backend for _, run in verdict.runs))
    rows = [["", *backends, "simultaneous", "seconds"]]
    for (label, relaxed), group in groupby(verdict.runs, lambda run: (run[0], run[1].relaxed)):
        runs = {run.backend: run for _, run in group}
        counts = [run.schedule.simultaneous_periods() for run in runs.values() if run.schedule]
        spread = " to ".join(map(str, sorted({min(counts), max(counts)}))) if counts else "-"
        cells = [_cell(runs.get(backend)) for backend in backends]
        seconds = min(run.solve_seconds for run in runs.values())
        rows.append([f"{label} {'LP' if relaxed else 'MIP'}", *cells, spread, f"{seconds:.2f}"])
    return rows


def compared(verdict: Verdict) -> str:
    parts = []
    if verdict.runs:
        model = verdict.runs[0][1].instance.model
        assert model.objective
        unit = f" in {model.objective.unit}" if model.objective.unit else ""
        parts.append(f"{model.name}: {model.objective.name}{unit}\n\n{table(run_rows(verdict))}")
    lines = [f"Skipped {name}: {why}." for name, why in verdict.skipped.items()]
    lines += [f"FAILED: {failure}" for failure in verdict.failures]
    return "\n\n".join([*parts, "\n".join([*lines, conclusion(verdict)])])


def conclusion(verdict: Verdict) -> str:
    if verdict.failures:
        return "The runs do not agree."
    if not verdict.decided:
        return "Undecided: a limit or Ctrl-C stopped a run. Nothing was found wrong in the rest."
    if not any(run.schedule for _, run in verdict.runs):
        return f"All {len(verdict.runs)} runs agree that there is no optimum; `solve` says why."
    return f"All {len(verdict.runs)} runs agree, and every schedule satisfies the spec."


def _cell(run: Outcome | None) -> str:
    if run is None:
        return "failed"
    if run.solution.objective is None:
        return run.solution.status
    return money(run.solution.objective) + (" (limit)" if run.solution.status == "feasible" else "")


def _tables(instance: Instance, quantities: Sequence[Quantity], title: str) -> Iterator[str]:
    timed = [each for each in quantities if "t" in each[1]]
    single = list(_series(instance, [each for each in quantities if "t" not in each[1]]))
    if any(values.size > 1 for _, _, values in single):
        yield _spreads(single, title)
    elif single:
        cells = ([name, unit, amount(values.item())] for name, unit, values in single)
        yield table([[title, "unit", "value"], *cells], left=2)
    series, periods = list(_series(instance, timed)), instance.periods
    if not series:
        return
    labels = instance.period_labels or [str(period + 1) for period in range(periods)]
    each_in_full = all(values.ndim == 1 for _, _, values in series)
    if each_in_full and periods <= _PERIODS_ACROSS and not instance.period_labels:
        cells = ([name, unit, *map(amount, values)] for name, unit, values in series)
        yield table([[title, "unit", *(f"t={label}" for label in labels)], *cells], left=2)
    elif each_in_full and periods <= _PERIODS_DOWN and len(series) <= _SERIES_ACROSS:
        columns = ([name, unit, *map(amount, values)] for name, unit, values in series)
        yield table(list(zip([title, "period", *labels], *columns, strict=True)))
    else:
        yield _spreads(series, title) + "\n\n-o FILE and --json hold every value."


def _series(instance: Instance, quantities: Sequence[Quantity]) -> Iterator[tuple[str, str, Array]]:
    """A line for each member, or for each name if that would be too many."""
    axes = [tuple(index for index in indices if index != "t") for _, indices, _, _ in quantities]
    apart = sum(prod(instance.shape(each)) for each in axes) <= _MOST_SERIES
    for (name, _, unit, array), named in zip(quantities, axes, strict=True):
        if apart:
            for place in np.ndindex(instance.shape(named)):
                yield instance.entry(name, named, place), str(unit or ""), np.asarray(array[place])
        elif array.size:
            yield f"{name}[{','.join(named)}]".removesuffix("[]"), str(unit or ""), array


def _spreads(series: Sequence[tuple[str, str, Array]], title: str) -> str:
    rows = [[title, "unit", "least", "mean", "most"]]
    for name, unit, values in series:
        known = values[~np.isnan(values)]
        figures = (known.min(), known.mean(), known.max()) if known.size else (np.nan,) * 3
        rows.append([name, unit, *map(amount, figures)])
    return table(rows, left=2)
