"""`dt` against the timestamps: they give it, unless the spec or the user does."""

from __future__ import annotations

import numpy as np

from stordsl.binding.instance import Instance
from stordsl.data.dataset import Dataset, Given, Timeline
from stordsl.errors import Code, error
from stordsl.ir.model import DT, Model, Param
from stordsl.language.printer import number

_ALIKE = 1e-3


def dt_from_timestamps(model: Model, dataset: Dataset) -> Given | None:
    """None where the user gave `dt`, the spec has a value for it, or 1 hour is right."""
    dt, timeline = model.symbols[DT], dataset.timeline
    assert isinstance(dt, Param)
    if (dt.at and dt.default) or any(each.name == DT for each in dataset.given):
        return None
    if timeline is None or (hours := timeline.hours) is None or len(hours) < len(timeline.labels):
        return None
    if dt.default and np.allclose(hours, 1, rtol=_ALIKE):
        return None
    return Given(DT, float(hours[0]) if np.ptp(hours) == 0 else hours, timeline.at)


def check_dt(timeline: Timeline, instance: Instance) -> list[str]:
    """Refuses the spec's `dt` if the timestamps contradict it. The user's own gets a note."""
    if (hours := timeline.hours) is None:
        return []
    hours = hours[: instance.periods]
    dt = np.broadcast_to(instance.params[DT], instance.periods)[: len(hours)]
    differs = ~np.isclose(hours, dt, rtol=_ALIKE)
    if not differs.any():
        return []
    first = int(np.argmax(differs))
    message = (
        f"the timestamps are {hours[first]:g} h apart at '{timeline.labels[first]}',"
        f" but 'dt' is {dt[first]:g}"
    )
    if DT in instance.given:
        return [f"{message}, as it was given; leave 'dt' out to take it from the timestamps"]
    remedy = "take the value of 'dt' out of the spec, so that the timestamps give it"
    if np.ptp(hours) == 0:
        remedy += f", or add --set dt={number(hours[first])}"
    raise error(Code.DT_CONTRADICTED, message, remedy, timeline.at)
