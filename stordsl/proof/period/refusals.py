"""Refuses the storages of which a proof would say nothing, or would never end."""

from __future__ import annotations

from functools import partial
from itertools import islice
from math import prod

from stordsl.errors import Code, error, listed
from stordsl.proof.exact.hull import disjuncts
from stordsl.proof.exact.region import Region
from stordsl.proof.exact.rounding import is_real, round_params
from stordsl.proof.period.context import Context
from stordsl.proof.period.integers import mixed_set
from stordsl.proof.period.members import declared_names
from stordsl.proof.period.storage import Storage
from stordsl.proof.period.views import View, name_of

MOST_MODES = 64  # assignments of a period's integers that are feasible


def refuse_vacuous(context: Context) -> None:
    """Anything is true of no params, or of no schedules."""
    base, view = context.base, context.views[-1]

    def has_point(region: Region) -> bool:
        whole = mixed_set(context, base, base, region, view)
        return any(disjuncts(region, whole.rows, whole.integers))

    found = list(context.cases(view, has_point))
    if not found or not _has_real_params(context.region(view)):
        names = listed(dict.fromkeys(storage.name for storage in context.storages))
        fixed = declared_names(context.fixed)
        given = f", with the values given for {listed(fixed)}" if fixed else ""
        message = f"no params were found that meet the requires of {names}{given}"
        remedy = "correct the requires or the values: a proof about no params says nothing"
        raise error(Code.VACUOUS, message, remedy, context.spec.model.at)
    if not any(found):
        message = f"'{base.name}' allows no schedule, whatever its params are"
        raise error(Code.VACUOUS, message, "correct its constraints", base.model.at)


def _has_real_params(region: Region | None) -> bool:
    """What is known of a power may allow a value that it never has."""
    if not region:
        return False
    names = sorted({name for read in region.facts.values() for name in read})
    if not region.symbols.loose(names):
        return True
    rounded = (round_params(region, each, names, {}, lambda _: True) for each in region.samples)
    return any(is_real(each, names) and region.allows(each) for each in rounded)


def refuse_too_many_modes(context: Context) -> None:
    def check(storage: Storage, view: View, region: Region) -> None:
        whole = mixed_set(context, storage, storage, region, view)
        if prod(map(len, whole.integers.values())) <= MOST_MODES:
            return
        if any(islice(disjuncts(region, whole.rows, whole.integers), MOST_MODES, None)):
            names = listed(declared_names(map(name_of, whole.integers)), 8)
            message = (
                f"a period of '{storage.name}' has over {MOST_MODES} feasible modes of {names}"
            )
            remedy = "make each part a storage of its own, or take fewer members"
            raise error(Code.TOO_MANY_MODES, message, remedy, storage.model.at)

    for storage in context.storages:
        for view in context.views:
            list(context.cases(view, partial(check, storage, view)))
