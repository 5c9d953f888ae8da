"""A schedule's plots as plain shapes, for a notebook, where no script may run."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle

import numpy as np

from stordsl.binding.instance import Array, Instance
from stordsl.ir.model import DT
from stordsl.reports.groups import Groups
from stordsl.reports.plots import Curves, curves_of, starts_of
from stordsl.reports.quantities import values_of
from stordsl.reports.scales import Scale
from stordsl.solving.check.schedule import Schedule
from stordsl.solving.outcome import Outcome

LEFT, RIGHT, TOP, BOTTOM = 56, 744, 6, 112  # of each plot, in pixels

_ROLES = {
    "state": "State",
    "flow": "Flows",
    "group": "",
    "input": "Input",
    "value": "Values",
}
# These can be read on a light page and on a dark one.
_COLOURS = ("#2f86d2", "#1fa877", "#e08a1e", "#9470d6", "#d262ab", "#17a2b8", "#a9784a", "#7fa02e")
_MOST_APART, _MOST_STEPS, _MOST_TICKS = 4, 400, 8
_CLOCK_STEPS = [
    *((count, "m", "%H:%M") for count in (15, 30, 60, 120, 180, 360, 720)),
    *((count, "D", "%d %b") for count in (1, 2, 7, 14)),
    *((count, "M", "%b %Y") for count in (1, 2, 3, 6, 12, 24, 60, 240)),
]


@dataclass(frozen=True)
class Line:
    name: str
    colour: str
    path: str
    area: str


@dataclass(frozen=True)
class Chart:
    title: str
    unit: str
    y: Scale
    lines: Sequence[Line]


class Charts:
    def __init__(self, outcome: Outcome) -> None:
        assert outcome.schedule
        instance = outcome.instance
        hours = np.append(0, np.cumsum(np.broadcast_to(instance.params[DT], instance.periods)))
        self._edges = (LEFT + hours / hours[-1] * (RIGHT - LEFT)).round(1)
        self._starts, self._colours = dict(starts_of(outcome.schedule)), cycle(_COLOURS)
        groupings = Groups(instance).used_by(values_of(outcome))
        self._by = f"By {' or '.join(each.name for each in groupings)}"
        alike: dict[tuple[str, str], list[Curves]] = {}
        for each in curves_of(outcome):
            if each.role and each.quantity.array.size:
                alike.setdefault((each.role, each.quantity.unit), []).append(each)
        order = sorted(alike, key=lambda key: list(_ROLES).index(key[0]))
        self.charts = [self._chart(role, unit, alike[role, unit]) for role, unit in order]
        self.ticks = self._ticks(instance)
        self.simultaneous = self._bands(outcome.schedule)

    def _chart(self, role: str, unit: str, curves: Sequence[Curves]) -> Chart:
        series = [each for curve in curves for each in self._series(curve)]
        known = np.concatenate([[0.0], *(values for _, values in series)])
        y = Scale(float(np.nanmin(known)), float(np.nanmax(known)), BOTTOM, TOP)
        title = self._by if role == "group" else _ROLES[role]
        return Chart(title, unit, y, [self._line(*each, y, role) for each in series])

    def _series(self, curves: Curves) -> Iterator[tuple[str, Array]]:
        """A state has its value before the first period in front."""
        quantity, rows = curves.quantity, curves.quantity.array
        if curves.role == "state":
            rows = np.column_stack([np.array(self._starts[quantity.name], float), rows])
        names = quantity.labels()
        if len(rows) > _MOST_APART:  # states and flows add up; prices and shares would not
            how = "sum" if curves.role in ("state", "flow") else "mean"
            names, rows = [f"{quantity.name}, {how} of {len(rows)}"], getattr(rows, how)(0)[None]
        for name, row in zip(names, rows, strict=True):
            yield (f"{name} ↓", -row) if curves.downward else (name, row)

    def _line(self, name: str, values: Array, y: Scale, role: str) -> Line:
        """Where periods crowd, it is their mean inside a band of their range."""
        size = -(-len(values) // _MOST_STEPS)
        if role == "state" and size == 1:
            line = list(zip(self._edges, map(y, values), strict=True))
        else:
            values = values[1:] if role == "state" else values
            line = self._steps(values, size, np.add, y)
        band = [(RIGHT, y(0)), (LEFT, y(0)), *line] if role in ("state", "flow") else []
        if size > 1:
            least, most = (self._steps(values, size, each, y) for each in (np.fmin, np.fmax))
            band = [*most, *reversed(least)]
        path, area = (" ".join(f"{a:g},{b:g}" for a, b in points) for points in (line, band))
        return Line(name, next(self._colours), path, area)

    def _steps(
        self, values: Array, size: int, how: np.ufunc, y: Scale
    ) -> list[tuple[float, float]]:
        cuts = np.append(np.arange(0, len(values), size), len(values))
        heights = how.reduceat(values, cuts[:-1]) / (np.diff(cuts) if how is np.add else 1)
        steps = zip(cuts, cuts[1:], heights, strict=False)
        return [(self._edges[at], y(h)) for *ends, h in steps if np.isfinite(h) for at in ends]

    def _ticks(self, instance: Instance) -> list[tuple[float, str]]:
        starts = instance.period_starts
        if starts is None:
            middles = (self._edges[1:] + self._edges[:-1]) / 2
            step = next(x for x in _period_steps() if instance.periods <= x * _MOST_TICKS * 1.5)
            return [(middles[t], str(t + 1)) for t in range(0, instance.periods, step)]
        clock = np.append(starts[0] - np.timedelta64(1, "s"), starts)
        for count, unit, spelling in _CLOCK_STEPS:
            firsts = np.flatnonzero(np.diff(clock.astype(f"M8[{unit}]").astype(int) // count))
            if len(firsts) <= _MOST_TICKS:
                moments = ((t, starts[t].astype("M8[s]").item()) for t in firsts)
                return [
                    (self._edges[t], f"{at:{spelling}}".replace("00:00", f"{at:%d %b}"))
                    for t, at in moments
                ]
        return []

    def _bands(self, schedule: Schedule) -> list[tuple[float, float]]:
        """Where two exclusive flows run at once: each band's left edge and its width."""
        model, marked = schedule.instance.model, np.zeros(schedule.instance.periods, bool)
        for exclusive in model.exclusives:
            if model.symbols[exclusive.names[0]].timed:
                marked |= schedule.simultaneous(exclusive).reshape(-1, len(marked)).any(axis=0)
        ends = self._edges[np.flatnonzero(np.diff(marked, prepend=False, append=False))].round()
        return list(dict.fromkeys((a, max(b - a, 1.0)) for a, b in ends.reshape(-1, 2)))


def _period_steps() -> Iterator[int]:
    yield from (1, 2, 3, 6, 12, 24, 48, 96, 168, 336, 672)
    yield from (each * 10**power for power in range(3, 12) for each in (1, 2, 5))
