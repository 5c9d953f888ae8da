"""Prints expressions for one entry at a time, inside loops over members and periods.

In a case a period is its number. In a storage it is the user's label, and `number[t]` counts it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import assert_never

from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import TIME, TRUE, Expr
from stordsl.ir.functions import FUNCTIONS
from stordsl.lowering import guards as conditions
from stordsl.lowering.core import Core
from stordsl.targets.python.coefficients import SizeCheck
from stordsl.targets.python.names import Names
from stordsl.targets.python.printer import (
    ADD,
    AND,
    ATOM,
    CHOICE,
    COMPARE,
    NOT,
    OR,
    OUTERMOST,
    Printed,
    Printer,
    Scope,
    call,
)


@dataclass(frozen=True)
class Loops:
    clauses: list[str]  # such as `for g in G`, outermost first
    condition: Expr  # what the loops leave to be tested
    is_filtered: bool  # whether a loop runs over only some of an index's members


class ScalarPrinter(Printer):
    def __init__(self, core: Core, names: Names, linear_sum: str = "sum") -> None:
        super().__init__(core, names, linear_sum)
        self._has_labels = core.model.kind == "storage"
        self._lookups: dict[str, str] = {}

    def enter(self, function: str) -> str:
        """Starts a function of the module, and returns its name."""
        self._lookups.clear()
        return self.names.enter(function)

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
        return self._loops(binders, self.core.guard(declared), OUTERMOST)

    def test(self, declared: ir.Declaration, condition: Expr, negate: bool = False) -> str:
        """A condition on a declaration's indices, or nothing if it always holds."""
        if condition == TRUE:
            return ""
        scope = Scope(frozenset(declared.indices))
        return self.print(conditions.negated(condition) if negate else condition, scope)

    def reference(self, ref: e.Ref, scope: Scope) -> str:
        declared = self.model.symbols[ref.name]
        name = self.names.local(declared)
        keys = [self.print(each, scope) for each in ref.subscripts[: -declared.timed or None]]
        if not declared.timed:
            return f"{name}[{', '.join(keys)}]" if keys else name
        period = ref.subscripts[-1]
        if isinstance(declared, ir.Variable) and ref.edge is not e.Edge.INSIDE:
            shift = e.shift_of(period)
            has_rule = ref.edge is not e.Edge.CHECKED
            if has_rule and shift and isinstance(shift[0], e.IndexVar) and shift[1] == -1:
                return call(self.before(declared), *keys, self.names.bound(shift[0].name))
            if ref.edge is e.Edge.INITIAL:
                return call(self.at(declared), *keys, self.print(period, scope))
        return f"{name}[{', '.join([*keys, self._period(period, ref.edge, scope)])}]"

    def before(self, variable: ir.Variable) -> str:
        """The function that gives a variable in the period before a given one."""
        return self.names.own(f"{variable.name}_before", variable.name)

    def at(self, variable: ir.Variable) -> str:
        """The function that gives a variable by the period's number, which may be 0."""
        return self.names.own(f"{variable.name}_at", variable.name)

    def _period(self, period: Expr, edge: e.Edge | None, scope: Scope) -> str:
        periods = self.names.members(TIME)
        if isinstance(period, e.IndexVar):
            return self.names.bound(period.name)
        if self._has_labels and isinstance(period, e.First | e.Last):
            return f"{periods}[{0 if isinstance(period, e.First) else -1}]"
        if not self._has_labels and edge is e.Edge.INSIDE:
            return self.print(period, scope)
        wrap = "wrap=True" if edge is e.Edge.WRAPPED else ""
        return call("_period", self.print(period, scope), periods, wrap)

    def total(self, total: e.Sum, scope: Scope) -> Printed:
        where = conditions.tidied(total.where or TRUE)
        loops = self._loops(total.binders, where, scope)
        scope = scope.binding(binder.name for binder in total.binders)
        parts = [self.print(total.body, scope.given(where)), *loops.clauses]
        if loops.condition != TRUE:
            parts.append(f"if {self.print(loops.condition, scope)}")
        return call(self.sum_for(total.body), " ".join(parts)), ATOM

    def sizes(self, check: SizeCheck) -> str:
        """All the values of a coefficient."""
        scope, clauses = OUTERMOST, list[str]()
        for each in check.scopes:
            where = conditions.tidied(each.where or TRUE)
            loops = self._loops(each.binders, where, scope)
            scope = scope.binding(binder.name for binder in each.binders)
            clauses += loops.clauses
            if loops.condition != TRUE:
                clauses.append(f"if {self.print(loops.condition, scope)}")
            scope = scope.given(where)
        value = self.print(check.value, scope)
        if not clauses:
            return f"[{value}]"
        return f"({' '.join([value, *['for _ in [0]'] * clauses[0].startswith('if'), *clauses])})"

    def _loops(self, binders: Sequence[e.Binder], where: Expr, scope: Scope) -> Loops:
        clauses, tests, is_filtered = [], list(e.conjuncts(where)), False
        for binder in binders:
            source = self.names.members(binder.index)
            if binder.span:
                source = call("_between", *(self.print(end, scope) for end in binder.span), source)
            scope = scope.binding([binder.name])
            for test in tests:
                if self.is_join(binder, test, scope.bound):
                    source, is_filtered = self._chosen(binder, test, scope), True
                    tests.remove(test)
                    break
            clauses.append(f"for {self.names.bound(binder.name)} in {source}")
        return Loops(clauses, conditions.joined("and", tests), is_filtered)

    def _chosen(self, binder: e.Binder, test: Expr, scope: Scope) -> str:
        """The members that pass `test`, from a table that is made once."""
        member, members = self.names.bound(binder.name), self.names.members(binder.index)
        for key, wanted in _sides(test):
            if binder.name in e.free_names(key) - e.free_names(wanted):
                return self._joined(binder, key, self.print(wanted, scope), scope)
        outer = _outer_names(test, binder)
        chosen = f"[{member} for {member} in {members} if {self.print(test, scope)}]"
        table = f"{{{self.key(list(outer))}: {chosen} {self._clauses(outer)}}}"
        lookup = self._lookup(f"{members}_for_{'_'.join(outer)}", table)
        return f"{lookup}[{', '.join(self.arguments(list(outer)))}]"

    def _joined(self, binder: e.Binder, key: Expr, wanted: str, scope: Scope) -> str:
        """The members whose `key` is `wanted`: one pass over them serves all that is wanted."""
        if isinstance(key, e.IndexVar):
            return f"[{wanted}]"
        outer, own = _outer_names(key, binder), e.IndexVar(binder.name, binder.index)
        name = key.name if isinstance(key, e.Ref) else "group"
        if isinstance(key, e.Ref) and key.subscripts == (own,):
            pairs = f"{self.names.local(self.model.symbols[name])}.items()"
        else:
            parts = [*self.arguments(list(outer)), self.print(key, scope)]
            group = call("", *parts) if outer else parts[0]
            loops = self._clauses({**outer, own.name: own.index})
            pairs = f"({self.names.bound(own.name)}, {group}) {loops}"
        members = self.names.members(binder.index)
        lookup = self._lookup(f"{members}_by_{name.rpartition('.')[2]}", call("_grouped", pairs))
        return f"{lookup}[{', '.join([*self.arguments(list(outer)), wanted])}]"

    def _clauses(self, indices: dict[str, str]) -> str:
        names = self.names
        return " ".join(f"for {names.bound(n)} in {names.members(i)}" for n, i in indices.items())

    def _lookup(self, wish: str, table: str) -> str:
        if table not in self._lookups:
            self._lookups[table] = self.names.own(wish, table)
            self.needed.append(f"{self._lookups[table]} = {table}")
        return self._lookups[table]

    def bound(self, name: e.IndexVar) -> str:
        bound = self.names.bound(name.name)
        is_counted = self._has_labels and name.index == TIME
        return f"{self.names.own('number')}[{bound}]" if is_counted else bound

    def power(self, power: e.Power, scope: Scope) -> str:
        return call("_power", self.print(power.base, scope), self.print(power.exponent, scope))

    def function_call(self, applied: e.Call, scope: Scope) -> str:
        arguments = (self.print(each, scope, CHOICE) for each in applied.arguments)
        members = applied.index and self.names.members(applied.index)
        return call(FUNCTIONS[applied.function].python, *arguments, members)

    def choice(self, choice: e.Choice, scope: Scope) -> Printed:
        then = self.print(choice.then, scope.given(choice.condition))
        otherwise = self.print(choice.otherwise, scope.given(conditions.negated(choice.condition)))
        return f"{then} if {self.print(choice.condition, scope)} else {otherwise}", CHOICE

    def condition(self, condition: e.Compare | e.Logic | e.Not, scope: Scope) -> Printed:
        match condition:
            case e.Compare(operands, signs):
                first, *rest = (self.print(each, scope, ADD) for each in operands)
                later = (f" {sign} {each}" for sign, each in zip(signs, rest, strict=True))
                return first + "".join(later), COMPARE
            case e.Not(operand):
                return f"not {self.print(operand, scope, NOT)}", NOT
            case e.Logic(word, operands):
                parts = []
                for operand in operands:
                    parts.append(self.print(operand, scope, NOT))
                    scope = scope.given(operand if word == "and" else conditions.negated(operand))
                return f" {word} ".join(parts), AND if word == "and" else OR
            case _:
                assert_never(condition)


def _sides(test: Expr) -> list[tuple[Expr, ...]]:
    """Those of an equation, both ways round."""
    is_equation = isinstance(test, e.Compare) and test.operators == ("==",)
    return [e.children(test), e.children(test)[::-1]] if is_equation else []


def _outer_names(expr: Expr, binder: e.Binder) -> dict[str, str]:
    """The other bound names that it reads, each with its index."""
    free = e.free_names(expr) - {binder.name}
    return {x.name: x.index for x in e.walk(expr) if isinstance(x, e.IndexVar) and x.name in free}
