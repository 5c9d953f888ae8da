"""Hands the matrix straight to HiGHS."""

from __future__ import annotations

import time
from dataclasses import replace

import highspy
import numpy as np

from stordsl.matrix.program import Program
from stordsl.solving.drivers.highs_run import accepted, new_highs, run
from stordsl.solving.protocol import Options, Solution


def solve(matrix: Program, options: Options) -> Solution:
    started = time.perf_counter()
    highs = load(matrix)
    seconds = time.perf_counter() - started
    return replace(run(highs, options), build_seconds=seconds)


def load(matrix: Program) -> highspy.Highs:
    highs = new_highs()
    sense = highspy.ObjSense.kMaximize if matrix.maximize else highspy.ObjSense.kMinimize
    status = highs.passModel(
        matrix.columns,
        matrix.rows,
        matrix.nonzeros,
        int(highspy.MatrixFormat.kRowwise),
        int(sense),
        matrix.offset,
        matrix.cost,
        matrix.column_lower,
        matrix.column_upper,
        matrix.row_lower,
        matrix.row_upper,
        matrix.row_starts,
        matrix.entry_columns,
        matrix.entry_values,
        matrix.integer.astype(np.int32),
    )
    accepted(status, "the model")
    return highs
