"""Checks that variables stand only where they may, and only linearly."""

from __future__ import annotations

from typing import assert_never

from stordsl.errors import Code
from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.model import expressions_of
from stordsl.language.draft import Draft
from stordsl.language.ordering import reachable_from
from stordsl.language.printer import expression


def check_linearity(draft: Draft) -> None:
    for statement in draft.statements():
        match statement:
            case ir.Param(default=default, name=name) if default:
                _data_only(draft, default, f"the value of param '{name}'")
                _check_repeats(draft, default)
            case ir.Variable(lower=lower, upper=upper, initial=initial):
                _data_only(draft, lower, "a bound")
                _data_only(draft, upper, "a bound")
                if initial:
                    _linear(draft, initial)
                    _check_initial(draft, initial)
            case ir.Constraint(where=where, sides=sides):
                _data_only(draft, where, "a 'where'")
                for side in sides:
                    _linear(draft, side)
            case ir.Curve():
                _data_only(draft, statement.where, "a 'where'")
                for coordinate in (statement.x_at, statement.y_at):
                    _data_only(draft, coordinate, "a point of a 'piecewise'")
                for side in (statement.x, statement.y):
                    _linear(draft, side)
            case ir.Let(body=e.ListOf() as body, is_cost=True):
                remedy = "make the list a param, and read that here"
                draft.problems.add(Code.WRONG_TYPE, "a cost cannot be a list", remedy, body.at)
            case ir.Let(body=body) | ir.Objective(body=body):
                _linear(draft, body)
            case ir.Requirement(condition=condition):
                _data_only(draft, condition, "a 'require'")


def _first_variable(draft: Draft, expr: e.Expr) -> e.Ref | None:
    return next((ref for ref in e.references(expr) if draft.has_variables(ref)), None)


def _data_only(draft: Draft, expr: e.Expr | None, place: str) -> None:
    if expr and (variable := _first_variable(draft, expr)):
        message = f"{place} takes data only, but '{variable.name}' is a decision"
        draft.problems.add(Code.NEEDS_DATA, message, "say it in a constraint instead", variable.at)


def _linear(draft: Draft, expr: e.Expr) -> None:
    if isinstance(expr, e.Leaf) or not draft.has_variables(expr):
        return
    match expr:
        case e.Ref(_, subscripts):
            for subscript in subscripts:
                _data_only(draft, subscript, "a subscript")
        case e.Negate() | e.Add():
            for child in e.children(expr):
                _linear(draft, child)
        case e.Sum(body=body):
            for head in e.children(expr)[:-1]:
                _data_only(draft, head, "the head of a sum")
            _linear(draft, body)
        case e.Product():
            _linear_product(draft, expr)
        case e.ListOf():
            _data_only(draft, expr, "a list")
        case e.Choice(condition) if draft.has_variables(condition):
            _data_only(draft, condition, "the condition of an 'if'")
        case e.Choice():
            message = f"'{expression(expr)}' is not linear: 'if' takes data only"
            remedy = "choose a factor instead, as in 'if(CONDITION, 1, 0) * x[t]', or use 'where'"
            draft.problems.add(Code.NOT_LINEAR, message, remedy, expr.at)
        case e.Call() | e.Power():
            operation = expr.function if isinstance(expr, e.Call) else "^"
            message = f"'{expression(expr)}' is not linear: '{operation}' takes data only"
            remedy = "add a variable for it, and bound that with constraints"
            draft.problems.add(Code.NOT_LINEAR, message, remedy, expr.at)
        case e.Clock() | e.Compare() | e.Logic() | e.Not():
            _data_only(draft, expr, "a period or a condition")
        case _:
            assert_never(expr)


def _linear_product(draft: Draft, product: e.Product) -> None:
    pairs = zip(product.factors, product.divides, strict=True)
    varying = [(factor, divides) for factor, divides in pairs if draft.has_variables(factor)]
    if len(varying) == 1 and not varying[0][1]:
        _linear(draft, varying[0][0])
        return
    fault = "divides by a variable" if varying[-1][1] else "multiplies variables"
    message = f"'{expression(product)}' is not linear: it {fault}"
    remedy = "keep one variable in a product; to switch a flow off, write 'flow <= limit * on'"
    draft.problems.add(Code.NOT_LINEAR, message, remedy, product.at)


def _check_initial(draft: Draft, initial: e.Expr) -> None:
    for each in reachable_from(draft, initial):
        if isinstance(each, ir.Variable) and each.timed:
            message = f"'initial' takes only variables without 't', not '{each.name}'"
            remedy = "use 'cyclic', or a new variable without 't' and a constraint"
            draft.problems.add(Code.NEEDS_DATA, message, remedy, initial.at)


def _check_repeats(draft: Draft, default: e.Expr) -> None:
    """The count of a `repeat` sets the horizon, so it cannot depend on it."""
    for node in e.walk(default):
        if isinstance(node, e.ListOf) and node.repeats:
            read = reachable_from(draft, node.repeats)
            parts = [node.repeats, *(x for each in read for x in expressions_of(each))]
            spans = any(isinstance(n, e.Sum | e.Last) for part in parts for n in e.walk(part))
            if spans or any(each.indices for each in read):
                message = "the count of a 'repeat' cannot depend on an index or on the horizon"
                remedy = "use a number, or a param without indices"
                draft.problems.add(Code.BAD_CALL, message, remedy, node.repeats.at)
