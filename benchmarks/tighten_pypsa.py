"""What `tighten_storage` adds to PyPSA's `create_model`, for 100 units over 8,784 hours.

python benchmarks/tighten_pypsa.py

Each network is built in a fresh process, so the time includes compiling the specs.
"""

import logging
import sys
import time

from measure import print_table, python, run

UNITS, HOURS = 100, 8784
KINDS = {
    "batteries": {},
    "reservoirs": {"inflow": 2.0},
    "extendable": {"p_nom_extendable": True, "p_nom_max": 50.0, "capital_cost": 1000.0},
}


def measure(kind: str) -> None:
    import numpy as np
    import pandas as pd
    import pypsa

    from stordsl.pypsa import tighten_storage

    logging.disable(logging.WARNING)
    rng, network = np.random.default_rng(0), pypsa.Network()
    network.set_snapshots(pd.date_range("2024-01-01", periods=HOURS, freq="h"))
    network.add("Bus", "grid")
    price = pd.Series(rng.uniform(-20, 150, HOURS), network.snapshots)
    network.add("Generator", "market", bus="grid", p_nom=2000, p_min_pu=-1, marginal_cost=price)
    network.add(
        "StorageUnit",
        [f"unit {number}" for number in range(UNITS)],
        bus="grid",
        p_nom=rng.uniform(5, 15, UNITS),
        max_hours=rng.uniform(1, 4, UNITS),
        efficiency_store=0.92,
        efficiency_dispatch=0.92,
        standing_loss=0.001,
        **KINDS[kind],
    )
    started = time.process_time()
    model = network.optimize.create_model(include_objective_constant=False)
    created, rows = time.process_time(), model.shape[0]
    tighten_storage(network)
    print(created - started, time.process_time() - created, rows, model.shape[0] - rows)


def main() -> None:
    rows = []
    for kind in KINDS:
        runs = [run(python(__file__, kind)).output.split()[-4:] for _ in range(2)]
        own, added, own_rows, added_rows = (
            min(map(float, each)) for each in zip(*runs, strict=True)
        )
        figures = f"{own:.2f}", f"{added:.2f}", f"{added / own:.2f}"
        rows.append([kind, *figures, f"{own_rows:,.0f}", f"{added_rows:,.0f}"])
    seconds = ["create_model, CPU seconds", "tighten_storage", "ratio"]
    print_table([f"{UNITS} units", *seconds, "PyPSA's rows", "added"], rows)


if __name__ == "__main__":
    measure(sys.argv[1]) if sys.argv[1:] else main()
