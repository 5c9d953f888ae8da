"""Finds the params that the user gave, and that no row, bound or objective reads."""

from __future__ import annotations

from collections.abc import Iterator

from stordsl.binding.instance import Instance
from stordsl.ir import expressions as e
from stordsl.ir.model import DT, Param
from stordsl.lowering.core import Core


def unread_params(core: Core, instance: Instance) -> list[str]:
    read, pending = set[str](), list(_expressions(core))
    while pending:
        for name in set(_names(pending.pop())) - read:
            read.add(name)
            param, value = core.model.symbols[name], instance.given.get(name)
            # Data that is keyed by member may leave entries to the default.
            if isinstance(param, Param) and param.default and isinstance(value, dict | None):
                pending.append(param.default)
    return [
        param.name
        for param in core.model.params
        if (param.passed or param.name in instance.given) and param.name not in read
        if param.name != DT or instance.period_labels is None  # the timestamps may have given it
    ]


def _expressions(core: Core) -> Iterator[e.Expr]:
    yield from filter(None, (each.where for each in core.model.constraints))
    for variable in core.model.variables:
        yield from filter(None, (variable.lower, variable.upper))
    for term in (*core.objective, *(term for row in core.rows for term in row.terms)):
        yield from filter(None, (term.coefficient, term.variable))
        yield from (e.Sum(scope.binders, scope.where, e.TRUE) for scope in term.scopes)


def _names(expr: e.Expr) -> Iterator[str]:
    for node in e.walk(expr):
        if isinstance(node, e.Ref):
            yield node.name
        elif isinstance(node, e.Clock | e.Calendar):
            yield DT
