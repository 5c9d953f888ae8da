"""Repair as a back end: a matrix with its integers in, a schedule that can be run out."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from stordsl.ir.model import Exclusive
from stordsl.matrix.arrays import Matrix
from stordsl.solving.methods.decomposition.places import column_places
from stordsl.solving.methods.decomposition.subproblem_pool import SubproblemPool
from stordsl.solving.methods.decomposition.time_order import TimeOrder
from stordsl.solving.methods.pipeline import Pipeline
from stordsl.solving.methods.repair.exclusives import broken_exclusives, with_binaries
from stordsl.solving.protocol import Extension, Options, Solution

_SMALL = 1500  # rows, up to which a short search of the whole is cheap
_WIDE = 100  # rows for each place, from which even a short stretch is slow to search
_FAR = 10  # times the gap asked for, from which it is searched all the same


def repair(matrix: Matrix, options: Options, settle: bool = False) -> Solution:
    """With `settle` the schedule is optimal for its integers, as duals need it to be."""
    places = column_places(matrix)
    enforced: list[Exclusive] = []
    with SubproblemPool(options) as pool:
        while True:
            program, all_places = with_binaries(matrix, places, enforced)
            order = TimeOrder(program, all_places, matrix.instance.periods)
            solution = Pipeline(program, order, pool).run(partial(_steps, settle=settle))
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
        duals = None if solution.duals is None else solution.duals[: matrix.rows]
        solution = replace(solution, point=solution.point[: matrix.columns], duals=duals)
    return replace(solution, notes=tuple(dict.fromkeys(notes)))


def _steps(pipeline: Pipeline, settle: bool) -> Solution | None:
    relaxation, best = pipeline.relax(), pipeline.best
    if relaxation.solution.status == "infeasible":
        return relaxation.solution
    if relaxation.solution.point is not None:
        pipeline.repair(relaxation.solution.point)
    if best.point is None:
        pipeline.notes.append(
            "repair found no schedule near the relaxation, so it tried the whole MIP"
        )
        whole = pipeline.solve_whole(mip_feasibility_tolerance=1e-7)  # to outlast rounding
        if whole.status in ("infeasible", "unbounded"):
            return whole
    else:
        if pipeline.order.rows_per_place < _WIDE or best.absolute_gap() > _FAR * best.allowed():
            pipeline.narrow(relaxation)
        if pipeline.program.rows <= _SMALL and not best.is_close():
            pipeline.search_briefly()
    if settle:
        pipeline.settle()
    return None
