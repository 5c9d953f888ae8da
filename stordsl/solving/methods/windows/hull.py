"""Balas's lifted form of the hull of a window (Discrete Applied Mathematics 89, 1998).

A window has a piece for each value of its integers. The window's point is a mixture of one point
from each piece: `weight * corner + step`, where the corner holds the piece's lower bounds and the
step satisfies the piece's rows with their constants scaled by the weight. Bounds are first carried
through each piece, which removes the pieces that are empty, the steps that must be zero and the
rows that cannot bind.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from stordsl.binding.frame import spans
from stordsl.binding.instance import Array
from stordsl.errors import limits
from stordsl.matrix.operations import Additions, activity
from stordsl.matrix.program import Program
from stordsl.matrix.propagation import implied_bounds, row_ranges
from stordsl.solving.methods.windows.units import Windows

_ROUNDS = 12
_FAR = 1e9  # a bound beyond this would only harm the numerics


def add_hulls(additions: Additions, windows: Windows) -> Array:
    """Returns the window of each new column."""
    pieces = _Pieces(windows)
    program = pieces.program
    lower, upper, impossible = implied_bounds(program, _ROUNDS)
    lower, upper = np.where(lower < -_FAR, -np.inf, lower), np.where(upper > _FAR, np.inf, upper)
    alive = np.bincount(pieces.of_column, impossible, len(pieces.window)) == 0
    weights = _numbered(alive, additions.add_columns(np.zeros(alive.sum()), np.ones(alive.sum())))
    sums = additions.add_rows(len(windows.row_starts) - 1, 1, 1)
    additions.add_entries(sums[pieces.window[alive]], weights[alive], 1)

    present, column_weights = alive[pieces.of_column], weights[pieces.of_column]
    corner = np.where(np.isfinite(lower), lower, 0.0)
    moves = present & (upper - lower > limits.TINY)
    least_steps = (lower - corner)[moves]
    steps = _numbered(moves, additions.add_columns(least_steps, np.full(moves.sum(), np.inf)))
    capped = moves & np.isfinite(upper)
    caps = additions.add_rows(int(capped.sum()), -np.inf, 0)
    additions.add_entries(caps, steps[capped], 1)
    additions.add_entries(caps, column_weights[capped], _cleaned(corner - upper)[capped])

    mixtures = additions.add_rows(len(windows.originals), 0, 0)
    additions.add_entries(mixtures, windows.originals, -1)
    additions.add_entries(mixtures[pieces.columns[moves]], steps[moves], 1)
    corners = _cleaned(corner)[present]
    additions.add_entries(mixtures[pieces.columns[present]], column_weights[present], corners)

    least, most = row_ranges(program, lower, upper)
    entry_rows, at_corner = program.entry_rows(), activity(program, corner)
    live = alive[pieces.of_row]
    live &= np.bincount(entry_rows, moves[program.entry_columns], program.rows) > 0
    above = live & (most > program.row_upper + limits.TINY)
    below = live & (least < program.row_lower - limits.TINY)
    equal = (program.row_lower == program.row_upper) & (above | below)
    for chosen, limit, sides in (
        (equal, program.row_upper, (0, 0)),
        (above & ~equal, program.row_upper, (-np.inf, 0)),
        (below & ~equal, program.row_lower, (0, np.inf)),
    ):
        rows = _numbered(chosen, additions.add_rows(int(chosen.sum()), *sides))
        held = chosen[entry_rows] & moves[program.entry_columns]
        columns, values = steps[program.entry_columns[held]], program.entry_values[held]
        additions.add_entries(rows[entry_rows[held]], columns, values)
        constants = _cleaned((at_corner - limit)[chosen])
        additions.add_entries(rows[chosen], weights[pieces.of_row[chosen]], constants)
    return np.append(pieces.window[alive], pieces.window[pieces.of_column[moves]])


class _Pieces:
    """A copy of each window for each value of its integers, all in one program."""

    def __init__(self, windows: Windows) -> None:
        source, column_starts, row_starts = windows.program, *windows[2:]
        choices = np.where(source.integer, source.column_upper - source.column_lower + 1, 1)
        choices = np.maximum(choices, 1)
        bits = np.append(0, np.cumsum(np.log2(choices)))
        counts = np.rint(np.exp2(np.diff(bits[column_starts]))).astype(int)
        self.window, numbers = spans(np.zeros_like(counts), counts)
        first, last = column_starts[self.window], column_starts[self.window + 1]
        self.of_column, self.columns = spans(first, last)
        self.of_row, rows = spans(row_starts[self.window], row_starts[self.window + 1])

        # A piece's number, written with a digit for each integer, gives their values.
        strides = np.rint(np.exp2(bits[self.columns] - bits[first[self.of_column]]))
        digits = numbers[self.of_column] // strides % choices[self.columns]
        lower = source.column_lower[self.columns] + digits
        upper = np.where(source.integer[self.columns], lower, source.column_upper[self.columns])

        starts, stops = source.row_starts[rows], source.row_starts[rows + 1]
        entry_rows, entries = spans(starts, stops)
        shifts = np.cumsum(last - first) - last
        self.program: Program = replace(
            source,
            cost=np.zeros(len(lower)),
            column_lower=lower,
            column_upper=upper,
            integer=np.zeros(len(lower), bool),
            row_lower=source.row_lower[rows],
            row_upper=source.row_upper[rows],
            row_starts=np.append(0, np.cumsum(stops - starts)),
            entry_columns=source.entry_columns[entries] + shifts[self.of_row[entry_rows]],
            entry_values=source.entry_values[entries],
        )


def _numbered(chosen: Array, numbers: Array) -> Array:
    """The numbers, each at its chosen place."""
    spread = np.full(len(chosen), -1)
    spread[chosen] = numbers
    return spread


def _cleaned(values: Array) -> Array:
    return np.where(abs(values) > limits.TINY, values, 0.0)
