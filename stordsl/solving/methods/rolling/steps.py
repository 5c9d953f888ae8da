"""Cuts the horizon into steps, from `--ahead` and `--keep`."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import timedelta
from math import inf
from numbers import Real

import numpy as np

from stordsl.binding.instance import Array, Instance
from stordsl.errors import Code, error
from stordsl.ir.model import DT

_HOURS_IN = {"s": 1 / 3600, "min": 1 / 60, "h": 1.0, "d": 24.0, "w": 168.0}
_LENGTH = re.compile(rf"\s*(\d+\.?\d*|\.\d+)\s*({'|'.join(_HOURS_IN)})?\s*", re.I)
_ROUNDING = 1e-6  # hours


@dataclass(frozen=True)
class Step:
    """Each is a number of periods from the start of the horizon."""

    fixed: int  # by the steps before
    kept: int  # after this step
    last: int  # the end of its look-ahead


@dataclass(frozen=True)
class Length:
    amount: float
    unit: str = ""  # none for periods

    def __str__(self) -> str:
        return f"{self.amount:.15g}{self.unit}"

    def end(self, start: int, begins: Array) -> int:
        """The last period that begins within this length after period `start` has ended."""
        if not self.unit:
            return min(start + int(self.amount), len(begins))
        limit = begins[start] + self.amount * _HOURS_IN[self.unit] - _ROUNDING
        return max(int(np.searchsorted(begins, limit)), start + 1)


@dataclass(frozen=True)
class Rolling:
    ahead: Length
    keep: Length
    believed: Instance | None = None  # the case with the forecasts for its data
    plain: bool = False  # each step is the plain MIP


def lengths(ahead: object, keep: object) -> tuple[Length, Length]:
    if ahead is None or keep is None:
        message = "a rolling horizon needs both --ahead and --keep"
        raise error(Code.CANNOT_ROLL, message, "give them as in --ahead 36h --keep 24h")
    return _length("--ahead", ahead), _length("--keep", keep)


def steps_over(instance: Instance, ahead: Length, keep: Length) -> list[Step]:
    dt = np.broadcast_to(instance.params[DT], instance.periods)
    begins, steps, fixed = np.cumsum(dt) - dt, list[Step](), 0
    while fixed < instance.periods:
        steps.append(step := Step(fixed, keep.end(fixed, begins), ahead.end(fixed, begins)))
        fixed = step.kept
        if step.kept > step.last or (ahead.unit == keep.unit and keep.amount > ahead.amount):
            message = f"--keep {keep} is longer than --ahead {ahead}"
            raise error(Code.CANNOT_ROLL, message, "a step can keep only what it has planned")
    return steps


def _length(flag: str, given: object) -> Length:
    found = Length(0)
    if isinstance(given, np.timedelta64):
        found = Length(float(given / np.timedelta64(1, "h")), "h")
    elif isinstance(given, timedelta):
        found = Length(given / timedelta(hours=1), "h")
    elif isinstance(given, Real) and not isinstance(given, bool):
        found = Length(float(given))
    elif isinstance(given, str) and (match := _LENGTH.fullmatch(given)):
        found = Length(float(match[1]), (match[2] or "").lower())
    if not (0 < found.amount < inf and (found.unit or float(found.amount).is_integer())):
        remedy = "give a whole number of periods, or a time such as 90min, 36h, 2d or 1w"
        raise error(Code.CANNOT_ROLL, f"{flag} cannot be {given!r}", remedy)
    return found
