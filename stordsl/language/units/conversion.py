"""Writes a conversion between units into an expression, as a plain factor."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from math import isclose

from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.constants import constant
from stordsl.ir.expressions import Expr
from stordsl.ir.units import HOURS, NO_UNIT, Unit, factor

_LARGEST = 1e250  # a number up to this is converted at once, with no risk of overflow


def converted(expr: Expr, source: Unit, target: Unit) -> Expr:
    """The factor carries its unit, as in `x / 1000 [kW/MW]`, so that it prints as a valid spec."""
    size = factor(source, target)
    assert size
    match expr:
        case _ if source == target:
            return expr
        case e.Number(value) if abs(value) < _LARGEST:
            return replace(expr, value=float(Fraction(repr(value)) * size), unit=target)
        case e.Negate(operand):
            return replace(expr, operand=converted(operand, source, target))
        case e.ListOf(items):
            return replace(expr, items=tuple(converted(x, source, target) for x in items))
    number = e.Number(float(size), target / source)
    if size < 1:
        number = e.Number(float(1 / size), source / target)
    return e.Product((expr, number), (False, size < 1), at=expr.at)


def alike_parts(expr: Expr) -> tuple[Expr, ...]:
    """The parts that are in the unit of the whole."""
    match expr:
        case e.Negate() | e.Add() | e.Call():
            return e.children(expr)
        case e.ListOf(items):
            return items
        case e.Choice(_, then, otherwise):
            return then, otherwise
        case e.Sum(body=body):
            return (body,)
    return ()


def sizes_of(ratio: Unit) -> list[float]:
    """The factors of a conversion: the whole one, and those of its power and its time alone."""
    times = Unit(tuple(each for each in ratio.powers if factor(Unit.named(each[0]), HOURS)))
    sizes = (factor(each, NO_UNIT) for each in (ratio, times, ratio / times))
    return [float(size) for size in sizes if size and size != 1]


def params_that_convert(
    expr: Expr, size: float, declared: Mapping[str, ir.Declaration]
) -> Iterator[ir.Param]:
    """Those without a unit whose default is the very factor that `expr` needs."""
    for name in dict.fromkeys(ref.name for ref in e.references(expr)) if size != 1 else ():
        param = declared.get(name)
        if isinstance(param, ir.Param) and param.unit is None and not param.derived:
            as_a_let = {**declared, name: replace(param, derived=True)}
            if has_bare_factor(expr, size, as_a_let):
                yield param


def has_bare_factor(expr: Expr, size: float, declared: Mapping[str, ir.Declaration]) -> bool:
    """Whether a term is multiplied by `size` with no unit, as a conversion by hand would be."""
    return any(isclose(abs(each), size) for each in _bare_factors(expr, declared))


def has_factor_near(expr: Expr, size: float, declared: Mapping[str, ir.Declaration]) -> bool:
    """Whether a factor with no unit may hold `size`, as 0.0009 holds 0.001 and an efficiency."""
    spread = min(5.0, max(size, 1 / size) ** 0.25)
    return any(size / spread < abs(x) < size * spread for x in _bare_factors(expr, declared))


def has_a_quantity(expr: Expr) -> bool:
    return any(isinstance(node, e.Number) and node.unit for node in e.walk(expr))


def _bare_factors(expr: Expr, declared: Mapping[str, ir.Declaration]) -> Iterator[float]:
    if isinstance(expr, e.Product):
        total = 1.0
        for part, divides in zip(expr.factors, expr.divides, strict=True):
            if value := _bare_value(part, declared):
                yield 1 / value if divides else value
                total = total / value if divides else total * value
            else:
                yield from (1 / x if divides else x for x in _bare_factors(part, declared) if x)
        yield total
    elif body := _let_body(expr, declared):
        yield from _bare_factors(body, declared)
    else:
        yield from (x for part in alike_parts(expr) for x in _bare_factors(part, declared))


def _bare_value(expr: Expr, declared: Mapping[str, ir.Declaration]) -> float | None:
    def leaf(node: Expr) -> float | None:
        body = _let_body(node, declared)
        is_bare = isinstance(node, e.Ref) and declared[node.name].unit is None
        return _bare_value(body, declared) if body and is_bare else None

    return None if has_a_quantity(expr) else constant(expr, leaf)


def _let_body(expr: Expr, declared: Mapping[str, ir.Declaration]) -> Expr | None:
    match declared.get(expr.name) if isinstance(expr, e.Ref) else None:
        case ir.Let(body=body):
            return body
        case ir.Param(default=default, derived=True):
            return default
    return None
