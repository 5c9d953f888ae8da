"""Balas's form of the hull, with a variable of the spec for each disjunct's share."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from stordsl.ir import model as ir
from stordsl.ir.expressions import TIME, fresh_name
from stordsl.proof.exact.farkas import implies
from stordsl.proof.exact.hull import Assignment, Copy, Groups, Lifted, lifted_hull
from stordsl.proof.exact.inclusion import MixedSet
from stordsl.proof.exact.projection import solve_equalities
from stordsl.proof.exact.region import Region
from stordsl.proof.exact.rows import CONSTANT, PolyRow, columns_of
from stordsl.proof.exact.smt import THOROUGH
from stordsl.proof.period.members import declared_as
from stordsl.proof.period.storage import Storage
from stordsl.proof.period.views import AT_BEFORE, AT_NOW, name_of

_WEIGHT = "weight"
_SHARE = re.compile("_(if|unless)_")  # in the name of each variable of this form


def states_first(lagged: Iterable[str], rows: Sequence[PolyRow]) -> Groups:
    """A balance is best solved for the state that it gives."""
    return [name + AT_NOW for name in lagged], columns_of(rows)


def names_in(model: ir.Model) -> set[str]:
    declared = (*model.indices, *model.symbols.values(), *model.macros, *model.constraints)
    return {each.name.partition("{")[0] for each in declared}


class Lifting:
    def __init__(self, storage: Storage) -> None:
        self._storage, self._taken = storage, names_in(storage.model)
        self._names: dict[tuple[str, tuple[tuple[str, int], ...]], str] = {}
        self._hulls: dict[tuple[Region, tuple[PolyRow, ...]], list[PolyRow]] = {}
        self.variables: dict[str, ir.Variable] = {}

    def hull(self, region: Region, whole: MixedSet) -> list[PolyRow]:
        if (key := (region, whole.rows)) not in self._hulls:
            solve_for = states_first(self._storage.lagged, whole.rows)
            parts = lifted_hull(region, whole.rows, whole.integers, solve_for)
            self._hulls[key] = [row for part in parts for row in self._named(region, part)]
        return self._hulls[key]

    def lies_within(self, region: Region, exact: MixedSet, stated: MixedSet) -> bool:
        """True only if `stated` has the variables of this form, and cuts off no point of `exact`.

        Each such point has shares that meet the lifted rows, so `stated` needs no projection.
        """
        if exact.own or not any(_SHARE.search(column) for column in stated.own):
            return False
        rows = [*self.hull(region, exact), *exact.rows]
        return (
            stated.integers.keys() <= exact.integers.keys()
            and set(columns_of(rows)) >= set(stated.own)
            and all(_follows(region, rows, row) for row in stated.rows)
        )

    def is_stated_by(self, region: Region, exact: MixedSet, relaxed: MixedSet) -> bool:
        """True only if `relaxed` is this form, and so the hull of `exact`."""
        return self.lies_within(region, exact, relaxed) and all(
            _follows(region, relaxed.rows, row) for row in self.hull(region, exact)
        )

    def _named(self, region: Region, part: Lifted) -> list[PolyRow]:
        """A share that is the whole needs no variable, nor do weights that the binaries give."""
        count = Counter(copy.column for copy in part.copies.values())
        needless = [name for name, copy in part.copies.items() if count[copy.column] == 1]
        weights = [name for name, copy in part.copies.items() if copy.column == CONSTANT]
        if set(weights).isdisjoint(columns_of(solve_equalities(region, part.rows, weights)[1])):
            needless += weights
        rows = []
        for row in part.rows:
            modes = {_mode(part.copies[x].assignment) for x in row.columns if x in part.copies}
            is_sum = len(modes) > 1 or not set(row.columns) <= part.copies.keys()
            rows.append(
                row if is_sum else replace(row, origins=(*(row.origins or [_WEIGHT]), *modes))
            )
        rows = solve_equalities(region, rows, needless)[1]
        names = {x: self._column(part.copies[x]) for x in columns_of(rows) if x in part.copies}
        return [
            PolyRow.of({names.get(x, x): poly for x, poly in row.terms}, row.relation, row.origins)
            for row in rows
        ]

    def _column(self, copy: Copy) -> str:
        key = copy.column, tuple(sorted(copy.assignment.items()))
        if key not in self._names:
            whole = self._storage.variables.get(name_of(copy.column))
            name = f"{word_for(copy.column) if whole else _WEIGHT}_{_mode(copy.assignment)}"
            name = fresh_name(name, self._taken) if name in self._taken else name
            self._taken.add(name)
            self._names[key] = name
            self.variables[name] = ir.Variable(
                name=name, indices=(TIME,), unit=whole.unit if whole else None
            )
        return f"{self._names[key]}[t]"


def _follows(region: Region, rows: Sequence[PolyRow], row: PolyRow) -> bool:
    """A row that was found redundant once may be harder the next time. Its own mode implies it."""

    def modes(each: PolyRow) -> set[str]:
        return {column[at.start() :] for column in each.columns if (at := _SHARE.search(column))}

    if implies(region, rows, row):
        return True
    near = [each for each in rows if modes(each) <= modes(row)]
    return implies(region, near, row, THOROUGH)


def word_for(column: str) -> str:
    stem, members = declared_as(name_of(column))
    return re.sub(r"\W", "_", "_".join([stem, *members])) + "_before" * column.endswith(AT_BEFORE)


def _mode(assignment: Assignment) -> str:
    on = {column: value for column, value in assignment.items() if value}
    if words := [
        word_for(x) + f"_{value}".replace("-", "minus_") * (value != 1) for x, value in on.items()
    ]:
        return "if_" + "_and_".join(words)
    return "unless_" + "_or_".join(map(word_for, assignment))
