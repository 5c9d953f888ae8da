"""The exact arithmetic, against sympy and against the oracle's vertices."""

import random
from fractions import Fraction

import pytest
import sympy

from stordsl.proof.exact import simplex
from stordsl.proof.exact.applications import POWER
from stordsl.proof.exact.conditions import holds
from stordsl.proof.exact.polynomials import Poly, Ratio, factors, product
from stordsl.proof.exact.rows import CONSTANT, PolyRow
from stordsl.proof.exact.symbols import Sample, Symbols
from tests.proof.oracle import vertices


def random_poly(chance):
    monomials = (tuple(sorted(chance.choices("abc", k=chance.randint(0, 2)))) for _ in range(3))
    return Poly({monomial: chance.choice([-3, -2, -1, 1, 2]) for monomial in monomials})


def test_polynomials_agree_with_sympy():
    chance = random.Random(0)
    for _ in range(60):
        a, b, c = (random_poly(chance) for _ in range(3))
        x, y, z = (sympy.sympify(repr(each)) for each in (a, b, c))
        assert sympy.expand(sympy.sympify(repr(a * b - c)) - (x * y - z)) == 0
        assert (a * b).over(b) == a
        number, parts = factors(a * b * c)
        assert product([Poly.whole(number), *parts]) == a * b * c
        assert len(parts) == sum(times for _, times in sympy.factor_list(x * y * z)[1])
        assert Ratio.of(a * c, b * c) == Ratio.of(a, b)


def test_the_simplex_method_agrees_with_listing_vertices():
    chance, sample, seen = random.Random(0), Sample(Symbols(), {}), set()
    box = [{name: side, CONSTANT: -3} for name in "xyz" for side in (1, -1)]
    for _ in range(300):
        numbers = box + [
            {name: chance.randint(-2, 2) for name in ("x", "y", "z", CONSTANT)} for _ in range(6)
        ]
        rows = [PolyRow.of({c: Poly.whole(k) for c, k in each.items()}, "<=") for each in numbers]
        listed = [
            {c if c != CONSTANT else None: Fraction(k) for c, k in x.items()} for x in numbers
        ]
        corners = vertices(listed)
        is_strict = chance.random() < 0.5
        if is_strict:
            rows[-1] = PolyRow(rows[-1].terms, "<")
            corners = [x for x in corners if sum(k * x[c] for c, k in listed[-1].items()) < 0]
        found = simplex.solve(rows, sample)
        assert isinstance(found, dict) == bool(corners)
        assert not corners or all(row.holds(sample, found) for row in rows)
        seen.add((is_strict, bool(corners)))
    assert len(seen) == 4


@pytest.mark.parametrize("function", ["min", "max", POWER])
def test_what_is_assumed_of_a_function_is_true(function):
    symbols = Symbols()
    (name,) = symbols.apply(function, [Ratio(Poly.symbol("a")), Ratio(Poly.symbol("b"))]).symbols
    facts = symbols.applications[name].facts(name)
    for a in map(Fraction, ("-4", "0", "1/4", "1", "9/4")):
        for b in map(Fraction, ("-2", "-1/2", "0", "1/2", "1", "3/2", "2")):
            sample = Sample(symbols, {"a": a, "b": b})
            assert not sample.is_real([name]) or holds(facts, sample), (a, b)
