"""The members of an index for which neither the spec nor the data lists any."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from stordsl.binding.layers import Repeats
from stordsl.data.dataset import Value
from stordsl.ir import expressions as e
from stordsl.ir.model import Model, Param


def labels_of(index: str, model: Model, given: Mapping[str, Value]) -> tuple[str, ...]:
    """What the maps over time call the groups of `index`, in order of first appearance."""
    maps = (each for each in model.params if each.maps_to == index and each.timed)
    labels = (label for each in maps for label in _labels(given.get(each.name, each.default)))
    return tuple(dict.fromkeys(filter(None, labels)))


def calendar_of(index: str, model: Model, given: Mapping[str, Value]) -> e.Calendar | None:
    """The `calendar` in effect that leads into `index`."""
    maps = (each for each in model.params if each.maps_to == index and each.name not in given)
    return next((each.default for each in maps if isinstance(each.default, e.Calendar)), None)


def numbered(
    index: str, model: Model, given: Mapping[str, Value], repeats: Repeats
) -> tuple[str, ...] | None:
    """1, 2, ... for the first list over `index` that is in effect. Data's come first.

    Where single numbers have replaced all the lists, a default still tells the length.
    """
    over = [each for each in model.params if index in each.indices]
    in_effect = [(each, given.get(each.name)) for each in over]
    in_effect.sort(key=lambda pair: pair[1] is None)
    for param, value in (*in_effect, *((each, None) for each in over)):
        if (length := _length(index, param, value, repeats)) is not None:
            return tuple(str(number + 1) for number in range(length))
    return None


def _labels(value: Value | e.Expr | None) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, list | dict):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _labels(part)
    elif isinstance(value, e.Label | e.ListOf):
        yield from (node.text for node in e.walk(value) if isinstance(node, e.Label))


def _length(index: str, param: Param, value: Value | None, repeats: Repeats) -> int | None:
    if value is None:
        lists = (x for x in e.walk(param.default or e.TRUE) if isinstance(x, e.ListOf))
        return next((len(x.items) * repeats(x) for x in lists if x.index == index), None)
    level = [value]
    for _ in range(param.indices.index(index)):
        nested = (x for x in level if isinstance(x, list | dict | np.ndarray))
        level = [part for x in nested for part in (x.values() if isinstance(x, dict) else x)]
    return next((len(x) for x in level if isinstance(x, list | np.ndarray)), None)
