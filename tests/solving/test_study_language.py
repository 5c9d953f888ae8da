"""Conflicts, duals, scaling, files and the harness, with features, groups of periods and curves."""

import pytest

import stordsl
from tests.support import case, solve

CURVE = """index k  param x_at[k] = [0, 1, 3]  param y_at[k] = [0, 2, 3]  param size = 1
  var x[t]  var y[t]  param need[t] = [1, 2.5]
  constraint curve[t]: y[t] == piecewise(x[t], k: size * x_at[k], size * y_at[k])
  constraint enough[t]: y[t] >= size * need[t]
"""
DAYS = """param dt[t]: h = 12  param price[t]: EUR/MWh = [10, 50, 10, 30]
  use battery = TO with DailyCycles, Ageing {
    level_max = 12, charge_max = 1, cycles = 0.5, wear_cost = [1, 7] }
  maximize profit: sum(t: price[t] * (battery.discharge[t] - battery.charge[t]) * dt[t])
"""


def entries(result):
    return [(each["name"], each["members"], each["period"]) for each in result.conflict]


def test_a_conflict_names_a_curve_and_not_its_expansion():
    result = solve(CURVE + "minimize z: 0", data={"need": [1, 5]})
    assert entries(result) == [("enough", [], 2), ("curve", [], 2)]
    assert result.conflict[1]["text"] == "the curve through these points limits y[2]"


def test_a_point_inside_the_hull_of_a_curve_is_a_conflict():
    result = solve(CURVE + "constraint at: x[1] == 1  constraint low: y[1] <= 1.5  minimize z: 0")
    assert {name for name, _, _ in entries(result)} == {"curve", "at", "low"}


def test_a_conflict_names_a_features_row_and_its_day():
    result = solve(DAYS + "constraint must: battery.discharge[4] >= 0.75")
    (row,) = (each for each in result.conflict if each["name"] == "battery.daily_cycles")
    assert (row["members"], row["file"].endswith("DailyCycles.stor")) == (["2"], True)


@pytest.mark.parametrize("size", [1, 1e-7, 1e10])
def test_a_curves_dual_is_its_slope_at_any_scale(size):
    result = solve(CURVE + "minimize z: sum(t: x[t])", data={"size": size}, duals=True)
    assert result.objective == pytest.approx(2.5 * size, abs=0, rel=1e-7)
    assert result.duals["enough"] == pytest.approx([0.5, 2])


def test_a_groups_dual_counts_the_cost_of_a_feature():
    duals = solve(DAYS.replace("0.5", "0.25"), duals=True).duals["battery.daily_cycles"]
    assert duals == pytest.approx({"1": 50 - 10 - 1, "2": 30 - 10 - 1})


@pytest.mark.parametrize("body", [DAYS, CURVE + "minimize z: sum(t: x[t])"], ids=["days", "curve"])
def test_the_files_agree(body):
    comparison = stordsl.compare(case(body), backend="highs,lp,mps")
    assert (comparison.agree, comparison.failures) == (True, [])


def test_a_files_names_are_the_specs():
    text = stordsl.generate(case(DAYS), "lp")
    assert "c_battery.daily_cycles(2):" in text
    assert "v_battery.held(2,4)" in text
