"""Writes derived rows as a spec that tightens its base."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import TIME, Expr, fresh_name
from stordsl.ir.units import Unit
from stordsl.language.syntax import Drop, Replace
from stordsl.proof.derive.facets import ParamCase, TightRow
from stordsl.proof.derive.lifting import word_for
from stordsl.proof.emit.guards import GuardWriter
from stordsl.proof.emit.merging import direction
from stordsl.proof.emit.rows import RowWriter
from stordsl.proof.exact.polynomials import Poly, Ratio
from stordsl.proof.exact.rows import PolyRow
from stordsl.proof.period.context import Context
from stordsl.proof.period.functions import CLOCK
from stordsl.proof.period.members import as_written, declared_names
from stordsl.proof.period.views import AT_NOW, name_of


class SpecWriter:
    def __init__(
        self, context: Context, writer: RowWriter, cases: Sequence[ParamCase], taken: set[str]
    ) -> None:
        self._context, self._writer, self._cases, self._taken = context, writer, cases, taken
        self._guards = GuardWriter(writer, cases)
        self._lets: list[ir.Statement] = []

    def paragraphs(
        self, before: Sequence[TightRow], after: Sequence[TightRow]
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
        units = {name: unit for unit, name in self._writer.coefficients.ones.items()}
        lets, ordered, new = (
            [_spelled(x, units) for x in each] for each in (self._lets, ordered, new)
        )
        used = {name for each in (*lets, *ordered, *new) for name in ir.names_read(each)}
        ones = [
            ir.Param(name=name, unit=unit, default=e.Number(1.0), derived=True)
            for name, unit in units.items()
            if name in used
        ]
        return [[*ones, *lets], ordered, new]

    def _shortened(self, lost: Sequence[TightRow]) -> Iterator[tuple[str, ir.Statement]]:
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
        self, entry: TightRow, lost: Sequence[TightRow], changes: dict[str, ir.Statement]
    ) -> str | None:
        """The dropped constraint that limited the same sum, whose name the row can take."""
        way = direction(self._writer, entry.row)
        for old in lost if way else ():
            assert old.inherited
            constraint = old.inherited[0]
            is_free = isinstance(changes.get(constraint.name), Drop)
            is_alike = constraint.timed and len(constraint.operators) == 1
            if is_free and is_alike and direction(self._writer, old.row) == way:
                return constraint.name
        return None

    def _name(self, entry: TightRow, inherited: Sequence[TightRow]) -> str:
        """After the constraint that it is most like, and what sets it apart from that."""
        row, writer = entry.row, self._writer
        columns = writer.continuous(row.columns) or row.columns
        known = self._context.base.variables.keys() | {x.name for x in self._context.base.local}
        sources = [x.row for x in inherited if x.row.origins[0] in row.origins]
        if modes := [name for name in row.origins if name not in known]:
            return self._fresh(f"{row.origins[0]}_{modes[-1]}")
        if columns and row.relation == "==" and not sources:
            return self._fresh(f"{word_for(columns[0])}_split")
        if len(columns) == 1 or not sources:
            is_floor = bool(columns) and writer.positive(row[columns[0]]) == -row[columns[0]]
            stem, *others = [*map(name_of, columns[:2])] or ["params"]
            return self._fresh("_".join([stem, "floor" if is_floor else "limit", *others]))
        own = [name_of(column) for column in columns]

        def likeness(source: PolyRow) -> float:
            theirs = set(map(name_of, writer.continuous(source.columns)))
            shared = theirs.intersection(own)
            overlap = len(shared) / len(theirs.union(own))
            return 1 if theirs <= set(self._context.lagged) & shared else overlap

        source = max(sources, key=likeness)
        apart = [name for name in own if name not in map(name_of, source.columns)]
        choices = [f"{source.origins[0]}_{name}" for name in (*apart, "by_mode")]
        return self._fresh(next((x for x in choices if x not in self._taken), choices[0]))

    def _fresh(self, name: str) -> str:
        name = re.sub(r"\W+", "_", name.replace("}", ""))
        name = fresh_name(name + "_", self._taken) if name in self._taken else name
        self._taken.add(name)
        return name

    def _constraint(self, entry: TightRow, name: str, equalities: list[PolyRow]) -> ir.Constraint:
        self._name_limits(entry, name)
        comparison = self._writer.comparison(entry.row, equalities)
        declared = {each.name for each in self._context.base.local}
        sources = [origin for origin in entry.row.origins if origin in declared]
        is_evident = all(map(name.startswith, sources))
        return ir.Constraint(
            name=name,
            indices=(TIME,),
            where=self._guards.guard(entry.rows),
            sides=comparison.operands,
            operators=comparison.operators,
            description="" if is_evident else f"from {', '.join(declared_names(sources))}",
        )

    def _name_limits(self, entry: TightRow, stem: str) -> None:
        coefficients, symbols = self._writer.coefficients, self._context.symbols
        for symbol in dict.fromkeys(entry.row.symbols):
            ratio = Ratio(Poly.symbol(symbol))
            is_limit = symbol in symbols.applications and symbol not in symbols.loose([symbol])
            if is_limit and ratio not in coefficients.names:
                timed = any(
                    name.endswith("]") or name == TIME for name in symbols.closure([symbol])
                )
                name = self._fresh(f"{stem.removesuffix('_limit')}_cap")
                body = coefficients.definition(symbol)
                self._lets.append(
                    ir.Param(name=name, indices=(TIME,) * timed, default=body, derived=True)
                )
                coefficients.name(ratio, name + "[t]" * timed)


def _spelled(statement: ir.Statement, ones: Mapping[str, Unit]) -> ir.Statement:
    """With members, clocks and the units of numbers as a spec writes them."""

    def spell(expr: Expr) -> Expr:
        if isinstance(expr, e.Ref) and expr.name.startswith(CLOCK):
            return e.Ref(expr.name.removesuffix(AT_NOW))
        expr = e.rebuild(expr, spell)
        return _with_unit(expr, ones) if isinstance(expr, e.Product) else expr

    if isinstance(statement, Replace):
        return Replace(statement=_spelled(statement.statement, ones))
    return ir.rewritten(statement, lambda expr: spell(as_written(expr)))


def _with_unit(product: e.Product, ones: Mapping[str, Unit]) -> Expr:
    """`1000 [kW/MW] * x` for `1000 * one_kW_per_MW * x`, which reads as a wrong conversion."""
    number, *rest = zip(product.factors, product.divides, strict=True)
    for place, (factor, divides) in enumerate(rest):
        is_one = isinstance(factor, e.Ref) and factor.name in ones and not divides
        if is_one and isinstance(number[0], e.Number) and not number[0].unit:
            assert isinstance(factor, e.Ref)
            head = replace(number[0], unit=ones[factor.name]), False
            factors, signs = zip(head, *rest[:place], *rest[place + 1 :], strict=True)
            return e.Product(factors, signs) if len(factors) > 1 else head[0]
    return product
