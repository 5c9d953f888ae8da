"""Prints expressions, statements and specs as `.stor` text that parses back to the same."""

from __future__ import annotations

from dataclasses import replace
from itertools import groupby
from typing import assert_never

from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import Expr
from stordsl.language.syntax import (
    MIRRORED,
    Addition,
    Cyclic,
    Drop,
    DropExclusive,
    Initial,
    Replace,
    Spec,
    Use,
)
from stordsl.language.wrapping import wrapped

_OR, _AND, _NOT, _COMPARE, _ADD, _PRODUCT, _SIGN, _POWER, _ATOM = range(9)


def number(value: float) -> str:
    return (
        str(int(value)) if float(value).is_integer() and abs(value) < 1e15 else repr(float(value))
    )


def quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def expression(expr: Expr, context: int = _OR) -> str:
    """`expr`, in parentheses if it binds less tightly than its `context` needs."""
    text, strength = _print(expr)
    return f"({text})" if strength < context else text


def _print(expr: Expr) -> tuple[str, int]:
    match expr:
        case e.Number(value, unit):
            return number(value) + (f" [{unit}]" if unit else ""), _SIGN if value < 0 else _ATOM
        case e.Truth(value):
            return f"0 {'==' if value else '!='} 0", _COMPARE
        case e.Label(text):
            return quoted(text), _ATOM
        case e.IndexVar(name):
            return name, _ATOM
        case e.First() | e.Last():
            return type(expr).__name__.lower(), _ATOM
        case e.Ref(name, subscripts):
            return name + _brackets([_subscript(each) for each in subscripts]), _ATOM
        case e.Negate(operand):
            return "-" + expression(operand, _SIGN), _SIGN
        case e.Add(terms):
            first, *rest = terms
            return " ".join([expression(first, _PRODUCT), *map(_later_term, rest)]), _ADD
        case e.Product(factors, divides):
            signs = ["/" if divide else "*" for divide in divides[1:]]
            return _chain([expression(factor, _SIGN) for factor in factors], signs), _PRODUCT
        case e.Power(base, exponent):
            return f"{expression(base, _ATOM)}^{expression(exponent, _SIGN)}", _POWER
        case e.Call(function, arguments):
            return f"{function}({', '.join(map(expression, arguments))})", _ATOM
        case e.Choice():
            return f"if({', '.join(map(expression, e.children(expr)))})", _ATOM
        case e.Clock(part):
            return f"clock({quoted(part)})", _ATOM
        case e.Calendar(span, start):
            return f"calendar({', '.join(map(quoted, filter(None, (span, start))))})", _ATOM
        case e.Sum(binders, where, body):
            head = ", ".join(map(_binder, binders)) + _where(where)
            return f"sum({head}: {expression(body, _ADD)})", _ATOM
        case e.Compare(operands, operators):
            return _chain([expression(each, _ADD) for each in operands], list(operators)), _COMPARE
        case e.Logic(operator, operands):
            strength = _OR if operator == "or" else _AND
            return f" {operator} ".join(
                expression(each, strength + 1) for each in operands
            ), strength
        case e.Not(operand):
            return "not " + expression(operand, _NOT), _NOT
        case e.ListOf(items, _, repeats):
            text = f"[{', '.join(map(expression, items))}]"
            return f"repeat({text}, {expression(repeats)})" if repeats else text, _ATOM
        case e.Invalid():
            return "?", _ATOM
    assert_never(expr)


def _subscript(expr: Expr) -> str:
    text = expression(expr)
    simple = isinstance(expr, e.Add) and text.count(" ") == 2 and text[-1].isdigit()
    return text.replace(" ", "") if simple else text


def _later_term(term: Expr) -> str:
    if isinstance(term, e.Negate):
        return "- " + expression(term.operand, _PRODUCT)
    return "+ " + expression(term, _PRODUCT)


def _chain(parts: list[str], signs: list[str]) -> str:
    return parts[0] + "".join(
        f" {sign} {part}" for sign, part in zip(signs, parts[1:], strict=True)
    )


def _binder(binder: e.Binder) -> str:
    if binder.span:
        return f"{binder.name} in {' .. '.join(expression(end, _ADD) for end in binder.span)}"
    return binder.name if binder.name == binder.index else f"{binder.name} in {binder.index}"


def _where(condition: Expr | None) -> str:
    return f" where {expression(condition)}" if condition else ""


def _brackets(parts: list[str] | tuple[str, ...]) -> str:
    return f"[{','.join(parts)}]" if parts else ""


def with_clause(features: list[str]) -> str:
    return f" with {', '.join(features)}" if features else ""


def statement(stated: ir.Statement) -> str:
    """One statement, on one line."""
    if isinstance(stated, Replace):
        return "replace " + statement(stated.statement)
    return _bare(stated) + (f" {quoted(stated.description)}" if stated.description else "")


