"""The convex hull of the points of a polyhedron at which some columns are 0 or 1.

Each feasible assignment of the binaries leaves a polyhedron A x <= b_k, a piece. Balas's hull of
their union is x = sum(x_k), A x_k <= w_k b_k, sum(w_k) = 1, w_k >= 0. All pieces have the same A,
so this holds even at params that make some of them empty.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

from stordsl.proof.exact import simplex
from stordsl.proof.exact.farkas import is_empty
from stordsl.proof.exact.polynomials import ONE, Poly
from stordsl.proof.exact.projection import (
    distinct,
    project,
    prune,
    solve_equalities,
    zero_columns,
)
from stordsl.proof.exact.region import Region
from stordsl.proof.exact.rows import CONSTANT, Point, Row, columns_of, pinned
from stordsl.proof.exact.symbols import Sample

Assignment = dict[str, int]
Groups = Sequence[Collection[str]]  # of columns, the preferred first

NO_POINT = Row.of({CONSTANT: ONE}, "<=")


@dataclass(frozen=True)
class Piece:
    assignment: Assignment
    rows: list[Row]


@dataclass(frozen=True)
class Copy:
    """A piece's share of a column. Its share of `CONSTANT` is its weight."""

    column: str
    assignment: Assignment


@dataclass(frozen=True)
class Lifted:
    rows: list[Row]
    copies: dict[str, Copy]


def pieces(region: Region, rows: Sequence[Row], binaries: Collection[str]) -> Iterator[Piece]:
    """One for each assignment of `binaries`, unless it is proved to be empty for all params."""
    if is_empty(region, rows):
        return
    if not binaries:
        yield Piece({}, list(rows))
        return
    first, *rest = binaries
    for value in (1, 0):
        fixed = distinct(region, (row.fixed({first: value}) for row in rows))
        for piece in pieces(region, fixed, rest):
            yield Piece({first: value, **piece.assignment}, piece.rows)


def hull(
    region: Region, rows: Sequence[Row], binaries: Collection[str], solve_for: Groups
) -> list[Row]:
    found = []
    for part in lifted_hull(region, rows, binaries, solve_for):
        found += project(region, part.rows, part.copies)
    return found


def lifted_hull(
    region: Region, rows: Sequence[Row], binaries: Collection[str], solve_for: Groups
) -> list[Lifted]:
    """Parts, each with copies of its own, whose rows together are the hull.

    Equalities are first solved for the columns in `solve_for`, which then need no copies.
    """
    parts = []
    for columns in solve_for:
        continuous = [column for column in columns if column not in binaries]
        solved, rows = solve_equalities(region, rows, continuous)
        parts.append(Lifted([equality for _, equality in solved], {}))
    for block in _blocks(rows, binaries):
        own = [column for column in binaries if column in columns_of(block)]
        parts.append(_balas(region, block, own) if own else Lifted(block, {}))
    return parts


def in_hull(rows: Sequence[Row], binaries: Sequence[str], sample: Sample, point: Point) -> bool:
    """Whether the hull at `sample` has a point with these values. It eliminates nothing."""
    lifted = []
    point = {**point, CONSTANT: Fraction(1)}
    sums = {column: {CONSTANT: Poly.whole(-x.numerator)} for column, x in point.items()}
    choices = [[int(point[c])] if point.get(c) in (0, 1) else [0, 1] for c in binaries]
    for number, values in enumerate(product(*choices)):
        piece = [*rows, *map(pinned, binaries, values)]
        if isinstance(simplex.solve(piece, sample), dict):
            for row in (*piece, -NO_POINT):
                lifted.append(Row.of({f"{c}@{number}": x for c, x in row.terms}, row.relation))
            for column, total in sums.items():
                total[f"{column}@{number}"] = Poly.whole(point[column].denominator)
    lifted += [Row.of(total, "==") for total in sums.values()]
    return isinstance(simplex.solve(lifted, sample), dict)


def _blocks(rows: Sequence[Row], binaries: Collection[str]) -> list[list[Row]]:
    """Two sets that share one binary, or nothing, have as their hull that of each by itself."""
    groups: list[list[Row]] = []
    for row in rows:
        own = {column for column in row.columns if column not in binaries}
        linked = [group for group in groups if own.intersection(columns_of(group))]
        groups = [group for group in groups if group not in linked]
        groups.append([*(each for group in linked for each in group), row])
    blocks = []
    while len(groups) > 1:
        reach = [set(columns_of(group)) for group in groups]
        shared = [
            own & set().union(*reach[:place], *reach[place + 1 :])
            for place, own in enumerate(reach)
        ]
        places = range(len(groups))
        hosts = [(a, b) for a in places for b in places if a != b and shared[a] <= reach[b]]
        if loose := [place for place in places if len(shared[place]) <= 1]:
            blocks.append(groups.pop(loose[0]))
        else:
            guest, host = hosts[0] if hosts else (0, 1)
            groups[host] += groups[guest]
            del groups[guest]
    return [*blocks, *groups]


def _balas(region: Region, rows: Sequence[Row], binaries: Sequence[str]) -> Lifted:
    lifted: list[Row] = []
    copies: dict[str, Copy] = {}
    sums = {column: {column: -ONE} for column in (CONSTANT, *columns_of(rows))}
    for piece in pieces(region, rows, binaries):
        mark = "@" + ",".join(f"{name}={value}" for name, value in piece.assignment.items())
        weight = CONSTANT + mark
        cone = [Row.of({weight: -ONE}, "<=")]
        for row in piece.rows:
            terms = {column + mark: poly for column, poly in row.terms}
            cone.append(Row.of(terms, row.relation, row.origins))
        zeros = dict.fromkeys(zero_columns(region, cone), 0)
        rest = distinct(region, (row.fixed(zeros) for row in cone[1:]))
        lifted += [cone[0], *prune(region, rest, cone[:1])]
        for column, total in sums.items():
            if piece.assignment.get(column):
                total[weight] = ONE
            elif column not in binaries and (column == CONSTANT or column + mark not in zeros):
                total[column + mark] = ONE
                copies[column + mark] = Copy(column, piece.assignment)
    if not copies:
        return Lifted([NO_POINT], {})
    return Lifted([*(Row.of(total, "==") for total in sums.values()), *lifted], copies)
