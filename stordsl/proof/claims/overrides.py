"""What is left of a storage when a case overrides an `initial`.

A param that only this `initial` read then has no value, and each `require` on it goes.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.model import names_read
from stordsl.language.overrides import without
from stordsl.lowering.periods import settled
from stordsl.proof.period.context import subsets


def costly_overrides(*models: ir.Model) -> Iterator[frozenset[str]]:
    """The sets of variables whose override takes `require`s away."""
    started = {x.name: x for model in models for x in model.variables if x.initial}
    gone = set[str]().union(*(valueless(model, started) for model in models))
    involved = [
        x.name
        for model in models
        for x in model.variables
        if x.initial and gone & _reached(model, names_read(x), defaults=True)
    ]
    for names in subsets(dict.fromkeys(involved)):
        if any(requirements_left(model, names) != model.requirements for model in models):
            yield names


def overridden(model: ir.Model, names: Collection[str]) -> ir.Model:
    """With `names` cyclic, which lets the first period start anywhere that another could."""
    gone = valueless(model, names)
    return replace(
        model,
        variables=settled(model, names).variables,
        params=tuple(param for param in model.params if param.name not in gone),
        requirements=requirements_left(model, names),
    )


def requirements_left(model: ir.Model, names: Collection[str]) -> tuple[ir.Requirement, ...]:
    gone, left = valueless(model, names), []
    for each in model.requirements:
        parts = e.conjuncts(each.condition) if gone & set(names_read(each)) else [each.condition]
        left += [replace(each, condition=x) for part in parts if (x := without(gone, part))]
    return tuple(left)


def valueless(model: ir.Model, names: Collection[str]) -> set[str]:
    """A default keeps nothing in use, since a case may give that param instead."""
    variables = [replace(x, initial=None) if x.name in names else x for x in model.variables]
    readers = (*variables, *model.lets, *model.constraints)
    needed = _reached(model, [x for each in readers for x in names_read(each)], defaults=False)
    starts = [x.initial for x in model.variables if x.name in names and x.initial]
    unused = _reached(model, [ref.name for x in starts for ref in e.references(x)], defaults=True)
    gone: set[str] = set()
    for param in model.params:
        lacks_value = (param.name in unused and not param.default) or gone & set(names_read(param))
        if lacks_value and param.name not in (*needed, ir.DT):
            gone.add(param.name)
    return gone


def _reached(model: ir.Model, names: Iterable[str], defaults: bool) -> set[str]:
    found = list(dict.fromkeys(names))
    for symbol in (model.symbols[name] for name in found):
        if isinstance(symbol, ir.Param) and (symbol.derived or defaults):
            found += [name for name in names_read(symbol) if name not in found]
    return set(found)
