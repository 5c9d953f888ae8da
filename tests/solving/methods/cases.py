"""Cases at random data, whose relaxations cannot be run."""

import numpy as np
import pytest

from stordsl.language.library import spec_from_text

SIZE = "level_min = 1, level_max = 9, charge_max = 4, eta_charge = 0.8, eta_discharge = 0.9"
START = f"{SIZE}, level_init = 7"
BUILT = (
    "energy_installed = 2, charge_installed = 1, energy_built_max = 9, charge_built_max = 4,"
    " level_min_share = 0.1, level_init_share = 0.5, eta_charge = 0.8, eta_discharge = 0.9"
)
SALES = "sum(t: price[t] * (u.discharge[t] - u.charge[t]) * dt[t])"
RESERVES = f"{SALES} + sum(t: 9 * u.reserve_up[t] + 14 * u.reserve_down[t])"
INVESTING = "- 20 * (u.energy_built + u.charge_built + u.discharge_built)"

STORAGES = """
storage Steady extends PumpedHydro {
  binary started[t]
  initial charging = 0
  constraint starting[t]: started[t] >= charging[t] - charging[t-1]
  constraint staying[t]: sum(k in t - 2 .. t: started[k]) <= charging[t]
}
storage Tank {
  var water[t] >= 0, <= 7
  var fill[t] >= 0
  var drain[t] >= 0
  integer pumps[t] >= 0, <= 2
  binary open[t]
  initial water = 3
  exclusive fill, drain
  constraint kept[t]: water[t] == 0.95^dt[t] * water[t-1] + (0.7 * fill[t] - drain[t]) * dt[t]
  constraint pumping[t]: 1.5 * pumps[t] <= fill[t] <= 2 * pumps[t]
  constraint shut[t]: pumps[t] <= 2 * (1 - open[t])
  constraint draining[t]: drain[t] <= 3 * open[t]
}
storage Racks extends BO {
  integer racks >= 0, <= 3
  constraint housed[t]: level[t] <= level_min * (1 + 2.5 * racks)
}
"""


def _trading(storage, given=START, profit=SALES, more=""):
    return f"use u = {storage} {{ {given} }} {more} maximize profit: {profit}"


BODIES = {
    "BO": _trading("BO"),
    "TO": _trading("TO"),
    "Pozo": _trading("Pozo"),
    "Leaky": _trading("Leaky", f"{START}, loss = 0.05"),
    "Reservoir": _trading(
        "Reservoir", f"{START}, inflow = 0.5", f"{SALES} - 90 * sum(t: u.spill[t])"
    ),
    "BOR": _trading("BOR", profit=RESERVES),
    "TOR": _trading("TOR", profit=RESERVES),
    "BOX": _trading("BOX", profit=RESERVES),
    "BI": _trading("BI", BUILT, f"{SALES} {INVESTING}"),
    "TIR": _trading("TIR", BUILT, f"{RESERVES} {INVESTING}"),
    "cyclic": _trading("BO", SIZE, more="cyclic u.level"),
    "end level": _trading("BO", more="constraint full: u.level[last] == 9"),
    "total": _trading("TO", more="constraint wear: sum(t: u.charge[t] * dt[t]) <= 0.8 * last"),
    "modes": _trading("PumpedHydro", f"{START}, charge_min = 3, discharge_min = 2"),
    "up times": _trading(
        "Steady", f"{START}, charge_min = 1", f"{SALES} - 15 * sum(t: u.started[t])"
    ),
    "racks": _trading("Racks", SIZE, f"{SALES} - 60 * u.racks"),
    "tank": "use x = Tank {} minimize bill: 5 + sum(t: price[t] * (x.fill[t] - x.drain[t]))",
    "fleet": """
        index s = ["a", "b"]
        param power[s] = [4, 7]
        use u[s] = TO { level_max = 9, charge_max = power[s], eta_charge = 0.8 }
        maximize profit: sum(s, t: price[t] * (u.discharge[s,t] - u.charge[s,t]) * dt[t])""",
    "shared line": f"""
        use u = BO {{ {START} }}
        use v = TO {{ level_max = 5, charge_max = 3, eta_charge = 0.7 }}
        let sold[t] = u.discharge[t] - u.charge[t] + v.discharge[t] - v.charge[t]
        constraint line[t]: -5 <= sold[t] <= 5
        maximize profit: sum(t: price[t] * sold[t] * dt[t])""",
    "commitment": f"""
        use u = BO {{ {START} }}
        var output[t] >= 0
        binary on[t]
        constraint supply[t]: output[t] + u.discharge[t] == abs(price[t]) / 20 + u.charge[t]
        constraint running[t]: 3 * on[t] <= output[t] <= 20 * on[t]
        minimize cost: sum(t: price[t] * output[t] + 7 * on[t])""",
    "inline": """
        var held[t] >= 0, <= 6
        var put[t] >= 0
        var took[t] >= 0
        binary way[t]
        initial held = 5
        exclusive put, took
        constraint books[t]: held[t] == held[t-1] + 0.8 * put[t] - took[t]
        constraint putting[t]: put[t] <= 4 * way[t]
        constraint taking[t]: took[t] <= 4 - 4 * way[t]
        minimize bill: sum(t: price[t] * (put[t] - took[t]))""",
}


def case(body):
    return spec_from_text(f"{STORAGES}\ncase trial {{ param price[t] {BODIES.get(body, body)} }}")


def data(seed, periods):
    """Uneven periods, and prices that stay negative for a few of them at a time."""
    rng = np.random.default_rng(seed)
    waves = 25 + 60 * np.sin(np.arange(periods) / 3 + rng.uniform(2, 4))
    return {
        "price": (waves + rng.normal(0, 15, periods)).round(2),
        "dt": rng.choice([0.5, 1, 2], periods),
    }


def calm_data(seed, periods):
    """A long horizon with a negative spell now and then."""
    rng, hours = np.random.default_rng(seed), np.arange(periods)
    price = 60 + 40 * np.sin(hours / 3.8) + rng.normal(0, 8, periods)
    return {"price": np.where(hours % 150 > 143, -price, price).round(2)}


def as_cost(case_name, number):
    return -number if "maximize" in BODIES[case_name] else number


def slow(values):
    return [pytest.param(each, marks=pytest.mark.slow) for each in values]
