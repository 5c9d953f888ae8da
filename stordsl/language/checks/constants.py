"""Reports arithmetic on plain numbers that has no value."""

from __future__ import annotations

import math

from stordsl.errors import Code, Problems
from stordsl.ir import expressions as e
from stordsl.ir.constants import constant


def check_constants(expr: e.Expr, problems: Problems) -> bool:
    """Reports the innermost arithmetic on numbers that has no finite value."""
    if isinstance(expr, e.Leaf):
        return True  # the parser has refused a number that is too large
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
