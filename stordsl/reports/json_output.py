"""Answers as plain dicts and lists: what `--json` prints. Its keys are promised to users."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from stordsl.errors import Location, StorError
from stordsl.reports.inputs import inputs_of
from stordsl.reports.quantities import costs_of, prices, results
from stordsl.solving.check.schedule import nested
from stordsl.solving.diagnosis.explain import Culprit
from stordsl.solving.outcome import Outcome, Verdict


def summary_of(outcome: Outcome) -> dict[str, Any]:
    solution, schedule = outcome.solution, outcome.schedule
    return {
        "status": solution.status,
        "objective": _number(solution.objective),
        "bound": _number(solution.bound),
        "simultaneous_periods": schedule.simultaneous_periods() if schedule else None,
        "rows": outcome.size.rows,
        "columns": outcome.size.columns,
        "nodes": solution.nodes,
        "seconds": {
            "build": round(outcome.build_seconds, 4),
            "solve": round(outcome.solve_seconds, 4),
        },
    }


def solved(outcome: Outcome) -> dict[str, Any]:
    answer = summary_of(outcome) | {"notes": list(outcome.notes)}
    if outcome.rolled:
        answer["rolled"] = asdict(outcome.rolled)
    if costs := totals_of_costs(outcome):
        answer["costs"] = costs
    answer["inputs"] = inputs_of(outcome.instance.inputs)
    if outcome.instance.period_labels is not None:
        answer["periods"] = list(outcome.instance.period_labels)
    answer["values"] = values_of(outcome)
    answer["units"] = units_of(outcome)
    if outcome.duals is not None:
        answer["duals"] = duals_of(outcome)
        answer["dual_units"] = dual_units_of(outcome)
    if outcome.explanation:
        answer["conflict"] = conflict_of(outcome)
    return answer


def values_of(outcome: Outcome) -> dict[str, Any]:
    return {x.name: nested(outcome.instance, x.indices, array) for x, array in results(outcome)}


def units_of(outcome: Outcome) -> dict[str, str | None]:
    return {each.name: str(each.unit) if each.unit else None for each, _ in results(outcome)}


def dual_units_of(outcome: Outcome) -> dict[str, str | None]:
    return {each.name: str(each.unit) if each.unit else None for each in prices(outcome)}


def totals_of_costs(outcome: Outcome) -> dict[str, float]:
    return {cost.name: total + 0.0 for cost, total in costs_of(outcome)}


def duals_of(outcome: Outcome) -> dict[str, Any]:
    return {
        each.name: nested(outcome.instance, each.constraint.indices, each.array)
        for each in prices(outcome)
    }


def conflict_of(outcome: Outcome) -> list[dict[str, Any]]:
    return [_culprit(each) for each in outcome.explanation.culprits] if outcome.explanation else []


def compared(verdict: Verdict) -> dict[str, Any]:
    runs = [
        {"storage": label, "relaxed": run.relaxed, "backend": run.backend} | summary_of(run)
        for label, run in verdict.runs
    ]
    return {
        "agree": verdict.agree,
        "runnable": verdict.runnable,
        "runs": runs,
        "failures": list(verdict.failures),
        "skipped": list(verdict.skipped),
        "notes": list(verdict.notes),
    }


def refused(failure: StorError) -> dict[str, Any]:
    errors = [
        {"code": each.code, "message": each.message, "remedy": each.remedy} | _place(each.at)
        for each in failure.problems
    ]
    return {"errors": errors}


def _culprit(culprit: Culprit) -> dict[str, Any]:
    return {
        "kind": culprit.kind,
        "name": culprit.declared.name,
        "members": list(culprit.members),
        "period": culprit.period,
        "text": culprit.text,
    } | _place(culprit.declared.at)


def _place(at: Location | None) -> dict[str, Any]:
    at = at or Location("")
    return {"file": at.file or None, "line": at.line or None, "column": at.column or None}


def _number(value: float | None) -> float | None:
    return None if value is None else float(value) + 0.0
