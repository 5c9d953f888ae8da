"""Settles, once, what each reference in time reads at the ends of the horizon: its `edge`."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from functools import partial

from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import Edge, Expr
from stordsl.lowering.guards import Guards, is_inside, negated, tidied


def settled(model: ir.Model, cyclic: Collection[str] = ()) -> ir.Model:
    """The model with an edge on every reference that has a period, and `cyclic` made cyclic."""
    variables = (
        replace(each, cyclic=True, initial=None) if each.name in cyclic else each
        for each in model.variables
    )
    model = replace(model, variables=tuple(variables))
    settle = partial(_settled, model)

    def statement(stated: ir.AnyStatement) -> ir.AnyStatement:
        if isinstance(stated, ir.Constraint) and stated.where:
            guards = (tidied(stated.where),)
            sides = tuple(settle(side, guards) for side in stated.sides)
            return replace(stated, where=settle(stated.where), sides=sides)
        return ir.rewritten(stated, settle)

    return replace(
        model,
        params=tuple(map(statement, model.params)),
        requirements=tuple(map(statement, model.requirements)),
        variables=tuple(map(statement, model.variables)),
        lets=tuple(map(statement, model.lets)),
        constraints=tuple(map(statement, model.constraints)),
        objective=model.objective and statement(model.objective),
    )


def _settled(model: ir.Model, expr: Expr, guards: Guards = ()) -> Expr:
    def settle(part: Expr, *more: Expr) -> Expr:
        return _settled(model, part, (*guards, *more))

    match expr:
        case e.Ref(name, subscripts) if model.symbols[name].timed:
            edge = _edge(model.symbols[name], subscripts[-1], guards)
            return replace(expr, subscripts=tuple(map(settle, subscripts)), edge=edge)
        case e.Logic(word, operands):
            read, open_if = list[Expr](), list[Expr]()
            for operand in operands:
                read.append(settle(operand, *open_if))
                open_if.append(tidied(operand) if word == "and" else negated(operand))
            return replace(expr, operands=tuple(read))
        case e.Choice(condition, then, otherwise):
            branches = settle(then, tidied(condition)), settle(otherwise, negated(condition))
            return e.Choice(settle(condition), *branches, at=expr.at)
        case e.Sum(binders, where, body):
            # What is known of an outer name says nothing of the binder that hides it.
            hidden = {binder.name for binder in binders}
            known = (part for guard in guards for part in e.conjuncts(guard))
            guards = tuple(part for part in known if not hidden & e.free_names(part))
            inside = settle(body, tidied(where)) if where else settle(body)
            return replace(e.rebuild(replace(expr, body=e.TRUE), settle), body=inside)
        case e.ListOf(items) if all(isinstance(item, e.Number) for item in items):
            return expr
    return e.rebuild(expr, settle)


def _edge(declared: ir.Symbol, period: Expr, guards: Guards) -> Edge:
    if is_inside(period, guards):
        return Edge.INSIDE
    if isinstance(declared, ir.Variable) and declared.cyclic and e.is_relative(period):
        return Edge.WRAPPED
    if isinstance(declared, ir.Variable) and declared.initial:
        return Edge.INITIAL
    return Edge.CHECKED
