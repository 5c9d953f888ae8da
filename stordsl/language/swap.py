"""Puts other formulations in the place of those that a case uses."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from stordsl.errors import Code, Problems, StorError, error, listed, suggest
from stordsl.language.combining import with_features
from stordsl.language.compiler import check_spec
from stordsl.language.features import applications
from stordsl.language.syntax import Spec, Use

EVERY_UNIT = ""


def with_storages(case: Spec, chosen: Mapping[str, Spec]) -> Spec:
    """`chosen` is keyed by the name of a `use`, or by `EVERY_UNIT`. A `use` keeps its features."""
    for unit, storage in chosen.items():
        if storage.kind == "feature":
            remedy = f"give --storage a storage with it, as in TO+{storage.name}"
            raise error(Code.WRONG_KIND, f"'{storage.name}' is a feature", remedy)
        if storage.kind != "storage":
            raise error(Code.WRONG_KIND, f"'{storage.name}' is a case", "give --storage a storage")
        if not case.storages:
            message = f"'{case.name}' has no 'use', so there is no storage to replace"
            raise error(Code.UNKNOWN_UNIT, message, "leave out --storage")
        if unit not in (EVERY_UNIT, *case.storages):
            remedy = suggest(unit, case.storages, f"its units are {listed(case.storages)}")
            raise error(Code.UNKNOWN_UNIT, f"'{case.name}' has no unit '{unit}'", remedy)
    storages = dict(case.storages)
    for use in (each for each in case.statements if isinstance(each, Use)):
        if other := chosen.get(use.name) or chosen.get(EVERY_UNIT):
            storages[use.name] = _with_features_of(use, storages[use.name], other)
    return _checked(replace(case, storages=storages)) if chosen else case


def _with_features_of(use: Use, old: Spec, new: Spec) -> Spec:
    """`new` with the features that the `use` names, less those that it has by name already."""
    wanted = {each.name for each in use.features} - {each.name for each, _ in applications(new)}
    features = {x.name: x for x, _ in reversed(list(applications(old))) if x.name in wanted}
    problems = Problems()
    ordered = [features[each.name] for each in use.features if each.name in features]
    combined = with_features(new, ordered, problems)
    problems.raise_any()
    assert combined
    return combined


def _checked(case: Spec) -> Spec:
    if problems := check_spec(case):
        raise StorError(*problems)
    return case


def with_basic_storages(case: Spec) -> Spec | None:
    """The case with what each storage tightens, or the same changes to that, if any has such."""
    basic = {unit: found for unit, each in case.storages.items() if (found := _looser(each))}
    return _checked(replace(case, storages={**case.storages, **basic})) if basic else None


def claims(storage: Spec) -> list[tuple[str, str]]:
    """The storage and all that it tightens in turn, each by its file and name."""
    looser = _looser(storage)
    return [(storage.file, storage.name), *(claims(looser) if looser else ())]


def _looser(storage: Spec) -> Spec | None:
    return storage.tightens or storage.basic
