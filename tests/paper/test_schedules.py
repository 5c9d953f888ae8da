"""The points and schedules that Elgersma et al. (arXiv 2411.17484) print."""

import pytest

import stordsl
from stordsl.language.library import spec_from_text
from tests.support import solve

# The level before the first period, then charge, discharge and charging for each period.
EXAMPLES = [
    (50, [(8, 2, 0.8)]),
    (50, [(8, 2, 0.8), (0, 0, 0)]),
    (50, [(8, 2, 0.8), (8, 2, 0.8)]),
    (45, [(10, 0, 1), (8, 2, 0.8)]),
]


@pytest.mark.parametrize(("level", "periods"), EXAMPLES)
@pytest.mark.parametrize(("storage", "status"), [("BO", "optimal"), ("TO", "infeasible")])
def test_only_the_basic_relaxation_takes_the_examples(level, periods, storage, status):
    charge, discharge, charging = map(list, zip(*periods, strict=True))
    body = f"""
      param c[t] = {charge}  param d[t] = {discharge}  param mode[t] = {charging}
      use unit = {storage} {{
        level_min = 5, level_max = 50, level_init = {level}, charge_max = 10,
        eta_charge = 0.5, eta_discharge = 0.5,
      }}
      constraint a[t]: unit.charge[t] == c[t] * unit.charge_max / 10
      constraint b[t]: unit.discharge[t] == d[t] * unit.charge_max / 10
      constraint m[t]: unit.charging[t] == mode[t]
      minimize nothing: 0"""
    assert solve(body, relax=True).status == status


TABLES = {
    "uc": {
        'output["base",t]': [12.3, 27.3],
        'output["peaker",t]': [0, 2.4],
        "battery.charge[t]": [2.3, 0],
        "battery.discharge[t]": [0, 6.3],
        "battery.level[t]": [12.0, 5.0],
    },
    "uc_reserves": {
        'output["base",t]': [12.3, 27.3],
        'output["peaker",t]': [0, 3.3],
        "battery.charge[t]": [2.3, 0],
        "battery.discharge[t]": [0, 5.4],
        "battery.level[t]": [12.1, 6.1],
        "battery.up_charging[t]": [1, 0],
        "battery.up_discharging[t]": [0, 1],
        "battery.down_charging[t]": [1, 0],
        "battery.down_discharging[t]": [0, 1],
    },
    "tep": {
        'output["bus1",t]': [135.4, 145.4],
        'output["bus2",t]': [0, 0],
        "battery.charge[t]": [82.9, 0],
        "battery.discharge[t]": [0, 64.6],
        "battery.level[t]": [74.6, 10.0],
        "battery.up_charging[t]": [2.5, 0],
        "battery.down_charging[t]": [2.5, 0],
        "battery.up_discharging[t]": [0, 10],
        "battery.down_discharging[t]": [0, 10],
        "battery.charge_built": [85.4, 85.4],
        "battery.discharge_built": [74.6, 74.6],
        "battery.energy_built": [100, 100],
    },
}


@pytest.mark.parametrize("name", TABLES)
def test_the_printed_schedule_is_optimal(name):
    rows = "\n".join(
        f"constraint printed{number}_{period}[t] where t == {period}:"
        f" {value - 0.05} <= {variable} <= {value + 0.05}"
        for number, (variable, values) in enumerate(TABLES[name].items())
        for period, value in enumerate(values, 1)
    )
    held = spec_from_text(f"case held extends {name} {{ {rows} }}")
    best = stordsl.solve(name, gap=0).objective
    assert stordsl.solve(held, gap=0).objective == pytest.approx(best, rel=1e-9)
