"""The combinations of members and periods at which an expression is worked out.

A frame is a product of axes. Each index starts as an axis of its own, and a condition merges
only the axes that it reads: `where bus[g] == b` leaves a list of (g, b) pairs times all of `t`.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass
from math import prod

import numpy as np

from stordsl.binding.instance import Array
from stordsl.errors import Code, Location, error, limits


def refuse_if_too_many(count: float, what: str, at: Location | None) -> None:
    if count > limits.ENTRIES:
        message = f"{what} would have {count:,.0f} entries; the limit is {limits.ENTRIES:,}"
        raise error(
            Code.MODEL_TOO_LARGE, message, "use fewer members or periods, or split the study", at
        )


@dataclass(frozen=True)
class Axis:
    size: int
    values: Mapping[Hashable, Array]  # for each bound name, its member's position or its period


@dataclass(frozen=True)
class Frame:
    """Arrays over a frame have one dimension for each axis, of length 1 where they do not vary."""

    axes: tuple[Axis, ...] = ()

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(axis.size for axis in self.axes)

    @property
    def size(self) -> int:
        return prod(self.shape)

    def __getitem__(self, name: Hashable) -> Array:
        place = next(at for at, axis in enumerate(self.axes) if name in axis.values)
        shape = [-1 if at == place else 1 for at in range(len(self.axes))]
        return self.axes[place].values[name].reshape(shape)

    def lift(self, value: Array | float) -> Array:
        """A number, as an array over this frame."""
        return np.reshape(value, np.shape(value) or (1,) * len(self.axes))

    def flat(self, value: Array) -> Array:
        """One entry for each point."""
        return np.broadcast_to(value, self.shape).reshape(-1)

    def crossed(self, name: str, values: Array) -> Frame:
        return Frame((*self._without(name), Axis(len(values), {name: values})))

    def narrowed(self, names: Collection[str]) -> Frame:
        """This frame with a single point left of each axis that holds none of `names`."""
        return Frame(
            tuple(
                axis if any(name in axis.values for name in names) else Axis(1, {})
                for axis in self.axes
            )
        )

    def where(self, mask: Array) -> Frame:
        if mask.all():
            return self
        if mask.size == 1:
            return self.picked(dict.fromkeys(range(len(self.axes)), np.empty(0, int)), 0)
        found = np.nonzero(mask)
        return self.picked({at: found[at] for at in _varying(mask)}, len(found[0]))

    def where_equal(self, left: Array, right: Array, at: Location | None) -> Frame:
        """As `where(left == right)`, by sorting if the two vary along different axes."""
        if set(_varying(left)) & set(_varying(right)) or 1 in (left.size, right.size):
            refuse_if_too_many(np.broadcast(left, right).size, "this condition", at)
            return self.where(left == right)
        if left.dtype.kind == "i" and np.array_equal(right.ravel(), np.arange(right.size)):
            # A map against its whole index needs no search: its values are the places.
            rights = left.ravel()
            if rights.min() >= 0 and rights.max() < right.size:
                places = _places(left, np.arange(left.size)) | _places(right, rights)
                return self.picked(places, left.size)
        order = np.argsort(right, axis=None, kind="stable")
        keys, wanted = right.reshape(-1)[order], left.reshape(-1)
        starts, stops = np.searchsorted(keys, wanted), np.searchsorted(keys, wanted, "right")
        refuse_if_too_many((stops - starts).sum(), "this condition", at)
        lefts, rights = spans(starts, stops)
        return self.picked(_places(left, lefts) | _places(right, order[rights]), len(lefts))

    def spanned(self, name: str, starts: Array, stops: Array, at: Location | None) -> Frame:
        """Each point once for each value of `name` from its start to before its stop."""
        starts, stops = np.broadcast_arrays(starts, stops)
        refuse_if_too_many(starts.size, "this range", at)
        refuse_if_too_many(np.maximum(stops - starts, 0).sum(), "this sum", at)
        owners, values = spans(starts.reshape(-1), stops.reshape(-1))
        *rest, merged = Frame(self._without(name)).picked(_places(starts, owners), len(values)).axes
        return Frame((*rest, Axis(merged.size, {**merged.values, name: values})))

    def picked(self, places: Mapping[int, Array], size: int) -> Frame:
        """Merges some axes into a last one, which holds these places along each of them."""
        merged = {
            name: values[chosen]
            for at, chosen in places.items()
            for name, values in self.axes[at].values.items()
        }
        rest = (axis for at, axis in enumerate(self.axes) if at not in places)
        return Frame((*rest, Axis(size, merged)))

    def _without(self, name: str) -> tuple[Axis, ...]:
        return tuple(
            Axis(axis.size, {key: values for key, values in axis.values.items() if key != name})
            for axis in self.axes
        )


class Origin:
    """A frame whose points can be found again from any frame that is made of it."""

    def __init__(self, frame: Frame) -> None:
        self.frame = Frame(
            tuple(
                Axis(axis.size, {**axis.values, (self, at): np.arange(axis.size)})
                for at, axis in enumerate(frame.axes)
            )
        )

    def places(self, derived: Frame) -> Array:
        """For each point of `derived`, the row-major place of the point that it came from."""
        place = derived.lift(0)
        for at, size in enumerate(self.frame.shape):
            place = place * size + derived[self, at]
        return derived.flat(place)

    def total(self, derived: Frame, values: Array) -> Array:
        """Sums `values` back onto the points that they came from."""
        sums = np.bincount(self.places(derived), derived.flat(values), self.frame.size)
        return sums.astype(float, copy=False).reshape(self.frame.shape)


def spans(starts: Array, stops: Array) -> tuple[Array, Array]:
    """All the ranges in a row: which range each number is from, and the numbers."""
    lengths = np.maximum(stops - starts, 0)
    owners = np.repeat(np.arange(len(lengths)), lengths)
    return owners, np.arange(len(owners)) + (starts + lengths - np.cumsum(lengths))[owners]


def _varying(array: Array) -> list[int]:
    return [at for at, size in enumerate(array.shape) if size != 1]


def _places(array: Array, flat: Array) -> dict[int, Array]:
    if len(varying := _varying(array)) <= 1:
        return dict.fromkeys(varying, flat)
    found = np.unravel_index(flat, array.shape)
    return {at: found[at] for at in varying}
