"""Polynomials with whole coefficients over named symbols, and their ratios.

A proof makes symbols as it goes, which sympy's rings do not allow. So the sums and products are
done here, and sympy factors.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from math import gcd

Monomial = tuple[str, ...]  # sorted, with a symbol once for each power

_MOST_TERMS_FACTORED = 40  # beyond it sympy may take seconds, deaf to the time limit


def _rank(monomial: Monomial) -> tuple[int, Monomial]:
    return len(monomial), monomial


class Poly:
    __slots__ = ("_hash", "terms")

    def __init__(self, terms: Mapping[Monomial, int]) -> None:
        self.terms = {monomial: factor for monomial, factor in terms.items() if factor}
        self._hash = 0

    @staticmethod
    def whole(value: int) -> Poly:
        return Poly({(): value})

    @staticmethod
    def symbol(name: str) -> Poly:
        return Poly({(name,): 1})

    def __hash__(self) -> int:
        self._hash = self._hash or hash(frozenset(self.terms.items()))
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Poly) and self.terms == other.terms

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __repr__(self) -> str:
        terms = sorted(self.terms.items())
        return " + ".join("*".join((str(factor), *names)) for names, factor in terms) or "0"

    def __neg__(self) -> Poly:
        return Poly({monomial: -factor for monomial, factor in self.terms.items()})

    def __add__(self, other: Poly) -> Poly:
        total = dict(self.terms)
        for monomial, factor in other.terms.items():
            total[monomial] = total.get(monomial, 0) + factor
        return Poly(total)

    def __sub__(self, other: Poly) -> Poly:
        return self + -other

    def __mul__(self, other: Poly) -> Poly:
        total: dict[Monomial, int] = {}
        for left, a in self.terms.items():
            for right, b in other.terms.items():
                monomial = tuple(sorted(left + right))
                total[monomial] = total.get(monomial, 0) + a * b
        return Poly(total)

    @property
    def symbols(self) -> list[str]:
        return sorted({name for monomial in self.terms for name in monomial})

    @property
    def constant(self) -> int | None:
        """Its value, if it has no symbols."""
        return None if any(self.terms) else self.terms.get((), 0)

    @property
    def size(self) -> int:
        return sum(len(monomial) + 1 for monomial in self.terms)

    @property
    def leading(self) -> int:
        return self.terms[max(self.terms, key=_rank)]

    def at(self, value_of: Callable[[str], Fraction]) -> Fraction:
        numerator, denominator = 0, 1
        for monomial, factor in self.terms.items():
            divisor = 1
            for name in monomial:
                value = value_of(name)
                factor *= value.numerator
                divisor *= value.denominator
            numerator, denominator = (
                numerator * divisor + factor * denominator,
                denominator * divisor,
            )
        return Fraction(numerator, denominator)

    def over(self, divisor: Poly) -> Poly | None:
        """The quotient, if the division leaves no remainder."""
        lead = max(divisor.terms, key=_rank)
        rest, quotient = dict(self.terms), {}
        while rest:
            top = max(rest, key=_rank)
            factor, remainder = divmod(rest[top], divisor.terms[lead])
            monomial = _without(top, lead)
            if remainder or monomial is None:
                return None
            quotient[monomial] = factor
            for other, times in divisor.terms.items():
                key = tuple(sorted(monomial + other))
                rest[key] = rest.get(key, 0) - factor * times
                if not rest[key]:
                    del rest[key]
        return Poly(quotient)


ZERO, ONE = Poly.whole(0), Poly.whole(1)


def _without(monomial: Monomial, part: Monomial) -> Monomial | None:
    left = list(monomial)
    for name in part:
        if name not in left:
            return None
        left.remove(name)
    return tuple(left)


def product(polys: Iterable[Poly]) -> Poly:
    total = ONE
    for poly in polys:
        total *= poly
    return total


def plain_factors(poly: Poly) -> tuple[int, Monomial, Poly]:
    """A number and a monomial that divide every term of `poly`, and what is left."""
    first, *others = poly.terms
    shared = Counter(first)
    for monomial in others:
        if shared:
            shared &= Counter(monomial)
    names = tuple(shared.elements())
    number = gcd(*poly.terms.values()) * (1 if poly.leading > 0 else -1)
    rest = {_without(monomial, names) or (): k // number for monomial, k in poly.terms.items()}
    return number, names, Poly(rest)


@lru_cache(maxsize=50_000)
def factors(poly: Poly) -> tuple[int, tuple[Poly, ...]]:
    """A number and polynomials whose product is `poly`. Unless very long, they are irreducible."""
    if not poly:
        return 0, ()
    number, names, rest = plain_factors(poly)
    return number, (*map(Poly.symbol, names), *_irreducibles(rest))


@lru_cache(maxsize=50_000)
def _irreducibles(poly: Poly) -> tuple[Poly, ...]:
    if poly == ONE:
        return ()
    if len(poly.terms) > _MOST_TERMS_FACTORED:
        return (poly,)
    # With a symbol that stands once, any proper factor would have to be a monomial.
    if 1 in Counter(name for monomial in poly.terms for name in monomial).values():
        return (poly,)

    from sympy import ZZ, Symbol
    from sympy.polys.rings import PolyRing

    names = poly.symbols
    ring = PolyRing([Symbol(f"x{place}") for place in range(len(names))], ZZ)
    powers = {tuple(map(monomial.count, names)): k for monomial, k in poly.terms.items()}
    found = []
    for part, times in ring.from_dict(powers).factor_list()[1]:
        terms = {
            tuple(Counter(dict(zip(names, exponents, strict=True))).elements()): int(k)
            for exponents, k in part.items()
        }
        found += [plain_factors(Poly(terms))[2]] * times
    return tuple(found)


def cancel(polys: list[Poly], allowed: Callable[[Poly], Poly | None] | None = None) -> list[Poly]:
    """`polys` without their common factors. `allowed` gives each the sign to use, or None."""
    if not any(polys):
        return polys
    number = gcd(*(factor for poly in polys for factor in poly.terms.values()))
    if number > 1:
        polys = [Poly({key: k // number for key, k in poly.terms.items()}) for poly in polys]
    for factor in factors(min(filter(None, polys), key=lambda poly: len(poly.terms)))[1]:
        quotients = _quotients(polys, factor)
        if quotients and (divisor := allowed(factor) if allowed else factor):
            polys = quotients if divisor == factor else [-poly for poly in quotients]
    return polys


def _quotients(polys: list[Poly], divisor: Poly) -> list[Poly]:
    found = []
    for poly in polys:
        if (quotient := poly.over(divisor)) is None:
            return []
        found.append(quotient)
    return found


@dataclass(frozen=True)
class Ratio:
    """In lowest terms, so that equal ratios compare equal."""

    numerator: Poly
    denominator: Poly = ONE

    @staticmethod
    def of(numerator: Poly, denominator: Poly) -> Ratio:
        if denominator == ONE or not numerator:
            return Ratio(numerator)
        denominator, numerator = cancel([denominator, numerator])
        return (
            Ratio(numerator, denominator)
            if denominator.leading > 0
            else Ratio(-numerator, -denominator)
        )

    @staticmethod
    def number(value: Fraction | int) -> Ratio:
        return Ratio(Poly.whole(value.numerator), Poly.whole(value.denominator))

    def __bool__(self) -> bool:
        return bool(self.numerator)

    def __neg__(self) -> Ratio:
        return Ratio(-self.numerator, self.denominator)

    def __add__(self, other: Ratio) -> Ratio:
        if self.denominator == other.denominator:
            return Ratio.of(self.numerator + other.numerator, self.denominator)
        numerator = self.numerator * other.denominator + other.numerator * self.denominator
        return Ratio.of(numerator, self.denominator * other.denominator)

    def __sub__(self, other: Ratio) -> Ratio:
        return self + -other

    def __mul__(self, other: Ratio) -> Ratio:
        return Ratio.of(self.numerator * other.numerator, self.denominator * other.denominator)

    def __truediv__(self, other: Ratio) -> Ratio:
        return Ratio.of(self.numerator * other.denominator, self.denominator * other.numerator)

    def __pow__(self, exponent: int) -> Ratio:
        numerator, denominator = (
            product([part] * abs(exponent)) for part in (self.numerator, self.denominator)
        )
        return (
            Ratio.of(numerator, denominator) if exponent >= 0 else Ratio.of(denominator, numerator)
        )

    @property
    def symbols(self) -> list[str]:
        return sorted({*self.numerator.symbols, *self.denominator.symbols})

    @property
    def constant(self) -> Fraction | None:
        numerator, denominator = self.numerator.constant, self.denominator.constant
        return (
            None if numerator is None or denominator is None else Fraction(numerator, denominator)
        )
