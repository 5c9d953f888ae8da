"""`min`, `max` and `^` as symbols of their own, with what is true of them, and sample values."""

from __future__ import annotations

import random
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from stordsl.proof.exact.conditions import Condition, all_of, any_of, compared
from stordsl.proof.exact.polynomials import ONE, Poly, Ratio

POWER = "^"
LARGEST_EXPONENT = 64  # that is worked out exactly


@dataclass(frozen=True)
class Application:
    function: str  # min, max or POWER
    arguments: tuple[Ratio, ...]

    def facts(self, name: str) -> Condition:
        """They pin down a `min` or `max`. They only bound a power."""
        itself = Ratio(Poly.symbol(name))
        if self.function == POWER:
            facts = _power_facts(itself, *self.arguments)
        else:
            gaps = [itself - argument for argument in self.arguments]
            side = "<=" if self.function == "min" else ">="
            reached = any_of(compared(gap.above, "==") for gap in gaps)
            facts = all_of([*(compared(gap, side) for gap in gaps), reached])
        return any_of([*(compared(each.below, "==") for each in self.arguments), facts])


def _power_facts(power: Ratio, base: Ratio, exponent: Ratio) -> Condition:
    def given(premises: list[Condition], conclusion: Condition) -> Condition:
        return any_of([~all_of(premises), conclusion])

    one = Ratio(ONE)
    positive = compared(base, ">")
    facts = [
        given([positive], compared(power, ">")),
        given([compared(base, "=="), compared(exponent, ">")], compared(power, "==")),
        given([compared(exponent, "==")], compared(power - one, "==")),
    ]
    for side in ("<", "==", ">"):
        rise = compared((base - one) * exponent, side)
        facts.append(given([positive, rise], compared(power - one, side)))
        beyond = compared((base - one) * (exponent - one), side)
        facts.append(given([positive, beyond], compared(power - base, side)))
    return all_of(facts)


class Symbols:
    """The symbols that stand for an application. Every other name is a free param."""

    def __init__(self) -> None:
        self.applications: dict[str, Application] = {}
        self._names: dict[Application, str] = {}

    def apply(self, function: str, arguments: Iterable[Ratio]) -> Ratio:
        given = tuple(arguments)
        numbers = [each.constant for each in given if each.constant is not None]
        if function != POWER:
            given = tuple(sorted(set(given), key=lambda each: (each.below.size, repr(each))))
            if len(given) == 1:
                return given[0]
        if len(numbers) >= len(given) and all(each.constant is not None for each in given):
            value = _exact(function, numbers)
            if value is not None:
                return Ratio.number(value)
        application = Application(function, given)
        name = self._names.setdefault(application, f"{function}#{len(self._names)}")
        self.applications[name] = application
        return Ratio(Poly.symbol(name))

    def closure(self, names: Iterable[str]) -> list[str]:
        """`names`, and all that they are made of."""
        found = list(dict.fromkeys(names))
        for name in found:
            if application := self.applications.get(name):
                parts = (part for each in application.arguments for part in each.symbols)
                found += [part for part in dict.fromkeys(parts) if part not in found]
        return found

    def powers(self, names: Iterable[str]) -> list[str]:
        known = self.applications
        return [n for n in self.closure(names) if n in known and known[n].function == POWER]


def _exact(function: str, values: list[Fraction]) -> Fraction | None:
    """The true value, if it is rational."""
    if function != POWER:
        return min(values) if function == "min" else max(values)
    base, exponent = values
    if base == 1 or exponent == 0:
        return Fraction(1)
    if base == 0:
        return base if exponent > 0 else None
    degree = exponent.denominator
    if max(abs(exponent.numerator), degree) > LARGEST_EXPONENT or (base < 0 and degree > 1):
        return None
    if degree > 1:
        from sympy import integer_nthroot

        roots = [integer_nthroot(part, degree) for part in (base.numerator, base.denominator)]
        if not all(is_whole for _, is_whole in roots):
            return None
        base = Fraction(int(roots[0][0]), int(roots[1][0]))
    return base**exponent.numerator


class Sample:
    """A value for every symbol. A param that is not given gets an arbitrary one."""

    def __init__(self, symbols: Symbols, given: Mapping[str, Fraction], seed: int = 0) -> None:
        self.symbols, self.given, self.seed = symbols, dict(given), seed
        self._values = dict(given)
        self._polys: dict[Poly, Fraction] = {}

    def changed(self, values: Mapping[str, Fraction]) -> Sample:
        """With these values, and with whatever is made of them worked out anew."""
        kept = {
            name: value
            for name, value in self.given.items()
            if name not in self.symbols.applications
            or values.keys().isdisjoint(self.symbols.closure([name]))
        }
        return Sample(self.symbols, {**kept, **values}, self.seed)

    def __call__(self, poly: Poly) -> Fraction:
        if (value := self._polys.get(poly)) is None:
            value = self._polys[poly] = poly.at(self.value)
        return value

    def ratio(self, ratio: Ratio) -> Fraction:
        return self(ratio.above) / (self(ratio.below) or 1)

    def value(self, name: str) -> Fraction:
        if (value := self._values.get(name)) is None:
            value = self._values[name] = self._work_out(name)
        return value

    def is_real(self, names: Iterable[str]) -> bool:
        """Whether each power in `names` has its true value, and not only a plausible one."""
        return all(
            self._true_value(name) == self.value(name) for name in self.symbols.powers(names)
        )

    def _true_value(self, name: str) -> Fraction | None:
        application = self.symbols.applications[name]
        return _exact(application.function, [self.ratio(each) for each in application.arguments])

    def _work_out(self, name: str) -> Fraction:
        if name not in self.symbols.applications:
            return arbitrary(random.Random(f"{self.seed} {name}"))
        if (value := self._true_value(name)) is not None:
            return value
        base, exponent = map(self.ratio, self.symbols.applications[name].arguments)
        try:
            return Fraction(f"{abs(float(base)) ** float(exponent):.4g}")
        except (OverflowError, ZeroDivisionError):
            return Fraction(1)


def arbitrary(chance: random.Random) -> Fraction:
    """A share or a size, small to compute with but unlikely to tie with another."""
    if chance.random() < 0.4:
        return Fraction(chance.randint(1, 22), 23)
    return Fraction(chance.randint(1, chance.choice([30, 100, 300])), 7)
