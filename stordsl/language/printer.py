"""Prints expressions, statements and specs as `.stor` text that parses back to the same."""

from __future__ import annotations

from itertools import groupby

from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import Expr
from stordsl.language.syntax import Cyclic, Drop, Initial, Replace, Spec, Use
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
        case e.Number(value):
            return number(value), _SIGN if value < 0 else _ATOM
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
        case e.Add((first, *rest)):
            return " ".join([expression(first, _PRODUCT), *map(_later_term, rest)]), _ADD
        case e.Product(factors, divides):
            signs = ["/" if divide else "*" for divide in divides[1:]]
            return _chain([expression(factor, _SIGN) for factor in factors], signs), _PRODUCT
        case e.Power(base, exponent):
            return f"{expression(base, _ATOM)}^{expression(exponent, _SIGN)}", _POWER
        case e.Call(function, arguments):
            return f"{function}({', '.join(map(expression, arguments))})", _ATOM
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
    return "?", _ATOM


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


def statement(stated: ir.Statement) -> str:
    """One statement, on one line."""
    if isinstance(stated, Replace):
        return "replace " + statement(stated.statement)
    return _bare(stated) + (f" {quoted(stated.description)}" if stated.description else "")


def _bare(stated: ir.Statement) -> str:
    head = unit = ""
    if isinstance(stated, ir.Declaration | Initial):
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
        case ir.Let(body=body):
            return f"let {head}{unit} = {expression(body)}"
        case ir.Variable(domain=domain, lower=lower, upper=upper):
            limits = ((">=", lower), ("<=", upper))
            bounds = ",".join(f" {sign} {expression(limit)}" for sign, limit in limits if limit)
            return f"{'var' if domain == 'continuous' else domain} {head}{unit}{bounds}"
        case ir.Constraint(where=where, sides=sides, operators=operators):
            return f"constraint {head}{_where(where)}: {expression(e.Compare(sides, operators))}"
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
        case Use(storage=storage, arguments=arguments):
            given = ", ".join(f"{each.name} = {expression(each.value)}" for each in arguments)
            return f"use {head} = {storage.name}" + (f" {{ {given} }}" if given else "")
    raise AssertionError(f"not a statement of a checked spec: {stated}")


_PARAGRAPHS: tuple[tuple[type, ...], ...] = (
    (ir.Index, ir.Param),
    (ir.Requirement,),
    (Use, ir.Variable, Initial, Cyclic, ir.Exclusive),
    (ir.Let,),
    (ir.Constraint,),
    (ir.Objective,),
)


def show(spec: Spec) -> str:
    """The spec without its bases, after any storages of the user's own that it uses."""
    own = list(dict.fromkeys(each for each in spec.storages.values() if each.file))
    taken = {spec.name} | {each.name for each in spec.storages.values() if not each.file}
    names = {each: each.name for each in spec.storages.values()}
    for storage in own:
        if storage.name in taken:
            names[storage] = e.fresh_name(storage.name, taken | set(names.values()))
        taken.add(names[storage])
    return "\n".join(_definition(each, names) for each in (*own, spec))


def _definition(spec: Spec, names: dict[Spec, str]) -> str:
    def paragraph(stated: ir.Statement) -> int:
        return next(at for at, kinds in enumerate(_PARAGRAPHS) if isinstance(stated, kinds))

    def lines(stated: ir.Statement) -> str:
        if isinstance(stated, Use):
            storage = e.Ref(names[spec.storages[stated.name]])
            stated = Use(**{**vars(stated), "storage": storage})
        return wrapped(statement(stated)) + "\n"

    groups = groupby(sorted(spec.statements, key=paragraph), paragraph)
    body = "\n".join("".join(map(lines, group)) for _, group in groups)
    description = f" {quoted(spec.description)}" if spec.description else ""
    return f"{spec.kind} {names.get(spec, spec.name)}{description} {{\n{body}}}\n"
