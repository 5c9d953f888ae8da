"""Writes derived rows as a spec that tightens its base."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import TIME, Expr, fresh_name
from stordsl.language import printer
from stordsl.language.syntax import Drop, Replace, Spec
from stordsl.language.wrapping import wrapped
from stordsl.proof.derivation import Case, Entry
from stordsl.proof.exact.conditions import Condition
from stordsl.proof.exact.polynomials import Poly, Ratio
from stordsl.proof.exact.rows import Row
from stordsl.proof.inquiry import Inquiry
from stordsl.proof.lifting import word_for
from stordsl.proof.merging import direction
from stordsl.proof.phrasing import Phrasing
from stordsl.proof.reach import NOW
from stordsl.proof.reader import FIRST, name_of


class Writer:
    def __init__(
        self, inquiry: Inquiry, phrasing: Phrasing, cases: Sequence[Case], taken: set[str]
    ) -> None:
        self._inquiry, self._phrasing, self._cases, self._taken = inquiry, phrasing, cases, taken
        self._lets: list[ir.Statement] = []

    def paragraphs(
        self, before: Sequence[Entry], after: Sequence[Entry]
    ) -> list[list[ir.Statement]]:
        """The lets, and the changes that lead from the inherited rows `before` to `after`."""
        lost = [entry for entry in before if entry not in after]
        changes = dict(self._shortened(lost))
        equalities = [x.row for x in after if x.inherited and x.row.relation == "=="
                      and len(x.rows) == len(self._cases)]  # fmt: skip
        new: list[ir.Statement] = []
        for entry in (entry for entry in after if not entry.inherited):
            name = self._successor(entry, lost, changes)
            constraint = self._constraint(
                entry, name or self._name(entry, [*lost, *before]), equalities
            )
            if name:
                changes[name] = Replace(statement=replace(constraint, description=""))
            else:
                new.append(constraint)
        ordered = sorted(changes.values(), key=lambda change: not isinstance(change, Drop))
        used = {x.name for each in (*self._lets, *ordered, *new) for x in _references(each)}
        ones = [
            ir.Param(name=name, unit=unit, default=e.Number(1.0), derived=True)
            for unit, name in self._phrasing.formulas.ones.items()
            if name in used
        ]
        return [[*ones, *self._lets], ordered, new]

    def _shortened(self, lost: Sequence[Entry]) -> Iterator[tuple[str, ir.Statement]]:
        gone = [entry.inherited for entry in lost if entry.inherited]
        for constraint in dict.fromkeys(constraint for constraint, _ in gone):
            left = [link for link in constraint.links if (constraint, link) not in gone]
            if not left:
                yield constraint.name, Drop(name=constraint.name)
            elif len(left) == 1:
                sides, operators = (left[0].left, left[0].right), (left[0].operator,)
                shorter = replace(constraint, sides=sides, operators=operators)
                yield constraint.name, Replace(statement=shorter)

    def _successor(
        self, entry: Entry, lost: Sequence[Entry], changes: dict[str, ir.Statement]
    ) -> str | None:
        """The dropped constraint that limited the same sum, whose name the row can take."""
        way = direction(self._phrasing, entry.row)
        for old in lost if way else ():
            assert old.inherited
            constraint = old.inherited[0]
            is_free = isinstance(changes.get(constraint.name), Drop)
            is_alike = constraint.timed and len(constraint.operators) == 1
            if is_free and is_alike and direction(self._phrasing, old.row) == way:
                return constraint.name
        return None

    def _name(self, entry: Entry, inherited: Sequence[Entry]) -> str:
        """After the constraint that it is most like, and what sets it apart from that."""
        row, phrasing = entry.row, self._phrasing
        columns = phrasing.continuous(row.columns) or row.columns
        known = self._inquiry.base.variables.keys() | {x.name for x in self._inquiry.base.local}
        sources = [x.row for x in inherited if x.row.origins[0] in row.origins]
        if modes := [name for name in row.origins if name not in known]:
            return self._fresh(f"{row.origins[0]}_{modes[0]}")
        if columns and row.relation == "==" and not sources:
            return self._fresh(f"{word_for(columns[0])}_split")
        if len(columns) == 1 or not sources:
            is_floor = bool(columns) and phrasing.positive(row[columns[0]]) == -row[columns[0]]
            stem, *others = [*map(name_of, columns[:2])] or ["params"]
            return self._fresh("_".join([stem, "floor" if is_floor else "limit", *others]))
        own = [name_of(column) for column in columns]

        def likeness(source: Row) -> float:
            theirs = set(map(name_of, phrasing.continuous(source.columns)))
            shared = theirs.intersection(own)
            overlap = len(shared) / len(theirs.union(own))
            return 1 if theirs <= set(self._inquiry.lagged) & shared else overlap

        source = max(sources, key=likeness)
        apart = [name for name in own if name not in map(name_of, source.columns)]
        choices = [f"{source.origins[0]}_{name}" for name in (*apart, "by_mode")]
        return self._fresh(next((x for x in choices if x not in self._taken), choices[0]))

    def _fresh(self, name: str) -> str:
        name = fresh_name(name + "_", self._taken) if name in self._taken else name
        self._taken.add(name)
        return name

    def _constraint(self, entry: Entry, name: str, equalities: list[Row]) -> ir.Constraint:
        self._name_limits(entry, name)
        comparison = self._phrasing.comparison(entry.row, equalities)
        declared = {each.name for each in self._inquiry.base.local}
        sources = [origin for origin in entry.row.origins if origin in declared]
        is_evident = all(map(name.startswith, sources))
        return ir.Constraint(
            name=name,
            indices=(TIME,),
            where=self._guard(entry),
            sides=comparison.operands,
            operators=comparison.operators,
            description="" if is_evident else f"from {', '.join(sources)}",
        )

    def _name_limits(self, entry: Entry, stem: str) -> None:
        formulas, symbols = self._phrasing.formulas, self._inquiry.symbols
        for symbol in dict.fromkeys(entry.row.symbols):
            ratio = Ratio(Poly.symbol(symbol))
            is_limit = symbol in symbols.applications and symbol not in symbols.powers([symbol])
            if is_limit and ratio not in formulas.names:
                timed = any(
                    name.endswith("]") or name == TIME for name in symbols.closure([symbol])
                )
                name = self._fresh(f"{stem.removesuffix('_limit')}_cap")
                body = formulas.definition(symbol)
                self._lets.append(
                    ir.Param(name=name, indices=(TIME,) * timed, default=body, derived=True)
                )
                formulas.name(ratio, name + "[t]" * timed)

    def _guard(self, entry: Entry) -> Expr | None:
        """The fewest conditions that tell its cases from the others."""
        others = [case for case in self._cases if case not in entry.rows]
        options: dict[Expr, None] = {}
        for case in entry.rows if others else ():
            later = [other for other in others if other.frame != case.frame]
            needed: list[Condition | None] = [*([None] if later else []), *case.guards]
            for condition in list(needed):
                rest = [each for each in needed if each != condition]
                if all(any(_excludes(x, case, other) for x in rest) for other in others):
                    needed = rest
            position = e.Compare((NOW, e.First()), ("==" if case.frame == FIRST else ">",))
            parts = [self._phrasing.condition(each) if each else position for each in needed]
            options[_joined("and", parts)] = None
        return _joined("or", list(options)) if options else None


def _excludes(condition: Condition | None, case: Case, other: Case) -> bool:
    """None stands for the period's place in the horizon."""
    return case.frame != other.frame if condition is None else ~condition in other.guards


def _joined(operator: str, parts: list[Expr]) -> Expr:
    return e.Logic(operator, tuple(parts)) if len(parts) > 1 else parts[0]


def _references(statement: ir.Statement) -> Iterator[e.Ref]:
    match statement:
        case Replace(statement=inner):
            yield from _references(inner)
        case ir.Constraint(where=where, sides=sides):
            yield from (ref for x in (*sides, *filter(None, [where])) for ref in e.references(x))
        case ir.Param(default=e.Node() as body):
            yield from e.references(body)


def spec_text(
    name: str, base: Spec, paragraphs: Sequence[Sequence[ir.Statement]], folder: Path | None
) -> str:
    """It imports the base by a path from `folder`, or by an absolute one."""
    head = ""
    if base.file:
        path = base.file
        if folder and Path(path).drive == folder.drive:
            path = os.path.relpath(path, folder)
        head = f"import {printer.quoted(Path(path).as_posix())}\n\n"
    description = printer.quoted(f"The convex hull of one period of {base.name}.")
    blocks = ("\n".join(wrapped(printer.statement(x)) for x in each) for each in paragraphs if each)
    body = "\n".join(block + "\n" for block in blocks)
    return f"{head}storage {name} tightens {base.name} {description} {{\n{body}}}\n"
