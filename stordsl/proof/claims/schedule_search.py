"""Looks for a short schedule that only one of two storages allows: bounded model checking."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from stordsl.errors import StorError, listed
from stordsl.proof.claims.counterexample import outside_of
from stordsl.proof.exact.budget import Unanswered
from stordsl.proof.exact.inclusion import escape
from stordsl.proof.exact.region import Region
from stordsl.proof.period.context import Context
from stordsl.proof.period.integers import mixed_set
from stordsl.proof.period.members import declared_names
from stordsl.proof.period.storage import Storage
from stordsl.proof.period.views import View
from stordsl.proof.results import Counterexample

_LONGEST = 4  # periods
_WORK = 400_000
_MOST_INTEGERS = 6  # in a schedule that is searched


def differing_schedule(context: Context, overridden: frozenset[str]) -> Counterexample | None:
    """`overridden` are the variables that are cyclic in both only because a case says so."""
    # What one short horizon lacks narrows no claim.
    context = Context(context.base, context.spec, replace(context.setting, notes={}, doubts={}))
    context.budget.stage("looking for a schedule that differs")
    per_period = max(
        sum(x.domain != "continuous" and x.timed for x in each.model.variables)
        for each in context.storages
    )
    longest = min(_LONGEST, max(2, _MOST_INTEGERS // max(per_period, 1)))
    choices = context.cyclic_choices()
    horizons = [(periods, cyclic) for periods in range(1, longest + 1) for cyclic in choices]
    horizons.sort(key=lambda each: each[0] + 1.5 * bool(each[1]))
    with context.budget.allowing(_WORK):
        for periods, cyclic in horizons:
            view = View.horizon(periods, cyclic)
            context.budget.step(f"{periods} periods")
            for inner, outer in ((context.base, context.spec), (context.spec, context.base)):
                search = partial(_differing, context, view, cyclic | overridden, inner, outer)
                try:
                    if found := next(filter(None, context.cases(view, search)), None):
                        return found
                except (Unanswered, StorError):  # a row may read what this horizon lacks
                    continue
    return None


def _differing(
    context: Context,
    view: View,
    cyclic: frozenset[str],
    inner: Storage,
    outer: Storage,
    region: Region,
) -> Counterexample | None:
    source = mixed_set(context, inner, outer, region, view)
    target = mixed_set(context, outer, inner, region, view)
    if not (witness := escape(region, source, target)):
        return None
    length = len(view.periods)
    schedule = f"this schedule of {length} periods" if length > 1 else "this one-period schedule"
    where = f"Where a case makes {listed(declared_names(sorted(cyclic)))} cyclic, " * bool(cyclic)
    finding = f"{where}{inner.name} allows {schedule}, and {outer.name} does not."
    return outside_of(
        context, region, view, witness, (inner, source), target, "equivalent", finding
    )
