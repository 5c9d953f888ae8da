"""Solves a study in the way that the options choose."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from numbers import Integral, Real
from typing import Any

from stordsl.errors import Code, error, listed
from stordsl.solving import registry
from stordsl.solving.methods.auto import solve_auto
from stordsl.solving.methods.rolling.steps import Rolling, lengths
from stordsl.solving.outcome import Outcome
from stordsl.solving.protocol import Backend, Options
from stordsl.solving.solve import solve_instance
from stordsl.tasks.study import Study, one_or_many

ALGORITHMS = ("auto", "mip")

# The options by the names that users know, each with the field that it sets.
_OF_OPTIONS = {name: name for name in ("relax", "solver", "gap", "time_limit", "report")}
OF_METHOD = {"method": "algorithm"} | {
    name: name for name in ("backend", "duals", "repair", "window", "ahead", "keep", "forecast")
}
_WORDS = ("backend", "solver", "method")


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

    def given(self, arguments: Mapping[str, Any]) -> Method:
        """With those of a call's, a command's or a sweep row's `arguments` that are options."""
        values = {x: str(value).lower() if x in _WORDS else value for x, value in arguments.items()}

        def taken(fields: Mapping[str, str]) -> dict[str, Any]:
            return {field: values[name] for name, field in fields.items() if name in values}

        options = replace(self.options, **taken(_OF_OPTIONS))
        return replace(self, options=options, **taken(OF_METHOD))

    @property
    def rolls(self) -> bool:
        return not (self.ahead is None and self.keep is None and not one_or_many(self.forecast))


def solve_study(study: Study, method: Method) -> Outcome:
    check_method(method)
    if method.rolls:
        from stordsl.tasks.rolling import roll_study

        how = Rolling(*lengths(method.ahead, method.keep), plain=method.algorithm == "mip")
        return roll_study(study, how, method.forecast, method.options, method.explain)
    backend = _chosen_backend(method)
    return solve_instance(
        study.instance, method.backend, backend, method.options, method.explain, method.duals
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
        _chosen_backend(method)


def _check_rolling(method: Method) -> None:
    lengths(method.ahead, method.keep)
    other = "the steps go straight to HiGHS"
    for flag, is_given, reason in (
        ("--repair", method.repair, "each step is solved as a MIP"),
        ("--window", method.window is not None, "it is meant for long relaxations"),
        ("--duals", method.duals, "a rolled schedule is the optimum of no one problem"),
        ("--backend", method.backend != registry.DEFAULT, other),
        ("--solver", method.options.solver != registry.DEFAULT, other),
    ):
        if is_given:
            message = f"{flag} cannot be combined with a rolling horizon"
            raise error(Code.CANNOT_ROLL, message, f"leave out {flag}: {reason}")


def _chosen_backend(method: Method) -> Backend:
    window = method.window
    is_default = method.backend == method.options.solver == registry.DEFAULT
    if not method.repair and window is None:
        if method.algorithm == "auto" and is_default:
            return partial(solve_auto, settle=method.duals)
        return registry.backend(method.backend, method.options.solver)
    if not is_default:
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
