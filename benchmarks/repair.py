"""`--repair` beside the plain MIP, as whole processes.

python benchmarks/repair.py [--grid FOLDER] [--repeats N] FILE#COLUMN ...

Each FILE#COLUMN is a year of hourly prices, which are held for four quarter-hours each. FOLDER
holds the tables of `network`; there the plain MIP gets a minute.
"""

import argparse
import json
import tempfile
from pathlib import Path

from measure import print_table, side_by_side, stordsl

from stordsl.tasks.study import Study

GRID_SECONDS = "60"
HEADER = ["way", "status", "objective", "bound", "seconds", "CPU seconds", "peak MB", "speed-up"]


def quarter_hours(series: str, folder: str) -> Path:
    hourly = Study("arbitrage", data=[f"price={series}"]).instance.params["price"]
    path = Path(folder, "quarter-hours.json")
    path.write_text(json.dumps({"price": hourly.repeat(4).tolist(), "dt": 0.25}))
    return path


def compared(title: str, words: list[str | Path], repeats: int) -> list[list[str]]:
    ways = {"MIP": [], "--repair": ["--repair"]}
    commands = {way: stordsl("solve", *words, *more, "--json") for way, more in ways.items()}
    runs, rows = side_by_side(commands, repeats, statuses=(0, 3)), []
    for way, run in runs.items():
        answer = json.loads(run.output)
        if answer["simultaneous_periods"]:
            raise SystemExit(f"{title}, {way}: the schedule cannot be run")
        sums = ["-" if answer[key] is None else f"{answer[key]:.2f}" for key in HEADER[2:4]]
        cost = [f"{run.seconds:.1f}", f"{run.cpu_seconds:.1f}", f"{run.megabytes:.0f}"]
        speed = f"{runs['MIP'].seconds / run.seconds:.1f}"
        rows.append([title * (way == "MIP"), way, answer["status"], *sums, *cost, speed])
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("prices", nargs="*")
    parser.add_argument("--grid")
    parser.add_argument("--repeats", type=int, default=2)
    given, rows = parser.parse_args(), []
    with tempfile.TemporaryDirectory() as folder:
        for series in given.prices:
            title = series.partition("#")[2] or Path(series).stem
            words = ["arbitrage", "--data", quarter_hours(series, folder)]
            rows += compared(title, words, given.repeats)
    if given.grid:
        words = ["network", "--data", given.grid, "--time-limit", GRID_SECONDS]
        rows += compared("grid", words, repeats=1)
    print_table(["data", *HEADER], rows)


if __name__ == "__main__":
    main()
