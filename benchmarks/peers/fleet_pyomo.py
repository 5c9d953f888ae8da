"""fleet.stor written by hand in Pyomo, with plain numbers and indexed rules."""

import pyomo.environ as pyo


def build(data: dict) -> pyo.ConcreteModel:
    units, periods = data["s"], range(1, len(data["price"]) + 1)
    price = dict(zip(periods, data["price"], strict=True))
    power, energy, eta = (
        dict(zip(units, data[x], strict=True)) for x in ("power", "energy", "eta")
    )
    level_min = {s: 0.1 * energy[s] for s in units}
    charge_cap = {s: min(power[s], (energy[s] - level_min[s]) / eta[s]) for s in units}
    discharge_cap = {s: min(power[s], (energy[s] - level_min[s]) * eta[s]) for s in units}

    model = pyo.ConcreteModel()
    model.s, model.t = pyo.Set(initialize=units), pyo.Set(initialize=periods)
    level = model.level = pyo.Var(model.s, model.t, domain=pyo.NonNegativeReals)
    charge = model.charge = pyo.Var(model.s, model.t, domain=pyo.NonNegativeReals)
    discharge = model.discharge = pyo.Var(model.s, model.t, domain=pyo.NonNegativeReals)
    charging = model.charging = pyo.Var(model.s, model.t, domain=pyo.Binary)

    def before(s, t):
        return level[s, t - 1] if t > 1 else 0.5 * energy[s]

    @model.Constraint(model.s, model.t)
    def balance(_, s, t):
        return level[s, t] == before(s, t) + eta[s] * charge[s, t] - discharge[s, t] / eta[s]

    @model.Constraint(model.s, model.t)
    def charge_limit(_, s, t):
        return charge[s, t] <= charge_cap[s] * charging[s, t]

    @model.Constraint(model.s, model.t)
    def discharge_limit(_, s, t):
        return discharge[s, t] <= discharge_cap[s] * (1 - charging[s, t])

    @model.Constraint(model.s, model.t)
    def room_to_charge(_, s, t):
        return before(s, t) + eta[s] * charge[s, t] <= energy[s]

    @model.Constraint(model.s, model.t)
    def room_to_discharge(_, s, t):
        return before(s, t) - discharge[s, t] / eta[s] >= level_min[s]

    profit = sum(price[t] * (discharge[s, t] - charge[s, t]) for s in units for t in periods)
    model.profit = pyo.Objective(expr=profit, sense=pyo.maximize)
    return model
