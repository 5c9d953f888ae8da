"""Random cases to roll: a fleet that trades, and some of the ways in which periods are linked."""

import random

from tests.support import case

HEAD = """
index s = ["a", "b"]
index m
param month[t] in m
param price[t]
param need[t]
param sun[s,t]
param lag[s] = [1, 2]
use fleet[s] = TO {
  level_max = [6, 3], level_init = 2, charge_max = 2, eta_charge = 0.9, eta_discharge = 0.8,
}
var buy[t] >= -6, <= 9
var extra[t] >= 0, <= 3
initial extra = 1
let net[t] = sum(s: fleet.discharge[s,t] - fleet.charge[s,t])
constraint meter[t]: buy[t] + net[t] + extra[t] == need[t]
"""
COST = "sum(t: price[t] * buy[t] + 17 * extra[t])"

# Each is some statements, and what they add to the cost.
PARTS = {
    "lag": ("constraint rise[t]: extra[t] - extra[t-1] <= 0.7", ""),
    "lag by member": (
        "constraint rest[s,t] where t > lag[s]: fleet.charge[s,t] + fleet.charge[s,t-lag[s]] <= 3",
        "",
    ),
    "lead": ("constraint ramp[t] where t < last: -2.5 <= net[t+1] - net[t] <= 2.5", ""),
    "lead of data": (
        "constraint ready[t] where t + 2 <= last: extra[t] >= 0.2 * need[t+2]",
        "sum(t in first..last-1: 0.1 * price[t+1] * extra[t])",
    ),
    "sum back": ("constraint tired[t]: sum(u in t-3..t: extra[u]) <= 4", ""),
    "sum ahead": (
        "constraint soon[t]: sum(u in t..t+2: extra[u] - 0.3 * need[u]) <= 1",
        "",
    ),
    "sum of data ahead": (
        "let coming[t] = sum(u in t..t+1: need[u])\nconstraint cover[t]: buy[t] <= 1 + coming[t]",
        "",
    ),
    "sum to the end": ("constraint left[t]: sum(u in t..last: extra[u]) <= 9", ""),
    "budget": ("constraint fuel: sum(t: extra[t]) <= 0.3 * sum(t: need[t]) + 0.1 * last", ""),
    "quota": ("constraint green: sum(t: extra[t] - 0.1 * need[t]) >= 0", ""),
    "last": ("constraint refill[s]: fleet.level[s,last] >= 1.5", '-3 * fleet.level["a",last]'),
    "last periods": (
        "constraint calm[t] where t >= last - 1: net[t] <= 0.5",
        "sum(t in last-1..last: 2 * extra[t]) + sum(t where t == last: 3 * buy[t])",
    ),
    "mean": (
        "let mean = sum(t: price[t]) / last",
        "-0.5 * mean * sum(s: fleet.level[s,last]) + sum(t: 0.1 * mean * extra[t])",
    ),
    "weight": ("param weight[t] = if(t == last, 5, price[t] / 9)", "sum(t: weight[t] * extra[t])"),
    "guard on data": (
        "constraint cheap[t] where price[t] < 10: extra[t] <= 0.5\n"
        "constraint dear: sum(t where price[t] > 20: extra[t]) <= 3",
        "",
    ),
    "bound": (
        "var solar[s,t] >= 0, <= sun[s,t]\n"
        "constraint own[s,t]: fleet.charge[s,t] <= 1 + solar[s,t]",
        "sum(s, t: 0.3 * solar[s,t])",
    ),
    "capacity": ("var line >= 0\nconstraint fits[t]: -line <= buy[t] <= line", "23 * line"),
    "capacities": (
        "var size[s] >= 0\ninteger spare >= 0, <= 3\n"
        "constraint sized[t]: extra[t] <= sum(s: sun[s,t] * size[s]) + 0.5 * spare\n"
        'constraint both[t]: buy[t] <= 2 + size["a"] + size["b"]',
        "sum(s: (7 + lag[s]) * size[s]) + 2.1 * spare",
    ),
    "built storage": (
        "use built = TI { energy_built_max = 5, charge_built_max = 2, eta_charge = 0.9,"
        " level_init_share = 0.5, level_min_share = 0.1 }",
        "sum(t: price[t] * (built.charge[t] - built.discharge[t])) + 9 * built.energy_built"
        " + built.charge_built + built.discharge_built",
    ),
    "peaks": (
        "var peak[m] >= 0\nconstraint highest[t]: buy[t] <= peak[month[t]]",
        "sum(m: 19 * peak[m])",
    ),
    "ratchet": (
        "var billed[m] >= 0.5\nconstraint top[m,t] where month[t] == m: buy[t] <= billed[m]\n"
        "constraint ratchet[m] where position(m) > 1: billed[m] >= 0.8 * billed[previous(m)]\n"
        "constraint flat[m] where position(m) > 1: billed[m] <= 1 + billed[previous(m)]",
        "sum(m: 11 * billed[m])",
    ),
    "cycles": (
        "constraint wear[s,m]: sum(t where month[t] == m: fleet.drawn[s,t]) <= 3\n"
        "constraint share[m]:"
        " sum(t where month[t] == m: extra[t]) >= 0.1 * sum(t where month[t] == m: need[t])",
        "",
    ),
    "mean of a group": (
        "let length[m] = sum(t where month[t] == m: 1)\nvar base[m] >= 0\n"
        "constraint based[m]: base[m] >= sum(t where month[t] == m: buy[t]) / length[m]",
        "sum(m: 13 * base[m]) + sum(m: 1) * extra[last]",
    ),
    "commitment": (
        "binary on[t]\ninitial on = 0\nvar start[t] >= 0\n"
        "constraint running[t]: on[t] <= extra[t] <= 3 * on[t]\n"
        "constraint started[t]: start[t] >= on[t] - on[t-1]\n"
        "constraint stays[t]: sum(u in t-2..t: start[u]) <= on[t]",
        "sum(t: 4 * start[t] + on[t])",
    ),
    "calendar": (
        "param dt[t] = 5\n"
        "use daily[s] = TO with DailyCycles { level_max = 9, charge_max = 1, cycles = 0.7 }",
        "sum(s, t: price[t] * (daily.charge[s,t] - daily.discharge[s,t]))",
    ),
    "cost": (
        "use aged = TO with Ageing { level_max = 4, level_init = 3, charge_max = 2,"
        " wear_cost = [1, 6] }",
        "sum(t: price[t] * (aged.charge[t] - aged.discharge[t]))",
    ),
    "piecewise": (
        "index k\nparam x_at[k] = [0, 1, 3]\nparam y_at[k] = [0, 9, 11]\nvar fuel_used[t]\n"
        "constraint burn[t]: fuel_used[t] == piecewise(extra[t], k: x_at[k], y_at[k])",
        "sum(t: fuel_used[t] - 12 * extra[t])",
    ),
}
COVERING = 7  # so many seeds have each part once


def random_roll(seed):
    """A spec, its series, its forecasts, and the options of a roll."""
    rng, names = random.Random(seed), list(PARTS)
    chosen = names[seed::COVERING] if seed < COVERING else rng.sample(names, rng.randint(1, 3))
    statements = "\n".join(PARTS[name][0] for name in chosen)
    cost = " + ".join([COST, *(f"({PARTS[name][1]})" for name in chosen if PARTS[name][1])])
    periods, keep = rng.randint(7, 13), rng.randint(1, 4)

    def numbers():
        def over_time(low, high):
            return [rng.uniform(low, high) for _ in range(periods)]

        sun = {"a": over_time(0, 1), "b": over_time(0, 1)}
        return {"price": over_time(-12, 40), "need": over_time(0.5, 3), "sun": sun}

    length = rng.randint(2, 5)
    series = {**numbers(), "month": [f"m{t // length % 3}" for t in range(periods)]}
    forecast = {name: values for name, values in numbers().items() if rng.random() < 0.4}
    relax = seed < COVERING or rng.random() < 0.5
    options = {"ahead": keep + rng.randint(0, 4), "keep": keep, "relax": relax}
    return case(f"{HEAD}{statements}\nminimize bill: {cost}"), series, forecast, options
