"""How far a term looks ahead, and so in which steps it may differ from the whole case's."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from math import inf
from typing import NamedTuple

from stordsl.ir import expressions as e
from stordsl.ir.expressions import TIME, Expr
from stordsl.lowering.terms import Scope
from stordsl.solving.methods.rolling.outlook import Outlook

Leads = Mapping[str, float]  # how far each bound period may lie after the term's own
Signed = tuple[int, Expr]


class Read(NamedTuple):
    """A value is final once the term's period, and `lead` more, are kept."""

    lead: float
    moves: bool = False  # it is `last` or a forecast, so being in view is not enough


class Reach:
    def __init__(self, outlook: Outlook) -> None:
        self.outlook, self.instance = outlook, outlook.instance

    def is_steady(self, scopes: Iterable[Scope], parts: Iterable[Expr]) -> bool:
        """Whether each entry is the same in every step that holds its periods and groups."""
        reads = self._of_term(scopes, parts, each_its_own=True)
        return not any(read.moves or read.lead > 0 for read in reads)

    def of(self, scopes: Iterable[Scope], parts: Iterable[Expr]) -> float:
        """How many periods past that of its first binder over time a term reads."""
        return max((0, *(read.lead for read in self._of_term(scopes, parts, each_its_own=False))))

    def _of_term(
        self, scopes: Iterable[Scope], parts: Iterable[Expr], each_its_own: bool
    ) -> Iterator[Read]:
        leads: dict[str, float] = {}
        for scope in scopes:
            for binder in (each for each in scope.binders if each.index == TIME):
                own = each_its_own or not leads
                leads[binder.name] = 0 if own else self._end(binder, leads)
                yield from self._of_span(binder, leads)
            yield from self._reads(scope.where or e.TRUE, leads)
        for part in parts:
            yield from self._reads(part, leads)

    def _reads(self, expr: Expr, leads: Leads) -> Iterator[Read]:
        match expr:
            case e.Last():
                yield Read(inf, moves=True)
            case e.Compare(operands):
                for left, right in pairwise(operands):
                    yield from self._compared(left, right, leads)
                return
            case e.Ref(name, subscripts) if subscripts and _is_series(self.outlook, name):
                yield Read(
                    self._lead(_signed(subscripts[-1]), leads), name in self.outlook.forecasts
                )
            case e.Clock(_, period):
                yield Read(self._lead(_signed(period), leads))
            case e.Sum(binders, where, body):
                for binder in (each for each in binders if each.index == TIME):
                    leads = {**leads, binder.name: self._end(binder, leads)}
                    yield Read(leads[binder.name])
                    yield from self._of_span(binder, leads)
                yield from self._reads(where or e.TRUE, leads)
                yield from self._reads(body, leads)
                return
        for child in e.children(expr):
            yield from self._reads(child, leads)

    def _of_span(self, binder: e.Binder, leads: Leads) -> Iterator[Read]:
        if binder.span:
            start, end = binder.span
            for limit in (start,) if end == e.Last() else (start, end):
                yield from self._compared(e.IndexVar(binder.name, TIME), limit, leads)

    def _compared(self, left: Expr, right: Expr, leads: Leads) -> Iterator[Read]:
        """`t + 2 <= last` is decided once `t + 2` is kept, since `last` then lies beyond it."""
        parts = [*_signed(left), *_signed(right, -1)]
        lasts = [sign for sign, part in parts if part == e.Last()]
        if len(lasts) == 1:
            parts = [(-lasts[0] * sign, part) for sign, part in parts if part != e.Last()]
            yield Read(self._lead(parts, leads), moves=True)
        for _, part in parts:
            yield from self._reads(part, leads)

    def _end(self, binder: e.Binder, leads: Leads) -> float:
        return self._lead(_signed(binder.span[1]), leads) if binder.span else inf

    def _lead(self, parts: Iterable[Signed], leads: Leads) -> float:
        """An upper bound on how far the sum of the parts lies after the term's period."""
        total, anchored = 0.0, False
        for sign, part in parts:
            match part:
                case e.IndexVar(name) if sign > 0 and name in leads and not anchored:
                    total, anchored = total + leads[name], True
                case e.Number(value):
                    total += sign * value
                case e.First():
                    total += sign
                case e.Ref(name) if name in self.instance.params.keys() - self.outlook.forecasts:
                    total += (sign * self.instance.params[name]).max()
                case _:
                    return inf
        return total if anchored else total - 1  # the term's period is at least 1


def _is_series(outlook: Outlook, name: str) -> bool:
    symbol = outlook.instance.model.symbols.get(name)
    return bool(symbol and symbol.timed)


def _signed(expr: Expr, sign: int = 1) -> list[Signed]:
    if isinstance(expr, e.Negate):
        return _signed(expr.operand, -sign)
    if isinstance(expr, e.Add):
        return [part for term in expr.terms for part in _signed(term, sign)]
    return [(sign, expr)]
