"""Prints expressions for one entry at a time, inside loops over members and periods.

In a case a period is its number. In a storage it is the user's label, and `number[t]` counts it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.constants import constant
from stordsl.ir.expressions import TIME, TRUE, Expr
from stordsl.lowering import guards as conditions
from stordsl.targets.python.names import Names
from stordsl.targets.python.printer import (
    ADD,
    AND,
    ATOM,
    COMPARE,
    NOT,
    OR,
    OUTERMOST,
    Printed,
    Printer,
    Scope,
    call,
)
from stordsl.targets.python.text import string


@dataclass(frozen=True)
class Loops:
    clauses: list[str]  # such as `for g in G`, outermost first
    condition: Expr  # what the loops leave to be tested
    is_filtered: bool  # whether a loop runs over only some of an index's members


class ScalarPrinter(Printer):
    def __init__(self, model: ir.Model, names: Names, linear_sum: str = "sum") -> None:
        super().__init__(model, names, linear_sum)
        self._has_labels = model.kind == "storage"
        self._lookups: dict[str, str] = {}

    def arguments(self, indices: Sequence[str]) -> list[str]:
        return [self.names.bound(index) for index in indices]

    def key(self, indices: Sequence[str]) -> str:
        """The key of an entry in a dict."""
        key = ", ".join(self.arguments(indices))
        return f"({key})" if len(indices) > 1 else key

    def function(self, indices: Sequence[str], body: str) -> str:
        return f"{' '.join(['lambda', ', '.join(self.arguments(indices))]).strip()}: {body}"

    def loops_of(self, declared: ir.Declaration | ir.Requirement, members: bool = False) -> Loops:
        """The loops over a declaration's entries, or only over their `members`."""
        indices = [index for index in declared.indices if not (members and index == TIME)]
        binders = [e.Binder(index, index) for index in indices]
        return self._loops(binders, self.condition_of(declared), OUTERMOST)

    def test(self, declared: ir.Declaration, condition: Expr, negate: bool = False) -> str:
        """A condition on a declaration's indices, or nothing if it always holds."""
        if condition == TRUE:
            return ""
        scope = Scope(frozenset(declared.indices))
        return self.print(conditions.negated(condition) if negate else condition, scope)

    def bounds(self, variable: ir.Variable) -> str:
        """The pair of its bounds as the spec gives them, or nothing if it gives none."""
        limits = [limit for limit in (variable.lower, variable.upper) if limit]
        pair = [self.of(variable, variable.lower), self.of(variable, variable.upper)]
        if variable.domain == "continuous" or all(map(_is_whole, limits)):
            return call("", *pair) if limits else ""
        return call("_rounded", *pair, "" if self.model.is_integer(variable, True) else "relax")

    def bounds_vary(self, variable: ir.Variable) -> bool:
        return any(e.free_names(limit) for limit in (variable.lower, variable.upper) if limit)

    def bound_arguments(self, variable: ir.Variable) -> str:
        """Both bounds as arguments of a call, those of a binary cut to 0 .. 1."""
        if variable.domain == "binary":
            lower, upper = _cut("max", variable.lower, 0.0), _cut("min", variable.upper, 1.0)
            variable = replace(variable, lower=lower, upper=upper)
        pair = self.bounds(variable) or "(None, None)"
        return pair[1:-1] if pair.startswith("(") else f"*{pair}"

    def row(self, constraint: ir.Constraint, link: ir.Link, subtract: bool = False) -> str:
        """With `subtract`, two bare variables are never compared with `==`."""
        scope, left, right = self.within(constraint), link.left, link.right
        if not (self.has_variable(left, scope) or self.has_variable(right, scope)):
            sign = string(link.operator)
            return call("_row", self.print(left, scope), sign, self.print(right, scope))
        bare = all(isinstance(_unsigned(each), e.Ref) for each in (left, right))
        both = self.model.has_variables(left) and self.model.has_variables(right)
        if _unsigned(left) == _unsigned(right) or (
            subtract and bare and both and link.operator == "=="
        ):
            left, right = e.Add((left, e.Negate(right))), e.Number(0)
        return f"{self.print(left, scope, ADD)} {link.operator} {self.print(right, scope, ADD)}"

    def has_variable(self, expr: Expr, scope: Scope = OUTERMOST) -> bool:
        """Whether it is never a plain number, whatever the data."""
        match expr:
            case e.Ref(name, subscripts):
                declared = self.model.symbols[name]
                if isinstance(declared, ir.Let):
                    return self.has_variable(declared.body, OUTERMOST)
                if isinstance(declared, ir.Variable) and declared.initial:
                    return conditions.margins(subscripts[-1], scope.guards)[0] >= 0
                return isinstance(declared, ir.Variable)
            case e.Sum(binders, where, body):
                never_empty = all(each.index == TIME and not each.span for each in binders)
                if self.sum_for(body) != "sum":
                    return True
                return never_empty and not where and self.has_variable(body, OUTERMOST)
        return any(self.has_variable(child, scope) for child in e.children(expr))

    def reference(self, ref: e.Ref, scope: Scope) -> str:
        declared = self.model.symbols[ref.name]
        name = self.names.local(declared)
        keys = [self.print(each, scope) for each in ref.subscripts[: -declared.timed or None]]
        if not declared.timed:
            return f"{name}[{', '.join(keys)}]" if keys else name
        period, wrap = ref.subscripts[-1], ""
        if isinstance(declared, ir.Variable) and ref.edge is not e.Edge.INSIDE:
            shift = e.shift_of(period)
            has_rule = ref.edge is not e.Edge.CHECKED
            if has_rule and shift and isinstance(shift[0], e.IndexVar) and shift[1] == -1:
                return call(self.before(declared), *keys, self.names.bound(shift[0].name))
            if ref.edge is e.Edge.INITIAL:
                return call(self.at(declared), *keys, self.print(period, scope))
            wrap = "wrap=True" if ref.edge is e.Edge.WRAPPED else ""
        return f"{name}[{', '.join([*keys, self._period(period, scope, wrap)])}]"

    def before(self, variable: ir.Variable) -> str:
        """The function that gives a variable in the period before a given one."""
        return self.names.own(f"{variable.name}_before", variable.name)

    def at(self, variable: ir.Variable) -> str:
        """The function that gives a variable by the period's number, which may be 0."""
        return self.names.own(f"{variable.name}_at", variable.name)

    def _period(self, period: Expr, scope: Scope, wrap: str) -> str:
        periods = self.names.members(TIME)
        if isinstance(period, e.IndexVar):
            return self.names.bound(period.name)
        if self._has_labels and isinstance(period, e.First | e.Last):
            return f"{periods}[{0 if isinstance(period, e.First) else -1}]"
        if not self._has_labels and conditions.is_inside(period, scope.guards):
            return self.print(period, scope)
        return call("_period", self.print(period, scope), periods, wrap)

    def total(self, total: e.Sum, scope: Scope) -> Printed:
        where = conditions.tidied(total.where or TRUE)
        loops = self._loops(total.binders, where, scope)
        scope = scope.binding(binder.name for binder in total.binders)
        parts = [self.print(total.body, scope.given(where)), *loops.clauses]
        if loops.condition != TRUE:
            parts.append(f"if {self.print(loops.condition, scope)}")
        return call(self.sum_for(total.body), " ".join(parts)), ATOM

    def _loops(self, binders: Sequence[e.Binder], where: Expr, scope: Scope) -> Loops:
        clauses, tests, is_filtered = [], list(e.conjuncts(where)), False
        for binder in binders:
            source = self.names.members(binder.index)
            if binder.span:
                source = call("_between", *(self.print(end, scope) for end in binder.span), source)
            scope = scope.binding([binder.name])
            for test in tests:
                read = e.free_names(test)
                if {binder.name} < read <= scope.bound and conditions.is_about_members(
                    self.model, test
                ):
                    source, is_filtered = self._chosen(binder, test, scope), True
                    tests.remove(test)
                    break
            clauses.append(f"for {self.names.bound(binder.name)} in {source}")
        return Loops(clauses, conditions.joined("and", tests), is_filtered)

    def _chosen(self, binder: e.Binder, test: Expr, scope: Scope) -> str:
        """The members that pass `test`, from a table that is made once."""
        member, members = self.names.bound(binder.name), self.names.members(binder.index)
        if match := conditions.matched(self.model, test, binder.name):
            key, wanted = match
            if not isinstance(key, e.Ref):
                return f"[{self.print(wanted, scope)}]"
            table = self.names.local(self.model.symbols[key.name])
            if key.subscripts != (e.IndexVar(binder.name, binder.index),):
                table = f"{{{member}: {self.print(key, scope)} for {member} in {members}}}"
            lookup = self._lookup(f"{members}_by_{key.name}", call("_grouped", table))
            return f"{lookup}[{self.print(wanted, scope)}]"
        found = (node for node in e.walk(test) if isinstance(node, e.IndexVar))
        outer = {node.name: node.index for node in found if node.name != binder.name}
        loops = (f"for {self.names.bound(n)} in {self.names.members(i)}" for n, i in outer.items())
        chosen = f"[{member} for {member} in {members} if {self.print(test, scope)}]"
        table = f"{{{self.key(list(outer))}: {chosen} {' '.join(loops)}}}"
        lookup = self._lookup(f"{members}_for_{'_'.join(outer)}", table)
        return f"{lookup}[{', '.join(self.arguments(list(outer)))}]"

    def _lookup(self, wish: str, table: str) -> str:
        if table not in self._lookups:
            self._lookups[table] = self.names.own(wish, table)
            self.needed.append(f"{self._lookups[table]} = {table}")
        return self._lookups[table]

    def other(self, expr: Expr, scope: Scope) -> Printed:
        match expr:
            case e.IndexVar(name, index):
                bound = self.names.bound(name)
                counted = self._has_labels and index == TIME
                return f"{self.names.own('number')}[{bound}]" if counted else bound, ATOM
            case e.Call() | e.Power():
                function = expr.function if isinstance(expr, e.Call) else "_power"
                return call(function, *(self.print(each, scope) for each in e.children(expr))), ATOM
            case e.Compare(operands, signs):
                first, *rest = (self.print(each, scope, ADD) for each in operands)
                later = (f" {sign} {each}" for sign, each in zip(signs, rest, strict=True))
                return first + "".join(later), COMPARE
            case e.Not(operand):
                return f"not {self.print(operand, scope, NOT)}", NOT
        assert isinstance(expr, e.Logic)
        parts = []
        for operand in expr.operands:
            parts.append(self.print(operand, scope, NOT))
            scope = scope.given(operand if expr.operator == "and" else conditions.negated(operand))
        return f" {expr.operator} ".join(parts), AND if expr.operator == "and" else OR


def _cut(function: str, limit: Expr | None, end: float) -> Expr:
    return e.Call(function, (limit, e.Number(end))) if limit else e.Number(end)


def _is_whole(expr: Expr) -> bool:
    value = constant(expr)
    return value is not None and value.is_integer()


def _unsigned(expr: Expr) -> Expr:
    """`expr` without pairs of leading minus signs, which are not printed."""
    while isinstance(expr, e.Negate) and isinstance(expr.operand, e.Negate):
        expr = expr.operand.operand
    return expr
