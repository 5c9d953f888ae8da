"""Products, powers and the functions of the language on exact ratios, and what each needs."""

from __future__ import annotations

from collections.abc import Callable
from math import isfinite
from typing import assert_never

from stordsl.ir import expressions as e
from stordsl.ir.constants import constant
from stordsl.language.printer import expression
from stordsl.proof.exact.applications import FLOOR, LARGEST_EXPONENT, MOD, POWER
from stordsl.proof.exact.conditions import Condition, all_of, any_of, compared
from stordsl.proof.exact.polynomials import Ratio
from stordsl.proof.exact.symbols import Symbols
from stordsl.proof.period.views import UNIT

Need = Callable[[Condition, e.Expr, str], None]  # is told without what a part has no value

# The functions of which a proof knows some facts. Those over members end in `members.py`.
IN_SYMBOLS: dict[str, Callable[[Symbols, list[Ratio]], Ratio]] = {
    "min": lambda symbols, values: symbols.apply("min", values),
    "max": lambda symbols, values: symbols.apply("max", values),
    "abs": lambda symbols, values: symbols.apply("max", [values[0], -values[0]]),
    "floor": lambda symbols, values: symbols.apply(FLOOR, values),
    "ceil": lambda symbols, values: -symbols.apply(FLOOR, [-values[0]]),
    "mod": lambda symbols, values: symbols.apply(MOD, values),
}
CLOCK = "clock("  # how the name of a clock's symbol starts
_CLOCK_VALUES = {"weekday": range(1, 8), "month": range(1, 13)}


def applied(
    expr: e.Product | e.Power | e.Call, values: list[Ratio], symbols: Symbols, need: Need
) -> Ratio:
    """`values` are those of its children."""
    match expr:
        case e.Product(factors, divides):
            total = UNIT
            for factor, value, is_divisor in zip(factors, values, divides, strict=True):
                if is_divisor:
                    need(compared(value.numerator, "!="), factor, "!= 0")
                total = total / value if is_divisor and value else total * value
            return total
        case e.Power():
            return _power(expr, values[0], values[1], symbols, need)
        case e.Call(function, arguments):
            if function not in IN_SYMBOLS:
                return _opaque(expr, values, symbols, need)
            if function == MOD:
                need(compared(values[1].numerator, "!="), arguments[1], "!= 0")
            return IN_SYMBOLS[function](symbols, values)
        case _:
            assert_never(expr)


def _opaque(call: e.Call, values: list[Ratio], symbols: Symbols, need: Need) -> Ratio:
    """All that is known of it is that equal arguments give equal values."""

    def value(*numbers: float) -> float:
        return constant(e.Call(call.function, tuple(map(e.Number, numbers)))) or 0.0

    has_value = symbols.apply(f"has {call.function}", values, lambda *x: isfinite(value(*x)))
    need(compared(has_value, ">"), call, f"== {expression(call)}")
    return symbols.apply(call.function, values, value)


def _power(expr: e.Power, base: Ratio, exponent: Ratio, symbols: Symbols, need: Need) -> Ratio:
    number, is_whole = exponent.constant, symbols.is_whole(exponent)
    if not is_whole and number is not None:
        need(compared(base, ">="), expr.base, ">= 0")
    elif not is_whole:
        whole = compared(exponent - symbols.apply(FLOOR, [exponent]), "==")
        words = f">= 0 or {expression(expr.exponent)} is whole"
        need(any_of([compared(base, ">="), whole]), expr.base, words)
    need(any_of([compared(base.numerator, "!="), compared(exponent, ">=")]), expr.base, "!= 0")
    size = len(base.numerator.terms) * len(base.denominator.terms)
    if is_whole and number is not None and abs(number) * size <= LARGEST_EXPONENT:
        return base ** int(number) if base or number >= 0 else base
    return symbols.apply(POWER, [base, exponent])


def may_lack_value(expr: e.Expr) -> bool:
    """False only if it has a value for all data."""
    return any(
        isinstance(node, e.Power)
        or (isinstance(node, e.Product) and any(node.divides))
        or (isinstance(node, e.Call) and (node.function == MOD or node.function not in IN_SYMBOLS))
        or (isinstance(node, e.Ref) and node.edge is e.Edge.CHECKED)
        for node in e.walk(expr)
    )


def clock_name(part: str) -> str:
    return f'{CLOCK}"{part}")'


def clock_facts(part: str, value: Ratio) -> Condition:
    if part in _CLOCK_VALUES:
        return any_of(compared(value - Ratio.number(x), "==") for x in _CLOCK_VALUES[part])
    return all_of([compared(value, ">="), compared(value - Ratio.number(24), "<")])
