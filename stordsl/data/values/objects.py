"""Python objects, parsed JSON among them, as values of params and indices."""

from __future__ import annotations

import math
import numbers
import sys
from collections.abc import Callable, Iterable, Mapping, Set
from itertools import islice
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from stordsl.data.collector import Collector
from stordsl.data.dataset import Value
from stordsl.data.members import member_text
from stordsl.data.names import Target, folded, quoted
from stordsl.errors import Code, Location, Problem, StorError, error, limits
from stordsl.ir.expressions import TIME
from stordsl.ir.model import Index

# The keys and positions that lead to a part of an object.
Route = tuple[str | int, ...]
Locate = Callable[[Route], Location]


class Pairs(tuple[tuple[str, object], ...]):
    """An object as it was written, which may hold a key twice."""


def is_pandas(value: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.Series | pandas.DataFrame)


def give_all(into: Collector, values: Mapping[Any, object] | Pairs, locate: Locate) -> None:
    """Takes an object of values by name, and reports the faults of all of them."""
    units = {folded(unit.name) for unit in into.model.storage_units}
    entries: list[tuple[str, Route, object]] = []
    for key, value in _pairs(values):
        name = str(key)
        if folded(name) in units and isinstance(value, Mapping | Pairs):
            entries += [(f"{name}.{k}", (name, str(k)), inner) for k, inner in _pairs(value)]
        else:
            entries.append((name, (name,), value))
    problems: list[Problem] = []
    with into.each_name_once():
        for name, route, value in entries:
            try:
                give_object(into, into.names.target(name, locate(route)), value, locate, route)
            except StorError as fault:
                problems += fault.problems
    if problems:
        raise StorError(*problems[:20])


def give_object(
    into: Collector, target: Target, value: object, locate: Locate, route: Route = ()
) -> None:
    converter = _Converter(into, target, locate, len(route))
    if isinstance(target.declared, Index):
        into.list_members(target, converter.member_list(value, route), locate(route))
        return
    converted = converter.value(value, route)
    into.give(target, converted, locate(route), converter.member_at)


def too_many_periods(subject: str, at: Location) -> StorError:
    message = f"{subject} is longer than the limit of {limits.PERIODS:,} periods"
    return error(Code.MODEL_TOO_LARGE, message, "shorten the horizon, or use longer periods", at)


def _pairs(value: Mapping[Any, object] | Pairs) -> Iterable[tuple[object, object]]:
    return value if isinstance(value, Pairs) else value.items()


