"""A series for a param that was declared without `t`."""

import pytest

from stordsl.language.compiler import compile_spec
from stordsl.language.library import load_spec
from stordsl.language.series import with_series
from tests.support import case, optimum, refusal, solve

TRADE = """param price[t]: EUR/MWh = [10, 20, 100]
maximize profit: sum(t: price[t] * (battery.discharge[t] - battery.charge[t]) * dt[t])
"""
POWERS = "charge_max = 5, discharge_max = 10"


@pytest.mark.parametrize(
    ("use", "before", "value"),
    [
        (f"TO {{ level_max = 10, {POWERS}, eta_charge = [0.5, 1, 1] }}", "", 600),
        (f"TOX {{ level_max = 10, {POWERS}, eta_charge = if(t == 1, 0.5, 1) }}", "", 600),
        (f"TO {{ level_max = [10, 4, 10], {POWERS} }}", "", 370),
        (
            f"TO {{ level_max = 2 [h] * battery.discharge_max - 10, {POWERS[:-2]}[10, 7, 10] }}",
            "",
            370,
        ),
        (
            f"S {{ {POWERS} }}",
            "storage S extends TO { replace param level_max[t]: MWh = [10, 4, 10] }",
            370,
        ),
        # The default of discharge_max follows: 2 MW in the dear hour.
        ("TO { level_max = 10, charge_max = [5, 5, 2] }", "", -50 + 60 + 200),
        # It starts at the first floor, and must end at the last.
        (f"TO {{ level_max = 10, level_min = [1, 0, 6], {POWERS} }}", "", -50 - 80 + 400),
    ],
)
def test_a_series_from_the_spec(use, before, value):
    assert optimum(f"{TRADE} use battery = {use}", before) == value


def test_a_series_from_data():
    body = f"{TRADE} use battery = TO {{ level_max = 10, {POWERS} }}"
    assert optimum(body, data={"battery.level_max": [10, 4, 10]}) == 370


def test_what_reads_a_series_is_one_too_but_for_the_start():
    model = compile_spec(with_series(load_spec("TOX"), ["eta_charge", "level_min"]))
    timed = {param.name for param in model.params if param.widened}
    assert timed == {"eta_charge", "round_trip", "level_min"}


def test_a_let_that_is_read_in_another_period_takes_that_periods_value():
    storage = """storage S { param rate = 1  var x[t] >= 1, <= 1  let y[t] = rate * x[t]
      let before[t] = y[t-1] }"""
    body = "use u = S { rate = [1, 10, 100] } minimize o: sum(t where t > first: u.before[t])"
    assert optimum(body, storage) == 11


@pytest.mark.parametrize(
    ("value", "total"),
    [("[1, 2]", 3 * 3), ("[[1, 2, 3], [10, 20, 30]]", 66), ("p[t]", 2 * 6), ("[p[t], 1]", 6 + 3)],
)
def test_in_a_fleet_a_flat_list_goes_by_member(value, total):
    body = f"""index s = ["a", "b"]  param p[t] = [1, 2, 3]  use u[s] = S {{ size = {value} }}
      maximize o: sum(s, t: u.x[s,t])"""
    assert optimum(body, "storage S { param size  var x[t] <= size }") == total


def test_the_start_is_required_of_the_first_period_and_the_range_of_each():
    body = f"{TRADE} use battery = TO {{ level_init = 8, level_min = 3, {POWERS}, level_max = "
    assert solve(body + "[10, 4, 10] }").status == "optimal"
    for wrong in ("[7, 10, 10] }", "[10, 2, 10] }"):
        assert [problem.code for problem in refusal(solve, body + wrong)] == ["E405"]


@pytest.mark.parametrize(
    ("statement", "name"),
    [
        ("constraint end: x[last] >= size", "end"),
        ("var top <= size", "top"),
        ("cost rent = 2 * size", "rent"),
    ],
)
def test_a_row_without_a_period_cannot_read_a_series(statement, name):
    storage = f"storage S {{ param size  var x[t]  {statement} }}"
    (problem,) = refusal(case, "use u = S { size = [1, 2] } minimize o: 0", storage)
    assert problem.code == "E218"
    assert f"'{name}' has no period" in problem.message


def test_a_param_that_is_restated_as_a_series_keeps_its_unit():
    storage = "storage S extends BO { replace param level_max[t] }"
    body = TRADE + " use battery = STORAGE { level_max = [4, 2, 4], charge_max = 5 }"
    found, right = (solve(body.replace("STORAGE", name), storage) for name in ("S", "BO"))
    assert found.objective == pytest.approx(right.objective)
