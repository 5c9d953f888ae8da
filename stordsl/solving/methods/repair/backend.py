"""Repair as a back end: a matrix with its integers in, a schedule that can be run out."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from stordsl.binding.instance import Array
from stordsl.ir.model import Exclusive
from stordsl.matrix.arrays import Matrix
from stordsl.solving.methods.decomposition.subproblem_pool import OutOfTime, SubproblemPool
from stordsl.solving.methods.decomposition.time_order import NOWHERE, column_places
from stordsl.solving.methods.repair.guards import broken_exclusives, guarded
from stordsl.solving.methods.repair.steps import Steps
from stordsl.solving.protocol import Extension, Options, Solution


def repair(matrix: Matrix, options: Options, settle: bool = False) -> Solution:
    """With `settle` the schedule is optimal for its integers, as duals need it to be."""
    places, modes = column_places(matrix), _modes(matrix)
    enforced: list[Exclusive] = []
    with SubproblemPool(options) as pool:
        while True:
            program, all_places = guarded(matrix, places, enforced)
            freed = np.append(modes, np.ones(program.columns - matrix.columns, bool))
            solution = _run(
                Steps(program, all_places, freed & (all_places != NOWHERE), pool), settle
            )
            point = solution.point
            broken = [] if point is None else broken_exclusives(matrix, point)
            if not solution.complete or all(each in enforced for each in broken):
                break
            enforced += [each for each in broken if each not in enforced]
    if broken:
        solution = replace(solution, status="limit", objective=None, point=None, complete=False)
    notes = [*solution.notes]
    if enforced:
        names = "; ".join(", ".join(each.names) for each in enforced)
        notes.append(f"no integer keeps these apart, so repair added binaries that do: {names}")
        priced = None if point is None else program.with_integers_fixed(point)
        solution = replace(solution, extension=Extension(program.rows, program.columns, priced))
    if solution.status == "limit":
        notes.append("repair ended before it had a schedule that can be run")
    if solution.point is not None:
        solution = replace(solution, point=solution.point[: matrix.columns])
    return replace(solution, notes=tuple(dict.fromkeys(notes)))


def _run(steps: Steps, settle: bool) -> Solution:
    complete = interrupted = False
    try:
        with suppress(OutOfTime):
            if status := steps.run(settle):
                return Solution(status)
            complete = not steps.hurried
    except KeyboardInterrupt:
        interrupted = True
    bound = steps.sign * min(steps.bound, steps.objective()) if math.isfinite(steps.bound) else None
    ended = Solution("limit", bound=bound, interrupted=interrupted, notes=tuple(steps.notes))
    if steps.best is None:
        return ended
    return replace(
        ended,
        status="optimal" if steps.is_close() else "feasible",
        objective=steps.sign * steps.objective(),
        point=steps.best,
        complete=complete,
    )


def _modes(matrix: Matrix) -> Array:
    """The storages' integers, and a case's that share a row with an `exclusive` of its own."""
    owned, exclusive = np.zeros((2, matrix.columns), bool)
    names = {name for each in matrix.instance.model.exclusives for name in each.names}
    for name, block in matrix.column_blocks.items():
        owned[block.span] = bool(block.variable.owner)
        exclusive[block.span] = name in names and not block.variable.owner
    if exclusive.any():
        rows = np.unique(matrix.entry_rows()[exclusive[matrix.entry_columns]])
        owned[matrix.part(rows)[1]] = True
    return np.asarray(matrix.integer & owned)
