"""Writes a ratio of polynomials as the shortest expression found, with its units right."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import reduce

from stordsl.ir import expressions as e
from stordsl.ir.expressions import Expr, fresh_name
from stordsl.ir.units import NO_UNIT, Unit
from stordsl.proof.exact.applications import MOD, PINNED_DOWN, POWER, WHOLE_MOD
from stordsl.proof.exact.conditions import Signs
from stordsl.proof.exact.polynomials import ONE, ZERO, Monomial, Poly, Ratio, factors
from stordsl.proof.exact.symbols import Symbols
from stordsl.proof.period.translator import exact
from stordsl.proof.period.views import name_of

_SEARCHED_TERMS = 10  # a longer sum is split in one way only
_DT = e.Ref("dt[t]")  # a product ends with it


def length(expr: Expr) -> float:
    """How much there is to read. `1 - x` is taken in at a glance."""
    match expr:
        case e.Number(value):
            return 0.5 if value in (0, 1) else 0.7
        case e.Ref():
            return 1
        case e.Add((e.Number(1), e.Negate(e.Ref()))):
            return 1.05
    own = 0.1 if isinstance(expr, e.Add | e.Negate) else 0
    return own + sum(map(length, e.children(expr)))


def negated(expr: Expr) -> Expr:
    return expr.operand if isinstance(expr, e.Negate) else e.Negate(expr)


def added(parts: list[Expr]) -> Expr:
    terms: list[Expr] = []
    for part in parts:
        inner = negated(part) if isinstance(part, e.Negate) else part
        spread = inner.terms if isinstance(inner, e.Add) else (inner,)
        terms += spread if inner is part else map(negated, spread)
    terms.sort(key=lambda term: isinstance(term, e.Negate))
    return e.Add(tuple(terms)) if len(terms) > 1 else terms[0] if terms else e.Number(0.0)


def multiplied(above: list[Expr], below: list[Expr]) -> Expr:
    pairs: list[tuple[Expr, bool]] = []
    negative = False
    for part, divides in [(x, False) for x in above] + [(x, True) for x in below]:
        if isinstance(part, e.Negate):
            part, negative = part.operand, not negative
        if isinstance(part, e.Product):
            pairs += [(x, d != divides) for x, d in zip(part.factors, part.divides, strict=True)]
        else:
            pairs.append((part, divides))
    pairs = sorted((x for x in pairs if x[0] != e.Number(1.0)), key=lambda pair: pair[0] == _DT)
    over, under = ([part for part, d in pairs if d == side] for side in (False, True))
    head = over or [e.Number(1.0)]
    tail = [e.Product(tuple(under), (False,) * len(under))] if len(under) > 1 else under
    parts = (*head, *tail)
    whole = e.Product(parts, (False,) * len(head) + (True,) * len(tail))
    product = whole if len(parts) > 1 else parts[0]
    return e.Negate(product) if negative else product


class CoefficientWriter:
    def __init__(
        self,
        symbols: Symbols,
        units: Mapping[str, Unit],
        names: dict[Ratio, str],
        signs: Callable[[Poly], Signs],
    ) -> None:
        """`units` is empty if the spec names none. `names` holds its lets over params."""
        self._symbols, self._units, self.names, self._signs = symbols, dict(units), names, signs
        self.ones: dict[Unit, str] = {}  # a let of 1, to give a bare number its unit
        self._written: dict[Ratio, Expr] = {}

    def name(self, ratio: Ratio, label: str) -> None:
        self.names[ratio] = label
        self._written.clear()

    def declare(self, name: str, unit: Unit) -> None:
        if self._units:
            self._units[name] = unit

    def unit(self, label: str) -> Unit:
        application = self._symbols.applications.get(label)
        if not application:
            return self._units.get(name_of(label), NO_UNIT)
        named = self.names.get(Ratio(Poly.symbol(label)))
        if named and name_of(named) in self._units:
            return self._units[name_of(named)]
        if application.function == POWER:
            base, exponent = application.arguments
            return self.unit_of(base) ** (exponent.constant or 1)
        units = [self.unit_of(each) for each in application.arguments]
        return next((unit for unit in units if unit != NO_UNIT), NO_UNIT)

    def unit_of(self, ratio: Ratio) -> Unit:
        """That of its longest terms. The others may hold a bare number that took a unit."""
        above, below = (
            self._unit_of(max(poly.terms, key=len, default=()))
            for poly in (ratio.numerator, ratio.denominator)
        )
        return above / below

    def _unit_of(self, monomial: Monomial) -> Unit:
        return reduce(Unit.__mul__, map(self.unit, monomial), NO_UNIT)

    def in_unit(self, ratio: Ratio, unit: Unit) -> Ratio:
        """`ratio`, each of its terms times a let of 1 where that is needed to have `unit`."""
        if not self._units:
            return ratio
        below = self.unit_of(Ratio(ratio.denominator))
        return Ratio(
            self._evened(ratio.numerator, unit * below), self._evened(ratio.denominator, below)
        )

    def _evened(self, poly: Poly, unit: Unit) -> Poly:
        total = ZERO
        for monomial, number in poly.terms.items():
            missing = unit / self._unit_of(monomial)
            total += Poly({monomial: number}) * (ONE if missing == NO_UNIT else self._one(missing))
        return total

    def _one(self, unit: Unit) -> Poly:
        if unit not in self.ones:
            name = "one_" + re.sub(
                r"\W", "_", str(unit).replace("1/", "per_").replace("/", "_per_")
            )
            self.ones[unit] = fresh_name(name, self._units) if name in self._units else name
            self._units[self.ones[unit]] = unit
        return Poly.symbol(self.ones[unit])

    def standing_alone(self, ratio: Ratio, unit: Unit) -> Expr:
        """As a term or an argument, where a bare number takes the unit that it needs."""
        return self.write(ratio if ratio.constant is not None else self.in_unit(ratio, unit))

    def definition(self, symbol: str) -> Expr:
        application = self._symbols.applications[symbol]
        if application.function == POWER:
            return e.Power(
                *(self.standing_alone(x, self.unit_of(x)) for x in application.arguments)
            )
        written = [self.standing_alone(each, self.unit(symbol)) for each in application.arguments]
        if application.function in PINNED_DOWN:
            written.sort(key=length)
        return e.Call(application.function.replace(WHOLE_MOD, MOD), tuple(written))

    def write(self, ratio: Ratio) -> Expr:
        if ratio not in self._written:
            self._written[ratio] = min(self._ways(ratio), key=length)
        return self._written[ratio]

    def _ways(self, ratio: Ratio) -> Iterator[Expr]:
        if ratio in self.names:
            yield e.Ref(self.names[ratio])
        if -ratio in self.names:
            yield e.Negate(e.Ref(self.names[-ratio]))
        (top, above), (bottom, below) = factors(ratio.numerator), factors(ratio.denominator)
        if (
            above == (ratio.numerator,)
            and ratio.denominator == ONE
            and len(ratio.numerator.terms) == 1
        ):
            (name,) = ratio.symbols
            yield self.definition(name) if name in self._symbols.applications else e.Ref(name)
            return
        sums = [part for part in above if len(part.terms) > 1]
        if len(above) + len(below) != 1 or not sums or abs(top) != abs(bottom):
            yield self._product(Fraction(top, bottom), above, below)
        if len(sums) == 1 and len(above) == 1:
            for part in _splits(ratio):
                halves = (
                    Ratio.of(half, ratio.denominator) for half in (part, ratio.numerator - part)
                )
                total = added([self.write(half) for half in halves])
                is_negative = all(isinstance(term, e.Negate) for term in e.children(total))
                yield e.Negate(added([e.Negate(total)])) if is_negative else total

    def _product(self, number: Fraction, above: tuple[Poly, ...], below: tuple[Poly, ...]) -> Expr:
        """A sum is turned to be positive, as in `1 - loss`. One of open sign takes up a minus."""
        parts = [*_ordered(above), *_ordered(below)]
        signs = [self._signs(part) if len(part.terms) > 1 else frozenset({1}) for part in parts]
        turned = [1 not in each for each in signs]
        number = -number if sum(turned) % 2 else number
        if number < 0 and (open_signs := [at for at, each in enumerate(signs) if each >= {-1, 1}]):
            turned[open_signs[0]], number = True, -number
        pairs = zip(parts, turned, strict=True)
        written = [self.write(Ratio(-part if is_turned else part)) for part, is_turned in pairs]
        return multiplied([_number(number), *written[: len(above)]], written[len(above) :])


def _ordered(parts: tuple[Poly, ...]) -> list[Poly]:
    return sorted(parts, key=lambda part: (len(part.terms) == 1, "[" in repr(part)))


def _splits(ratio: Ratio) -> Iterator[Poly]:
    """Parts of the numerator that may be shorter to write apart from the rest."""
    terms = ratio.numerator.terms
    counts = Counter(name for monomial in terms for name in dict.fromkeys(monomial))
    names = [name for name, count in counts.most_common() if count < len(terms)]
    names = [x for x in names if counts[x] > 1 or x in ratio.denominator.symbols] or names[-1:]
    for name in names[: 4 if len(terms) <= _SEARCHED_TERMS else 1]:
        yield Poly({monomial: k for monomial, k in terms.items() if name not in monomial})


def _number(value: Fraction) -> Expr:
    size = abs(value)
    if exact(float(size)) == size:
        written: Expr = e.Number(float(size))
    else:
        parts = (e.Number(float(size.numerator)), e.Number(float(size.denominator)))
        written = e.Product(parts, (False, True))
    return e.Negate(written) if value < 0 else written
