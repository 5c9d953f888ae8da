"""A case with its data as a free-format MPS file, which always minimises."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from stordsl.binding.instance import Array
from stordsl.targets.files.blocks import Columns, spans
from stordsl.targets.files.named_program import NamedProgram
from stordsl.targets.files.texts import Texts
from stordsl.targets.files.writing import program_of, rendered
from stordsl.targets.protocol import Job, Target


def write(job: Job) -> Iterator[bytes]:
    program = program_of(job)
    if program.matrix.maximize:
        job.note(
            "an MPS file minimises, so the objective is negated: "
            "change the sign of the optimum that a solver reports"
        )
    return pieces(program)


def pieces(program: NamedProgram) -> Iterator[bytes]:
    return rendered("mps/model.mps.j2", program, entries=_ByColumn(program).of, kinds=_bound_kinds)


class _ByColumn:
    """The entries of the objective and the rows, in the order of their columns."""

    def __init__(self, program: NamedProgram) -> None:
        groups = [program.objective, *program.constraints]
        self._column_names = program.column_names
        self._row_names = Texts.stacked([rows.names for rows in groups])
        lengths = np.concatenate([np.diff(rows.starts) for rows in groups])
        self._rows = np.repeat(np.arange(len(lengths), dtype=np.int32), lengths)
        self._values = np.concatenate([rows.values for rows in groups])
        if program.matrix.maximize:
            self._values[: lengths[0]] *= -1
        # A column above each entry's place: sorting these is several times faster than argsort.
        self._keys = np.concatenate([rows.columns for rows in groups], dtype=np.int64)
        self._keys <<= 32
        self._keys |= np.arange(len(self._keys), dtype=np.int32)
        self._keys.sort()

    def of(self, variable: Columns) -> Iterator[tuple[Texts, Texts, Array]]:
        """Columns, rows and values."""
        ends = (variable.start << 32, (variable.start + len(variable.names)) << 32)
        keys = self._keys[slice(*np.searchsorted(self._keys, ends))]
        for span in spans(len(keys)):
            columns, places = keys[span] >> 32, keys[span] & 0xFFFFFFFF
            rows = self._row_names[self._rows[places]]
            yield self._column_names[columns], rows, self._values[places]


def _bound_kinds(columns: Columns) -> Iterator[tuple[str, Columns]]:
    """The columns by which bounds they have, less the continuous ones with the default bounds."""
    has_lower, has_upper = np.isfinite(columns.lower), np.isfinite(columns.upper)
    fixed = columns.lower == columns.upper
    masks = {
        "fixed": fixed,
        "both": has_lower & has_upper & ~fixed,
        "lower": has_lower & ~has_upper & ((columns.lower != 0) | columns.integer),
        "upper": ~has_lower & has_upper,
        "free": ~has_lower & ~has_upper,
    }
    return ((kind, columns.chosen(mask)) for kind, mask in masks.items() if mask.any())


TARGET = Target(".mps", takes_storages=False, write=write)
