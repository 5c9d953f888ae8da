"""Gives every param of a model its values, and finds the horizon."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from math import prod

import numpy as np

from stordsl.binding.calendar import groups
from stordsl.binding.evaluate import Evaluator
from stordsl.binding.frame import Frame, refuse_if_too_many
from stordsl.binding.instance import Array, Instance
from stordsl.binding.layers import Layer, Layers
from stordsl.binding.members import calendar_of, labels_of, numbered
from stordsl.binding.period_lengths import check_dt
from stordsl.binding.requirements import cautions, check_requirement, positive_dt
from stordsl.binding.supplied import check_shapes, merge
from stordsl.data.dataset import Dataset
from stordsl.errors import Code, Location, Problems, StorError, error, limits, listed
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
        self.positions: dict[str, dict[str, int]] = {}  # by index and member
        self.lengths: dict[int, tuple[str, Location | None]] = {}  # of the series, and whose

    def run(self) -> Instance:
        # `repeat` may read these, and so they may settle members and the horizon.
        for param in _closed(self.model.params, lambda each: not each.indices, _reads_any_index):
            with self._collecting():
                self.tables[param.name] = self._table(param, self.layers.pieces(param))
        calendars = self._find_members()
        early = _closed(
            self.model.params,
            lambda each: not calendars.keys() & {*each.indices, each.maps_to},
            lambda node: any(index in calendars for index in _indices_of(node)),
        )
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
        notes += cautions(self.evaluator) if periods else []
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
                    remedy = f"give them with --data, as a list or in a table's column '{name}'"
                    raise error(Code.NO_VALUE, f"index '{name}' has no members", remedy, index.at)
                self.members[name] = members
        if len(self.members) > known:
            self._check_shapes()
        return calendars

    def _check_shapes(self) -> None:
        check_shapes(self.model, self.dataset.given, self.members)

    def _bind(self, params: list[Param]) -> int | None:
        """Gives these their tables. Returns the number of periods, if it can be told."""
        pieces: dict[str, list[Layer]] = {}
        timeless = {each.name for each in _closed(params, lambda x: not x.timed, _reads_horizon)}
        for param in params:
            with self._collecting():
                if param.name not in self.tables:
                    pieces[param.name] = self.layers.pieces(param)
                if param.name in timeless and param.name in pieces:
                    self.tables[param.name] = self._table(param, pieces.pop(param.name))
        periods = self._periods(pieces)
        instance, timeline = self.evaluator.instance, self.dataset.timeline
        if timeline and len(timeline.labels) == periods:
            instance = replace(
                instance,
                period_labels=timeline.labels,
                period_starts=timeline.starts,
                period_instants=timeline.instants,
            )
        self.evaluator = Evaluator(replace(instance, periods=periods or 1))
        for name, parts in pieces.items():
            with self._collecting():
                self._refuse_gaps(self._param(name), parts)
                if periods or not _varies(parts):
                    self.tables[name] = self._table(self._param(name), parts)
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
            if has_horizon or not any(map(_reads_horizon, e.walk(requirement.condition))):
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

    def _periods(self, pieces: dict[str, list[Layer]]) -> int | None:
        """None if it cannot be told, which has then been reported."""
        lengths = self.lengths
        for name, parts in pieces.items():
            for piece in parts:
                with self._collecting():
                    if (length := self._length(piece)) is not None and length not in lengths:
                        lengths[length] = self._describe(self._param(name), piece)
        if not lengths:
            return self._periods_without_series(pieces)
        (periods, (name, at)), *others = lengths.items()
        for length, (other, other_at) in others:
            message = f"'{other}' has {length:,} periods, but '{name}' ({at}) has {periods:,}"
            self.problems.add(
                Code.SERIES_LENGTH, message, "give all series the same length", other_at
            )
        return periods if self._is_a_horizon(periods, name, at) and not others else None

    def _periods_without_series(self, pieces: dict[str, list[Layer]]) -> int | None:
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
        lacking = any(piece.source is None for each in timed for piece in pieces.get(each.name, ()))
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

    def _length(self, piece: Layer) -> int | None:
        if isinstance(piece.source, e.ListOf):
            return len(piece.source.items) * self._repeats(piece.source)
        return len(piece.source) if isinstance(piece.source, list | np.ndarray) else None

    def _describe(self, param: Param, piece: Layer) -> tuple[str, Location | None]:
        name = self.evaluator.instance.entry(param.name, param.indices[: len(piece.at)], piece.at)
        if isinstance(piece.source, e.Expr):
            return name, piece.source.at
        return name, self.supplied.place_of(param.name, piece.source)

    def _refuse_gaps(self, param: Param, pieces: list[Layer]) -> None:
        gaps = [piece.at for piece in pieces if piece.source is None]
        if not gaps:
            return
        entry = self.evaluator.instance.entry
        names = listed(entry(param.name, param.indices[: len(at)], at) for at in gaps)
        remedy = f"give it with --data or --set {param.name}=..., or a default in the spec"
        at = param.at
        if param.owner:
            remedy = f"give it in 'use {param.owner}', or with --set {param.name}=..."
            at = next(unit.at for unit in self.model.storage_units if unit.name == param.owner)
        if param.name in self.supplied.given:
            at = self.supplied.sources[param.name][-1].at
        raise error(Code.NO_VALUE, f"no value for {names}", remedy, at)

    def _table(self, param: Param, pieces: list[Layer]) -> Array:
        self._refuse_gaps(param, pieces)
        instance, axes = self.evaluator.instance, len(param.indices)
        shape = [1] * axes if pieces else list(instance.shape(param.indices))
        blocks = [self._block(param, piece) for piece in pieces]
        for piece, block in zip(pieces, blocks, strict=True):
            sizes = (*instance.shape(param.indices[: len(piece.at)]), *block.shape[len(piece.at) :])
            shape = [size if size != 1 else old for old, size in zip(shape, sizes, strict=True)]
        refuse_if_too_many(prod(shape), f"'{param.name}'", param.at)
        table = np.zeros(shape, int if param.maps_to else float)
        for piece, block in zip(pieces, blocks, strict=True):
            table[tuple(slice(at, at + 1) for at in piece.at)] = block
        return table

    def _block(self, param: Param, piece: Layer) -> Array:
        source, ones = piece.source, (1,) * len(param.indices)
        if isinstance(source, e.Number):
            source = source.value
        if isinstance(source, e.ListOf):
            return self._series(param, piece, source).reshape(*ones[1:], -1)
        if isinstance(source, e.Calendar):
            found = groups(source, self.evaluator.instance)
            if (
                source.start
                and self.evaluator.instance.period_starts is None
                and self._has_series()
            ):
                self.layers.notes.append(
                    f"the data has no timestamps, so '{param.name}' counts from {source.start}"
                )
            return self._positions(param, found.names, found.of_period).reshape(*ones[1:], -1)
        if isinstance(source, e.Expr):
            return self.evaluator.number(source, self.evaluator.frame(param.indices, piece.at))
        if param.maps_to:
            labels = [str(each) for each in (source if isinstance(source, list) else [source])]
            positions = self._positions(param, labels, np.arange(len(labels)))
            return positions.reshape(*ones[1:], -1) if ones else positions.reshape(())
        block = np.asarray(source, float)
        return block.reshape(*ones[1:], -1) if block.ndim else block.reshape(ones)

    def _has_series(self) -> bool:
        given = (self.supplied.given.get(each.name) for each in self.model.params if each.timed)
        return any(isinstance(value, list | dict | np.ndarray) for value in given)

    def _positions(self, param: Param, labels: Sequence[str], of_period: Array) -> Array:
        """Where the label of each period stands among the members that a map leads into."""
        members = self.members[param.maps_to]
        if param.maps_to not in self.positions:
            self.positions[param.maps_to] = {member: at for at, member in enumerate(members)}
        known = self.positions[param.maps_to]
        positions = np.array([known.get(label, -1) for label in labels])[of_period]
        if (positions < 0).any():
            period = int(np.argmax(positions < 0))
            message = (
                f"period {period + 1} lies in no group: '{param.name}' puts it in"
                f" '{labels[of_period[period]]}', which is no member of '{param.maps_to}'"
            )
            remedy = f"its members are {listed(members)}: add it, or let the map give them all"
            given = self.supplied.sources.get(param.name)
            raise error(
                Code.PERIOD_WITHOUT_GROUP, message, remedy, given[-1].at if given else param.at
            )
        return positions

    def _series(self, param: Param, piece: Layer, listing: e.ListOf) -> Array:
        frame, step = self.evaluator.frame(param.indices, piece.at), len(listing.items)
        series, time_axis = np.empty(frame.shape[-1]), len(frame.axes) - 1
        for start, item in enumerate(listing.items):
            if isinstance(item, e.Number):
                series[start::step] = item.value
            else:
                own = np.arange(start, len(series), step)
                value = self.evaluator.number(item, frame.picked({time_axis: own}, len(own)))
                series[start::step] = value.reshape(-1)
        return series


def _closed(
    params: Iterable[Param], fits: Callable[[Param], bool], spoils: Callable[[e.Expr], bool]
) -> list[Param]:
    """The params that fit, hold no node that `spoils` them, and read only such params."""
    found: dict[str, Param] = {}
    for param in filter(fits, params):
        nodes = list(e.walk(param.default or e.TRUE))
        reads = {node.name for node in nodes if isinstance(node, e.Ref)}
        if reads <= found.keys() and not any(map(spoils, nodes)):
            found[param.name] = param
    return list(found.values())


def _indices_of(node: e.Expr) -> list[str]:
    if isinstance(node, e.Sum):
        return [binder.index for binder in node.binders]
    return [node.index] if isinstance(node, e.Label | e.Call) and node.index else []


def _reads_any_index(node: e.Expr) -> bool:
    return bool(_indices_of(node)) or _reads_horizon(node)


def _reads_horizon(node: e.Expr) -> bool:
    if isinstance(node, e.Ref):
        plain = e.IndexVar | e.Label | e.First | e.Ref
        return not all(
            isinstance(x, plain) or (isinstance(x, e.Call) and x.index) for x in node.subscripts
        )
    return isinstance(node, e.Last | e.Clock | e.Calendar) or TIME in _indices_of(node)


def _varies(pieces: list[Layer]) -> bool:
    """Whether a param's values depend on how many periods there are."""
    return any(
        isinstance(piece.source, list | np.ndarray | e.ListOf)
        or (isinstance(piece.source, e.Expr) and any(map(_reads_horizon, e.walk(piece.source))))
        for piece in pieces
    )
