"""Finds the coefficients that may come out huge although each param is of a fair size.

Working these out from the data costs far less than asking a library for each row's numbers.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.constants import constant
from stordsl.ir.expressions import TRUE, Expr
from stordsl.lowering.core import Core
from stordsl.lowering.terms import Scope, Term


@dataclass(frozen=True)
class SizeCheck:
    name: str  # of the first declaration that holds these numbers
    value: Expr
    scopes: tuple[Scope, ...]  # the loops over its entries, outermost first
    is_initial: bool  # it comes of an initial value, which a cyclic unit lacks


def size_checks(core: Core) -> list[SizeCheck]:
    found: dict[SizeCheck, str] = {}
    for declared, term in _terms(core):
        if _may_grow(term.coefficient):
            found.setdefault(_check(core, declared, term), declared.name)
    return [replace(check, name=name) for check, name in found.items()]


def _terms(core: Core) -> Iterator[tuple[ir.Declaration, Term]]:
    for variable in core.model.variables:
        yield from ((variable, Term(end)) for end in (variable.lower, variable.upper) if end)
    for row in core.rows:
        yield from ((row.constraint, term) for term in row.terms)
    if core.model.objective:
        yield from ((core.model.objective, term) for term in core.objective)


def _may_grow(coefficient: Expr) -> bool:
    if isinstance(coefficient, e.Ref) or constant(coefficient) is not None:
        return False
    if isinstance(coefficient, e.Product):
        pairs = zip(coefficient.factors, coefficient.divides, strict=True)
        growing = [divides for factor, divides in pairs if not _shrinks(factor, divides)]
        if growing[1:] or any(growing):
            return True
    parts = e.children(coefficient)
    return isinstance(coefficient, e.Power | e.Sum) or any(map(_may_grow, parts))


def _shrinks(factor: Expr, divides: bool) -> bool:
    value = constant(factor)
    return value is not None and (abs(value) >= 1 if divides else abs(value) <= 1)


def _check(core: Core, declared: ir.Declaration, term: Term) -> SizeCheck:
    value = _unsigned(term.coefficient)
    guard = core.guard(declared)
    own = Scope(tuple(e.Binder(x, x) for x in declared.indices), None if guard == TRUE else guard)
    # A scope without binders parts period 0 from the others, where the same factor is read.
    at_start = [x for x in term.scopes if not x.binders and _is_equation(x.where)]
    scopes, read = list[Scope](), e.free_names(value)
    for scope in reversed([own, *(x for x in term.scopes if x.binders or x in at_start)]):
        read |= e.free_names(scope.where or TRUE)
        binders = list[e.Binder]()
        for binder in reversed(scope.binders):
            if binder.name in read or binder.span:
                binders.insert(0, binder)
                read.update(*map(e.free_names, binder.span or ()))
        if binders or scope.where:
            scopes.insert(0, Scope(tuple(binders), scope.where))
    return SizeCheck("", value, tuple(scopes), bool(at_start) and core.model.kind == "storage")


def _unsigned(value: Expr) -> Expr:
    if isinstance(value, e.Negate):
        return _unsigned(value.operand)
    return e.rebuild(value, _unsigned) if isinstance(value, e.Product) else value


def _is_equation(condition: Expr | None) -> bool:
    return isinstance(condition, e.Compare) and condition.operators == ("==",)
