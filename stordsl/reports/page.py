"""An answer as one HTML file that needs no network."""

from __future__ import annotations

import json
from typing import Any

from markupsafe import Markup
from plotly.offline import get_plotlyjs

from stordsl.reports import plots, text
from stordsl.reports.inputs import input_lines
from stordsl.solving.outcome import Outcome, Verdict
from stordsl.targets.templating import environment

# With these escaped, no text can end the element that holds the data.
_SAFE_IN_SCRIPT = str.maketrans({"<": r"\u003c", ">": r"\u003e", "&": r"\u0026"})


def page_of(answer: Outcome | Verdict) -> str:
    if isinstance(answer, Outcome):
        storage = answer.instance.model.storage_label or answer.instance.model.name
        return _render("solve", [(storage, answer)], **_solved(answer))
    first: dict[tuple[str, bool], Outcome] = {}
    for label, run in answer.runs:
        if run.schedule:
            first.setdefault((label, run.relaxed), run)
    return _render("compare", [(key[0], run) for key, run in first.items()], **_compared(answer))


def _solved(outcome: Outcome) -> dict[str, Any]:
    schedule = outcome.schedule
    return {
        "title": text.title_of(outcome),
        "lines": text.summary_lines(outcome),
        "notes": outcome.notes,
        "cut_short": outcome.solution.cut_short,
        "simultaneous": bool(schedule and schedule.simultaneous_periods()),
    }


def _compared(verdict: Verdict) -> dict[str, Any]:
    model = verdict.runs[0][1].instance.model
    labels = dict.fromkeys(label for label, _ in verdict.runs)
    return {
        "title": f"{model.name}: {' beside '.join(labels)}",
        "objective": model.objective,
        "table": text.run_rows(verdict),
        "verdict": verdict,
        "conclusion": text.conclusion(verdict),
        "notes": verdict.notes,
    }


def _render(name: str, runs: list[tuple[str, Outcome]], **context: Any) -> str:
    instance = runs[0][1].instance
    data = {
        "case": instance.model.name,
        "timeline": plots.timeline(instance),
        "runs": [plots.run_data(label, run) for label, run in runs],
    }
    packed = json.dumps(data, allow_nan=False, separators=(",", ":"), ensure_ascii=False)
    template = environment().overlay(autoescape=True).get_template(f"_report/{name}.html.j2")
    return template.render(
        context,
        description=instance.model.description,
        inputs=input_lines(instance.inputs),
        data=Markup(packed.translate(_SAFE_IN_SCRIPT)),
        plotly=Markup(get_plotlyjs()),
    )
