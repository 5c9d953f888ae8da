"""Random cases with capacities, groups of periods, fleets and integers of their own."""

import random

import numpy as np

from stordsl.language.library import spec_from_text
from tests.solving.methods.cases import data

LOSSES = "eta_charge = 0.8, eta_discharge = 0.9"
FIXED = f"level_min = 1, level_max = 9, charge_max = 4 * share[s], {LOSSES}"
BUILT = f"energy_built_max = 30, charge_built_max = 12 * share[s], {LOSSES}"


def random_study(seed, periods=36):
    """A spec and its data. Unit `s` sells `sold[s,t]`, and `gains` are the terms of the profit."""
    rng = random.Random(seed)
    members = ["a", "b", "c"][: rng.choice([1, 1, 2, 3])]
    periods = periods if len(members) < 3 else 2 * periods // 3
    sized, reserves = rng.random() < 0.5, rng.random() < 0.3
    storage = rng.choice("BT") + ("I" if sized else "O") + "R" * reserves
    lines = [
        f"index s = {members}".replace("'", '"'),
        "index g  param group[t] in g  param price[s,t]  param share[s]",
        f"use u[s] = {storage} {{ {BUILT if sized else FIXED} }}",
        "let sold[s,t] = u.discharge[s,t] - u.charge[s,t]",
    ]
    gains = ["sum(s, t: price[s,t] * sold[s,t] * dt[t])"]
    extras = [each for each in (_peaks, _cycles, _total, _plant, _cyclic) if rng.random() < 0.25]
    extras += [_line] * (len(members) > 1 and rng.random() < 0.3)
    extras += [_capacities] * sized + [_reserves] * reserves
    for extra in extras:
        line, gain = extra(rng)
        lines.append(line)
        gains.append(gain)
    profit = " + ".join(f"({gain})" for gain in gains if gain)
    lines.append(rng.choice([f"maximize profit: {profit}", f"minimize loss: 40 - ({profit})"]))
    length = rng.choice([2, 4, 6, periods // 2])
    given = {
        "g": [f"g{each}" for each in range(-(-periods // length))],
        "group": [f"g{each // length}" for each in range(periods)],
        "price": np.array([data(seed + at, periods)["price"] for at in range(len(members))]),
        "dt": data(seed, periods)["dt"],
        "share": [1, 0.7, 1.3][: len(members)],
    }
    return spec_from_text("case trial {\n" + "\n".join(lines) + "\n}"), given


def _capacities(rng):
    energy, power = rng.uniform(40, 160), rng.uniform(20, 90)
    grid = "constraint grid[s,t]: -5 <= sold[s,t] <= 7\n"
    cost = f"-sum(s: {energy} * u.energy_built[s]"
    cost += f" + {power} * (u.charge_built[s] + u.discharge_built[s]))"
    rules = [
        "",
        "var size >= 0  constraint same[s]: u.energy_built[s] == size",
        "integer racks[s] >= 0  constraint housed[s]: u.energy_built[s] == 2.5 * racks[s]",
        "constraint budget: sum(s: u.energy_built[s] + u.charge_built[s]) <= 14",
        "constraint firm[s]: u.level[s,last] >= 17",  # a small unit is infeasible
    ]
    return grid + rng.choice(rules), cost


def _reserves(rng):
    if rng.random() < 0.4:
        return "", "sum(s, t: 9 * u.reserve_up[s,t] + 14 * u.reserve_down[s,t])"
    held = f"{rng.choice(['var', 'integer'])} held[s,g] >= 0, <= 3"
    rule = "constraint holding[s,t]: u.reserve_up[s,t] == held[s,group[t]] <= u.reserve_down[s,t]"
    return f"{held}  {rule}", "sum(s, t: 20 * held[s,group[t]])"


def _peaks(rng):
    rule = "var peak[g] >= 0  constraint highest[t]: 2 - sum(s: sold[s,t]) <= peak[group[t]]"
    return rule, f"-{rng.uniform(5, 60)} * sum(g: peak[g])"


def _cycles(rng):
    most = rng.uniform(3, 9)
    return f"constraint cycles[s,g]: sum(t where group[t] == g: u.discharge[s,t]) <= {most}", ""


def _total(rng):
    return f"constraint wear[s]: sum(t: u.charge[s,t] * dt[t]) <= {rng.uniform(25, 50)}", ""


def _line(rng):
    return "constraint line[t]: -5 <= sum(s: sold[s,t]) <= 6", ""


def _cyclic(rng):
    return "cyclic u.level", ""


def _plant(rng):
    rules = """var output[t] >= 0  binary on[t]
        constraint running[t]: 3 * on[t] <= output[t] <= 8 * on[t]
        constraint feeding[t]: output[t] + sold["a",t] <= 6"""
    return rules, f'sum(t: (price["a",t] - 30) * output[t] - {rng.uniform(5, 40)} * on[t])'
