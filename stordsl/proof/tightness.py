"""Whether a storage's relaxation is the convex hull of one period of the base."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import nullcontext, suppress
from functools import partial

from stordsl.proof.counterexample import Counterexample, outside_hull, outside_of
from stordsl.proof.exact.effort import Unanswered, Undecided
from stordsl.proof.exact.farkas import Witness
from stordsl.proof.exact.hull import Groups, hull
from stordsl.proof.exact.inclusion import MixedSet, breach, escape, stray_vertex
from stordsl.proof.exact.projection import project
from stordsl.proof.exact.region import Region
from stordsl.proof.exact.rows import Row, columns_of
from stordsl.proof.inquiry import Inquiry
from stordsl.proof.invariant import NOW, Invariant
from stordsl.proof.reach import Storage
from stordsl.proof.reader import FIRST, LATER, Frame

PROJECTION_WORK = 300_000  # see `Clock.spend`; ten to twenty seconds


def claimed_frames(inquiry: Inquiry, invariant: Invariant) -> list[Frame]:
    """The periods of which the hull is claimed. The first needs a start inside the invariant."""
    if not any(inquiry.cases(LATER, lambda _: True)):
        return [FIRST]
    if invariant.holds_at_start(inquiry.base):
        return inquiry.frames
    note = "The hull is that of the periods after the first: "
    if all(map(invariant.is_steady, invariant.rows)):
        note += "no 'require' puts the initial values inside the range that later periods keep."
    else:
        note += "their limits vary in time, and the first has no period before it."
    inquiry.notes[note] = None
    return [LATER]


def refute_hull(
    inquiry: Inquiry, invariant: Invariant, origin: Storage | None
) -> Counterexample | None:
    """None if it is proved. `origin` is a simpler storage that the base claims to tighten."""
    inquiry.clock.stage("comparing the relaxation with the hull")
    # A lifted form has many rows to go through, though none to make.
    is_lifted = inquiry.spec.variables.keys() - inquiry.base.variables.keys()
    for frame in claimed_frames(inquiry, invariant):
        with inquiry.clock.allowing((30 if is_lifted else 3) * PROJECTION_WORK):
            for found in inquiry.cases(
                frame, partial(_refute_in, inquiry, invariant, origin, frame)
            ):
                if found:
                    return found
    return None


def states_first(inquiry: Inquiry, rows: Sequence[Row]) -> Groups:
    """A balance is best solved for the state that it gives."""
    return [name + NOW for name in inquiry.lagged], columns_of(rows)


def _refute_in(
    inquiry: Inquiry, invariant: Invariant, origin: Storage | None, frame: Frame, region: Region
) -> Counterexample | None:
    base, spec = inquiry.base, inquiry.spec
    known = invariant.around(region, frame)
    exact = inquiry.mixed_set(base, spec, region, frame).within(known)
    stated = inquiry.mixed_set(spec, base, region, frame).within(project(region, known, exact.own))
    relaxed = stated.relaxed()
    if witness := escape(region, exact, relaxed):
        finding = f"One period of {base.name} has this point, and {spec.name} cuts it off."
        return outside_of(inquiry, region, frame, witness, (base, exact), relaxed, "hull", finding)
    direct = [row for row in exact.rows if not set(row.columns) & set(exact.own)]
    with suppress(Undecided):
        witness = breach(region, relaxed.rows, direct)
    if witness:
        return outside_hull(inquiry, region, frame, witness, relaxed, exact)
    if stated.own and _is_lifted_hull(region, stated, exact):
        return None
    # A vertex is far quicker to find than the row that cuts it off, but names no such row.
    vertex = stray_vertex(region, stated, exact)
    try:
        with inquiry.clock.allowing(PROJECTION_WORK // 10) if vertex else nullcontext():
            simplest = _simplest(inquiry, region, frame, origin, exact, known)
            witness = _beyond_hull(inquiry, region, relaxed.rows, simplest)
    except Unanswered:
        if not vertex:
            raise
        return outside_hull(inquiry, region, frame, vertex, relaxed, exact, is_vertex=True)
    return outside_hull(inquiry, region, frame, witness, relaxed, exact) if witness else None


def _beyond_hull(
    inquiry: Inquiry, region: Region, rows: Sequence[Row], exact: MixedSet
) -> Witness | None:
    facets = hull(region, exact.rows, exact.binaries, states_first(inquiry, exact.rows))
    facets = project(region, facets, exact.own)
    inquiry.clock.step(f"checking {len(facets)} rows")
    return breach(region, rows, facets)


def _is_lifted_hull(region: Region, stated: MixedSet, exact: MixedSet) -> bool:
    """A relaxation with extra variables needs no projection if it is its own hull as it stands."""
    shared = [column for column in columns_of(stated.rows) if column not in stated.own]
    with suppress(Undecided):
        return not escape(region, stated, exact) and not breach(
            region, stated.rows, hull(region, stated.rows, stated.binaries, [shared])
        )
    return False


def _simplest(
    inquiry: Inquiry,
    region: Region,
    frame: Frame,
    origin: Storage | None,
    exact: MixedSet,
    known: list[Row],
) -> MixedSet:
    """The same integer points as `exact`, from the storage that has the fewest rows for them."""
    if not origin:
        return exact
    simple = inquiry.mixed_set(origin, inquiry.spec, region, frame).within(known)
    with suppress(Undecided):
        if not (escape(region, simple, exact) or escape(region, exact, simple)):
            return simple
    return exact
