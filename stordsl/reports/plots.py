"""What the page's script is told: each run's values, and which of them to plot and mark."""

from __future__ import annotations

from typing import Any

import numpy as np

from stordsl.binding.instance import Instance
from stordsl.ir.model import DT, Model
from stordsl.reports.moments import moments
from stordsl.reports.quantities import Quantity, duals_of, inputs_of, numbers, values_of
from stordsl.reports.text import money
from stordsl.solving.check.reference_evaluator import Reader
from stordsl.solving.check.schedule import Schedule
from stordsl.solving.outcome import Outcome

_PLOTTED_ANYWAY = 4  # variables, in a case that has neither states nor exclusive flows


def timeline(instance: Instance) -> dict[str, Any]:
    """The axis is the hours since the start, so an hour that the clock repeats keeps its place."""
    stamps = moments(instance.period_labels)
    hours = np.broadcast_to(instance.params[DT], instance.periods)
    return {
        "periods": instance.periods,
        "hours": hours.tolist() if np.ptp(hours) else float(hours[0]),
        "labels": None if instance.period_labels is None else list(instance.period_labels),
        "clock": stamps and stamps.wall.tolist(),
    }


def run_data(label: str, outcome: Outcome) -> dict[str, Any]:
    model, worth = outcome.instance.model, outcome.solution.objective
    assert outcome.schedule and model.objective and worth is not None
    roles = _roles(model)
    downward = {each.names[0] for each in model.exclusives if len(each.names) == 2}
    quantities = [
        *(_quantity(x, "value", roles.get(x.name), x.name in downward) for x in values_of(outcome)),
        *(_quantity(x, "dual", None) for x in duals_of(outcome)),
        *(_quantity(x, "input", "input") for x in inputs_of(outcome.instance)),
    ]
    return {
        "title": f"{label} {'LP' if outcome.relaxed else 'MIP'}",
        "objective": f"{model.objective.name} {money(worth, model.objective.unit)}",
        "relaxed": outcome.relaxed,
        "quantities": quantities,
        "starts": _starts(outcome.schedule),
        "indices": [(each.name, each.description or each.name) for each in model.indices],
        "simultaneous": _simultaneous(outcome.schedule),
    }


def _roles(model: Model) -> dict[str, str]:
    timed = [each for each in model.variables if each.timed]
    flows = {name for each in model.exclusives for name in each.names}
    roles = {each.name: "flow" for each in timed if each.name in flows}
    roles |= {each.name: "state" for each in timed if each.cyclic or each.initial is not None}
    return roles or {each.name: "value" for each in timed[:_PLOTTED_ANYWAY]}


def _quantity(
    quantity: Quantity, kind: str, role: str | None, downward: bool = False
) -> dict[str, Any]:
    return {
        "name": quantity.name,
        "unit": quantity.unit,
        "description": quantity.description,
        "kind": kind,
        "role": role,
        "downward": downward and role == "flow" and not (quantity.array < -1e-6).any(),
        "timed": quantity.timed,
        "axes": list(quantity.axes.items()),
        "labels": quantity.labels(),
        "rows": numbers(quantity.array),
    }


def _starts(schedule: Schedule) -> list[tuple[str, list[float]]]:
    """Each state's entries before the first period."""
    reader = Reader(schedule.instance, schedule.variables)
    starts = []
    for each in schedule.instance.model.variables:
        if each.initial is not None:
            starts.append((each.name, reader.table(each.initial, each.indices[:-1])))
        elif each.cyclic:
            starts.append((each.name, schedule.variables[each.name][..., -1]))
    return [(name, numbers(np.ravel(start))) for name, start in starts]


def _simultaneous(schedule: Schedule) -> list[dict[str, Any]]:
    """The periods, from 0, in which each entry of an `exclusive` has two flows at once."""
    found = []
    for exclusive in schedule.instance.model.exclusives:
        if schedule.instance.model.symbols[exclusive.names[0]].timed:
            masks = schedule.simultaneous(exclusive).reshape(-1, schedule.instance.periods)
            rows = [np.flatnonzero(mask).tolist() for mask in masks]
            found.append({"name": exclusive.names[0], "rows": rows})
    return found
