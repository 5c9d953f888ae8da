"""One solve, from an instance to a schedule that has been checked against the spec."""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np

from stordsl.binding.instance import Instance
from stordsl.errors import Code, error
from stordsl.matrix.arrays import Matrix
from stordsl.matrix.assemble import build_matrix
from stordsl.solving.backends import highs
from stordsl.solving.check.schedule import Schedule
from stordsl.solving.diagnosis.duals import find_duals
from stordsl.solving.diagnosis.explain import explain_infeasible, explain_unbounded
from stordsl.solving.diagnosis.iis import plain_conflict
from stordsl.solving.drivers import highs_run
from stordsl.solving.outcome import Outcome
from stordsl.solving.protocol import Backend, Options, Solution
from stordsl.system.progress import Progress

BIG_M_ADVICE = (
    "an integer that is almost whole lets a flow through a very large coefficient;"
    " use the real limit in place of a big M"
)


def solve_instance(
    instance: Instance, name: str, backend: Backend, options: Options, explain: bool, duals: bool
) -> Outcome:
    options.report(Progress("building"))
    started = time.perf_counter()
    matrix = build_matrix(instance, options.relax)
    outcome = attempt(matrix, name, backend, options, time.perf_counter() - started)
    if outcome.violations:
        outcome = _mended(outcome, options.after(outcome.solve_seconds))
    solution = outcome.solution
    if explain and solution.status == "infeasible" and not solution.extension:
        return replace(outcome, explanation=explain_infeasible(matrix, options))
    if explain and solution.status == "unbounded":
        return replace(outcome, explanation=explain_unbounded(matrix, options))
    if duals and solution.point is not None:
        point, extension = solution.point, solution.extension
        prices = None if solution.interrupted else find_duals(matrix, point, options, extension)
        if prices is None:
            lack = "there are no duals: their LP was not solved to the end"
            solution = replace(solution, notes=(*solution.notes, lack))
        return replace(outcome, duals=prices, solution=solution)
    return outcome


def attempt(
    matrix: Matrix, name: str, backend: Backend, options: Options, build_seconds: float = 0.0
) -> Outcome:
    """What the back end says, and what the independent check makes of its schedule."""
    started = time.perf_counter()
    if plain_conflict(matrix):
        solution = Solution("infeasible")
    elif matrix.columns == 0:
        solution = Solution("optimal", matrix.offset, matrix.offset, np.empty(0))
    else:
        solution = backend(matrix, options)
    seconds = time.perf_counter() - started - solution.build_seconds
    build_seconds += solution.build_seconds
    outcome = Outcome(matrix, options.relax, name, solution, build_seconds, seconds)
    if solution.point is None:
        return outcome
    schedule = Schedule(matrix.instance, matrix.by_variable(matrix.rounded(solution.point)))
    return replace(outcome, schedule=schedule, violations=tuple(schedule.violations(options.relax)))


def is_rounding_fault(outcome: Outcome) -> bool:
    """Whether the schedule satisfied the spec until its integers were rounded."""
    matrix, point = outcome.matrix, outcome.solution.point
    assert point is not None
    return not Schedule(matrix.instance, matrix.by_variable(point)).violations(outcome.relaxed)


def _mended(outcome: Outcome, options: Options) -> Outcome:
    """Solves again, more strictly. A schedule that breaks the spec is never passed on."""
    fault = f"the schedule from '{outcome.backend}' breaks the spec: {outcome.violations[0]}"
    if not is_rounding_fault(outcome):
        remedy = "look for very large or very small numbers, and run `stordsl compare`"
        raise error(Code.SCHEDULE_BREAKS_SPEC, fault, "; ".join([*outcome.matrix.notes, remedy]))
    mended = attempt(outcome.matrix, outcome.backend, _solve_strictly, options)
    solution, seconds = mended.solution, outcome.solve_seconds + mended.solve_seconds
    note = f"the solver was run again with a stricter tolerance: {BIG_M_ADVICE}"
    if mended.violations:
        solution, note = Solution("limit", bound=solution.bound), f"{fault}; {BIG_M_ADVICE}"
        mended = replace(mended, schedule=None, violations=())
    solution = replace(solution, notes=(*solution.notes, note))
    return replace(
        mended, solution=solution, build_seconds=outcome.build_seconds, solve_seconds=seconds
    )


def _solve_strictly(matrix: Matrix, options: Options) -> Solution:
    solver = highs.load(matrix)
    highs_run.set_options(solver, mip_feasibility_tolerance=1e-9)
    first = highs_run.run(solver, options)
    if first.point is None or first.interrupted:
        return first
    exact = highs.solve(matrix.with_integers_fixed(first.point), options)
    if exact.status != "optimal":
        return first
    gap = highs_run.relative_gap(exact.objective, first.bound)
    proved = first.status == "optimal" and gap is not None and gap <= max(options.gap, 1e-7)
    return replace(exact, status="optimal" if proved else "feasible", bound=first.bound)
