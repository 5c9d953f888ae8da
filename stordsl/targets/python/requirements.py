"""Prints the test of a `require`, and the error for data that breaks it."""

from __future__ import annotations

from collections.abc import Iterable

from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import Expr
from stordsl.language.printer import expression
from stordsl.lowering import guards as conditions
from stordsl.targets.python.printer import AND, NOT, OR, Scope, call
from stordsl.targets.python.scalar import ScalarPrinter
from stordsl.targets.python.steps import may_fail
from stordsl.targets.python.text import string


def broken(code: ScalarPrinter, requirement: ir.Requirement, when: str = "") -> str:
    """The condition under which the data breaks it."""
    condition, scope = requirement.condition, code.within(requirement)
    if _forgives(code.model, condition):
        text = f"not {_holds(code, condition, scope)}"
    else:
        text = code.print(conditions.negated(condition), scope, AND if when else OR)
    return f"{when} and {text}" if when else text


def _holds(code: ScalarPrinter, condition: Expr, scope: Scope) -> str:
    if not _forgives(code.model, condition):
        return code.print(conditions.tidied(condition), scope, NOT)
    if isinstance(condition, e.Compare):
        operands = (code.print(operand, scope) for operand in condition.operands)
        signs = [*map(string, condition.operators), ""]
        return call("_nearly", *(x for pair in zip(operands, signs, strict=True) for x in pair))
    assert isinstance(condition, e.Logic)
    parts = (_holds(code, operand, scope) for operand in condition.operands)
    return f"({f' {condition.operator} '.join(parts)})"


def _forgives(model: ir.Model, condition: Expr) -> bool:
    """Whether rounding can decide it. Under `not`, and against 0 alone, a comparison is exact."""
    if isinstance(condition, e.Logic):
        return any(_forgives(model, operand) for operand in condition.operands)
    if not isinstance(condition, e.Compare) or conditions.is_about_members(model, condition):
        return False
    is_against_zero = len(condition.operands) == 2 and e.Number(0) in condition.operands
    is_whole = all(
        isinstance(node, e.Compare | e.IndexVar | e.First | e.Last)
        or (isinstance(node, e.Call) and node.index)
        or (isinstance(node, e.Number) and float(node.value).is_integer())
        for node in e.walk(condition)
    )
    return bool({"<=", ">=", "=="} & {*condition.operators}) and not (is_against_zero or is_whole)


def complaint(code: ScalarPrinter, requirement: ir.Requirement) -> str:
    """The error for a broken `require`, with the values that it read."""
    shown = [*code.arguments(requirement.indices)]
    shown += (code.of(requirement, each) for each in _values(code.model, requirement.condition))
    values = map(_with_value, dict.fromkeys(shown))
    if requirement.complaint:
        return call("_refused", string(requirement.complaint), *values)
    return call("_unmet", string(expression(requirement.condition)), *values)


def _with_value(code: str) -> str:
    if set(code) & set("\"'{"):  # before Python 3.12, an f-string cannot hold these
        return f"{string(code + '=')} + repr({code})"
    return f'f"{{{code}=}}"'


def _values(model: ir.Model, expr: Expr, is_read: bool = True) -> Iterable[Expr]:
    """The references and sums in a condition that have a value whenever it fails."""
    if isinstance(expr, e.Ref | e.Sum):
        is_safe = not may_fail(expr) and conditions.defined(model, expr) == e.TRUE
        return [expr] if is_read or is_safe else []
    skips = isinstance(expr, e.Not | e.Choice) or getattr(expr, "operator", "") == "and"
    return [
        value
        for at, child in enumerate(e.children(expr))
        for value in _values(
            model, child, is_read and not (skips and (at or isinstance(child, e.Logic)))
        )
    ]
