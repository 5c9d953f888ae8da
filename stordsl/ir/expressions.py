"""Expression trees, as parsed and as they stand in the IR.

`Expr` is a closed union: a consumer matches it to the end, with `assert_never`.
Two trees are equal when they say the same, wherever they were written.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum
from itertools import count
from typing import TypeAlias, TypeVar, assert_never, cast

from stordsl.errors import Location
from stordsl.ir.units import Unit

TIME = "t"


@dataclass(frozen=True)
class Node:
    at: Location | None = field(default=None, compare=False, repr=False, kw_only=True)


@dataclass(frozen=True)
class Number(Node):
    value: float
    unit: Unit | None = None  # as in `300 [kWh]`


@dataclass(frozen=True)
class Truth(Node):
    """A condition that lowering has decided."""

    value: bool


@dataclass(frozen=True)
class Label(Node):
    """A member by name, such as `"peaker"`. The checker fills in its index."""

    text: str
    index: str = ""


@dataclass(frozen=True)
class IndexVar(Node):
    """A name bound by a declaration's indices or by a sum: a period number, or a member."""

    name: str
    index: str


@dataclass(frozen=True)
class First(Node):
    """Period 1."""


@dataclass(frozen=True)
class Last(Node):
    """The number of periods."""


class Edge(Enum):
    """What a reference reads where its period would leave the horizon."""

    INSIDE = "it never does"
    CHECKED = "nothing: that is an error"
    WRAPPED = "the other end"
    INITIAL = "the initial value in period 0, and else nothing"


@dataclass(frozen=True)
class Ref(Node):
    """A param, variable or let. In the IR it has one subscript for each of its indices.

    A member subscript is a `IndexVar`, a `Label`, a `Ref` to a map, or a `Call` that gives a
    member. A period subscript is any data expression whose value is whole.
    """

    name: str
    subscripts: tuple[Expr, ...] = ()
    edge: Edge | None = field(default=None, compare=False, repr=False)  # set by lowering


@dataclass(frozen=True)
class Negate(Node):
    operand: Expr


@dataclass(frozen=True)
class Add(Node):
    """Two or more terms; `a - b` is `a` and `Negate(b)`."""

    terms: tuple[Expr, ...]


@dataclass(frozen=True)
class Product(Node):
    """Two or more factors, taken from left to right; `divides[0]` is always false."""

    factors: tuple[Expr, ...]
    divides: tuple[bool, ...]


@dataclass(frozen=True)
class Power(Node):
    base: Expr
    exponent: Expr


@dataclass(frozen=True)
class Call(Node):
    """In the IR, `function` is in the table of `functions.py`, and the arguments are data."""

    function: str
    arguments: tuple[Expr, ...]
    index: str = ""  # of the member that it takes, if it takes one


@dataclass(frozen=True)
class Choice(Node):
    """`if(condition, then, otherwise)`, over data. Each branch is read only where it is chosen."""

    condition: Expr
    then: Expr
    otherwise: Expr


@dataclass(frozen=True)
class Clock(Node):
    """`clock(part)`: the `hour`, `weekday` or `month` at which a period starts."""

    part: str
    period: Expr  # `t` as it is written; writing out a let may shift it


@dataclass(frozen=True)
class Calendar(Node):
    """`calendar(span)`: the group of each period. It stands only as a map's whole default."""

    span: str
    start: str = ""  # an ISO date, from which periods count where the data has no timestamps


@dataclass(frozen=True)
class Binder:
    """`name` runs over `index`, or over the periods `span[0] .. span[1]` cut to the horizon."""

    name: str
    index: str
    span: tuple[Expr, Expr] | None = None
    at: Location | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True)
class Sum(Node):
    """Binders nest from left to right, and hide outer ones of the same name."""

    binders: tuple[Binder, ...]
    where: Expr | None
    body: Expr


@dataclass(frozen=True)
class Compare(Node):
    """A chain: `operators[i]` stands between `operands[i]` and `operands[i + 1]`."""

    operands: tuple[Expr, ...]
    operators: tuple[str, ...]


@dataclass(frozen=True)
class Logic(Node):
    """`and` or `or`. An operand is evaluated only where those before it leave the answer open."""

    operator: str
    operands: tuple[Expr, ...]


@dataclass(frozen=True)
class Not(Node):
    operand: Expr


@dataclass(frozen=True)
class ListOf(Node):
    """An item for each member or period of `index`, the whole list `repeats` times over.

    It stands only as a param's whole default, or as an item of such a list. `repeats` reads
    only params that have no index and do not depend on the horizon.
    """

    items: tuple[Expr, ...]
    index: str = ""
    repeats: Expr | None = None


@dataclass(frozen=True)
class Invalid(Node):
    """Stands for what has been reported already. Later passes let it be, and no IR holds one."""


Leaf: TypeAlias = Number | Truth | Label | IndexVar | First | Last | Calendar | Invalid
Expr: TypeAlias = (
    Leaf
    | Ref
    | Negate
    | Add
    | Product
    | Power
    | Call
    | Choice
    | Clock
    | Sum
    | Compare
    | Logic
    | Not
    | ListOf
)
_Same = TypeVar("_Same", bound=Expr)

TRUE, FALSE = Truth(True), Truth(False)


def children(expr: Expr) -> tuple[Expr, ...]:
    if isinstance(expr, Leaf):
        return ()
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
        case Choice(condition, then, otherwise):
            return condition, then, otherwise
        case Clock(_, period):
            return (period,)
    assert_never(expr)


def rebuild(expr: _Same, change: Callable[[Expr], Expr]) -> _Same:
    """`expr` with `change` applied to each of its children."""
    return cast("_Same", _rebuilt(expr, change))


def _rebuilt(expr: Expr, change: Callable[[Expr], Expr]) -> Expr:
    if isinstance(expr, Leaf):
        return expr
    match expr:
        case Ref():
            return Ref(expr.name, tuple(map(change, expr.subscripts)), expr.edge, at=expr.at)
        case Add():
            return Add(tuple(map(change, expr.terms)), at=expr.at)
        case Product():
            return Product(tuple(map(change, expr.factors)), expr.divides, at=expr.at)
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
        case Choice():
            return Choice(*map(change, children(expr)), at=expr.at)
        case Clock(_, period):
            return replace(expr, period=change(period))
    assert_never(expr)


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
        if not isinstance(node, Number):  # a list may hold a year of them
            pending += children(node)[::-1]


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


def plus(first: Expr, *more: Expr) -> Expr:
    """Their sum, as one flat `Add`."""
    terms = (
        x for each in (first, *more) for x in (each.terms if isinstance(each, Add) else [each])
    )
    return Add(tuple(terms), at=first.at) if more else first


def conjuncts(condition: Expr | None) -> tuple[Expr, ...]:
    """The conditions that `and` joins, in order."""
    if isinstance(condition, Logic) and condition.operator == "and":
        return tuple(part for operand in condition.operands for part in conjuncts(operand))
    return (condition,) if condition else ()


def all_of(conditions: Iterable[Expr]) -> Expr | None:
    """The inverse of `conjuncts`."""
    parts = tuple(conditions)
    return Logic("and", parts, at=parts[0].at) if len(parts) > 1 else (*parts, None)[0]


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
