"""Finds references that leave the horizon whatever the data is.

It tries the periods near the ends of a long horizon. What depends on data is left to the check
that runs when the data is there.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice, pairwise
from math import isfinite
from typing import assert_never

from stordsl.errors import Code, Problem, limits, problem
from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.constants import COMPARISONS, constant
from stordsl.ir.expressions import TIME
from stordsl.ir.model import expressions_of
from stordsl.language.draft import Draft
from stordsl.language.lets import is_shifted
from stordsl.language.printer import expression

_LAST = 2 * limits.PERIODS
_MOST_TRIALS = 64

Trial = dict[str, float]  # a period for some of the bound names


def outside_horizon(ref: e.Ref, declared: ir.Declaration, before: bool, when: str) -> Problem:
    """The error for `ref`, which lies before the first period or after the last one `when`."""
    name, guard = ref.name, "t > first" if before else "t < last"
    shift = e.shift_of(ref.subscripts[-1])
    if shift and abs(shift[1]) > 1:
        guard = f"t > {-shift[1]}" if before else f"t <= last - {shift[1]}"
    remedy = f"leave those periods out with a 'where', such as 'where {guard}'"
    if not e.is_relative(ref.subscripts[-1]):
        remedy = "periods count from 'first', which is 1, to 'last'"
    elif isinstance(declared, ir.Variable):
        remedy = f"add 'cyclic {name}', or {remedy}"
        if before and not declared.initial:
            remedy = f"add 'initial {name} = ...', or {remedy}"
        elif before:
            remedy += "; 'initial' covers one period only"
    side = "before the first period" if before else "after the last period"
    return problem(
        Code.OUTSIDE_HORIZON, f"'{expression(ref)}' lies {side} {when}".strip(), remedy, ref.at
    )


def check_horizon(draft: Draft, statements: Iterable[ir.Statement]) -> None:
    for statement in statements:
        parts = list(expressions_of(statement))
        if not any(_may_leave(draft, node) for part in parts for node in e.walk(part)):
            continue
        search = _Search(draft, statement, _periods_to_try(parts))
        timed = TIME in getattr(statement, "indices", ())
        trials = [{TIME: period} for period in search.periods] if timed else [{}]
        if isinstance(statement, ir.Constraint | ir.Curve) and statement.where:
            search.visit(statement.where, trials)
            trials = [trial for trial in trials if _holds(statement.where, trial)]
            parts = [part for part in parts if part is not statement.where]
        for part in parts:
            search.visit(part, trials)


def _may_leave(draft: Draft, node: e.Expr) -> bool:
    if not isinstance(node, e.Ref):
        return isinstance(node, e.Clock)
    declared = draft.declared[node.name]
    return is_shifted(draft, node) or (isinstance(declared, ir.Let) and declared.partial)


def _periods_to_try(parts: list[e.Expr]) -> list[float]:
    numbers = {n.value for part in parts for n in e.walk(part) if isinstance(n, e.Number)}
    whole = sorted(number for number in numbers if number.is_integer() and number < limits.PERIODS)
    steps = sorted({number + step for number in (0.0, *whole[:10]) for step in (0, 1)})
    return [period for step in steps for period in (1 + step, _LAST - step)]


def _value(expr: e.Expr, trial: Trial) -> float | None:
    def leaf(node: e.Expr) -> float | None:
        if isinstance(node, e.IndexVar):
            return trial.get(node.name)
        return {e.First: 1.0, e.Last: float(_LAST)}.get(type(node))

    value = constant(expr, leaf)
    return value if value is not None and isfinite(value) else None


def _holds(condition: e.Expr, trial: Trial) -> bool | None:
    """None where only data can tell."""
    match condition:
        case e.Compare(operands, operators):
            values = pairwise(_value(operand, trial) for operand in operands)
            answers = [
                None if None in pair else COMPARISONS[sign](*pair)
                for sign, pair in zip(operators, values, strict=True)
            ]
            decisive = False
        case e.Logic(word, operands):
            answers, decisive = [_holds(operand, trial) for operand in operands], word == "or"
        case e.Not(operand) if (answer := _holds(operand, trial)) is not None:
            return not answer
        case _:
            return None
    return decisive if decisive in answers else None if None in answers else not decisive


class _Search:
    def __init__(self, draft: Draft, statement: ir.Statement, periods: list[float]) -> None:
        self.draft = draft
        self.periods = periods
        self.when = f"in '{statement.name}'" if isinstance(statement, ir.Declaration) else ""

    def visit(self, expr: e.Expr, trials: list[Trial]) -> None:
        """`trials` are the ones in which `expr` is sure to be evaluated."""
        if isinstance(expr, e.Leaf):
            return
        match expr:
            case e.Choice(condition, then, otherwise):
                self.visit(condition, trials)
                for branch, answer in ((then, True), (otherwise, False)):
                    self.visit(branch, [x for x in trials if _holds(condition, x) is answer])
            case e.Logic(word, operands):
                for operand in operands:
                    self.visit(operand, trials)
                    trials = [each for each in trials if _holds(operand, each) is (word == "and")]
            case e.Sum(binders, where, body):
                for binder in binders:
                    for end in binder.span or ():
                        self.visit(end, trials)
                    trials = list(islice(self._bind(binder, trials), _MOST_TRIALS))
                if where:
                    self.visit(where, trials)
                    trials = [trial for trial in trials if _holds(where, trial)]
                self.visit(body, trials)
            case e.ListOf():
                pass  # each item is read in its own period only
            case e.Ref(_, subscripts):
                for subscript in subscripts:
                    self.visit(subscript, trials)
                self._reference(expr, trials)
            case e.Clock(_, period):
                self.visit(period, trials)
                self._clock(expr, trials)
            case e.Negate() | e.Add() | e.Product() | e.Power() | e.Call() | e.Compare() | e.Not():
                for child in e.children(expr):
                    self.visit(child, trials)
            case _:
                assert_never(expr)

    def _clock(self, clock: e.Clock, trials: list[Trial]) -> None:
        periods = [x for trial in trials if (x := _value(clock.period, trial)) is not None]
        if periods and (min(periods) < 1 or max(periods) > _LAST):
            ref = e.Ref("clock", (clock.period,), at=clock.at)
            found = outside_horizon(ref, self.draft.declared[ir.DT], min(periods) < 1, self.when)
            self.draft.problems.found.append(found)

    def _bind(self, binder: e.Binder, trials: list[Trial]) -> Iterable[Trial]:
        for trial in trials:
            outer = {name: period for name, period in trial.items() if name != binder.name}
            if binder.index != TIME:
                yield outer
            elif binder.span is None:
                yield from ({**outer, binder.name: period} for period in self.periods)
            else:
                start, stop = (_value(end, trial) for end in binder.span)
                if start is not None and stop is not None and max(start, 1) <= min(stop, _LAST):
                    yield {**outer, binder.name: max(start, 1)}
                    yield {**outer, binder.name: min(stop, _LAST)}

    def _reference(self, ref: e.Ref, trials: list[Trial]) -> None:
        declared = self.draft.declared[ref.name]
        found = [_value(ref.subscripts[-1], each) for each in trials] if declared.timed else []
        periods = [period for period in found if period is not None]
        if isinstance(declared, ir.Let):
            if declared.partial and trials:
                inner = [{TIME: period} for period in periods] if declared.timed else [{}]
                self.visit(declared.body, inner)
            return
        earliest = 1
        if isinstance(declared, ir.Variable) and periods:
            wraps = declared.cyclic and e.is_relative(ref.subscripts[-1])
            if wraps or ref.name in self.draft.doubtful:
                return
            earliest = 0 if declared.initial else 1
        if periods and (min(periods) < earliest or max(periods) > _LAST):
            problem = outside_horizon(ref, declared, min(periods) < earliest, self.when)
            self.draft.problems.found.append(problem)