def _bare(stated: ir.Statement) -> str:
    head = unit = ""
    if isinstance(stated, ir.Declaration | Initial | Addition):
        head = stated.name + _brackets(stated.indices)
    if isinstance(stated, ir.Declaration) and stated.unit is not None:
        unit = f": {stated.unit}"
    match stated:
        case ir.Index(members=members):
            listing = "" if members is None else f" = [{', '.join(map(quoted, members))}]"
            return f"index {head}{listing}"
        case ir.Param(default=default, maps_to=target, derived=derived):
            value = f" = {expression(default)}" if default else ""
            return (
                f"{'let' if derived else 'param'} {head}{target and f' in {target}'}{unit}{value}"
            )
        case ir.Let(body=body, is_cost=is_cost):
            return f"{'cost' if is_cost else 'let'} {head}{unit} = {expression(body)}"
        case ir.Variable(domain=domain, lower=lower, upper=upper):
            limits = ((">=", lower), ("<=", upper))
            bounds = ",".join(f" {sign} {expression(limit)}" for sign, limit in limits if limit)
            return f"{'var' if domain == 'continuous' else domain} {head}{unit}{bounds}"
        case ir.Constraint(where=where, sides=sides, operators=operators):
            return f"constraint {head}{_where(where)}: {expression(e.Compare(sides, operators))}"
        case ir.Curve(where=where, y=y, operator=operator, x=x, index=index):
            points = f"{index}: {expression(stated.x_at)}, {expression(stated.y_at)}"
            curve = f"piecewise({expression(x)}, {points})"
            row = f"{expression(y)} {operator} {curve}"
            row = f"{curve} {MIRRORED[operator]} {expression(y)}" if stated.on_the_left else row
            return f"constraint {head}{_where(where)}: {row}"
        case Addition(term=term):
            return f"add {head}: {expression(term)}"
        case DropExclusive(names=names):
            return f"drop exclusive {', '.join(names)}"
        case ir.Objective(sense=sense, body=body):
            return f"{sense} {head}: {expression(body)}"
        case ir.Requirement(condition=condition):
            return f"require {expression(condition)}"
        case ir.Exclusive(names=names):
            return f"exclusive {', '.join(names)}"
        case Initial(value=start):
            return f"initial {head} = {expression(start)}"
        case Cyclic(name=name) | Drop(name=name):
            return f"{type(stated).__name__.lower()} {name}"
        case Use(storage=storage, features=features, arguments=arguments):
            used = storage.name + with_clause([each.name for each in features])
            given = ", ".join(f"{each.name} = {expression(each.value)}" for each in arguments)
            return f"use {head} = {used}" + (f" {{ {given} }}" if given else "")
    raise AssertionError(f"not a statement of a checked spec: {stated}")


_PARAGRAPHS: tuple[tuple[type, ...], ...] = (
    (ir.Index, ir.Param),
    (ir.Requirement,),
    (Use, ir.Variable, Initial, Cyclic, ir.Exclusive, DropExclusive),
    (ir.Let,),
    (ir.Constraint, ir.Curve, Drop, Addition),
    (ir.Objective,),
)


def show(spec: Spec) -> str:
    """The spec without its bases, after what it needs of the user's own definitions."""
    return _Listing(spec).text()


def _paragraph(stated: ir.Statement) -> int:
    stated = stated.statement if isinstance(stated, Replace) else stated
    return next(at for at, kinds in enumerate(_PARAGRAPHS) if isinstance(stated, kinds))


class _Listing:
    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        self.needed: dict[Spec, None] = {}  # each after those that it names
        self._collect(spec)
        own = [each for each in self.needed if each.file and each is not spec]
        self.names = {each: each.name.replace("+", "_") for each in (*self.needed, spec)}
        taken = {self.names[each] for each in self.needed if each not in own and each is not spec}
        for each in (spec, *own):
            if self.names[each] in taken:
                self.names[each] = e.fresh_name(self.names[each], taken | set(self.names.values()))
            taken.add(self.names[each])
        self.printed = [*own, spec]

    def _keeps_base(self, spec: Spec) -> bool:
        """Whether its statements alone would not mean the same, whatever a case does to it."""
        restates = any(isinstance(x, ir.Param) and x.replaces_plain for x in spec.statements)
        return restates or bool(spec.lineage and spec is not self.spec)

    def _base(self, spec: Spec) -> Spec | None:
        return (spec if spec.features else spec.base) if self._keeps_base(spec) else None

    def _collect(self, spec: Spec) -> None:
        if spec not in self.needed and (spec.file or spec is self.spec):
            for each in filter(None, (self._base(spec), *spec.storages.values())):
                for part in _parts(each):
                    self._collect(part)
        self.needed[spec] = None

    def text(self) -> str:
        return "\n".join(map(self._definition, self.printed))

    def _definition(self, spec: Spec) -> str:
        head, statements = f"{spec.kind} {self.names[spec]}", spec.statements
        if base := self._base(spec):
            first, *features = (self.names[each] for each in _parts(base))
            head += f" {'tightens' if spec.tightens else 'extends'} {first}{with_clause(features)}"
            statements = spec.changes
        groups = groupby(sorted(statements, key=_paragraph), _paragraph)
        body = "\n".join(
            "".join(wrapped(statement(self._renamed(each, spec))) + "\n" for each in group)
            for _, group in groups
        )
        description = f" {quoted(spec.description)}" if spec.description else ""
        return f"{head}{description} {{\n{body}}}\n"

    def _renamed(self, stated: ir.Statement, spec: Spec) -> ir.Statement:
        if isinstance(stated, Replace):
            return Replace(statement=self._renamed(stated.statement, spec))
        if not isinstance(stated, Use):
            return stated
        storage, *features = (e.Ref(self.names[x]) for x in _parts(spec.storages[stated.name]))
        return replace(stated, storage=storage, features=tuple(features))


def _parts(spec: Spec) -> list[Spec]:
    """B, F and G of `B+F+G`."""
    return [*_parts(spec.base), *spec.features] if spec.base and spec.features else [spec]
