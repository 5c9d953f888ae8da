"""Brings a storage's declarations into a case, under the name and the indices of a `use`."""

from __future__ import annotations

from dataclasses import replace

from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.model import rewritten
from stordsl.language.draft import Draft
from stordsl.language.syntax import Use


def instantiate(use: Use, storage: Draft, case: Draft) -> None:
    members = tuple(e.IndexVar(index, index) for index in use.indices)

    def qualified(name: str) -> str:
        return name if name == ir.DT else f"{use.name}.{name}"

    def rename(expr: e.Expr) -> e.Expr:
        expr = e.rebuild(expr, rename)
        if isinstance(expr, e.Ref) and expr.name != ir.DT:
            return replace(expr, name=qualified(expr.name), subscripts=members + expr.subscripts)
        return expr

    def move(expr: e.Expr) -> e.Expr:
        return rename(e.substitute(expr, {}, avoid=use.indices))

    for name, declaration in storage.declared.items():
        if name != ir.DT:
            case.declared[qualified(name)] = replace(
                rewritten(declaration, move),
                name=qualified(name),
                indices=use.indices + declaration.indices,
                owner=use.name,
            )
    case.requirements += [
        replace(rewritten(each, move), indices=use.indices + each.indices, owner=use.name)
        for each in storage.requirements
    ]
    case.exclusives += [
        replace(each, names=tuple(map(qualified, each.names))) for each in storage.exclusives
    ]
    case.units.update((qualified(name), unit) for name, unit in storage.units.items())
    case.overridden.update(map(qualified, storage.overridden))
