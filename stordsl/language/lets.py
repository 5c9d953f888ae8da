"""Writes out the lets that could not stand as a table or a function of the period.

Afterwards every reference to a let over variables has a period inside the horizon, and every
derived param has a value in every period.
"""

from __future__ import annotations

from dataclasses import replace

from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.language.draft import Draft

_PLAIN = e.IndexVar | e.First | e.Last


def write_out_lets(draft: Draft) -> None:
    def write_out(expr: e.Expr) -> e.Expr:
        expr = e.rebuild(expr, write_out)
        if not isinstance(expr, e.Ref):
            return expr
        declared = draft.declared[expr.name]
        if isinstance(declared, ir.Param) and is_macro(draft, declared):
            body = declared.default
        elif isinstance(declared, ir.Let) and is_shifted(draft, expr):
            body = declared.body
        else:
            return expr
        assert body
        subscripts = dict(zip(declared.indices, expr.subscripts, strict=True))
        return write_out(e.substitute(body, subscripts))

    draft.rewrite(write_out)
    for let in draft.of_kind(ir.Let):
        partial = any(_may_leave(draft, ref) for ref in e.references(let.body))
        draft.declared[let.name] = replace(let, partial=partial or _shifts_a_clock(let.body))


def is_macro(draft: Draft, param: ir.Param) -> bool:
    """Whether it is a let over data, such as `price[t] - price[t-1]`, that a `where` may guard."""
    body = param.default
    if not (param.derived and param.timed and body) or isinstance(body, e.ListOf):
        return False
    return _shifts_a_clock(body) or any(is_shifted(draft, ref) for ref in e.references(body))


def _shifts_a_clock(expr: e.Expr) -> bool:
    return any(isinstance(x, e.Clock) and not isinstance(x.period, _PLAIN) for x in e.walk(expr))


def is_shifted(draft: Draft, ref: e.Ref) -> bool:
    return draft.declared[ref.name].timed and not isinstance(ref.subscripts[-1], _PLAIN)


def _may_leave(draft: Draft, ref: e.Ref) -> bool:
    declared = draft.declared[ref.name]
    if not is_shifted(draft, ref):
        return isinstance(declared, ir.Let) and declared.partial
    if not isinstance(declared, ir.Variable):
        return True
    if declared.cyclic:
        return not e.is_relative(ref.subscripts[-1])
    shift = e.shift_of(ref.subscripts[-1])
    return not (declared.initial and shift and shift[1] == -1)
