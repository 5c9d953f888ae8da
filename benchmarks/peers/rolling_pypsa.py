"""The battery of `arbitrage`, rolled by PyPSA as an LP. Prints the CPU seconds of one step.

python benchmarks/peers/rolling_pypsa.py PRICES.json STEPS
"""

import json
import logging
import runpy
import sys
import time
from pathlib import Path

import pypsa

logging.disable(logging.WARNING)
pypsa.options.api.legacy_string_dtype = False
example = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "pypsa_arbitrage.py"))
prices, steps = json.loads(Path(sys.argv[1]).read_text())["price"], int(sys.argv[2])
network = example["battery_in_a_market"](prices)
options = {"include_objective_constant": False, "output_flag": False, "progress": False}
network.optimize(network.snapshots[:36], **options)  # the first solve loads libraries
started = time.process_time()
network.optimize.optimize_with_rolling_horizon(
    network.snapshots[: 24 * steps], horizon=36, overlap=12, **options
)
print((time.process_time() - started) / steps)
