"""The spec's `require`s, and the rows and bounds that a solver would misread or never see."""

from collections.abc import Iterable
from math import ceil, floor, inf
from operator import eq, ge, gt, le, lt, ne
from typing import Any
from warnings import warn

from .values import _HUGE

_SIGNS = {"<=": le, ">=": ge, "==": eq, "<": lt, ">": gt, "!=": ne}


def _nearly(*chain: Any) -> bool:
    """Whether a chain such as `a, "<=", b, "<", c` holds. `<=`, `>=` and `==` forgive rounding."""
    size = min(1, max(map(abs, chain[::2])))
    for left, sign, right in zip(chain[::2], chain[1::2], chain[2::2], strict=False):
        is_close = abs(left - right) <= 1e-9 * max(abs(left), abs(right), size)
        if not (_SIGNS[sign](left, right) or (is_close and sign in ("<=", ">=", "=="))):
            return False
    return True


def _unmet(requirement: str, *values: str) -> ValueError:
    return _refused(f"the data breaks 'require {requirement}'", *values)


def _refused(complaint: str, *values: str) -> ValueError:
    return ValueError(f"{complaint}: {', '.join(values)}" if values else complaint)


def _caution(complaint: str) -> None:
    warn(complaint, stacklevel=3)


def _check_dt(dt: Any) -> None:
    if min(dt.values()) <= 0:
        t = min(dt, key=dt.__getitem__)
        raise _unmet("dt[t] > 0", f"{t=}", f"{dt[t]=}")


def _check_sizes(name: Any, numbers: Iterable[float | None]) -> None:
    for number in numbers:
        if number is not None and not abs(number) < _HUGE:
            raise ValueError(
                f"{name} holds the number {number:g}, which is too large for solvers:"
                " give the data in other units"
            )


def _holds(left: Any, sign: str, right: Any) -> bool:
    """Decide a row without variables, allowing for rounding."""
    slack = 1e-9 * max(1, abs(left), abs(right))
    return (sign == ">=" or left <= right + slack) and (sign == "<=" or left >= right - slack)


def _rounded(lower: Any, upper: Any, relax: bool = False) -> tuple[Any, Any]:
    """The bounds of an integer variable. Some solvers take only whole ones."""
    if not relax:
        lower = None if lower is None else ceil(lower - 1e-9)
        upper = None if upper is None else floor(upper + 1e-9)
    return lower, upper


def _nearest_zero(lower: float | None, upper: float | None) -> float | None:
    """A value for a variable that the solver never sees. None if its bounds cross."""
    lower = -inf if lower is None else lower
    upper = inf if upper is None else upper
    return min(max(0, lower), upper) if lower <= upper + 1e-7 else None
