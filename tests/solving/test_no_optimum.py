"""Why a case is infeasible or unbounded."""

import random
from dataclasses import replace

import numpy as np
import pytest

import stordsl
from stordsl.matrix.assemble import build_matrix
from stordsl.solving.backends import highs
from stordsl.solving.diagnosis.iis import find_conflict
from stordsl.solving.protocol import Options
from stordsl.tasks.study import Study
from tests.solving.support import quick_on
from tests.support import solve


def named(result, kind="constraint"):
    return [(x["name"], x["members"], x["period"]) for x in result.conflict if x["kind"] == kind]


@quick_on("highs", "pulp")
def test_too_much_demand_names_supply_and_the_generators(backend):
    result = stordsl.solve("uc", data={"demand": [10, 500]}, backend=backend)
    assert (result.status, result.objective, result.values) == ("infeasible", None, {})
    assert {each["period"] for each in result.conflict} == {2}
    assert ("supply", [], 2) in named(result)
    assert ("output_range", ["peaker"], 2) in named(result)
    assert "== 500" in str(result)
    assert "uc.stor:18" in str(result)


def test_the_conflict_in_a_long_horizon_is_found_where_it_is():
    demand = [10.0] * 2000
    demand[1234] = 500
    result = stordsl.solve("uc", data={"demand": demand})
    assert {each["period"] for each in result.conflict} == {1235}


@quick_on("highs", "pulp")
def test_integrality_alone_can_be_to_blame(backend):
    body = """param need[t] = [4, 1, 5]  var x[t] >= 0  binary on[t]
      constraint range[t]: 3 * on[t] <= x[t] <= 6 * on[t]
      constraint supply[t]: x[t] == need[t]
      constraint loose[t]: x[t] <= 50
      minimize y: 0"""
    result = solve(body, backend=backend)
    assert named(result) == [("range", [], 2), ("range", [], 2), ("supply", [], 2)]
    assert named(result, "integer") == [("on", [], 2)]
    assert "whole numbers" in str(result)


@pytest.mark.parametrize(
    ("body", "texts"),
    [
        ("var x >= 2, <= 1", ["x >= 2", "x <= 1"]),
        ("integer x >= 0.2, <= 0.8", ["x >= 1", "x <= 0"]),
        ("param a = 3 constraint c: a <= 1", ["0 <= -2"]),
        ("var x >= 0 constraint c: 2 * x <= -1", ["2 x <= -1", "x >= 0"]),
        ("integer x constraint c: 2 * x == 1", ["2 x == 1", "x is whole"]),
    ],
)
@quick_on("highs", "pulp")
def test_the_smallest_conflicts(body, texts, backend):
    result = solve(f"{body} minimize y: 0", backend=backend)
    assert [each["text"] for each in result.conflict] == texts


def holds(matrix, rows, lower_bounds, upper_bounds, integer):
    lower, upper = np.full(matrix.columns, -np.inf), np.full(matrix.columns, np.inf)
    lower[lower_bounds] = matrix.column_lower[lower_bounds]
    upper[upper_bounds] = matrix.column_upper[upper_bounds]
    program = replace(matrix, column_lower=lower, column_upper=upper, cost=0 * matrix.cost)
    program = replace(program, integer=matrix.integer & integer).part(rows)[0]
    return not len(rows) or highs.solve(program, Options()).status == "optimal"


@pytest.mark.parametrize("seed", range(8))
def test_a_conflict_fails_and_needs_all_its_parts(seed):
    rng = random.Random(seed)
    demand = [rng.choice([1, 5, 20]) for _ in range(5)] + [1, rng.choice([60, 90])]
    matrix = build_matrix(Study("uc", data={"demand": demand}).instance, relax=False)
    conflict = find_conflict(matrix, Options())
    parts = [conflict.rows, conflict.lower_bounds, conflict.upper_bounds]
    assert not holds(matrix, *parts, conflict.needs_integers)
    for which, part in enumerate(parts):
        for spared in range(len(part)):
            rest = [*parts[:which], np.delete(part, spared), *parts[which + 1 :]]
            assert holds(matrix, *rest, conflict.needs_integers)


@pytest.mark.parametrize("kind", ["var", "integer"])
@quick_on("highs", "pulp")
def test_unbounded_names_a_variable_that_runs_away(kind, backend):
    body = f"""param price[t] = [-1, 2]  {kind} sold[t] >= 0  var made[t] >= 0  binary on
      constraint c[t]: sold[t] <= made[t] + on  maximize y: sum(t: price[t] * sold[t])"""
    result = solve(body, backend=backend)
    assert (result.status, named(result, "variable")) == ("unbounded", [("sold", [], 2)])


def test_infeasible_wins_over_unbounded(backend):
    body = "var z integer x integer w constraint c: 2 * x + 4 * w == 1 maximize y: z"
    assert solve(body, backend=backend).status == "infeasible"
