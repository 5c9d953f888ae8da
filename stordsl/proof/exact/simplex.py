"""Decides in whole numbers whether some rows have a common point, at one sample of the params.

By Motzkin's theorem they have none exactly when weights w >= 0 and a slack s >= 0 exist with

    sum(w * coefficients) = 0,   sum(w * constant) = s,   s + sum(w of the strict rows) = 1.

Phase one of the simplex method looks for them. When it fails, its prices are a point.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from math import gcd, lcm

from stordsl.proof.exact.conditions import SIGNS_OF, sign
from stordsl.proof.exact.rows import CONSTANT, Point, PolyRow, columns_of
from stordsl.proof.exact.symbols import Sample

_MOST_COLUMNS_AT_ONCE = 24
_ROWS_ADDED = 8

_Column = list[tuple[int, int]]  # the equations in which it stands, with its entries


@lru_cache(maxsize=20_000)
def _whole(row: PolyRow, sample: Sample) -> tuple[tuple[str, int], ...]:
    values = [(column, sample(poly)) for column, poly in row.terms]
    scale = lcm(*(value.denominator for _, value in values))
    return tuple((c, x.numerator * (scale // x.denominator)) for c, x in values if x)


def solve(rows: Sequence[PolyRow], sample: Sample) -> Point | list[PolyRow]:
    """A point, or else a few of the rows that already have none."""
    names = columns_of(rows)
    if len(names) <= _MOST_COLUMNS_AT_ONCE:
        return _solve_all(rows, sample)
    # Most columns of a lifted form are zero at any one point, and most of its rows idle.
    taken = [row for row in rows if row.relation == "<"][-1:]
    while isinstance(found := _solve_all(taken, sample), dict):
        scale = lcm(*(value.denominator for value in found.values()))
        scaled = {CONSTANT: scale} | {name: int(value * scale) for name, value in found.items()}
        broken = [row for row in rows if _breaks(row, sample, scaled)]
        if not broken:
            return dict.fromkeys(names, Fraction(0)) | found
        near = [row for row in broken if not found.keys().isdisjoint(row.columns)]
        shortest = sorted(near or broken, key=lambda row: len(row.terms))[:_ROWS_ADDED]
        taken += [row for row in shortest if len(row.terms) <= 2 * len(shortest[0].terms)]
    return found


def _breaks(row: PolyRow, sample: Sample, scaled: dict[str, int]) -> bool:
    total = sum([entry * scaled.get(name, 0) for name, entry in _whole(row, sample)])
    return sign(total) not in SIGNS_OF[row.relation]


def _solve_all(rows: Sequence[PolyRow], sample: Sample) -> Point | list[PolyRow]:
    names = columns_of(rows)
    place = {name: number for number, name in enumerate([*names, CONSTANT])}
    total = len(place)
    owners: list[PolyRow | None] = [None]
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
    """The columns with a positive weight, and the prices. The last price is the shortfall.

    Each line of the basis's inverse, and the prices, are kept only up to a positive factor.
    """
    inverse = [[int(i == j) for j in range(height)] for i in range(height)]
    prices = [1] * height
    basis: list[int | None] = [None] * height  # None: an artificial column
    norms = [max((abs(entry) for _, entry in column), default=1) for column in columns]
    while True:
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
        rates = [0] * height
        for at, entry in columns[entering]:
            rates = [rate + line[at] * entry for rate, line in zip(rates, inverse, strict=True)]
        leaving = _leaving(inverse, rates)
        for at, rate in enumerate(rates):
            if rate and at != leaving:
                inverse[at] = _less(inverse[at], rate, inverse[leaving], rates[leaving])
        prices = _less(prices, best, inverse[leaving], rates[leaving])
        basis[leaving] = entering


def _less(line: list[int], rate: int, pivot_line: list[int], pivot: int) -> list[int]:
    line = [own * pivot - other * rate for own, other in zip(line, pivot_line, strict=True)]
    divisor = gcd(*line)
    return [entry // divisor for entry in line] if divisor > 1 else line


def _leaving(inverse: list[list[int]], rates: list[int]) -> int:
    """The lexicographic ratio test, which cannot cycle."""
    best, *others = (at for at, rate in enumerate(rates) if rate > 0)
    for at in others:
        for own, other in zip(reversed(inverse[at]), reversed(inverse[best]), strict=True):
            if (own or other) and (gap := own * rates[best] - other * rates[at]):
                best = at if gap < 0 else best
                break
    return best
