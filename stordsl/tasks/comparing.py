"""Compares a study's formulations and back ends."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace

from stordsl.language.swap import with_basic_storages
from stordsl.solving import registry
from stordsl.solving.harness.runs import Formulation, run_harness
from stordsl.solving.outcome import Verdict
from stordsl.solving.protocol import Options
from stordsl.tasks.solving import check_options
from stordsl.tasks.study import StorageChoice, Study


def compare_study(
    study: Study, storages: Sequence[StorageChoice], backends: Sequence[str], options: Options
) -> Verdict:
    """Without `storages`, those used and what they tighten; without `backends`, all installed."""
    options = replace(options, solver=str(options.solver).lower())
    check_options(options)
    study.require_case()
    names = [name.strip().lower() for each in backends for name in each.split(",")]
    skipped = {}
    if not names:
        skipped = {name: why for name in registry.backend_names() if (why := _unfit(name, options))}
        names = [name for name in registry.backend_names() if name not in skipped]
    chosen = {name: registry.backend(name, options.solver) for name in names}
    formulations = _formulations(study, storages)
    verdict = run_harness(formulations, chosen, options)
    notes = verdict.notes
    if len(formulations) == 1 and with_basic_storages(formulations[0].case):
        only = formulations[0].label
        notes += (f"only {only} is run; to compare it with its base, name both in --storage",)
    return replace(verdict, skipped=skipped, notes=notes)


def _unfit(name: str, options: Options) -> str | None:
    if command := registry.why_missing(name):
        return f"not installed; run `{command}`"
    return None if registry.reaches(name, options.solver) else "it solves with HiGHS only"


def _formulations(study: Study, storages: Sequence[StorageChoice]) -> list[Formulation]:
    choices = [part for each in storages for part in _split(each)]
    studies = [replace(study, named=study.spec, storage=choice) for choice in choices]
    if not studies:
        basic = with_basic_storages(study.spec)
        studies = [replace(study, named=basic, storage=None), study] if basic else [study]
    found: dict[str, Formulation] = {}
    for each in studies:
        label = each.model.storage_label
        if label in found:
            label += f" ({len(found) + 1})"
        found[label] = Formulation(label, each.varied, each.instance)
    return list(found.values())


def _split(choice: StorageChoice) -> list[StorageChoice]:
    if isinstance(choice, str) and not os.path.lexists(choice):
        return [part.strip() for part in choice.split(",") if part.strip()]
    return [choice]
