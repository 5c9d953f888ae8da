"""What `--method auto` does with a large program."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from stordsl.binding.instance import Array
from stordsl.matrix.arrays import Matrix
from stordsl.solving.backends import highs
from stordsl.solving.methods.decomposition.places import column_places
from stordsl.solving.methods.decomposition.subproblem_pool import SubproblemPool
from stordsl.solving.methods.decomposition.time_order import TimeOrder
from stordsl.solving.methods.pipeline import Pipeline
from stordsl.solving.protocol import Options, Solution

_LEAST_PLACES = 150  # a shorter line has too few stretches
_MANY_ROWS = 50_000  # from which HiGHS is slow to find any good schedule
_MOSTLY = 1 / 3


def solve_long(matrix: Matrix, options: Options, settle: bool) -> Solution:
    with SubproblemPool(options) as pool:
        order = TimeOrder(matrix, column_places(matrix), matrix.instance.periods)
        if order.size < _LEAST_PLACES:
            return highs.solve(matrix, pool.options())
        solution = Pipeline(matrix, order, pool).run(partial(_steps, matrix, settle=settle))
    return replace(solution, complete=False)  # only `--repair` may end with a wider gap


def _steps(matrix: Matrix, pipeline: Pipeline, settle: bool) -> Solution | None:
    relaxation, best = pipeline.relax(), pipeline.best
    if relaxation.solution.status == "infeasible":
        return relaxation.solution
    if not matrix.integer.any():
        solution = relaxation.solution
        bound = solution.objective if solution.status == "optimal" else None
        return best.signed(replace(solution, bound=bound, duals=relaxation.duals))
    if (point := relaxation.solution.point) is not None:
        if _is_commitment(pipeline, point):
            return best.with_bound(highs.solve(matrix, pipeline.pool.options()))
        pipeline.repair(point)
        pipeline.narrow(relaxation)
    if not best.is_close():
        whole = pipeline.solve_whole()
        if best.point is None or (whole.status == "optimal" and not best.is_close()):
            return whole  # with no optimum, or with a point that rounding breaks
    if settle:
        pipeline.settle()
    return None


def _is_commitment(pipeline: Pipeline, relaxed_point: Array) -> bool:
    """Whether integers with a cost are fractional all along, as in unit commitment.

    The LP's duals are then poor prices for a Lagrangian bound, and HiGHS's own cuts do better.
    """
    program, order = pipeline.program, pipeline.order
    fractional = abs(relaxed_point - program.rounded(relaxed_point)) > 1e-6
    places = np.unique(order.last[fractional & order.timed & (program.cost != 0)])
    return program.rows < _MANY_ROWS and len(places) > _MOSTLY * order.size
