"""Solves a study, or compares its formulations and back ends."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from numbers import Integral, Real

from stordsl.errors import Code, error, listed
from stordsl.language.swap import with_basic_storages
from stordsl.solving import registry
from stordsl.solving.harness.runs import Formulation, Verdict, run_harness
from stordsl.solving.methods.auto import solve_auto
from stordsl.solving.methods.rolling.steps import Rolling, lengths
from stordsl.solving.outcome import Outcome
from stordsl.solving.protocol import Backend, Options
from stordsl.solving.solve import solve_instance
from stordsl.tasks.study import StorageChoice, Study, one_or_many

COMPARE_GAP = 1e-6
ALGORITHMS = ("auto", "mip")


@dataclass(frozen=True)
class Method:
    """How to solve, and what to find out besides the schedule."""

    backend: str = registry.DEFAULT
    options: Options = field(default_factory=Options)
    duals: bool = False
    explain: bool = True
    repair: bool = False
    window: int | None = None
    algorithm: str = "auto"  # `--method`
    ahead: object = None
    keep: object = None
    forecast: object = None  # data, as `Study` takes it

    @property
    def rolls(self) -> bool:
        return not (self.ahead is None and self.keep is None and not one_or_many(self.forecast))


def solve_study(study: Study, method: Method) -> Outcome:
    check_method(method)
    if method.rolls:
        from stordsl.tasks.rolling import roll_study

        how = Rolling(*lengths(method.ahead, method.keep), plain=method.algorithm == "mip")
        return roll_study(study, how, method.forecast, method.options, method.explain)
    name = method.backend.lower()
    backend = chosen_backend(method)
    return solve_instance(
        study.instance, name, backend, method.options, method.explain, method.duals
    )


def check_method(method: Method) -> None:
    """Refuses what is wrong with it whatever the case."""
    check_options(method.options)
    if method.algorithm not in ALGORITHMS:
        remedy = f"choose one of {listed(ALGORITHMS)}"
        raise error(Code.BAD_METHOD, f"unknown method '{method.algorithm}'", remedy)
    if method.rolls:
        _check_rolling(method)
    else:
        chosen_backend(method)


def _check_rolling(method: Method) -> None:
    lengths(method.ahead, method.keep)
    other = "the steps go straight to HiGHS"
    for flag, is_given, reason in (
        ("--repair", method.repair, "each step is solved as a MIP"),
        ("--window", method.window is not None, "it is meant for long relaxations"),
        ("--duals", method.duals, "a rolled schedule is the optimum of no one problem"),
        ("--backend", method.backend.lower() != registry.DEFAULT, other),
        ("--solver", method.options.solver.lower() != registry.DEFAULT, other),
    ):
        if is_given:
            message = f"{flag} cannot be combined with a rolling horizon"
            raise error(Code.CANNOT_ROLL, message, f"leave out {flag}: {reason}")


def chosen_backend(method: Method) -> Backend:
    name, window = method.backend.lower(), method.window
    if not method.repair and window is None:
        if method.algorithm == "auto" and {name, method.options.solver.lower()} == {
            registry.DEFAULT
        }:
            return partial(solve_auto, settle=method.duals)
        return registry.backend(name, method.options.solver)
    if {name, method.options.solver.lower()} != {registry.DEFAULT}:
        flag = "--repair" if method.repair else "--window"
        message = f"{flag} works only with the default back end and solver, '{registry.DEFAULT}'"
        raise error(Code.BAD_METHOD, message, "leave out --backend and --solver")
    if method.repair and (method.options.relax or window is not None):
        flag = "--relax" if method.options.relax else "--window"
        remedy = f"leave out {flag}: repair solves the relaxation itself, and tightens its bound"
        raise error(Code.BAD_METHOD, f"--repair cannot be combined with {flag}", remedy)
    if window is None:
        from stordsl.solving.methods.repair.backend import repair

        return partial(repair, settle=method.duals)
    if isinstance(window, bool) or not isinstance(window, Integral) or window < 1:
        raise error(
            Code.BAD_METHOD, f"a window cannot have {window!r} periods", "give 1 or more, such as 3"
        )
    from stordsl.solving.methods.windows.backend import solve_with_windows

    return partial(solve_with_windows, length=int(window), duals=method.duals)


def compare_study(
    study: Study,
    storages: Sequence[StorageChoice],
    backends: Sequence[str],
    options: Options,
) -> Verdict:
    """Without `storages`, those used and what they tighten; without `backends`, all installed."""
    check_options(options)
    study.require_case()
    names = [name.strip().lower() for each in backends for name in each.split(",")]
    skipped = {}
    if not names:
        skipped = {name: why for name in registry.backend_names() if (why := _unfit(name, options))}
        names = [name for name in registry.backend_names() if name not in skipped]
    chosen = {name: registry.backend(name, options.solver) for name in names}
    verdict = run_harness(_formulations(study, storages), chosen, options)
    return replace(verdict, skipped=skipped)


def check_options(options: Options) -> None:
    gap, limit = options.gap, options.time_limit
    if not (isinstance(gap, Real) and 0 <= float(gap) < math.inf):
        raise error(
            Code.BAD_OPTION, f"the gap cannot be {gap!r}", "give a number from 0 up, such as 1e-4"
        )
    if not (limit is None or (isinstance(limit, Real) and float(limit) >= 0)):
        raise error(
            Code.BAD_OPTION, f"the time limit cannot be {limit!r}", "give seconds, from 0 up"
        )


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
