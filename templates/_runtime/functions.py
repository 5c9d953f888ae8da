"""The spec's functions that Python lacks. Those of numbers take arrays as well."""

from collections.abc import Sequence
from typing import Any


def _power(base: float, exponent: float) -> Any:
    if base < 0 and exponent % 1:
        raise ValueError(f"{base:g} ^ {exponent:g} has no value")
    return float(base) ** exponent


def _floor(x: Any) -> Any:
    """A number within 1e-9 of a whole one counts as that one."""
    return (x + 1e-9) // 1


def _ceil(x: Any) -> Any:
    return 0.0 - _floor(-x)


def _mod(a: Any, b: Any) -> Any:
    """What is left of `a` after whole multiples of `b`, and 0 if that is only rounding."""
    rest = a - b * _floor(a / b)
    return rest * (abs(rest) > 1e-9 * abs(b)) + 0.0


def _position(member: str, members: Sequence[str]) -> int:
    return members.index(member) + 1


def _next_member(member: str, members: Sequence[str]) -> str:
    return members[(members.index(member) + 1) % len(members)]


def _previous_member(member: str, members: Sequence[str]) -> str:
    return members[members.index(member) - 1]
