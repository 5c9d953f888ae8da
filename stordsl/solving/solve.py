"""One solve, from an instance to a schedule that has been checked against the spec."""

from __future__ import annotations

import time
from dataclasses import replace
from functools import partial
from math import prod

import numpy as np

from stordsl.binding.instance import Instance
from stordsl.errors import Code, error
from stordsl.matrix.arrays import Matrix
from stordsl.matrix.assemble import build_matrix
from stordsl.matrix.scaling import Scaling, tiny_coefficient_notes
from stordsl.solving.backends import highs
from stordsl.solving.check.schedule import Scales, Schedule
from stordsl.solving.diagnosis.duals import find_duals
from stordsl.solving.diagnosis.explain import explain_infeasible, explain_unbounded
from stordsl.solving.diagnosis.iis import plain_conflict
from stordsl.solving.drivers import highs_run
from stordsl.solving.outcome import Outcome
from stordsl.solving.protocol import Backend, Options, Solution
from stordsl.solving.scaled import solve_scaled
from stordsl.solving.snapping import snapped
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
        outcome = _solved_again(outcome, options.after(outcome.solve_seconds))
    solution, scaling = outcome.solution, outcome.scaling or Scaling.none(matrix)
    if explain and solution.status == "infeasible" and not solution.extension:
        return replace(outcome, explanation=explain_infeasible(matrix, options, scaling))
    if explain and solution.status == "unbounded":
        return replace(outcome, explanation=explain_unbounded(matrix, options))
    if duals and solution.point is not None:
        prices = None if solution.interrupted else find_duals(matrix, scaling, solution, options)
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
    solution, scaling = solve_scaled(matrix, partial(_unless_plain, backend), options)
    solution = replace(solution, notes=(*tiny_coefficient_notes(matrix, scaling), *solution.notes))
    seconds = time.perf_counter() - started - solution.build_seconds
    build_seconds += solution.build_seconds
    outcome = Outcome(
        matrix, options.relax, name, solution, build_seconds, seconds, scaling=scaling
    )
    if solution.point is None:
        return outcome
    rounded, scales = matrix.rounded(solution.point), scales_of(matrix, scaling)
    # Beside a large coefficient, even a snap can break a row.
    for point in (snapped(matrix, rounded, scaling.columns), rounded):
        schedule = Schedule(matrix.instance, matrix.by_variable(point), scales)
        if not (violations := schedule.violations(options.relax)):
            break
    return replace(outcome, schedule=schedule, violations=tuple(violations))


def is_rounding_fault(outcome: Outcome) -> bool:
    """Whether the schedule satisfied the spec until its integers were rounded."""
    matrix, point = outcome.matrix, outcome.solution.point
    assert point is not None and outcome.schedule
    unrounded = Schedule(matrix.instance, matrix.by_variable(point), outcome.schedule.scales)
    return not unrounded.violations(outcome.relaxed)


def _unless_plain(backend: Backend, matrix: Matrix, options: Options) -> Solution:
    """Settles what needs no solver, and on which back ends differ."""
    if plain_conflict(matrix):
        return Solution("infeasible")
    if matrix.columns == 0:
        return Solution("optimal", matrix.offset, matrix.offset, np.empty(0))
    return backend(matrix, options)


def scales_of(matrix: Matrix, scaling: Scaling) -> Scales:
    """The scaling in the spec's names, for the tolerances of the check."""
    if scaling.changes_nothing:
        return Scales()
    rows = {}
    for block in matrix.row_blocks:
        scales = np.ones(prod(block.shape))
        scales[block.places] = scaling.rows[block.span]
        rows[block.constraint.name, block.link.number] = scales.reshape(block.shape)
    return Scales(matrix.by_variable(scaling.columns), rows)


def _solved_again(outcome: Outcome, options: Options) -> Outcome:
    """Solves again, more strictly. A schedule that breaks the spec is never passed on."""
    fault = f"the schedule from '{outcome.backend}' breaks the spec: {outcome.violations[0]}"
    if options.solver != Options.solver and outcome.scaling and outcome.scaling.misfit:
        given_up = Solution("limit", notes=(*outcome.solution.notes, fault))
        return replace(outcome, solution=given_up, schedule=None, violations=())
    if not is_rounding_fault(outcome):
        remedy = "look for very large or very small numbers, and run `stordsl compare`"
        raise error(Code.SCHEDULE_BREAKS_SPEC, fault, "; ".join([*outcome.solution.notes, remedy]))
    again = attempt(outcome.matrix, outcome.backend, _solve_strictly, options)
    solution, seconds = again.solution, outcome.solve_seconds + again.solve_seconds
    note = f"the solver was run again with a stricter tolerance: {BIG_M_ADVICE}"
    if again.violations:
        solution, note = Solution("limit", bound=solution.bound), f"{fault}; {BIG_M_ADVICE}"
        again = replace(again, schedule=None, violations=())
    solution = replace(solution, notes=(*solution.notes, note))
    return replace(
        again, solution=solution, build_seconds=outcome.build_seconds, solve_seconds=seconds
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
