"""Turns the layers of a param into its array."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import prod

import numpy as np

from stordsl.binding.calendar import groups
from stordsl.binding.evaluate import Evaluator
from stordsl.binding.frame import refuse_if_too_many
from stordsl.binding.instance import Array
from stordsl.binding.layers import Layer
from stordsl.binding.supplied import Supplied
from stordsl.errors import Code, Location, error, listed
from stordsl.ir import expressions as e
from stordsl.ir.model import Param


@dataclass
class Tabulator:
    evaluator: Evaluator
    supplied: Supplied
    _positions: dict[str, dict[str, int]] = field(default_factory=dict)  # by index and member

    def refuse_gaps(self, param: Param, layers: list[Layer]) -> None:
        gaps = [layer.at for layer in layers if layer.source is None]
        if not gaps:
            return
        instance = self.evaluator.instance
        names = listed(instance.entry(param.name, param.indices[: len(at)], at) for at in gaps)
        remedy = f"give it with --data or --set {param.name}=..., or a default in the spec"
        at = param.at
        if param.owner:
            remedy = f"give it in 'use {param.owner}', or with --set {param.name}=..."
            at = next(unit.at for unit in instance.model.storage_units if unit.name == param.owner)
        raise error(Code.NO_VALUE, f"no value for {names}", remedy, self._given_at(param) or at)

    def table(self, param: Param, layers: list[Layer]) -> Array:
        self.refuse_gaps(param, layers)
        instance, axes = self.evaluator.instance, len(param.indices)
        shape = [1] * axes if layers else list(instance.shape(param.indices))
        blocks = [self._block(param, layer) for layer in layers]
        for layer, block in zip(layers, blocks, strict=True):
            sizes = (*instance.shape(param.indices[: len(layer.at)]), *block.shape[len(layer.at) :])
            shape = [size if size != 1 else old for old, size in zip(shape, sizes, strict=True)]
        refuse_if_too_many(prod(shape), f"'{param.name}'", param.at)
        table = np.zeros(shape, int if param.maps_to else float)
        for layer, block in zip(layers, blocks, strict=True):
            table[tuple(slice(at, at + 1) for at in layer.at)] = block
        return table

    def _block(self, param: Param, layer: Layer) -> Array:
        source, ones = layer.source, (1,) * len(param.indices)
        if isinstance(source, e.Number):
            block = np.asarray(source.value, float)
        elif isinstance(source, e.ListOf):
            block = self._series(param, layer, source)
        elif isinstance(source, e.Calendar):
            found = groups(source, self.evaluator.instance)
            block = self._members(param, found.names, found.of_period)
        elif isinstance(source, e.Expr):
            return self.evaluator.number(source, self.evaluator.frame(param.indices, layer.at))
        elif param.maps_to:
            labels = [str(each) for each in (source if isinstance(source, list) else [source])]
            block = self._members(param, labels, np.arange(len(labels)))
        else:
            block = np.asarray(source, float)
        return block.reshape((*ones[1:], -1) if ones else ())

    def _members(self, param: Param, labels: Sequence[str], of_period: Array) -> Array:
        """Where the label of each period stands among the members that a map leads into."""
        members = self.supplied.members[param.maps_to]
        if param.maps_to not in self._positions:
            self._positions[param.maps_to] = {member: at for at, member in enumerate(members)}
        known = self._positions[param.maps_to]
        positions = np.array([known.get(label, -1) for label in labels])[of_period]
        if (positions < 0).any():
            period = int(np.argmax(positions < 0))
            message = (
                f"period {period + 1} lies in no group: '{param.name}' puts it in"
                f" '{labels[of_period[period]]}', which is no member of '{param.maps_to}'"
            )
            remedy = f"its members are {listed(members)}: add it, or let the map give them all"
            at = self._given_at(param) or param.at
            raise error(Code.PERIOD_WITHOUT_GROUP, message, remedy, at)
        return positions

    def _series(self, param: Param, layer: Layer, listing: e.ListOf) -> Array:
        frame, step = self.evaluator.frame(param.indices, layer.at), len(listing.items)
        series, time_axis = np.empty(frame.shape[-1]), len(frame.axes) - 1
        for start, item in enumerate(listing.items):
            if isinstance(item, e.Number):
                series[start::step] = item.value
            else:
                own = np.arange(start, len(series), step)
                value = self.evaluator.number(item, frame.picked({time_axis: own}, len(own)))
                series[start::step] = value.reshape(-1)
        return series

    def _given_at(self, param: Param) -> Location | None:
        sources = self.supplied.sources.get(param.name)
        return sources[-1].at if sources else None
