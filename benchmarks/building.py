"""Builds a fleet of batteries over a year: against linopy and raw numpy, and at ten times the size.

python benchmarks/building.py [peers|scaling] [--units 50] [--periods 8784] [--repeats 3]
"""

import argparse
import json
import math
import os
import tempfile
from pathlib import Path

import numpy as np
from measure import Command, Run, print_ratios, python, run, side_by_side, stordsl

HERE = Path(__file__).parent
FLEET = HERE / "peers" / "fleet.stor"
LINOPY = HERE / "peers" / "fleet_linopy.py"
NUMPY = HERE / "peers" / "fleet_numpy.py"


def made_up_data(folder: Path, units: int, periods: int) -> Path:
    random = np.random.default_rng(0)
    power = random.uniform(5, 50, units).round(1)
    price = 70 + 40 * np.sin(np.arange(periods) * np.pi / 12) + random.normal(0, 30, periods)
    data = {
        "s": [f"unit{number}" for number in range(1, units + 1)],
        "price": price.round(2).tolist(),
        "power": power.tolist(),
        "energy": (power * random.uniform(0.8, 6, units)).round(1).tolist(),
        "eta": random.uniform(0.85, 0.97, units).round(3).tolist(),
    }
    path = folder / f"fleet-{units}-{periods}.json"
    path.write_text(json.dumps(data))
    return path


def check(data: Path) -> Command:
    return stordsl("check", FLEET, "--data", data, "--json")


def generate(data: Path, target: str, output: str | Path) -> Command:
    return stordsl("generate", FLEET, "--data", data, "--target", target, "-o", output)


def answer(done: Run) -> dict[str, float]:
    return json.loads(done.output[done.output.index("{") :])  # HiGHS may print a banner first


def make_sure_that_the_models_agree(folder: Path) -> None:
    data = made_up_data(folder, units=4, periods=48)
    ours = answer(run(stordsl("solve", FLEET, "--data", data, "--gap", "0", "--json")))
    ours |= answer(run(check(data)))
    for peer in (LINOPY, NUMPY):
        for name, value in answer(run(python(peer, data, "solve"))).items():
            if not math.isclose(value, ours[name], rel_tol=1e-7):
                raise SystemExit(f"{peer.name} has {name} {value}, and stordsl {ours[name]}")


def against_peers(folder: Path, units: int, periods: int, repeats: int) -> None:
    make_sure_that_the_models_agree(folder)
    data = made_up_data(folder, units, periods)
    builders = {
        "stordsl check": check(data),
        "linopy": python(LINOPY, data, "check"),
        "raw numpy": python(NUMPY, data, "check"),
    }
    runs = side_by_side(builders, repeats)
    size = answer(runs["stordsl check"])
    print(f"{units} units over {periods:,} periods:", size, end="\n\n")
    print_ratios("into HiGHS", runs, baseline="linopy")
    for target in ("lp", "mps"):
        writers = {
            "stordsl generate": generate(data, target, folder / f"stordsl.{target}"),
            "linopy": python(LINOPY, data, folder / f"linopy.{target}"),
        }
        print_ratios(f"to an {target.upper()} file", side_by_side(writers, repeats), "linopy")


def scaling(folder: Path, units: int, periods: int, repeats: int) -> None:
    sizes = {
        "as it is": made_up_data(folder, units, periods),
        "10 times the units": made_up_data(folder, 10 * units, periods),
        "10 times the periods": made_up_data(folder, units, 10 * periods),
    }
    tasks = {
        "check": check,
        "write an LP file": lambda data: generate(data, "lp", os.devnull),
        "read back and check": lambda data: python(HERE / "read_back.py", data),
    }
    for title, command in tasks.items():
        runs = side_by_side({name: command(data) for name, data in sizes.items()}, repeats)
        print_ratios(title, runs, baseline="as it is")


def main() -> None:
    parts = {"peers": against_peers, "scaling": scaling}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", nargs="?", choices=parts, help="without it, both")
    parser.add_argument("--units", type=int, default=50)
    parser.add_argument("--periods", type=int, default=8784)
    parser.add_argument("--repeats", type=int, default=3)
    asked = parser.parse_args()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # stordsl sets it; so may the peers
    with tempfile.TemporaryDirectory() as folder:
        for name in [asked.part] if asked.part else parts:
            parts[name](Path(folder), asked.units, asked.periods, asked.repeats)


if __name__ == "__main__":
    main()
