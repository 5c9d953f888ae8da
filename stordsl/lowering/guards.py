"""Tidies conditions, and tells from them which references stay inside the horizon."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.constants import COMPARISONS, constant
from stordsl.ir.expressions import TIME, TRUE, Edge, Expr, Truth
from stordsl.ir.functions import FUNCTIONS
from stordsl.lowering.terms import written_out

Guards = tuple[Expr, ...]  # what is known to hold where an expression is read

_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}


def links(chain: e.Compare) -> Iterator[e.Compare]:
    for at, sign in enumerate(chain.operators):
        yield e.Compare(chain.operands[at : at + 2], (sign,))


def tidied(condition: Expr) -> Expr:
    """The same condition without what a linter would point at, such as `not a == b` or `1 < 2`."""
    match condition:
        case e.Compare((left, right), (sign,)):
            values = (0.0, 0.0) if left == right else (constant(left), constant(right))
            return condition if None in values else Truth(COMPARISONS[sign](*values))
        case e.Compare():
            return joined("and", links(condition))
        case e.Logic(word, operands):
            return joined(word, operands)
        case e.Not(operand):
            return negated(operand)
    return condition


def negated(condition: Expr) -> Expr:
    match condition := tidied(condition):
        case Truth(value):
            return Truth(not value)
        case e.Not(operand):
            return operand
        case e.Compare(operands, (sign,)):
            return e.Compare(operands, (_OPPOSITE[sign],))
    return e.Not(condition)


def joined(word: str, conditions: Iterable[Expr]) -> Expr:
    neutral, parts = Truth(word == "and"), list[Expr]()
    for condition in map(tidied, conditions):
        same = isinstance(condition, e.Logic) and condition.operator == word
        for part in e.children(condition) if same else (condition,):
            if isinstance(part, Truth) and part != neutral:
                return part
            if word == "and" and parts and (chain := _chained(parts[-1], part)):
                parts[-1] = chain
            elif part != neutral and part not in parts:
                parts.append(part)
    return e.Logic(word, tuple(parts)) if len(parts) > 1 else (*parts, neutral)[0]


def _chained(one: Expr, other: Expr) -> Expr | None:
    if isinstance(one, e.Compare) and isinstance(other, e.Compare):
        same_way = len({sign[0] for sign in one.operators + other.operators}) == 1
        for a, b in ((one, other), (other, one)):
            if same_way and a.operands[-1] == b.operands[0] and (a is one or _is_plain(b, a)):
                return e.Compare(a.operands + b.operands[1:], a.operators + b.operators)
    return None


def _is_plain(*conditions: Expr) -> bool:
    """Whether they have a value wherever they stand, so that their order is free."""
    operands = (operand for each in conditions for operand in e.children(each))
    return not any(e.children(operand) for operand in operands)


def is_about_members(model: ir.Model, condition: Expr) -> bool:
    if not isinstance(condition, e.Compare):
        return not isinstance(condition, Truth) and all(
            is_about_members(model, part) for part in e.children(condition)
        )
    match condition.operands[0]:
        case e.Ref(name):
            return bool(getattr(model.symbols[name], "maps_to", ""))
        case e.IndexVar(_, index) | e.Label(_, index):
            return index != TIME
        case e.Call(function):
            return FUNCTIONS[function].gives == "member"
    return False


def margins(period: Expr, guards: Guards) -> tuple[float, float]:
    """How far `period` is known to lie after the first period, and before the last."""
    if period == e.Number(1.0):
        return 0, 0
    if not (shift := e.shift_of(period)):
        return -2, -2
    anchor, offset = shift
    after_first = before_last = 0.0
    for left, sign, right in _comparisons(guards):
        own = e.shift_of(left)
        limit = (e.First(), right.value - 1) if isinstance(right, e.Number) else e.shift_of(right)
        if own and limit and own[0] == anchor and float(limit[1]).is_integer():
            distance = limit[1] - own[1]
            strict = sign in ("<", ">") or (sign == "!=" and distance == 0)
            if limit[0] == e.First() and (sign[0] == ">" or (sign == "!=" and strict)):
                after_first = max(after_first, distance + strict)
            if limit[0] == e.Last() and (sign[0] == "<" or (sign == "!=" and strict)):
                before_last = max(before_last, strict - distance)
    return after_first + offset, before_last - offset


def _comparisons(guards: Guards) -> Iterator[tuple[Expr, str, Expr]]:
    for part in (part for guard in guards for part in e.conjuncts(guard)):
        for link in links(part) if isinstance(part, e.Compare) else ():
            (left, right), (sign,) = link.operands, link.operators
            yield left, sign, right
            yield right, _MIRRORED[sign], left


def is_inside(period: Expr, guards: Guards) -> bool:
    return min(margins(period, guards)) >= 0


def defined(model: ir.Model, expr: Expr, guards: Guards = ()) -> Expr:
    """The condition under which no reference in a settled `expr` leaves the horizon."""
    if isinstance(expr, e.Sum):
        return _sum_defined(model, expr, guards)
    if isinstance(expr, e.Logic):
        head, *rest = expr.operands
        goes_on = tidied(head) if expr.operator == "and" else negated(head)
        tail = replace(expr, operands=tuple(rest)) if len(rest) > 1 else rest[0]
        later = joined("or", [negated(goes_on), defined(model, tail, (*guards, goes_on))])
        return joined("and", [defined(model, head, guards), later])
    if isinstance(expr, e.Choice):
        parts = [defined(model, expr.condition, guards)]
        for chosen, branch in (
            (tidied(expr.condition), expr.then),
            (negated(expr.condition), expr.otherwise),
        ):
            parts.append(joined("or", [negated(chosen), defined(model, branch, (*guards, chosen))]))
        return joined("and", parts)
    parts = [defined(model, child, guards) for child in e.children(expr)]
    if isinstance(expr, e.Clock):
        parts += _within(expr.period, False, guards)
    if isinstance(expr, e.Ref):
        parts += _reference_defined(model, expr, guards)
    return joined("and", parts)


def _reference_defined(model: ir.Model, ref: e.Ref, guards: Guards) -> Iterator[Expr]:
    declared = model.symbols[ref.name]
    if isinstance(declared, ir.Let):
        yield defined(model, written_out(declared, ref), guards) if declared.partial else TRUE
    elif ref.edge in (Edge.CHECKED, Edge.INITIAL):
        yield from _within(ref.subscripts[-1], ref.edge is Edge.INITIAL, guards)


def _within(period: Expr, from_zero: bool, guards: Guards) -> Iterator[Expr]:
    after_first, before_last = margins(period, guards)
    if after_first < -from_zero:
        yield e.Compare((period, e.Number(0) if from_zero else e.First()), (">=",))
    if before_last < 0:
        yield e.Compare((period, e.Last()), ("<=",))


def _sum_defined(model: ir.Model, total: e.Sum, guards: Guards) -> Expr:
    outer = set[str]().union(*map(e.free_names, guards))
    renamed = e.substitute(total, {}, avoid=outer)
    assert isinstance(renamed, e.Sum)
    binders, parts = renamed.binders, []
    for at, binder in enumerate(binders):
        ends = joined("and", [defined(model, end, guards) for end in binder.span or ()])
        parts.append(_for_all(binders[:at], ends))
    inner = e.Logic("and", (renamed.where or TRUE, e.Negate(renamed.body)))
    return joined("and", [*parts, _for_all(binders, defined(model, inner, guards))])


def _for_all(binders: tuple[e.Binder, ...], condition: Expr) -> Expr:
    if condition == TRUE or not binders:
        return condition
    return e.Compare((e.Sum(binders, negated(condition), e.Number(1)), e.Number(0)), ("==",))
