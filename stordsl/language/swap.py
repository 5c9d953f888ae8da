"""Puts other formulations in the place of those that a case uses."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from stordsl.errors import Code, StorError, error, listed, suggest
from stordsl.language.compiler import check_spec
from stordsl.language.syntax import Spec

EVERY_UNIT = ""


def with_storages(case: Spec, chosen: Mapping[str, Spec]) -> Spec:
    """`chosen` is keyed by the name of a `use`, or by `EVERY_UNIT`."""
    for unit, storage in chosen.items():
        if storage.kind != "storage":
            raise error(Code.WRONG_KIND, f"'{storage.name}' is a case", "give --storage a storage")
        if not case.storages:
            message = f"'{case.name}' has no 'use', so there is no storage to replace"
            raise error(Code.UNKNOWN_UNIT, message, "leave out --storage")
        if unit not in (EVERY_UNIT, *case.storages):
            remedy = suggest(unit, case.storages, f"its units are {listed(case.storages)}")
            raise error(Code.UNKNOWN_UNIT, f"'{case.name}' has no unit '{unit}'", remedy)
    storages = {
        unit: chosen.get(unit) or chosen.get(EVERY_UNIT) or own
        for unit, own in case.storages.items()
    }
    if not chosen:
        return case
    swapped = replace(case, storages=storages)
    if problems := check_spec(swapped):
        raise StorError(*problems)
    return swapped


def with_basic_storages(case: Spec) -> Spec | None:
    """The case with what each of its storages tightens, if any does."""
    basic = {unit: each.tightens for unit, each in case.storages.items() if each.tightens}
    return with_storages(case, basic) if basic else None


def claims(storage: Spec) -> list[tuple[str, str]]:
    """The storage and all that it tightens in turn, each by its file and name."""
    return [(storage.file, storage.name), *(claims(storage.tightens) if storage.tightens else ())]
