"""What `solve` does before and after the solver: `read_back.py DATA.json`.

It builds peers/fleet.stor, takes the idle schedule as the solver's answer, checks that against
the spec, and turns it into `values`.
"""

import sys
from pathlib import Path

import numpy as np

from stordsl.binding.bind import bind
from stordsl.data.reading import read
from stordsl.language.compiler import compile_spec
from stordsl.language.library import load_spec
from stordsl.matrix.arrays import Matrix
from stordsl.matrix.assemble import build_matrix
from stordsl.solving.protocol import Options, Solution
from stordsl.solving.solve import attempt


def stay_idle(matrix: Matrix, options: Options) -> Solution:
    point = np.zeros(matrix.columns)
    level_init = matrix.instance.params["unit.level_init"]
    matrix.by_variable(point)["unit.level"][:] = level_init[:, None]
    return Solution("feasible", 0.0, point=point)


def main(data: str) -> None:
    model = compile_spec(load_spec(Path(__file__).with_name("peers") / "fleet.stor"))
    matrix = build_matrix(bind(model, read(model, data)), relax=False)
    outcome = attempt(matrix, "idle", stay_idle, Options())
    if outcome.violations:
        raise SystemExit(f"the idle schedule was refused: {outcome.violations[0]}")
    outcome.schedule.values()


if __name__ == "__main__":
    main(*sys.argv[1:])
