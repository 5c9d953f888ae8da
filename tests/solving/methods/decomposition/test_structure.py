import numpy as np
import pytest

from stordsl.matrix.assemble import build_matrix
from stordsl.matrix.operations import minimizing, relaxed
from stordsl.matrix.propagation import implied_bounds
from stordsl.solving.backends import highs
from stordsl.solving.methods.decomposition import overlapping_lp as lp
from stordsl.solving.methods.decomposition.places import NOWHERE, column_places
from stordsl.solving.methods.decomposition.subproblem_pool import SubproblemPool
from stordsl.solving.methods.decomposition.time_order import Stretch, TimeOrder
from stordsl.solving.protocol import Options
from stordsl.tasks.study import Study
from tests.solving.methods.cases import SALES, case, data

SEASONAL = f"use u = TO {{ level_max = 900, charge_max = 4 }} maximize profit: {SALES}"


def matrix_of(name, periods):
    return build_matrix(Study(case(name), data=data(0, periods)).instance, relax=False)


def order_of(matrix):
    return TimeOrder(matrix, column_places(matrix), matrix.instance.periods)


@pytest.mark.parametrize(
    ("name", "whole_solves"),
    [("TO", 0), ("BOR", 0), ("fleet", 0), ("cyclic", 1), ("total", 1), ("BI", 1), (SEASONAL, 1)],
)
def test_overlapping_subproblems_give_the_optimum_of_the_whole_lp(name, whole_solves, monkeypatch):
    matrix, loaded = matrix_of(name, 800), []
    monkeypatch.setattr(lp, "_SUBPROBLEM_ROWS", 1000)
    monkeypatch.setattr(lp, "load", lambda program: loaded.append(1) or highs.load(program))
    program = minimizing(relaxed(matrix))
    with SubproblemPool(Options()) as pool:
        solution, duals = lp.solve_lp(program, order_of(matrix), pool)
    assert solution.objective == pytest.approx(highs.solve(program, Options()).objective, rel=1e-9)
    assert len(loaded) == whole_solves
    assert lp.is_optimal(program, solution.point, duals)
    assert not lp.is_optimal(program, solution.point, 1.01 * duals)
    assert not lp.is_optimal(program, 0.99 * solution.point, duals)


@pytest.mark.parametrize(("name", "size"), [("fleet", 20), ("shared line", 10), ("BI", 10)])
def test_units_that_share_no_row_have_places_of_their_own(name, size):
    places = column_places(matrix_of(name, 10))
    assert set(places) - {NOWHERE} == set(range(size))
    assert (places == NOWHERE).sum() == 3 * (name == "BI")


def test_stretches_merge_and_split():
    matrix = matrix_of("TO", 40)
    order = order_of(matrix)
    found = order.around(np.array([0, 10, 14, 18, 39]), margin=2, length=7)
    assert found == [(0, 3), (8, 15), (15, 21), (37, 40)]


def test_bounds_follow_what_can_be_reached():
    body = "use u = TO { level_max = 9, charge_max = 4, eta_charge = 0.5 } maximize p: " + SALES
    matrix = build_matrix(Study(case(body), data={"price": [1] * 6}).instance, relax=False)
    upper = matrix.by_variable(implied_bounds(matrix, 20).upper)
    assert upper["u.level"][:5] == pytest.approx([2, 4, 6, 8, 9])
    assert upper["u.discharge"][:3] == pytest.approx([0, 2, 4])


GROUPED = f"""
    index g
    param group[t] in g
    use u = TO {{ level_max = 9, charge_max = 4 }}
    var peak[g] >= 0
    var highest >= 0
    constraint below[t]: u.charge[t] <= peak[group[t]]
    constraint of_all[g]: peak[g] <= highest
    maximize profit: {SALES} - 5 * sum(g: peak[g]) - highest"""


def test_a_peak_reaches_over_its_group_and_stretches_end_with_the_groups():
    groups = {"g": list("abcdef"), "group": np.repeat(list("abcdef"), 10).tolist()}
    matrix = build_matrix(Study(case(GROUPED), data=data(0, 60) | groups).instance, relax=False)
    order = order_of(matrix)
    assert matrix.by_variable(order.first)["peak"].tolist() == [0, 10, 20, 30, 40, 50]
    assert matrix.by_variable(order.last)["peak"].tolist() == [9, 19, 29, 39, 49, 59]
    assert np.flatnonzero(order.linking).tolist() == [matrix.column_blocks["highest"].start]
    assert order.divided(Stretch(0, 60), 18, 25) == [(0, 20), (20, 40), (40, 60)]


@pytest.mark.parametrize(
    ("name", "memory", "coupled"), [("TO", 1, False), ("up times", 2, False), ("total", 1, True)]
)
def test_how_far_rows_look_back(name, memory, coupled):
    order = order_of(matrix_of(name, 60))
    assert (order.memory, order.coupled) == (memory, coupled)
