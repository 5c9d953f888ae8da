"""The rolling horizon as it is defined, slowly: each step is a whole case of its own."""

from dataclasses import replace

import numpy as np

from stordsl.binding.bind import bind
from stordsl.data.reading import read
from stordsl.matrix.assemble import build_matrix
from stordsl.solving.backends import highs
from stordsl.solving.protocol import Options


def steps(periods, ahead, keep):
    for fixed in range(0, periods, keep):
        yield fixed, min(fixed + keep, periods), min(fixed + ahead, periods)


def case_of_step(model, series, forecast, kept, last, relax):
    """`series` holds all data over `t`. The groups are those that its labels name by `last`."""

    def seen(true, believed):
        if isinstance(true, dict):
            return {
                member: seen(true[member], believed.get(member, true[member])) for member in true
            }
        return [*true[:kept], *believed[kept:last]]

    data = {name: seen(true, forecast.get(name, true)) for name, true in series.items()}
    return build_matrix(bind(model, read(model, data)), relax)


def solved(matrix, schedule, fixed):
    """With the first periods as `schedule` has them."""
    lower, upper = matrix.column_lower.copy(), matrix.column_upper.copy()
    for name, block in matrix.column_blocks.items():
        if block.variable.timed and fixed:
            own = (..., slice(fixed))
            for bounds in (lower, upper):
                bounds[block.span].reshape(block.shape)[own] = schedule[name][own]
    program = replace(matrix, column_lower=lower, column_upper=upper)
    if np.any((lower < matrix.column_lower - 1e-6) | (upper > matrix.column_upper + 1e-6)):
        return None
    solution = highs.solve(program, Options(gap=0))
    return solution if solution.status == "optimal" else None
