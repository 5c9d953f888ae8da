"""What printing an expression as Python has in common, entry by entry or as arrays."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import assert_never

from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.constants import constant
from stordsl.ir.expressions import TRUE, Expr, Truth
from stordsl.ir.functions import FUNCTIONS
from stordsl.language.printer import number
from stordsl.lowering import guards as conditions
from stordsl.lowering.core import Core
from stordsl.lowering.guards import Guards
from stordsl.lowering.terms import written_out
from stordsl.targets.python.names import Names
from stordsl.targets.python.text import string

CHOICE, OR, AND, NOT, COMPARE, BIT_OR, BIT_AND, ADD, PRODUCT, SIGN, POWER, ATOM = range(12)
Printed = tuple[str, int]  # and how tightly it binds

_LONGEST_SUM = 200  # Python's compiler recurses once for each `+`


@dataclass(frozen=True)
class Scope:
    bound: frozenset[str] = frozenset()
    guards: Guards = ()

    def binding(self, names: Iterable[str]) -> Scope:
        return Scope(self.bound | set(names), self.guards)

    def given(self, condition: Expr) -> Scope:
        return self if condition == TRUE else Scope(self.bound, (*self.guards, condition))


OUTERMOST = Scope()


def call(function: str, *arguments: str) -> str:
    return f"{function}({', '.join(filter(None, arguments))})"


def _always_has_value(power: e.Power) -> bool:
    """Otherwise Python's `**` might give a complex number, and numpy's a NaN."""
    base, exponent = constant(power.base), constant(power.exponent)
    if exponent is None:
        return base is not None and 0 < base <= 1
    return base is not None or (exponent.is_integer() and exponent >= 0)


class Printer(ABC):
    def __init__(self, core: Core, names: Names, linear_sum: str = "sum") -> None:
        self.core = core
        self.model = core.model
        self.names = names
        self.linear_sum = linear_sum  # the function that adds up terms with variables
        self.needed: list[str] = []  # statements that must run before what has been printed

    def prepared(self, caller: Callable[[], str]) -> str:
        """A template's block, after the statements that its expressions need."""
        block = caller()
        first_line = block.lstrip("\n")
        indent = first_line[: len(first_line) - len(first_line.lstrip())]
        needed, self.needed = self.needed, []
        return "".join(f"{indent}{line}\n" for line in needed) + block

    def within(self, declared: ir.Declaration | ir.Requirement) -> Scope:
        """The scope of a declaration's own expressions."""
        return Scope(frozenset(declared.indices)).given(self.core.guard(declared))

    def is_total(self, declared: ir.Declaration) -> bool:
        return self.core.guard(declared) == TRUE

    def of(
        self, declared: ir.Declaration | ir.Requirement, expr: Expr | None, context: int = CHOICE
    ) -> str:
        """One of a declaration's expressions, to stand as an argument."""
        return self.print(expr, self.within(declared), context) if expr else "None"

    def operand(self, declared: ir.Declaration, expr: Expr | None) -> str:
        """The same, to stand beside `if` or `else`."""
        return self.of(declared, expr, OR)

    def is_join(self, binder: e.Binder, test: Expr, bound: frozenset[str]) -> bool:
        """Whether a test such as `bus[g] == b` picks the binder's members for each outer one."""
        periods = (x.subscripts[-1] for x in e.references(test) if x.edge)
        return (
            not binder.span
            and {binder.name} < e.free_names(test) <= bound
            and conditions.is_about_members(self.model, test)
            # It is worked out for all members at once, also where an earlier test would fail.
            and all(isinstance(period, e.IndexVar | e.First | e.Last) for period in periods)
        )

    def print(self, expr: Expr, scope: Scope, context: int = OR) -> str:
        text, strength = self._print(expr, scope)
        return f"({text})" if strength < context else text

    def _print(self, expr: Expr, scope: Scope) -> Printed:
        match expr:
            case Truth(value):
                return str(value), ATOM
            case e.Number(amount):
                return number(amount), SIGN if amount < 0 else ATOM
            case e.Label(text):
                return string(text), ATOM
            case e.First():
                return self.names.own("first"), ATOM
            case e.Last():
                return self.names.own("last"), ATOM
            case e.Negate(e.Negate(operand)):
                return self._print(operand, scope)
            case e.Negate(operand):
                return "-" + self.print(operand, scope, POWER), SIGN
            case e.Add():
                return self._add(expr, scope)
            case e.Product():
                return self._product(expr, scope)
            case e.Power(base, power) if _always_has_value(expr):
                return f"{self.print(base, scope, ATOM)} ** {self.print(power, scope, SIGN)}", POWER
            case e.Sum():
                renamed = e.substitute(expr, {}, avoid=scope.bound)
                assert isinstance(renamed, e.Sum)
                return self.total(renamed, scope)
            case e.Ref(name):
                let = self.model.symbols[name]
                if isinstance(let, ir.Let) and self._may_lack(expr, scope):
                    return self._print(written_out(let, expr), scope)
                return self.reference(expr, scope), ATOM
            case e.IndexVar():
                return self.bound(expr), ATOM
            case e.Power():
                return self.power(expr, scope), ATOM
            case e.Call(function, (only,)) if FUNCTIONS[function].arity is None:
                return self._print(only, scope)
            case e.Call():
                return self.function_call(expr, scope), ATOM
            case e.Choice(condition, then, otherwise):
                test = conditions.tidied(condition)
                if isinstance(test, Truth):
                    return self._print(then if test.value else otherwise, scope)
                return self.choice(e.Choice(test, then, otherwise), scope)
            case e.Compare() | e.Logic() | e.Not():
                return self.condition(expr, scope)
            case e.ListOf() | e.Calendar() | e.Clock() | e.Invalid():
                raise AssertionError(f"this stands only as a param's whole default: {expr}")
            case _:
                assert_never(expr)

    def _may_lack(self, let: e.Ref, scope: Scope) -> bool:
        """Whether only data can tell that the let has a value here. Written out, it is checked."""
        return conditions.defined(self.model, let, scope.guards) != TRUE

    def _add(self, total: e.Add, scope: Scope) -> Printed:
        if len(total.terms) > _LONGEST_SUM:
            terms = ", ".join(self.print(term, scope) for term in total.terms)
            return f"{self.sum_for(total)}([{terms}])", ATOM
        text = self.print(total.terms[0], scope, ADD)
        for term in total.terms[1:]:
            sign, term = ("-", term.operand) if isinstance(term, e.Negate) else ("+", term)
            text += f" {sign} {self.print(term, scope, PRODUCT)}"
        return text, ADD

    def _product(self, product: e.Product, scope: Scope) -> Printed:
        """Data comes first, so that the library scales the variables once."""
        pairs = list(zip(product.factors, product.divides, strict=True))
        ordered = sorted(pairs, key=lambda pair: self.model.has_variables(pair[0]))
        (first, _), *rest = ordered if len(pairs) > 2 and not ordered[0][1] else pairs
        text = self.print(first, scope, PRODUCT)
        for factor, divides in rest:
            later = self.divisor(factor, scope) if divides else self.print(factor, scope, SIGN)
            text += f" {'/' if divides else '*'} {later}"
        return text, PRODUCT

    def sum_for(self, expr: Expr) -> str:
        return self.linear_sum if self.model.has_variables(expr) else "sum"

    def divisor(self, expr: Expr, scope: Scope) -> str:
        return self.print(expr, scope, SIGN)

    @abstractmethod
    def reference(self, ref: e.Ref, scope: Scope) -> str: ...

    @abstractmethod
    def total(self, total: e.Sum, scope: Scope) -> Printed:
        """A sum whose binders hide no name in `scope`."""

    @abstractmethod
    def bound(self, name: e.IndexVar) -> str: ...

    @abstractmethod
    def power(self, power: e.Power, scope: Scope) -> str:
        """One that may have no value."""

    @abstractmethod
    def function_call(self, applied: e.Call, scope: Scope) -> str: ...

    @abstractmethod
    def choice(self, choice: e.Choice, scope: Scope) -> Printed: ...

    @abstractmethod
    def condition(self, condition: e.Compare | e.Logic | e.Not, scope: Scope) -> Printed: ...
