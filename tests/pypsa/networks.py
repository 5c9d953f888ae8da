"""Random networks with all that a StorageUnit can have, and a binary for them written by hand."""

import numpy as np
import pandas as pd
import pypsa

SOLVER = {"solver_name": "highs", "mip_rel_gap": 0, "output_flag": False, "progress": False}
_BIG = 100  # more than any flow


def optimum(network, extra=None):
    status, condition = network.optimize(
        extra_functionality=extra,
        multi_investment_periods=network.has_investment_periods,
        include_objective_constant=False,
        io_api="direct",
        **SOLVER,
    )
    assert (status, condition) == ("ok", "optimal")
    return network.objective


def optima(network, additions):
    """After each addition to one model, since PyPSA takes seconds to create one."""
    model = network.optimize.create_model(
        multi_investment_periods=network.has_investment_periods, include_objective_constant=False
    )
    for add in additions:
        add(network)
        assert model.solve(io_api="direct", **SOLVER) == ("ok", "optimal")
        yield model.objective.value


def market(prices, power=10):
    network = pypsa.Network()
    network.set_snapshots(range(len(prices)))
    network.add("Bus", "grid")
    cost = pd.Series(prices, network.snapshots)
    network.add("Generator", "market", bus="grid", p_nom=power, p_min_pu=-1, marginal_cost=cost)
    return network


def by_hand(network, snapshots=None):
    model = network.model
    store, dispatch = model["StorageUnit-p_store"], model["StorageUnit-p_dispatch"]
    active = store.labels >= 0
    on = model.add_variables(0.0 * active, 1.0 * active, name="on", integer=True)
    model.add_constraints(store - _BIG * on <= 0, name="may store", mask=active)
    model.add_constraints(dispatch + _BIG * on <= _BIG, name="may dispatch", mask=active)


def random_network(seed):
    """Odd seeds have scenarios, and every other pair of seeds has investment periods."""
    rng, network, periods = np.random.default_rng(seed), pypsa.Network(), seed // 2 % 2 == 1
    network.set_snapshots(pd.date_range("2030-01-01", periods=4 if periods else 6, freq="h"))
    if periods:
        network.investment_periods = [2030, 2040]
    count = len(network.snapshots)

    def series(low, high):
        return pd.Series(rng.uniform(low, high, count), network.snapshots)

    def chance(probability=0.5):
        return bool(rng.random() < probability)

    def either(low, high):
        return series(low, high) if chance() else rng.uniform(low, high)

    network.snapshot_weightings["stores"] = rng.choice([0.5, 1, 3], count)
    network.snapshot_weightings["objective"] = rng.choice([1, 2], count)
    network.add("Bus", "grid")
    network.add(
        "Generator", "market", bus="grid", p_nom=90, p_min_pu=-1, marginal_cost=series(-50, 40)
    )
    for number in range(8):
        power, hours = rng.uniform(2, 8), rng.uniform(0.3, 3)
        unit = {
            "p_nom": power,
            "max_hours": hours,
            "p_min_pu": -either(0.5, 1.2),
            "p_max_pu": either(0.5, 1.2),
            "efficiency_store": either(0.6, 1),
            "efficiency_dispatch": either(0.6, 1),
            "standing_loss": either(0, 0.3) if chance() else 0,
            "spill_cost": rng.uniform(0, 30),
            "cyclic_state_of_charge": chance(0.3),
            "cyclic_state_of_charge_per_period": chance(0.3),
            "state_of_charge_initial_per_period": chance(0.3),
            "state_of_charge_initial": rng.uniform(0, power * hours) * chance(0.7),
            "active": number < 7,
        }
        if number % 3 == 0:
            unit["inflow"] = series(-0.1, 6) * (rng.random(count) < 0.7)
        if number == 1:  # it starts too full, and must discharge
            unit |= {
                "state_of_charge_initial": power * (hours + 0.2),
                "cyclic_state_of_charge": False,
            }
        if number % 2 == 0:
            limits = {"p_nom_min": chance() * power / 2, "p_nom_max": 1.5 * power}
            unit |= {"p_nom_extendable": True, "capital_cost": rng.uniform(20, 150), **limits}
        if periods:
            unit |= {"build_year": rng.choice([2030, 2030, 2040]), "lifetime": rng.choice([5, 50])}
        network.add("StorageUnit", f"unit {7 - number}", bus="grid", **unit)
    if seed % 2:
        network.set_scenarios({"wet": 0.3, "dry": 0.7})
        network.storage_units_t.inflow["dry"] *= 0.4
        network.generators_t.marginal_cost["dry", "market"] = series(-50, 40)
        network.storage_units.loc[("dry", "unit 2"), "max_hours"] *= 2
    return network
