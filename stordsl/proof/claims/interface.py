"""What a case can read of a storage, and whether two storages give each name one meaning.

Where two definitions differ in words, both storages get a variable that equals theirs, such as
`let stored`. The proof that they allow the same schedules then compares the two.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from stordsl.errors import Code, error, listed
from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import TIME
from stordsl.proof.period.members import declared_as, declared_names
from stordsl.proof.period.views import at_now

_Definition = tuple[str, tuple[str, ...], e.Expr]  # a variable's name, its indices and its value


def aligned(model: ir.Model, other: ir.Model, with_data: bool = False) -> ir.Model:
    """`model` with a variable for each let that `other` has as a variable, or defines otherwise.

    `with_data` adds what is no part of a hull: `initial` values, lets over data, and costs.
    """
    for name, own in model.symbols.items():
        if name in other.symbols and _clash(own, other.symbols[name]):
            message = f"'{name}' is not the same kind of thing in '{model.name}' and '{other.name}'"
            remedy = "declare it alike in both, or rename one"
            raise error(Code.NOT_COMPARABLE, message, remedy, own.at)
    shared = {variable.name for variable in other.variables}
    lets = {let.name: let for let in model.lets if let.name in shared and not let.partial}
    found = [(name, let.indices, let.body) for name, let in lets.items()]
    for name, own in model.symbols.items():
        theirs = other.symbols.get(name)
        if theirs and _can_be_compared(own, theirs) and differs(name, model, other):
            reads_variables = isinstance(own, ir.Let) or isinstance(theirs, ir.Let)
            found += [(f"let {name}", own.indices, at_now(own))] * (with_data or reads_variables)
    if with_data:
        found += [*_starts(model, other), *_costs(model, other)]
    added = [ir.Variable(name=name, indices=indices) for name, indices, _ in found]
    definitions = [
        ir.Constraint(name=x.name, indices=x.indices, sides=(at_now(x), value), operators=("==",))
        for x, (*_, value) in zip(added, found, strict=True)
    ]
    return replace(
        model,
        variables=(*model.variables, *added),
        lets=tuple(let for let in model.lets if let.name not in lets),
        constraints=(*model.constraints, *definitions),
    )


def _starts(model: ir.Model, other: ir.Model) -> Iterator[_Definition]:
    for own in model.variables:
        theirs = getattr(other.symbols.get(own.name), "initial", None)
        if own.initial and theirs and differs(own.name, model, other):
            yield f"initial {own.name}", own.indices[:-1], own.initial


def _costs(model: ir.Model, other: ir.Model) -> Iterator[_Definition]:
    """A cost counts without being read, so one that a storage lacks is a cost of 0 there."""
    own, theirs = ({x.name: x for x in each.lets if x.is_cost} for each in (model, other))
    for name in sorted(own.keys() ^ theirs.keys()):
        cost = own.get(name) or theirs[name]
        yield f"cost {name}", cost.indices, at_now(cost) if name in own else e.Number(0.0)


def not_compared(model: ir.Model, other: ir.Model) -> Iterator[str]:
    """The differences that a case could see, and that no variable stands for."""
    theirs = _readable(other)
    pairs = [(own, theirs[name]) for name, own in _readable(model).items() if name in theirs]
    macros = {each.name for each in (*model.macros, *other.macros)}

    def named(found: Iterable[ir.Symbol]) -> str:
        return listed(declared_names(each.name for each in found))

    if lets := [
        a
        for a, b in pairs
        if not (isinstance(a, ir.Variable) and isinstance(b, ir.Variable))
        if differs(a.name, model, other)
        if a.name in macros or not (_can_be_compared(a, b) or _is_let_for_variable(a, b))
    ]:
        yield f"the two define {named(lets)} differently, and not for every period"
    variables = [
        (a, b) for a, b in pairs if isinstance(a, ir.Variable) and isinstance(b, ir.Variable)
    ]
    if starts := [
        a for a, b in variables if (a.cyclic, not a.initial) != (b.cyclic, not b.initial)
    ]:
        yield f"the two differ in whether {named(starts)} has an 'initial' or is 'cyclic'"
    if grouped := [a for a, _ in variables if _is_grouped(a) and differs(a.name, model, other)]:
        yield f"the two declare {named(grouped)} differently, and it spans a group of periods"
    if units := [a for a, b in pairs if a.unit and b.unit and a.unit != b.unit]:
        yield f"the two give {named(units)} different units"
    if costs := [a for a, b in pairs if _costs_read(model, a) != _costs_read(other, b)]:
        yield f"only one of the two reads a cost in {named(costs)}, and so counts it through that"


def other_defaults(model: ir.Model, other: ir.Model) -> list[str]:
    return declared_names(
        own.name
        for own in model.params
        if isinstance(theirs := other.symbols.get(own.name), ir.Param)
        and not (own.derived and theirs.derived)
        and (own.default, own.derived) != (theirs.default, theirs.derived)
    )


def other_members(model: ir.Model, other: ir.Model) -> list[str]:
    theirs = {index.name: index.members for index in other.indices}
    return [x.name for x in model.indices if theirs.get(x.name, x.members) != x.members]


def mean_the_same(expressions: Iterable[e.Expr], model: ir.Model, other: ir.Model) -> bool:
    """Whether all that they read is defined alike, word for word down to the params."""
    pending, readable = list(expressions), (_readable(model), _readable(other))
    for ref in (ref for expr in pending for ref in e.references(expr)):
        own, theirs = (each.get(ref.name) for each in readable)
        if not (own and theirs) or _meaning(own) != _meaning(theirs):
            return False
        pending += [x for x in _meaning(own)[1] if x and x not in pending]
    return True


def differs(name: str, model: ir.Model, other: ir.Model) -> bool:
    return not mean_the_same([e.Ref(name)], model, other)


def body_of(symbol: ir.Symbol) -> e.Expr | None:
    """That of a let, over variables or over params alone."""
    if isinstance(symbol, ir.Let):
        return symbol.body
    return symbol.default if isinstance(symbol, ir.Param) and symbol.derived else None


def _readable(model: ir.Model) -> dict[str, ir.Symbol]:
    return (
        model.symbols | {each.name: each for each in model.macros}
        if model.macros
        else model.symbols
    )


def _meaning(symbol: ir.Symbol) -> tuple[object, tuple[e.Expr | None, ...]]:
    kind = type(symbol), symbol.indices
    if isinstance(symbol, ir.Variable):
        if _is_grouped(symbol):  # no period has its bounds
            return (kind, symbol.cyclic, symbol.domain), (
                symbol.initial,
                symbol.lower,
                symbol.upper,
            )
        return (kind, symbol.cyclic), (symbol.initial,)
    is_map = isinstance(symbol, ir.Param) and symbol.maps_to
    return kind, (symbol.default if isinstance(symbol, ir.Param) and is_map else body_of(symbol),)


def _is_grouped(symbol: ir.Symbol) -> bool:
    return bool(set(symbol.indices) - {TIME})


def _can_be_compared(own: ir.Symbol, theirs: ir.Symbol) -> bool:
    """Whether one is a let, neither is a variable, and both have a value in the same periods."""
    pair = own, theirs
    if any(isinstance(x, ir.Variable) or getattr(x, "partial", False) for x in pair):
        return False
    return any(map(body_of, pair)) and own.indices == theirs.indices and not _is_grouped(own)


def _is_let_for_variable(*pair: ir.Symbol) -> bool:
    lets = [each for each in pair if isinstance(each, ir.Let)]
    has_variable = any(isinstance(each, ir.Variable) for each in pair)
    return has_variable and bool(lets) and not (lets[0].partial or _is_grouped(lets[0]))


def _costs_read(model: ir.Model, symbol: ir.Symbol) -> set[str]:
    read = [model.symbols[x] for x in ir.names_read(symbol)] if isinstance(symbol, ir.Let) else []
    costs = {declared_as(each.name)[0] for each in read if getattr(each, "is_cost", False)}
    return costs.union(*(_costs_read(model, each) for each in read))


def _clash(own: ir.Symbol, theirs: ir.Symbol) -> bool:
    """Whether one name would stand for two things that no proof can set side by side."""
    pair = own, theirs
    if all(isinstance(each, ir.Param) and not each.derived for each in pair):
        return own.indices != theirs.indices
    has_param = any(isinstance(each, ir.Param) for each in pair)
    has_variable = any(isinstance(each, ir.Variable) for each in pair)
    return has_variable and (has_param or own.indices != theirs.indices)
