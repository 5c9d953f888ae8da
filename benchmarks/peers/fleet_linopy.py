"""fleet.stor written by hand in linopy: `fleet_linopy.py DATA.json check|solve|FILE`."""

import json
import sys
from pathlib import Path

import linopy
import pandas as pd
import xarray as xr

linopy.options["semantics"] = "v1"


def build(data: dict) -> linopy.Model:
    units = pd.Index(data["s"], name="s")
    periods = pd.RangeIndex(len(data["price"]), name="t")
    price = xr.DataArray(data["price"], coords=[periods])
    power, energy, eta = (xr.DataArray(data[x], coords=[units]) for x in ("power", "energy", "eta"))
    level_min = 0.1 * energy
    charge_cap = power.clip(max=(energy - level_min) / eta)
    discharge_cap = power.clip(max=(energy - level_min) * eta)

    model = linopy.Model(sparse=True)  # its fastest way
    level = model.add_variables(lower=0, coords=[units, periods], name="level")
    charge = model.add_variables(lower=0, coords=[units, periods], name="charge")
    discharge = model.add_variables(lower=0, coords=[units, periods], name="discharge")
    charging = model.add_variables(binary=True, coords=[units, periods], name="charging")

    is_first = xr.DataArray(periods == 0, coords=[periods])
    before = level.shift(t=1).fillna(0) + 0.5 * energy * is_first
    stored, drawn = eta * charge, discharge / eta
    model.add_constraints(level - before - stored + drawn == 0, name="balance")
    model.add_constraints(charge - charge_cap * charging <= 0, name="charge_limit")
    model.add_constraints(
        discharge + discharge_cap * charging <= discharge_cap, name="discharge_limit"
    )
    model.add_constraints(before + stored <= energy, name="room_to_charge")
    model.add_constraints(before - drawn >= level_min, name="room_to_discharge")
    model.add_objective((price * (discharge - charge)).sum(), sense="max")
    return model


def main(data: str, task: str) -> None:
    model = build(json.loads(Path(data).read_text()))
    if task not in ("check", "solve"):
        model.to_file(Path(task), progress=False)
        return
    highs = model.to_highspy(set_names=False)
    answer = {"rows": highs.getNumRow(), "columns": highs.getNumCol(), "nonzeros": highs.getNumNz()}
    if task == "solve":
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("mip_rel_gap", 0.0)
        highs.run()
        answer["objective"] = highs.getObjectiveValue()
    print(json.dumps(answer))


if __name__ == "__main__":
    main(*sys.argv[1:])
