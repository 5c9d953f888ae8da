"""Turns the lowered core into rows whose coefficients are exact ratios of the params."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import assert_never

from stordsl.errors import Code, StorError, error
from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import TIME, Edge, Expr
from stordsl.language.printer import expression
from stordsl.lowering.core import Core, Row
from stordsl.lowering.guards import links
from stordsl.lowering.terms import Scope, Term
from stordsl.proof.exact import conditions as c
from stordsl.proof.exact.conditions import Condition, compared
from stordsl.proof.exact.polynomials import ZERO, Poly, Ratio
from stordsl.proof.exact.region import Assume, Region
from stordsl.proof.exact.rows import CONSTANT, Form, PolyRow, from_form
from stordsl.proof.exact.symbols import Symbols
from stordsl.proof.period import functions, guards
from stordsl.proof.period.members import as_written
from stordsl.proof.period.views import NOW, UNIT, View, at_now

Periods = Mapping[str, Ratio]  # for each bound name

IN_HORIZON = "lies inside the horizon"


def exact(number: float) -> Fraction:
    """The decimal that was written, not the float nearest to it."""
    return Fraction(repr(float(number)))


class Undefined(Assume):
    """An expression has a value only where `condition` holds."""

    def __init__(self, condition: Condition, expr: Expr, need: str) -> None:
        super().__init__(condition)
        self.expr, self.need = expr, f"{expression(as_written(expr))} {need}"


@dataclass
class Translator:
    """Without a region it decides no guard on the params, and asks nothing to have a value."""

    core: Core
    symbols: Symbols
    fixed: Mapping[str, Fraction]
    view: View
    region: Region | None = None
    tolerated: Callable[[], Region | None] = lambda: None  # see `guards.decide`

    def __post_init__(self) -> None:
        self._lets: dict[tuple[str, Ratio | None], Ratio] = {}

    def rows(self, row: Row) -> Iterator[PolyRow]:
        constraint = row.constraint
        for at in self.each_period(constraint):
            if not constraint.where or self.holds(constraint.where, at):
                yield self._row(self.form(row.terms, at), row.link.operator, constraint.name)

    def bounds(self, name: str) -> Iterator[PolyRow]:
        variable = self.core.model.symbols[name]
        assert isinstance(variable, ir.Variable)
        limits = [(variable.lower, ">="), (variable.upper, "<=")]
        if variable.domain == "binary":
            limits += [(e.Number(0.0), ">="), (e.Number(1.0), "<=")]
        for at in self.each_period(variable):
            for limit, operator in limits:
                if limit:
                    itself = self._label(at_now(variable), at.get(TIME))
                    yield self._row(
                        {itself: UNIT, CONSTANT: -self.value(limit, at)}, operator, name
                    )

    def each_period(self, declared: ir.Declaration) -> list[Periods]:
        return [{TIME: period} for period in self.view.periods] if declared.timed else [{}]

    def _row(self, form: Form, operator: str, name: str) -> PolyRow:
        assert self.region
        if operator == ">=":
            form = {column: -ratio for column, ratio in form.items()}
        return from_form(self.region, form, operator.replace(">", "<"), [name])

    def linear(self, expr: Expr, at: Periods) -> Form:
        """Of an expression of the core's model."""
        return self.form(self.core.terms(expr, at), at)

    def form(self, terms: Iterable[Term], at: Periods) -> Form:
        total: Form = {}
        for term in terms:
            for inner in self._inside(term.scopes, at):
                column = self._column(term.variable, inner) if term.variable else CONSTANT
                value = self.value(term.coefficient, inner)
                total[column] = total[column] + value if column in total else value
        return total

    def holds(self, expr: Expr, at: Periods) -> bool:
        """Reads an operand only where those before it leave the answer open."""
        match expr:
            case e.Truth(value):
                return value
            case e.Logic(operator, operands):
                join = all if operator == "and" else any
                return join(self.holds(operand, at) for operand in operands)
            case e.Not(operand):
                return not self.holds(operand, at)
        assert isinstance(expr, e.Compare)
        answers = [(link, self.comparison(link, at)) for link in links(expr)]
        return all(self.decide(comparison, link, at) for link, comparison in answers)

    def comparison(self, link: e.Compare, at: Periods) -> guards.Comparison:
        left, right = link.operands
        gap = self.value(left, at) - self.value(right, at)
        sides = self._in_symbols(left, at), self._in_symbols(right, at)
        return guards.Comparison(gap, link.operators[0], *sides)

    def decide(self, comparison: guards.Comparison, link: e.Compare, at: Periods) -> bool:
        if self.region:
            words = e.substitute(link, {name: self._period(each) for name, each in at.items()})
            return guards.decide(self.region, comparison, words, self.tolerated)
        if (condition := comparison.condition(self.symbols)) not in (c.TRUE, c.FALSE):
            raise not_symbolic(link)
        return condition == c.TRUE

    def need(self, condition: Condition, expr: Expr, words: str) -> None:
        if self.region and self.region.may(~condition):
            raise Undefined(condition, expr, words)

    def value(self, expr: Expr, at: Periods) -> Ratio:
        """Of an expression over data."""
        match expr:
            case e.Number(number):
                return Ratio.number(exact(number))
            case e.IndexVar(name):
                return at[name]
            case e.First():
                return UNIT
            case e.Last():
                return self.view.last
            case e.Ref():
                return self._param(expr, at)
            case e.Negate(operand):
                return -self.value(operand, at)
            case e.Add(terms):
                return sum((self.value(term, at) for term in terms), Ratio(ZERO))
            case e.Product() | e.Power() | e.Call():
                values = [self.value(child, at) for child in e.children(expr)]
                return functions.applied(expr, values, self.symbols, self.need)
            case e.Choice(condition, then, otherwise):
                return self.value(then if self.holds(condition, at) else otherwise, at)
            case e.Clock():
                return self._clock(expr, at)
            case e.Sum(binders, where, body) if self.view.whole:
                inside = self._inside([Scope(binders, where)], at)
                return sum((self.value(body, each) for each in inside), Ratio(ZERO))
            case e.Sum() | e.ListOf() | e.Label() | e.Calendar():
                raise not_symbolic(expr)
            case e.Truth() | e.Compare() | e.Logic() | e.Not() | e.Invalid():
                raise AssertionError(f"the checker let this through as a number: {expr}")
            case _:
                assert_never(expr)

    def _in_symbols(self, expr: Expr, at: Periods) -> Expr:
        """The arithmetic that floats do for it, over numbers and the names of symbols."""
        if isinstance(expr, e.Choice):
            chosen = expr.then if self.holds(expr.condition, at) else expr.otherwise
            return self._in_symbols(chosen, at)
        if isinstance(expr, e.Sum):
            inside = self._inside([Scope(expr.binders, expr.where)], at)
            return e.Add((e.Number(0.0), *(self._in_symbols(expr.body, x) for x in inside)))
        if isinstance(expr, e.Ref) and (body := self._body(expr)):
            inner = {TIME: self.value(expr.subscripts[-1], at)} if expr.subscripts else {}
            return self._in_symbols(body, inner)
        if isinstance(expr, e.Ref | e.Clock | e.IndexVar | e.First | e.Last):
            return _spelled(self.value(expr, at))
        return e.rebuild(expr, lambda child: self._in_symbols(child, at))

    def _inside(self, scopes: Sequence[Scope], at: Periods) -> list[Periods]:
        found = [at]
        for scope in scopes:
            for binder in scope.binders:
                found = [
                    {**outer, binder.name: period}
                    for outer in found
                    for period in self._periods_of(binder, outer)
                ]
            found = [each for each in found if not scope.where or self.holds(scope.where, each)]
        return found

    def _periods_of(self, binder: e.Binder, at: Periods) -> list[Ratio]:
        if not (self.view.whole and binder.index == TIME):
            raise not_symbolic(e.Sum((binder,), None, e.Number(1.0), at=binder.at))
        if not binder.span:
            return self.view.periods
        start, end = (self._whole(each, at) for each in binder.span)
        return [each for each in self.view.periods if start <= (each.constant or 0) <= end]

    def _whole(self, expr: Expr, at: Periods) -> int:
        number = self.value(expr, at).constant
        if number is None or number.denominator > 1:
            raise not_symbolic(expr)
        return int(number)

    def _body(self, ref: e.Ref) -> Expr | None:
        param = self.core.model.symbols[ref.name]
        assert isinstance(param, ir.Param)
        if param.maps_to or set(param.indices) - {TIME}:
            raise not_symbolic(ref)
        return param.default if param.derived else None

    def _param(self, ref: e.Ref, at: Periods) -> Ratio:
        body, period = self._body(ref), self._period_read(ref, at)
        if body:
            if (ref.name, period) not in self._lets:
                self._lets[ref.name, period] = self.value(
                    body, {TIME: period} if period is not None else {}
                )
            return self._lets[ref.name, period]
        if ref.name in self.fixed:
            return Ratio.number(self.fixed[ref.name])
        return Ratio(Poly.symbol(self._label(ref, period)))

    def _column(self, ref: e.Ref, at: Periods) -> str:
        if set(self.core.model.symbols[ref.name].indices) - {TIME}:
            raise not_symbolic(ref)
        return self._label(ref, self._period_read(ref, at))

    def _period_read(self, ref: e.Ref, at: Periods) -> Ratio | None:
        if not ref.subscripts:
            return None
        period, view = self.value(ref.subscripts[-1], at), self.view
        if view.label(period) is None:
            raise not_symbolic(ref)
        if ref.edge is Edge.CHECKED:
            self._need_inside(period, ref)
        elif ref.edge is Edge.WRAPPED and view.whole:
            return view.periods[(self._whole(ref.subscripts[-1], at) - 1) % len(view.periods)]
        return period

    def _need_inside(self, period: Ratio, expr: Expr) -> None:
        if period not in self.view.periods:
            ends = compared(period - UNIT, ">="), compared(self.view.last - period, ">=")
            self.need(c.all_of(ends), expr, IN_HORIZON)

    def _clock(self, clock: e.Clock, at: Periods) -> Ratio:
        """A param, but over a whole horizon the hour that `dt` gives it without timestamps."""
        period = self.value(clock.period, at)
        self._need_inside(period, clock)
        if not self.view.whole:
            return Ratio(Poly.symbol(self._label(e.Ref(functions.clock_name(clock.part)), period)))
        if clock.part != "hour":
            raise not_symbolic(clock)
        before = self.view.periods[: max(self._whole(clock.period, at) - 1, 0)]
        hours = sum((self.value(e.Ref(ir.DT, (NOW,)), {TIME: x}) for x in before), Ratio(ZERO))
        return self.symbols.apply("mod", [hours, Ratio.number(24)])

    def _label(self, ref: e.Ref, period: Ratio | None) -> str:
        if period is None:
            return ref.name
        if (label := self.view.label(period)) is None:
            raise not_symbolic(ref)
        return f"{ref.name}[{label}]"

    def _period(self, period: Ratio) -> Expr:
        """As a row of the current period would write it."""
        for anchor, value in ((NOW, self.view.now), (e.First(), UNIT), (e.Last(), self.view.last)):
            if (offset := (period - value).constant) is not None:
                step = e.Number(float(abs(offset)))
                return e.Add((anchor, step if offset > 0 else e.Negate(step))) if offset else anchor
        raise AssertionError(f"a period without a label was read: {period}")


def _spelled(value: Ratio) -> Expr:
    """A number, a symbol, or a period such as `last - 1`."""
    if value.constant is not None:
        return e.Number(float(value.constant))
    (name,) = value.symbols
    offset = float(value.numerator.terms.get((), 0))
    return e.Add((e.Ref(name), e.Number(offset))) if offset else e.Ref(name)


def not_symbolic(expr: Expr) -> StorError:
    text = expression(as_written(expr))[:60]
    message = f"'{text}' is not a formula in the params of a few periods"
    remedy = "make it a param, and say with a 'require' what is known of it"
    return error(Code.NOT_SYMBOLIC, message, remedy, expr.at)
