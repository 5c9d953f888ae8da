"""Finds the params that lose their use when `cyclic` overrides an `initial`."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.model import names_read
from stordsl.language.draft import Draft
from stordsl.language.ordering import reachable


def ignored_params(draft: Draft) -> set[str]:
    readers = (
        each for each in draft.statements() if not isinstance(each, ir.Param | ir.Requirement)
    )
    needed = reachable(draft, {name for each in readers for name in names_read(each)} | {ir.DT})
    unused = reachable(draft, draft.overridden) - needed
    return {name for name in unused if isinstance(draft.declared[name], ir.Param)}


def forget_valueless(draft: Draft, ignored: set[str]) -> None:
    """An ignored param without a default can have no value, so nothing may ask for one."""
    gone: set[str] = set()
    for param in draft.of_kind(ir.Param):
        if (param.name in ignored and not param.default) or gone & set(names_read(param)):
            gone.add(param.name)
            del draft.declared[param.name]
    kept = []
    for requirement in draft.requirements:
        if not gone & set(names_read(requirement)):
            kept.append(requirement)
            continue
        parts = (without(gone, part) for part in e.conjuncts(requirement.condition))
        kept += [replace(requirement, condition=part) for part in parts if part]
    draft.requirements = kept


def without(gone: set[str], condition: e.Expr) -> e.Expr | None:
    """What a condition still says of the other params: `a <= b` is left of `a <= gone <= b`."""

    def stays(expr: e.Expr) -> bool:
        return not any(ref.name in gone for ref in e.references(expr))

    if stays(condition):
        return condition
    if isinstance(condition, e.Compare):
        for weak, strict in (("<=", "<"), (">=", ">")):
            operands = tuple(filter(stays, condition.operands))
            if set(condition.operators) <= {weak, strict} and len(operands) > 1:
                places = [at for at, each in enumerate(condition.operands) if stays(each)]
                links = (condition.operators[a:b] for a, b in pairwise(places))
                signs = tuple(strict if strict in link else weak for link in links)
                return replace(condition, operands=operands, operators=signs)
    return None
