"""Solves a case with several formulations on several back ends, and judges the answers."""

from __future__ import annotations

import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, product

from stordsl.binding.instance import Instance
from stordsl.errors import StorError
from stordsl.language.swap import claims
from stordsl.language.syntax import Spec
from stordsl.matrix.assemble import build_matrix
from stordsl.solving.harness import checks
from stordsl.solving.outcome import Outcome, Verdict
from stordsl.solving.protocol import Backend, Options
from stordsl.solving.solve import attempt
from stordsl.system.progress import Progress


@dataclass(frozen=True)
class Formulation:
    label: str
    case: Spec
    instance: Instance


def run_harness(
    formulations: Sequence[Formulation], backends: Mapping[str, Backend], options: Options
) -> Verdict:
    runs: list[tuple[str, Outcome]] = []
    failures: list[str] = []
    interrupted = False
    try:
        for each, relax in product(formulations, (False, True)):
            runs += _runs(each, backends, replace(options, relax=relax), failures)
        decided = not any(outcome.solution.cut_short for _, outcome in runs)
    except KeyboardInterrupt:
        decided, interrupted = False, True
    groups: dict[tuple[str, bool], list[Outcome]] = {}
    for label, outcome in runs:
        groups.setdefault((label, outcome.relaxed), []).append(outcome)
        failures += checks.of_one_run(label, outcome)
    for (label, _), outcomes in groups.items():
        failures += checks.across_backends(label, outcomes, options.gap)
    notes: list[str] = []
    for one, other in combinations(formulations, 2):
        failures += _between(one, other, groups, options, notes)
    notes += [note for _, outcome in runs for note in outcome.notes]
    distinct = tuple(dict.fromkeys(notes))
    return Verdict(tuple(runs), tuple(failures), decided, distinct, interrupted=interrupted)


def _runs(
    formulation: Formulation,
    backends: Mapping[str, Backend],
    options: Options,
    failures: list[str],
) -> Iterator[tuple[str, Outcome]]:
    started = time.perf_counter()
    matrix = build_matrix(formulation.instance, options.relax)
    seconds = time.perf_counter() - started
    for name, backend in backends.items():
        stage = checks.run_name(formulation.label, options.relax, name)

        def report(progress: Progress, stage: str = stage) -> None:
            options.report(replace(progress, stage=stage))

        report(Progress(stage))
        try:
            outcome = attempt(matrix, name, backend, replace(options, report=report), seconds)
        except Exception as failure:  # broken generated code can raise anything
            if isinstance(failure, StorError) and options.solver != Options.solver:
                raise
            failures.append(f"{stage} did not run: {type(failure).__name__}: {failure}")
            continue
        yield formulation.label, outcome
        if outcome.solution.interrupted:
            raise KeyboardInterrupt


def _between(
    one: Formulation,
    other: Formulation,
    groups: Mapping[tuple[str, bool], list[Outcome]],
    options: Options,
    notes: list[str],
) -> Iterator[str]:
    chains = [
        (claims(storage), claims(other.case.storages[unit]))
        for unit, storage in one.case.storages.items()
    ]
    if any(left[-1] != right[-1] for left, right in chains):
        notes.append(
            f"neither of {one.label} and {other.label} tightens the other,"
            " so they are not held to the same optimum"
        )
        return

    def soundest(each: Formulation, relax: bool) -> tuple[str, Outcome] | None:
        sound = (run for run in groups.get((each.label, relax), ()) if not run.violations)
        return next(((each.label, run) for run in sound), None)

    if (left := soundest(one, False)) and (right := soundest(other, False)):
        yield from checks.same_schedules(left, right, options)
    if (left := soundest(one, True)) and (right := soundest(other, True)):
        if all(theirs[0] in ours for ours, theirs in chains):
            yield from checks.no_weaker(left, right, options.gap)
        elif all(ours[0] in theirs for ours, theirs in chains):
            yield from checks.no_weaker(right, left, options.gap)
