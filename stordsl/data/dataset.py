"""Data as it was given, whatever it came from, before it meets the spec's defaults."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from stordsl.errors import Location

# A finite number, a member's name, a series of finite numbers, a list in index order, or an
# object keyed by member.
Value: TypeAlias = "float | str | NDArray[np.float64] | list[Value] | dict[str, Value]"


@dataclass(frozen=True)
class Given:
    """A param's value, or an index's members as a list of names."""

    name: str  # exactly as the model spells it
    value: Value
    at: Location
    # Where the file names each member, as a key or as a map's value, for errors about it.
    member_at: Mapping[str, Location] = field(default_factory=dict)


@dataclass(frozen=True)
class Timeline:
    """The timestamps of the periods."""

    labels: Sequence[str]
    # Each period's length; None if there is no telling. Where only `dt` explains uneven steps,
    # the last period has none.
    hours: NDArray[np.float64] | None
    at: Location
    # When each period starts, on the wall clock that the file writes; None if it has no dates.
    starts: NDArray[np.datetime64] | None = None
    instants: NDArray[np.datetime64] | None = None  # the same in UTC, if the file tells its zone


@dataclass(frozen=True)
class Selection:
    """`--from`, `--to` and `--align`: which periods of the series count, and how they pair."""

    start: object = None
    end: object = None
    align: str = "time"


@dataclass(frozen=True)
class Input:
    """What was read for one series. Its fields but `name` are keys of `--json`."""

    name: str
    file: str
    column: str
    count: int
    first: str | None  # None without a time column
    last: str | None
    dt: float | list[float] | None  # a list where it changes: each length once, in order
    unit: str | None
    least: float | None  # None for labels
    most: float | None


@dataclass(frozen=True)
class Dataset:
    given: tuple[Given, ...] = ()  # a later one beats an earlier one, entry by entry
    timeline: Timeline | None = None
    notes: tuple[str, ...] = ()
    inputs: tuple[Input, ...] = ()
    # The params without `t` that were given a series. Their values have `t` as a last axis.
    varying: frozenset[str] = frozenset()
