"""The bundled features and the cases for a user's files, against values worked out by hand."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import stordsl
from tests.support import optimum, write

HERE = Path(__file__).parent
TRADE = "maximize profit: sum(t: price[t] * (battery.discharge[t] - battery.charge[t]) * dt[t])"

LOSSY = "loss_at = [5, 0, 2]"  # a third of what leaves, and a fifth of what is bought


def trade(features, price, given, more="", size=10):
    """The profit of a lossless battery of 10 MWh and 10 MW, which must not depend on its base."""
    found = [
        optimum(f"""param price[t]: EUR/MWh = {price} {more} {TRADE} use battery =
          {base} with {features} {{ level_max = {size}, charge_max = 10, {given} }}""")
        for base in ("BO", "TO")
    ]
    assert found[0].expected == found[1]
    return found[0]


@pytest.mark.parametrize(
    ("features", "price", "given", "profit"),
    [
        ("SelfDischarge", [0, 10], "loss = 0.1", 90),
        ("Inflow", [1, 10], "inflow = [30, 0]", 110),
        ("MinimumPower", [10, 9], "level_init = 3, discharge_min = 4", 26),
        ("MinimumPower", [1, 10], "level_init = 3, discharge_min = 4, charge_min = 7", 93),
        ("Tapering", [0, 0, 10], "rate = 0.5", 75),
        ("Ramping", [0, 10], "ramp_max = 6", 30),
        ("DailyCycles", [0, 10, 0, 20], "cycles = 1.5", 250),
        ("EndLevel", [5, 10], "level_end = 4", 10),
        ("Vehicle", [2, 1, 9], "plugged = [1, 0, 1], driving = [0, 4, 0]", 34),
        ("Vehicle", [2, 1], "plugged = [1, 0], level_needed = [6, 0]", -12),
        ("Ageing", [0, 10], "wear_cost = [2, 20]", 40),
        ("Ageing", [10], "level_init = 7, wear_cost = [2, 6]", 48),
        ("EfficiencyCurve", [0, 10], "power_at = [-10, 0, 5, 10], loss_at = [0, 0, 1, 4]", 60),
        ("Ageing", [0, 10], "wear_cost = [0, 20]", 50),
        ("DailyCycles, EfficiencyCurve", [0, 10], f"cycles = 0.6, {LOSSY}", 40),
        ("EfficiencyCurve, DailyCycles", [0, 10], f"cycles = 0.6, {LOSSY}", 40),
        (
            "DailyCycles, Vehicle",
            [0, 0, 10],
            "plugged = [1, 0, 1], driving = [0, 4, 0], cycles = 0.5",
            10,
        ),
        ("DailyCycles, Inflow", [10], "inflow = 10, cycles = 0.5", 50),
        ("Ageing, Inflow", [1, 10], "inflow = [10, 0], wear_cost = [2, 4]", 70),
        ("Ageing, SelfDischarge", [0, 10], "loss = 0.5, wear_cost = [1, 1]", 40),
    ],
)
def test_a_feature(features, price, given, profit):
    assert trade(features, price, given) == profit


@pytest.mark.parametrize(
    ("features", "price", "size", "given", "profit"),
    [
        ("DailyCycles", [0, 10, 0, 10], [10, 10, 4, 4], "cycles = 1", 70),
        ("DailyCycles", [0, 10, 0, 10], 10, "level_min = [0, 0, 0, 8]", 80),
        ("Ageing", [0, 0, 10], [10, 4, 4], "wear_cost = [1, 3]", 40 - 2 * 1 - 2 * 3),
        ("Ageing", [0, 0], [10, 4], "level_init = 4, wear_cost = [1, 3]", 0),
        ("Ageing", [0, 0], 10, "level_init = 8, level_min = [0, 8], wear_cost = [1, 3]", 0),
    ],
)
def test_the_usable_energy_may_vary(features, price, size, given, profit):
    assert trade(features, price, given, size=size) == profit


def test_a_free_segment_reports_no_wear():
    found = stordsl.solve("arbitrage", storage="TO+Ageing", data={"battery.wear_cost": [0, 5]})
    assert not any(found.values["battery.worn"]["1"])
    assert any(found.values["battery.worn"]["2"])


def test_ageing_follows_a_start_that_the_case_sets():
    assert trade("Ageing", [10], "wear_cost = [2, 6]", "initial battery.level = 7") == 48


@pytest.mark.parametrize(
    ("features", "storage", "data"),
    [
        ("SelfDischarge", "Leaky", {"battery.loss": 0.02}),
        ("Inflow", "Reservoir", {"battery.inflow": 1.5}),
        ("MinimumPower", "PumpedHydro", {"battery.charge_min": 9.9, "battery.discharge_min": 9}),
    ],
)
def test_a_feature_is_the_storage_of_the_same_physics(features, storage, data):
    profits = [
        stordsl.solve("arbitrage", storage=each, data=data, gap=0).objective
        for each in (f"BO+{features}", storage)
    ]
    assert profits[0] == pytest.approx(profits[1])
    assert profits[0] != pytest.approx(stordsl.solve("arbitrage", gap=0).objective)


def test_ageing_is_the_model_of_segments_with_their_own_flows():
    write("wear.stor", (HERE / "wear.stor").read_text().replace("with Wear", "with Ageing"))
    assert stordsl.solve("wear.stor", gap=0).objective == pytest.approx(1097)


@pytest.mark.parametrize(("dt", "duration", "offer"), [(0.25, 1, 2), (1, 1, 2), (1, 0.25, 8)])
def test_reserve_lasts_its_duration_whatever_dt_is(dt, duration, offer):
    data = {"dt": dt, "battery.duration": duration}
    case = str(HERE / "reports.stor#sustained")
    found = stordsl.solve(case, storage="BOX+ReserveDuration", data=data)
    assert found.objective == pytest.approx(offer)


def test_a_site_never_buys_and_sells_at_once():
    data = {"load": [10, 10], "solar": 0, "tariff": [-1, 1], "peak_fee": 0, "battery.charge_max": 0}
    assert stordsl.solve("site", data=data).objective == pytest.approx(0)


def test_stacking_takes_its_blocks_from_the_timestamps():
    time = pd.date_range("2024-03-31 02:00", periods=4, freq="h")
    table = pd.DataFrame({"price": 0.0, "up_price": [1.0, 1, 0, 0]}, index=time)
    found = stordsl.solve("stacking", data=[table, {"down_price": 0, "both_price": 0}])
    assert list(found.values["up"]) == ["2024-03-31 00:00", "2024-03-31 04:00"]


def test_sizing_weighs_a_users_scenarios():
    write("price.csv", "s,t,price\nlow,1,10\nlow,2,10\nhigh,1,0\nhigh,2,100\n")
    data = {"energy_cost": 0, "power_cost": 4380 * 20, "weight": {"low": 1, "high": 3}}
    data |= {"battery.eta_charge": 1, "battery.eta_discharge": 1}
    found = stordsl.solve("sizing", data=["price.csv", data])
    assert found.objective == pytest.approx(10 * (0.75 * 100 - 20))


def test_seasonal_is_the_model_with_a_level_that_may_be_negative():
    data = {"dt": 8, "sun": [[0, 14, 3], [0, 4, 0]], "demand": [[2, 3, 3], [4, 3, 6]]}
    assert stordsl.solve("seasonal", data=data, gap=0).objective == pytest.approx(15593.142857)


def test_seasonal_takes_a_users_days():
    write("days.csv", "d,kind\n" + "".join(f"{n},{'ab'[n > 2]}\n" for n in range(1, 5)))
    write("series.csv", "r,t,sun,demand\na,1,1,0\na,2,0,0\nb,1,0,0\nb,2,0,1\n")
    found = stordsl.solve("seasonal", data=["days.csv", "series.csv"])
    stored = 2 * 0.8
    assert np.isclose(found.objective, 15 * stored + 100 * (2 - 0.7 * stored))


@pytest.mark.parametrize("base", ["BOR", "TOR", "BOF", "TOF", "BOX", "TOX"])
@pytest.mark.parametrize(
    ("feature", "given", "sold", "right"),
    [
        ("Vehicle", "plugged = [1, 0, 0.5]", "car.reserve_up[2] + car.reserve_down[3]", 0),
        ("Vehicle", "plugged = [1, 0, 0.5]", "car.reserve_down[2] + car.reserve_up[3]", 0),
        (
            "Vehicle",
            "plugged = [1, 0, 0.5]",
            "car.reserve_up[1] + car.discharge[1] - car.charge[1]",
            2,
        ),
        (
            "Tapering",
            "rate = [0.1, 1]",
            "car.reserve_down[1] + car.charge[1] - car.discharge[1]",
            0.5,
        ),
    ],
)
def test_a_feature_limits_the_reserves_too(base, feature, given, sold, right):
    unit = f"{base} with {feature} {{ level_max = 10, level_init = 5, charge_max = 2, {given} }}"
    assert optimum(f"use car = {unit} maximize y: {sold}") == right


def test_limits_that_follow_the_plug_also_limit_a_vehicles_reserves():
    body = """use car = TOX with Vehicle {
        level_max = 10, level_init = 5, charge_max = [2, 0], plugged = [1, 0] }
      maximize y: sum(t: car.reserve_up[t])"""
    assert optimum(body) == 4


def test_a_result_has_the_units_of_its_values_and_duals():
    found = stordsl.solve("site", duals=True)
    assert (found.units["peak"], found.dual_units["highest"]) == ("kW", "EUR/kW")
