"""Results with groups of periods, costs and curves."""

import json
from pathlib import Path

import openpyxl
import pytest

import stordsl
from tests.reports.support import MONTHS, read_csv
from tests.support import case, command, command_json, refusal, solve


@pytest.fixture
def monthly():
    return solve(MONTHS, duals=True)


def test_text_has_a_row_for_each_group(monthly):
    lines = [line.split() for line in str(monthly).splitlines()]
    at = lines.index(["month", "kW", "kW"])
    assert lines[at - 1] == ['peak["a"]', 'peak["b"]']
    assert lines[at + 1 : at + 3] == [["2025-01", "5", "10"], ["2025-02", "3", "6"]]


def test_a_table_by_period_gives_each_period_the_value_of_its_group(monthly):
    monthly.save("out.csv")
    rows = [(row["month"], float(row["peak[b] (kW)"])) for row in read_csv(Path("out.csv"))]
    assert rows == [("2025-01", 10), ("2025-01", 10), ("2025-02", 6)]
    frame = monthly.to_pandas()
    assert list(zip(frame["month"], frame["peak[b]"], strict=True)) == rows


def test_a_table_by_group(monthly):
    monthly.save("out.xlsx")
    book = openpyxl.load_workbook("out.xlsx")
    assert list(book["values by month"].values) == [
        ("month", "peak[a] (kW)", "peak[b] (kW)"),
        ("2025-01", 5, 10),
        ("2025-02", 3, 6),
    ]
    assert "values without t" not in book
    for name in ("month", "m"):
        assert monthly.to_pandas(name)["peak[a]"].to_dict() == {"2025-01": 5, "2025-02": 3}
    assert "'month'" in refusal(monthly.to_pandas, "day")[0].remedy


def test_a_group_without_periods_is_not_lost():
    body = """index m = ["x", "y"]  param of[t] in m = ["x", "x"]  param least[m] = [1, 7]
      var peak[m] >= least[m]  minimize c: sum(m: peak[m]) + sum(t: peak[of[t]])"""
    assert solve(body).to_pandas()["peak[y]"].tolist() == [7, 7]


def test_costs_are_listed():
    worn = "feature Worn { cost wear[t]: money = 2 [money/MWh] * drawn[t] }"
    body = """param price[t]: EUR/MWh = [1, 9]
      use battery = BO with Worn { level_max = 3, charge_max = 5 }
      maximize profit: sum(t: price[t] * (battery.discharge[t] - battery.charge[t]) * dt[t])"""
    result = solve(body, worn)
    assert (result.objective, result.costs) == (18, {"battery.wear": 6})
    assert "cost battery.wear     6.0000 EUR (included)" in str(result)
    result.save("out.json")
    assert json.loads(Path("out.json").read_text())["costs"] == result.costs


def test_a_curve_shows_no_helpers():
    body = """index k  param x_at[k] = [0, 1, 2]  param y_at[k] = [0, 3, 4]  param p[t] = [0.5, 1.5]
      var y[t]  constraint curve[t]: y[t] == piecewise(p[t], k: x_at[k], y_at[k])
      minimize c: sum(t: y[t])"""
    result = solve(body, duals=True)
    assert (result.values, list(result.duals)) == ({"y": [1.5, 3.5]}, ["curve"])
    assert list(result.to_pandas()) == ["y", "dual of curve"]
    assert "curve." not in str(result) + result._repr_html_()


def test_features_are_listed_and_not_generated(monkeypatch):
    few = [stordsl.load(name) for name in ("TO", "Inflow", "uc")]
    monkeypatch.setattr("stordsl.language.library.bundled_specs", lambda: few)
    features = [each["name"] for each in command_json("list")["features"]]
    assert "Inflow" in features
    assert "\n  Inflow " in command("list").stdout.partition("\nFeatures")[2]
    written = {Path(name).stem for name in command_json("generate", "--target", "latex")["files"]}
    assert ("TO" in written, written & set(features)) == (True, set())


def test_a_rolled_result_says_how():
    result = stordsl.solve("arbitrage", ahead="12h", keep=6)
    assert "4 steps, each planning 12h and keeping 6 periods" in str(result)
    result.save("out.json")
    assert json.loads(Path("out.json").read_text())["rolled"] == result.rolled
    assert (result.rolled["steps"], result.rolled["periods_kept"]) == (4, 24)


def test_a_series_for_a_plain_param_is_plotted():
    result = stordsl.solve("arbitrage", data={"battery.level_max": [20] * 12 + [15] * 12})
    assert "</span> battery.level_max</span>" in result._repr_html_()


def test_a_schedule_that_cannot_be_run_is_not_called_good():
    body = "var a[t] <= 1  var b[t] <= 1  param p[t] = [1]  exclusive a, b  maximize x: a[1] + b[1]"
    comparison = stordsl.compare(case(body.replace("<=", ">= 0, <=")), backend="highs")
    assert (comparison.agree, comparison.runnable) == (True, False)
    assert "cannot be run" in str(comparison).splitlines()[-1]
