import numpy as np
import pytest

from stordsl.matrix.assemble import build_matrix
from stordsl.matrix.operations import minimizing, relaxed, value, with_fixed
from stordsl.solving.backends import highs
from stordsl.solving.methods.decomposition.places import column_places
from stordsl.solving.methods.decomposition.relaxation import solve_relaxation
from stordsl.solving.methods.decomposition.subproblem_pool import SubproblemPool
from stordsl.solving.methods.decomposition.time_order import TimeOrder
from stordsl.solving.methods.repair.regret import Regret
from stordsl.solving.protocol import Options
from stordsl.tasks.study import Study
from tests.solving.methods.cases import SALES, case, data

UNIT = "TI { energy_built_max = 90, charge_built_max = 30, eta_charge = 0.8 }"
ONE = f"""
    use u = {UNIT}
    constraint grid[t]: -5 <= u.discharge[t] - u.charge[t] <= 7
    maximize profit: {SALES} - 200 * u.energy_built - 50 * (u.charge_built + u.discharge_built)"""
BODIES = {
    "one unit": ONE,
    "infeasible if small": f"{ONE} constraint firm: u.level[last] >= 60",
    "no upper limit": f"{ONE} - 9 * size  var size  constraint fits[t]: u.level[t] <= size",
    "scenarios": f"""
        index s = ["a", "b"]
        param scale[s] = [1, 0.4]
        use u[s] = {UNIT}
        var size >= 0
        constraint same[s]: u.energy_built[s] == size
        constraint grid[s,t]: -5 <= u.discharge[s,t] - u.charge[s,t] <= 7
        maximize profit:
          sum(s, t: scale[s] * price[t] * (u.discharge[s,t] - u.charge[s,t])) - 250 * size""",
}


@pytest.fixture(params=BODIES)
def solved(request, as_if_long):
    matrix = build_matrix(Study(case(BODIES[request.param]), data=data(0, 60)).instance, False)
    program, order = minimizing(relaxed(matrix)), TimeOrder(matrix, column_places(matrix), 60)
    with SubproblemPool(Options()) as pool:
        found = solve_relaxation(program, order, pool, gap=0)
        assert len(found.benders.subproblems) == (2 if request.param == "scenarios" else 1)
        yield program, order, found, highs.solve(program, Options()).objective


def test_the_point_and_the_duals_are_optimal_for_the_whole_lp(solved):
    program, order, found, optimum = solved
    regret = Regret(program, order, found.solution.point, found.duals)
    assert value(program, found.solution.point) == pytest.approx(optimum, rel=1e-9)
    assert found.solution.bound == pytest.approx(optimum, rel=1e-9)
    assert regret.dual_bound == pytest.approx(optimum, rel=1e-9)


def test_what_lies_outside_the_tightened_bounds_costs_more_than_the_cutoff(solved):
    program, order, found, optimum = solved
    cutoff = optimum + 0.01 * abs(optimum)
    lower, upper = found.benders.tightened(cutoff, found.solution.point)
    moved = [(lower, lower > program.column_lower), (upper, upper < program.column_upper)]
    assert all(order.linking[changed].all() and changed.any() for _, changed in moved)
    for bounds, changed in moved:
        for column in np.flatnonzero(changed):
            fixed = with_fixed(program, np.arange(program.columns) == column, bounds)
            there = highs.solve(fixed, Options())
            assert there.status == "infeasible" or there.objective >= cutoff - 1e-6
