"""What a `require` says of the params: that it has a value, and is true."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction

from stordsl.ir import expressions as e
from stordsl.proof.exact import conditions as c
from stordsl.proof.exact.conditions import Condition, all_of, any_of, compared
from stordsl.proof.exact.polynomials import Ratio
from stordsl.proof.exact.region import Split
from stordsl.proof.period.guards import Comparison
from stordsl.proof.period.translator import Periods, Translator
from stordsl.proof.period.views import UNIT

_MARGIN = Ratio.number(Fraction(1, 10**8))  # safely more than `solve` forgives


class _Branch(Translator):
    """Goes one way through each `if`, and collects what the values need."""

    def __init__(self, plain: Translator, taken: Mapping[Condition, bool]) -> None:
        super().__init__(plain.core, plain.symbols, plain.fixed, plain.view)
        self._taken = {c.TRUE: True, c.FALSE: False, **taken}
        self.needs = [condition if answer else ~condition for condition, answer in taken.items()]

    def decide(self, comparison: Comparison, link: e.Compare, at: Periods) -> bool:
        if (condition := comparison.condition(self.symbols)) not in self._taken:
            raise Split(condition)
        return self._taken[condition]

    def need(self, condition: Condition, expr: e.Expr, words: str) -> None:
        self.needs.append(condition)


def met(translator: Translator, expr: e.Expr, at: Periods, tolerant: bool = False) -> Condition:
    """With `tolerant`, it also takes all the data that `solve` lets miss it."""
    return _outcomes(translator, expr, at, tolerant)[0]


def _outcomes(
    translator: Translator, expr: e.Expr, at: Periods, tolerant: bool
) -> tuple[Condition, Condition]:
    """Where it is true, and where it is false. Elsewhere it has no value."""
    match expr:
        case e.Truth(value):
            return (c.TRUE, c.FALSE) if value else (c.FALSE, c.TRUE)
        case e.Not(operand):
            return _outcomes(translator, operand, at, False)[::-1]
        case e.Logic(word, operands):
            goes_on, stops = list[Condition](), list[Condition]()
            is_total = True
            for operand in operands:
                true, false = _outcomes(translator, operand, at, tolerant)
                on, stop = (true, false) if word == "and" else (false, true)
                stops.append(stop if is_total else all_of([*goes_on, stop]))
                goes_on.append(on)
                is_total = is_total and on == ~stop
            both = all_of(goes_on), any_of(stops)
            return both if word == "and" else both[::-1]
    assert isinstance(expr, e.Compare)
    ways = list(_branches(translator, expr, at, tolerant, {}))
    return (
        any_of(all_of([needs, true]) for needs, true, _ in ways),
        any_of(all_of([needs, ~exactly]) for needs, _, exactly in ways),
    )


def _branches(
    plain: Translator, chain: e.Compare, at: Periods, tolerant: bool, taken: dict[Condition, bool]
) -> Iterator[tuple[Condition, Condition, Condition]]:
    """For each: when it is taken and has a value, and its truth with the margin and without."""
    branch = _Branch(plain, taken)
    try:
        values = [branch.value(operand, at) for operand in chain.operands]
    except Split as split:
        for answer in (True, False):
            yield from _branches(plain, chain, at, tolerant, {**taken, split.condition: answer})
        return
    pairs = list(zip(values, values[1:], chain.operators, strict=False))
    exactly = all_of(compared(left - right, operator) for left, right, operator in pairs)
    loosely = all_of(_tolerated(*pair, len(values) > 2) for pair in pairs) if tolerant else exactly
    yield all_of(branch.needs), loosely, exactly


def _tolerated(left: Ratio, right: Ratio, operator: str, is_chain: bool) -> Condition:
    if operator == "==":
        return all_of(_tolerated(left, right, each, is_chain) for each in ("<=", ">="))
    if operator not in ("<=", ">="):
        return compared(left - right, operator)
    excess = left - right if operator == "<=" else right - left
    sizes = [left, -left, right, -right, *([UNIT] if is_chain else [])]
    return any_of(compared(excess - _MARGIN * size, "<=") for size in sizes)
