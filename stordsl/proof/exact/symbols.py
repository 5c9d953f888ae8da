"""The symbols of one proof, and samples of their values."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction

from stordsl.proof.exact.applications import (
    FLOOR,
    MOD,
    PINNED_DOWN,
    POWER,
    WHOLE_MOD,
    Application,
)
from stordsl.proof.exact.polynomials import ONE, Poly, Ratio

WHOLE = ("t", "last")  # the free symbols that count periods


class Symbols:
    """The symbols that stand for an application. Every other name is a free param."""

    def __init__(self) -> None:
        self.applications: dict[str, Application] = {}
        self._names: dict[Application, str] = {}

    def apply(
        self,
        function: str,
        arguments: Iterable[Ratio],
        in_floats: Callable[..., float] | None = None,
    ) -> Ratio:
        given = tuple(arguments)
        if function in PINNED_DOWN:
            given = tuple(sorted(set(given), key=lambda each: (each.denominator.size, repr(each))))
            if len(given) == 1:
                return given[0]
        if function in (FLOOR, MOD) and all(map(self.is_whole, given)):
            return given[0] if function == FLOOR else self.apply(WHOLE_MOD, given)
        application = Application(function, given, in_floats=in_floats)
        numbers = [each.constant for each in given if each.constant is not None]
        if len(numbers) == len(given) and (value := application.at(numbers)) is not None:
            return Ratio.number(value)
        return self.standing_for(application)

    def standing_for(self, application: Application) -> Ratio:
        name = self._names.setdefault(application, f"{application.function}#{len(self._names)}")
        self.applications[name] = application
        return Ratio(Poly.symbol(name))

    def is_whole(self, ratio: Ratio) -> bool:
        """True only if its form shows that."""

        def is_whole(name: str) -> bool:
            if not (found := self.applications.get(name)):
                return name in WHOLE
            if found.function == POWER:
                return found.arguments[0].constant == -1
            keeps_whole = found.function in PINNED_DOWN and all(map(self.is_whole, found.arguments))
            return keeps_whole or found.function in (FLOOR, WHOLE_MOD)

        return ratio.denominator == ONE and all(map(is_whole, ratio.symbols))

    def closure(self, names: Iterable[str]) -> list[str]:
        """`names`, and all that they are made of."""
        found = list(dict.fromkeys(names))
        for name in found:
            if application := self.applications.get(name):
                parts = (part for each in application.arguments for part in each.symbols)
                found += [part for part in dict.fromkeys(parts) if part not in found]
        return found

    def loose(self, names: Iterable[str]) -> list[str]:
        """The applications in `names` whose facts allow more than their true value."""
        known = self.applications
        return [
            x for x in self.closure(names) if x in known and known[x].function not in PINNED_DOWN
        ]

    def powers(self, names: Iterable[str]) -> list[str]:
        return [name for name in self.loose(names) if self.applications[name].function == POWER]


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
        return self(ratio.numerator) / (self(ratio.denominator) or 1)

    def value(self, name: str) -> Fraction:
        if (value := self._values.get(name)) is None:
            value = self._values[name] = self._work_out(name)
        return value

    def is_real(self, names: Iterable[str]) -> bool:
        """Whether each application in `names` has its true value, and not only a plausible one."""
        return all(self._true_value(name) == self.value(name) for name in self.symbols.loose(names))

    def _true_value(self, name: str) -> Fraction | None:
        application = self.symbols.applications[name]
        return application.at([self.ratio(each) for each in application.arguments])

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
