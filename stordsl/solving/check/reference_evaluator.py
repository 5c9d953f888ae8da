"""Works out the spec's expressions at a schedule, straight from the IR.

It shares only the values of data with the lowering and the matrix, so that it can judge them.
It loops over members, and takes all periods at once. What leaves the horizon is NaN.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import permutations, product
from typing import Any, assert_never

import numpy as np

from stordsl.binding.calendar import clock
from stordsl.binding.instance import Array, Instance
from stordsl.ir import expressions as e
from stordsl.ir.expressions import TIME, Expr
from stordsl.ir.functions import FUNCTIONS
from stordsl.ir.model import Variable

_SIGNS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
_Operation = (
    e.Negate | e.Add | e.Product | e.Power | e.Call | e.Choice | e.Compare | e.Logic | e.Not
)


@dataclass(frozen=True)
class Place:
    """A position for each bound member name, and for each bound period a number or an array."""

    names: Mapping[str, Any]

    def bind(self, name: str, value: Any) -> Place:
        return Place({**self.names, name: value})


class Reader:
    def __init__(self, instance: Instance, variables: Mapping[str, Array]) -> None:
        self.instance = instance
        self.periods = np.arange(1, instance.periods + 1)
        self._groups: dict[tuple[Any, ...], tuple[Array, Array]] = {}
        self.tables = {**instance.params, **variables}
        for let in instance.model.lets:
            table = self.table(let.body, let.indices)
            self.tables[let.name] = np.where(np.isfinite(table), table, np.nan)

    def places(self, indices: Sequence[str]) -> Iterator[tuple[tuple[int, ...], Place]]:
        """Each combination of members, with all periods at once."""
        named = [index for index in indices if index != TIME]
        for positions in product(*(range(self.instance.size(index)) for index in named)):
            place = Place(dict(zip(named, positions, strict=True)))
            yield positions, place.bind(TIME, self.periods) if TIME in indices else place

    def table(self, expr: Expr, indices: Sequence[str]) -> Array:
        table = np.empty(self.instance.shape(indices))
        with np.errstate(all="ignore"):
            for positions, place in self.places(indices):
                table[positions] = self._value(expr, place)
        return table

    def _value(self, expr: Expr, place: Place) -> Any:
        match expr:
            case e.Number(value):
                return np.float64(value)
            case e.IndexVar(name):
                return place.names[name]
            case e.Ref():
                return self._read(expr, place)
            case e.Label(text, index):
                members = self.instance.members[index]
                return members.index(text) if text in members else -1
            case e.First() | e.Last():
                return self.periods[0 if isinstance(expr, e.First) else -1]
            case e.Sum(binders, where, body):
                return self._sum(binders, where, body, place)
            case e.Call(function, (member,), index) if index:
                return FUNCTIONS[function].value(
                    self._value(member, place), self.instance.size(index)
                )
            case e.Clock(_, period):
                return self._in_period(clock(expr, self.instance), (), self._value(period, place))
            case e.Truth(value):
                return np.bool_(value)
            case e.ListOf() | e.Calendar() | e.Invalid():
                raise AssertionError(f"only a param's default holds this: {expr}")
        return _combine(expr, [self._value(child, place) for child in e.children(expr)])

    def _read(self, ref: e.Ref, place: Place) -> Any:
        declared, table = self.instance.model.symbols[ref.name], self.tables[ref.name]
        subscripts = [self._value(each, place) for each in ref.subscripts]
        period = subscripts.pop() if declared.timed else None
        if 0 in table.shape:
            return np.nan
        # A map that is read outside the horizon gives no member.
        lost = sum(0.0 * at for at in subscripts if _is_float(at))
        members = [np.nan_to_num(at).astype(int) if _is_float(at) else at for at in subscripts]
        key = tuple(at % size for at, size in zip(members, table.shape, strict=False))
        if period is None:
            return table[key] + lost
        outside: Any = np.nan
        if isinstance(declared, Variable) and declared.cyclic and e.is_relative(ref.subscripts[-1]):
            period = (np.rint(period) - 1) % len(self.periods) + 1
        elif isinstance(declared, Variable) and declared.initial and np.any(np.rint(period) == 0):
            start = Place(dict(zip(declared.indices, members, strict=False)))
            outside = np.where(np.rint(period) == 0, self._value(declared.initial, start), np.nan)
        return self._in_period(table, key, period, outside) + lost

    def _in_period(
        self, table: Array, key: tuple[Any, ...], period: Any, outside: Any = np.nan
    ) -> Any:
        if period is self.periods and not any(map(np.ndim, key)):
            return table[key] if table.shape[-1] > 1 else table[key][0]
        period = np.rint(period)
        inside = (period >= 1) & (period <= len(self.periods))
        position = np.where(inside, period - 1, 0).astype(int) % table.shape[-1]
        return np.where(inside, table[(*key, position)], outside)

    def _sum(
        self, binders: Sequence[e.Binder], where: Expr | None, body: Expr, place: Place
    ) -> Any:
        if not binders:
            applies = self._value(where, place) if where else np.True_
            if np.ndim(applies) == 0:
                return self._value(body, place) if applies else 0.0
            return np.where(applies, self._value(body, place), 0.0)
        binder, rest = binders[0], binders[1:]

        def at(value: Any) -> Any:
            return self._sum(rest, where, body, place.bind(binder.name, value))

        if binder.index != TIME:
            return sum(map(at, self._candidates(binder, None if rest else where, place)))
        start, end = 1, len(self.periods)
        if binder.span:
            start = np.maximum(np.rint(self._value(binder.span[0], place)), start)
            end = np.minimum(np.rint(self._value(binder.span[1], place)), end)
        read = e.free_names(e.Sum(tuple(binders), where, body))
        if not any(np.ndim(place.names[name]) for name in read):
            periods = self.periods[int(start) - 1 : max(int(end), 0)] if start <= end else ()
            if not (binder.span or rest):
                periods = self._group(binder.name, where, place)
            return np.broadcast_to(at(periods), len(periods)).sum() if len(periods) else 0.0
        steps = range(int(np.max(np.nan_to_num(end - start, nan=-1))) + 1)
        return sum(np.where(start + step <= end, at(start + step), 0.0) for step in steps)

    def _group(self, name: str, where: Expr | None, place: Place) -> Array:
        """The periods that pass a first condition such as `day[t] == d`, from a table made once."""
        for test in e.conjuncts(where)[:1]:
            sides = (
                test.operands if isinstance(test, e.Compare) and test.operators == ("==",) else ()
            )
            for key, wanted in permutations(sides, 2):
                if name in e.free_names(key) and name not in e.free_names(wanted):
                    known = (key, *(place.names[x] for x in sorted(e.free_names(key) - {name})))
                    if known not in self._groups:
                        keys = self._value(key, place.bind(name, self.periods))
                        keys = np.broadcast_to(keys, self.periods.shape)
                        self._groups[known] = np.sort(keys), np.argsort(keys, kind="stable") + 1
                    keys, periods = self._groups[known]
                    value = self._value(wanted, place)
                    return periods[keys.searchsorted(value) : keys.searchsorted(value, "right")]
        return self.periods

    def _candidates(self, binder: e.Binder, where: Expr | None, place: Place) -> Array:
        """The members that pass a plain first condition, to spare a grid the loop over pairs."""
        members = np.arange(self.instance.size(binder.index))
        for condition in e.conjuncts(where)[:1]:
            if all(map(self._is_timeless, e.walk(condition))):
                passes = self._value(condition, place.bind(binder.name, members))
                return np.flatnonzero(np.broadcast_to(passes, members.shape))
        return members

    def _is_timeless(self, node: Expr) -> bool:
        if isinstance(node, e.Ref):
            return not self.instance.model.symbols[node.name].timed
        return not (
            isinstance(node, e.Sum | e.Clock)
            or (isinstance(node, e.IndexVar) and node.index == TIME)
        )


def _combine(expr: _Operation, values: list[Any]) -> Any:
    match expr:
        case e.Negate():
            return -values[0]
        case e.Add():
            return reduce(operator.add, values)
        case e.Product(_, divides):
            result = np.float64(1)
            for value, divide in zip(values, divides, strict=True):
                result = result / value if divide else result * value
            return result
        case e.Power():
            return np.float_power(*values)
        case e.Call(function):
            return FUNCTIONS[function].value(*values)
        case e.Choice():
            return np.where(*values)
        case e.Compare(_, signs):
            links = zip(signs, values, values[1:], strict=False)
            return reduce(operator.and_, (_SIGNS[sign](left, right) for sign, left, right in links))
        case e.Logic(word):
            return reduce(operator.and_ if word == "and" else operator.or_, values)
        case e.Not():
            return np.logical_not(values[0])
        case _:
            assert_never(expr)


def _is_float(value: Any) -> bool:
    return bool(np.asarray(value).dtype.kind == "f")
