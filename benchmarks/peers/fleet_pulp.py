"""fleet.stor written by hand in PuLP, with named variables and rows."""

import pulp


def build(data: dict) -> pulp.LpProblem:
    units, periods = data["s"], range(1, len(data["price"]) + 1)
    price = dict(zip(periods, data["price"], strict=True))
    model = pulp.LpProblem("fleet", pulp.LpMaximize)

    def variables(name, upper=None, kind="Continuous"):
        return {
            (s, t): model.add_variable(f"{name}_{s}_{t}", 0, upper, kind)
            for s in units
            for t in periods
        }

    level, charge, discharge = variables("level"), variables("charge"), variables("discharge")
    charging = variables("charging", 1, "Integer")
    for s, power, energy, eta in zip(
        units, data["power"], data["energy"], data["eta"], strict=True
    ):
        level_min = 0.1 * energy
        charge_cap = min(power, (energy - level_min) / eta)
        discharge_cap = min(power, (energy - level_min) * eta)
        for t in periods:
            before = level[s, t - 1] if t > 1 else 0.5 * energy
            stored, drawn = eta * charge[s, t], discharge[s, t] / eta
            model += level[s, t] == before + stored - drawn, f"balance_{s}_{t}"
            model += charge[s, t] <= charge_cap * charging[s, t], f"charge_limit_{s}_{t}"
            model += (
                discharge[s, t] <= discharge_cap * (1 - charging[s, t]),
                f"discharge_limit_{s}_{t}",
            )
            model += before + stored <= energy, f"room_to_charge_{s}_{t}"
            model += before - drawn >= level_min, f"room_to_discharge_{s}_{t}"
    model.setObjective(
        pulp.lpSum(price[t] * (discharge[s, t] - charge[s, t]) for s in units for t in periods)
    )
    return model
