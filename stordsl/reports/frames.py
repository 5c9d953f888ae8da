"""An answer as a pandas table."""

from __future__ import annotations

from typing import Any

import pandas as pd

from stordsl.binding.instance import Instance
from stordsl.ir.expressions import TIME
from stordsl.reports.moments import moments
from stordsl.reports.quantities import duals_of, stacked, values_of
from stordsl.solving.outcome import Outcome


def schedule_frame(outcome: Outcome) -> Any:
    quantities = [*values_of(outcome), *duals_of(outcome)]
    units = {label: each.unit for each in quantities for label in each.labels()}
    figures = stacked(quantities, outcome.instance.periods)
    frame = pd.DataFrame(figures, index=_periods(outcome.instance), columns=list(units))
    frame.attrs["units"] = units
    return frame


def _periods(instance: Instance) -> Any:
    if instance.period_labels is None:
        return pd.RangeIndex(1, instance.periods + 1, name=TIME)
    stamps = moments(instance.period_labels)
    if stamps is None:
        return pd.Index(list(instance.period_labels), name=TIME)
    if stamps.offsets is None:
        return pd.to_datetime(stamps.wall, unit="s").rename(TIME)
    return pd.to_datetime(stamps.wall - stamps.offsets, unit="s", utc=True).rename(TIME)
