"""Whether a storage's relaxation is the convex hull of one period of the base."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import nullcontext, suppress
from functools import partial

from stordsl.proof.claims.counterexample import outside_hull, outside_of
from stordsl.proof.derive.lifting import Lifting, states_first
from stordsl.proof.exact.budget import Unanswered, Undecided
from stordsl.proof.exact.farkas import Witness
from stordsl.proof.exact.hull import hull
from stordsl.proof.exact.inclusion import MixedSet, breach, escape, stray_vertex
from stordsl.proof.exact.projection import project
from stordsl.proof.exact.region import Region
from stordsl.proof.exact.rows import PolyRow, columns_of
from stordsl.proof.period.context import Context
from stordsl.proof.period.integers import mixed_set
from stordsl.proof.period.invariant import Invariant
from stordsl.proof.period.storage import Storage
from stordsl.proof.period.views import View
from stordsl.proof.results import Counterexample

PROJECTION_WORK = 300_000  # see `Budget.spend`; ten to twenty seconds


def refute_hull(invariant: Invariant, lifting: Lifting) -> Counterexample | None:
    """None if it is proved."""
    context = invariant.context
    context.budget.stage("comparing the relaxation with the hull")
    # A lifted form has many rows to go through, though none to make.
    is_lifted = context.spec.variables.keys() - context.base.variables.keys()
    doubts: list[Undecided] = []

    def refute(view: View, region: Region) -> Counterexample | None:
        try:
            return _refute_in(invariant, lifting, view, region)
        except Undecided as doubt:  # another case of the params may still refute it
            doubts.append(doubt)
            return None

    for view in invariant.claimed_views():
        with context.budget.allowing((30 if is_lifted else 3) * PROJECTION_WORK):
            if found := next(filter(None, context.cases(view, partial(refute, view))), None):
                return found
    if doubts:
        raise doubts[0]
    return None


def _refute_in(
    invariant: Invariant, lifting: Lifting, view: View, region: Region
) -> Counterexample | None:
    context, origin = invariant.context, invariant.origin
    base, spec = context.base, context.spec
    known = invariant.around(region, view)
    exact = mixed_set(context, base, spec, region, view).within(known)
    stated = mixed_set(context, spec, base, region, view).within(project(region, known, exact.own))
    relaxed = stated.relaxed()
    if lifting.is_stated_by(region, exact, relaxed):
        return None
    if witness := escape(region, exact, relaxed):
        finding = f"One period of {base.name} has this point, and {spec.name} cuts it off."
        return outside_of(context, region, view, witness, (base, exact), relaxed, "hull", finding)
    direct = [row for row in exact.rows if not set(row.columns) & set(exact.own)]
    with suppress(Undecided):
        witness = breach(region, relaxed.rows, direct)
    if witness:
        return outside_hull(context, region, view, witness, relaxed, exact)
    if stated.own and _is_lifted_hull(region, stated, exact):
        return None
    # A vertex is far quicker to find than the row that cuts it off, but names no such row.
    vertex = stray_vertex(region, stated, exact)
    try:
        with context.budget.allowing(PROJECTION_WORK // 10) if vertex else nullcontext():
            simplest = _simplest(context, region, view, origin, exact, known)
            witness = _beyond_hull(context, region, relaxed.rows, simplest)
    except Unanswered:
        if not vertex:
            raise
        return outside_hull(context, region, view, vertex, relaxed, exact, is_vertex=True)
    return outside_hull(context, region, view, witness, relaxed, exact) if witness else None


def _beyond_hull(
    context: Context, region: Region, rows: Sequence[PolyRow], exact: MixedSet
) -> Witness | None:
    facets = hull(region, exact.rows, exact.integers, states_first(context.lagged, exact.rows))
    facets = project(region, facets, exact.own)
    context.budget.step(f"checking {len(facets)} rows")
    return breach(region, rows, facets)


def _is_lifted_hull(region: Region, stated: MixedSet, exact: MixedSet) -> bool:
    """A relaxation with extra variables needs no projection if it is its own hull as it stands."""
    shared = [column for column in columns_of(stated.rows) if column not in stated.own]
    with suppress(Undecided):
        return not escape(region, stated, exact) and not breach(
            region, stated.rows, hull(region, stated.rows, stated.integers, [shared])
        )
    return False


def _simplest(
    context: Context,
    region: Region,
    view: View,
    origin: Storage | None,
    exact: MixedSet,
    known: list[PolyRow],
) -> MixedSet:
    """The same integer points as `exact`, from the storage that has the fewest rows for them."""
    if not origin:
        return exact
    simple = mixed_set(context, origin, context.spec, region, view).within(known)
    with suppress(Undecided):
        if not (escape(region, simple, exact) or escape(region, exact, simple)):
            return simple
    return exact
