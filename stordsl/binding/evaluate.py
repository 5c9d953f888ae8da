"""Works out data expressions over a frame."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce
from typing import assert_never

import numpy as np

from stordsl.binding.calendar import clock
from stordsl.binding.frame import Frame, Origin, refuse_if_too_many
from stordsl.binding.instance import Array, Instance
from stordsl.errors import Code, StorError, error, limits, listed, suggest
from stordsl.ir import expressions as e
from stordsl.ir.constants import COMPARISONS
from stordsl.ir.expressions import TIME, Expr
from stordsl.ir.functions import FUNCTIONS, WHOLE_WITHIN
from stordsl.ir.model import Declaration, Param
from stordsl.language.horizon import outside_horizon
from stordsl.language.printer import expression, number, quoted

_FORGIVEN = 1e-9


class Evaluator:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._index_of: dict[str, str] = {}  # to word errors: what each bound name runs over

    def frame(self, indices: Sequence[str], fixed: Sequence[int] = ()) -> Frame:
        """All entries of a declaration, or those whose first positions are `fixed`."""
        frame = Frame()
        for at, index in enumerate(indices):
            values = self._range(index, index)
            frame = frame.crossed(
                index, values[fixed[at] : fixed[at] + 1] if at < len(fixed) else values
            )
        return frame

    def number(self, expr: Expr, frame: Frame) -> Array:
        if frame.size == 0:
            return np.zeros(frame.shape, int)
        if frame.size > limits.ENTRIES and not isinstance(expr, e.Sum):
            self._refuse_if_too_wide(expr, frame)
        with np.errstate(all="ignore"):
            value = frame.lift(self._number(expr, frame))
        if isinstance(expr, e.Add | e.Product | e.Power | e.Call | e.Sum):
            self._refuse_if_not_finite(expr, value, frame)
        return value

    def condition(self, expr: Expr, frame: Frame, forgiving: bool = False) -> Array:
        """`forgiving` lets `<=`, `>=` and `==` miss by rounding, as a `require` does."""
        if frame.size == 0:
            return np.zeros(frame.shape, bool)
        if isinstance(expr, e.Truth):
            return frame.lift(expr.value)
        if isinstance(expr, e.Not):
            return ~self.condition(expr.operand, frame)
        if isinstance(expr, e.Compare):
            self._refuse_if_too_wide(expr, frame)
            sides = [self.number(operand, frame) for operand in expr.operands]
            return _chain(expr.operators, sides, forgiving)
        assert isinstance(expr, e.Logic)
        self._refuse_if_too_wide(expr, frame)
        origin = Origin(frame.narrowed(e.free_names(expr)))
        undecided = origin.frame
        for operand in expr.operands:
            answer = self.condition(operand, undecided, forgiving)
            undecided = undecided.where(answer if expr.operator == "and" else ~answer)
        left_open = origin.total(undecided, undecided.lift(1.0)) > 0
        return np.asarray(left_open if expr.operator == "and" else ~left_open)

    def inside(self, binders: Iterable[e.Binder], where: Expr | None, frame: Frame) -> Frame:
        """The points that a sum with this head runs over."""
        for binder in binders:
            values = self._range(binder.name, binder.index)
            if binder.span is None:
                frame = frame.crossed(binder.name, values)
                continue
            start, end = (self.whole(each, frame) for each in binder.span)
            start, stop = np.maximum(start, 1), np.minimum(end, self.instance.periods) + 1
            frame = frame.spanned(binder.name, start, stop, binder.at)
        for part in e.conjuncts(where):
            if isinstance(part, e.Compare) and part.operators == ("==",) and frame.size:
                left, right = (self.number(side, frame) for side in part.operands)
                frame = frame.where_equal(left, right, part.at)
            else:
                frame = frame.where(self.condition(part, frame))
        return frame

    def whole(self, expr: Expr, frame: Frame) -> Array:
        """The value of a period subscript, or of the end of a range."""
        value = self.number(expr, frame)
        if value.dtype.kind == "i":
            return value
        nearest = np.rint(value)
        if (broken := np.abs(value - nearest) > WHOLE_WITHIN).any():
            found = f"{number(value[broken][0])}{self.when(expr, broken, frame)}"
            message = f"a period must be a whole number, but '{expression(expr)}' is {found}"
            raise error(Code.NOT_WHOLE, message, "count lags and ranges in whole periods", expr.at)
        return np.asarray(np.clip(nearest, -limits.HUGE, limits.HUGE), int)

    def positions(self, ref: e.Ref, frame: Frame) -> list[Array]:
        """Where `ref` points along each of its indices, from 0."""
        declared = self.instance.model.symbols[ref.name]
        found = [self.number(each, frame) for each in ref.subscripts[: -declared.timed or None]]
        if not declared.timed:
            return found
        return [*found, self._period(ref, declared, frame)]

    def _period(self, ref: e.Ref, declared: Declaration, frame: Frame) -> Array:
        subscript, periods = ref.subscripts[-1], self.instance.periods
        position = self.whole(subscript, frame) - 1
        if ref.edge is e.Edge.WRAPPED:
            return np.asarray(position % periods)
        for before, outside in ((True, position < 0), (False, position >= periods)):
            if outside.any():
                when = self.when(subscript, outside, frame) or f"(there are {periods})"
                raise StorError(outside_horizon(ref, declared, before, when.strip()))
        return position

    def when(self, expr: Expr, mask: Array, frame: Frame) -> str:
        """The first point of `mask` in the names that `expr` reads, such as ` for t = 2`."""
        place = np.unravel_index(np.argmax(mask), mask.shape)
        parts = []
        for name in sorted(e.free_names(expr), key=lambda name: (name == TIME, name)):
            value, index = entry_at(frame[name], place), self._index_of[name]
            shown = value if index == TIME else quoted(self.instance.members[index][int(value)])
            parts.append(f"{name} = {shown}")
        return f" for {', '.join(parts)}" if parts else ""

    def _range(self, name: str, index: str) -> Array:
        self._index_of[name] = index
        return np.arange(index == TIME, self.instance.size(index) + (index == TIME))

    def _number(self, expr: Expr, frame: Frame) -> Array | float:
        match expr:
            case e.Number(value):
                return value
            case e.IndexVar(name):
                return frame[name]
            case e.First():
                return 1
            case e.Last():
                return self.instance.periods
            case e.Label():
                return self._member(expr)
            case e.Ref(name):
                table, positions = self.instance.params[name], self.positions(expr, frame)
                varies = zip(positions, table.shape, strict=True)
                return np.asarray(table[tuple(at if size != 1 else 0 for at, size in varies)])
            case e.Sum(binders, where, body):
                origin = Origin(frame.narrowed(e.free_names(expr)))
                inner = self.inside(binders, where, origin.frame)
                refuse_if_too_many(inner.size, "this sum", expr.at)
                return origin.total(inner, self.number(body, inner))
            case e.Choice():
                return self._choice(expr, frame)
            case e.Clock(part, period):
                name = f'clock("{part}")'
                position = self._period(e.Ref(name, (period,), at=expr.at), Param(name=name), frame)
                return np.asarray(clock(expr, self.instance)[position])
            case e.Call(function, (member,), index) if index:
                position, count = self.number(member, frame), self.instance.size(index)
                return np.asarray(FUNCTIONS[function].value(position, count))
            case e.Negate() | e.Add() | e.Product() | e.Power() | e.Call():
                return _arithmetic(expr, [self.number(child, frame) for child in e.children(expr)])
            case (
                e.Compare()
                | e.Logic()
                | e.Not()
                | e.Truth()
                | e.ListOf()
                | e.Calendar()
                | e.Invalid()
            ):
                raise AssertionError(f"the checker let this stand for a number: {expr}")
            case _:
                assert_never(expr)

    def _choice(self, choice: e.Choice, frame: Frame) -> Array:
        origin = Origin(frame.narrowed(e.free_names(choice)))
        holds, total = self.condition(choice.condition, origin.frame), origin.frame.lift(0.0)
        for chosen, branch in ((holds, choice.then), (~holds, choice.otherwise)):
            if (inner := origin.frame.where(chosen)).size:
                total = total + origin.total(inner, self.number(branch, inner))
        return total

    def _member(self, label: e.Label) -> int:
        members = self.instance.members[label.index]
        if label.text not in members:
            remedy = suggest(label.text, members, f"data makes its members {listed(members)}")
            message = f"'{label.text}' is no member of '{label.index}'"
            raise error(Code.UNKNOWN_MEMBER, message, remedy, label.at)
        return members.index(label.text)

    def _refuse_if_too_wide(self, expr: Expr, frame: Frame) -> None:
        refuse_if_too_many(frame.narrowed(e.free_names(expr)).size, "this expression", expr.at)

    def _refuse_if_not_finite(self, expr: Expr, value: Array, frame: Frame) -> None:
        finite = np.isfinite(value)
        if not finite.all():
            message = (
                f"'{expression(expr)}' has no value{self.when(expr, ~finite, frame)}: it divides"
                " by zero, takes a root of a negative number, or passes 1e308"
            )
            remedy = "change the data, or work it out in a row or sum whose 'where' guards it"
            raise error(Code.UNDEFINED, message, remedy, expr.at)


def entry_at(array: Array, place: Sequence[int | np.integer]) -> float:
    """The entry of an array over a frame at a place in that frame."""
    return array[tuple(at if size != 1 else 0 for at, size in zip(place, array.shape, strict=True))]  # type: ignore[no-any-return]


def _chain(signs: Sequence[str], sides: list[Array], forgiving: bool) -> Array:
    # Beside a side of 0, rounding is as large as the chain's other sides make it, within reason.
    floor = np.minimum(reduce(np.maximum, map(np.abs, sides)), 1) if forgiving else 0
    answers = []
    for sign, left, right in zip(signs, sides, sides[1:], strict=False):
        answer = np.asarray(COMPARISONS[sign](left, right))
        if forgiving and sign in ("<=", ">=", "=="):
            size = np.maximum(np.maximum(np.abs(left), np.abs(right)), floor)
            answer = answer | (np.abs(left - right) <= _FORGIVEN * size)
        answers.append(answer)
    return np.asarray(reduce(np.logical_and, answers))


def _arithmetic(
    expr: e.Negate | e.Add | e.Product | e.Power | e.Call, values: list[Array]
) -> Array:
    match expr:
        case e.Negate():
            return -values[0]
        case e.Product(_, divides):
            result = values[0].astype(float, copy=False)
            for value, divide in zip(values[1:], divides[1:], strict=True):
                result = result / value if divide else result * value
            return result
        case e.Power():
            return np.asarray(np.float_power(*values))
        case e.Call(function):
            return np.asarray(FUNCTIONS[function].value(*values))
        case e.Add():
            return reduce(np.add, values)
