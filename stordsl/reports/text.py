"""Answers as text for a terminal."""

from __future__ import annotations

from itertools import groupby

from stordsl.binding.instance import Instance
from stordsl.ir.units import Unit
from stordsl.reports.inputs import input_lines
from stordsl.reports.layout import table
from stordsl.reports.quantities import costs_of, duals_of, values_of
from stordsl.reports.text_tables import WHERE_ELSE, value_tables
from stordsl.solving.diagnosis.explain import Explanation
from stordsl.solving.drivers.highs_run import relative_gap
from stordsl.solving.outcome import Outcome, Verdict

_MOST_CULPRITS = 40


def summary_lines(outcome: Outcome) -> list[tuple[str, str]]:
    """What to say first of a solve, as names and values."""
    solution, matrix, objective = outcome.solution, outcome.size, outcome.instance.model.objective
    assert objective
    lines: list[tuple[str, str]] = [("status", solution.status)]
    if solution.objective is not None:
        lines.append((objective.name, money(solution.objective, objective.unit)))
    for cost, total in costs_of(outcome):
        counted = "included" if cost.name in objective.added_costs else "before any weights"
        lines.append((f"cost {cost.name}", f"{money(total, cost.unit)} ({counted})"))
    gap = relative_gap(solution.objective, solution.bound)
    if solution.bound is not None and (gap is None or gap > 1e-9):
        remark = "" if gap is None else f" (gap {100 * gap:{'.2g' if gap < 0.1 else '.0f'}}%)"
        lines.append(("bound", money(solution.bound, objective.unit) + remark))
    if rolled := outcome.rolled:
        steps = f"{rolled.steps:,} step{'s' * (rolled.steps != 1)}"
        how = f"{steps}, each planning {_length(rolled.ahead)} and keeping {_length(rolled.keep)}"
        if rolled.periods_kept < rolled.periods:
            how += f"; stopped after {rolled.periods_kept:,} of {rolled.periods:,} periods"
        lines.append(("rolled", how))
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
    return f"{f'{value:.4g}' if 0 < size < 0.01 else digits} {unit or ''}".rstrip()


def solved(outcome: Outcome) -> str:
    instance = outcome.instance
    lines = [*summary_lines(outcome), *input_lines(instance.inputs)]
    parts = [f"{title_of(outcome)}\n{table(lines, left=2)}"]
    if outcome.explanation:
        parts.append(explained(outcome.explanation, instance))
    inner = {let.name for let in instance.model.lets if let.timed and let.owner}
    parts += value_tables(instance, [x for x in values_of(outcome) if x.name not in inner], "")
    parts += value_tables(instance, duals_of(outcome, "{}"), "dual of")
    return "\n\n".join(sorted(dict.fromkeys(parts), key=lambda part: part == WHERE_ELSE))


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
    parts = [f"{compared_what(verdict)}\n\n{table(run_rows(verdict))}"] if verdict.runs else []
    return "\n\n".join([*parts, "\n".join([*findings(verdict), conclusion(verdict)])])


def compared_what(verdict: Verdict) -> str:
    if not verdict.runs:
        return ""
    model = verdict.runs[0][1].instance.model
    assert model.objective
    unit = f" in {model.objective.unit}" if model.objective.unit else ""
    return f"{model.name}: {model.objective.name}{unit}"


def findings(verdict: Verdict) -> list[str]:
    lines = [f"Skipped {name}: {why}." for name, why in verdict.skipped.items()]
    return lines + [f"FAILED: {failure}" for failure in verdict.failures]


def conclusion(verdict: Verdict) -> str:
    if verdict.failures:
        return "The runs do not agree."
    if not verdict.decided:
        return "Undecided: a limit or Ctrl-C stopped a run. Nothing was found wrong in the rest."
    if not any(run.schedule for _, run in verdict.runs):
        return f"All {len(verdict.runs)} runs agree that there is no optimum; `solve` says why."
    if not verdict.runnable:
        fault = "a MIP's schedule breaks an `exclusive` and cannot be run; use `solve --repair`"
        return f"All {len(verdict.runs)} runs agree, but {fault}."
    return f"All {len(verdict.runs)} runs agree, and every schedule satisfies the spec."


def _length(length: str) -> str:
    return f"{length} period{'s' * (length != '1')}" if length.isdigit() else length


def _cell(run: Outcome | None) -> str:
    if run is None:
        return "failed"
    if run.solution.objective is None:
        return run.solution.status
    return money(run.solution.objective) + (" (limit)" if run.solution.status == "feasible" else "")
