"""Builds statements and expressions as the parser reduces the grammar's rules."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from fractions import Fraction
from math import isfinite
from typing import Any, cast

from lark import Token, Transformer, v_args

from stordsl.errors import Code, Location, Problems
from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import Expr
from stordsl.ir.units import NO_UNIT, Unit
from stordsl.language import syntax
from stordsl.language.parsing.runs import words_of

_DOMAINS: dict[str, ir.Domain] = {"var": "continuous", "binary": "binary", "integer": "integer"}
_LARGEST_UNIT_POWER = 100


@dataclass(frozen=True)
class SpecText:
    file: str
    lines: list[str]
    problems: Problems

    def place(self, line: int, column: int) -> Location:
        return Location(self.file, line, column, self.lines[line - 1])

    def at(self, token: Token) -> Location:
        return self.place(token.line or 1, token.column or 1)


# The parser is built once, with its builder, so the file at hand has to come in from the side.
SOURCE: ContextVar[SpecText] = ContextVar("source")

Names = tuple[str, ...] | None
Text = Token | None
Features = tuple[e.Ref, ...] | None


def _at(token: Token) -> Location:
    return SOURCE.get().at(token)


def _complain(code: Code, message: str, remedy: str, token: Token) -> None:
    SOURCE.get().problems.add(code, message, remedy, _at(token))


def _text(string: Text) -> str:
    return re.sub(r'\\(["\\])', r"\1", string[1:-1]) if string else ""


def _head(name: Token, indices: Names, description: Text) -> dict[str, Any]:
    described = {"description": _text(description), "at": _at(name)}
    return {"name": str(name), "indices": indices or (), **described}


def _signed(sign: Token, operand: Expr) -> Expr:
    return e.Negate(operand, at=_at(sign)) if sign == "-" else operand


def _run(run: Token) -> Iterator[Expr]:
    place = SOURCE.get().place
    for word, line, column in words_of(run, r"[^\s,]+"):
        is_negative = word[0] == "-"
        number = e.Number(abs(float(word)), at=place(line, column + is_negative))
        yield e.Negate(number, at=place(line, column)) if is_negative else number


def _as_curve(row: e.Compare) -> dict[str, Any] | None:
    """The parts of `y == piecewise(...)`, written either way round."""
    if len(row.operators) == 1 and (sign := row.operators[0]) in syntax.MIRRORED:
        for (y, call), operator in (
            (row.operands, sign),
            (row.operands[::-1], syntax.MIRRORED[sign]),
        ):
            if isinstance(call, e.Call) and call.index:
                x, x_at, y_at = call.arguments
                points = {"index": call.index, "x_at": x_at, "y_at": y_at}
                return {
                    "y": y,
                    "operator": operator,
                    "x": x,
                    "on_the_left": call is row.operands[0],
                    **points,
                }
    return None


@v_args(inline=True)
class Builder(Transformer[Token, Any]):
    """A method for each rule of the grammar."""

    def start(self, *items: ir.Statement) -> tuple[ir.Statement, ...]:
        return items

    def import_(self, _: Token, path: Token) -> syntax.Import:
        return syntax.Import(path=_text(path), at=_at(path))

    def definition(
        self,
        kind: Token,
        name: Token,
        base: tuple[Token, Token, Features] | None,
        description: Text,
        statements: tuple[ir.Statement, ...],
    ) -> syntax.Definition:
        return syntax.Definition(
            kind=cast(syntax.SpecKind, str(kind)),
            name=str(name),
            base=base and e.Ref(str(base[1]), at=_at(base[1])),
            features=(base and base[2]) or (),
            tightens=base is not None and base[0] == "tightens",
            description=_text(description),
            statements=statements,
            at=_at(name),
        )

    def _together(self, *parts: object) -> tuple[object, ...]:
        return parts

    base = statements = bounds = bound = arguments = names = binders = operands = _together

    def features(self, *names: Token) -> Features:
        return tuple(e.Ref(str(name), at=_at(name)) for name in names)

    def replace(self, _: Token, statement: ir.Statement) -> syntax.Replace:
        return syntax.Replace(statement=statement, at=statement.at)

    def drop(self, _: Token, name: Token) -> syntax.Drop:
        return syntax.Drop(name=str(name), at=_at(name))

    def drop_exclusive(self, _: Token, word: Token, names: tuple[Token, ...]) -> ir.Statement:
        return syntax.DropExclusive(names=tuple(map(str, names)), at=_at(word))

    def addition(
        self, _: Token, name: Token, indices: Names, term: Expr, text: Text
    ) -> syntax.Addition:
        return syntax.Addition(**_head(name, indices, text), term=term)

    def broken(self, token: Token) -> syntax.Broken:
        return cast(syntax.Broken, token.value)

    def index(self, _: Token, name: Token, members: e.ListOf | None, text: Text) -> ir.Index:
        items = members.items if members else ()
        labels = tuple(item.text for item in items if isinstance(item, e.Label))
        if len(labels) < len(items):
            remedy = 'put each member in quotes, as in ["1", "north"]'
            _complain(
                Code.MEMBER_NOT_A_STRING, f"the members of '{name}' must be strings", remedy, name
            )
        complete = members is not None and len(labels) == len(items)
        return ir.Index(**_head(name, None, text), members=labels if complete else None)

    def param(
        self,
        _: Token,
        name: Token,
        indices: Names,
        maps_to: Text,
        unit: Unit | None,
        default: Expr | None,
        text: Text,
    ) -> ir.Param:
        head = _head(name, indices, text)
        return ir.Param(**head, maps_to=str(maps_to or ""), unit=unit, default=default)

    def let(
        self, word: Token, name: Token, indices: Names, unit: Unit | None, body: Expr, text: Text
    ) -> ir.Let:
        return ir.Let(**_head(name, indices, text), unit=unit, body=body, is_cost=word == "cost")

    def variable(
        self,
        keyword: Token,
        name: Token,
        indices: Names,
        unit: Unit | None,
        bounds: tuple[tuple[Token, Expr], ...] | None,
        text: Text,
    ) -> ir.Variable:
        limits: dict[str, Expr] = {}
        for sign, limit in bounds or ():
            if sign not in (">=", "<=") or sign in limits:
                remedy = "give at most one '>=' and one '<='; all else is a constraint"
                _complain(Code.BAD_BOUND, f"'{sign}' cannot bound '{name}' here", remedy, sign)
            limits[sign] = limit
        return ir.Variable(
            **_head(name, indices, text),
            domain=_DOMAINS[keyword],
            unit=unit,
            lower=limits.get(">="),
            upper=limits.get("<="),
        )

    def initial(
        self, _: Token, name: Token, indices: Names, value: Expr, text: Text
    ) -> syntax.Initial:
        return syntax.Initial(**_head(name, indices, text), value=value)

    def cyclic(self, _: Token, name: Token, text: Text) -> syntax.Cyclic:
        return syntax.Cyclic(name=str(name), description=_text(text), at=_at(name))

    def constraint(
        self, _: Token, name: Token, indices: Names, where: Expr | None, row: Expr, text: Text
    ) -> ir.Declaration:
        head = _head(name, indices, text)
        if isinstance(row, e.Compare) and (curve := _as_curve(row)):
            return ir.Curve(**head, where=where, **curve)
        if isinstance(row, e.Compare):
            return ir.Constraint(**head, where=where, sides=row.operands, operators=row.operators)
        remedy = "write one comparison or chain, such as 'a <= b' or 'a <= b <= c'"
        _complain(Code.NOT_A_COMPARISON, f"constraint '{name}' is not a comparison", remedy, name)
        return syntax.Broken(**head, keyword="constraint")

    def use(
        self,
        _: Token,
        name: Token,
        indices: Names,
        storage: Token,
        features: Features,
        arguments: tuple[syntax.Argument, ...] | None,
        text: Text,
    ) -> syntax.Use:
        used = e.Ref(str(storage), at=_at(storage))
        head = _head(name, indices, text)
        return syntax.Use(**head, storage=used, features=features or (), arguments=arguments or ())

    def argument(self, name: Token, value: Expr) -> syntax.Argument:
        return syntax.Argument(name=str(name), value=value, at=_at(name))

    def objective(self, sense: Token, name: Token, body: Expr, text: Text) -> ir.Objective:
        head = _head(name, None, text)
        return ir.Objective(
            **head, sense="maximize" if sense == "maximize" else "minimize", body=body
        )

    def require(self, keyword: Token, condition: Expr, text: Text) -> ir.Requirement:
        return ir.Requirement(condition=condition, description=_text(text), at=_at(keyword))

    def exclusive(self, keyword: Token, names: tuple[Token, ...], text: Text) -> ir.Exclusive:
        return ir.Exclusive(names=tuple(map(str, names)), description=_text(text), at=_at(keyword))

    def indices(self, *names: Token) -> tuple[str, ...]:
        return tuple(map(str, names))

    def expression(self, *operands: Expr) -> Expr:
        return e.Logic("or", operands, at=operands[0].at)

    def conjunction(self, *operands: Expr) -> Expr:
        return e.Logic("and", operands, at=operands[0].at)

    def negation(self, keyword: Token, operand: Expr) -> Expr:
        return e.Not(operand, at=_at(keyword))

    def comparison(self, *parts: Any) -> Expr:
        for sign in parts[1::2]:
            if sign == "=":
                _complain(
                    Code.SINGLE_EQUALS, "'=' does not compare", "write '==' for 'is equal to'", sign
                )
        operators = tuple("==" if sign == "=" else str(sign) for sign in parts[1::2])
        return e.Compare(parts[::2], operators, at=parts[0].at)

    def arithmetic(self, first: Expr, *rest: Any) -> Expr:
        return e.Add((first, *map(_signed, rest[::2], rest[1::2])), at=first.at)

    def product(self, *parts: Any) -> Expr:
        return e.Product(
            parts[::2], (False, *(sign == "/" for sign in parts[1::2])), at=parts[0].at
        )

    def signed(self, sign: Token, operand: Expr) -> Expr:
        return _signed(sign, operand)

    def power(self, base: Expr, exponent: Expr) -> Expr:
        return e.Power(base, exponent, at=base.at)

    def number(self, token: Token, unit: Unit | None) -> Expr:
        value = float(token)
        if not isfinite(value):
            _complain(Code.OVERFLOW, "this number is too large", "use a number below 1e308", token)
        return e.Number(value if isfinite(value) else 1.0, unit, at=_at(token))

    def label(self, token: Token) -> Expr:
        return e.Label(_text(token), at=_at(token))

    def reference(self, name: Token, *subscripts: Expr) -> Expr:
        return e.Ref(str(name), subscripts, at=_at(name))

    def dotted(self, first: Token, *more: Token) -> Token:
        return first.update(value=".".join((first, *more))) if more else first

    def call(self, name: Token, arguments: tuple[Expr, ...]) -> Expr:
        return e.Call(str(name), arguments, at=_at(name))

    def curve(self, name: Token, head: tuple[Expr, ...], points: tuple[Expr, ...]) -> Expr:
        """A `Call` with an index, until its constraint takes it apart."""
        index = head[-1]
        if name != "piecewise":
            remedy = "only 'sum' and 'piecewise' run over an index; for the greatest of many, "
            remedy += "bound a variable by each of them"
            _complain(Code.SYNTAX, f"unexpected ':' in '{name}(...)'", remedy, name)
        elif len(head) == len(points) == 2 and isinstance(index, e.Ref) and not index.subscripts:
            return e.Call(str(name), (head[0], *points), index.name, at=_at(name))
        else:
            message = "'piecewise' takes an expression, an index and two coordinates"
            _complain(Code.BAD_PIECEWISE, message, syntax.PIECEWISE_FORM, name)
        return e.Invalid(at=_at(name))

    def sum(
        self, keyword: Token, binders: tuple[e.Binder, ...], where: Expr | None, body: Expr
    ) -> Expr:
        return e.Sum(binders, where, body, at=_at(keyword))

    def binder(self, name: Token, start: Expr | None, stop: Expr | None) -> e.Binder:
        if start is None:
            return e.Binder(str(name), str(name), at=_at(name))
        if stop is None and isinstance(start, e.Ref) and not start.subscripts:
            return e.Binder(str(name), start.name, at=_at(name))
        if stop is None:
            remedy = f"write '{name} in INDEX' or '{name} in FROM .. TO'"
            _complain(Code.SYNTAX, "this range has no end", remedy, name)
        return e.Binder(str(name), e.TIME, (start, stop or start), at=_at(name))

    def list(self, bracket: Token, *parts: Expr | Token) -> Expr:
        items = (x for part in parts for x in (_run(part) if isinstance(part, Token) else [part]))
        return e.ListOf(tuple(items), at=_at(bracket))

    def unit(self, first: Unit, *rest: Any) -> Unit:
        for sign, unit in zip(rest[::2], rest[1::2], strict=True):
            first = first * unit if sign == "*" else first / unit
        return first

    def unit_power(self, unit: Unit, minus: Text, power: Text) -> Unit:
        if power is None:
            return unit
        if float(power) > _LARGEST_UNIT_POWER:
            _complain(
                Code.OVERFLOW, "this power of a unit is too large", "use one up to 100", power
            )
            return unit
        return unit ** (Fraction(float(power)).limit_denominator(1000) * (-1 if minus else 1))

    def unit_name(self, name: Token) -> Unit:
        return Unit.named(str(name))

    def unit_one(self, number: Token) -> Unit:
        if float(number) != 1:
            remedy = "name the unit, as in 'kEUR'"
            _complain(
                Code.NUMBER_IN_UNIT, "the only number in a unit is 1, as in '1/h'", remedy, number
            )
        return NO_UNIT
