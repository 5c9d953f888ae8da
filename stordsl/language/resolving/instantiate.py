"""Brings a storage's declarations into a case, under the name and the indices of a `use`."""

from __future__ import annotations

from dataclasses import replace

from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.model import rewritten
from stordsl.language.draft import Draft
from stordsl.language.syntax import Use


def own_indices(use: Use, storage: Draft) -> list[ir.Index]:
    """The storage's indices as the case knows them. All the units of a fleet share each."""
    return [
        replace(index, name=f"{use.name}.{index.name}", owner=use.name)
        for index in storage.of_kind(ir.Index)
    ]


def instantiate(use: Use, storage: Draft, case: Draft) -> None:
    members = tuple(e.IndexVar(index, index) for index in use.indices)
    own = {index.name for index in storage.of_kind(ir.Index)}

    def qualified(name: str) -> str:
        return name if name in (ir.DT, "") else f"{use.name}.{name}"

    def index(name: str) -> str:
        return qualified(name) if name in own else name

    def rename(expr: e.Expr) -> e.Expr:
        match expr := e.rebuild(expr, rename):
            case e.Ref(name, subscripts) if name != ir.DT:
                return replace(expr, name=qualified(name), subscripts=members + subscripts)
            case e.IndexVar():
                return replace(expr, name=index(expr.name), index=index(expr.index))
            case e.Label() | e.Call() | e.ListOf():
                return replace(expr, index=index(expr.index))
            case e.Sum(binders):
                renamed = (replace(x, name=index(x.name), index=index(x.index)) for x in binders)
                return replace(expr, binders=tuple(renamed))
        return expr

    def move(expr: e.Expr) -> e.Expr:
        return rename(e.substitute(expr, {}, avoid=set(use.indices) - own))

    def indices(names: tuple[str, ...]) -> tuple[str, ...]:
        return (*use.indices, *map(index, names))

    for name, declaration in storage.declared.items():
        if name != ir.DT and name not in own:
            moved = replace(
                rewritten(declaration, move),
                name=qualified(name),
                indices=indices(declaration.indices),
                owner=use.name,
                part_of=qualified(declaration.part_of),
            )
            if isinstance(moved, ir.Param):
                moved = replace(moved, maps_to=index(moved.maps_to))
            if isinstance(moved, ir.Curve):
                moved = replace(moved, index=index(moved.index))
            case.declared[moved.name] = moved
    case.requirements += [
        replace(
            rewritten(each, move),
            indices=indices(each.indices),
            owner=use.name,
            complaint=each.complaint and f"{use.name}: {each.complaint}",
        )
        for each in storage.requirements
    ]
    case.exclusives += [
        replace(each, names=tuple(map(qualified, each.names))) for each in storage.exclusives
    ]
    case.notes += (f"{use.name}: {note}" for note in storage.notes)
    case.units.update((qualified(name), unit) for name, unit in storage.units.items())
    case.overridden.update(map(qualified, storage.overridden))
