"""Binaries for an `exclusive` that no integer enforces, as in a storage that is an LP."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from stordsl.binding.instance import Array
from stordsl.errors import Code, error
from stordsl.ir.model import Exclusive
from stordsl.matrix.arrays import Matrix
from stordsl.matrix.operations import Additions
from stordsl.matrix.program import Program
from stordsl.matrix.propagation import implied_bounds
from stordsl.solving.check.schedule import Schedule

_ROUNDS = 10
_LARGEST_FLOW = 1e9


def broken_exclusives(matrix: Matrix, point: Array) -> list[Exclusive]:
    schedule = Schedule(matrix.instance, matrix.by_variable(point))
    return [each for each in matrix.instance.model.exclusives if schedule.simultaneous(each).any()]


def with_binaries(
    matrix: Matrix, places: Array, exclusives: Sequence[Exclusive]
) -> tuple[Program, Array]:
    """The program in which a variable flows only while a binary is on, and its columns' places."""
    if not exclusives:
        return matrix, places
    upper, additions, all_places = (
        implied_bounds(matrix, _ROUNDS).upper,
        Additions(matrix),
        [places],
    )
    for exclusive in exclusives:
        spans = [matrix.column_blocks[name].span for name in exclusive.names]
        count = spans[0].stop - spans[0].start
        at_most_one = additions.add_rows(count, -np.inf, 1)
        for name, span in zip(exclusive.names, spans, strict=True):
            if (upper[span] > _LARGEST_FLOW).any():
                message = f"repair cannot switch '{name}' off, because it has no upper limit"
                remedy = "give it an upper bound, or a binary that enforces this `exclusive`"
                raise error(Code.EXCLUSIVE_UNBOUNDED, message, remedy, exclusive.at)
            switches = additions.add_columns(np.zeros(count), np.ones(count), integer=True)
            limits = additions.add_rows(count, -np.inf, 0)
            additions.add_entries(limits, np.arange(span.start, span.stop), 1)
            additions.add_entries(limits, switches, -np.maximum(upper[span], 0))
            additions.add_entries(at_most_one, switches, 1)
            all_places.append(places[spans[0]])
    return additions.program(), np.concatenate(all_places)
