"""`--window K` on the 1,000 battery-days of arXiv 2506.21470.

python benchmarks/windows.py FOLDER [BATTERIES]

FOLDER holds batteries.csv and dk1-negative-days.xlsx from groupoasys/storage_valid_inequalities.
Each battery-day is one `stordsl.solve`, all in this process: starting Python would take longer.
"""

import csv
import sys
import time
from pathlib import Path

import openpyxl
from measure import print_table

import stordsl

PARAMS = {
    "PcMax": "charge_max",
    "PdMax": "discharge_max",
    "eta_c": "eta_charge",
    "eta_d": "eta_discharge",
    "Emax": "level_max",
    "Emin": "level_min",
    "E0": "level_init",
}
WAYS = {
    "BO, LP": {"storage": "BO", "relax": True},
    "TO, LP": {"relax": True},
    **{f"TO, LP, K = {length}": {"relax": True, "window": length} for length in (2, 3, 4)},
    "TO, repaired": {"repair": True},
    "TO, MIP": {"gap": 0},
}


def battery_days(folder: Path, most: int | None) -> list[dict[str, object]]:
    with (folder / "batteries.csv").open() as table:
        rows = list(csv.DictReader(table))[:most]
    sheet = openpyxl.load_workbook(folder / "dk1-negative-days.xlsx").active
    return [
        {"price": [float(cell) for cell in day]}
        | {f"battery.{name}": float(row[key]) for key, name in PARAMS.items()}
        for row in rows
        for day in sheet.iter_cols(values_only=True)
    ]


def main(folder: str, batteries: str | None = None) -> None:
    case, days = stordsl.load("arbitrage"), battery_days(Path(folder), batteries and int(batteries))
    totals = {name: [0.0, 0, 0.0] for name in WAYS}
    for data in days:
        for name, way in WAYS.items():
            started = time.process_time()
            result = stordsl.solve(case, data=data, **way)
            figures = result.objective, result.simultaneous_periods, time.process_time() - started
            totals[name] = [sum(pair) for pair in zip(totals[name], figures, strict=True)]
    optimum = totals["TO, MIP"][0]
    header = ["total profit", "above the MIP", "simultaneous hours", "CPU seconds"]
    rows = [
        [name, f"{profit:,.2f}", f"{profit / optimum - 1:z.4%}", hours, f"{seconds:.1f}"]
        for name, (profit, hours, seconds) in totals.items()
    ]
    print_table([f"{len(days):,} battery-days", *header], rows)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        raise SystemExit(__doc__)
    main(*sys.argv[1:])
