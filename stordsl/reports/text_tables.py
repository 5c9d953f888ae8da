"""A schedule's values as text: in full where they fit a screen, and else summed up."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import prod

import numpy as np

from stordsl.binding.instance import Array, Instance
from stordsl.reports.groups import Groups
from stordsl.reports.layout import amount, table
from stordsl.reports.quantities import Quantity

_MOST_SERIES = 40  # beyond this, one line sums up all members of a variable
_PERIODS_ACROSS, _PERIODS_DOWN, _SERIES_ACROSS = 8, 48, 8
WHERE_ELSE = "-o FILE and --json hold every value."

_Series = tuple[str, str, Array]  # name, unit, and a row of values for each entry that it sums up


def value_tables(instance: Instance, quantities: Sequence[Quantity], title: str) -> list[str]:
    """Those without `t`, those over groups of periods, and those over the periods."""
    groups, tables = Groups(instance), []
    single = list(_series(groups.timeless(quantities)))
    if any(values.size > 1 for _, _, values in single):
        tables.append(_spreads(single, title))
    elif single:
        cells = ([name, unit, amount(values.item())] for name, unit, values in single)
        tables.append(table([[title, "unit", "value"], *cells], left=2))
    is_whole = True
    for grouping, found in groups.by_group(quantities).items():
        series = list(_series(found))
        down = _down(series, title, grouping.name, grouping.members)
        tables.append(down or _spreads(series, f"{title} (by {grouping.name})".strip()))
        is_whole &= bool(down)
    if series := list(_series([each for each in quantities if each.timed])):
        labels = instance.period_labels or [str(period + 1) for period in range(instance.periods)]
        across = "" if instance.period_labels else _across(series, title, labels)
        in_full = across or _down(series, title, "period", labels)
        tables.append(in_full or _spreads(series, title))
        is_whole &= bool(in_full)
    return tables if is_whole else [*tables, WHERE_ELSE]


def _across(series: Sequence[_Series], title: str, labels: Sequence[str]) -> str:
    if len(labels) > _PERIODS_ACROSS or any(values.ndim > 1 for _, _, values in series):
        return ""
    cells = ([name, unit, *map(amount, values)] for name, unit, values in series)
    return table([[title, "unit", *(f"t={label}" for label in labels)], *cells], left=2)


def _down(series: Sequence[_Series], title: str, axis: str, labels: Sequence[str]) -> str:
    too_many = len(labels) > _PERIODS_DOWN or len(series) > _SERIES_ACROSS
    if too_many or any(values.ndim > 1 for _, _, values in series):
        return ""
    columns = ([name, unit, *map(amount, values)] for name, unit, values in series)
    return table(list(zip([title, axis, *labels], *columns, strict=True)))


def _spreads(series: Sequence[_Series], title: str) -> str:
    rows = [[title, "unit", "least", "mean", "most"]]
    for name, unit, values in series:
        known = values[~np.isnan(values)]
        figures = (known.min(), known.mean(), known.max()) if known.size else (np.nan,) * 3
        rows.append([name, unit, *map(amount, figures)])
    return table(rows, left=2)


def _series(quantities: Sequence[Quantity]) -> Iterator[_Series]:
    """A line for each member, or for each name if that would be too many."""
    apart = sum(prod(map(len, each.axes.values())) for each in quantities) <= _MOST_SERIES
    for each in quantities:
        if apart or not each.axes:
            for entry, values in zip(each.entries(), each.array, strict=True):
                members = ", ".join(f'"{member}"' for member in entry)
                yield f"{each.name}[{members}]".removesuffix("[]"), each.unit, values
        elif each.array.size:
            yield f"{each.name}[{','.join(each.axes)}]", each.unit, each.array
