"""Works out the expressions that need no data."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from functools import reduce

import numpy as np

from stordsl.ir import expressions as e
from stordsl.ir.functions import FUNCTIONS

COMPARISONS: dict[str, Callable[..., bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}

_Arithmetic = e.Negate | e.Add | e.Product | e.Power | e.Call


def constant(expr: e.Expr, leaf: Callable[[e.Expr], float | None] | None = None) -> float | None:
    """Its value, if numbers and the values from `leaf` settle it; NaN if it has none."""
    if isinstance(expr, e.Number):
        return expr.value
    if not isinstance(expr, _Arithmetic) or (isinstance(expr, e.Call) and expr.index):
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


def _apply(expr: _Arithmetic, values: list[float]) -> float:
    match expr:
        case e.Negate():
            return -values[0]
        case e.Add():
            return sum(values)
        case e.Product(_, divides):
            steps = zip(values, divides, strict=True)
            return reduce(lambda a, step: a / step[0] if step[1] else a * step[0], steps, 1.0)
        case e.Power():
            return math.pow(*values)
        case e.Call(function):
            with np.errstate(all="ignore"):
                return float(FUNCTIONS[function].value(*values))
