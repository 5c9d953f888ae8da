"""The convex hull of the points of a polyhedron at which some columns are whole.

Each feasible assignment of the integers leaves a polyhedron A x <= b_k, a disjunct. The hull of
their union is x = sum(x_k), A x_k <= w_k b_k, sum(w_k) = 1, w_k >= 0 (Balas, Disjunctive
Programming, 1979). All disjuncts have the same A, so this holds even at params that make some of
them empty.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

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
from stordsl.proof.exact.rows import CONSTANT, Point, PolyRow, columns_of, pinned
from stordsl.proof.exact.symbols import Sample

Assignment = dict[str, int]
Integers = Mapping[str, range]  # the columns that are whole, with the values that each may take

BINARY = range(2)
Groups = Sequence[Collection[str]]  # of columns, the preferred first

NO_POINT = PolyRow.of({CONSTANT: ONE}, "<=")


@dataclass(frozen=True)
class Disjunct:
    assignment: Assignment
    rows: list[PolyRow]


@dataclass(frozen=True)
class Copy:
    """A disjunct's share of a column. Its share of `CONSTANT` is its weight."""

    column: str
    assignment: Assignment


@dataclass(frozen=True)
class Lifted:
    rows: list[PolyRow]
    copies: dict[str, Copy]


def disjuncts(region: Region, rows: Sequence[PolyRow], integers: Integers) -> Iterator[Disjunct]:
    """One for each assignment of `integers`, unless it is proved to be empty for all params."""
    if is_empty(region, rows):
        return
    if not integers:
        yield Disjunct({}, list(rows))
        return
    first, *others = integers
    rest = {column: integers[column] for column in others}
    for value in reversed(integers[first]):
        fixed = distinct(region, (row.fixed({first: value}) for row in rows))
        for disjunct in disjuncts(region, fixed, rest):
            yield Disjunct({first: value, **disjunct.assignment}, disjunct.rows)


def assignments_at(
    sample: Sample, rows: Sequence[PolyRow], integers: Integers
) -> Iterator[Assignment]:
    """Those that leave `rows` a point at `sample`."""
    if not isinstance(simplex.solve(rows, sample), dict):
        return
    if not integers:
        yield {}
        return
    first, *others = integers
    rest = {column: integers[column] for column in others}
    for value in integers[first]:
        for found in assignments_at(sample, [row.fixed({first: value}) for row in rows], rest):
            yield {first: value, **found}


def hull(
    region: Region, rows: Sequence[PolyRow], integers: Integers, solve_for: Groups
) -> list[PolyRow]:
    found = []
    for part in lifted_hull(region, rows, integers, solve_for):
        found += project(region, part.rows, part.copies)
    return found


def lifted_hull(
    region: Region, rows: Sequence[PolyRow], integers: Integers, solve_for: Groups
) -> list[Lifted]:
    """Parts, each with copies of its own, whose rows together are the hull.

    Equalities are first solved for the columns in `solve_for`, which then need no copies.
    """
    parts = []
    for columns in solve_for:
        continuous = [column for column in columns if column not in integers]
        solved, rows = solve_equalities(region, rows, continuous)
        parts.append(Lifted([equality for _, equality in solved], {}))
    for block in _blocks(rows, [x for x, values in integers.items() if len(values) <= len(BINARY)]):
        own = {x: values for x, values in integers.items() if x in columns_of(block)}
        parts.append(_balas(region, block, own) if own else Lifted(block, {}))
    return parts


def in_hull(rows: Sequence[PolyRow], integers: Integers, sample: Sample, point: Point) -> bool:
    """Whether the hull at `sample` has a point with these values. It eliminates nothing."""
    lifted = []
    point = {**point, CONSTANT: Fraction(1)}
    sums = {column: {CONSTANT: Poly.whole(-x.numerator)} for column, x in point.items()}
    # A column at an end of its range is there in every disjunct that has a share in the point.
    ends = {x: range(int(point[x]), int(point[x]) + 1) for x, values in integers.items()
            if point.get(x) in (*values[:1], *values[-1:])}  # fmt: skip
    for number, assignment in enumerate(assignments_at(sample, rows, {**integers, **ends})):
        for row in (*rows, *map(pinned, assignment, assignment.values()), -NO_POINT):
            lifted.append(PolyRow.of({f"{c}@{number}": x for c, x in row.terms}, row.relation))
        for column, total in sums.items():
            total[f"{column}@{number}"] = Poly.whole(point[column].denominator)
    lifted += [PolyRow.of(total, "==") for total in sums.values()]
    return isinstance(simplex.solve(lifted, sample), dict)


def _blocks(rows: Sequence[PolyRow], binaries: Collection[str]) -> list[list[PolyRow]]:
    """Two sets that share one binary, or nothing, have as their hull that of each by itself."""
    groups: list[list[PolyRow]] = []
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


def _balas(region: Region, rows: Sequence[PolyRow], integers: Integers) -> Lifted:
    lifted: list[PolyRow] = []
    copies: dict[str, Copy] = {}
    sums = {column: {column: -ONE} for column in (CONSTANT, *columns_of(rows))}
    for disjunct in disjuncts(region, rows, integers):
        mark = "@" + ",".join(f"{name}={value}" for name, value in disjunct.assignment.items())
        weight = CONSTANT + mark
        cone = [PolyRow.of({weight: -ONE}, "<=")]
        for row in disjunct.rows:
            terms = {column + mark: poly for column, poly in row.terms}
            cone.append(PolyRow.of(terms, row.relation, row.origins))
        zeros = dict.fromkeys(zero_columns(region, cone), 0)
        rest = distinct(region, (row.fixed(zeros) for row in cone[1:]))
        lifted += [cone[0], *prune(region, rest, cone[:1])]
        for column, total in sums.items():
            if disjunct.assignment.get(column):
                total[weight] = Poly.whole(disjunct.assignment[column])
            elif column not in integers and (column == CONSTANT or column + mark not in zeros):
                total[column + mark] = ONE
                copies[column + mark] = Copy(column, disjunct.assignment)
    if not copies:
        return Lifted([NO_POINT], {})
    return Lifted([*(PolyRow.of(total, "==") for total in sums.values()), *lifted], copies)
