"""How data meets a spec's defaults."""

import pytest

import stordsl
from stordsl.tasks.checking import check_study
from stordsl.tasks.study import Study
from tests.support import case, refusal, solve, write

CASE = case("""index g = ["a", "b"]
  param size[g] = [1, 2]
  param need[g,t] = [[1, 1], [2, 2]]
  param extra[t] = 0
  require size[g] >= 0
  var x[g,t] constraint c[g,t]: x[g,t] == size[g] * need[g,t] + extra[t] minimize y: 0""")


def result(*data):
    return stordsl.solve(CASE, data=list(data))


@pytest.mark.parametrize(
    ("data", "x"),
    [
        ([{"size": 3}], {"a": [3, 3], "b": [6, 6]}),
        ([{"size": {"b": 5}}], {"a": [1, 1], "b": [10, 10]}),
        ([{"size": [7, 8]}, {"size": {"a": 0}}], {"a": [0, 0], "b": [16, 16]}),
        ([{"need": {"b": [0, 1]}}], {"a": [1, 1], "b": [0, 2]}),
        ([{"need": {"a": [1, 2, 3], "b": 1}}], {"a": [1, 2, 3], "b": [2, 2, 2]}),
        ([{"need": 1}], {"a": [1, 1], "b": [2, 2]}),
        ([{"need": 0, "extra": [5]}], {"a": [5], "b": [5]}),
        ([{"g": ["b", "a"]}], {"b": [4, 4], "a": [1, 1]}),
        ([{"g": ["c"], "size": 2, "need": [[1, 2]]}], {"c": [2, 4]}),
    ],
)
def test_data_lies_over_the_defaults_entry_by_entry(data, x):
    found = result(*data)
    assert (found.values["x"], found.notes) == (x, [])


def test_one_number_for_each_member_keeps_the_horizon(backend):
    found = stordsl.solve(CASE, data={"need": [3, 4]}, backend=backend)
    assert found.values["x"] == {"a": [3, 3], "b": [8, 8]}


def test_renamed_members_take_the_defaults_by_position_with_a_note():
    found = result({"g": ["b", "c"]})
    assert found.values["x"] == {"b": [1, 1], "c": [4, 4]}
    assert "by position" in found.notes[0]


def test_set_beats_data_which_beats_the_spec():
    study = Study("uc", data={"wear_cost": 1, "demand": [1, 2]}, settings=["wear_cost=2"])
    params = study.instance.params
    assert (params["wear_cost"], list(params["demand"])) == (2, [1, 2])


@pytest.mark.parametrize(
    ("data", "code", "words"),
    [
        ({"g": ["a", "b", "c"]}, "E402", ["'size'", "3 members"]),
        ({"size": [1, 2, 3]}, "E402", ["'size'", "2 members"]),
        ({"extra": [1, 2, 3]}, "E403", ["'extra' has 3", "need", "has 2"]),
        ({"need": {"a": [1, 2, 3]}}, "E403", ['need["a"]', 'need["b"]']),
        ({"size": {"c": 1}}, "E404", ["'c'", "'g'"]),
        ({"size": {"b": -2}}, "E405", ["size[g] >= 0", 'g = "b"', "size[g] = -2"]),
        ({"dt": [1, 0]}, "E405", ["dt[t] > 0", "t = 2"]),
        ({"size": 1e14, "need": 100}, "E406", ['c["a", 1]', "1e+16"]),
    ],
)
def test_data_that_does_not_fit_is_refused(data, code, words):
    problem = refusal(result, data)[0]
    assert problem.code == code
    assert [word for word in words if word not in problem.message] == []


@pytest.mark.parametrize(
    ("body", "code", "words"),
    [
        ("param a", "E401", "'a'"),
        ("index g param a[g] = 1", "E401", "'g' has no members"),
        ("var z[t]", "E401", "how many periods"),
        ("param a[t] = [1, 0] let b[t] = 1 / a[t]", "E407", "for t = 2"),
        ("param a = -1 let b = a ^ 0.5", "E407", "root"),
        ("param a[t] = [1] param n = 0.5 constraint c: x <= a[n]", "E408", "whole"),
        ("param n = 1.5 param a[t] = repeat([1], n)", "E408", "1.5 times"),
        ("param a[t] = [1, 2] constraint c: x <= a[3]", "E311", "after the last"),
        ("param a[t] = [1, 2] param n = 1 constraint c[t]: x <= a[t - n]", "E311", "for t = 1"),
        ("param a[t] = repeat([1], 1e12)", "E603", "periods"),
        ("param a[t] = repeat([1], 1e6) constraint c[t]: x <= sum(k in 1 .. t: 1)", "E603", "sum"),
        ("param a[t] = repeat([1], 1e6) var z[t] constraint c[t]: sum(t: z[t]) <= 1", "E603", ""),
        ("param a[t] = repeat([1], 1e6) let b[t] = sum(k in t where a[k] == a[t]: 1)", "E603", ""),
    ],
)
def test_a_case_that_cannot_be_built_is_refused(body, code, words):
    (problem,) = refusal(solve, f"var x >= 0 minimize y: x {body}")
    assert (problem.code, problem.at.file) == (code, "trial.stor")
    assert words in problem.message


