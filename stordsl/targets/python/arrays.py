"""Prints expressions over whole xarray arrays, with a dimension for each bound name.

A bound name is an array too: of members, or of period numbers. Every entry is worked out, also
where a `where` is false, so whatever can fail is told under which condition its value counts.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import reduce
from typing import assert_never

from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.constants import constant
from stordsl.ir.expressions import TIME, TRUE, Expr
from stordsl.ir.functions import FUNCTIONS
from stordsl.lowering import guards as conditions
from stordsl.lowering.core import Core
from stordsl.targets.python.names import Names, Namespace
from stordsl.targets.python.printer import (
    ADD,
    ATOM,
    BIT_AND,
    BIT_OR,
    COMPARE,
    SIGN,
    Printed,
    Printer,
    Scope,
    call,
)
from stordsl.targets.python.text import keyword, string

_SHORT = 16


_MASK = "mask"  # the index of a name that tells the entries of a padded array from its padding


class ArrayPrinter(Printer):
    def __init__(self, core: Core, names: Names, no_dimensions: Iterable[str]) -> None:
        super().__init__(core, names)
        self._indices = [*(index.name for index in core.model.indices), TIME]
        self._dimensions = Namespace(no_dimensions, self._indices)
        self._lags: set[str] = set()
        # Of the statement in hand: its sums, the names that they bind, and its named parts.
        self._sums: dict[tuple[e.Sum, Scope], Printed] = {}
        self._binders: set[str] = set()
        self._locals: dict[str, str] = {}

    def prepared(self, caller: Callable[[], str]) -> str:
        self._sums.clear()
        self._binders.clear()
        self._locals.clear()
        return super().prepared(caller)

    def dimension(self, index: str) -> str:
        if self.model.kind == "storage" and index == TIME:
            return f"{self.names.bound(TIME)}.dims[0]"
        return string(self._dimensions[index])

    def axes(self, declared: ir.Declaration) -> str:
        return ", ".join(map(self.names.bound, declared.indices))

    def mask(self, declared: ir.Declaration) -> str:
        return self._where(self.within(declared))

    def lacking(self, constraint: ir.Constraint, link: ir.Link) -> str:
        """The constraint's axes, unless its row plainly runs over all of them."""
        row = e.Add((link.left, link.right))
        return "" if self._runs_over(row, constraint.indices) else f"[{self.axes(constraint)}]"

    def _runs_over(self, expr: Expr, names: Iterable[str]) -> bool:
        """Whether its array is sure to have a dimension for each of these bound names."""

        def found(part: Expr) -> set[str]:
            match part:
                case e.Sum(binders, _, body):
                    return found(body) - {binder.name for binder in binders}
                case e.IndexVar(name):
                    return {name}
                case e.Choice():
                    return set()  # only one branch may be printed
                case e.Ref(name) if getattr(self.model.symbols[name], "partial", False):
                    return set()  # it may be written out
            return set[str]().union(*map(found, e.children(part)))

        return found(expr) >= set(names)

    def _where(self, scope: Scope) -> str:
        condition = conditions.joined("and", scope.guards)
        return keyword("where", self._condition(condition, scope))

    def _condition(self, condition: Expr, scope: Scope) -> str:
        """Nothing if it always holds. A long one gets a name, since it is often read again."""
        text = "" if condition == TRUE else self.print(condition, Scope(scope.bound))
        return text if len(text) <= _SHORT else self._local("holds", text)

    def _local(self, wish: str, value: str) -> str:
        if value not in self._locals:
            count = sum(name.startswith(wish) for name in self._locals.values())
            self._locals[value] = self.names.own(f"{wish}{count + 1 if count else ''}")
            self.needed.append(f"{self._locals[value]} = {value}")
        return self._locals[value]

    def side(self, constraint: ir.Constraint, number: int) -> str:
        """One side of a chain. One that two links share is worked out once."""
        text = self.of(constraint, constraint.sides[number])
        is_shared = 0 < number < len(constraint.operators)
        return self._local("middle", text) if is_shared and " " in text else text

    def reference(self, ref: e.Ref, scope: Scope) -> str:
        declared = self.model.symbols[ref.name]
        name = self.names.local(declared)
        own = tuple(e.IndexVar(index, index) for index in declared.indices)
        if ref.subscripts == own:
            return name
        picks = [self.print(subscript, scope) for subscript in ref.subscripts]
        period = ref.subscripts[-1]
        if not declared.timed or isinstance(period, e.IndexVar | e.First | e.Last):
            return call("_at", name, *picks)
        if not isinstance(declared, ir.Variable) or ref.edge in (e.Edge.INSIDE, e.Edge.CHECKED):
            return call("_at", name, *picks, self._where(scope))
        if ref.subscripts[:-1] == own[:-1] and e.shift_of(period) == (own[-1], -1):
            lag = self.names.own(f"{ref.name}_before", ref.name)
            if lag not in self._lags:
                self._lags.add(lag)
                ends = self._ends(declared, ref, Scope(frozenset(declared.indices)))
                self.needed.append(f"{lag} = {call('_at', name, *picks, *ends)}")
            return lag
        return call("_at", name, *picks, *self._ends(declared, ref, scope), self._where(scope))

    def _ends(self, variable: ir.Variable, ref: e.Ref, scope: Scope) -> list[str]:
        """The arguments that say what lies beyond the ends of the horizon."""
        if ref.edge is e.Edge.WRAPPED:
            return ["cyclic=True"]
        assert variable.initial
        at_members = dict(zip(variable.indices[:-1], ref.subscripts[:-1], strict=True))
        initial = self.print(e.substitute(variable.initial, at_members), scope)
        if self.model.kind == "case":
            return [f"initial={initial}"]
        is_plain = not e.children(variable.initial)  # else it may read a param that has no value
        return [f"initial={'' if is_plain else 'None if cyclic else '}{initial}", "cyclic=cyclic"]

    def total(self, total: e.Sum, scope: Scope) -> Printed:
        if (total, scope) not in self._sums:
            self._sums[total, scope] = self._total(self._with_own_names(total, scope), scope)
        return self._sums[total, scope]

    def _with_own_names(self, total: e.Sum, scope: Scope) -> e.Sum:
        """Only a binder that runs over all of an index may be called after one."""
        avoid = set(scope.bound)
        while clashing := {
            binder.name
            for binder in total.binders
            if binder.name in (*self._indices, *self._binders)
            and (binder.span or binder.name != binder.index or self._join(total, binder, scope))
        }:
            avoid |= clashing | self._binders
            renamed = e.substitute(total, {}, avoid=avoid)
            assert isinstance(renamed, e.Sum)
            total = renamed
        self._binders |= {binder.name for binder in total.binders} - set(self._indices)
        return total

    def _join(self, total: e.Sum, binder: e.Binder, scope: Scope) -> Expr | None:
        """A condition such as `bus[g] == b`, which leaves few members for each outer one."""
        known = scope.bound | {
            each.name for each in total.binders[: total.binders.index(binder) + 1]
        }
        tests = e.conjuncts(conditions.tidied(total.where or TRUE))
        return next((test for test in tests if self.is_join(binder, test, known)), None)

    def _total(self, total: e.Sum, scope: Scope) -> Printed:
        inner, masks = scope, list[Expr]()
        tests = list(e.conjuncts(conditions.tidied(total.where or TRUE)))
        for binder in total.binders:
            join = self._join(total, binder, scope)
            if mask := self._bind(binder, join, inner):
                masks.append(mask)
                tests = [test for test in tests if test != join]
            inner = inner.binding([binder.name]).given(mask or TRUE)
        test = conditions.joined("and", tests)
        names = [binder.name for binder in total.binders]
        is_plain = all(binder.name == binder.index for binder in total.binders)
        if is_plain and test == TRUE and self._runs_over(total.body, names):
            dimensions = ", ".join(map(self.dimension, names))
            dimensions = f"[{dimensions}]" if len(names) > 1 else dimensions
            return f"{self.print(total.body, inner, ATOM)}.sum({dimensions})", ATOM
        kept = conditions.joined("and", [*masks, test])
        where = "" if kept == TRUE else self.print(kept, scope.binding(names))
        body = self.print(total.body, inner.given(test))
        return call("_sum", body, *map(self.names.bound, names), keyword("where", where)), ATOM

    def _bind(self, binder: e.Binder, join: Expr | None, scope: Scope) -> e.IndexVar | None:
        """Gives a binder of its own an array, and a mask if that is padded."""
        if binder.name == binder.index:
            return None
        name, axis = self.names.bound(binder.name), self.names.bound(binder.index)
        dimension, mask = string(f"sum {binder.name}"), self.names.own(f"{binder.name}_counts")
        if binder.span:
            ends = [self.print(end, scope) for end in binder.span]
            window = call("_window", dimension, *ends, axis, self._where(scope))
            self.needed.append(f"{name}, {mask} = {window}")
            return e.IndexVar(mask, _MASK)
        self.needed.append(f"{name} = {call('_renamed', axis, dimension)}")
        if join is None:
            return None
        test = self.print(join, Scope(scope.bound | {binder.name}))
        self.needed.append(f"{name}, {mask} = {call('_chosen', name, test)}")
        return e.IndexVar(mask, _MASK)

    def divisor(self, expr: Expr, scope: Scope) -> str:
        if constant(expr) is not None:
            return self.print(expr, scope, SIGN)
        return call("_nonzero", self.print(expr, scope), self._where(scope))

    def bound(self, name: e.IndexVar) -> str:
        return name.name if name.index == _MASK else self.names.bound(name.name)

    def power(self, power: e.Power, scope: Scope) -> str:
        operands = self.print(power.base, scope), self.print(power.exponent, scope)
        return call("_applied", "np.float_power", *operands, self._where(scope))

    def function_call(self, applied: e.Call, scope: Scope) -> str:
        function = FUNCTIONS[applied.function]
        texts = [self.print(argument, scope) for argument in applied.arguments]
        if function.takes == "member":
            return call("_of_members", function.numpy, *texts, self.names.members(applied.index))
        if function.arity is None:
            return reduce(lambda a, b: call(function.numpy, a, b), texts)
        return call("_applied", function.numpy, *texts, self._where(scope))

    def choice(self, choice: e.Choice, scope: Scope) -> Printed:
        then = self.print(choice.then, scope.given(choice.condition))
        otherwise = self.print(choice.otherwise, scope.given(conditions.negated(choice.condition)))
        return call("_choose", self.print(choice.condition, scope), then, otherwise), ATOM

    def condition(self, condition: e.Compare | e.Logic | e.Not, scope: Scope) -> Printed:
        match condition:
            case e.Compare((left, right), (sign,)):
                sides = self.print(left, scope, ADD), self.print(right, scope, ADD)
                return f" {sign} ".join(sides), COMPARE
            case e.Compare():
                links = (self.print(link, scope, ATOM) for link in conditions.links(condition))
                return " & ".join(links), BIT_AND
            case e.Not(operand):
                return call("np.logical_not", self.print(operand, scope)), ATOM
            case e.Logic(word, operands):
                parts = []
                for operand in operands:
                    parts.append(self.print(operand, scope, BIT_AND))
                    scope = scope.given(operand if word == "and" else conditions.negated(operand))
                return (
                    (" & ".join(parts), BIT_AND) if word == "and" else (" | ".join(parts), BIT_OR)
                )
            case _:
                assert_never(condition)
