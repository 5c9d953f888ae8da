"""Merges all that data gives into one value for each name. The data need not be complete."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from stordsl.binding.period_lengths import dt_from_timestamps
from stordsl.data.dataset import Dataset, Given, Value
from stordsl.errors import Code, Location, Problems, listed, suggest
from stordsl.ir.expressions import TIME
from stordsl.ir.model import Model, Param


@dataclass(frozen=True)
class Supplied:
    given: dict[str, Value]
    members: dict[str, tuple[str, ...]]  # of the indices that have them, from data or the spec
    sources: dict[str, list[Given]]
    notes: tuple[str, ...]

    def place_of(self, name: str, part: object) -> Location:
        """Where data gave this part of a param's value."""
        sources = self.sources[name]
        holders = (each for each in sources if any(p is part for p in _parts(each.value)))
        return next(holders, sources[-1]).at


def merge(model: Model, dataset: Dataset) -> Supplied:
    if dt := dt_from_timestamps(model, dataset):
        dataset = replace(dataset, given=(*dataset.given, dt))
    members = {index.name: index.members for index in model.indices if index.members is not None}
    given: dict[str, Value] = {}
    sources: dict[str, list[Given]] = {}
    for each in dataset.given:
        sources.setdefault(each.name, []).append(each)
        if each.name not in model.symbols:
            assert isinstance(each.value, list)
            members[each.name], given[each.name] = tuple(map(str, each.value)), each.value
    check_shapes(model, dataset.given, members)
    notes = []
    for name, layers in sources.items():
        if name in model.symbols:
            given[name] = layers[0].value
            for earlier, later in pairwise(layers):
                if not (isinstance(later.value, dict) or later.at.file.startswith("--set")):
                    notes.append(
                        f"'{name}' from {later.at.file} replaces that of {earlier.at.file}"
                    )
                given[name] = _over(later.value, given[name], model.symbols[name].indices, members)
    return Supplied(given, members, sources, (*dataset.notes, *notes))


def check_shapes(
    model: Model, given: Iterable[Given], members: Mapping[str, tuple[str, ...]]
) -> None:
    """Refuses the values that do not follow their params' indices, as far as those have members."""
    shapes = _Shapes(members)
    for each in given:
        if isinstance(param := model.symbols.get(each.name), Param):
            shapes.check(each, param, each.value, param.indices)
        if each.name in model.ignored_params:
            message = f"'{each.name}' would be ignored: only the overridden 'initial' reads it"
            remedy = "leave it out, or remove the override"
            shapes.problems.add(Code.IGNORED_PARAM, message, remedy, each.at)
    shapes.problems.raise_any()


def by_member(value: Value, members: tuple[str, ...]) -> Mapping[str, Value]:
    if isinstance(value, dict):
        return value
    if isinstance(value, list | np.ndarray):
        return dict(zip(members, value, strict=True))
    return dict.fromkeys(members, value)


def _over(
    later: Value, earlier: Value, axes: tuple[str, ...], members: Mapping[str, tuple[str, ...]]
) -> Value:
    if not isinstance(later, dict):
        return later
    merged = dict(by_member(earlier, members[axes[0]]))
    for member, value in later.items():
        merged[member] = _over(value, merged.get(member, {}), axes[1:], members)
    return merged


def _parts(value: Value) -> Iterator[Value]:
    yield value
    if isinstance(value, list | dict):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _parts(part)


class _Shapes:
    """Checks that a value follows its param's indices."""

    def __init__(self, members: Mapping[str, tuple[str, ...]]) -> None:
        self.members = members
        self.known = {index: set(names) for index, names in members.items()}
        self.problems = Problems()

    def check(self, given: Given, param: Param, value: Value, axes: tuple[str, ...]) -> None:
        if isinstance(value, str):
            if not param.timed:  # the binder names the period that lies in no group
                self._member(given, value, param.maps_to)
        elif not isinstance(value, list | dict | np.ndarray):
            return
        elif not axes or (axes[0] == TIME and isinstance(value, dict)):
            head = f"{param.name}[{','.join(param.indices)}]".removesuffix("[]")
            message = f"this value does not have the shape of '{head}'"
            remedy = "give a number, or nest lists in the order of the indices"
            self.problems.add(Code.BAD_SHAPE, message, remedy, given.at)
        elif isinstance(value, dict):
            for member, part in value.items():
                self._member(given, member, axes[0])
                self.check(given, param, part, axes[1:])
        elif axes[0] in self.members and len(value) != len(self.members[axes[0]]):
            members = self.members[axes[0]]
            message = (
                f"'{param.name}' has a list of {len(value)} where '{axes[0]}' has"
                f" {len(members)} members: {listed(members)}"
            )
            remedy = "give one value for each member, or an object keyed by member"
            if TIME in axes:
                remedy += "; a series goes inside a member's entry"
            self.problems.add(Code.BAD_SHAPE, message, remedy, given.at)
        elif isinstance(value, list) or value.ndim > 1:
            for part in value:
                self.check(given, param, part, axes[1:])

    def _member(self, given: Given, member: str, index: str) -> None:
        if index in self.known and member not in self.known[index]:
            members = self.members[index]
            remedy = suggest(member, members, f"its members are {listed(members)}")
            message = f"'{member}', in '{given.name}', is no member of '{index}'"
            self.problems.add(
                Code.UNKNOWN_MEMBER, message, remedy, given.member_at.get(member, given.at)
            )
