"""Builds a fleet of batteries with generated modules, against careful hand-written ones.

The hand-written ones run with the garbage collector off, which the generated ones only pause.

python benchmarks/generated_code.py [pyomo|pulp|linopy] [--units 10] [--periods 8784] [--repeats 3]
"""

import argparse
import math
import tempfile
from pathlib import Path

from building import FLEET, made_up_data
from measure import print_ratios, python, run, side_by_side, stordsl

PEERS = Path(__file__).parent / "peers"

BUILD = """
import json, os, runpy, sys
with open(sys.argv[2]) as file:
    model = runpy.run_path(sys.argv[1])["build"](json.load(file))
"""
LEAVE = "\nsys.stdout.flush(); os._exit(0)"  # freeing the model is no part of building it
SOLVE = {
    "pyomo": """
import pyomo.environ as pyo
pyo.SolverFactory("highs").solve(model, options={"mip_rel_gap": 0})
print(pyo.value(model.profit))""",
    "pulp": """
import pulp
model.solve(pulp.HiGHS(msg=False, gapRel=0))
print(pulp.value(model.objective))""",
    "linopy": """
model.solve("highs", io_api="direct", mip_rel_gap=0, output_flag=False)
print(model.objective.value)""",
}


def measure(target: str, folder: Path, units: int, periods: int, repeats: int) -> None:
    modules = {"generated": folder / f"{target}_fleet.py", "by hand": PEERS / f"fleet_{target}.py"}
    run(stordsl("generate", FLEET, "--target", target, "-o", modules["generated"]))
    small = made_up_data(folder, units=4, periods=48)
    solved = (run(python("-c", BUILD + SOLVE[target], each, small)) for each in modules.values())
    ours, theirs = (float(done.output.split()[-1]) for done in solved)
    if not math.isclose(ours, theirs, rel_tol=1e-7):
        raise SystemExit(f"{target}: the optimum is {ours} generated, and {theirs} by hand")
    data = made_up_data(folder, units, periods)
    commands = {
        "generated": python("-c", BUILD + LEAVE, modules["generated"], data),
        "by hand": python(
            "-c", "import gc; gc.disable()" + BUILD + LEAVE, modules["by hand"], data
        ),
    }
    title = f"{target}, {units} units over {periods:,} periods"
    print_ratios(title, side_by_side(commands, repeats), baseline="by hand")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("target", nargs="?", choices=SOLVE, help="without it, all")
    parser.add_argument("--units", type=int, default=10)
    parser.add_argument("--periods", type=int, default=8784)
    parser.add_argument("--repeats", type=int, default=3)
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for target in [asked.target] if asked.target else SOLVE:
            measure(target, Path(folder), asked.units, asked.periods, asked.repeats)


if __name__ == "__main__":
    main()
