"""Gives every param of a model its values, and finds the horizon."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from stordsl.binding import stages
from stordsl.binding.calendar import groups
from stordsl.binding.evaluate import Evaluator
from stordsl.binding.frame import Frame
from stordsl.binding.instance import Array, Instance
from stordsl.binding.layers import Layer, Layers
from stordsl.binding.members import calendar_of, labels_of, numbered
from stordsl.binding.period_lengths import check_dt
from stordsl.binding.requirements import cautions, check_requirement, positive_dt
from stordsl.binding.supplied import check_shapes, merge
from stordsl.binding.tables import Tabulator
from stordsl.data.dataset import Dataset
from stordsl.errors import Code, Location, Problems, StorError, error, limits
from stordsl.ir import expressions as e
from stordsl.ir.expressions import TIME
from stordsl.ir.model import DT, Model, Param
from stordsl.language.printer import number


def bind(model: Model, dataset: Dataset) -> Instance:
    return _Binder(model, dataset).run()


class _Unavailable(Exception):
    """Something is read whose fault has been reported."""


class _Tables(dict[str, Array]):
    def __missing__(self, name: str) -> Array:
        raise _Unavailable


class _Members(dict[str, tuple[str, ...]]):
    def __missing__(self, index: str) -> tuple[str, ...]:
        raise _Unavailable


class _Binder:
    def __init__(self, model: Model, dataset: Dataset) -> None:
        self.model, self.dataset = model, dataset
        supplied = merge(model, dataset)
        self.members = _Members(supplied.members)
        self.supplied = replace(supplied, members=self.members)
        self.layers = Layers(model, self.supplied, self._repeats)
        self.tables = _Tables()
        self.evaluator = Evaluator(Instance(model, self.members, 1, self.tables))
        self.problems = Problems()
        self.tabulator = Tabulator(self.evaluator, self.supplied)
        self.lengths: dict[int, tuple[str, Location | None]] = {}  # of the series, and whose

    def run(self) -> Instance:
        for param in stages.before_members(self.model.params):
            with self._collecting():
                self.tables[param.name] = self.tabulator.table(param, self.layers.of(param))
        calendars = self._find_members()
        early = stages.before_groups(self.model.params, calendars)
        periods = self._bind(early)
        if calendars and periods:
            for index, calendar in calendars.items():
                with self._collecting():
                    self.members[index] = groups(calendar, self.evaluator.instance).names
            self._check_shapes()
            done = {each.name for each in early}
            self._bind([each for each in self.model.params if each.name not in done])
        instance, timeline = self.evaluator.instance, self.dataset.timeline
        instance = replace(instance, given=self.supplied.given)
        self._check(has_horizon=bool(periods))
        notes = [*self.model.notes, *self.supplied.notes, *dict.fromkeys(self.layers.notes)]
        notes += [*self._assumed_starts(), *cautions(self.evaluator)] if periods else []
        return replace(
            instance,
            members={index.name: self.members[index.name] for index in self.model.indices},
            params={param.name: self.tables[param.name] for param in self.model.params},
            inputs=self.dataset.inputs,
            notes=(*notes, *(check_dt(timeline, instance) if timeline else ())),
        )

    def _find_members(self) -> dict[str, e.Calendar]:
        """Returns the indices whose members wait for the horizon, each with its `calendar`."""
        calendars, known = {}, len(self.members)
        for index in self.model.indices:
            name, source = index.name, (self.model, self.supplied.given)
            if name in self.members:
                continue
            if calendar := calendar_of(name, *source):
                calendars[name] = calendar
                continue
            with self._collecting():
                members = labels_of(name, *source) or numbered(name, *source, self._repeats)
                if members is None:
                    remedy = (
                        f"give them with --data, as a list or in a table's column '{name}'; or give"
                        f" a param over '{name}' as a list, such as [5], which numbers them"
                    )
                    raise error(Code.NO_VALUE, f"index '{name}' has no members", remedy, index.at)
                self.members[name] = members
        if len(self.members) > known:
            self._check_shapes()
        return calendars

    def _check_shapes(self) -> None:
        check_shapes(self.model, self.dataset.given, self.members)

    def _bind(self, params: list[Param]) -> int | None:
        """Gives these their tables. Returns the number of periods, if it can be told."""
        layers: dict[str, list[Layer]] = {}
        timeless = {each.name for each in stages.before_horizon(params)}
        for param in params:
            with self._collecting():
                if param.name not in self.tables:
                    layers[param.name] = self.layers.of(param)
                if param.name in timeless and param.name in layers:
                    self.tables[param.name] = self.tabulator.table(param, layers.pop(param.name))
        periods = self._periods(layers)
        instance, timeline = self.evaluator.instance, self.dataset.timeline
        if timeline and len(timeline.labels) == periods:
            instance = replace(
                instance,
                period_labels=timeline.labels,
                period_starts=timeline.starts,
                period_instants=timeline.instants,
            )
        self.evaluator.instance = replace(instance, periods=periods or 1)
        for name, parts in layers.items():
            with self._collecting():
                self.tabulator.refuse_gaps(self._param(name), parts)
                if periods or not any(map(_needs_horizon, parts)):
                    self.tables[name] = self.tabulator.table(self._param(name), parts)
        return periods

    @contextmanager
    def _collecting(self) -> Iterator[None]:
        try:
            yield
        except StorError as failure:
            self.problems.found += failure.problems
        except _Unavailable:
            assert self.problems.found

    def _param(self, name: str) -> Param:
        param = self.model.symbols[name]
        assert isinstance(param, Param)
        return param

    def _check(self, has_horizon: bool) -> None:
        dt = self._param(DT)
        dt = replace(dt, at=self.supplied.sources[DT][-1].at) if DT in self.supplied.given else dt
        for requirement in (positive_dt(dt), *self.model.requirements):
            if has_horizon or not stages.reads_horizon(requirement.condition):
                with self._collecting():
                    check_requirement(requirement, self.evaluator)
        # A division by zero only follows from the broken `require` that forbids it.
        if any(problem.code == Code.REQUIRE_BROKEN.text for problem in self.problems.found):
            self.problems.found = [
                each for each in self.problems.found if each.code != Code.UNDEFINED.text
            ]
        self.problems.raise_any()

    def _repeats(self, listing: e.ListOf) -> int:
        if listing.repeats is None:
            return 1
        times = float(self.evaluator.number(listing.repeats, Frame()))
        if times < 1 or not times.is_integer():
            message = f"a list cannot be repeated {number(times)} times"
            raise error(Code.NOT_WHOLE, message, "give a whole number from 1 up", listing.at)
        return int(times)

    def _periods(self, layers: dict[str, list[Layer]]) -> int | None:
        """None if it cannot be told, which has then been reported."""
        lengths = self.lengths
        for name, parts in layers.items():
            for layer in parts:
                with self._collecting():
                    if (length := self._length(layer)) is not None and length not in lengths:
                        lengths[length] = self._describe(self._param(name), layer)
        if not lengths:
            return self._periods_without_series(layers)
        (periods, (name, at)), *others = lengths.items()
        for length, (other, other_at) in others:
            message = f"'{other}' has {length:,} periods, but '{name}' ({at}) has {periods:,}"
            self.problems.add(
                Code.SERIES_LENGTH, message, "give all series the same length", other_at
            )
        return periods if self._is_a_horizon(periods, name, at) and not others else None

    def _periods_without_series(self, layers: dict[str, list[Layer]]) -> int | None:
        timed = [param for param in self.model.params if param.timed and not param.derived]
        for param in timed:  # one number for a whole series keeps the length of its default
            listing = param.default
            while isinstance(listing, e.ListOf) and listing.index != TIME and listing.items:
                listing = listing.items[0]
            with self._collecting():
                if (length := self._length(Layer((), listing))) is not None:
                    self.lengths[length] = param.name, param.at
                    return length if self._is_a_horizon(length, param.name, param.at) else None
        rest = (*self.model.variables, *self.model.constraints)
        if len(timed) == 1 and not any(each.timed for each in rest):
            return 1
        lacking = any(layer.source is None for each in timed for layer in layers.get(each.name, ()))
        if not (lacking or self.problems.found):
            name = next((param.name for param in timed if param.name != DT), DT)
            message = "no series says how many periods there are"
            remedy = f"give '{name}' a list with a value for each period, such as repeat([1], 24)"
            self.problems.add(Code.NO_VALUE, message, remedy, self.model.at)
        return None

    def _is_a_horizon(self, periods: int, name: str, at: Location | None) -> bool:
        if periods > limits.PERIODS:
            message = f"'{name}' has {periods:.3g} periods; the limit is {limits.PERIODS:,}"
            self.problems.add(
                Code.MODEL_TOO_LARGE, message, "split the study, or use longer periods", at
            )
        elif periods == 0:
            self.problems.add(
                Code.SERIES_LENGTH, f"'{name}' is empty", "give at least one period", at
            )
        return 0 < periods <= limits.PERIODS

    def _length(self, layer: Layer) -> int | None:
        if isinstance(layer.source, e.ListOf):
            return len(layer.source.items) * self._repeats(layer.source)
        return len(layer.source) if isinstance(layer.source, list | np.ndarray) else None

    def _describe(self, param: Param, layer: Layer) -> tuple[str, Location | None]:
        name = self.evaluator.instance.entry(param.name, param.indices[: len(layer.at)], layer.at)
        if isinstance(layer.source, e.Expr):
            return name, layer.source.at
        return name, self.supplied.place_of(param.name, layer.source)

    def _assumed_starts(self) -> Iterator[str]:
        timed, given = [each for each in self.model.params if each.timed], self.supplied.given
        has_series = any(isinstance(given.get(x.name), list | dict | np.ndarray) for x in timed)
        if has_series and self.evaluator.instance.period_starts is None:
            for name, default in ((x.name, x.default) for x in timed if x.name not in given):
                if isinstance(default, e.Calendar) and default.start:
                    yield f"the data has no timestamps, so '{name}' counts from {default.start}"


def _needs_horizon(layer: Layer) -> bool:
    source = layer.source
    is_series = isinstance(source, list | np.ndarray | e.ListOf)
    return is_series or (isinstance(source, e.Expr) and stages.reads_horizon(source))
