"""The basic formulation beside the tight one, as MIP and as LP, with `Pozo` beside TO's LP.

python benchmarks/basic_or_tight.py [--prices FILE#COLUMN] [--grid FOLDER] [--time-limit S]

It always solves `uc_year`; with --prices also `arbitrage`, and with --grid also `network`.
"""

import argparse
import json

import numpy as np
from measure import print_table, run, stordsl

WAYS = {
    "BO, MIP": ["--storage", "BO"],
    "TO, MIP": ["--storage", "TO"],
    "BO, LP": ["--storage", "BO", "--relax"],
    "TO, LP": ["--storage", "TO", "--relax"],
    "Pozo": ["--storage", "Pozo"],
}
HEADER = ["status", "objective", "bound", "seconds", "nodes", "simultaneous", "charge x discharge"]


def overlap(values: dict[str, object], unit: str) -> float:
    """The sum of charge times discharge, over all periods and units."""
    flows = [values[f"{unit}.{name}"] for name in ("charge", "discharge")]
    charge, discharge = (np.array([*x.values()] if isinstance(x, dict) else x) for x in flows)
    return abs(float((charge * discharge).sum()))


def row(words: list[str], unit: str) -> list[object]:
    answer = json.loads(run(stordsl("solve", *words, "--json"), statuses=(0, 3)).output)
    sums = [answer[key] and f"{answer[key]:.2f}" for key in ("objective", "bound")]
    cells = [answer["status"], *sums, f"{answer['seconds']['solve']:.2f}", answer["nodes"]]
    product = f"{overlap(answer['values'], unit):.0f}" if answer["values"] else None
    return ["-" if x is None else x for x in (*cells, answer["simultaneous_periods"], product)]


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--prices")
    parser.add_argument("--grid")
    parser.add_argument("--time-limit", default="90")
    given = parser.parse_args()
    studies = [("uc_year", "battery", [])]
    if given.prices:
        studies.append(("arbitrage", "battery", ["--data", f"price={given.prices}"]))
    if given.grid:
        studies.append(("network", "fleet", ["--data", given.grid]))
    for case, unit, data in studies:
        words = [case, *data, "--method", "mip", "--time-limit", given.time_limit]
        rows = [[way, *row([*words, *more], unit)] for way, more in WAYS.items()]
        print_table([f"`{case}`", *HEADER], rows)


if __name__ == "__main__":
    main()
