"""Gathering what each input gives into one `Dataset`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

from stordsl.data.dataset import Dataset, Given, Selection, Timeline, Value
from stordsl.data.members import Offer, Rank, decide, respell
from stordsl.data.names import Names, Spellings, Target
from stordsl.errors import Code, Location, error, listed
from stordsl.ir.model import Index, Model, Param

if TYPE_CHECKING:
    from stordsl.data.time.spacing import Periods

# A key that stands for each member of its index, until the members are known.
EVERY = "\0"


class Collector:
    def __init__(self, model: Model, selection: Selection | None = None) -> None:
        self.selection = selection or Selection()
        self.model = model
        self.names = Names(model)
        self.notes: list[str] = []
        self._given: list[Given] = []
        self._offers: dict[str, list[Offer]] = defaultdict(list)
        self._periods: dict[str, list[Periods]] = {}  # by the param whose values they label
        self._timeline: Timeline | None = None
        self._once: dict[str, Location] | None = None
        self._members: dict[str, tuple[str, ...]] = {}
        self._spellings: dict[str, Spellings] = defaultdict(lambda: Spellings(()))

    def fork(self) -> Collector:
        """A copy that takes further input without changing this one."""
        other = Collector(self.model, self.selection)
        other.notes, other._given = list(self.notes), list(self._given)
        other._offers.update((index, list(each)) for index, each in self._offers.items())
        other._periods = {name: list(each) for name, each in self._periods.items()}
        other._timeline = self._timeline
        return other

    def give(
        self,
        target: Target,
        value: Value,
        at: Location,
        member_at: Mapping[str, Location] | None = None,
    ) -> None:
        """Takes a param's value. Its timestamps, if any, follow through `label`."""
        self._claim(target, at)
        places = dict(member_at or {})
        for member in reversed(target.members):
            value = {member: value}
            places.setdefault(member, at)
        if _is_whole(value):
            self._periods.pop(target.name, None)
        self._given.append(Given(target.name, value, at, places))
        self._mention(value, target.declared.indices, places, at)

    def label(self, name: str, periods: Periods | None) -> None:
        if periods:
            self._periods.setdefault(name, []).append(periods)

    def offer(self, index: str, rank: Rank, members: Mapping[str, Location], at: Location) -> None:
        self._offers[index].append(Offer(rank, members, at))

    def list_members(self, target: Target, members: Mapping[str, Location], at: Location) -> None:
        self._claim(target, at)
        self.offer(target.name, Rank.LIST, members, at)

    def include(self, dataset: Dataset) -> None:
        for given in dataset.given:
            target = Target(self.names.resolve(given.name, given.at))
            if isinstance(target.declared, Index) and isinstance(given.value, list):
                members = {str(m): given.member_at.get(str(m), given.at) for m in given.value}
                self.list_members(target, members, given.at)
            else:
                self.give(target, given.value, given.at, given.member_at)
        self._timeline = self._timeline or dataset.timeline
        self.notes.extend(dataset.notes)

    @contextmanager
    def each_name_once(self) -> Iterator[None]:
        """Within one file or folder there is no later and earlier, so a repeat is a mistake."""
        outer = self._once
        self._once = {} if outer is None else outer
        try:
            yield
        finally:
            self._once = outer

    def dataset(self) -> Dataset:
        indices = [given for index in self.model.indices if (given := self._settle(index))]
        params = [self._with_known_members(given) for given in self._in_effect()]
        varying = frozenset(given.name for given in params if self._varies(given))
        timeline = self._timeline
        if self._periods:
            from stordsl.data.time.spacing import common_timeline

            periods = [each for several in self._periods.values() for each in several]
            timeline = common_timeline(periods, self.model, params, self.notes)
        return Dataset((*indices, *params), timeline, tuple(dict.fromkeys(self.notes)), (), varying)

    def _in_effect(self) -> list[Given]:
        """All that was given, but a series for a plain param that a later value replaces."""
        last = {each.name: at for at, each in enumerate(self._given) if _is_whole(each.value)}
        return [
            given
            for at, given in enumerate(self._given)
            if at >= last.get(given.name, 0) or not self._varies(given)
        ]

    def _varies(self, given: Given) -> bool:
        param = self.model.symbols[given.name]
        assert isinstance(param, Param)
        return self.model.may_vary(param) and _depth(given.value) > len(param.indices)

    def _claim(self, target: Target, at: Location) -> None:
        if self._once is None:
            return
        name = f"{target.name}[{', '.join(target.members)}]" if target.members else target.name
        if name in self._once:
            message = f"'{name}' is given twice: here and at {self._once[name]}"
            raise error(Code.GIVEN_TWICE, message, "keep one of them", at)
        self._once[name] = at

    def _mention(
        self, value: Value, axes: tuple[str, ...], places: Mapping[str, Location], at: Location
    ) -> None:
        level = [value]
        for axis in axes:
            objects = [part for part in level if isinstance(part, dict)]
            keys = {key: places.get(key, at) for part in objects for key in part if key != EVERY}
            if keys:
                self.offer(axis, Rank.MENTION, keys, at)
            lists = [part for part in level if isinstance(part, list)]
            level = [inner for part in objects for inner in part.values()]
            level += [inner for part in lists for inner in part]

    def _settle(self, index: Index) -> Given | None:
        offer = decide(index, self._offers[index.name])
        members = tuple(offer.members) if offer else index.members or ()
        self._members[index.name] = members
        self._spellings[index.name] = Spellings(members)
        if not offer:
            return None
        dropped = [member for member in index.members or () if member not in offer.members]
        # Members that are all new plainly replace the spec's; a part of them may be a slip.
        if 0 < len(dropped) < len(index.members or ()) and offer.rank != Rank.LIST:
            self.notes.append(
                f"{offer.at.file} gives the members of '{index.name}', without {listed(dropped)}"
            )
        return Given(index.name, list(members), offer.at, offer.members)

    def _with_known_members(self, given: Given) -> Given:
        """`given` with each member spelt as its index spells it."""
        param = self.model.symbols[given.name]
        assert isinstance(param, Param)

        def spelt(value: Value, axes: tuple[str, ...]) -> Value:
            if isinstance(value, str):
                return self._spellings[param.maps_to].find(value) or value
            if isinstance(value, list):
                return [spelt(item, axes[1:]) for item in value]
            if not isinstance(value, dict) or not axes:
                return value
            if EVERY in value:
                return dict.fromkeys(self._members[axes[0]], spelt(value[EVERY], axes[1:]))
            spelling = respell(value, self._spellings[axes[0]])
            return {spelling[key]: spelt(item, axes[1:]) for key, item in value.items()}

        return replace(given, value=spelt(given.value, param.indices))


def _is_whole(value: Value) -> bool:
    return not isinstance(value, dict) or EVERY in value


def _depth(value: Value) -> int:
    if isinstance(value, dict | list):
        return 1 + max(map(_depth, value.values() if isinstance(value, dict) else value), default=0)
    return getattr(value, "ndim", 0)
