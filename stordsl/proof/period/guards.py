"""A comparison of data, as `solve` decides it: in floats, on data that may just miss a `require`.

Away from a tie, floats and algebra agree. At a tie, `1 - p >= 0.1` may go either way, whatever
`p <= 0.9` does. So each wording that floats round gets a symbol of its own for the side it takes.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from math import isfinite

from stordsl.ir import expressions as e
from stordsl.ir.constants import constant
from stordsl.ir.expressions import Expr
from stordsl.lowering.guards import negated, tidied
from stordsl.proof.exact.applications import ROUNDING, Application
from stordsl.proof.exact.conditions import (
    FALSE,
    TRUE,
    Condition,
    all_of,
    any_of,
    compared,
)
from stordsl.proof.exact.polynomials import Poly, Ratio
from stordsl.proof.exact.region import Region, Split
from stordsl.proof.exact.symbols import WHOLE, Symbols
from stordsl.proof.period.functions import IN_SYMBOLS

_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}
_NEGATION_OF = {"<": ">=", "<=": ">", "!=": "=="}
_ZERO = e.Number(0.0)


@dataclass(frozen=True)
class Comparison:
    """`gap OPERATOR 0`. `left` and `right` are as written, with a `Ref` for each symbol."""

    gap: Ratio
    operator: str
    left: Expr
    right: Expr

    @property
    def is_exact(self) -> bool:
        """Whether floats give the answer that algebra does."""
        sides = self.left, self.right
        if _ZERO in sides:
            return all(map(_keeps_its_sign, sides))
        return all(map(_is_exact, sides))

    def condition(self, symbols: Symbols) -> Condition:
        if self.is_exact:
            return compared(self.gap, self.operator)
        # All the ways to say one thing, or its opposite, come out as one condition.
        if repr(self.left) > repr(self.right):
            turned = Comparison(-self.gap, _MIRRORED[self.operator], self.right, self.left)
            return turned.condition(symbols)
        if opposite := _NEGATION_OF.get(self.operator):
            return ~Comparison(self.gap, opposite, self.left, self.right).condition(symbols)
        difference = e.Add((self.left, e.Negate(self.right)))
        if (value := constant(difference)) is not None and isfinite(value):
            return compared(Ratio.number(Fraction(value)), self.operator)
        tied = compared(self.gap, "==")
        at_tie = all_of([tied, compared(self._rounding(symbols, difference), self.operator)])
        return at_tie if self.operator == "==" else any_of([compared(self.gap, ">"), at_tie])

    def _rounding(self, symbols: Symbols, difference: Expr) -> Ratio:
        names = list(dict.fromkeys(ref.name for ref in e.references(difference)))

        def in_floats(*values: Fraction) -> float:
            given: dict[Expr, float] = {
                e.Ref(name): float(value) for name, value in zip(names, values, strict=True)
            }
            value = constant(difference, given.get)
            return value if value and isfinite(value) else 0.0

        arguments = (self.gap, *(Ratio(Poly.symbol(name)) for name in names))
        return symbols.standing_for(Application(ROUNDING, arguments, difference, in_floats))


class Guard(Split):
    """A split on a comparison that the spec makes. What `tighten` writes keeps its `words`."""

    def __init__(self, condition: Condition, words: Expr, in_algebra: Condition) -> None:
        super().__init__(condition)
        self.words, self.in_algebra = tidied(words), in_algebra

    def ways(self) -> list[Split]:
        return [Guard(~self.condition, negated(self.words), ~self.in_algebra), self]


def decide(
    region: Region, comparison: Comparison, words: Expr, tolerated: Callable[[], Region | None]
) -> bool:
    """`tolerated` gives the data that meets the `require`s, or misses them by what is forgiven."""
    condition = comparison.condition(region.symbols)
    if condition in (TRUE, FALSE):
        return condition == TRUE
    made = [x.in_algebra if isinstance(x, Guard) else x.condition for x in region.choices]
    if condition in made or ~condition in made:
        return condition in made
    try:
        answer = region.decide(condition)
    except Split:
        raise Guard(condition, words, condition) from None
    other = ~condition if answer else condition
    counts_periods = set(region.symbols.closure(comparison.gap.symbols)) <= set(WHOLE)
    if counts_periods or not ((wider := tolerated()) and wider.may(all_of([*made, other]))):
        return answer
    # Only data that just misses a `require` goes the other way. It counts as data on the edge.
    tied = compared(comparison.gap, "==")
    miss = compared(region.symbols.standing_for(Application(ROUNDING, (), other)), ">")
    missed = all_of([tied, miss]) if region.may(tied) else miss
    raise Guard(~missed if answer else missed, words, condition)


def _is_exact(expr: Expr) -> bool:
    if isinstance(expr, e.Negate) or (
        isinstance(expr, e.Call) and expr.function in ("min", "max", "abs")
    ):
        return all(map(_is_exact, e.children(expr)))
    return isinstance(expr, e.Number | e.Ref) or _is_whole(expr)


def _is_whole(expr: Expr) -> bool:
    match expr:
        case e.Number(value):
            return float(value).is_integer()
        case e.Ref(name):
            return name in WHOLE
        case e.Product(_, divides) if any(divides):
            return False
        case e.Call(function) if function not in IN_SYMBOLS:
            return False
        case e.Power(base, exponent):
            return constant(base) == -1 and _is_whole(exponent)
    return all(map(_is_whole, e.children(expr)))


def _keeps_its_sign(expr: Expr) -> bool:
    """Rounding changes neither the sign of a product nor that of one sum."""
    if isinstance(expr, e.Negate | e.Product):
        return all(map(_keeps_its_sign, e.children(expr)))
    is_one_sum = isinstance(expr, e.Add) and len(expr.terms) == 2
    return _is_exact(expr) or (is_one_sum and all(map(_is_exact, e.children(expr))))
