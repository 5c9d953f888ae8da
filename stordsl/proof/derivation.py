"""Derives the hull in each case of the params, and joins the cases into one short list of rows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from stordsl.ir import model as ir
from stordsl.ir.expressions import TIME
from stordsl.proof.exact.conditions import Condition, HasSign
from stordsl.proof.exact.farkas import implies
from stordsl.proof.exact.hull import Piece, hull, pieces
from stordsl.proof.exact.polynomials import Poly, cancel
from stordsl.proof.exact.region import Assume, Region
from stordsl.proof.exact.rows import Row, columns_of
from stordsl.proof.inquiry import Inquiry
from stordsl.proof.invariant import Invariant
from stordsl.proof.lifting import Lifting
from stordsl.proof.reader import FIRST, LAST, Frame
from stordsl.proof.tightness import claimed_frames, states_first


@dataclass(frozen=True, eq=False)
class Case:
    """Some periods and some params, in which one list of rows is the hull."""

    frame: Frame
    region: Region
    facets: list[Row]
    pieces: list[Piece]  # where its integer points lie
    bounds: list[Row]
    columns: list[str]

    @property
    def guards(self) -> list[Condition]:
        chosen = [each.condition for each in self.region.choices if not isinstance(each, Assume)]
        return list(map(_counted_from_now, chosen)) if self.frame == FIRST else chosen


def _counted_from_now(condition: Condition) -> Condition:
    """In the first period `last == 1` is `t == last`, as the later periods have it."""
    if isinstance(condition, HasSign) and (times := condition.poly.terms.get((LAST,))):
        return replace(condition, poly=condition.poly + Poly({(): times, (TIME,): -times}))
    return condition


@dataclass(eq=False)
class Entry:
    """One row of the tight spec, in the cases where it stands."""

    rows: dict[Case, Row] = field(default_factory=dict)
    inherited: tuple[ir.Constraint, ir.Link] | None = None

    @property
    def row(self) -> Row:
        return next(iter(self.rows.values()))


def derive_cases(inquiry: Inquiry, invariant: Invariant, lifting: Lifting | None) -> list[Case]:
    claimed = claimed_frames(inquiry, invariant)

    def derive(frame: Frame, region: Region) -> Case:
        whole = inquiry.mixed_set(inquiry.base, inquiry.base, region, frame)
        reader = inquiry.reader(inquiry.base, frame, region)
        bounds = [row for each in inquiry.base.model.variables for row in reader.bounds(each)]
        columns = columns_of(whole.rows)
        if frame not in claimed:
            return Case(
                frame, region, [], _first_pieces(inquiry, invariant, region), bounds, columns
            )
        whole = whole.within(invariant.around(region, frame))
        facets = (lifting.hull if lifting else hull)(
            region, whole.rows, whole.binaries, states_first(inquiry, whole.rows)
        )
        # The period before sees to a row on its values alone.
        known = invariant.around(region, frame)
        facets = [x for x in facets if _reads_now(x) or not implies(region, known, x)]
        parts = list(pieces(region, whole.rows, whole.binaries))
        return Case(frame, region, facets, parts, bounds, columns)

    frames = claimed if invariant.holds_at_start(inquiry.base) else dict.fromkeys([*claimed, FIRST])
    return [case for frame in frames for case in inquiry.cases(frame, partial(derive, frame))]


def _reads_now(row: Row) -> bool:
    return any(column.endswith("[t]") for column in row.columns)


def _first_pieces(inquiry: Inquiry, invariant: Invariant, region: Region) -> list[Piece]:
    whole = inquiry.mixed_set(inquiry.base, inquiry.base, region, FIRST)
    found: list[Piece] = []
    for cyclic in inquiry.cyclic_choices():
        known, starts = invariant.start(inquiry.base, region, cyclic)
        binaries = [column for column in whole.binaries if column not in starts]
        found += pieces(region, [*whole.rows, *known], binaries)
    return found


def inherited_entries(inquiry: Inquiry, cases: Sequence[Case]) -> list[Entry]:
    entries = []
    for constraint in inquiry.base.local:
        for link in constraint.links:
            alone = replace(constraint, sides=(link.left, link.right), operators=(link.operator,))
            entry = Entry(inherited=(constraint, link))
            for case in cases:
                for row in inquiry.reader(inquiry.base, case.frame, case.region).rows(alone):
                    entry.rows[case] = row
            entries += [entry] if entry.rows else []
    return entries


def derived_entries(inquiry: Inquiry, cases: Sequence[Case], widen: bool) -> list[Entry]:
    """With `widen`, a row also stands in the other cases where it is valid, to need no guard."""
    found: dict[Row, Entry] = {}
    for case in cases:
        for row in (_simplest(case, facet) for facet in case.facets):
            found.setdefault(row, Entry()).rows[case] = row
    for row, entry in found.items() if widen else ():
        names = inquiry.symbols.closure(row.symbols)
        if all(name.endswith("[t]") or not name.endswith("]") for name in names):
            others = (case for case in cases if case not in entry.rows)
            entry.rows |= {case: row for case in others if is_valid(case, row)}
    return list(found.values())


def _simplest(case: Case, row: Row) -> Row:
    """`row` without a common factor that may be zero, if it is valid there too."""

    def oriented(factor: Poly) -> Poly | None:
        signs = case.region.signs(factor)
        return factor if -1 not in signs else -factor if 1 not in signs else None

    polys = cancel(list(row.coefficients.values()), oriented)
    shorter = replace(row, terms=tuple(zip(row.coefficients, polys, strict=True)))
    return shorter if shorter != row and row.columns and is_valid(case, shorter) else row


def is_valid(case: Case, row: Row) -> bool:
    return set(row.columns) <= set(case.columns) and all(
        implies(case.region, piece.rows, row.fixed(piece.assignment)) for piece in case.pieces
    )


def adds_to(others: Sequence[Entry], entry: Entry) -> bool:
    """False only if it is proved that the bounds and `others` imply it."""
    return not all(
        implies(case.region, [*case.bounds, *(x.rows[case] for x in others if case in x.rows)], row)
        for case, row in entry.rows.items()
    )


def without_redundant(entries: Sequence[Entry]) -> list[Entry]:
    """New rows go before inherited ones, and among them the guarded and the long first."""
    kept = list(entries)
    suspects = [entry for entry in entries if not (entry.inherited and entry.row.relation == "==")]
    suspects.sort(key=lambda x: (bool(x.inherited), len(x.rows), -len(x.row.columns), -x.row.size))
    for entry in suspects:
        others = [other for other in kept if other is not entry]
        if not adds_to(others, entry):
            kept = others
    return kept
