"""Whether a case can tell two storages apart, on any horizon.

A schedule of one is a schedule of the other if each of its periods is: an induction over the
periods. What a period may assume of the one before it is the part of the invariant that its own
storage guarantees outright. Nothing rests on where the schedule began, so the proof also holds
where a case makes it cyclic.

A period that fails may never be reached. So only a whole schedule refutes.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from stordsl.errors import listed
from stordsl.ir import model as ir
from stordsl.proof.claims.interface import aligned, differs, not_compared
from stordsl.proof.claims.lets import check_defined, differing_before_the_start
from stordsl.proof.claims.outside_rows import not_by_period, with_ends
from stordsl.proof.claims.overrides import costly_overrides, overridden, valueless
from stordsl.proof.claims.schedule_search import differing_schedule
from stordsl.proof.derive.lifting import Lifting
from stordsl.proof.exact.budget import Unanswered, Undecided
from stordsl.proof.exact.inclusion import escape
from stordsl.proof.exact.region import Region
from stordsl.proof.exact.rows import PolyRow
from stordsl.proof.period.context import Context
from stordsl.proof.period.integers import mixed_set
from stordsl.proof.period.invariant import Invariant, wrapping
from stordsl.proof.period.members import declared_names
from stordsl.proof.period.storage import Storage, examine
from stordsl.proof.period.views import FIRST, LATER, View
from stordsl.proof.results import Counterexample


def refute_equivalence(
    base: ir.Model, spec: ir.Model, invariant: Invariant, lifting: Lifting
) -> Counterexample | None:
    """None if it is proved. `invariant` is that of the claim about the hull."""
    invariant.context.budget.stage("comparing the schedules")
    for cyclic in (frozenset[str](), *costly_overrides(base, spec)):
        pair = [overridden(each, cyclic) if cyclic else each for each in (base, spec)]
        context = _context_for(pair[0], pair[1], invariant.context)
        try:
            for reason in (*_reasons(context, *pair), *_other_needs(base, spec, cyclic)):
                raise Undecided(reason)
            is_known = context is invariant.context
            _prove(
                invariant
                if is_known
                else Invariant(context, invariant.origin if not cyclic else None),
                lifting,
            )
            check_defined(context)
            for reason in context.setting.doubts:
                raise Undecided(reason)
        except Unanswered as reason:
            if found := differing_schedule(context, cyclic):
                return found
            names = listed(declared_names(sorted(cyclic)))
            where = f"where a case makes {names} cyclic, some 'require's go, and " if cyclic else ""
            raise Undecided(f"{where}{reason}") from None
    return None


def _context_for(base: ir.Model, spec: ir.Model, known: Context) -> Context:
    pairs = ((base, spec, known.base), (spec, base, known.spec))
    models = [(aligned(own, other, with_data=True), storage) for own, other, storage in pairs]
    theirs, own = (old if model == old.model else examine(model) for model, old in models)
    storages = with_ends(theirs, own), with_ends(own, theirs)
    return known if storages == known.storages else Context(*storages, known.setting)


def _reasons(context: Context, base: ir.Model, spec: ir.Model) -> Iterator[str]:
    yield from not_by_period(context.base, context.spec)
    yield from not_by_period(context.spec, context.base)
    yield from not_compared(spec, base)
    yield from differing_before_the_start(spec, base)


def _other_needs(base: ir.Model, spec: ir.Model, cyclic: frozenset[str]) -> Iterator[str]:
    gone = valueless(base, cyclic) ^ valueless(spec, cyclic)
    if names := sorted(gone & base.symbols.keys() & spec.symbols.keys()):
        yield f"only one of the two still has {listed(declared_names(names))}"


def _prove(invariant: Invariant, lifting: Lifting) -> None:
    context = invariant.context
    base, spec = context.base, context.spec
    start_alike = not any(differs(name, base.model, spec.model) for name in context.lagged)
    for inner, outer in ((base, spec), (spec, base)):
        known = invariant.rows if inner is base else invariant.kept_by(inner, invariant.rows)
        fails = partial(_fails, invariant, lifting, known, inner, outer)
        starts_inside = start_alike and known == invariant.rows and invariant.holds_at_start(inner)
        first = [replace(FIRST, cyclic=cyclic) for cyclic in context.cyclic_choices()]
        if fails(LATER) or (
            not (starts_inside and (FIRST not in context.views or not fails(FIRST)))
            and any(map(fails, first))
        ):
            raise Undecided(
                f"a period of {inner.name} can break {outer.name}, "
                "but no short schedule was found that reaches it"
            )


def _fails(
    invariant: Invariant,
    lifting: Lifting,
    known: list[PolyRow],
    inner: Storage,
    outer: Storage,
    view: View,
) -> bool:
    context = invariant.context

    def escapes(region: Region) -> bool:
        if view.cyclic is None:
            given = invariant.around(region, view, known)
        else:
            given = invariant.before(region, wrapping(inner, view.cyclic), known)
        source = mixed_set(context, inner, outer, region, view).within(given)
        target = mixed_set(context, outer, inner, region, view)
        is_as_derived = view.cyclic is None and inner is context.base
        if is_as_derived and lifting.lies_within(region, source, target):
            return False
        return bool(escape(region, source, target))

    return any(context.cases(view, escapes))
