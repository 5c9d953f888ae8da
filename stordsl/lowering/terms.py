"""Multiplies a checked expression out into a sum of coefficients times variables."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from stordsl.ir.expressions import (
    Add,
    Binder,
    Compare,
    Edge,
    Expr,
    First,
    Negate,
    Number,
    Product,
    Ref,
    Sum,
    shift_of,
    substitute,
)
from stordsl.ir.model import Let, Model, Variable

ONE = Number(1.0)


@dataclass(frozen=True)
class Scope:
    """The head of a sum. Without binders it only picks where a term applies."""

    binders: tuple[Binder, ...]
    where: Expr | None


@dataclass(frozen=True)
class Term:
    """`coefficient * variable`, summed over `scopes`, outermost first. Like terms stay apart."""

    coefficient: Expr
    variable: Ref | None = None  # None for a constant
    scopes: tuple[Scope, ...] = ()


def terms(model: Model, expr: Expr, bound: Collection[str]) -> list[Term]:
    """The terms of `expr`, lets written out. No binder in them hides a name in `bound`."""
    return list(_terms(model, expr, frozenset(bound)))


def with_initial(model: Model, found: list[Term], bound: Collection[str]) -> list[Term]:
    """Splits each term that may reach period 0 into the variable and its `initial` value."""
    return [part for term in found for part in _split_at_start(model, term, frozenset(bound))]


def written_out(let: Let, ref: Ref) -> Expr:
    """The body of `let` at the subscripts of `ref`."""
    return substitute(let.body, dict(zip(let.indices, ref.subscripts, strict=True)))


def _terms(model: Model, expr: Expr, bound: frozenset[str]) -> Iterator[Term]:
    if not model.has_variables(expr):
        yield Term(expr)
        return
    match expr:
        case Ref(name):
            symbol = model.symbols[name]
            if isinstance(symbol, Let):
                yield from _terms(model, written_out(symbol, expr), bound)
            else:
                yield Term(ONE, expr)
        case Negate(operand):
            for term in _terms(model, operand, bound):
                yield replace(term, coefficient=_negated(term.coefficient))
        case Add(parts):
            for part in parts:
                yield from _terms(model, part, bound)
        case Product(factors):
            place = next(at for at, factor in enumerate(factors) if model.has_variables(factor))
            for term in _terms(model, factors[place], bound):
                yield replace(term, coefficient=_with_factor(expr, place, term.coefficient))
        case Sum():
            total = substitute(expr, {}, avoid=bound)
            assert isinstance(total, Sum)
            scope = Scope(total.binders, total.where)
            inside = bound | {binder.name for binder in total.binders}
            for term in _terms(model, total.body, inside):
                yield replace(term, scopes=(scope, *term.scopes))
        case _:
            raise AssertionError(f"the checker let a nonlinear expression through: {expr}")


def _negated(coefficient: Expr) -> Expr:
    return coefficient.operand if isinstance(coefficient, Negate) else Negate(coefficient)


def _with_factor(product: Product, place: int, factor: Expr) -> Expr:
    if isinstance(factor, Negate):
        return _negated(_with_factor(product, place, factor.operand))
    pairs = list(zip(product.factors, product.divides, strict=True))
    pairs[place : place + 1] = [] if factor == ONE else [(factor, False)]
    if pairs[0][1]:
        pairs.insert(0, (ONE, False))
    if len(pairs) == 1:
        return pairs[0][0]
    factors, divides = zip(*pairs, strict=True)
    return Product(factors, divides, at=product.at)


def _split_at_start(model: Model, term: Term, bound: frozenset[str]) -> Iterator[Term]:
    if not (term.variable and term.variable.edge is Edge.INITIAL):
        yield term
        return
    variable = model.symbols[term.variable.name]
    assert isinstance(variable, Variable) and variable.initial
    term = replace(term, variable=(checked := replace(term.variable, edge=Edge.CHECKED)))
    *members, period = checked.subscripts
    shift = shift_of(period)
    if shift and shift[1] >= 0:
        yield term
        return
    start = Add((First(), Negate(ONE)))
    later, at_start = (Scope((), Compare((period, start), (sign,))) for sign in ("!=", "=="))
    yield replace(term, scopes=(*term.scopes, later))
    inside = bound | {binder.name for scope in term.scopes for binder in scope.binders}
    value = substitute(variable.initial, dict(zip(variable.indices[:-1], members, strict=True)))
    for part in _terms(model, value, inside):
        coefficient = _with_factor(
            Product((term.coefficient, ONE), (False, False)), 1, part.coefficient
        )
        yield Term(coefficient, part.variable, (*term.scopes, at_start, *part.scopes))
