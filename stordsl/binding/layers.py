"""Decides, for each entry of a param, whether data or the spec's default gives it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from stordsl.binding.supplied import Supplied, by_member
from stordsl.data.dataset import Value
from stordsl.errors import Code, error, listed
from stordsl.ir.expressions import TIME, Expr, ListOf
from stordsl.ir.model import Model, Param


@dataclass(frozen=True)
class Layer:
    """The entries of a param whose first positions are `at`. They have one source, or none."""

    at: tuple[int, ...]
    source: Value | Expr | None


Repeats: TypeAlias = Callable[[ListOf], int]


class Layers:
    def __init__(self, model: Model, supplied: Supplied, repeats: Repeats) -> None:
        self.listed_members = {index.name: index.members for index in model.indices}
        self.supplied = supplied
        self.repeats = repeats
        self.notes: list[str] = []

    def of(self, param: Param) -> list[Layer]:
        return list(self._layers(param, (), self.supplied.given.get(param.name), param.default))

    def _layers(
        self, param: Param, at: tuple[int, ...], value: Value | None, default: Expr | None
    ) -> Iterator[Layer]:
        source = default if value is None else value
        index = param.indices[len(at)] if len(at) < len(param.indices) else TIME
        if index == TIME or not isinstance(source, list | dict | np.ndarray | ListOf):
            yield Layer(at, source)
            return
        members = self.supplied.members[index]
        given = {} if value is None else by_member(value, members)
        # A default is not read where data leaves no gap, so its length need not fit.
        has_gaps = len(given) < len(members) or self._has_gaps(value, param.indices[len(at) :])
        defaults = self._defaults(param, default if has_gaps else None, index)
        for position, (member, fallback) in enumerate(zip(members, defaults, strict=True)):
            yield from self._layers(param, (*at, position), given.get(member), fallback)

    def _has_gaps(self, value: Value | None, axes: tuple[str, ...]) -> bool:
        if isinstance(value, dict) and len(value) < len(self.supplied.members[axes[0]]):
            return True
        if not isinstance(value, dict | list) or len(axes) < 2:
            return False
        parts = value.values() if isinstance(value, dict) else value
        return any(self._has_gaps(part, axes[1:]) for part in parts)

    def _defaults(self, param: Param, default: Expr | None, index: str) -> list[Expr | None]:
        members, in_spec = self.supplied.members[index], self.listed_members[index]
        # A storage's own series is the same for each unit of a fleet.
        if not isinstance(default, ListOf) or default.index != index:
            return [default] * len(members)
        length = len(default.items) * self.repeats(default)
        if length != len(members):
            message = (
                f"'{param.name}' has a list of {length} where '{index}' has"
                f" {len(members)} members: {listed(members)}"
            )
            remedy = "list one value for each member"
            if members != in_spec:
                remedy = f"data gave the members of '{index}', so let it give '{param.name}' too"
            elif param.owner and not param.timed:
                remedy += "; for a series, give each member a list of its own: [[...], [...]]"
            raise error(Code.BAD_SHAPE, message, remedy, default.at)
        items: list[Expr | None] = [*default.items] * self.repeats(default)
        if in_spec is None or members == in_spec:
            return items
        if set(members) == set(in_spec):
            by_name = dict(zip(in_spec, items, strict=True))
            return [by_name[member] for member in members]
        self.notes.append(
            f"data renamed the members of '{index}': '{param.name}' takes its default by position"
        )
        return items
