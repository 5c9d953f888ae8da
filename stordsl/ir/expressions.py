"""Expression trees, as parsed and as they stand in the IR.

Two trees are equal when they say the same, wherever they were written.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import count

from stordsl.errors import Location

TIME = "t"


@dataclass(frozen=True)
class Expr:
    at: Location | None = field(default=None, compare=False, repr=False, kw_only=True)


@dataclass(frozen=True)
class Number(Expr):
    value: float


@dataclass(frozen=True)
class Label(Expr):
    """A member by name, such as `"peaker"`. The checker fills in its index."""

    text: str
    index: str = ""


@dataclass(frozen=True)
class IndexVar(Expr):
    """A name bound by a declaration's indices or by a sum: a period number, or a member."""

    name: str
    index: str


@dataclass(frozen=True)
class First(Expr):
    """Period 1."""


@dataclass(frozen=True)
class Last(Expr):
    """The number of periods."""


@dataclass(frozen=True)
class Ref(Expr):
    """A param, variable or let. In the IR it has one subscript for each of its indices.

    A member subscript is a `IndexVar`, a `Label` or a `Ref` to a map. A period subscript is any
    data expression whose value is whole.
    """

    name: str
    subscripts: tuple[Expr, ...] = ()


@dataclass(frozen=True)
class Negate(Expr):
    operand: Expr


@dataclass(frozen=True)
class Add(Expr):
    """Two or more terms; `a - b` is `a` and `Negate(b)`."""

    terms: tuple[Expr, ...]


@dataclass(frozen=True)
class Product(Expr):
    """Two or more factors, taken from left to right; `divides[0]` is always false."""

    factors: tuple[Expr, ...]
    divides: tuple[bool, ...]


@dataclass(frozen=True)
class Power(Expr):
    base: Expr
    exponent: Expr


@dataclass(frozen=True)
class Call(Expr):
    """In the IR, `function` is `min`, `max` or `abs`, and the arguments are data."""

    function: str
    arguments: tuple[Expr, ...]


@dataclass(frozen=True)
class Binder:
    """`name` runs over `index`, or over the periods `span[0] .. span[1]` cut to the horizon."""

    name: str
    index: str
    span: tuple[Expr, Expr] | None = None
    at: Location | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True)
class Sum(Expr):
    """Binders nest from left to right, and hide outer ones of the same name."""

    binders: tuple[Binder, ...]
    where: Expr | None
    body: Expr


@dataclass(frozen=True)
class Compare(Expr):
    """A chain: `operators[i]` stands between `operands[i]` and `operands[i + 1]`."""

    operands: tuple[Expr, ...]
    operators: tuple[str, ...]


@dataclass(frozen=True)
class Logic(Expr):
    """`and` or `or`. An operand is evaluated only where those before it leave the answer open."""

    operator: str
    operands: tuple[Expr, ...]


@dataclass(frozen=True)
class Not(Expr):
    operand: Expr


@dataclass(frozen=True)
class ListOf(Expr):
    """An item for each member or period of `index`, the whole list `repeats` times over.

    It stands only as a param's whole default, or as an item of such a list. `repeats` reads
    only params that have no index and do not depend on the horizon.
    """

    items: tuple[Expr, ...]
    index: str = ""
    repeats: Expr | None = None


def children(expr: Expr) -> tuple[Expr, ...]:
    match expr:
        case Ref(_, parts) | Add(parts) | Product(parts) | Call(_, parts):
            return parts
        case Compare(parts) | Logic(_, parts):
            return parts
        case Negate(operand) | Not(operand):
            return (operand,)
        case Power(base, exponent):
            return base, exponent
        case Sum(binders, where, body):
            ends = [end for binder in binders for end in binder.span or ()]
            return (*ends, where, body) if where else (*ends, body)
        case ListOf(items, _, repeats):
            return (*items, repeats) if repeats else items
    return ()


