"""Writes a storage out for the members at hand, so that a proof sees no index but `t`.

`held[j,t]` becomes `held{1}[t]`, `held{2}[t]` and so on. An index that a map points to, such as the
days, has members that only data knows. It stays, and whatever reads it is outside one period.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import product
from urllib.parse import quote, unquote

from stordsl.errors import Code, error, listed
from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import Expr
from stordsl.ir.functions import FUNCTIONS

Members = Mapping[str, tuple[str, ...]]  # for each index that is written out
_Places = Mapping[str, int]  # for each bound name, its member's place from 0


def member_name(name: str, members: Iterable[str]) -> str:
    inside = ",".join(quote(member, safe="") for member in members)
    return f"{name}{{{inside}}}" if inside else name


def declared_as(name: str) -> tuple[str, list[str]]:
    """The name in the spec, and the members."""
    stem, _, inside = name.removesuffix("}").partition("{")
    return stem, [unquote(member) for member in inside.split(",")] if inside else []


def declared_names(names: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(declared_as(name)[0] for name in names))


def label_as_written(label: str) -> str:
    """`held{1}[t]` as results show it: `held[1,t]`."""
    name, _, period = label.removesuffix("]").partition("[")
    stem, members = declared_as(name)
    return f"{stem}[{','.join(filter(None, [*members, period]))}]" if members else label


def as_written(expr: Expr) -> Expr:
    """With the members as subscripts again. A `Ref` may hold a whole label, such as `x{1}[t]`."""
    expr = e.rebuild(expr, as_written)
    if not isinstance(expr, e.Ref) or "{" not in expr.name:
        return expr
    name, _, period = expr.name.removesuffix("]").partition("[")
    stem, members = declared_as(name)
    periods = (e.Ref(period),) if period else expr.subscripts
    return replace(expr, name=stem, subscripts=(*map(e.Label, members), *periods))


def groups_of(model: ir.Model) -> set[str]:
    return {param.maps_to for param in model.params if param.maps_to}


def members_of(model: ir.Model, given: Members) -> dict[str, tuple[str, ...]]:
    """Those that are `given`, or else that the spec lists, or else 1, 2, ... from its lists."""
    lengths = {
        node.index: len(node.items)
        for param in model.params
        for node in (e.walk(param.default) if param.default else ())
        if isinstance(node, e.ListOf)
    }
    found = {}
    for index in (each for each in model.indices if each.name not in groups_of(model)):
        counted = tuple(str(place + 1) for place in range(lengths.get(index.name, 0)))
        found[index.name] = given.get(index.name) or index.members or counted
        if not found[index.name]:
            lists = [x.name for x in model.params if index.name in x.indices and not x.derived]
            message = f"a proof is for the members at hand, and nothing gives '{index.name}' any"
            remedy = (
                f"give a list over it, with --set {(*lists, index.name)[0]}=[...] or as a default"
            )
            raise error(Code.NOT_SYMBOLIC, message, remedy, index.at)
    return found


def written_out(model: ir.Model, members: Members) -> ir.Model:
    if not members:
        return model
    each = _Unrolling(model, members).statements
    return replace(
        model,
        indices=tuple(index for index in model.indices if index.name not in members),
        params=each(model.params),
        macros=each(model.macros),
        requirements=each(model.requirements),
        variables=each(model.variables),
        lets=each(model.lets),
        constraints=each(model.constraints),
    )


class _Unrolling:
    def __init__(self, model: ir.Model, members: Members) -> None:
        self._model, self._members = model, members

    def statements(self, stated: Iterable[ir.AnyStatement]) -> tuple[ir.AnyStatement, ...]:
        return tuple(entry for statement in stated for entry in self._entries(statement))

    def _entries(self, statement: ir.AnyStatement) -> Iterator[ir.AnyStatement]:
        assert isinstance(statement, ir.Declaration | ir.Requirement)
        own = [index for index in statement.indices if index in self._members]
        rest = tuple(index for index in statement.indices if index not in own)
        for places in self._each(own, own):
            entry = ir.rewritten(statement, lambda expr: self._expr(expr, places))  # noqa: B023
            entry = replace(entry, indices=rest)
            if isinstance(entry, ir.Declaration):
                members = (self._members[index][places[index]] for index in own)
                entry = replace(entry, name=member_name(entry.name, members))
            yield entry

    def _each(self, names: list[str], indices: list[str]) -> Iterator[_Places]:
        for places in product(*(range(len(self._members[index])) for index in indices)):
            yield dict(zip(names, places, strict=True))

    def _expr(self, expr: Expr, places: _Places) -> Expr:
        if (place := self._place(expr, places)) is not None:
            return e.Number(float(place))
        match expr:
            case e.Ref(name, subscripts):
                pairs = list(zip(self._model.symbols[name].indices, subscripts, strict=True))
                members = (
                    self._members[index][self._place(each, places) or 0]
                    for index, each in pairs
                    if index in self._members
                )
                rest = (self._expr(x, places) for index, x in pairs if index not in self._members)
                return replace(expr, name=member_name(name, members), subscripts=tuple(rest))
            case e.ListOf(items, index) if index in self._members:
                return self._expr(items[places[index] % len(items)], places)
            case e.Sum():
                return self._sum(expr, places)
        return e.rebuild(expr, lambda child: self._expr(child, places))

    def _place(self, expr: Expr, places: _Places) -> int | None:
        """Of a member, or the value of a function of one."""
        match expr:
            case e.IndexVar(name, index) if index in self._members:
                return places[name]
            case e.Label(text, index) if index in self._members:
                if text not in self._members[index]:
                    remedy = f"its members are {listed(self._members[index])}"
                    message = f"'{text}' is no member of '{index}'"
                    raise error(Code.UNKNOWN_MEMBER, message, remedy, expr.at)
                return self._members[index].index(text)
            case e.Call(function, (member,), index) if index in self._members:
                count = len(self._members[index])
                return int(FUNCTIONS[function].value(self._place(member, places), count))
        return None

    def _sum(self, total: e.Sum, places: _Places) -> Expr:
        own = [binder for binder in total.binders if binder.index in self._members]
        rest = replace(total, binders=tuple(x for x in total.binders if x not in own))
        parts: list[Expr] = []
        for inner in self._each([x.name for x in own], [x.index for x in own]):
            part = e.rebuild(rest, lambda child: self._expr(child, {**places, **inner}))  # noqa: B023
            if part.binders or (part.where and self._model.has_variables(total.body)):
                parts.append(part)
            else:
                parts.append(
                    e.Choice(part.where, part.body, e.Number(0.0)) if part.where else part.body
                )
        return e.Add(tuple(parts)) if len(parts) > 1 else parts[0]
