"""Random changes to a storage, in a case that prices all its variables."""

import random

from stordsl.language.compiler import compile_spec

PERIODS = 3
VALUES = {
    "level_min": 2, "level_max": 10, "level_init": 5, "charge_max": 9, "discharge_max": 12,
    "eta_charge": 0.9, "eta_discharge": 0.8, "reserve_up_max": 7, "reserve_down_max": 6,
    "energy_installed": 4, "charge_installed": 3, "discharge_installed": 2, "energy_built_max": 6,
    "charge_built_max": 9, "discharge_built_max": 12, "power_built_max": 8, "hours": 0.75,
    "level_min_share": 0.2, "level_init_share": 0.5, "loss": 0.1, "charge_min": 1,
    "discharge_min": 2, "capacity_installed": 3, "capacity_built_max": 5, "efficiency": 0.9,
    "ramp_max": 3, "power_min": 7, "power_max": 9,
}  # fmt: skip

# What a storage must declare for the change, and the change. `N` is a random number.
CHANGES = [
    ("balance", "add balance[t]: N [MW] * dt[t]"),
    ("balance", "add balance[t]: -N [MWh] / 2"),
    ("balance", "add balance[t]: -N / 10 * level[t-1]"),
    ("balance", "replace constraint balance[t]: level[t] == level[t-1] + stored[t] / N - drawn[t]"),
    ("stored", "replace let stored[t] = charge[t] * dt[t] / N"),
    ("drawn", "add drawn[t]: -discharge[t] * dt[t] / (1 + N)"),
    ("level", "replace initial level = N / 2"),
    ("level", "replace initial level = 8 + N"),
    ("level", "var start: MWh >= 0, <= 9 + N  replace initial level = start"),
    ("level", "cyclic level"),
    ("level", "replace var level[t]: MWh >= -N, <= 20"),
    ("level_range", "replace constraint level_range[t]: level[t] <= 9 + N"),
    ("level_range", "drop level_range  constraint level_range[t]: N / 2 <= level[t] <= 14"),
    ("level_max", "replace param level_max[t]: MWh = 6 + N [MWh] * mod(t, 2)"),
    ("eta_charge", "replace param eta_charge[t] = 1 / (1 + N * mod(t, 2))"),
    ("charge_limit", "replace constraint charge_limit[t]: charge[t] <= 3 * N [MW] * charging[t]"),
    ("charge_limit", "add charge_limit[t]: N"),
    ("level", "constraint kept_back[t]: level[t] >= N"),
    ("level", "binary on[t]  constraint switch[t]: discharge[t] <= N [MW] * on[t]"),
    ("forward", "replace constraint forward_capacity[t]: forward[t] <= N + capacity_built"),
    ("forward", "add backward_capacity[t]: N"),
    ("forward", "drop forward_limit"),
    ("forward", "replace let into_end[t] = forward[t] / N"),
]  # fmt: skip
STARTS = ["N / 2", "N", "8 + N", "free", "free + 9"]


def changed_case(basic, seed):
    """Its text, with BASE for the storage that is changed."""
    chance, model = random.Random(f"{basic.name} {seed}"), compile_spec(basic)
    names = {*model.symbols, *(each.name for each in model.constraints)}

    def filled(text):
        return text.replace("N", str(chance.randint(1, 4)))

    def numbers(draw):
        return str([round(draw(), 3) for _ in range(PERIODS)])

    fitting = [text for name, text in CHANGES if name in names]
    changes = [filled(text) for text in chance.sample(fitting, chance.choice([0, 1, 1, 2]))]
    lines, base = [], "BASE"
    for depth, change in enumerate(changes):
        as_feature = (
            f"feature F{depth} {{ {change} }} storage S{depth} extends {base} with F{depth} {{}}"
        )
        lines.append(chance.choice([as_feature, f"storage S{depth} extends {base} {{ {change} }}"]))
        base = f"S{depth}"

    rules = ["var free: MWh >= 0, <= 3"]
    if "level" in names and chance.random() < (0.2 if changes else 0.6):
        rules.append(filled(f"initial u.level = {chance.choice(STARTS)}"))
    restarts = len(rules) > 1 or any("initial" in x or "cyclic" in x for x in changes)
    given = {
        param.name: str(VALUES[param.name])
        for param in model.params
        if param.name in VALUES and not param.derived
        if not (restarts and "init" in param.name)
        if not any(f"param {param.name}[" in change for change in changes)
    }
    if chance.random() < (0.2 if changes else 0.6):
        name = chance.choice(sorted(given))
        given[name] = numbers(lambda: VALUES[name] * chance.uniform(0.55, 1))

    terms = []
    for at, variable in enumerate(each for each in model.variables if not each.part_of):
        unit, high = f"EUR/({variable.unit or 1})", 0 if variable.name == "spill" else 9
        if variable.timed:
            prices = numbers(lambda high=high: chance.uniform(-6, high))
            rules.append(f"param p{at}[t]: {unit} = {prices}")
            terms.append(f"sum(t: p{at}[t] * u.{variable.name}[t])")
        else:
            terms.append(f"{chance.randint(-3, 0)} [{unit}] * u.{variable.name}")
    arguments = ", ".join(f"{name} = {value}" for name, value in given.items())
    body = [f"use u = {base} {{ {arguments} }}", *rules, f"maximize gain: {' + '.join(terms)}"]
    return "\n".join([*lines, "case trial {", *body, "}"])
