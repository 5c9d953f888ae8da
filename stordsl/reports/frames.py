"""An answer as a pandas table."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import pandas as pd

from stordsl.binding.instance import Instance
from stordsl.data.tables.stamps import read_stamps
from stordsl.errors import Code, Location, StorError, error, listed
from stordsl.ir.expressions import TIME
from stordsl.reports.groups import Groups
from stordsl.reports.quantities import Quantity, duals_of, stacked, values_of
from stordsl.solving.outcome import Outcome


def schedule_frame(outcome: Outcome, by: str = TIME) -> Any:
    """`by` names a map over time, or its index, for a row for each group."""
    quantities, groups = [*values_of(outcome), *duals_of(outcome)], Groups(outcome.instance)
    if by == TIME:
        frame = _frame(groups.by_period(quantities), _periods(outcome.instance))
        for place, grouping in enumerate(groups.used_by(quantities)):
            frame.insert(place, grouping.name, grouping.labels())
        return frame
    for grouping in groups.groupings.values():
        if by in (grouping.name, grouping.index):
            rows = pd.Index(grouping.members, name=grouping.name)
            return _frame(groups.by_group(quantities).get(grouping, []), rows)
    known = listed([TIME, *(each.name for each in groups.groupings.values())])
    raise error(Code.BAD_OPTION, f"{by!r} names no groups of periods", f"choose one of {known}")


def _frame(quantities: Sequence[Quantity], rows: Any) -> Any:
    units = {label: each.unit for each in quantities for label in each.labels()}
    frame = pd.DataFrame(stacked(quantities, len(rows)), index=rows, columns=list(units))
    frame.attrs["units"] = units
    return frame


def _periods(instance: Instance) -> Any:
    if instance.period_labels is None:
        return pd.RangeIndex(1, instance.periods + 1, name=TIME)
    if instance.period_starts is None:
        return pd.Index(list(instance.period_labels), name=TIME)
    instants = instance.period_instants if _has_offset(instance.period_labels[0]) else None
    starts = instance.period_starts if instants is None else instants
    seconds = starts.astype("M8[s]").astype("int64")
    return pd.to_datetime(seconds, unit="s", utc=instants is not None).rename(TIME)


def _has_offset(label: str) -> bool:
    """A zone that only a header names leaves the index on the file's own clock."""
    try:
        return any(
            each.offsets is not None for each in read_stamps([label], lambda _: Location(""))
        )
    except StorError:
        return False
