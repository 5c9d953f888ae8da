"""A battery trades at market prices in PyPSA: as PyPSA's StorageUnit, and as a generated storage.

python examples/pypsa_arbitrage.py ["PRICES.csv#COLUMN"]

When prices are negative the StorageUnit charges and discharges at once, to be paid for the energy
that it wastes. No battery can do that, so it reports a profit that cannot be earned.
"""

import logging
import runpy
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import pandas as pd
import pypsa

import stordsl

POWER, EFFICIENCY = 10, 0.92  # MW, and in each direction
LEVEL_MIN, LEVEL_INIT, LEVEL_MAX = 2, 10, 20  # MWh
SOLVER = {"solver_name": "highs", "mip_rel_gap": 0, "output_flag": False, "progress": False}

# A result holds decisions only, so this case has one that repeats the prices.
PRICE_READER = """
case prices extends arbitrage {
  var copy[t]: EUR/MWh >= price[t], <= price[t]
}
"""


def generated_storage(spec: str) -> Callable:
    """In a project of your own, run `stordsl generate` once and import the file."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "storage.py")
        path.write_text(stordsl.generate(spec, "linopy"), encoding="utf-8")
        return runpy.run_path(str(path))["add_storage"]


def hourly_prices(source: str | None) -> list[float]:
    """Those in a file, as `--data` reads it, or else the made-up day of the case `arbitrage`."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "prices.stor")
        path.write_text(PRICE_READER, encoding="utf-8")
        return stordsl.solve(path, data=source and f"price={source}", relax=True).values["copy"]


def market(prices: list[float]) -> pypsa.Network:
    network = pypsa.Network()
    network.set_snapshots(range(len(prices)))
    network.add("Bus", "grid")
    cost = pd.Series(prices, network.snapshots)
    network.add("Generator", "market", bus="grid", p_nom=POWER, p_min_pu=-1, marginal_cost=cost)
    return network


def with_storage_unit(network: pypsa.Network) -> tuple[pd.Series, pd.Series]:
    network.add(
        "StorageUnit",
        "battery",
        bus="grid",
        p_nom=POWER,
        max_hours=(LEVEL_MAX - LEVEL_MIN) / POWER,
        state_of_charge_initial=LEVEL_INIT - LEVEL_MIN,
        efficiency_store=EFFICIENCY,
        efficiency_dispatch=EFFICIENCY,
    )
    network.optimize(include_objective_constant=False, **SOLVER)
    flows = network.storage_units_t
    return flows.p_store["battery"], flows.p_dispatch["battery"]


def with_generated_storage(network: pypsa.Network) -> tuple[pd.Series, pd.Series]:
    network.add("Generator", "port", bus="grid", p_nom=POWER, p_min_pu=-1)
    model = network.optimize.create_model(include_objective_constant=False)
    battery = generated_storage("TO")(
        model,
        "battery",
        network.snapshots,
        dt=network.snapshot_weightings.stores,
        level_min=LEVEL_MIN,
        level_init=LEVEL_INIT,
        level_max=LEVEL_MAX,
        charge_max=POWER,
        eta_charge=EFFICIENCY,
        eta_discharge=EFFICIENCY,
    )
    port = model["Generator-p"].sel(name="port", drop=True)
    model.add_constraints(port == battery.discharge - battery.charge, name="battery port")
    network.optimize.solve_model(**SOLVER)
    return battery.charge.solution.to_pandas(), battery.discharge.solution.to_pandas()


def main(source: str | None = None) -> None:
    pypsa.options.api.legacy_string_dtype = False
    prices = hourly_prices(source)
    for title, solve in (("StorageUnit", with_storage_unit), ("TO", with_generated_storage)):
        network = market(prices)
        charge, discharge = solve(network)
        both = int(((charge > 1e-4) & (discharge > 1e-4)).sum())
        print(f"{title}: {-network.objective:.2f} EUR, charging and discharging in {both} hours")


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    try:
        main(*sys.argv[1:2])
    except stordsl.StorError as fault:
        sys.exit(str(fault))
