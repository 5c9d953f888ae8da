"""`add_storage` of the bundled storages and features gives what a case that uses them gives."""

import random

import pytest

import stordsl
from tests.support import case
from tests.targets.python.support import Host, module

PERIODS = [(2030, part) for part in "abcde"]
SIZES = {"level_min": 1, "level_max": 9, "charge_max": 2, "eta_charge": 0.8, "eta_discharge": 0.9}
STORAGES = {
    "TO": {},
    "TOX+ReserveDuration": {"duration": 2},
    "TightLeaky": {"loss": 0.01},
    "TightReservoir": {"inflow": [1, 0, 2, 0, 1]},
    "BO+Ageing+DailyCycles": {"wear_cost": [1, 9, 30], "cycles": 0.5},
    "TO+Ramping+EndLevel": {"ramp_max": 0.1, "level_end": 3},
    "BO+Tapering+SelfDischarge": {"rate": 0.1, "loss": 0.01},
    "BO+Vehicle": {"plugged": [1, 1, 0, 1, 1], "driving": [0, 0, 0.1, 0, 0]},
    "BO+EfficiencyCurve": {},
}


@pytest.mark.slow
@pytest.mark.parametrize("cyclic", [False, True])
@pytest.mark.parametrize("storage", STORAGES)
def test_a_unit_earns_what_it_earns_in_a_case(storage, cyclic, target):
    draw = random.Random(storage)
    prices = [draw.randint(-30, 90) for _ in PERIODS]
    data = {**SIZES, **STORAGES[storage]}
    base, *features = storage.split("+")
    whole = case(f"""param price[t] = {prices}  param dt[t] = 8
        use u = {base} {"with " * bool(features)}{", ".join(features)}  {"cyclic u.level" * cyclic}
        maximize gain: sum(t: price[t] * (u.discharge[t] - u.charge[t]))""")
    right = stordsl.solve(whole, data={"u": data}, gap=0).objective
    host, periods = Host(target), range(5) if target == "linopy" else PERIODS
    unit = module(storage, target).add_storage(host.model, "u", periods, 8, cyclic=cyclic, **data)
    terms = [p * (unit.discharge[t] - unit.charge[t]) for p, t in zip(prices, periods, strict=True)]
    if "Ageing" in features:
        terms += [-unit.wear.sum()] if target == "linopy" else [-unit.wear[t] for t in periods]
    assert host.maximum(terms) == pytest.approx(right)
