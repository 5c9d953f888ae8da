"""Decides in whole numbers whether some rows have a common point, at one sample of the params.

By Motzkin's theorem they have none exactly when weights w >= 0 and a slack s >= 0 exist with

    sum(w * coefficients) = 0,   sum(w * constant) = s,   s + sum(w of the strict rows) = 1.

Phase one of the simplex method looks for them. When it fails, its prices are a point.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from math import lcm

from stordsl.proof.exact.rows import CONSTANT, Point, Row, columns_of
from stordsl.proof.exact.symbols import Sample

_Column = list[tuple[int, int]]  # the equations in which it stands, with its entries


@lru_cache(maxsize=20_000)
def _whole(row: Row, sample: Sample) -> tuple[tuple[str, int], ...]:
    values = [(column, sample(poly)) for column, poly in row.terms]
    scale = lcm(*(value.denominator for _, value in values))
    return tuple((c, x.numerator * (scale // x.denominator)) for c, x in values if x)


def solve(rows: Sequence[Row], sample: Sample) -> Point | list[Row]:
    """A point, or else a few of the rows that already have none."""
    names = columns_of(rows)
    place = {name: number for number, name in enumerate([*names, CONSTANT])}
    total = len(place)
    owners: list[Row | None] = [None]
    columns: list[_Column] = [[(place[CONSTANT], -1), (total, 1)]]
    for row in rows:
        column = [(place[name], entry) for name, entry in _whole(row, sample)]
        if row.relation == "<":
            column.append((total, 1))
        if row.relation == "==":
            owners.append(row)
            columns.append([(at, -entry) for at, entry in column])
        owners.append(row)
        columns.append(column)
    used, prices = _phase_one(columns, total + 1)
    if prices[total]:
        return {name: Fraction(prices[place[name]], prices[place[CONSTANT]]) for name in names}
    return [owner for number in sorted(used) if (owner := owners[number]) is not None]


def _phase_one(columns: list[_Column], height: int) -> tuple[list[int], list[int]]:
    """The columns with a positive weight, and the prices. The last price is the shortfall."""
    inverse = [[int(i == j) for j in range(height)] for i in range(height)]  # times `divisor`
    divisor = 1
    basis: list[int | None] = [None] * height  # None: an artificial column
    norms = [max((abs(entry) for _, entry in column), default=1) for column in columns]
    while True:
        artificial = [line for line, held in zip(inverse, basis, strict=True) if held is None]
        prices = [sum(entries) for entries in zip([0] * height, *artificial, strict=True)]
        entering, best, best_norm = None, 0, 1
        for number, column in enumerate(columns if prices[-1] else ()):
            gain = 0
            for at, entry in column:
                gain += prices[at] * entry
            if gain > 0 and gain * best_norm > best * norms[number]:
                entering, best, best_norm = number, gain, norms[number]
        if entering is None:
            pairs = zip(basis, inverse, strict=True)
            return [held for held, line in pairs if held is not None and line[-1]], prices
        rates = [sum([line[at] * entry for at, entry in columns[entering]]) for line in inverse]
        leaving = _leaving(inverse, rates)
        pivot, pivot_line = rates[leaving], inverse[leaving]
        for at, rate in enumerate(rates):
            if at != leaving:
                both = zip(inverse[at], pivot_line, strict=True)
                inverse[at] = [(own * pivot - rate * other) // divisor for own, other in both]
        basis[leaving], divisor = entering, pivot


def _leaving(inverse: list[list[int]], rates: list[int]) -> int:
    """The lexicographic ratio test, which cannot cycle."""
    best, *others = (at for at, rate in enumerate(rates) if rate > 0)
    for at in others:
        for place in range(len(rates) - 1, -1, -1):
            if gap := inverse[at][place] * rates[best] - inverse[best][place] * rates[at]:
                best = at if gap < 0 else best
                break
    return best
