"""What a daily limit and monthly peaks add to building a year of quarter-hours.

python benchmarks/groups.py [--periods 35136] [--repeats 5]
"""

import argparse
import runpy
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from measure import print_table

import stordsl
from stordsl.binding.bind import bind
from stordsl.matrix.assemble import build_matrix
from stordsl.tasks.study import Study

SPECS = Path(__file__).parent / "peers" / "groups.stor"


def made_up_year(periods: int) -> pd.DataFrame:
    random = np.random.default_rng(0)
    stamps = pd.date_range("2024-01-01", periods=periods, freq="15min", tz="Europe/Berlin")
    series = {"price": random.normal(70, 30, periods), "load": random.uniform(0, 1, periods)}
    return pd.DataFrame(series, index=stamps)


def matrix(case: str, data: pd.DataFrame, folder: Path) -> Callable[[], object]:
    study = Study(case, data=data)
    model, dataset = study.model, study.dataset
    return lambda: build_matrix(bind(model, dataset), relax=False)


def pyomo(case: str, data: pd.DataFrame, folder: Path) -> Callable[[], object]:
    module = folder / "model.py"
    module.write_text(stordsl.generate(case, "pyomo", data=data), encoding="utf-8")
    return runpy.run_path(str(module))["build"]


def seconds(build: Callable[[], object]) -> float:
    started = time.process_time()
    built = build()
    elapsed = time.process_time() - started
    del built  # freeing it is no part of building
    return elapsed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--periods", type=int, default=35136)
    parser.add_argument("--repeats", type=int, default=5)
    asked = parser.parse_args()
    data, rows = made_up_year(asked.periods), []
    with tempfile.TemporaryDirectory() as folder:
        for title, way in {"matrix": matrix, "generated Pyomo": pyomo}.items():
            builder = partial(way, data=data, folder=Path(folder))
            builds = [builder(f"{SPECS}#{case}") for case in ("plain", "grouped")]
            plain, grouped = np.min([list(map(seconds, builds)) for _ in range(asked.repeats)], 0)
            rows.append([title, f"{plain:.3f}", f"{grouped:.3f}", f"{grouped / plain:.2f}"])
    print_table(["CPU seconds to build", "without groups", "with them", "ratio"], rows)


if __name__ == "__main__":
    main()
