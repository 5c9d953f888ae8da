"""Resolves the names in an expression, and tells numbers, members and conditions apart."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import replace

from stordsl.errors import Code, Location, Problems, listed, suggest
from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import TIME, Expr, Invalid
from stordsl.ir.functions import FUNCTIONS
from stordsl.language.printer import expression
from stordsl.language.resolving.optional import HAS_FORM
from stordsl.language.syntax import Broken, Use

RESERVED = frozenset({TIME, ir.DT, "first", "last", "min", "max", "abs", "repeat"})

CALENDAR_FORM = "write 'index d' and 'param day[t] in d = calendar(\"day\")'"

Scope = Mapping[str, str]  # each bound name, and the index that it runs over


class Names(ABC):
    def __init__(
        self,
        declared: Mapping[str, ir.Declaration],
        problems: Problems,
        in_features: Mapping[Location | None, tuple[str, str]],
    ) -> None:
        self.in_features = in_features
        self.declared = declared
        self.problems = problems

    def fail(self, code: Code, message: str, remedy: str, at: Location | None) -> Expr:
        self.problems.add(code, message, remedy, at)
        return Invalid(at=at)

    def is_index(self, name: str, at: Location | None) -> bool:
        """Reports it if it is not."""
        if name == TIME or isinstance(self.declared.get(name), ir.Index):
            return True
        if not isinstance(self.declared.get(name), Broken):
            known = [key for key, each in self.declared.items() if isinstance(each, ir.Index)]
            remedy = suggest(name, known, f"use 't', or declare 'index {name}'")
            self.fail(Code.UNKNOWN_NAME, f"unknown index '{name}'", remedy, at)
        return False

    def lookup(self, name: str, at: Location | None) -> ir.Declaration | None:
        owner = self.declared.get(name.partition(".")[0])
        if isinstance(owner, Broken):
            return None
        if name in self.declared:
            return self.declared[name]
        values = [key for key, each in self.declared.items() if isinstance(each, ir.Symbol)]
        if at in self.in_features:
            feature, base = self.in_features[at]
            message = f"feature '{feature}' needs '{name}', which '{base}' lacks"
            remedy = "apply the feature to a storage that has it"
            if near := suggest(name, values, ""):
                remedy += f"; or {near}"
            if all(each.message != message for each in self.problems.found):
                self.fail(Code.FEATURE_LACKS_NAME, message, remedy, at)
        else:
            remedy = suggest(name, values, "declare it with 'param', 'var' or 'let'")
            self.fail(Code.UNKNOWN_NAME, f"unknown name '{name}'", remedy, at)
        return None

    def number(self, expr: Expr, scope: Scope) -> Expr:
        match expr:
            case e.Number() | e.IndexVar() | e.First() | Invalid():
                return expr
            case e.Ref():
                return self._reference(expr, scope)
            case e.Negate() | e.Add() | e.Product() | e.Power():
                return e.rebuild(expr, lambda child: self.number(child, scope))
            case e.Call(function) if function != "repeat":
                return self._call(expr, scope)
            case e.Sum():
                return self._sum(expr, scope)
            case e.ListOf() | e.Call():
                remedy = "make it the whole value of a param, and use that param here"
                return self.fail(Code.WRONG_TYPE, "a list cannot stand here", remedy, expr.at)
            case e.Label():
                return self._not_a_number(expr)
        remedy = "a condition belongs after 'where' or 'require'"
        return self.fail(
            Code.WRONG_TYPE, "this is a condition, where a number is needed", remedy, expr.at
        )

    def condition(self, expr: Expr, scope: Scope) -> Expr:
        if isinstance(expr, e.Logic | e.Not):
            return e.rebuild(expr, lambda child: self.condition(child, scope))
        if isinstance(expr, Invalid):
            return expr
        if isinstance(expr, e.Call) and expr.function == "has":
            message = "'has' takes a name without a dot, and stands in a constraint's own 'where'"
            return self.fail(Code.BAD_CALL, message, HAS_FORM, expr.at)
        if not isinstance(expr, e.Compare):
            remedy = f"compare it, as in '{expression(expr)} > 0'"
            return self.fail(
                Code.WRONG_TYPE, "this is a number, where a condition is needed", remedy, expr.at
            )
        index = next(filter(None, (self._index_of(each, scope) for each in expr.operands)), "")
        if not index:
            return e.rebuild(expr, lambda child: self.number(child, scope))
        if not set(expr.operators) <= {"==", "!="}:
            remedy = f"use '==' or '!=', or compare their places, as in 'position({index}) > 1'"
            return self.fail(Code.WRONG_TYPE, "members have no order", remedy, expr.at)
        return e.rebuild(expr, lambda child: self.member(child, index, scope))

    def member(self, expr: Expr, index: str, scope: Scope) -> Expr:
        """`expr` as one member of `index`."""
        if isinstance(expr, e.Label):
            declared = self.declared.get(index)
            members = declared.members if isinstance(declared, ir.Index) else None
            if members is None or expr.text in members:
                return replace(expr, index=index)
            remedy = suggest(expr.text, members, f"its members are {listed(members)}")
            return self.fail(
                Code.UNKNOWN_MEMBER, f"'{expr.text}' is no member of '{index}'", remedy, expr.at
            )
        found = self._index_of(expr, scope)
        if isinstance(expr, e.Ref) and found == index:
            if expr.name in scope:
                return e.IndexVar(expr.name, index, at=expr.at)
            return self._subscripted(expr, self.declared[expr.name], scope)
        if isinstance(expr, e.Call) and found == index:
            return replace(
                expr, arguments=(self.member(expr.arguments[0], index, scope),), index=index
            )
        if isinstance(expr, e.Add) and self._index_of(expr.terms[0], scope):
            name = expression(expr.terms[0])
            message = f"'{expression(expr)}' counts from a member, but only periods are numbers"
            remedy = f"write 'previous({name})' or 'next({name})'; they wrap round, so add "
            remedy += f"'where position({name}) > 1' to leave out the first"
            return self.fail(Code.WRONG_INDEX, message, remedy, expr.at)
        if not found and isinstance(self.number(expr, scope), Invalid):
            return Invalid(at=expr.at)
        what = f"a member of '{found}'" if found else "a number"
        message = f"'{expression(expr)}' is {what}, where a member of '{index}' is needed"
        remedy = f"use '{index}', a map into it, or a member in quotes; mind the order of indices"
        return self.fail(Code.WRONG_INDEX, message, remedy, expr.at)

    def value(self, expr: Expr, indices: tuple[str, ...], maps_to: str, scope: Scope) -> Expr:
        """A param's value, which may be a list over the first of `indices`."""
        if isinstance(expr, e.Call) and expr.function == "repeat":
            return self._repeat(expr, indices, maps_to, scope)
        if isinstance(expr, e.Call) and expr.function == "calendar" and maps_to and TIME in indices:
            return self._calendar(expr)
        if not isinstance(expr, e.ListOf):
            return self.member(expr, maps_to, scope) if maps_to else self.number(expr, scope)
        if not indices:
            remedy = "give one value, or declare an index for the list, such as [t]"
            return self.fail(
                Code.LIST_WITHOUT_INDEX, "this list has no index to follow", remedy, expr.at
            )
        items = tuple(self.value(item, indices[1:], maps_to, scope) for item in expr.items)
        if calendar := next((item for item in items if isinstance(item, e.Calendar)), None):
            message = "'calendar' cannot stand in a list"
            return self.fail(Code.BAD_CALL, message, CALENDAR_FORM, calendar.at)
        return replace(expr, items=items, index=indices[0])

    def _repeat(self, call: e.Call, indices: tuple[str, ...], maps_to: str, scope: Scope) -> Expr:
        if len(call.arguments) != 2:
            return self.fail(
                Code.BAD_CALL, "'repeat' takes 2 arguments", "repeat([1, 2], 12)", call.at
            )
        pattern, count = call.arguments
        if not (isinstance(pattern, e.ListOf) or getattr(pattern, "function", "") == "repeat"):
            pattern = e.ListOf((pattern,), at=pattern.at)
        series, times = self.value(pattern, indices, maps_to, scope), self.number(count, {})
        if not isinstance(series, e.ListOf):
            return series
        if series.repeats:
            times = e.Product((series.repeats, times), (False, False), at=times.at)
        return replace(series, repeats=times, at=call.at)

    def _index_of(self, expr: Expr, scope: Scope) -> str:
        """The index of which `expr` is a member, if its name shows that it is one."""
        if isinstance(expr, e.Call) and len(expr.arguments) == 1:
            gives_one = expr.function in FUNCTIONS and FUNCTIONS[expr.function].gives == "member"
            return self._index_of(expr.arguments[0], scope) if gives_one else ""
        if not isinstance(expr, e.Ref):
            return ""
        if expr.name in scope:
            return "" if scope[expr.name] == TIME or expr.subscripts else scope[expr.name]
        declared = self.declared.get(expr.name)
        return declared.maps_to if isinstance(declared, ir.Param) else ""

    def _reference(self, ref: e.Ref, scope: Scope) -> Expr:
        name = ref.name
        if self._index_of(ref, scope):
            return self._not_a_number(ref)
        if name in scope or name in ("first", "last"):
            if ref.subscripts:
                return self.fail(
                    Code.SUBSCRIPT_COUNT, f"'{name}' takes no index", "remove the brackets", ref.at
                )
            ends: dict[str, Expr] = {"first": e.First(at=ref.at), "last": e.Last(at=ref.at)}
            return ends.get(name) or e.IndexVar(name, TIME, at=ref.at)
        if name == TIME or isinstance(self.declared.get(name), ir.Index):
            remedy = f"add '{name}' to the declaration's indices, or write 'sum({name}: ...)'"
            return self.fail(
                Code.UNBOUND_INDEX, f"index '{name}' is not bound here", remedy, ref.at
            )
        declared = self.lookup(name, ref.at)
        if declared is None:
            return Invalid(at=ref.at)
        if not isinstance(declared, ir.Symbol):
            is_unit = isinstance(declared, Use | ir.StorageUnit)
            remedy = f"name a part of it, as in '{name}.level[t]'" if is_unit else "use a 'let'"
            return self.fail(Code.WRONG_TYPE, f"'{name}' has no value", remedy, ref.at)
        return self._subscripted(ref, declared, scope)

    def _subscripted(self, ref: e.Ref, declared: ir.Declaration, scope: Scope) -> Expr:
        indices = declared.indices
        if declared.may_be_bare:
            indices = indices if len(ref.subscripts) == len(indices) else indices[:-1]
        if len(ref.subscripts) != len(indices):
            proper = expression(e.Ref(ref.name, tuple(map(e.Ref, declared.indices))))
            fault = "lacks an index" if len(ref.subscripts) < len(declared.indices) else ""
            message = f"'{expression(ref)}' {fault or 'has an index too many'}"
            return self.fail(
                Code.SUBSCRIPT_COUNT, message, f"write '{proper}', as it is declared", ref.at
            )
        subscripts = tuple(
            self.number(each, scope) if index == TIME else self.member(each, index, scope)
            for each, index in zip(ref.subscripts, indices, strict=True)
        )
        return replace(ref, subscripts=subscripts)

    def _not_a_number(self, expr: Expr) -> Expr:
        message = f"{expression(expr)} is a member, where a number or a period is needed"
        remedy = "use it as a subscript, in the declared order of indices, or compare it with '=='"
        if not isinstance(expr, e.Label):
            remedy += f"; its place is 'position({expression(expr)})'"
        return self.fail(Code.WRONG_INDEX, message, remedy, expr.at)

    @abstractmethod
    def _call(self, call: e.Call, scope: Scope) -> Expr:
        """A call where a number is needed."""

    @abstractmethod
    def _calendar(self, call: e.Call) -> Expr:
        """`calendar(...)` as the value of a map over `t`."""

    def _sum(self, total: e.Sum, scope: Scope) -> Expr:
        inner, binders = dict(scope), list[e.Binder]()
        for binder in total.binders:
            if not self.is_index(binder.index, binder.at):
                return Invalid(at=total.at)
            if binder.name in RESERVED and (binder.name, binder.index) != (TIME, TIME):
                message = f"'{binder.name}' is a reserved word"
                return self.fail(
                    Code.RESERVED_WORD, message, "choose another name, such as 'k'", binder.at
                )
            if any(binder.name == earlier.name for earlier in binders):
                message = f"this sum binds '{binder.name}' twice"
                return self.fail(Code.DECLARED_TWICE, message, "remove one of them", binder.at)
            if binder.span:
                start, stop = (self.number(end, inner) for end in binder.span)
                binder = replace(binder, span=(start, stop))
            inner[binder.name] = binder.index
            binders.append(binder)
        where = total.where and self.condition(total.where, inner)
        return e.Sum(tuple(binders), where, self.number(total.body, inner), at=total.at)
