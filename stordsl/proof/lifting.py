"""Balas's form of the hull, with a variable of the spec for each piece's share."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

from stordsl.ir import model as ir
from stordsl.ir.expressions import TIME, fresh_name
from stordsl.proof.exact.hull import Assignment, Copy, Groups, Lifted, lifted_hull
from stordsl.proof.exact.projection import solve_equalities
from stordsl.proof.exact.region import Region
from stordsl.proof.exact.rows import CONSTANT, Row, columns_of
from stordsl.proof.reach import Storage
from stordsl.proof.reader import name_of


class Lifting:
    def __init__(self, storage: Storage, taken: Collection[str]) -> None:
        self._storage, self._taken = storage, set(taken)
        self._names: dict[tuple[str, str], str] = {}
        self.variables: dict[str, ir.Variable] = {}

    def hull(
        self,
        region: Region,
        rows: Sequence[Row],
        binaries: Collection[str],
        solve_for: Groups,
    ) -> list[Row]:
        parts = lifted_hull(region, rows, binaries, solve_for)
        return [row for part in parts for row in self._named(region, part)]

    def _named(self, region: Region, part: Lifted) -> list[Row]:
        """A share that is the whole needs no variable, nor do weights that the binaries give."""
        count = Counter(copy.column for copy in part.copies.values())
        needless = [name for name, copy in part.copies.items() if count[copy.column] == 1]
        weights = [name for name, copy in part.copies.items() if copy.column == CONSTANT]
        if set(weights).isdisjoint(columns_of(solve_equalities(region, part.rows, weights)[1])):
            needless += weights
        rows = []
        for row in part.rows:
            modes = {_mode(part.copies[x].assignment) for x in row.columns if x in part.copies}
            is_sum = not set(row.columns) <= part.copies.keys()
            rows.append(row if is_sum else replace(row, origins=(*row.origins, *modes)))
        rows = solve_equalities(region, rows, needless)[1]
        names = {x: self._column(part.copies[x]) for x in columns_of(rows) if x in part.copies}
        return [
            Row.of({names.get(x, x): poly for x, poly in row.terms}, row.relation, row.origins)
            for row in rows
        ]

    def _column(self, copy: Copy) -> str:
        key = copy.column, _mode(copy.assignment)
        if key not in self._names:
            whole = self._storage.variables.get(name_of(copy.column))
            name = f"{word_for(copy.column) if whole else 'weight'}_{key[1]}"
            name = fresh_name(name, self._taken) if name in self._taken else name
            self._taken.add(name)
            self._names[key] = name
            self.variables[name] = ir.Variable(
                name=name, indices=(TIME,), unit=whole.unit if whole else None
            )
        return f"{self._names[key]}[t]"


def word_for(column: str) -> str:
    return name_of(column) + "_before" * column.endswith("[t-1]")


def _mode(assignment: Assignment) -> str:
    if on := [word_for(column) for column, value in assignment.items() if value]:
        return "if_" + "_and_".join(on)
    return "unless_" + "_or_".join(map(word_for, assignment))
