"""What one name means in two storages. A case reads either by the same names."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from stordsl.errors import Code, error
from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.proof.reach import NOW


def aligned(model: ir.Model, other: ir.Model) -> ir.Model:
    """`model` with a variable for each let that `other` has as a variable, or defines otherwise."""
    for name, own in model.symbols.items():
        if name in other.symbols and _clash(own, other.symbols[name]):
            message = f"'{name}' is not the same kind of thing in '{model.name}' and '{other.name}'"
            raise error(
                Code.NOT_COMPARABLE, message, "declare it alike in both, or rename one", own.at
            )
    shared = {variable.name for variable in other.variables}
    lets = {let.name: let for let in model.lets if let.name in shared and not let.partial}
    compared: dict[str, ir.Symbol] = dict(lets)
    for name, own in model.symbols.items():
        if _can_be_compared(own, other.symbols.get(name)) and _differs(name, model, other):
            compared[f"let {name}"] = own
    definitions = [
        ir.Constraint(
            name=name,
            indices=own.indices,
            sides=(e.Ref(name, (NOW,) * own.timed), body),
            operators=("==",),
        )
        for name, own in compared.items()
        if (body := _body(own))
    ]
    added = [ir.Variable(name=each.name, indices=each.indices) for each in definitions]
    return replace(
        model,
        variables=(*model.variables, *added),
        lets=tuple(let for let in model.lets if let.name not in lets),
        constraints=(*model.constraints, *definitions),
    )


def other_defaults(model: ir.Model, other: ir.Model) -> list[str]:
    """The params, and lets over params alone, that two storages give different values."""
    return [
        own.name
        for own in model.params
        if isinstance(theirs := other.symbols.get(own.name), ir.Param)
        and (own.default, own.derived) != (theirs.default, theirs.derived)
    ]


def lets_not_compared(model: ir.Model, other: ir.Model) -> list[str]:
    """The lets that two aligned storages define differently, and that no variable stands for."""
    return [
        name
        for name, own in model.symbols.items()
        if (theirs := other.symbols.get(name))
        and (isinstance(own, ir.Let) or isinstance(theirs, ir.Let))
        and not _can_be_compared(own, theirs)
        and _differs(name, model, other)
    ]


def mean_the_same(expressions: Iterable[e.Expr], model: ir.Model, other: ir.Model) -> bool:
    """Whether all that they read is defined alike, word for word down to the params."""
    pending = list(expressions)
    for ref in (ref for expr in pending for ref in e.references(expr)):
        meaning, theirs = _meaning(model.symbols[ref.name]), other.symbols.get(ref.name)
        if not theirs or meaning != _meaning(theirs):
            return False
        pending += [meaning[1]] if meaning[1] and meaning[1] not in pending else []
    return True


def _meaning(symbol: ir.Symbol) -> tuple[object, e.Expr | None]:
    if isinstance(symbol, ir.Variable):
        return ("variable", symbol.cyclic), symbol.initial
    return type(symbol), _body(symbol)


def _body(symbol: ir.Symbol) -> e.Expr | None:
    """That of a let, over variables or over params alone."""
    if isinstance(symbol, ir.Let):
        return symbol.body
    return symbol.default if isinstance(symbol, ir.Param) and symbol.derived else None


def _differs(name: str, model: ir.Model, other: ir.Model) -> bool:
    named = [e.Ref(name)]
    return not (mean_the_same(named, model, other) and mean_the_same(named, other, model))


def _can_be_compared(own: ir.Symbol, theirs: ir.Symbol | None) -> bool:
    """Whether both are lets with a value in the same periods, and one reads a variable."""
    if not (theirs and _body(own) and _body(theirs) and own.timed == theirs.timed):
        return False
    lets = [each for each in (own, theirs) if isinstance(each, ir.Let)]
    return bool(lets) and not any(let.partial for let in lets)


def _clash(own: ir.Symbol, theirs: ir.Symbol) -> bool:
    """Whether one name would stand for two things that no proof can set side by side."""
    pair = own, theirs
    if all(isinstance(each, ir.Param) and not each.derived for each in pair):
        return own.timed != theirs.timed
    has_param = any(isinstance(each, ir.Param) for each in pair)
    has_variable = any(isinstance(each, ir.Variable) for each in pair)
    return has_variable and (has_param or own.timed != theirs.timed)
