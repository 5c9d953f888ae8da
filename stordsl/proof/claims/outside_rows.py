"""The rows that span more than a period. Two storages must share them word for word."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from stordsl.errors import listed
from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import TIME
from stordsl.proof.claims.interface import mean_the_same
from stordsl.proof.period.members import declared_names
from stordsl.proof.period.storage import Storage, is_of_a_group
from stordsl.proof.period.views import NOW


def with_ends(storage: Storage, other: Storage) -> Storage:
    """Takes the rows on the first or the last period that only it has as rows of that period."""
    local, outside = list(storage.local), []
    for constraint in storage.outside:
        moved = None if _is_shared(constraint, storage, other) else _at_an_end(storage, constraint)
        local += [moved] if moved else []
        outside += [] if moved else [constraint]
    if len(outside) == len(storage.outside):
        return storage
    return replace(storage, local=tuple(local), outside=tuple(outside))


def not_by_period(storage: Storage, other: Storage) -> Iterator[str]:
    """Why a proof cannot go period by period, each with the variables of one side projected out."""
    own = [x for x in storage.model.variables if x.name not in other.model.symbols]
    if lasting := [x.name for x in own if x.indices != (TIME,) or x.name in storage.lagged]:
        yield f"only {storage.name} has {listed(declared_names(lasting))}, which outlasts a period"
    if rows := [x.name for x in storage.outside if not _is_shared(x, storage, other)]:
        names = listed(declared_names(rows))
        yield f"{names} spans several periods, and {other.name} does not have it word for word"


def _at_an_end(storage: Storage, constraint: ir.Constraint) -> ir.Constraint | None:
    model = storage.model
    parts = [node for side in constraint.sides for node in e.walk(side)]
    read = [(x, model.symbols[x.name]) for x in parts if isinstance(x, e.Ref)]
    unknowns = [(ref, symbol) for ref, symbol in read if not isinstance(symbol, ir.Param)]
    ends = {subscript for ref, _ in unknowns for subscript in ref.subscripts}
    if constraint.indices or ends not in ({e.First()}, {e.Last()}):
        return None
    if any(isinstance(node, e.Sum) for node in parts) or any(
        isinstance(symbol, ir.Let) or is_of_a_group(model, symbol) for _, symbol in read
    ):
        return None
    (end,) = ends

    def at_now(expr: e.Expr) -> e.Expr:
        return NOW if expr == end else e.rebuild(expr, at_now)

    guards = (e.Compare((NOW, end), ("==",)), *e.conjuncts(constraint.where))
    sides = tuple(map(at_now, constraint.sides))
    return replace(constraint, indices=(TIME,), where=e.Logic("and", guards), sides=sides)


def _is_shared(constraint: ir.Constraint, storage: Storage, other: Storage) -> bool:
    def says(row: ir.Constraint) -> object:
        return row.indices, row.where, row.sides, row.operators

    is_stated = says(constraint) in map(says, other.outside)
    return is_stated and mean_the_same(ir.expressions_of(constraint), storage.model, other.model)
