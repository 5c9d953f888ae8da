"""A case with its data as an LP file."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from stordsl.binding.instance import Array
from stordsl.targets.files.blocks import spans
from stordsl.targets.files.named_program import NamedProgram
from stordsl.targets.files.texts import Texts, nested, number, spelt
from stordsl.targets.files.writing import program_of, rendered
from stordsl.targets.protocol import Target


def pieces(program: NamedProgram) -> Iterator[bytes]:
    terms_in_line = max(2, min(6, 130 // (program.longest_column_name + 4)))

    def separators(starts: Array, within_line: str, new_line: str) -> Texts:
        """What stands before each term of some rows."""
        lengths = np.diff(starts)
        if lengths.max() <= terms_in_line:
            return Texts.picked([within_line], np.zeros(starts[-1], np.int32))
        places = np.arange(starts[-1]) - np.repeat(starts[:-1], lengths)
        starts_line = (places % terms_in_line == 0) & (places > 0)
        return Texts.picked([within_line, new_line], starts_line.astype(np.int32))

    return rendered(
        "lp/model.lp.j2",
        program,
        spans=spans,
        nested=nested,
        separators=separators,
        factors=lambda values: spelt(values, _factor),
        bounds=lambda values: spelt(values, _bound),
    )


def _factor(value: float) -> str:
    sign = "- " if value < 0 else "+ "
    return sign if abs(value) == 1 else f"{sign}{number(abs(value))} "


def _bound(value: float) -> str:
    return "+inf" if value == np.inf else number(value)


TARGET = Target(".lp", takes_storages=False, write=lambda job: pieces(program_of(job)))
