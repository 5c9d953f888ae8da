"""fleet.stor as raw arrays, with no names and no checks: `fleet_numpy.py DATA.json check|solve`."""

import json
import sys
from pathlib import Path

import highspy
import numpy as np


def build(data: dict) -> highspy.Highs:
    price = np.array(data["price"])
    power, energy, eta = (np.array(data[name])[:, None] for name in ("power", "energy", "eta"))
    shape, size = (len(power), len(price)), len(power) * len(price)
    level_min, level_init = 0.1 * energy, 0.5 * energy
    charge_cap = np.minimum(power, (energy - level_min) / eta)
    discharge_cap = np.minimum(power, (energy - level_min) * eta)
    level, charge, discharge, charging = np.arange(4 * size, dtype=np.int32).reshape(4, *shape)
    later = (np.arange(len(price)) > 0).astype(float)
    before, start = level - 1, level_init * (1 - later)
    constraints = [  # lower, terms, upper
        (start, [(1, level), (-later, before), (-eta, charge), (1 / eta, discharge)], start),
        (-np.inf, [(1, charge), (-charge_cap, charging)], 0),
        (-np.inf, [(1, discharge), (discharge_cap, charging)], discharge_cap),
        (-np.inf, [(later, before), (eta, charge)], energy - start),
        (level_min - start, [(later, before), (-1 / eta, discharge)], np.inf),
    ]
    lower, upper = np.empty((2, len(constraints), *shape))
    lengths, columns, values = [[0]], [], []
    for at, (low, terms, high) in enumerate(constraints):
        lower[at], upper[at] = low, high
        table = np.stack([np.broadcast_to(value, shape) for value, _ in terms], -1, dtype=float)
        kept = table != 0
        lengths.append(np.tile(kept[0].sum(-1), len(power)))
        columns.append(np.stack([column for _, column in terms], -1)[kept])
        values.append(table[kept])
    starts = np.cumsum(np.concatenate(lengths), dtype=np.int32)
    columns, values = np.concatenate(columns), np.concatenate(values)
    cost = np.zeros((4, *shape))
    cost[1], cost[2] = -price, price
    integer = np.repeat(np.array([0, 0, 0, 1], np.int32), size)

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.passModel(
        *(4 * size, lower.size, len(values)),
        *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMaximize), 0.0),
        *(cost.ravel(), np.zeros(4 * size), np.where(integer, 1.0, np.inf)),
        *(lower.ravel(), upper.ravel(), starts, columns, values, integer),
    )
    return highs


def main(data: str, task: str) -> None:
    highs = build(json.loads(Path(data).read_text()))
    answer = {"rows": highs.getNumRow(), "columns": highs.getNumCol(), "nonzeros": highs.getNumNz()}
    if task == "solve":
        highs.setOptionValue("mip_rel_gap", 0.0)
        highs.run()
        answer["objective"] = highs.getObjectiveValue()
    print(json.dumps(answer))


if __name__ == "__main__":
    main(*sys.argv[1:])
