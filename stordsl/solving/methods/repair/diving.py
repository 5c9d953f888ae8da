"""LP diving: fix some integers, solve the LP again, and so on, with no way back but one step.

See Achterberg, Constraint Integer Programming (2007), section 9.2.
"""

from __future__ import annotations

import math

import numpy as np

from stordsl.binding.instance import Array
from stordsl.matrix.operations import relaxed
from stordsl.matrix.program import Program
from stordsl.solving.methods.decomposition.subproblem_pool import SubproblemPool
from stordsl.solving.methods.repair.rounding import Rounded, Rounder

_STEP_SHARE = 3  # a step of a dive fixes one in this many of the integers that are stuck
_PRESOLVE_ROWS = 1500


def dive(program: Program, pool: SubproblemPool) -> Array | None:
    """An integer point of a program that minimises. It runs as a job of the pool."""
    presolve = "on" if program.rows > _PRESOLVE_ROWS else "off"
    rounder, highs = Rounder(program), pool.solver(relaxed(program), presolve=presolve)
    open_ = np.ones(len(rounder.columns), bool)

    def fixed(chosen: Array, lower: Array, upper: Array) -> bool:
        highs.changeColsBounds(len(chosen), rounder.columns[chosen], lower, upper)
        return pool.run(highs)

    if not pool.run(highs):
        return None
    while True:
        point = np.array(highs.getSolution().col_value)
        rounded = rounder.rounded(point)
        if not rounded.stuck.any():
            point[rounder.columns] = rounded.values
            return point
        chosen, first, second = _next_steps(point[rounder.columns], rounded, open_)
        if not len(chosen):
            return None
        if not fixed(chosen, first, first):
            columns = rounder.columns[chosen]
            lower, upper = program.column_lower[columns], program.column_upper[columns]
            highs.changeColsBounds(len(columns), columns, lower, upper)
            sides = (first[:1], second[:1]) if len(chosen) > 1 else (second,)
            chosen = chosen[:1]
            if not any(fixed(chosen, side, side) for side in sides):
                return None
        open_[chosen] = False


def _next_steps(now: Array, rounded: Rounded, open_: Array) -> tuple[Array, Array, Array]:
    """The integers to fix, the clearest first, with the better value of each and the other one."""
    fractional = open_ & (now != np.rint(now))
    candidates = np.flatnonzero(fractional & rounded.stuck)
    if not len(candidates):
        candidates = np.flatnonzero(fractional)
    now = now[candidates]
    down, up = np.floor(now), np.ceil(now)
    against_down = np.maximum(rounded.least[candidates] - down, 0) + 1e-3 * (now - down)
    against_up = np.maximum(up - rounded.most[candidates], 0) + 1e-3 * (up - now)
    doubt = np.minimum(against_down, against_up) / np.maximum(against_down, against_up)
    order = np.argsort(doubt, kind="stable")[: math.ceil(len(candidates) / _STEP_SHARE)]
    falls = against_down <= against_up
    return candidates[order], np.where(falls, down, up)[order], np.where(falls, up, down)[order]
