"""An answer as HTML for a notebook: small, with no script, and in the colours of its page."""

from __future__ import annotations

from typing import Any

from stordsl.reports import charts, text
from stordsl.reports.groups import Groups
from stordsl.reports.inputs import input_lines
from stordsl.reports.quantities import values_of
from stordsl.reports.text_tables import value_tables
from stordsl.solving.outcome import Outcome, Verdict
from stordsl.targets.templating import environment


def solved(outcome: Outcome) -> str:
    instance = outcome.instance
    details = value_tables(instance, Groups(instance).timeless(values_of(outcome)), "")
    if outcome.explanation:
        details.append(text.explained(outcome.explanation, instance))
    return _render(
        title=text.title_of(outcome),
        lines=[*text.summary_lines(outcome), *input_lines(instance.inputs)],
        details=details,
        notes=[f"Note: {note}" for note in outcome.notes],
        plots=outcome.schedule and charts.Charts(outcome),
    )


def compared(verdict: Verdict) -> str:
    return _render(
        title=text.conclusion(verdict),
        heading=text.compared_what(verdict),
        runs=text.run_rows(verdict) if verdict.runs else [],
        notes=[*text.findings(verdict), *(f"Note: {note}" for note in verdict.notes)],
    )


def _render(**context: Any) -> str:
    template = environment().overlay(autoescape=True).get_template("_report/notebook.html.j2")
    frame = charts.LEFT, charts.RIGHT, charts.TOP, charts.BOTTOM
    return template.render(
        dict.fromkeys(("lines", "details", "runs", "plots"), ()) | context, frame=frame
    )
