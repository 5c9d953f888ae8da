"""The answer does not depend on the units that the data comes in."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import stordsl
from stordsl.matrix.assemble import build_matrix
from stordsl.matrix.scaling import scaling_of
from stordsl.solving import scaled
from stordsl.solving.backends import highs, lp
from stordsl.tasks.study import Study
from tests.solving.scales import PRICES, in_other_units
from tests.support import command, refusal, solve

POWERS = [
    pytest.param(power, marks=() if power in (-7, 10) else pytest.mark.slow)
    for power in range(-7, 11)
]
EXTREMES = pytest.mark.parametrize(
    ("sizes", "prices"), [(1e-7, 1), (1e10, 1), (1, 1e-9), (1e-6, 1e9)]
)
WAYS = {
    "auto": {},
    "mip": {"method": "mip"},
    "relaxed": {"relax": True},
    "repair": {"repair": True},
    "window": {"relax": True, "window": 2},
}


def close(value):
    return pytest.approx(value, rel=1e-7, abs=0)


@cache
def plain(case, way="auto"):
    return stordsl.solve(case, gap=0, **WAYS[way])


@pytest.mark.parametrize("power", POWERS)
@pytest.mark.parametrize("kind", ["sizes", "prices"])
@pytest.mark.parametrize("case", PRICES)
def test_the_optimum_scales(case, kind, power):
    data = in_other_units(case, **{kind: 10.0**power})
    for way, options in WAYS.items():
        result, expected = stordsl.solve(case, data=data, gap=0, **options), plain(case, way)
        assert (result.status, result.notes) == (expected.status, expected.notes), way
        assert result.objective == close(expected.objective * 10.0**power), way
        assert result.bound == pytest.approx(result.objective, rel=1e-5, abs=0), way


@pytest.mark.parametrize("case", ["uc", "tep", "arbitrage", "network", "uc_reserves"])
def test_a_well_scaled_model_is_left_alone(case):
    matrix = build_matrix(Study(case).instance, relax=False)
    assert scaling_of(matrix).apply(matrix) is matrix


@pytest.mark.parametrize(
    "backend", ["pyomo", "pulp", "lp", "mps", pytest.param("linopy", marks=pytest.mark.slow)]
)
def test_every_back_end_scales(backend):
    result = stordsl.solve("uc", data=in_other_units("uc", sizes=1e10), backend=backend, gap=0)
    assert (result.status, result.objective) == ("optimal", close(173.2111602e10))


@EXTREMES
def test_duals_scale(sizes, prices):
    expected = stordsl.solve("uc", duals=True, gap=0).duals["supply"]
    result = stordsl.solve("uc", data=in_other_units("uc", sizes, prices), duals=True, gap=0)
    assert result.duals["supply"] == close([prices * each for each in expected])


@EXTREMES
def test_simultaneous_periods_are_counted_at_any_scale(sizes, prices):
    data = in_other_units("uc", sizes, prices)
    assert stordsl.solve("uc", data=data, storage="BO", relax=True).simultaneous_periods == 1
    assert stordsl.solve("uc", data=data, storage="BO").simultaneous_periods == 0


@pytest.mark.parametrize("sizes", [1e-7, 1e10])
def test_a_conflict_is_stated_in_the_users_numbers(sizes):
    data = in_other_units("uc", sizes) | {"demand": [10 * sizes, 500 * sizes]}
    result = stordsl.solve("uc", data=data)
    assert result.status == "infeasible"
    assert {each["period"] for each in result.conflict} == {2}
    assert f"== {500 * sizes:.9g}" in str(result)


@pytest.mark.parametrize("sizes", [1e-7, 1e10])
def test_the_harness_passes_what_is_right_and_fails_what_is_not(sizes, monkeypatch):
    data = in_other_units("uc", sizes)
    assert stordsl.compare("uc", data=data, backend="highs,lp").agree

    def overshooting(matrix, options):
        solution = highs.solve(matrix, options)
        return replace(solution, point=np.where(matrix.integer, 1, 1.001) * solution.point)

    monkeypatch.setattr(lp, "solve", overshooting)
    assert refusal(stordsl.solve, "uc", data=data, backend="lp")[0].code == "E721"


SITE = """param price[t] = [1, 5, 2, 9]  param load[t] = [3, 4, 5, 2]
  param size  param penalty  param limit  param money
  use battery = TO { level_max = 4 * size, charge_max = 2 * size, eta_charge = 0.9 }
  var bought[t] >= 0, <= limit  var shed[t] >= 0  var dumped[t] >= 0
  constraint supply[t]:
    bought[t] + battery.discharge[t] - battery.charge[t] + shed[t] - dumped[t] == load[t] * size
  minimize cost: sum(t: money * price[t] * bought[t] + penalty * (shed[t] + dumped[t]))"""


@pytest.mark.parametrize(
    ("size", "penalty", "limit", "money"),
    [(1, 1e12, 1e12, 1), (1e-7, 100, 100, 1), (1e-7, 1e3, 1e12, 1e-7), (1e9, 1e9, 1e12, 1)],
)
def test_limits_and_penalties_that_are_never_reached_do_not_mislead(size, penalty, limit, money):
    expected = solve(SITE, data={"size": 1, "penalty": 100, "limit": 100, "money": 1}).objective
    result = solve(SITE, data={"size": size, "penalty": penalty, "limit": limit, "money": money})
    assert (result.status, result.objective) == ("optimal", close(expected * size * money))


@pytest.mark.parametrize("big", [1e6, 1e8, 1e10, 1e14])
def test_a_big_m_is_not_taken_for_a_size(big):
    result = solve(f"""var x >= 0  var y >= 0  binary on  constraint need: x + y >= 1
      constraint limit: x <= {big} * on  minimize z: 100 * on + x + 1000 * y""")
    if result.status == "optimal":
        assert result.objective == close(101)
    else:  # no solver keeps `on` whole beside so large an M
        assert big > 1e8
        assert result.objective is None or result.objective >= 101


@pytest.mark.parametrize("start", [0, 1e-6, 10])
def test_a_nearly_empty_start_does_not_hide_a_huge_storage(start):
    empty = {"battery.level_min": 0, "battery.level_init": 0}
    data = in_other_units("arbitrage", 1e10) | empty | {"battery.level_init": start}
    result = stordsl.solve("arbitrage", data=data, gap=0, time_limit=20)
    assert result.objective == close(1e10 * stordsl.solve("arbitrage", data=empty, gap=0).objective)


ROOMY = "var x >= 0, <= 100  var y >= 0, <= 100  constraint need: x + y >= 3e-8 "


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (ROOMY + "minimize z: x + 2 * y", 3e-8),
        (ROOMY + "constraint most: x + y <= 2e-8  minimize z: x", "infeasible"),
        ("var x >= 0  maximize z: 1e-10 * x", "unbounded"),
        ("var w >= 0, <= 5e12  var m  constraint c: m == 1e-12 * w  maximize z: m", 5),
        ("integer n >= 0  var x >= 1e-7  constraint c: x <= 3e-8 * n  minimize z: n", 4),
        ("binary a  binary b  constraint c: 3e-9 * a + 4e-9 * b <= 5e-9  maximize z: a + b", 1),
    ],
)
def test_mixed_scales(body, expected):
    result = solve(body)
    assert (result.status == expected) if result.objective is None else not result.notes
    assert result.objective == (None if isinstance(expected, str) else close(expected))


@pytest.mark.parametrize("share", [1e-7, 5e-11, 1e7, 1e11])
def test_a_variable_whose_size_differs_from_period_to_period(share):
    result = solve(f"""param a[t] = [1, {share}]  var x[t] >= 0  var y[t] >= 1, <= 1
      constraint tie[t]: y[t] == x[t] / a[t]  minimize z: sum(t: x[t] / a[t])""")
    assert (result.status, result.values["x"]) == ("optimal", close([1, share]))


def test_noise_in_the_data_leaves_an_infeasible_case_infeasible():
    result = solve("""param sun[t] = [1e-17, 0.5]  var size >= 0, <= 10  var bought[t] >= 0, <= 1
      constraint supply[t]: sun[t] * size + bought[t] >= 2  minimize z: size""")
    assert (result.status, result.conflict[0]["period"]) == ("infeasible", 1)


def test_what_no_scaling_suits_is_not_called_optimal(monkeypatch):
    monkeypatch.setattr(scaled, "scaling_of", lambda program, *_: scaled.Scaling.none(program))
    result = solve(ROOMY + "minimize z: x + 2 * y")
    assert (result.status, result.objective, result.bound) == ("limit", None, None)
    assert "too many orders of magnitude" in result.notes[0]


def test_a_coefficient_that_stays_tiny_gets_a_note():
    body = "param a[t] = [1, 1e-12]  var x[t] >= 0, <= 1  var y[t] <= 5"
    result = solve(body + " constraint c[t]: y[t] <= a[t] * x[t]  maximize z: sum(t: y[t])")
    assert result.notes[0].startswith("c[2] has a coefficient of 1e-12")


def test_a_coefficient_that_a_library_loses_is_no_optimum():
    body = "var w >= 0, <= 5e12  var m >= 0  constraint c: m <= 1e-12 * w  maximize z: m"
    result = solve(body, backend="pulp")
    assert result.status == "feasible"
    assert "loses coefficients of 1e-12" in result.notes[0]


@pytest.mark.parametrize("target", ["lp", "mps"])
@pytest.mark.parametrize(
    ("setting", "says"),
    [("battery.charge_max=1e-6", "sizes near 1e-6"), ("price=[1e-9,3e-9]", "costs are too small")],
)
def test_a_file_at_an_unsafe_scale_gets_a_note(setting, says, target):
    assert command("generate", "arbitrage", "--target", "lp").stderr == ""
    assert says in command("generate", "arbitrage", "--target", target, "--set", setting).stderr