def rebuild(expr: Expr, change: Callable[[Expr], Expr]) -> Expr:
    """`expr` with `change` applied to each of its children."""
    match expr:
        case Ref():
            return replace(expr, subscripts=tuple(map(change, expr.subscripts)))
        case Add():
            return replace(expr, terms=tuple(map(change, expr.terms)))
        case Product():
            return replace(expr, factors=tuple(map(change, expr.factors)))
        case Call():
            return replace(expr, arguments=tuple(map(change, expr.arguments)))
        case Compare() | Logic():
            return replace(expr, operands=tuple(map(change, expr.operands)))
        case Negate() | Not():
            return replace(expr, operand=change(expr.operand))
        case Power(base, exponent):
            return replace(expr, base=change(base), exponent=change(exponent))
        case Sum(binders, where, body):
            changed = tuple(_with_span(binder, change) for binder in binders)
            return replace(expr, binders=changed, where=where and change(where), body=change(body))
        case ListOf(items, _, repeats):
            changed_items = tuple(map(change, items))
            return replace(expr, items=changed_items, repeats=repeats and change(repeats))
    return expr


def _with_span(binder: Binder, change: Callable[[Expr], Expr]) -> Binder:
    if binder.span is None:
        return binder
    return replace(binder, span=(change(binder.span[0]), change(binder.span[1])))


def walk(expr: Expr) -> Iterator[Expr]:
    """Every node of `expr`, in the order in which it is written."""
    pending = [expr]
    while pending:
        node = pending.pop()
        yield node
        pending.extend(reversed(children(node)))


def references(expr: Expr) -> Iterator[Ref]:
    return (node for node in walk(expr) if isinstance(node, Ref))


def free_names(expr: Expr) -> set[str]:
    """The bound names that `expr` reads and does not bind itself."""
    match expr:
        case IndexVar(name):
            return {name}
        case Sum(binders, where, body):
            free = free_names(body) | (free_names(where) if where else set())
            for binder in reversed(binders):
                free.discard(binder.name)
                free.update(*map(free_names, binder.span or ()))
            return free
    return set().union(*map(free_names, children(expr)))


def substitute(expr: Expr, values: Mapping[str, Expr], avoid: Collection[str] = ()) -> Expr:
    """`expr` with `values` for its bound names.

    A sum's binder is renamed if it would capture a name in `values`, or is one of `avoid`.
    """
    if isinstance(expr, IndexVar):
        return values.get(expr.name, expr)
    if not isinstance(expr, Sum):
        return rebuild(expr, lambda child: substitute(child, values, avoid))
    inner = dict(values)
    taken = set(avoid).union(*map(free_names, values.values()))
    in_use = free_names(expr) | {binder.name for binder in expr.binders}
    binders = []
    for binder in expr.binders:
        placed = _with_span(binder, lambda end: substitute(end, inner, avoid))
        name = fresh_name(binder.name, taken | in_use) if binder.name in taken else binder.name
        inner[binder.name] = IndexVar(name, binder.index)
        taken.add(name)
        binders.append(replace(placed, name=name))
    where = expr.where and substitute(expr.where, inner, avoid)
    body = substitute(expr.body, inner, avoid)
    return replace(expr, binders=tuple(binders), where=where, body=body)


def fresh_name(stem: str, taken: Collection[str]) -> str:
    return next(name for number in count(2) if (name := f"{stem}{number}") not in taken)


def conjuncts(condition: Expr | None) -> tuple[Expr, ...]:
    """The conditions that `and` joins, in order."""
    if isinstance(condition, Logic) and condition.operator == "and":
        return tuple(part for operand in condition.operands for part in conjuncts(operand))
    return (condition,) if condition else ()


def shift_of(subscript: Expr) -> tuple[Expr, int] | None:
    """A period subscript as an anchor (a `IndexVar`, `First` or `Last`) and a constant offset."""
    anchor: Expr | None = None
    offset = 0.0
    for term in subscript.terms if isinstance(subscript, Add) else (subscript,):
        match term:
            case Number(value):
                offset += value
            case Negate(Number(value)):
                offset -= value
            case IndexVar() | First() | Last() if anchor is None:
                anchor = term
            case Add() if anchor is None and (inner := shift_of(term)):
                anchor, offset = inner[0], offset + inner[1]
            case _:
                return None
    return (anchor, int(offset)) if anchor and offset.is_integer() else None


def is_relative(subscript: Expr) -> bool:
    """Whether a period subscript is a lag or a lead, which `cyclic` wraps. `x[99]` is neither."""
    return any(
        isinstance(node, First | Last) or (isinstance(node, IndexVar) and node.index == TIME)
        for node in walk(subscript)
    )
