"""Works out the expressions that need no data."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import reduce

from stordsl.errors import Code, Problems
from stordsl.ir import expressions as e

_FUNCTIONS: dict[str, Callable[..., float]] = {"min": min, "max": max, "abs": abs}


def constant(expr: e.Expr, leaf: Callable[[e.Expr], float | None] | None = None) -> float | None:
    """Its value, if numbers and the values from `leaf` settle it; NaN if it has none."""
    if isinstance(expr, e.Number):
        return expr.value
    if not isinstance(expr, e.Negate | e.Add | e.Product | e.Power | e.Call):
        return leaf(expr) if leaf else None
    values = []
    for child in e.children(expr):
        value = constant(child, leaf)
        if value is None:
            return None
        values.append(value)
    try:
        return _apply(expr, values)
    except OverflowError:
        return math.inf
    except (ZeroDivisionError, ValueError):
        return math.nan


def _apply(expr: e.Expr, values: list[float]) -> float:
    match expr:
        case e.Negate():
            return -values[0]
        case e.Product(_, divides):
            steps = zip(values, divides, strict=True)
            return reduce(lambda a, step: a / step[0] if step[1] else a * step[0], steps, 1.0)
        case e.Power():
            return math.pow(*values)
        case e.Call(function):
            return _FUNCTIONS[function](*values)
    return sum(values)


def check_constants(expr: e.Expr, problems: Problems) -> bool:
    """Reports the innermost arithmetic on numbers that has no finite value."""
    if not all([check_constants(child, problems) for child in e.children(expr)]):  # noqa: C419
        return False
    value = constant(expr)
    if isinstance(expr, e.Product):
        divisors = (f for f, divides in zip(expr.factors, expr.divides, strict=True) if divides)
        value = math.nan if any(constant(divisor) == 0 for divisor in divisors) else value
    if value is None or math.isfinite(value):
        return True
    if math.isinf(value):
        problems.add(Code.OVERFLOW, "this number is too large", "keep numbers below 1e308", expr.at)
    else:
        message = "this has no value: a division by zero, or a root of a negative number"
        problems.add(Code.UNDEFINED, message, "change the numbers", expr.at)
    return False
