"""Derives the hull in each case of the params, and joins the cases into one short list of rows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from stordsl.ir import model as ir
from stordsl.proof.derive.lifting import Lifting, states_first
from stordsl.proof.exact.farkas import implies
from stordsl.proof.exact.hull import Disjunct, disjuncts, hull
from stordsl.proof.exact.polynomials import Poly, cancel
from stordsl.proof.exact.region import Region
from stordsl.proof.exact.rows import PolyRow, columns_of
from stordsl.proof.period.context import Context
from stordsl.proof.period.integers import mixed_set
from stordsl.proof.period.invariant import Invariant
from stordsl.proof.period.members import declared_as
from stordsl.proof.period.views import FIRST, LATER, View


@dataclass(frozen=True, eq=False)
class ParamCase:
    """Some periods and some params, in which one list of rows is the hull."""

    view: View
    region: Region
    facets: list[PolyRow]
    disjuncts: list[Disjunct]  # where its integer points lie
    bounds: list[PolyRow]
    columns: list[str]


@dataclass(eq=False)
class TightRow:
    """One row of the tight spec, in the cases where it stands."""

    rows: dict[ParamCase, PolyRow] = field(default_factory=dict)
    inherited: tuple[ir.Constraint, ir.Link] | None = None
    stays: bool = False  # inherited, and no statement of the tight spec could drop it alone

    @property
    def row(self) -> PolyRow:
        return next(iter(self.rows.values()))


def derive_cases(invariant: Invariant, lifting: Lifting | None) -> list[ParamCase]:
    context, claimed = invariant.context, invariant.claimed_views()

    def derive(view: View, region: Region) -> ParamCase:
        whole = mixed_set(context, context.base, context.base, region, view)
        translator = context.translator(context.base, view, region)
        bounds = [row for name in context.base.variables for row in translator.bounds(name)]
        columns = columns_of(whole.rows)
        if view not in claimed:
            return ParamCase(
                view, region, [], _first_disjuncts(context, invariant, region), bounds, columns
            )
        whole = whole.within(invariant.around(region, view))
        solve_for = states_first(context.lagged, whole.rows)
        facets = (
            lifting.hull(region, whole)
            if lifting
            else hull(region, whole.rows, whole.integers, solve_for)
        )
        # The period before sees to a row on its values alone.
        known = invariant.around(region, view)
        facets = [x for x in facets if _reads_now(x) or not implies(region, known, x)]
        parts = list(disjuncts(region, whole.rows, whole.integers))
        return ParamCase(view, region, facets, parts, bounds, columns)

    views = claimed if invariant.holds_at_start(context.base) else dict.fromkeys([*claimed, FIRST])
    return [case for view in views for case in context.cases(view, partial(derive, view))]


def _reads_now(row: PolyRow) -> bool:
    return any(column.endswith("[t]") for column in row.columns)


def _first_disjuncts(context: Context, invariant: Invariant, region: Region) -> list[Disjunct]:
    whole = mixed_set(context, context.base, context.base, region, FIRST)
    found: list[Disjunct] = []
    for cyclic in context.cyclic_choices():
        known, starts = invariant.start(context.base, region, cyclic)
        integers = {x: values for x, values in whole.integers.items() if x not in starts}
        found += disjuncts(region, [*whole.rows, *known], integers)
    return found


def inherited_rows(context: Context, cases: Sequence[ParamCase]) -> list[TightRow]:
    base, found = context.base, []
    translators = {case: context.translator(base, case.view, case.region) for case in cases}
    for row in base.core(LATER).rows:
        stated = row.constraint
        is_made = stated.part_of or declared_as(stated.name)[1]
        stays = bool(is_made) or stated not in base.model.constraints
        rows = {case: x for case, each in translators.items() for x in each.rows(row)}
        found += [TightRow(rows, (stated, row.link), stays)] if rows else []
    return found


def derived_rows(context: Context, cases: Sequence[ParamCase], widen: bool) -> list[TightRow]:
    """With `widen`, a row also stands in the other cases where it is valid, to need no guard."""
    found: dict[PolyRow, TightRow] = {}
    for case in cases:
        for row in (_simplest(case, facet) for facet in case.facets):
            found.setdefault(row, TightRow()).rows[case] = row
    for row, entry in found.items() if widen else ():
        names = context.symbols.closure(row.symbols)
        if all(name.endswith("[t]") or not name.endswith("]") for name in names):
            others = (case for case in cases if case not in entry.rows)
            entry.rows |= {case: row for case in others if is_valid(case, row)}
    return list(found.values())


def _simplest(case: ParamCase, row: PolyRow) -> PolyRow:
    """`row` without a common factor that may be zero, if it is valid there too."""

    def oriented(factor: Poly) -> Poly | None:
        signs = case.region.signs(factor)
        return factor if -1 not in signs else -factor if 1 not in signs else None

    polys = cancel(list(row.coefficients.values()), oriented)
    shorter = replace(row, terms=tuple(zip(row.coefficients, polys, strict=True)))
    return shorter if shorter != row and row.columns and is_valid(case, shorter) else row


def is_valid(case: ParamCase, row: PolyRow) -> bool:
    return set(row.columns) <= set(case.columns) and all(
        implies(case.region, disjunct.rows, row.fixed(disjunct.assignment))
        for disjunct in case.disjuncts
    )


def adds_to(others: Sequence[TightRow], entry: TightRow) -> bool:
    """False only if it is proved that the bounds and `others` imply it."""
    return not all(
        implies(case.region, [*case.bounds, *(x.rows[case] for x in others if case in x.rows)], row)
        for case, row in entry.rows.items()
    )


def without_redundant(entries: Sequence[TightRow]) -> list[TightRow]:
    """New rows go before inherited ones, and among them the guarded and the long first."""
    kept = list(entries)
    suspects = [
        entry
        for entry in entries
        if not (entry.stays or (entry.inherited and entry.row.relation == "=="))
    ]
    suspects.sort(key=lambda x: (bool(x.inherited), len(x.rows), -len(x.row.columns), -x.row.size))
    for entry in suspects:
        others = [other for other in kept if other is not entry]
        if not adds_to(others, entry):
            kept = others
    return kept