class _Converter:
    def __init__(self, into: Collector, target: Target, locate: Locate, start: int) -> None:
        self._into = into
        self._target = target
        self._locate = locate
        self._start = start  # the length of the route to the whole value
        self._entries = 0
        self.member_at: dict[str, Location] = {}

    def member_list(self, value: object, route: Route) -> dict[str, Location]:
        if isinstance(value, str):
            value = [value]
        if isinstance(value, Mapping | Pairs) or not _is_collection(value):
            raise self._wrong(value, route, "a list of members", 'write them as ["a", "b"]')
        members: dict[str, Location] = {}
        for position, item in enumerate(self._items(value, route)):
            member = self._member(item, (*route, position))
            if member in members:
                raise self._twice(member, (*route, position))
            members[member] = self._locate((*route, position))
        return members

    def value(self, value: object, route: Route) -> Value:
        axes = self._target.axes[len(route) - self._start :]
        if hasattr(value, "to_pandas") and getattr(value, "ndim", 0) in (1, 2):
            value = value.to_pandas()  # an xarray object: keep its labels
        if not _is_collection(value):
            return self._scalar(value, route)
        if self._target.may_vary and (not axes or _runs_over_time(value, axes)):
            self._target, axes = self._target.over_time(), (*axes, TIME)
        if not axes:
            needed = "a member" if self._target.takes_members else "a number"
            indices = ", ".join(self._target.declared.indices)
            remedy = f"it runs over [{indices}] only" if indices else "it has no index"
            raise self._wrong(value, route, needed, remedy)
        if is_pandas(value):
            from stordsl.data.params.frames import labelled_value

            at = self._locate(route)
            if part := labelled_value(self._into, self._target, axes, value, at):
                self.member_at.update(part.member_at)
                self._into.notes += part.notes
                return cast(Value, part.value)
        if isinstance(value, Mapping | Pairs):
            if axes[0] == TIME:
                raise self._wrong(value, route, "a series", "give a list, in the periods' order")
            return self._object(value, route)
        items = self._items(value, route)
        if not self._target.takes_members and (series := _finite_series(items)) is not None:
            return series
        converted = [self.value(item, (*route, place)) for place, item in enumerate(items)]
        return np.array(converted) if set(map(type, converted)) == {float} else converted

    def _object(self, value: Mapping[Any, object] | Pairs, route: Route) -> Value:
        converted: dict[str, Value] = {}
        for key, item in _pairs(value):
            member = self._member(key, route)
            inner = (*route, key if isinstance(key, str) else member)
            if member in converted:
                raise self._twice(member, inner)
            if member not in self.member_at:
                self.member_at[member] = self._locate(inner)
            converted[member] = self.value(item, inner)
        return converted

    def _items(self, value: Any, route: Route) -> list[object] | NDArray[Any]:
        if isinstance(value, Set) and not hasattr(value, "mapping"):  # a dict's keys have an order
            raise self._wrong(value, route, "a list", "a set has no order: sort it")
        items: list[object] | NDArray[Any]
        if type(value) is np.ndarray or type(value) is list:
            items = value
        elif hasattr(value, "columns"):
            items = np.asarray(value)
        elif isinstance(value, np.ndarray):
            items = value.tolist()  # a masked entry becomes None
        else:
            items = list(islice(value, limits.PERIODS + 1))
        if len(items) > limits.PERIODS:
            raise too_many_periods(self._subject(route), self._locate(route))
        self._entries += len(items)
        if self._entries > limits.ENTRIES:
            message = f"'{self._target.name}' has more than {limits.ENTRIES:,} entries"
            raise error(
                Code.MODEL_TOO_LARGE, message, "make the model smaller", self._locate(route[:1])
            )
        return items

    def _scalar(self, value: object, route: Route) -> Value:
        if self._target.takes_members:
            member = self._member(value, route)
            if member not in self.member_at:
                self.member_at[member] = self._locate(route)
            return member
        number = _number(value)
        if number is None or not math.isfinite(number):
            remedy = "write a number there: nothing is filled in"
            if isinstance(value, str):
                remedy = "write a number there, with a decimal point and no quotes"
            raise self._wrong(value, route, "a finite number", remedy)
        return number

    def _member(self, value: object, route: Route) -> str:
        if isinstance(value, str) and value.strip() and "\0" not in value:
            return str(value).encode("utf-8", "replace").decode()
        number = _number(value)
        if number is None or not math.isfinite(number):
            raise self._wrong(value, route, "a member's name", "name the member with text")
        return str(value) if isinstance(value, numbers.Integral) else member_text(number)

    def _subject(self, route: Route) -> str:
        steps = (*self._target.members, *route[self._start :])
        parts = [f"entry {s + 1}" if isinstance(s, int) else quoted(s) for s in reversed(steps)]
        return " of ".join([*parts, f"'{self._target.name}'"])

    def _wrong(self, value: object, route: Route, needed: str, remedy: str) -> StorError:
        message = f"{self._subject(route)} must be {needed}, not {_describe(value)}"
        return error(Code.BAD_VALUE, message, remedy, self._locate(route))

    def _twice(self, member: str, route: Route) -> StorError:
        message = f"'{self._target.name}' names {quoted(member)} twice"
        return error(Code.GIVEN_TWICE, message, "keep one of them", self._locate(route))


def _runs_over_time(value: object, axes: tuple[str, ...]) -> bool:
    if len(axes) > 1 or not is_pandas(value):
        return False
    from stordsl.data.params.frames import runs_over_time

    return runs_over_time(value)


def _is_collection(value: object) -> bool:
    is_text = isinstance(value, str | bytes | bytearray)
    return isinstance(value, Iterable) and not is_text and getattr(value, "ndim", 1) > 0


def _number(value: Any) -> float | None:
    if isinstance(value, np.ndarray) and value.ndim == 0 and not np.ma.is_masked(value):
        value = value[()]
    if isinstance(value, bool | np.timedelta64 | complex) or not isinstance(value, numbers.Number):
        return None
    try:
        return float(value)  # type: ignore[arg-type]
    except (OverflowError, ValueError):
        return math.inf


def _finite_series(items: list[object] | NDArray[Any]) -> NDArray[np.float64] | None:
    """The quick way for a plain series; anything else is looked at entry by entry."""
    if isinstance(items, np.ndarray):
        if items.ndim != 1 or items.dtype.kind not in "fiu":
            return None
    elif not set(map(type, items)) <= {float, int, np.float64}:
        return None
    try:
        series = np.array(items, dtype=np.float64)
    except OverflowError:
        return None
    return series if np.isfinite(series).all() else None


def _describe(value: object) -> str:
    if value is None:
        return "an empty value (null)"
    if isinstance(value, str):
        return f"the text {quoted(value)}"
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if (number := _number(value)) is not None:
        return f"{number:g}"
    if isinstance(value, Mapping | Pairs):
        return "an object"
    return "a list" if isinstance(value, list | np.ndarray) else f"a {type(value).__name__}"
