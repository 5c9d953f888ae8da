"""Infers units, and reports where they do not match."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from enum import Enum
from fractions import Fraction
from math import isfinite

from stordsl.errors import Code
from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.constants import constant
from stordsl.ir.units import HOURS, NO_UNIT, Unit
from stordsl.language.draft import Draft
from stordsl.language.printer import expression


class _Open(Enum):
    NUMBERS = "takes the unit that its place needs"
    UNKNOWN = "is not checked"


Inferred = Unit | _Open


def check_units(draft: Draft, passed: set[str]) -> None:
    """Checks the draft's own statements, and the params in `passed`, which a `use` set."""
    checker = _Checker(draft)
    for name, each in draft.declared.items():
        is_let = isinstance(each, ir.Let) or (isinstance(each, ir.Param) and each.derived)
        if not each.owner and isinstance(each, ir.Symbol) and (each.unit or not is_let):
            draft.units[name] = each.unit or NO_UNIT
    for name, each in draft.declared.items():
        if not each.owner or name in passed:
            draft.declared[name] = checker.declaration(each)
    for requirement in draft.requirements:
        if not requirement.owner:
            checker.infer(requirement.condition)
    if draft.objective:
        unit = checker.infer(draft.objective.body)
        draft.objective = replace(draft.objective, unit=_shown(unit))


def _shown(unit: Inferred) -> Unit | None:
    return unit if isinstance(unit, Unit) and unit != NO_UNIT else None


def _in_words(unit: Unit) -> str:
    return "has no unit" if unit == NO_UNIT else f"is in {unit}"


def _brief(expr: e.Expr) -> str:
    text = expression(expr.operand if isinstance(expr, e.Negate) else expr)
    return text if len(text) <= 60 else text[:57] + "..."


class _Checker:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft

    def declaration(self, declared: ir.Declaration) -> ir.Declaration:
        itself = e.Ref(declared.name)
        match declared:
            case ir.Constraint(where=where, sides=sides):
                if where:
                    self.infer(where)
                return replace(declared, unit=_shown(self._common(sides)))
            case ir.Variable(lower=lower, upper=upper, initial=initial):
                for value in filter(None, (lower, upper, initial)):
                    self._common([itself, value])
            case ir.Param(default=e.Node() as value) | ir.Let(body=value):
                if declared.name in self.draft.units or declared.owner:
                    self._common([itself, value])
                    return declared
                unit = self.infer(value)
                if unit is not _Open.UNKNOWN:
                    self.draft.units[declared.name] = unit if isinstance(unit, Unit) else None
                return replace(declared, unit=_shown(unit))
        return declared

    def infer(self, expr: e.Expr) -> Inferred:
        match expr:
            case e.Number(_, unit):
                return unit or _Open.NUMBERS
            case e.Call(index=index) if index:
                return NO_UNIT
            case e.IndexVar() | e.Label() | e.First() | e.Last():
                return NO_UNIT
            case e.Ref(name, subscripts):
                for subscript in subscripts:
                    self._count_of_periods(subscript)
                return self.draft.units.get(name, _Open.UNKNOWN) or _Open.NUMBERS
            case e.Negate() | e.Add() | e.Call() | e.Compare():
                return self._common(e.children(expr))
            case e.ListOf(items):
                return self._common(items)
            case e.Product():
                return self._product(expr)
            case e.Power():
                return self._power(expr)
            case e.Sum(binders, where, body):
                for end in (end for binder in binders for end in binder.span or ()):
                    self._count_of_periods(end)
                if where:
                    self.infer(where)
                return self.infer(body)
        for child in e.children(expr):
            self.infer(child)
        return _Open.UNKNOWN

    def _count_of_periods(self, expr: e.Expr) -> None:
        unit = self.infer(expr)
        if isinstance(unit, Unit) and unit != NO_UNIT:
            message = f"'{_brief(expr)}' is in {unit}, but periods are counted without a unit"
            self.draft.problems.add(Code.UNIT_MISMATCH, message, "divide a time by dt[t]", expr.at)

    def _common(self, parts: Iterable[e.Expr]) -> Inferred:
        found = [(part, self.infer(part)) for part in parts]
        with_unit = [(part, unit) for part, unit in found if isinstance(unit, Unit)]
        if not with_unit:
            unknown = any(unit is _Open.UNKNOWN for _, unit in found)
            return _Open.UNKNOWN if unknown else _Open.NUMBERS
        first, expected = with_unit[0]
        clashes = [(part, unit) for part, unit in with_unit if unit != expected]
        for part, unit in clashes:
            message = (
                f"units do not match: '{_brief(part)}' {_in_words(unit)}, "
                f"but '{_brief(first)}' {_in_words(expected)}"
            )
            self.draft.problems.add(
                Code.UNIT_MISMATCH, message, _remedy(expected, unit), part.at or first.at
            )
        return _Open.UNKNOWN if clashes else expected

    def _product(self, product: e.Product) -> Inferred:
        units = [self.infer(factor) for factor in product.factors]
        if _Open.UNKNOWN in units:
            return _Open.UNKNOWN
        if all(unit is _Open.NUMBERS for unit in units):
            return _Open.NUMBERS
        total = NO_UNIT
        for unit, divides in zip(units, product.divides, strict=True):
            if isinstance(unit, Unit):
                total = total / unit if divides else total * unit
        return total

    def _power(self, power: e.Power) -> Inferred:
        base, exponent = self.infer(power.base), constant(power.exponent)
        if base is _Open.NUMBERS and exponent is None:
            return NO_UNIT
        if not isinstance(base, Unit) or base == NO_UNIT:
            return base
        if exponent is not None and isfinite(exponent):
            return base ** Fraction(exponent).limit_denominator(1000)
        message = f"'{_brief(power.base)}' is in {base}, so its exponent must be a plain number"
        self.draft.problems.add(
            Code.UNIT_MISMATCH, message, "raise a ratio without a unit", power.at
        )
        return _Open.UNKNOWN


def _remedy(expected: Unit, found: Unit) -> str:
    if found * HOURS == expected:
        return "a forgotten time step? Multiply it by dt[t]"
    if expected * HOURS == found:
        return "a forgotten time step? Multiply the other by dt[t], or divide this by it"
    return "units are never converted: correct the declared units, or add the missing factor"
