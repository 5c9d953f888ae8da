"""Reads a storage's expressions as exact ratios of the params, and its constraints as rows."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from stordsl.errors import Code, StorError, error
from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import TIME, Expr
from stordsl.language.printer import expression
from stordsl.proof.exact import conditions as c
from stordsl.proof.exact.conditions import Condition, compared
from stordsl.proof.exact.polynomials import ONE, ZERO, Poly, Ratio
from stordsl.proof.exact.region import Assume, Region
from stordsl.proof.exact.rows import CONSTANT, Form, Row, from_form
from stordsl.proof.exact.symbols import LARGEST_EXPONENT, POWER, Symbols

UNIT = Ratio(ONE)
LAST = "last"

Periods = Mapping[str, Ratio]  # for each bound name


@dataclass(frozen=True)
class Frame:
    """What is being looked at: one period of any horizon, or all of a short one."""

    now: Ratio
    last: Ratio = Ratio(Poly.symbol(LAST))  # noqa: RUF009 (it is frozen)
    whole: bool = False
    # The variables that a case makes cyclic; the others start from `initial`.
    # None: each value of period t-1 is a column.
    cyclic: frozenset[str] | None = None

    @staticmethod
    def horizon(periods: int, cyclic: frozenset[str]) -> Frame:
        return Frame(Ratio.number(periods), Ratio.number(periods), True, cyclic)

    @property
    def periods(self) -> list[Ratio]:
        count = int(self.now.constant or 0) if self.whole else 0
        return [Ratio.number(period + 1) for period in range(count)] or [self.now]

    def label(self, period: Ratio) -> str | None:
        anchors = [(TIME, self.now), ("first", UNIT), (LAST, self.last)]
        for name, anchor in [("", Ratio(ZERO))] if len(self.periods) > 1 else anchors:
            offset = (period - anchor).constant
            if offset is not None and offset.denominator == 1:
                return f"{name}{int(offset):+}".removesuffix("+0" if name else "").lstrip("+")
        return None


LATER, FIRST = Frame(Ratio(Poly.symbol(TIME))), Frame(UNIT)


def exact(number: float) -> Fraction:
    """The decimal that was written, not the float nearest to it."""
    return Fraction(repr(float(number)))


def name_of(label: str) -> str:
    return label.partition("[")[0]


class Undefined(Assume):
    """An expression has a value only where `condition` holds."""

    def __init__(self, condition: Condition, expr: Expr, need: str) -> None:
        super().__init__(condition)
        self.expr, self.need = expr, f"{expression(expr)} {need}"


@dataclass
class Reader:
    """Without a region it reads only `require`s, which may hold what has no value."""

    model: ir.Model
    symbols: Symbols
    fixed: Mapping[str, Fraction]
    frame: Frame
    region: Region | None = None

    def __post_init__(self) -> None:
        self._lets: dict[tuple[str, Ratio | None], Form] = {}

    def rows(self, constraint: ir.Constraint) -> Iterator[Row]:
        for at in self._each_period(constraint):
            if not constraint.where or self._decide(constraint.where, at):
                for link in constraint.links:
                    yield self._row(link.left, link.operator, link.right, at, constraint.name)

    def bounds(self, variable: ir.Variable) -> Iterator[Row]:
        itself = e.Ref(variable.name, (e.IndexVar(TIME, TIME),) * variable.timed)
        limits = [(variable.lower, ">="), (variable.upper, "<=")]
        if variable.domain == "binary":
            limits += [(e.Number(0.0), ">="), (e.Number(1.0), "<=")]
        for at in self._each_period(variable):
            for limit, operator in limits:
                if limit:
                    yield self._row(itself, operator, limit, at, variable.name)

    def _each_period(self, declared: ir.Declaration) -> list[Periods]:
        return [{TIME: period} for period in self.frame.periods] if declared.timed else [{}]

    def _row(self, left: Expr, operator: str, right: Expr, at: Periods, name: str) -> Row:
        assert self.region
        low, high = (right, left) if operator == ">=" else (left, right)
        form = self.form(e.Add((low, e.Negate(high))), at)
        return from_form(self.region, form, operator.replace(">", "<"), [name])

    def condition(self, expr: Expr, at: Periods) -> Condition:
        match expr:
            case e.Compare(operands, operators):
                values = pairwise(self.value(operand, at) for operand in operands)
                links = zip(values, operators, strict=True)
                return c.all_of(compared(left - right, sign) for (left, right), sign in links)
            case e.Logic(operator, operands):
                join = c.all_of if operator == "and" else c.any_of
                return join(self.condition(operand, at) for operand in operands)
        assert isinstance(expr, e.Not)
        return ~self.condition(expr.operand, at)

    def _decide(self, expr: Expr, at: Periods) -> bool:
        match expr:
            case e.Logic(operator, operands):
                join = all if operator == "and" else any
                return join(self._decide(operand, at) for operand in operands)
            case e.Not(operand):
                return not self._decide(operand, at)
        assert self.region
        return self.region.decide(self.condition(expr, at))

    def value(self, expr: Expr, at: Periods) -> Ratio:
        return self.form(expr, at).get(CONSTANT, Ratio(ZERO))

    def form(self, expr: Expr, at: Periods) -> Form:
        match expr:
            case e.Ref():
                return self._reference(expr, at)
            case e.Negate(operand):
                return {column: -ratio for column, ratio in self.form(operand, at).items()}
            case e.Add(terms):
                return _total([self.form(term, at) for term in terms])
            case e.Product():
                return self._product(expr, at)
            case e.Sum() if self.frame.whole:
                return _total([self.form(expr.body, each) for each in self._members(expr, at)])
        return {CONSTANT: self._number(expr, at)}

    def _number(self, expr: Expr, at: Periods) -> Ratio:
        match expr:
            case e.Number(value):
                return Ratio.number(exact(value))
            case e.IndexVar(name):
                return at[name]
            case e.First():
                return UNIT
            case e.Last():
                return self.frame.last
            case e.Call("abs", (argument,)):
                inner = self.value(argument, at)
                return self.symbols.apply("max", [inner, -inner])
            case e.Call(function, arguments):
                return self.symbols.apply(function, [self.value(each, at) for each in arguments])
            case e.Power():
                return self._power(expr, self.value(expr.base, at), self.value(expr.exponent, at))
        raise _not_symbolic(expr)

    def _power(self, expr: e.Power, base: Ratio, exponent: Ratio) -> Ratio:
        number = exponent.constant
        if number is not None and number.denominator == 1:
            if number < 0:
                self._need(compared(base.above, "!="), expr.base, "!= 0")
            if abs(number) * len(base.above.terms) * len(base.below.terms) <= LARGEST_EXPONENT:
                return base ** int(number) if base or number >= 0 else base
        else:
            self._need(compared(base, ">="), expr.base, ">= 0")
            self._need(c.any_of([compared(base, ">"), compared(exponent, ">=")]), expr.base, "> 0")
        return self.symbols.apply(POWER, [base, exponent])

    def _need(self, condition: Condition, expr: Expr, need: str) -> None:
        if self.region and self.region.may(~condition):
            raise Undefined(condition, expr, need)

    def _product(self, product: e.Product, at: Periods) -> Form:
        scale, linear = UNIT, {CONSTANT: UNIT}
        for factor, divides in zip(product.factors, product.divides, strict=True):
            if self.model.has_variables(factor):
                linear = self.form(factor, at)
                continue
            value = self.value(factor, at)
            if divides:
                self._need(compared(value.above, "!="), factor, "!= 0")
            scale = scale / value if divides and value else scale * value
        return {column: ratio * scale for column, ratio in linear.items()}

    def _members(self, total: e.Sum, at: Periods) -> list[Periods]:
        scopes = [at]
        for binder in total.binders:
            scopes = [
                {**scope, binder.name: period}
                for scope in scopes
                for period in self.frame.periods
                if not binder.span
                or self._whole(binder.span[0], scope)
                <= (period.constant or 0)
                <= self._whole(binder.span[1], scope)
            ]
        return [scope for scope in scopes if not total.where or self._decide(total.where, scope)]

    def _whole(self, expr: Expr, at: Periods) -> int:
        number = self.value(expr, at).constant
        if number is None or number.denominator > 1:
            raise _not_symbolic(expr)
        return int(number)

    def _reference(self, ref: e.Ref, at: Periods) -> Form:
        declared = self.model.symbols[ref.name]
        period = self.value(ref.subscripts[-1], at) if ref.subscripts else None
        if isinstance(declared, ir.Variable):
            return self._variable(declared, ref, period)
        body = declared.body if isinstance(declared, ir.Let) else declared.default
        if body and (isinstance(declared, ir.Let) or declared.derived):
            if (ref.name, period) not in self._lets:
                inner = {} if period is None else {TIME: period}
                self._lets[ref.name, period] = self.form(body, inner)
            return self._lets[ref.name, period]
        if self.region and self.frame.whole and period not in (None, *self.frame.periods):
            raise _not_symbolic(ref)
        if ref.name in self.fixed:
            return {CONSTANT: Ratio.number(self.fixed[ref.name])}
        return {CONSTANT: Ratio(Poly.symbol(self._label(ref, period)))}

    def _variable(self, variable: ir.Variable, ref: e.Ref, period: Ratio | None) -> Form:
        frame = self.frame
        if period is not None and frame.cyclic is not None:
            if not (variable.cyclic or variable.name in frame.cyclic):
                if not period and variable.initial:
                    return self.form(variable.initial, {})
            elif frame.whole and not period:
                period = frame.last
            if frame.whole and period not in frame.periods:
                raise _not_symbolic(ref)
        return {self._label(ref, period): UNIT}

    def _label(self, ref: e.Ref, period: Ratio | None) -> str:
        if period is None:
            return ref.name
        if (label := self.frame.label(period)) is None:
            raise _not_symbolic(ref)
        return f"{ref.name}[{label}]"


def _total(forms: list[Form]) -> Form:
    total: Form = {}
    for form in forms:
        for column, ratio in form.items():
            total[column] = total[column] + ratio if column in total else ratio
    return total


def _not_symbolic(expr: Expr) -> StorError:
    message = f"'{expression(expr)[:60]}' is not a formula in the params of a few periods"
    remedy = "make it a param, and say with a 'require' what is known of it"
    return error(Code.NOT_SYMBOLIC, message, remedy, expr.at)
