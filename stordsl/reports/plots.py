"""What the page's script is told: each run's values, and which of them to plot and mark."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from stordsl.binding.instance import Instance
from stordsl.ir.model import DT, Model
from stordsl.reports.groups import Groups
from stordsl.reports.quantities import Quantity, duals_of, numbers, values_of, varying_params
from stordsl.reports.text import money
from stordsl.solving.check.reference_evaluator import Reader
from stordsl.solving.check.schedule import Schedule
from stordsl.solving.outcome import Outcome

_PLOTTED_ANYWAY = 4  # variables, in a case that has neither states nor exclusive flows


@dataclass(frozen=True)
class Curves:
    """A quantity, and how it is plotted."""

    quantity: Quantity
    kind: str  # value, dual or input; "by group" repeats a value or dual, with its groups' names
    role: str | None = None  # the plot that shows it from the start
    downward: bool = False


def curves_of(outcome: Outcome) -> list[Curves]:
    """What is over groups of periods is spread over the periods."""
    model, groups = outcome.instance.model, Groups(outcome.instance)
    values = values_of(outcome)
    roles = _roles(model) | {each.name: "group" for each in values if groups.of(each)}
    firsts = {each.names[0] for each in model.exclusives if len(each.names) == 2}
    found = []
    for each in groups.by_period(values):
        role, least = roles.get(each.name), -1e-6 * np.abs(each.array).max(initial=0)
        downward = role == "flow" and each.name in firsts and not (each.array < least).any()
        found.append(Curves(each, "value", role, downward))
    found += [Curves(each, "dual") for each in groups.by_period(duals_of(outcome))]
    return found + [Curves(each, "input", "input") for each in varying_params(outcome.instance)]


def timeline(instance: Instance) -> dict[str, Any]:
    """The axis is the hours since the start, so an hour that the clock repeats keeps its place."""
    starts = instance.period_starts
    hours = np.broadcast_to(instance.params[DT], instance.periods)
    return {
        "periods": instance.periods,
        "hours": hours.tolist() if np.ptp(hours) else float(hours[0]),
        "labels": None if instance.period_labels is None else list(instance.period_labels),
        "clock": None if starts is None else starts.astype("M8[s]").astype(np.int64).tolist(),
    }


def run_data(label: str, outcome: Outcome) -> dict[str, Any]:
    model, worth = outcome.instance.model, outcome.solution.objective
    assert outcome.schedule and model.objective and worth is not None
    groups, results = Groups(outcome.instance), [*values_of(outcome), *duals_of(outcome)]
    quantities = [
        *(_quantity(each) for each in curves_of(outcome)),
        *(_quantity(Curves(each, "by group")) for each in results if groups.of(each)),
    ]
    return {
        "title": f"{label} {'LP' if outcome.relaxed else 'MIP'}",
        "objective": f"{model.objective.name} {money(worth, model.objective.unit)}",
        "relaxed": outcome.relaxed,
        "quantities": quantities,
        "groups": [(each.name, each.labels()) for each in groups.used_by(results)],
        "starts": starts_of(outcome.schedule),
        "indices": [(each.name, each.description or each.name) for each in model.indices],
        "simultaneous": _simultaneous(outcome.schedule),
    }


def _roles(model: Model) -> dict[str, str]:
    timed = [each for each in model.variables if each.timed and not each.part_of]
    flows = {name for each in model.exclusives for name in each.names}
    roles = {each.name: "flow" for each in timed if each.name in flows}
    roles |= {each.name: "state" for each in timed if each.cyclic or each.initial is not None}
    return roles or {each.name: "value" for each in timed[:_PLOTTED_ANYWAY]}


def _quantity(curves: Curves) -> dict[str, Any]:
    quantity = curves.quantity
    return {
        "name": quantity.name,
        "unit": quantity.unit,
        "description": quantity.description,
        "kind": curves.kind,
        "role": curves.role,
        "downward": curves.downward,
        "timed": quantity.timed,
        "axes": list(quantity.axes.items()),
        "labels": quantity.labels(),
        "rows": numbers(quantity.array),
    }


def starts_of(schedule: Schedule) -> list[tuple[str, list[float]]]:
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
