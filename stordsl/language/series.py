"""Lets a series stand for a param that was declared without `t`.

Such a param is *widened*: it gains `t` as its last index, and so does each param or let that reads
it. A reference that was written without the period is *bare*, and gets the period here.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from typing import TypeVar

from stordsl.errors import Code
from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import TIME, Expr
from stordsl.ir.model import expressions_of, names_read, rewritten
from stordsl.language.draft import Draft
from stordsl.language.ordering import reachable
from stordsl.language.overrides import without
from stordsl.language.syntax import Spec

_NOW = e.IndexVar(TIME, TIME)
_Widened = TypeVar("_Widened", bound=ir.Declaration)


def with_series(spec: Spec, names: Iterable[str]) -> Spec:
    """The spec for data that has a series for each of these params, such as `battery.level_max`."""
    series = spec.series.union(names)
    return spec if series == spec.series else replace(spec, series=series)


def widened(declaration: _Widened) -> _Widened:
    if declaration.timed:
        return declaration
    return replace(declaration, indices=(*declaration.indices, TIME), widened=True)


def widen(draft: Draft, series: Collection[str]) -> None:
    for name in series:
        param = draft.declared.get(name)
        if isinstance(param, ir.Param) and not (param.derived or param.maps_to):
            draft.declared[name] = widened(param)
    if any(each.may_be_bare for each in draft.declared.values()):
        _Widening(draft).run()


class _Widening:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.starts = _read_only_at_the_start(draft)

    def run(self) -> None:
        draft = self.draft
        while followers := [each for each in draft.declared.values() if self._follows(each)]:
            draft.declared.update((each.name, widened(each)) for each in followers)
        for name, each in draft.declared.items():
            draft.declared[name] = self._declaration(each)
        draft.objective = draft.objective and self._declaration(draft.objective)
        draft.requirements = [x for each in draft.requirements for x in self._requirement(each)]

    def _follows(self, declared: ir.Declaration) -> bool:
        """A cost does not: one for the whole horizon would be paid in every period."""
        is_let = isinstance(declared, ir.Let) and not declared.is_cost
        if declared.timed or declared.name in self.starts:
            return False
        can = is_let or (isinstance(declared, ir.Param) and not declared.maps_to)
        return can and any(ref for x in expressions_of(declared) for ref in self._unbound(x))

    def _is_bare(self, expr: Expr) -> bool:
        if not isinstance(expr, e.Ref):
            return False
        return len(expr.subscripts) < len(self.draft.declared[expr.name].indices)

    def _unbound(self, expr: Expr) -> Iterator[e.Ref]:
        """The bare references that are in no sum over `t`."""
        if isinstance(expr, e.Ref) and self._is_bare(expr):
            yield expr
        parts = e.children(expr)
        if isinstance(expr, e.Sum) and _binds_time(expr):
            parts = tuple(end for binder in expr.binders for end in binder.span or ())
        for part in parts:
            yield from self._unbound(part)

    def _placed(self, expr: Expr, period: Expr) -> Expr:
        placed = e.rebuild(expr, lambda child: self._placed(child, period))
        if isinstance(placed, e.Sum) and isinstance(expr, e.Sum) and _binds_time(expr):
            where = expr.where and self._placed(expr.where, _NOW)
            return replace(placed, where=where, body=self._placed(expr.body, _NOW))
        if isinstance(placed, e.Ref) and self._is_bare(placed):
            return replace(placed, subscripts=(*placed.subscripts, period))
        return placed

    def _declaration(self, declared: _Widened) -> _Widened:
        if isinstance(declared, ir.Variable) and declared.initial:
            declared = replace(declared, initial=self._placed(declared.initial, e.First()))
        if not (declared.timed or declared.name in self.starts):
            for ref in (ref for x in expressions_of(declared) for ref in self._unbound(x)):
                message = f"'{ref.name}' is a series here, but '{declared.name}' has no period 't'"
                remedy = f"give one number, or restate '{declared.name}' to read '{ref.name}' in a"
                remedy += " sum over 't'; a series that its default reads makes it one too"
                self.draft.problems.add(Code.SERIES_WITHOUT_PERIOD, message, remedy, ref.at)
        period = _NOW if declared.timed else e.First()
        return rewritten(declared, lambda expr: self._placed(expr, period))

    def _requirement(self, requirement: ir.Requirement) -> Iterator[ir.Requirement]:
        """`low <= start <= high` holds in the first period, and `low <= high` in each."""
        if not any(self._unbound(requirement.condition)):
            yield replace(requirement, condition=self._placed(requirement.condition, _NOW))
            return
        for part in e.conjuncts(requirement.condition):
            each_period: Expr | None = part
            if any(ref.name in self.starts for ref in e.references(part)):
                yield self._restated(requirement, self._placed(part, e.First()))
                each_period = without(self.starts, part)
            if each_period:
                yield self._restated(requirement, self._placed(each_period, _NOW))

    def _restated(self, requirement: ir.Requirement, condition: Expr) -> ir.Requirement:
        members = (index for index in requirement.indices if index != TIME)
        indices = (*members, *[TIME] * (TIME in e.free_names(condition)))
        return replace(requirement, condition=condition, indices=indices)


def _binds_time(total: e.Sum) -> bool:
    return any(binder.name == TIME for binder in total.binders)


def _read_only_at_the_start(draft: Draft) -> set[str]:
    """The params and lets that, of all in their own storage or case, only an `initial` needs."""
    at_start, elsewhere = set(draft.overridden), set[str]()
    for each in filter(None, (*draft.declared.values(), draft.objective)):
        if isinstance(each, ir.Variable) and each.initial:
            at_start.update(ref.name for ref in e.references(each.initial))
            each = replace(each, initial=None)
        if not isinstance(each, ir.Param | ir.Let) or each.timed:
            elsewhere.update(x for x in names_read(each) if draft.declared[x].owner == each.owner)
    found = reachable(draft, at_start) - reachable(draft, elsewhere)
    return {name for name in found if isinstance(draft.declared[name], ir.Param | ir.Let)}
