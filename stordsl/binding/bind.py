"""Gives every param of a model its values, and finds the horizon."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from math import prod

import numpy as np

from stordsl.binding.evaluate import Evaluator
from stordsl.binding.frame import Frame, refuse_if_too_many
from stordsl.binding.instance import Array, Instance
from stordsl.binding.layers import Layer, Layers
from stordsl.binding.requirements import check_requirement, check_spacing, positive_dt
from stordsl.binding.supplied import merge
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
        self.model = model
        self.timeline, self.inputs = dataset.timeline, dataset.inputs
        supplied = merge(model, dataset)
        self.supplied = replace(supplied, members=_Members(supplied.members))
        self.layers = Layers(model, self.supplied, self._repeats)
        self.tables = _Tables()
        self.evaluator = Evaluator(Instance(model, self.supplied.members, 1, self.tables))
        self.problems = Problems()
        self.positions = {
            index: {member: at for at, member in enumerate(members)}
            for index, members in supplied.members.items()
        }

    def run(self) -> Instance:
        for index in self.model.indices:
            if index.name not in self.positions:
                remedy = f"give them with --data, as a list or in a table's column '{index.name}'"
                self.problems.add(
                    Code.NO_VALUE, f"index '{index.name}' has no members", remedy, index.at
                )
        pieces: dict[str, list[Layer]] = {}
        timeless = _timeless(self.model)
        for param in self.model.params:
            with self._collecting():
                pieces[param.name] = self.layers.pieces(param)
                if param.name in timeless:  # `repeat` may read it
                    self.tables[param.name] = self._table(param, pieces.pop(param.name))
        periods = self._periods(pieces)
        instance = replace(self.evaluator.instance, periods=periods or 1)
        self.evaluator = Evaluator(instance)
        for name, parts in pieces.items():
            with self._collecting():
                self._refuse_gaps(self._param(name), parts)
                if periods or not _varies(self._param(name), parts):
                    self.tables[name] = self._table(self._param(name), parts)
        self._check(instance, has_horizon=bool(periods))
        labels = self.timeline and self.timeline.labels
        return replace(
            instance,
            members=dict(instance.members),
            params=dict(self.tables),
            given=self.supplied.given,
            period_labels=labels if labels and len(labels) == periods else None,
            inputs=self.inputs,
            notes=(*self.model.notes, *self.supplied.notes, *dict.fromkeys(self.layers.notes)),
        )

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

    def _check(self, instance: Instance, has_horizon: bool) -> None:
        dt = self._param(DT)
        dt = replace(dt, at=self.supplied.sources[DT][-1].at) if DT in self.supplied.given else dt
        for requirement in (positive_dt(dt), *self.model.requirements):
            if has_horizon or not _reads_horizon(requirement.condition):
                with self._collecting():
                    check_requirement(requirement, self.evaluator)
        # A division by zero only follows from the broken `require` that forbids it.
        if any(problem.code == Code.REQUIRE_BROKEN.text for problem in self.problems.found):
            self.problems.found = [
                each for each in self.problems.found if each.code != Code.UNDEFINED.text
            ]
        self.problems.raise_any()
        if self.timeline and DT not in self.supplied.given:
            check_spacing(self.timeline, instance)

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
        lengths: dict[int, tuple[str, Location | None]] = {}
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
        if isinstance(source, e.Expr):
            return self.evaluator.number(source, self.evaluator.frame(param.indices, piece.at))
        if isinstance(source, str):
            self.evaluator.instance.size(param.maps_to)  # raises if that index has no members
            return np.full(ones, self.positions[param.maps_to][source])
        block = np.asarray(source, float)
        return block.reshape(*ones[1:], -1) if block.ndim else block.reshape(ones)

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


def _reads_horizon(expr: e.Expr) -> bool:
    return any(
        isinstance(node, e.Last)
        or (isinstance(node, e.Sum) and any(binder.index == TIME for binder in node.binders))
        or (isinstance(node, e.Ref) and not all(map(_is_plain, node.subscripts)))
        for node in e.walk(expr)
    )


def _is_plain(subscript: e.Expr) -> bool:
    return isinstance(subscript, e.IndexVar | e.Label | e.First | e.Ref)


def _varies(param: Param, pieces: list[Layer]) -> bool:
    """Whether its values depend on how many periods there are."""
    return any(
        isinstance(piece.source, list | np.ndarray | e.ListOf)
        or (isinstance(piece.source, e.Expr) and _reads_horizon(piece.source))
        for piece in pieces
    )


def _timeless(model: Model) -> set[str]:
    """The params that can be worked out before the horizon is known."""
    found: set[str] = set()
    for param in model.params:
        default = param.default or e.Number(0)
        reads_only_those = all(ref.name in found for ref in e.references(default))
        if not param.timed and reads_only_those and not _reads_horizon(default):
            found.add(param.name)
    return found
