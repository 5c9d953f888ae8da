"""Fourier-Motzkin elimination that is exact for every value of the params.

A row is dropped only when it is proved redundant: keeping one too many is always safe.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import partial

from stordsl.proof.exact import simplex
from stordsl.proof.exact.budget import TooLarge
from stordsl.proof.exact.conditions import compared
from stordsl.proof.exact.farkas import implies, is_empty
from stordsl.proof.exact.polynomials import cancel
from stordsl.proof.exact.region import Region, Split
from stordsl.proof.exact.rows import PolyRow, columns_of, pinned, reduced, weighted_sum

MOST_CANDIDATES = 900  # rows that one step may make
MOST_ROWS = 120  # rows that it may keep
_SHORT_ROW = 8  # columns


def project(
    region: Region, rows: Sequence[PolyRow], columns: Collection[str], exact: bool = True
) -> list[PolyRow]:
    """The rows without `columns`. Unless `exact`, a row whose sign is open is left out."""
    solved = solve_equalities(region, rows, columns)[1]
    if not any(column in columns for column in columns_of(solved)):
        return solved
    rows = prune(region, solve_equalities(region, with_equalities(region, rows), columns)[1])
    while left := [column for column in columns_of(rows) if column in columns]:
        region.budget.step(f"{len(rows)} rows, {len(left)} to eliminate")
        column = min(left, key=lambda each: _cost(region, rows, each))
        rows = _eliminate(region, rows, column, exact)
    return rows


def solve_equalities(
    region: Region, rows: Sequence[PolyRow], columns: Collection[str]
) -> tuple[list[tuple[str, PolyRow]], list[PolyRow]]:
    """Each column that an equality gives, with that equality, and the rows left without them.

    Among equally simple pivots, the one earlier in `columns` is taken.
    """
    rank = {column: place for place, column in enumerate(columns)}
    solved, rows = [], distinct(region, rows)
    while pivots := [
        (row[column].size, rank[column], len(row.terms), place, column)
        for place, row in enumerate(rows)
        for column in row.columns
        if row.relation == "==" and column in rank and region.positive(row[column])
    ]:
        *_, place, column = min(pivots)
        equality = rows.pop(place)
        solved.append((column, equality))
        rows = distinct(region, (substituted(region, row, column, equality) for row in rows))
    return solved, rows


def substituted(region: Region, row: PolyRow, column: str, equality: PolyRow) -> PolyRow:
    """`row` without `column`, whose coefficient in `equality` must never be zero."""
    if not row[column]:
        return row
    equality = equality if region.signs(equality[column]) == {1} else -equality
    terms = weighted_sum([(equality[column], row), (-row[column], equality)])
    return reduced(region, PolyRow.of(terms, row.relation, row.origins))


def distinct(region: Region, rows: Iterable[PolyRow]) -> list[PolyRow]:
    return list(dict.fromkeys(reduced(region, row) for row in rows if row.terms))


def zero_columns(region: Region, rows: Sequence[PolyRow]) -> list[str]:
    """Those that are proved to be zero at every point."""
    zeros: list[str] = []
    seen: set[str] = set()  # not to be zero
    # The first round settles the weights of a lifted form, and the second what they bound.
    for is_zero in (_is_zero_by_sums, _is_zero_by_neighbours, partial(_is_zero, seen=seen)):
        for name in columns_of(rows):
            if name not in seen and is_zero(region, rows, name):
                zeros.append(name)
                rows = [fixed for row in rows if (fixed := row.fixed({name: 0})).terms]
    return zeros


def _is_zero_by_sums(region: Region, rows: Sequence[PolyRow], name: str) -> bool:
    sums = [row.columns for row in rows if row[name] and row.relation == "=="]
    return _is_zero_among(region, rows, name, {*max(sums, key=len, default=())})


def _is_zero_by_neighbours(region: Region, rows: Sequence[PolyRow], name: str) -> bool:
    short = (row for row in rows if row[name] and len(row.columns) <= _SHORT_ROW)
    return _is_zero_among(region, rows, name, {*columns_of(short)})


def _is_zero_among(region: Region, rows: Sequence[PolyRow], name: str, near: set[str]) -> bool:
    local = [row for row in rows if near.issuperset(row.columns)]
    return bool(near) and implies(region, local, pinned(name, 0))


def _is_zero(region: Region, rows: Sequence[PolyRow], name: str, seen: set[str]) -> bool:
    for way in pinned(name, 0).breaches():
        if isinstance(point := simplex.solve([*rows, way], region.samples[0]), dict):
            seen.update(column for column, value in point.items() if value)
            return False
    return implies(region, rows, pinned(name, 0))


def with_equalities(region: Region, rows: Sequence[PolyRow]) -> list[PolyRow]:
    """The same set, with the equalities that the inequalities hide written out."""
    if not _is_flat(region, rows):
        return list(rows)
    zeros = zero_columns(region, rows)
    rows = distinct(region, (row.fixed(dict.fromkeys(zeros, 0)) for row in rows))
    if _is_flat(region, rows):
        flat = [row for row in rows if is_empty(region, [*rows, replace(row, relation="<")])]
        rows = [replace(row, relation="==") if row in flat else row for row in rows]
    return [*(pinned(name, 0) for name in zeros), *rows]


def _is_flat(region: Region, rows: Sequence[PolyRow]) -> bool:
    """Whether, at a sample, they have points but none with room to spare in every inequality."""
    inside = [replace(row, relation="<") if row.relation == "<=" else row for row in rows]
    for sample in region.samples:
        region.budget.check()
        if isinstance(simplex.solve(rows, sample), dict):
            return isinstance(simplex.solve([row for row in inside if row.terms], sample), list)
    return False


def prune(region: Region, rows: Iterable[PolyRow], given: Sequence[PolyRow] = ()) -> list[PolyRow]:
    """`rows` less those that the others and `given` imply. The simpler ones are preferred."""
    kept: list[PolyRow] = []
    for row in sorted(rows, key=lambda row: (row.relation != "==", len(row.columns), row.size)):
        if not implies(region, [*given, *kept], row):
            kept.append(row)
        if len(kept) > 2 * MOST_ROWS:
            raise _too_large()
    for row in reversed(kept[:-1]):
        others = [other for other in kept if other is not row]
        if implies(region, [*given, *others], row):
            kept = others
    return kept


def _too_large() -> TooLarge:
    return TooLarge(f"the projection grows beyond {MOST_ROWS} rows")


def _cost(region: Region, rows: Sequence[PolyRow], column: str) -> tuple[int, int]:
    signs = [region.signs(half[column]) for row in rows for half in row.halves()]
    above, below = (sum(side in each for each in signs) for side in (1, -1))
    return sum(each >= {-1, 1} for each in signs), above * below - above - below


def _eliminate(region: Region, rows: Sequence[PolyRow], column: str, exact: bool) -> list[PolyRow]:
    untouched = [row for row in rows if not row[column]]
    sides: dict[int, list[PolyRow]] = {1: [], -1: [], 0: []}
    for row in (half for each in rows if each[column] for half in each.halves()):
        signs = region.signs(row[column])
        if not signs >= {-1, 1}:
            sides[sum(signs)].append(row)
        elif exact:
            raise Split(compared(row[column], ">="))
    # Where its coefficient is zero, a row lives on only as a multiple of itself, in its sum with a
    # row of the other side whose coefficient is not.
    for side in (1, -1) if exact else ():
        if not any(region.positive(row[column]) for row in sides[-side]):
            for row in sides[side]:
                if not region.positive(row[column]):
                    raise Split(compared(row[column], "!="))
    if len(sides[1]) * len(sides[-1]) > MOST_CANDIDATES:
        raise _too_large()
    made = [row.fixed({column: 0}) for row in sides[0]]
    for upper in sides[1]:
        region.budget.check()
        for lower in sides[-1]:
            weights = cancel([-lower[column], upper[column]], region.positive)
            terms = weighted_sum(zip(weights, (upper, lower), strict=True))
            made.append(PolyRow.of(terms, "<=", upper.origins + lower.origins))
    rows = [*untouched, *prune(region, distinct(region, made), untouched)]
    if len(rows) > MOST_ROWS:
        raise _too_large()
    return rows
