"""The periods, their numbers, and series over them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from .timestamps import _check_spacing, _starts, _timestamps
from .values import _as_data, _is_collection, _worked_out


def _labels(periods: Any) -> list[Any]:
    labels = list(_off_array(periods)) if _is_collection(periods) else []
    is_hashable = all(kind.__hash__ for kind in set(map(type, labels)))
    if not (labels and is_hashable) or len(set(labels)) < len(labels):
        raise ValueError("periods must be one or more different labels in order, such as range(24)")
    _timestamps("periods", labels)
    return labels


def _off_array(periods: Any) -> Any:
    """The labels in a coordinate of xarray's, such as `x.coords["time"]`."""
    return periods.to_index() if hasattr(periods, "to_index") and periods.ndim == 1 else periods


def _numbered(periods: list[Any]) -> dict[Any, int]:
    return {t: number for number, t in enumerate(periods, start=1)}


def _previous(periods: Sequence[Any]) -> dict[Any, Any]:
    """The period before each one. Before the first comes the last."""
    return dict(zip(periods, [periods[-1], *periods[:-1]], strict=True))


def _series(name: str, value: Any, periods: list[Any], default: Any = None) -> dict[Any, float]:
    """A dict with a number for each period."""
    values = _by_period(name, default if value is None else value, periods)
    return {t: _worked_out(name, (t,), each) for t, each in zip(periods, values, strict=True)}


def _default_dt(default: Any, periods: Any) -> Any:
    """The `default`, with a warning if the periods are timestamps that contradict it."""
    starts = _starts(periods[:4]) or []
    if len({each.tzinfo is None for each in starts}) == 1:
        first = _by_period("dt", default, periods)[0]
        _check_spacing(starts, _worked_out("dt", (periods[0],), first))
    return default


def _by_period(name: str, value: Any, periods: Sequence[Any]) -> list[Any]:
    """An item for each period, from one for all, a sequence, or a mapping keyed by period."""
    value = _as_data(name, value)
    if hasattr(value, "to_pandas") and getattr(value, "ndim", 1) == 1:
        value = value.to_pandas()
    if getattr(value, "ndim", 1) > 1:
        raise ValueError(f"{name} is a table: give one column of it")
    if not _is_collection(value):
        return [value] * len(periods)
    if hasattr(value, "keys"):
        by_label = dict(value.items())
        missing = [t for t in periods if t not in by_label]
        if len(by_label) < len(value):
            raise ValueError(f"{name} has one label twice")
        # A Series that was made from a plain list has no labels of its own.
        if missing and (isinstance(value, dict) or list(by_label) != list(range(len(periods)))):
            raise ValueError(f"{name} has no value for the period {missing[0]!r}")
        return list(by_label.values()) if missing else [by_label[t] for t in periods]
    if len(values := list(value)) != len(periods):
        raise ValueError(f"{name} has {len(values)} values, but there are {len(periods)} periods")
    return values


def _whole(number: float) -> int:
    if abs(number - round(number)) > 1e-9:
        raise ValueError(f"periods are counted in whole numbers, but one is {number:g}")
    return round(number)


def _count(times: float) -> int:
    if times % 1 or not 1 <= times <= 5_000_000:
        raise ValueError(f"a list cannot be repeated {times:g} times")
    return int(times)


def _period(number: float, periods: Sequence[Any], wrap: bool = False) -> Any:
    """The period with this number, from 1."""
    number = _whole(number)
    if not (wrap or 1 <= number <= len(periods)):
        raise ValueError(f"the model reads period {number}, outside 1 .. {len(periods)}")
    return periods[(number - 1) % len(periods)]


def _between(start: float, end: float, periods: Sequence[Any]) -> Sequence[Any]:
    """The periods with the numbers `start` to `end`, as far as there are any."""
    return periods[max(_whole(start), 1) - 1 : max(_whole(end), 0)]


def _grouped(pairs: Iterable[tuple[Any, Any]]) -> dict[Any, list[Any]]:
    """For each group, its members or periods: a hash join, from pairs of member and group."""
    groups = defaultdict(list)
    for member, group in pairs:
        groups[group].append(member)
    return groups
