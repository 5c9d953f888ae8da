"""A level from one solve starts the next."""

import random

import pytest

from tests.solving.support import quick_on
from tests.support import solve

WINDOW = """param price[t]: EUR/MWh  param size: MWh = 1  param start: MWh
  param hour: h = 1
  use battery = %s {
    level_min = 1.35 * size, level_max = 13.5 * size, level_init = start,
    charge_max = 5 * size / hour, eta_charge = 0.95, eta_discharge = 0.95 }
  maximize profit: sum(t: price[t] * (battery.discharge[t] - battery.charge[t]) * dt[t])"""


@quick_on("highs", "pulp")
def test_the_last_level_is_its_limit(backend):
    data = {"price": [100, 40, 100, 10, 100], "start": 5}
    assert solve(WINDOW % "TO", data=data, backend=backend).values["battery.level"][-1] == 1.35


@pytest.mark.parametrize("storage", ["BO", "TO"])
@pytest.mark.parametrize("size", [1e-7, 1, 1e10])
def test_no_level_leaves_its_range(storage, size):
    rng, start = random.Random(0), 5 * size
    for periods in (1, 5, 2, 9, 1, 3):
        data = {"price": [rng.randint(-60, 120) for _ in range(periods)], "size": size}
        values = solve(WINDOW % storage, data=data | {"start": start}).values
        assert 1.35 * size <= min(values["battery.level"])
        assert max(values["battery.level"]) <= 13.5 * size
        assert 0 <= min(values["battery.charge"]) <= max(values["battery.charge"]) <= 5 * size
        start = values["battery.level"][-1]


def test_a_limit_that_a_row_states():
    body = """var x  var y  constraint floor: x >= 0.3  constraint tie: x == 1 - y
      constraint cap: y <= 0.7  maximize z: y - x"""
    assert solve(body).values == {"x": 0.3, "y": 0.7}


def test_a_snap_that_would_break_a_row_is_not_made(monkeypatch):
    monkeypatch.setattr("stordsl.solving.snapping._INSIDE", 0.1)
    body = "var x >= 0, <= 1  var y  constraint a: x + y == 3  constraint b: y - x == 1.1"
    assert solve(body + " minimize z: x").values == pytest.approx({"x": 0.95, "y": 2.05})
