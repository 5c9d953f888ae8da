"""Whether every mixed-integer point of one set lies in another, for all params."""

from __future__ import annotations

import random
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product

from stordsl.proof.exact import simplex
from stordsl.proof.exact.budget import Undecided
from stordsl.proof.exact.farkas import Witness, find_point, implies, is_empty
from stordsl.proof.exact.hull import Disjunct, Integers, assignments_at, disjuncts, in_hull
from stordsl.proof.exact.polynomials import ONE
from stordsl.proof.exact.projection import distinct, project
from stordsl.proof.exact.region import Region
from stordsl.proof.exact.rows import CONSTANT, Point, PolyRow, columns_of, pinned
from stordsl.proof.exact.symbols import Sample

_VERTEX_TRIES = 4


@dataclass(frozen=True)
class MixedSet:
    rows: tuple[PolyRow, ...]
    integers: Integers
    own: tuple[str, ...] = ()  # the columns that the other set does not have

    def within(self, rows: Iterable[PolyRow]) -> MixedSet:
        return replace(self, rows=tuple(dict.fromkeys((*self.rows, *rows))))

    def relaxed(self) -> MixedSet:
        return replace(self, integers={})

    def has(self, sample: Sample, point: Point) -> bool:
        """Whether it has the point, for some values of its own columns."""
        known = {column: value for column, value in point.items() if column not in self.own}
        if any(known[x] not in values for x, values in self.integers.items() if x in known):
            return False
        rest = {x: values for x, values in self.integers.items() if x not in known}
        rows = [row.fixed(known) for row in self.rows]
        return next(assignments_at(sample, rows, rest), None) is not None


def escape(region: Region, inner: MixedSet, outer: MixedSet) -> Witness | None:
    """A point of `inner` that is not in `outer`; its last row is the one that it breaks."""
    whole = frozenset(inner.integers.items())
    open_integers = frozenset(outer.integers.items()) - whole
    wanted = frozenset(outer.rows) - set(inner.rows)
    question = frozenset(inner.rows), whole, wanted, open_integers, outer.own
    if question in region.settled or not (open_integers or wanted):
        return None
    doubt = None
    for disjunct in disjuncts(region, inner.rows, inner.integers):
        options = _options(region, outer, disjunct.assignment)
        try:
            found = _outside(region, disjunct.rows, options)
        except Undecided as undecided:
            doubt = undecided
            continue
        if found:
            pins = [pinned(column, value) for column, value in disjunct.assignment.items()]
            loose = dict.fromkeys(columns_of([*inner.rows, *outer.rows]), 0).keys() - outer.own
            pins += [pinned(c, 0) for c in sorted(loose - {*columns_of([*pins, *found.rows])})]
            rows = (*pins, *found.rows)
            point = simplex.solve(rows, found.sample)
            assert isinstance(point, dict)
            return Witness(rows, found.sample, point)
    if doubt:
        raise doubt
    region.settled.add(question)
    return None


def breach(region: Region, rows: Sequence[PolyRow], wanted: Iterable[PolyRow]) -> Witness | None:
    """A point of `rows` that breaks one of `wanted`."""
    doubt = None
    for way in (way for row in wanted if row not in rows for way in row.breaches()):
        try:
            if found := find_point(region, [*rows, way]):
                return found
        except Undecided as undecided:
            doubt = undecided
    if doubt:
        raise doubt
    return None


def stray_vertex(region: Region, stated: MixedSet, exact: MixedSet) -> Witness | None:
    """A vertex of `stated`, relaxed, outside the hull of `exact`, if a few tries hit one."""
    chance = random.Random(0)
    for sample, (column, values) in product(
        region.samples[:_VERTEX_TRIES], stated.integers.items()
    ):
        rows = list(stated.rows)
        low = values.start
        inside = [pinned(column, low).breaches()[0], pinned(column, low + 1).breaches()[1]]
        point = simplex.solve([*rows, *inside], sample)
        for place in chance.sample(range(len(rows)), len(rows)):
            region.budget.check()
            tighter = [*rows[:place], replace(rows[place], relation="=="), *rows[place + 1 :]]
            if isinstance(found := simplex.solve([*tighter, *inside], sample), dict):
                rows, point = tighter, found
        if isinstance(point, dict):
            shared = {name: value for name, value in point.items() if name not in stated.own}
            if not in_hull(exact.rows, exact.integers, sample, shared):
                return Witness((*rows, *inside), sample, point)
    return None


def _options(region: Region, outer: MixedSet, assignment: dict[str, int]) -> list[list[PolyRow]]:
    """The polyhedra of `outer` that agree with `assignment`, without its own columns."""
    rows = distinct(region, (row.fixed(assignment) for row in outer.rows))
    rest = {x: values for x, values in outer.integers.items() if x not in assignment}
    options = []
    for part in disjuncts(region, rows, rest) if rest else [Disjunct({}, rows)]:
        chosen, option = part.assignment, part.rows
        pins = [pinned(c, value, [c]) for c, value in chosen.items() if c not in outer.own]
        options.append([*pins, *project(region, option, outer.own)])
    return options or [
        [PolyRow.of({CONSTANT: ONE}, "<=", [o for row in rows for o in row.origins])]
    ]


def _outside(region: Region, rows: list[PolyRow], options: list[list[PolyRow]]) -> Witness | None:
    first, *others = options
    if not others:
        return breach(region, rows, first)
    if any(all(implies(region, rows, row) for row in option) for option in options):
        return None
    for way in (way for row in first for way in row.breaches()):
        beyond = [*rows, way]
        if not is_empty(region, beyond) and (found := _outside(region, beyond, others)):
            return found
    return None
