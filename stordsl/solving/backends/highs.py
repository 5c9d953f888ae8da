"""Hands the matrix straight to HiGHS."""

from __future__ import annotations

import time
from dataclasses import replace

import highspy
import numpy as np

from stordsl.matrix.program import Program
from stordsl.solving.drivers.highs_run import accepted, new_highs, run
from stordsl.solving.protocol import Options, Solution
from stordsl.solving.scaled import solve_scaled


def solve(matrix: Program, options: Options) -> Solution:
    started = time.perf_counter()
    highs = load(matrix)
    seconds = time.perf_counter() - started
    return replace(run(highs, options), build_seconds=seconds)


def run_held(highs: highspy.Highs, options: Options) -> Solution:
    """Solves what a library has put into HiGHS; a scaled copy of it, if the case needs scaling."""
    if options.scaling is None:
        return run(highs, options)
    return solve_scaled(_held_by(highs), solve, replace(options, scaling=None))[0]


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


def _held_by(highs: highspy.Highs) -> Program:
    accepted(highs.ensureRowwise(), "the model")
    held = highs.getLp()
    kinds = held.integrality_ or [highspy.HighsVarType.kContinuous] * held.num_col_
    return Program(
        maximize=held.sense_ == highspy.ObjSense.kMaximize,
        cost=np.array(held.col_cost_),
        offset=held.offset_,
        column_lower=np.array(held.col_lower_),
        column_upper=np.array(held.col_upper_),
        integer=np.array([kind == highspy.HighsVarType.kInteger for kind in kinds]),
        row_lower=np.array(held.row_lower_),
        row_upper=np.array(held.row_upper_),
        row_starts=np.array(held.a_matrix_.start_, np.int32),
        entry_columns=np.array(held.a_matrix_.index_, np.int32),
        entry_values=np.array(held.a_matrix_.value_),
    )