def test_a_broken_require_hides_the_division_that_it_forbids():
    (problem,) = refusal(stordsl.solve, "uc", data={"battery.eta_charge": 0})
    assert "battery.eta_charge = 0" in problem.message


def test_a_param_that_cyclic_would_ignore_cannot_be_given():
    write("a.stor", "case c { param p[t] = [1] use u = TO cyclic u.level minimize y: 0 }")
    data = {"u.level_max": 2, "u.charge_max": 1}
    assert stordsl.solve("a.stor", data=data).status == "optimal"
    assert refusal(stordsl.solve, "a.stor", data=data | {"u.level_init": 1})[0].code == "E214"


def test_a_coefficient_that_no_scaling_saves_gets_a_note():
    body = "var x <= 1 var z <= 1 constraint c: z + 1e-12 * x <= 1 maximize y: x + z"
    assert "1e-12" in solve(body).notes[0]
    assert "1e-12" in check_study(Study(case(body)), relax=False).notes[0]


def quarter_hours():
    rows = "".join(f"2024-01-01 00:{minute:02},5\n" for minute in (0, 15, 30))
    return "price=" + write("p.csv", "time,price\n" + rows)


def test_the_timestamps_give_dt(backend):
    found = stordsl.solve("arbitrage", data=quarter_hours(), backend=backend)
    assert (found.objective, found.notes) == (pytest.approx(36.8), [])


def test_the_users_dt_beats_the_timestamps_with_a_note():
    found = stordsl.solve("arbitrage", data=[quarter_hours(), {"dt": 0.1}])
    assert found.objective == pytest.approx(3 * 0.1 * 10 * 5)
    assert ["0.25 h apart" in note for note in found.notes] == [True]


def test_the_timestamps_must_agree_with_the_specs_dt():
    body = "param price[t] param dt[t]: h {} minimize y: sum(t: price[t] * dt[t])"
    assert solve(body.format(""), data=quarter_hours()).objective == 3.75
    assert solve(body.format("= 0.25"), data=quarter_hours()).notes == []
    (problem,) = refusal(solve, body.format("= 1"), data=quarter_hours())
    assert problem.code == "E409"
    assert "--set dt=0.25" in problem.remedy


@pytest.mark.parametrize(
    ("low", "start"), [(1.35, 1.3499999999999996), (0, -4e-13), (2, 20 + 1e-12)]
)
def test_a_require_forgives_rounding(low, start):
    data = {"battery.level_min": low, "battery.level_init": start}
    assert stordsl.solve("arbitrage", data=data).status == "optimal"


@pytest.mark.parametrize(
    "data",
    [
        {"battery.level_init": 1.99999},
        {"battery.level_init": 1.9, "battery.level_max": 1e12},
        {"battery.level_min": 2e-9, "battery.level_init": 1.9e-9, "battery.level_max": 2e-8},
        {"battery.eta_charge": 0},
    ],
)
def test_a_require_forgives_nothing_else(data):
    assert refusal(stordsl.solve, "arbitrage", data=data)[0].code == "E405"


def test_an_index_may_have_no_members(backend):
    body = """index s = []  param p[t] = [1, 2]  param size[s] = 1
      use fleet[s] = TO { level_max = size[s], charge_max = 1 }
      var x[t] constraint c[t]: x[t] + sum(s: fleet.discharge[s,t]) >= p[t]
      minimize y: sum(t: x[t])"""
    found = solve(body, backend=backend)
    assert (found.objective, found.values["fleet.level"]) == (3, {})


def test_a_flat_series_in_a_fleet_is_shown_the_right_form():
    body = """index s = ["a", "b"]  param p[t] = [1, 2, 3]  minimize y: 0
      use fleet[s] = TO { level_max = 1, charge_max = [1, 2, 3] }"""
    (problem,) = refusal(solve, body)
    assert (problem.code, "[[...], [...]]" in problem.remedy) == ("E402", True)
