"""Questions about statements whose names are not resolved yet."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace

from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.model import names_read, rewritten
from stordsl.language.inheritance import slot_of
from stordsl.language.syntax import Cyclic, Initial

Statements = tuple[ir.Statement, ...]
Declared = Mapping[str, ir.Declaration]


def declared(statements: Iterable[ir.Statement]) -> dict[str, ir.Declaration]:
    found = (each for each in statements if isinstance(each, ir.Declaration))
    return {each.name: each for each in found if slot_of(each) == ("name", each.name)}


def rules(statements: Iterable[ir.Statement]) -> dict[str, Initial | Cyclic]:
    return {each.name: each for each in statements if isinstance(each, Initial | Cyclic)}


def mean_the_same(one: ir.Statement | None, other: ir.Statement | None) -> bool:
    return bool(one and other and replace(one, description="") == replace(other, description=""))


def has_indices_of(new: ir.Declaration, old: ir.Declaration) -> bool:
    return new.indices == old.indices or (new.may_be_bare and new.indices[:-1] == old.indices)


def reads(statement: ir.Statement) -> list[str]:
    """The part of a curve, such as `curve.fill`, counts as the curve."""
    if isinstance(statement, ir.Exclusive):
        return list(statement.names)
    own = [statement.name] if isinstance(statement, Initial | Cyclic) else []
    return [*own, *(name.partition(".")[0] for name in names_read(statement))]


def reached(names: Iterable[str], known: Declared, defaults: bool = True) -> set[str]:
    """`names`, and what they read in turn through lets and, if asked, the defaults of params."""
    found = set(names)
    pending = list(found)
    while pending:
        each = known.get(pending.pop())
        if isinstance(each, ir.Let) or (defaults and isinstance(each, ir.Param)):
            pending += (new := set(reads(each)) - found)
            found |= new
    return found


def is_data(names: Iterable[str], known: Declared) -> bool:
    return not any(isinstance(known.get(x), ir.Variable | ir.Curve) for x in reached(names, known))


def renamed(statements: Statements, old: str, new: str) -> Statements:
    def rename(expr: e.Expr) -> e.Expr:
        expr = e.rebuild(expr, rename)
        return replace(expr, name=new) if isinstance(expr, e.Ref) and expr.name == old else expr

    def one(statement: ir.Statement) -> ir.Statement:
        statement = rewritten(statement, rename)
        if isinstance(statement, ir.Exclusive):
            return replace(statement, names=tuple(new if x == old else x for x in statement.names))
        if isinstance(statement, ir.Declaration | Initial | Cyclic) and statement.name == old:
            return replace(statement, name=new)
        return statement

    return tuple(map(one, statements))
