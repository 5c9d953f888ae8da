"""Gathering what each input gives into one `Dataset`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import compress
from typing import TYPE_CHECKING, Any

from stordsl.data.dataset import Dataset, Given, Input, Selection, Timeline, Value
from stordsl.data.members import Offer, Rank, decide, respell
from stordsl.data.names import Names, Spellings, Target
from stordsl.errors import Code, Location, error, listed
from stordsl.ir.model import Index, Model, Param

if TYPE_CHECKING:
    from stordsl.data.time.axis import Axis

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
        self._inputs: list[Input] = []
        self._timeline: Timeline | None = None
        self._once: dict[str, Location] | None = None
        self._members: dict[str, tuple[str, ...]] = {}
        self._spellings: dict[str, Spellings] = defaultdict(lambda: Spellings(()))

    def fork(self) -> Collector:
        """A copy that takes further input without changing this one."""
        other = Collector(self.model, self.selection)
        other.notes, other._given = list(self.notes), list(self._given)
        other._offers.update((index, list(each)) for index, each in self._offers.items())
        other._inputs = list(self._inputs)
        other._timeline = self._timeline
        return other

    def give(
        self,
        target: Target,
        value: Any,
        at: Location,
        member_at: Mapping[str, Location] | None = None,
    ) -> None:
        """Takes a param's value. A `Series` may stand in it for each series."""
        self._claim(target, at)
        places = dict(member_at or {})
        for member in reversed(target.members):
            value = {member: value}
            places.setdefault(member, at)
        self._given.append(Given(target.name, value, at, places))
        self._mention(value, target.declared.indices, places, at)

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
        self._inputs += dataset.inputs

    @contextmanager
    def each_name_once(self) -> Iterator[None]:
        """Within one file or folder there is no later and earlier, so a repeat is a mistake."""
        outer = self._once
        self._once = {} if outer is None else outer
        try:
            yield
        finally:
            self._once = outer

    def dataset(self, frame: Axis | None = None) -> Dataset:
        """With a `frame`, the series are laid on its periods."""
        indices = [given for index in self.model.indices if (given := self._settle(index))]
        params, timeline, notes, inputs = self._given, self._timeline, self.notes, self._inputs
        last = {each.name: at for at, each in enumerate(params) if _is_whole(each.value)}
        in_effect = [at >= last.get(each.name, 0) for at, each in enumerate(params)]
        if self.selection != Selection() or any(_holds_series(each.value) for each in params):
            from stordsl.data.series import Layout

            layout = Layout(self.model, list(compress(params, in_effect)), self.selection, frame)
            params = list(map(layout.laid_out, params, in_effect))
            timeline, notes = layout.timeline or timeline, [*notes, *layout.notes]
            inputs = [*inputs, *layout.inputs()]
        # A series for a plain param leaves no trace once a later value replaces it.
        pairs = zip(params, in_effect, strict=True)
        params = [
            self._with_known_members(g) for g, counts in pairs if counts or not self._varies(g)
        ]
        return Dataset(
            (*indices, *params),
            timeline,
            tuple(dict.fromkeys(notes)),
            tuple({each.name: each for each in inputs}.values()),
            frozenset(given.name for given in params if self._varies(given)),
        )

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
        offers = self._offers[index.name]
        maps = (param for param in self.model.params if param.maps_to == index.name)
        if index.members is None and any(param.timed for param in maps):
            # Groups of periods go in the order of time, which keys do not tell.
            offers = [each for each in offers if each.rank == Rank.LIST]
        offer = decide(index, offers)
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


def _holds_series(value: object) -> bool:
    if isinstance(value, dict | list):
        return any(map(_holds_series, value.values() if isinstance(value, dict) else value))
    return hasattr(value, "axis")


def _depth(value: Value) -> int:
    if isinstance(value, dict | list):
        return 1 + max(map(_depth, value.values() if isinstance(value, dict) else value), default=0)
    return getattr(value, "ndim", 0)
