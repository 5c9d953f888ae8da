"""Prints bounds and rows as the libraries that take one entry at a time want them."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.constants import constant
from stordsl.ir.expressions import TIME, Expr
from stordsl.lowering.core import Core
from stordsl.targets.python.names import Names
from stordsl.targets.python.printer import (
    ADD,
    call,
)
from stordsl.targets.python.scalar import ScalarPrinter
from stordsl.targets.python.text import string


class RowPrinter(ScalarPrinter):
    def __init__(self, core: Core, names: Names, linear_sum: str, mutable: Collection[str]) -> None:
        super().__init__(core, names, linear_sum)
        self._mutable = mutable

    def bounds(self, variable: ir.Variable) -> str:
        """The pair of its bounds as the spec gives them, or nothing if it gives none."""
        limits = [limit for limit in (variable.lower, variable.upper) if limit]
        pair = [self.of(variable, variable.lower), self.of(variable, variable.upper)]
        is_mutable = any(x.name in self._mutable for end in limits for x in e.references(end))
        if variable.domain == "continuous" or is_mutable or all(map(_is_whole, limits)):
            return call("", *pair) if limits else ""
        return call("_rounded", *pair, "" if self.model.is_integer(variable, True) else "relax")

    def bounds_vary(self, variable: ir.Variable) -> bool:
        return any(e.free_names(limit) for limit in (variable.lower, variable.upper) if limit)

    def bound_arguments(self, variable: ir.Variable) -> str:
        """Both bounds as arguments of a call, those of a binary cut to 0 .. 1."""
        if variable.domain == "binary":
            lower, upper = _cut("max", variable.lower, 0.0), _cut("min", variable.upper, 1.0)
            variable = replace(variable, lower=lower, upper=upper)
        pair = self.bounds(variable) or "(None, None)"
        return pair[1:-1] if pair.startswith("(") else f"*{pair}"

    def row(self, constraint: ir.Constraint, link: ir.Link, for_pulp: bool = False) -> str:
        """PuLP 4 makes a bool of two bare variables and `==`, and 3 is slow to add a number."""
        scope, left, right = self.within(constraint), link.left, link.right
        if not (self.has_variable(left) or self.has_variable(right)):
            sign = string(link.operator)
            return call("_row", self.print(left, scope), sign, self.print(right, scope))
        bare = all(isinstance(_unsigned(each), e.Ref) for each in (left, right))
        both = self.model.has_variables(left) and self.model.has_variables(right)
        if _unsigned(left) == _unsigned(right) or (
            for_pulp and bare and both and link.operator == "=="
        ):
            left, right = e.Add((left, e.Negate(right))), e.Number(0)
        elif for_pulp and both:
            left, right = self._variables_to_the_left(left, right)
        return f"{self.print(left, scope, ADD)} {link.operator} {self.print(right, scope, ADD)}"

    def _variables_to_the_left(self, left: Expr, right: Expr) -> tuple[Expr, Expr]:
        """If the right side adds data to them, as `top - x` and `cap * (1 - x)` do."""
        terms = e.children(right) if isinstance(right, e.Add) else (right,)
        match right:
            case e.Product((e.Ref() as cap, e.Add((e.Number(1), e.Negate(x)))), (False, False)):
                terms = cap, e.Negate(replace(right, factors=(cap, x)))
        data = [term for term in terms if not self.model.has_variables(term)]
        if not data:
            return left, right
        moved = (_unsigned(e.Negate(x)) for x in terms if self.model.has_variables(x))
        return e.plus(left, *moved), e.plus(*data)

    def has_variable(self, expr: Expr) -> bool:
        """Whether it is never a plain number, whatever the data."""
        match expr:
            case e.Ref(name):
                declared = self.model.symbols[name]
                if isinstance(declared, ir.Let):
                    return self.has_variable(declared.body)
                return isinstance(declared, ir.Variable) and expr.edge is not e.Edge.INITIAL
            case e.Sum(binders, where, body):
                never_empty = all(each.index == TIME and not each.span for each in binders)
                if self.sum_for(body) != "sum":
                    return True
                return never_empty and not where and self.has_variable(body)
        return any(map(self.has_variable, e.children(expr)))


def _cut(function: str, limit: Expr | None, end: float) -> Expr:
    return e.Call(function, (limit, e.Number(end))) if limit else e.Number(end)


def _is_whole(expr: Expr) -> bool:
    value = constant(expr)
    return value is not None and value.is_integer()


def _unsigned(expr: Expr) -> Expr:
    """`expr` without pairs of leading minus signs, which are not printed."""
    while isinstance(expr, e.Negate) and isinstance(expr.operand, e.Negate):
        expr = expr.operand.operand
    return expr
