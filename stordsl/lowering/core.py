"""The lowered core: the one meaning of a spec, which the matrix, generated code and proofs share.

Every reference in time has its edge, and every comparison is a guarded row of terms. A consumer
prints or evaluates these, and never asks a variable for its `initial` or `cyclic` to read a row.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import Expr
from stordsl.lowering import guards
from stordsl.lowering.periods import settled
from stordsl.lowering.terms import Term, terms, with_initial


@dataclass(frozen=True)
class Row:
    """`sum(terms) OPERATOR 0`, for each entry of the constraint at which its `where` holds.

    The link has the same row as its two sides, with the lets by name, for code that people read.
    """

    constraint: ir.Constraint
    link: ir.Link
    terms: tuple[Term, ...]


@dataclass(frozen=True)
class Core:
    model: ir.Model  # with its references settled

    def terms(self, expr: Expr, bound: Collection[str]) -> tuple[Term, ...]:
        """Of a settled expression, with the lets written out and period 0 read from `initial`."""
        return tuple(with_initial(self.model, terms(self.model, expr, bound), bound))

    @cached_property
    def rows(self) -> tuple[Row, ...]:
        return tuple(
            Row(each, link, self.terms(e.Add((link.left, e.Negate(link.right))), each.indices))
            for each in self.model.constraints
            for link in each.links
        )

    @cached_property
    def objective(self) -> tuple[Term, ...]:
        return self.terms(self.model.objective.body, ()) if self.model.objective else ()

    def guard(self, declared: ir.Statement) -> Expr:
        """For which of its entries a constraint has a row, or a let has a value."""
        if isinstance(declared, ir.Let) and declared.partial:
            return guards.defined(self.model, declared.body)
        where = declared.where if isinstance(declared, ir.Constraint) else None
        return guards.tidied(where or e.TRUE)


def lower(model: ir.Model, cyclic: Collection[str] = ()) -> Core:
    """`cyclic` names the variables that wrap round besides, as a case may ask of a storage."""
    return Core(settled(model, cyclic))
