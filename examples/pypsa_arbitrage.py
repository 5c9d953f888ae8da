"""A battery trades at market prices in PyPSA, without and with `tighten_storage`.

python examples/pypsa_arbitrage.py ["PRICES.csv#COLUMN"]

When prices are negative, PyPSA's StorageUnit charges and discharges at once, to be paid for the
energy that it wastes. No battery can do that, so it reports a profit that cannot be earned.
"""

import logging
import sys
import tempfile
from functools import partial
from pathlib import Path

import pandas as pd
import pypsa

import stordsl
from stordsl.pypsa import tighten_storage

SOLVER = {"solver_name": "highs", "mip_rel_gap": 0, "output_flag": False, "progress": False}
WAYS = {
    "PyPSA alone": None,
    "tight, as an LP": partial(tighten_storage, relax=True),
    "tight": tighten_storage,
}

# A result holds decisions only, so this case has one that repeats the prices.
PRICE_READER = """
case prices extends arbitrage {
  var copy[t]: EUR/MWh >= price[t], <= price[t]
}
"""


def hourly_prices(source: str | None) -> list[float]:
    """Those in a file, as `--data` reads it, or else the made-up day of the case `arbitrage`."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "prices.stor")
        path.write_text(PRICE_READER, encoding="utf-8")
        return stordsl.solve(path, data=source and f"price={source}", relax=True).values["copy"]


def battery_in_a_market(prices: list[float]) -> pypsa.Network:
    network = pypsa.Network()
    network.set_snapshots(range(len(prices)))
    network.add("Bus", "grid")
    cost = pd.Series(prices, network.snapshots)
    network.add("Generator", "market", bus="grid", p_nom=10, p_min_pu=-1, marginal_cost=cost)
    network.add(
        "StorageUnit",
        "battery",
        bus="grid",
        p_nom=10,
        max_hours=1.8,
        state_of_charge_initial=8,
        efficiency_store=0.92,
        efficiency_dispatch=0.92,
    )
    return network


def main(source: str | None = None) -> None:
    pypsa.options.api.legacy_string_dtype = False
    network = battery_in_a_market(hourly_prices(source))
    for title, extra in WAYS.items():
        network.optimize(extra_functionality=extra, include_objective_constant=False, **SOLVER)
        flows = network.storage_units_t
        both = ((flows.p_store > 1e-4) & (flows.p_dispatch > 1e-4))["battery"].sum()
        print(f"{title}: {-network.objective:.2f} EUR, charging and discharging in {both} hours")


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    try:
        main(*sys.argv[1:2])
    except stordsl.StorError as fault:
        sys.exit(str(fault))
