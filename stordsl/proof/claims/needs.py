"""What a storage asks of a case's data, beyond its `require`s."""

from __future__ import annotations

from collections.abc import Iterator

from stordsl.errors import listed
from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import TIME, Expr
from stordsl.proof.period.views import NOW

_NEED_A_DATE = ("year", "month", "week", "weekday")


def only_of(model: ir.Model, other: ir.Model) -> Iterator[str]:
    """Without each of these, `solve` refuses `model`, though it may take `other`."""
    own = [x for x in model.params if not x.derived and x.name not in other.symbols]
    if names := [x.name for x in own if not x.default]:
        yield f"a value for {listed(names)}"
    if names := [x.name for x in own if x.default and _is_a_series(x.default)]:
        yield f"a horizon that fits the list of {listed(names)}"
    if _reads_dates(model) and not _reads_dates(other):
        yield "timestamps"


def steady_params(model: ir.Model, other: ir.Model) -> list[str]:
    """What a proof may carry from one period to another, which it could not do with a series.

    That is what a row with a lead reads, or a lagged let, or a statement without `t`.
    """
    return [*_steady_in(model, other), *_steady_in(other, model)]


def _steady_in(model: ir.Model, other: ir.Model) -> list[str]:
    lets = (*model.lets, *model.macros, *(x for x in model.params if x.derived))
    in_lets = {name for let in lets for name in ir.names_read(let)}
    names = [name for macro in model.macros for name in ir.names_read(macro)]
    for each in (*model.variables, *model.lets, *model.constraints):
        read = ir.names_read(each)
        refs = (ref for expr in ir.expressions_of(each) for ref in e.references(expr))
        periods = [ref.subscripts[-1] for ref in refs if ref.subscripts[-1:] not in ((), (NOW,))]
        has_lead = any(shift and shift[1] > 0 for shift in map(e.shift_of, periods))
        if has_lead or not (each.timed or each in _statements(other)):
            names += read
        elif periods:  # a lagged let is written out by now, so any let's param may stem from one
            names += [x for x in read if x in in_lets]
    for symbol in (model.symbols[name] for name in names):
        if not isinstance(symbol, ir.Variable):
            names += [name for name in ir.names_read(symbol) if name not in names]
    return names


def _statements(model: ir.Model) -> tuple[ir.Declaration, ...]:
    return *model.params, *model.macros, *model.variables, *model.lets, *model.constraints


def _is_a_series(default: Expr) -> bool:
    return any(isinstance(node, e.ListOf) and node.index == TIME for node in e.walk(default))


def _reads_dates(model: ir.Model) -> bool:
    statements = (*_statements(model), *model.requirements)
    return any(
        (isinstance(node, e.Clock) and node.part in _NEED_A_DATE)
        or (isinstance(node, e.Calendar) and node.span in _NEED_A_DATE and not node.start)
        for each in statements
        for expr in ir.expressions_of(each)
        for node in e.walk(expr)
    )
