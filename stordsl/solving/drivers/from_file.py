"""Solves a case by writing it to a file and having HiGHS read that."""

from __future__ import annotations

import tempfile
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

import highspy
import numpy as np

from stordsl.binding.instance import Array
from stordsl.errors import Code, error, listed
from stordsl.matrix.arrays import Matrix
from stordsl.solving.drivers.highs_run import new_highs, run
from stordsl.solving.protocol import Options, Solution
from stordsl.system.outfile import replacing
from stordsl.targets.files.named_program import NamedProgram

_REMEDY = "use another back end, and report this as a fault in stordsl"


def solve_from_file(
    matrix: Matrix, options: Options, suffix: str, pieces: Callable[[NamedProgram], Iterable[bytes]]
) -> Solution:
    """The objective is the file's own."""
    started = time.perf_counter()
    program, highs = NamedProgram(matrix, options.relax), new_highs()
    with tempfile.TemporaryDirectory(prefix="stordsl-") as folder:
        path = Path(folder, "model" + suffix)
        with replacing(path) as stream:
            stream.writelines(pieces(program))
        if highs.readModel(str(path)) == highspy.HighsStatus.kError:
            raise error(
                Code.FILE_NOT_READ_BACK,
                f"HiGHS cannot read the {suffix} file that was written",
                _REMEDY,
            )
    places = _places(program, highs)
    seconds = time.perf_counter() - started
    solution = run(highs, options)
    point = None if solution.point is None else solution.point[places]
    return replace(solution, point=point, build_seconds=seconds)


def _places(program: NamedProgram, highs: highspy.Highs) -> Array:
    """Where HiGHS has put each of the matrix's columns."""
    read = {name: at for at, name in enumerate(highs.allVariableNames())}
    wanted = program.column_names[: program.matrix.columns].as_list()
    if lost := [name for name in wanted if name not in read]:
        raise error(
            Code.FILE_NOT_READ_BACK,
            f"the file that was written lacks the columns {listed(lost)}",
            _REMEDY,
        )
    return np.array([read[name] for name in wanted])
