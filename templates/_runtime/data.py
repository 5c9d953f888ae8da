"""The rules for data: which value each entry of a param takes, and which members an index has."""

from collections.abc import Sequence
from datetime import datetime
from itertools import product
from typing import Any
from warnings import warn

from .periods import _by_period
from .shapes import _by_name, _lengths, _Param, _parts
from .timestamps import _check_spacing, _timestamps
from .values import (
    _as_data,
    _by_first,
    _entry_name,
    _hint,
    _is_collection,
    _number,
    _text,
    _unique,
    _worked_out,
)


class _Data:
    """The caller's data, over the data that the module was written with, over the defaults."""

    def __init__(
        self,
        given: Any,
        indices: dict[str, Any],
        params: dict[str, Any],
        stored: dict[str, Any] | None = None,
        periods: Any = None,
    ) -> None:
        """A storage has `periods`, and its series may go by their labels."""
        periods = None if periods is None else list(periods)
        for name in given if periods else ():
            if name not in indices and name not in params:
                raise TypeError(f"add_storage() got an unexpected keyword argument {name!r}")
        given = _by_name({} if given is None else given, indices, params)
        self._params = {name: _Param(**fields) for name, fields in params.items()}
        self._indices, self._stored, self._labels = indices, stored or {}, periods
        self._members: dict[str, Any] = {"t": periods} if periods else {}
        self._places: dict[str, list[dict[str, int]]] = {}
        self._stamps: dict[str, list[datetime] | None] = {}
        self._given: dict[str, Any] = {}
        for name, value in given.items():
            if name in params and not (periods and value is None):
                self._given[name] = self._plain(name, value, self._params[name].over)
            elif name in indices and not (periods and value is None):
                self._given[name] = self._listed(name, value)
        for name in list(self._stamps)[1:]:
            if self._stamps[name] != self._stamps[other := next(iter(self._stamps))]:
                warn(f"{name} and {other} have other timestamps; they go by position", stacklevel=4)
        if "t" in given:
            labels = list(given["t"]) if _is_collection(given["t"]) else []
            self._stamps = {"t": _timestamps("t", labels), **self._stamps}
            if given["t"] is not None and not self._stamps["t"]:
                raise ValueError("t must be a list of timestamps, such as '2024-03-31 14:00'")

    def members(self, index: str, named: Sequence[str] = (), lists: Any = None) -> list[str]:
        """`named` must be among them. `lists` has the shapes of the defaults not yet worked out."""
        if index not in self._members:
            found = self._stated(index)
            self._settle(index, self._implied(index, lists or {}) if found is None else found)
        for member in named:
            if member not in self._members[index]:
                raise ValueError(f"the model names {member!r}, so {index} must have that member")
        return list(self._members[index])

    def periods(self, lists: Any = None, otherwise: int | None = None) -> range:
        """The periods, from 1: as many as the series have values."""
        lengths, default_lengths = dict[int, str](), []
        timed = {name: param for name, param in self._params.items() if "t" in param.over}
        for name, param in timed.items():
            default, over = (lists or {}).get(name, param.default), param.over[:-1]
            if all(index in self._members for index in over):
                for key in product(*(self._members[index] for index in over)):
                    if isinstance(series := self._entry(name, key, default), list):
                        lengths.setdefault(len(series), _entry_name(name, key))
            else:  # a calendar has yet to give the members
                for length in _lengths(self._topmost(name, default), len(over)):
                    lengths.setdefault(length, name)
            default_lengths += _lengths(self._stored.get(name), len(over))
            default_lengths += _lengths(default, len(over))
        if stamps := self._stamps.get("t"):
            lengths.setdefault(len(stamps), "t")
        if "t" in self._members:
            lengths.setdefault(len(self._members["t"]), "the model")
        if len(lengths) > 1:
            found = ", ".join(f"{name} has {length}" for length, name in lengths.items())
            raise ValueError(f"the series must have the same number of periods, but {found}")
        # One number for a whole series keeps the length of its default.
        count = next(iter([*lengths, *default_lengths]), otherwise)
        if not count:
            names = " or ".join([name for name in timed if name != "dt"] or timed)
            raise ValueError(f"there are no periods: give {names} a list of values")
        self._members["t"] = range(1, count + 1)
        return range(1, count + 1)

    def read(self, name: str, default: Any = None) -> Any:
        """A param: one value, or a dict with one for each entry."""
        param = self._params[name]
        default = param.default if default is None else default
        over = [index for index in param.over if index != "t"]
        for depth, index in enumerate(over):
            for part in _parts(self._given.get(name), depth):
                if isinstance(part, list):
                    self._check_length(name, part, index)
                for member in part if isinstance(part, dict) else ():
                    self._member(name, member, index)
        settle = self._mapped if param.maps_to else _worked_out
        table = {}
        for key in product(*(self._members[index] for index in over)):
            value = self._entry(name, key, default)
            if value is None:
                raise ValueError(f"{_entry_name(name, key)} has no value: give it in the data")
            if "t" not in param.over:
                table[key[0] if len(key) == 1 else key] = settle(name, key, value)
                continue
            periods = self._members["t"]
            for t, part in zip(periods, _by_period(name, value, periods), strict=True):
                table[(*key, t) if key else t] = settle(name, (*key, t), part)
        if name == "dt" and name not in self._given:
            _check_spacing(next(filter(None, self._stamps.values()), []), float(table[1]))
        return table if param.over else table[()]

    def _stated(self, index: str) -> list[str] | None:
        """The members that are listed, or that the labels of a map over time give."""
        listed = self._listed_for(index)
        maps = {n: p for n, p in self._params.items() if p.maps_to == index and "t" in p.over}
        parts = (x for n, p in maps.items() for x in _parts(self._topmost(n, p.default), 99))
        labels = dict.fromkeys(part for part in parts if isinstance(part, str) and part)
        return list(labels) or None if listed is None else listed

    def _listed_for(self, index: str) -> list[str] | None:
        listed = self._topmost(index, self._indices[index])
        return None if listed is None else list(listed)

    def _implied(self, index: str, lists: dict[str, Any]) -> list[str]:
        """The keys of the values over an index, or else 1, 2, ... for the first list over it."""
        over = {name: param for name, param in self._params.items() if index in param.over}
        keys, lengths = [], []
        for name in sorted(over, key=lambda name: self._topmost(name, None) is None):
            value = self._topmost(name, lists.get(name, over[name].default))
            depth = over[name].over.index(index)
            keys += [key for part in _parts(value, depth) if isinstance(part, dict) for key in part]
            lengths += _lengths(value, depth)
        if members := [key for key in dict.fromkeys(keys) if key is not ...]:
            return members
        for name, param in over.items():  # one number for all keeps the length of its default
            lengths += _lengths(self._stored.get(name), param.over.index(index))
            lengths += _lengths(lists.get(name, param.default), param.over.index(index))
        if not lengths:
            raise ValueError(f"{index} has no members: give a list of them in the data")
        return [str(number + 1) for number in range(lengths[0])]

    def _settle(self, index: str, members: list[str]) -> None:
        """For each layer: where a member stands in a list that was written for other members."""
        self._members[index] = members
        orders = members, self._stored.get(index, self._indices[index]), self._indices[index]
        self._places[index] = [
            {m: at for at, m in enumerate(order if set(order or ()) == set(members) else members)}
            for order in (order or members for order in orders)
        ]

    def _topmost(self, name: str, default: Any) -> Any:
        return self._given.get(name, self._stored.get(name, default))

    def _entry(self, name: str, key: tuple[str, ...], default: Any) -> Any:
        """What stands for these members in the first layer that has something."""
        for layer, value in enumerate((self._given.get(name), self._stored.get(name), default)):
            for index, member in zip(self._params[name].over, key, strict=False):
                if isinstance(value, dict):
                    value = value.get(member, value.get(...))  # `...` stands for every member
                elif isinstance(value, list):
                    self._check_length(name, value, index)
                    value = value[self._places[index][layer][member]]
            if value is not None:
                return value
        return None

    def _plain(self, name: str, value: Any, over: Sequence[str]) -> Any:
        """`value` as plain lists, dicts, numbers and members, if it follows the indices."""
        param = self._params[name]
        is_param = hasattr(value, "extract_values")
        value = _as_data(name, value)
        leaf = _text if param.maps_to else _number
        if not _is_collection(value):
            return leaf(name, value)
        is_series = list(over) == ["t"]
        if is_series and self._labels:
            return [leaf(name, part) for part in _by_period(name, value, self._labels)]
        is_keyed = isinstance(value, dict) and not is_param
        if not over or hasattr(value, "columns") or (is_series and is_keyed):
            raise ValueError(f"{name} runs over [{' '.join(param.over)}]: its value does not")
        if not hasattr(value, "keys"):
            if is_series and getattr(value, "ndim", 1) == 1:
                return [leaf(name, part) for part in value]
            return [self._plain(name, part, over[1:]) for part in value]
        if not is_series:
            parts = _unique((_text(name, key), part) for key, part in _by_first(value).items())
            return {key: self._plain(name, part, over[1:]) for key, part in parts.items()}
        if stamps := _timestamps(name, [label for label, _ in value.items()]):
            self._stamps.setdefault(name, stamps)
        return [leaf(name, part) for _, part in value.items()]

    def _listed(self, index: str, members: Any) -> list[str]:
        members = [members] if isinstance(members, str) else members
        if not _is_collection(members) or isinstance(members, dict):
            raise ValueError(f"{index} must be a list of members, not {members!r}")
        return list(_unique((_text(index, member), None) for member in members))

    def _check_length(self, name: str, values: list[Any], index: str) -> None:
        if len(values) != (count := len(self._members[index])):
            raise ValueError(f"{name} has a list of {len(values)}, but {index} has {count} members")

    def _mapped(self, name: str, key: tuple[Any, ...], value: Any) -> str:
        member = value(*key) if callable(value) else value
        if not member:
            raise ValueError(f"{_entry_name(name, key)} is in no group: give it a label")
        return self._member(name, member, self._params[name].maps_to)

    def _member(self, name: str, member: str, index: str) -> str:
        if member not in self._places[index][0]:
            hint = _hint(member, self._members[index])
            raise ValueError(f"{member!r}, in {name}, is no member of {index}; {hint}")
        return member
