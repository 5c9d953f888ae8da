"""Whether two storages allow the same schedules on every horizon.

A schedule of one is a schedule of the other if each of its periods is. What a period may assume of
the one before it is the part of the invariant that its own storage guarantees outright. Nothing
rests on where the schedule began, so the proof also holds where a case makes it cyclic.

A period that fails may never be reached. So only a whole schedule refutes.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from stordsl.errors import StorError, listed
from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import TIME
from stordsl.proof.counterexample import Counterexample, outside_of
from stordsl.proof.exact.effort import Unanswered, Undecided
from stordsl.proof.exact.inclusion import escape
from stordsl.proof.exact.region import Region
from stordsl.proof.exact.rows import Row
from stordsl.proof.inquiry import Inquiry
from stordsl.proof.invariant import Invariant, wrapping
from stordsl.proof.namesakes import lets_not_compared, mean_the_same
from stordsl.proof.reach import NOW, Storage
from stordsl.proof.reader import FIRST, LATER, Frame

_LONGEST_SEARCH = 4  # periods
_SEARCH_WORK = 400_000
_MOST_BINARIES = 6  # in a schedule that is searched


def refute_equivalence(inquiry: Inquiry, invariant: Invariant) -> Counterexample | None:
    """None if it is proved."""
    inquiry.clock.stage("comparing the schedules")
    try:
        _prove(inquiry, invariant)
    except Unanswered:
        inquiry.clock.stage("looking for a schedule that differs")
        with inquiry.clock.allowing(_SEARCH_WORK):
            if found := _search(inquiry):
                return found
        raise
    return None


def with_ends(storage: Storage, other: Storage) -> Storage:
    """Takes the rows on the first or the last period that only it has as rows of that period."""
    local, spanning = list(storage.local), []
    for constraint in storage.spanning:
        moved = None if _is_shared(constraint, storage, other) else _at_an_end(storage, constraint)
        local += [moved] if moved else []
        spanning += [] if moved else [constraint]
    return replace(storage, local=tuple(local), spanning=tuple(spanning))


def _at_an_end(storage: Storage, constraint: ir.Constraint) -> ir.Constraint | None:
    symbols = storage.model.symbols
    parts = [node for side in constraint.sides for node in e.walk(side)]
    refs = [x for x in parts if isinstance(x, e.Ref) and not isinstance(symbols[x.name], ir.Param)]
    ends = {subscript for ref in refs for subscript in ref.subscripts}
    if constraint.timed or ends not in ({e.First()}, {e.Last()}):
        return None
    if any(isinstance(node, e.Sum) for node in parts) or any(
        not isinstance(symbols[ref.name], ir.Variable) for ref in refs
    ):
        return None
    (end,) = ends

    def at_now(expr: e.Expr) -> e.Expr:
        return NOW if expr == end else e.rebuild(expr, at_now)

    guards = (e.Compare((NOW, end), ("==",)), *e.conjuncts(constraint.where))
    sides = tuple(map(at_now, constraint.sides))
    return replace(constraint, indices=(TIME,), where=e.Logic("and", guards), sides=sides)


def _is_shared(constraint: ir.Constraint, storage: Storage, other: Storage) -> bool:
    """Whether `other` has the same row, word for word down to the params."""

    def says(row: ir.Constraint) -> object:
        return row.indices, row.where, row.sides, row.operators

    read = [*constraint.sides, *filter(None, [constraint.where])]
    is_stated = says(constraint) in map(says, other.spanning)
    return is_stated and mean_the_same(read, storage.model, other.model)


def _prove(inquiry: Inquiry, invariant: Invariant) -> None:
    pairs = [(inquiry.base, inquiry.spec), (inquiry.spec, inquiry.base)]
    for storage, other in pairs:
        _check_period_by_period(storage, other)
    if lets := lets_not_compared(inquiry.spec.model, inquiry.base.model):
        raise Undecided(f"the two define {listed(lets)} differently, and not for every period")
    start_alike = mean_the_same(map(e.Ref, inquiry.lagged), inquiry.base.model, inquiry.spec.model)
    for inner, outer in pairs:
        known = (
            invariant.rows if inner is inquiry.base else invariant.kept_by(inner, invariant.rows)
        )
        frames = [LATER]
        is_like_the_rest = inquiry.is_uniform and start_alike and known == invariant.rows
        if not (is_like_the_rest and invariant.holds_at_start(inner)):
            frames += [replace(FIRST, cyclic=cyclic) for cyclic in inquiry.cyclic_choices()]
        for frame in frames:
            escapes = partial(_escapes, inquiry, invariant, frame, known, inner, outer)
            if any(inquiry.cases(frame, escapes)):
                raise Undecided(
                    f"a period of {inner.name} can break {outer.name}, "
                    "but no short schedule was found that reaches it"
                )


def _escapes(
    inquiry: Inquiry,
    invariant: Invariant,
    frame: Frame,
    known: list[Row],
    inner: Storage,
    outer: Storage,
    region: Region,
) -> bool:
    if frame.cyclic is None:
        given = invariant.around(region, frame, known)
    else:
        given = invariant.before(region, wrapping(inner, frame.cyclic), known)
    source = inquiry.mixed_set(inner, outer, region, frame).within(given)
    return bool(escape(region, source, inquiry.mixed_set(outer, inner, region, frame)))


def _check_period_by_period(storage: Storage, other: Storage) -> None:
    """Variables that only one side has are projected out of each period by itself."""
    own = [x for x in storage.model.variables if x.name not in other.variables]
    if lasting := [x.name for x in own if not x.timed or x.name in storage.lagged]:
        raise Undecided(f"only {storage.name} has {listed(lasting)}, which outlasts a period")
    if rows := [x.name for x in storage.spanning if not _is_shared(x, storage, other)]:
        raise Undecided(
            f"{listed(rows)} spans several periods, and {other.name} does not have it word for word"
        )


def _search(inquiry: Inquiry) -> Counterexample | None:
    per_period = max(
        sum(x.domain == "binary" and x.timed for x in each.model.variables)
        for each in inquiry.storages
    )
    longest = min(_LONGEST_SEARCH, max(2, _MOST_BINARIES // max(per_period, 1)))
    choices = inquiry.cyclic_choices()
    horizons = [(periods, cyclic) for periods in range(1, longest + 1) for cyclic in choices]
    horizons.sort(key=lambda each: each[0] + 1.5 * bool(each[1]))
    for periods, cyclic in horizons:
        frame = Frame.horizon(periods, cyclic)
        inquiry.clock.step(f"{periods} periods")
        for inner, outer in ((inquiry.base, inquiry.spec), (inquiry.spec, inquiry.base)):
            try:
                for found in inquiry.cases(
                    frame, partial(_differing, inquiry, frame, inner, outer)
                ):
                    if found:
                        return found
            except (Unanswered, StorError):  # a row may read a period that this horizon lacks
                continue
    return None


def _differing(
    inquiry: Inquiry, frame: Frame, inner: Storage, outer: Storage, region: Region
) -> Counterexample | None:
    source = inquiry.mixed_set(inner, outer, region, frame)
    target = inquiry.mixed_set(outer, inner, region, frame)
    if not (witness := escape(region, source, target)):
        return None
    length = len(frame.periods)
    schedule = f"this schedule of {length} periods" if length > 1 else "this one-period schedule"
    where = f"Where a case makes {listed(sorted(frame.cyclic))} cyclic, " if frame.cyclic else ""
    finding = f"{where}{inner.name} allows {schedule}, and {outer.name} does not."
    return outside_of(
        inquiry, region, frame, witness, (inner, source), target, "equivalent", finding
    )
