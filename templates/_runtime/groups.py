"""The timestamps in the data, and the maps that a calendar gives."""

from datetime import datetime, timedelta
from itertools import accumulate
from typing import Any

from .data import _Data
from .timestamps import _calendar, _starts


def _starts_of(data: _Data) -> list[datetime] | None:
    """When the periods start, if the data tells."""
    if data._labels:
        return _starts(data._labels)
    for name, stamps in data._stamps.items():
        if stamps != data._stamps[other := next(iter(data._stamps))]:
            raise ValueError(f"{name} and {other} have other timestamps: give all the same")
    if data._stamps or "t" not in data._stored:
        return next(iter(data._stamps.values()), None)
    first, *steps = data._stored["t"]  # then pairs: seconds to the next, and how often
    seconds = accumulate((step for step, times in steps for _ in range(int(times))), initial=0)
    starts = [datetime.fromisoformat(first) + timedelta(seconds=each) for each in seconds]
    if len(starts) != len(data._members["t"]):
        raise ValueError(f"this module has the timestamps of {len(starts)} periods: give t others")
    data._stamps["t"] = starts
    return starts


def _groups(data: _Data, name: str, span: str, dt: Any, day: str = "") -> Any:
    """A map over time: as the data gives it, or else by the calendar."""
    index, given, labels = data._params[name].maps_to, data._topmost(name, None), None
    if given is None or isinstance(given, dict):
        labels = _calendar(span, _starts_of(data), dt, day)
        if data._labels and isinstance(data._labels[0], tuple) and _starts_of(data):
            pairs = zip(data._labels, labels, strict=True)  # the days of 2030 are not those of 2040
            labels = [" ".join([*map(str, t[:-1]), label]) for t, label in pairs]
    if index not in data._members:
        stated = data._stated(index) if given is not None else data._listed_for(index)
        data._settle(index, stated or list(dict.fromkeys(labels or ())))
    default: Any = labels
    for _ in data._params[name].over[:-1]:
        default = {...: default}
    return data.read(name, default)
