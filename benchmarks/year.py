"""The default method beside the plain MIP, as whole processes.

python benchmarks/year.py [--stop-at N] [--only JOB] [--others] [--grid FOLDER] FILE#COLUMN ...

Each FILE#COLUMN is a year of hourly prices for the jobs of peers/year.stor, and for `arbitrage` in
quarter-hours. The plain MIP is stopped at N times the default's time (10; 0 lets it run out).
--others adds `uc_year` and small cases, where the default must be no slower. FOLDER holds the
tables of `network`.
"""

import argparse
import json
import tempfile
from pathlib import Path

from measure import Run, print_table, run, side_by_side, stordsl
from year_data import write_data

JOBS = Path(__file__).parent / "peers" / "year.stor"
SMALL = ["uc", "arbitrage", "tep", "network"]
GRID_SECONDS = "20"
HEADER = ["method", "status", "objective", "bound", "seconds", "CPU seconds", "peak MB", "speed-up"]

Words = list[str | Path]


def solve(words: Words, method: str) -> Words:
    return [*stordsl("solve", *words, "--method", method, "--json")]


def raced(words: Words, stop_at: float) -> dict[str, Run]:
    auto = run(solve(words, "auto"))
    limit = ["--time-limit", f"{stop_at * auto.seconds:.1f}"] if stop_at else []
    return {"auto": auto, "mip": run(solve([*words, *limit], "mip"), statuses=(0, 3))}


def in_turns(words: Words, repeats: int) -> dict[str, Run]:
    commands = {method: solve(words, method) for method in ("auto", "mip")}
    return side_by_side(commands, repeats, statuses=(0, 3))


def rows_of(title: str, runs: dict[str, Run]) -> list[list[str]]:
    answers = {method: json.loads(each.output) for method, each in runs.items()}
    check_agreement(title, list(answers.values()))
    statuses = [answers[method]["status"] == "optimal" for method in ("auto", "mip")]
    speed = f"{runs['mip'].seconds / runs['auto'].seconds:.2f}"
    speed = speed if all(statuses) else f"at least {speed}" if statuses[0] else "-"
    rows = []
    for method, each in runs.items():
        answer, first = answers[method], method == "auto"
        sums = ["-" if answer[key] is None else f"{answer[key]:.2f}" for key in HEADER[2:4]]
        cost = [f"{each.seconds:.1f}", f"{each.cpu_seconds:.1f}", f"{each.megabytes:.0f}"]
        rows.append([title * first, method, answer["status"], *sums, *cost, speed * first])
    return rows


def check_agreement(title: str, answers: list[dict]) -> None:
    """The optimum lies between each method's objective and its bound, so those ranges overlap."""
    ends = [(each["objective"], each["bound"]) for each in answers]
    ends = [pair for pair in ends if None not in pair]
    low, high = max(map(min, ends)), min(map(max, ends))
    if low - high > 1e-7 * abs(low):
        raise SystemExit(f"{title}: one method's schedule is beyond the other's bound: {ends}")


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("prices", nargs="*")
    parser.add_argument("--stop-at", type=float, default=10)
    parser.add_argument("--only", action="append")
    parser.add_argument("--others", action="store_true")
    parser.add_argument("--grid")
    given = parser.parse_args()
    for series in given.prices:
        rows = []
        with tempfile.TemporaryDirectory() as folder:
            for job, data in write_data(series, Path(folder)).items():
                if job in (given.only or [job]):
                    spec = job if job == "arbitrage" else f"{JOBS}#{job}"
                    rows += rows_of(job, raced([spec, "--data", data], given.stop_at))
        print_table([series.partition("#")[2] or Path(series).stem, *HEADER], rows)
    rows = []
    if given.others:
        rows += rows_of("uc_year", in_turns(["uc_year"], repeats=1))
        for name in SMALL:
            rows += rows_of(name, in_turns([name], repeats=3))
    if given.grid:  # neither method gets to the default gap in minutes
        grid: Words = ["network", "--data", given.grid]
        rows += rows_of("grid, gap 0.1%", raced([*grid, "--gap", "1e-3"], given.stop_at))
        limited = in_turns([*grid, "--time-limit", GRID_SECONDS], repeats=1)
        rows += rows_of(f"grid, {GRID_SECONDS} s", limited)
    if rows:
        print_table(["case", *HEADER], rows)


if __name__ == "__main__":
    main()
