"""Gives each step its entries, at the cost of its own periods.

Nearly every entry is the same in each step that has it. Those are worked out once, and filed by
the period that makes them final. Only a term that reads `last`, a forecast or later data is worked
out in each step, and only for the periods within its reach of the kept ones.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import ceil, inf, prod

import numpy as np

from stordsl.binding.evaluate import Evaluator
from stordsl.binding.frame import Frame
from stordsl.binding.instance import Array
from stordsl.ir import expressions as e
from stordsl.ir.expressions import TIME
from stordsl.lowering.terms import Scope, Term
from stordsl.solving.methods.rolling.entries import (
    CONSTANT,
    NONE,
    OBJECTIVE,
    WAITING,
    Triplets,
    is_new,
    joined,
)
from stordsl.solving.methods.rolling.layout import Layout
from stordsl.solving.methods.rolling.outlook import Outlook
from stordsl.solving.methods.rolling.reach import Reach
from stordsl.solving.methods.rolling.steps import Step
from stordsl.solving.methods.rolling.terms import Terms


@dataclass(frozen=True)
class PlacedTerm:
    """A term, with the rows that it goes into."""

    term: Term
    first_row: int
    period: str | None  # its first binder over time
    reach: float | None  # None if it is the same in every step; inf if no step makes it final
    # A sum leaves out the groups that are not in view. Any other row waits for its variables.
    waits: bool


@dataclass(frozen=True)
class Dated:
    """Entries, and for each three numbers of periods."""

    entries: Triplets
    seen: Array  # must be in view for its term to have the entry
    complete: Array  # must be in view for its variable to exist as well
    sure: Array  # must be kept for it to be the whole case's entry


class Ledger:
    def __init__(self, terms: Terms, layout: Layout, outlook: Outlook) -> None:
        self._layout, self._outlook, self._reach = layout, outlook, Reach(outlook)
        groups = [(OBJECTIVE, terms.objective)]
        groups += zip(layout.starts.tolist(), (row.terms for row in terms.rows), strict=False)
        sources = [self._source(term, first) for first, group in groups for term in group]
        self._moving = [each for each in sources if each.reach is not None]
        whole = Evaluator(outlook.whole)
        filed = [(x, self._dated(x, x.term.scopes, whole)) for x in sources if x.reach != inf]
        everything = _together([dated for _, dated in filed])
        final = np.maximum(everything.complete, everything.sure)
        order = np.argsort(final, kind="stable")
        self._entries, self._sure = everything.entries[order], everything.sure[order]
        self._until = np.searchsorted(final[order], np.arange(layout.firsts[TIME][-1] + 1), "right")
        waiting = (_picked(dated, dated.seen < dated.complete) for x, dated in filed if x.waits)
        self._waiting = _together(list(waiting))
        self._rows, self._closings = self._closing_periods(everything.entries.rows, final)

    def final_between(self, earlier: int, fixed: int) -> Triplets:
        """What becomes final when the number of kept periods rises."""
        return self._entries[self._until[earlier] : self._until[fixed]]

    def open_in(self, step: Step) -> Triplets:
        """The step's entries that are not final yet."""
        span = slice(self._until[step.fixed], self._until[step.last])
        parts = [self._entries[span][self._sure[span] <= step.fixed]]
        waiting = self._waiting
        parts.append(_waits(waiting, (waiting.sure <= step.fixed), step))
        evaluator = self._outlook.at(step) if self._moving else None
        for source in self._moving:
            assert evaluator
            dated = self._dated(source, self._scopes_in(step, source), evaluator)
            parts.append(dated.entries[dated.complete <= step.last])
            parts.append(_waits(dated, source.waits, step))
        return joined(parts)

    def is_closed(self, rows: Array, fixed: int) -> Array:
        """Whether no later step adds an entry to a row that has a final one."""
        return np.asarray(self._closings[np.searchsorted(self._rows, rows)] <= fixed)

    def _source(self, term: Term, first_row: int) -> PlacedTerm:
        parts = (term.coefficient, *(term.variable.subscripts if term.variable else ()))
        binders = [binder for scope in term.scopes for binder in scope.binders]
        period = next((binder.name for binder in binders if binder.index == TIME), None)
        reach = None
        if not self._reach.is_steady(term.scopes, parts):
            reach = self._reach.of(term.scopes, parts) if period else inf
        symbols = self._outlook.instance.model.symbols
        timed = bool(term.variable and symbols[term.variable.name].timed)
        summed = len(binders) > len(term.scopes[0].binders)
        return PlacedTerm(
            term, first_row, period, reach, first_row != OBJECTIVE and (timed or not summed)
        )

    def _scopes_in(self, step: Step, source: PlacedTerm) -> list[Scope]:
        def narrowed(binder: e.Binder) -> e.Binder:
            if binder.name != source.period or source.reach in (None, inf):
                return binder
            start: e.Expr = e.Number(step.fixed - ceil(source.reach or 0) + 1)
            if binder.span:
                return replace(
                    binder, span=(e.Call("max", (binder.span[0], start)), binder.span[1])
                )
            return replace(binder, span=(start, e.Last()))

        in_view = self._outlook.in_view
        return [
            Scope(tuple(map(narrowed, scope.binders)), in_view(scope.binders, scope.where))
            for scope in source.term.scopes
        ]

    def _dated(
        self, source: PlacedTerm, scopes: tuple[Scope, ...] | list[Scope], at: Evaluator
    ) -> Dated:
        frame, term, firsts = Frame(), source.term, self._layout.firsts
        for scope in scopes:
            frame = at.inside(scope.binders, scope.where, frame)
        if frame.size == 0:
            return _together([])
        place, seen = frame.lift(0), frame.lift(1)
        for binder in scopes[0].binders:
            position = frame[binder.name] - (binder.index == TIME)
            place = place * self._outlook.instance.size(binder.index) + position
        for binder in (each for scope in scopes for each in scope.binders if each.index in firsts):
            position = frame[binder.name] - (binder.index == TIME)
            seen = np.maximum(seen, firsts[binder.index][position])
        columns = self._columns(term.variable, frame, at) if term.variable else frame.lift(CONSTANT)
        sure = frame.lift(0)
        if source.period and source.reach is not None and source.reach < inf:
            sure = frame[source.period] + ceil(source.reach)
        complete = np.maximum(seen, self._layout.periods[columns])
        values = at.number(term.coefficient, frame).astype(float, copy=False)
        entries = Triplets(*map(frame.flat, (place + source.first_row, columns, values)))
        return Dated(entries, *map(frame.flat, (seen, complete, sure)))

    def _columns(self, variable: e.Ref, frame: Frame, at: Evaluator) -> Array:
        block, columns = self._layout.matrix.column_blocks[variable.name], frame.lift(0)
        positions = [at.whole(each, frame) for each in variable.subscripts]
        if block.variable.timed:
            positions[-1] = positions[-1] - 1
            if positions[-1].min() < 0 or positions[-1].max() >= block.shape[-1]:
                at.positions(variable, frame)  # raises, and says where
        for position, size in zip(positions, block.shape, strict=True):
            columns = columns * size + position
        return np.asarray(columns + block.start)

    def _closing_periods(self, rows: Array, final: Array) -> tuple[Array, Array]:
        """The rows that have final entries, and the period after which each gets no more."""
        order = np.argsort(rows, kind="stable")
        starts = np.flatnonzero(is_new(rows[order]))
        rows, closings = rows[order[starts]], np.maximum.reduceat(final[order], starts) + 0.0
        for source in (each for each in self._moving if each.first_row != OBJECTIVE):
            head, periods = source.term.scopes[0], self._outlook.instance.periods
            count = prod(self._outlook.instance.shape([each.index for each in head.binders]))
            own = slice(*np.searchsorted(rows, [source.first_row, source.first_row + count]))
            if source.reach == inf:
                closings[own] = inf
            elif any(binder.index == TIME for binder in head.binders):
                sure = (rows[own] - source.first_row) % periods + 1 + ceil(source.reach or 0)
                closings[own] = np.maximum(closings[own], sure)
            elif not self._reach.is_steady(source.term.scopes, ()):
                closings[own] = inf  # a step may have entries that the whole case lacks
        return rows, closings


def _waits(dated: Dated, chosen: Array | bool, step: Step) -> Triplets:
    rows = dated.entries.rows[chosen & (dated.seen <= step.last) & (dated.complete > step.last)]
    return Triplets(rows, np.full(len(rows), WAITING), np.ones(len(rows))) if len(rows) else NONE


def _picked(dated: Dated, chosen: Array) -> Dated:
    return Dated(
        dated.entries[chosen], *(x[chosen] for x in (dated.seen, dated.complete, dated.sure))
    )


def _together(parts: list[Dated]) -> Dated:
    periods = [(NONE.rows,) * 3, *((each.seen, each.complete, each.sure) for each in parts)]
    dates = map(np.concatenate, zip(*periods, strict=True))
    return Dated(joined(each.entries for each in parts), *dates)
