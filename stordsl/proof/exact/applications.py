"""The functions that are not polynomials. A proof has a symbol for each use, and facts about it."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from fractions import Fraction
from math import floor, isfinite

from stordsl.ir.functions import WHOLE_WITHIN
from stordsl.proof.exact.conditions import TRUE, Condition, all_of, any_of, compared
from stordsl.proof.exact.polynomials import ONE, Poly, Ratio

POWER, FLOOR, MOD = "^", "floor", "mod"
WHOLE_MOD = "whole mod"  # of two whole numbers
ROUNDING = "rounding"  # what floats make of a difference that is exactly zero
PINNED_DOWN = ("min", "max")  # the facts of the others only bound them

LARGEST_EXPONENT = 64  # that is worked out exactly
_MOST_REMAINDERS = 24  # that are listed one by one
_NEARLY = Fraction(repr(WHOLE_WITHIN))  # by this much a number may fall short of its floor
_NEAR_ZERO = range(-1, 3)  # the whole numbers between which a floor is known not to lie


@dataclass(frozen=True)
class Application:
    function: str
    arguments: tuple[Ratio, ...]
    wording: Hashable = None  # of a `ROUNDING`: floats tell apart what algebra does not
    # The value of a `ROUNDING`, or of a function of which no facts are known.
    in_floats: Callable[..., float] | None = field(default=None, compare=False)

    def facts(self, name: str) -> Condition:
        facts = self._facts(Ratio(Poly.symbol(name)))
        return any_of([*(compared(each.denominator, "==") for each in self.arguments), facts])

    def _facts(self, itself: Ratio) -> Condition:
        if self.function in PINNED_DOWN:
            gaps = [itself - argument for argument in self.arguments]
            side = "<=" if self.function == "min" else ">="
            reached = any_of(compared(gap.numerator, "==") for gap in gaps)
            return all_of([*(compared(gap, side) for gap in gaps), reached])
        if self.function == ROUNDING:
            tied = (compared(each, "==") for each in (itself, *self.arguments[:1]))
            return any_of(tied) if self.arguments else TRUE
        facts: dict[str, Callable[..., Condition]] = {
            POWER: _power_facts,
            FLOOR: _floor_facts,
            MOD: _mod_facts,
            WHOLE_MOD: _whole_mod_facts,
        }
        return facts[self.function](itself, *self.arguments) if self.function in facts else TRUE

    def at(self, values: list[Fraction]) -> Fraction | None:
        """Its true value at these values of the arguments, if that is rational."""
        if self.function in PINNED_DOWN:
            return min(values) if self.function == "min" else max(values)
        if self.function == ROUNDING:
            is_tied = self.in_floats and not values[0]
            return Fraction(self.in_floats(*values[1:]) if self.in_floats and is_tied else 0)
        if self.in_floats:
            value = self.in_floats(*map(float, values))
            return Fraction(value) if isfinite(value) else Fraction(0)
        if self.function == POWER:
            return _power(*values)
        if self.function == FLOOR:
            return Fraction(floor(values[0] + _NEARLY))
        dividend, divisor = map(floor, values) if self.function == WHOLE_MOD else values
        return Fraction(dividend % divisor if divisor else 0)


def _given(premises: list[Condition], conclusion: Condition) -> Condition:
    return any_of([~all_of(premises), conclusion])


def _power_facts(power: Ratio, base: Ratio, exponent: Ratio) -> Condition:
    one = Ratio(ONE)
    positive = compared(base, ">")
    facts = [
        _given([positive], compared(power, ">")),
        _given([compared(base, "=="), compared(exponent, ">")], compared(power, "==")),
        _given([compared(exponent, "==")], compared(power - one, "==")),
    ]
    for side in ("<", "==", ">"):
        rise = compared((base - one) * exponent, side)
        facts.append(_given([positive, rise], compared(power - one, side)))
        beyond = compared((base - one) * (exponent - one), side)
        facts.append(_given([positive, beyond], compared(power - base, side)))
    if base == -one:
        facts.append(compared(power * power - one, "=="))
    return all_of(facts)


def _floor_facts(whole: Ratio, number: Ratio) -> Condition:
    one, number = Ratio(ONE), number + Ratio.number(_NEARLY)
    steps = (whole - Ratio.number(each) for each in _NEAR_ZERO)
    apart = (any_of([compared(step, "<="), compared(step - one, ">=")]) for step in steps)
    return all_of([compared(number - whole, ">="), compared(number - whole - one, "<"), *apart])


def _mod_facts(rest: Ratio, _: Ratio, divisor: Ratio) -> Condition:
    return all_of(
        _given(
            [compared(divisor, side)],
            all_of([compared(rest, side + "="), compared(divisor - rest, side)]),
        )
        for side in "<>"
    )


def _whole_mod_facts(rest: Ratio, dividend: Ratio, divisor: Ratio) -> Condition:
    if 0 < (count := int(divisor.constant or 0)) <= _MOST_REMAINDERS:
        return any_of(compared(rest - Ratio.number(each), "==") for each in range(count))
    return _mod_facts(rest, dividend, divisor)


def _power(base: Fraction, exponent: Fraction) -> Fraction | None:
    if base == 1 or exponent == 0:
        return Fraction(1)
    if base == 0:
        return base if exponent > 0 else None
    degree = exponent.denominator
    if base == -1 and degree == 1:
        return base ** (exponent.numerator % 2)
    if max(abs(exponent.numerator), degree) > LARGEST_EXPONENT or (base < 0 and degree > 1):
        return None
    if degree > 1:
        from sympy import integer_nthroot

        roots = [integer_nthroot(part, degree) for part in (base.numerator, base.denominator)]
        if not all(is_whole for _, is_whole in roots):
            return None
        base = Fraction(int(roots[0][0]), int(roots[1][0]))
    return base**exponent.numerator
