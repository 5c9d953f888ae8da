"""Several time axes as one: which period of each series stands for each period of the study.

Axes that overlap in time are paired by instant, on the periods of the finest, over the stretch
that they share. Any other goes row by row with one of its own length.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from stordsl.data.dataset import Timeline
from stordsl.data.names import quoted
from stordsl.data.tables.stamps import HOUR
from stordsl.data.time.axis import Axis, Rows, Seconds, span
from stordsl.data.time.window import Window
from stordsl.errors import Code, Location, error


@dataclass
class Joined:
    base: Axis  # its periods are the study's
    taken: dict[Axis, Rows]  # for each of them, a period of each axis
    notes: list[str] = field(default_factory=list)
    clock: Axis | None = None  # the base's periods on the wall clock of the first series

    def by_length(self, length: int) -> Rows | None:
        """How a series without dates is cut: like the first axis that is as long."""
        return next((rows for axis, rows in self.taken.items() if len(axis) == length), None)

    def timeline(self) -> Timeline:
        base, rows = self.base, self.taken[self.base]

        def moments(times: Seconds | None) -> NDArray[np.datetime64] | None:
            return None if times is None else times[rows].astype("datetime64[s]")

        return Timeline(
            base.labels if len(rows) == len(base) else [base.labels[r] for r in rows.tolist()],
            None if base.lengths is None else base.lengths[rows] / HOUR,
            base.at(int(rows[0])),
            moments((self.clock or base).starts),
            moments(base.elapsed if base.zone else None),
        )


def join(axes: Sequence[Axis], window: Window, by_rows: bool) -> Joined:
    placed = [axis for axis in axes if axis.is_placed]
    if placed:
        joined = _Instants(placed[:1] if by_rows else placed).joined(window)
    else:
        base = max(
            axes,
            key=lambda axis: (
                axis.starts is not None,
                axis.lengths is not None,
                not axis.is_counted,
            ),
        )
        joined = Joined(base, {base: np.arange(len(base))})
    for axis in axes:
        if axis not in joined.taken:
            _pair_by_row(joined, axis, by_rows)
    for axis, rows in joined.taken.items():
        if holes := [hole for hole in axis.holes if rows[0] <= hole < rows[-1]]:
            raise axis.hole(holes[0])
    return joined


def _pair_by_row(joined: Joined, axis: Axis, is_asked: bool) -> None:
    partner = next((each for each in joined.taken if len(each) == len(axis)), joined.base)
    if axis.lengths is not None and partner.lengths is not None:
        own, other = axis.lengths[0], partner.lengths[0]
        if own != other and min(own, other) < 28 * 24 * HOUR:
            message = f"these periods last {span(own)}, but those of {partner.file} {span(other)}"
            remedy = "give both the same periods, or dates that overlap"
            raise error(Code.SERIES_DO_NOT_JOIN, message, remedy, axis.at(0))
    joined.taken[axis] = (
        joined.taken[partner] if len(axis) == len(partner) else np.arange(len(axis))
    )
    if axis.starts is None or partner.starts is None:
        return
    later = int(axis.starts[0] - partner.starts[0])
    if axis.zone and partner.zone:
        later = int(_elapsed(axis)[0] - _elapsed(partner)[0])
    if later and (axis.is_placed or partner.is_placed):
        apart = f", {span(abs(later))} apart" * (abs(later) < 48 * HOUR)
        why = "as asked" if is_asked else "since they share under half their periods"
        joined.notes.append(
            f"{axis.file} starts at {quoted(axis.labels[0])} and {partner.file} at "
            f"{quoted(partner.labels[0])}{apart}: their rows are paired in order, {why}"
        )


class _Instants:
    """Axes with dates, on one clock."""

    def __init__(self, axes: Sequence[Axis]) -> None:
        self.first = axes[0]
        self.lead = max(axes, key=lambda axis: (bool(axis.zone), not _is_daily(axis)))
        self.starts = {axis: _on_clock_of(self.lead, axis) for axis in axes}
        self.axes = [axis for axis in axes if axis is self.first or self._overlaps(axis)]

    def joined(self, window: Window) -> Joined:
        start = max(self.starts[axis][0] for axis in self.axes)
        end = min(self._end(axis) for axis in self.axes)
        shared = {
            axis: (self._middles(axis) >= start) & (self._middles(axis) < end) for axis in self.axes
        }
        base = max(self.axes, key=lambda axis: (shared[axis].sum(), _is_on_the_grid(axis)))
        rows = np.flatnonzero(shared[base] & window.holds(self._on_first_clock(base)))
        if not len(rows):
            raise self._nothing_left(window, bool(shared[base].any()))
        is_dated_by_first = base is not self.first and not _is_daily(self.first)
        joined = Joined(base, {}, clock=self._on_first_clock(base) if is_dated_by_first else None)
        for axis in self.axes:
            joined.taken[axis] = self._periods(axis, self._middles(base)[rows])
        for axis in self.axes:
            self._check(joined, axis)
        asked = {axis: window.holds(self._on_first_clock(axis)).sum() for axis in self.axes}
        if any(count > np.ptp(joined.taken[axis]) + 1 for axis, count in asked.items()):
            extents = "; ".join(map(self._extent, self.axes[:4]))
            joined.notes.append(
                f"the series are paired by time, and cut to the {len(rows):,} periods that they "
                f"share: {extents}"
            )
        return joined

    def _on_first_clock(self, base: Axis) -> Axis:
        if base is self.first:
            return base
        held = self._periods(self.first, self._middles(base))
        within = self.starts[base] - self.starts[self.first][held]
        first = self.first
        assert first.starts is not None
        starts, elapsed = first.starts[held] + within, _elapsed(first)[held] + within
        return Axis(
            base.labels, base.rows, base.at, starts=starts, elapsed=elapsed, zone=first.zone
        )

    def _overlaps(self, axis: Axis) -> bool:
        first = self.first
        start = max(self.starts[axis][0], self.starts[first][0])
        shared = min(self._end(axis), self._end(first)) - start
        if len(axis) == len(first):
            whole = min(self._end(each) - self.starts[each][0] for each in (axis, first))
            return bool(shared * 2 >= whole)
        if shared <= 0:
            message = f"{_extent(axis)}, but {_extent(first)}: they share no period"
            remedy = "give series of the same time, or of the same length to pair them by row"
            remedy += "".join(f"; {x}" for x in (*axis.notes, *first.notes) if "dates=" in x)
            raise error(Code.SERIES_DO_NOT_JOIN, message, remedy, axis.at(0))
        return True

    def _check(self, joined: Joined, axis: Axis) -> None:
        base, periods, rows = joined.base, joined.taken[axis], joined.taken[joined.base]
        if axis.holes and periods[-1] in axis.holes and axis is not base:
            end = self.starts[axis][periods[-1]] + _lengths(axis)[periods[-1]]
            if self._middles(base)[rows[-1]] >= end:
                raise axis.hole(int(periods[-1]))
        is_whole = not any(rows[0] <= hole < rows[-1] for hole in base.holes)
        if is_whole and len(finer := np.flatnonzero(np.diff(periods) > 1)):
            label = quoted(axis.labels[periods[finer[0]]])
            message = f"at {label} these periods are shorter than those of {base.file}"
            remedy = "resample one of them, or cut the series with --from and --to"
            raise error(Code.SERIES_DO_NOT_JOIN, message, remedy, axis.at(int(periods[finer[0]])))
        if axis is not self.lead:
            joined.notes += self._zone_notes(joined, axis)
        is_alike = axis is not base and not self._is_coarser(axis, base)
        apart = np.abs(self.starts[axis][periods] - self.starts[base][rows]).max()
        if is_alike and len(set(periods.tolist())) == len(rows) and apart:
            joined.notes.append(
                f"the periods of {axis.file} start {span(apart)} off those of {base.file}; "
                "each is paired with the one that it overlaps most"
            )

    def _zone_notes(self, joined: Joined, axis: Axis) -> list[str]:
        lead = self.lead
        if axis.zone or lead not in joined.taken:
            return []
        notes = []
        if lead.zone:
            notes.append(
                f"only {lead.file} tells its time zone ({lead.zone}), and {axis.file} is taken to "
                f"be on the same clock{axis.reference.advice('it is not', zone='ZONE')}"
                + lead.other_clock
            )
        shown = [(_walls(each) - self.starts[each])[joined.taken[each]] for each in (axis, lead)]
        differs = np.flatnonzero(shown[0] != shown[1])
        # Numbered periods do not tell in which hour of the night the clocks change.
        is_brief = len(differs) * _lengths(joined.base)[0] <= HOUR and shown[0][-1] == shown[1][-1]
        if len(differs) and not is_brief and not _is_daily(axis):
            own, other = (each.labels[joined.taken[each][differs[0]]] for each in (axis, lead))
            notes.append(
                f"{quoted(own)} of {axis.file} is paired with {quoted(other)} of {lead.file}, "
                "as only one of them shows the clock change"
            )
        return notes

    def _extent(self, axis: Axis) -> str:
        later = int(self.starts[axis][0] - self.starts[self.first][0])
        apart = f", starting {span(abs(later))} {'later' if later > 0 else 'earlier'}"
        return _extent(axis) + apart * (0 < abs(later) < 48 * HOUR)

    def _nothing_left(self, window: Window, share_any: bool) -> Exception:
        extents = "; ".join(_extent(axis) for axis in self.axes[:4])
        if share_any:
            message = "no period lies in this stretch of time"
            return error(Code.NO_DATA, message, extents, window.at)
        at = Location(self.axes[-1].file)
        return error(Code.SERIES_DO_NOT_JOIN, "the series share no period", extents, at)

    def _periods(self, axis: Axis, moments: Seconds) -> Rows:
        return np.maximum(np.searchsorted(self.starts[axis], moments, "right") - 1, 0)

    def _middles(self, axis: Axis) -> Seconds:
        # A block of hours that is even on the clock is shorter where the clocks go forward.
        room = np.diff(self.starts[axis], append=self._end(axis))
        return np.asarray(self.starts[axis] + np.minimum(_lengths(axis), room) // 2)

    def _end(self, axis: Axis) -> int:
        return int(self.starts[axis][-1] + _lengths(axis)[-1])

    def _is_coarser(self, axis: Axis, base: Axis) -> bool:
        return bool(_lengths(axis).max() > _lengths(base).min())


def _on_clock_of(lead: Axis, axis: Axis) -> Seconds:
    """An axis without a zone is taken to show the lead's time, where both begin."""
    if axis.zone or axis is lead:
        return _elapsed(axis)
    if _is_daily(axis):  # its midnights are the lead's, whatever the season
        walls = np.maximum.accumulate(_walls(lead))
        periods = np.minimum(np.searchsorted(walls, _walls(axis)), len(lead) - 1)
        return _walls(axis) - (_walls(lead) - _elapsed(lead))[periods]
    wall = max(_walls(axis)[0], _walls(lead)[0])

    def offset(each: Axis) -> int:
        period = min(int(np.argmax(np.append(_walls(each) >= wall, True))), len(each) - 1)
        return int(_walls(each)[period] - _elapsed(each)[period])

    return _elapsed(axis) + offset(axis) - offset(lead)


def _extent(axis: Axis) -> str:
    zone = f" ({axis.zone})" if axis.zone else ""
    return f"{axis.file} runs from {quoted(axis.labels[0])} to {quoted(axis.labels[-1])}{zone}"


def _is_daily(axis: Axis) -> bool:
    """Whether its periods are days, months or blocks of hours."""
    return bool(_lengths(axis).min() > HOUR)


def _is_on_the_grid(axis: Axis) -> bool:
    return not _walls(axis)[0] % min(_lengths(axis)[0], HOUR)


def _lengths(axis: Axis) -> Seconds:
    return np.full(len(axis), HOUR) if axis.lengths is None else axis.lengths


def _walls(axis: Axis) -> Seconds:
    assert axis.starts is not None
    return axis.starts


def _elapsed(axis: Axis) -> Seconds:
    assert axis.elapsed is not None
    return axis.elapsed
