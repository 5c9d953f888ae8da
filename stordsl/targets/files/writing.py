"""Binds a case to its data, and streams a template over its matrix."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterator

from stordsl.binding.bind import bind
from stordsl.matrix.arrays import Matrix
from stordsl.matrix.assemble import build_matrix
from stordsl.matrix.scaling import Scaling, scaling_of, tiny_coefficient_notes
from stordsl.targets.files.named_program import NamedProgram
from stordsl.targets.files.texts import number, spelt
from stordsl.targets.protocol import Job
from stordsl.targets.templating import environment


def program_of(job: Job) -> NamedProgram:
    matrix = build_matrix(bind(job.model, job.dataset), job.relax)
    for note in (*matrix.instance.notes, *matrix.notes, *_scale_notes(matrix)):
        job.note(note)
    return NamedProgram(matrix, job.relax)


def _scale_notes(matrix: Matrix) -> Iterator[str]:
    if _is_plainly_safe(matrix):  # and a fit would take as long as building did
        return
    yield from tiny_coefficient_notes(matrix, Scaling.none(matrix))
    if misfit := scaling_of(matrix).misfit:
        yield (
            f"the file holds the numbers unscaled, and {misfit}, so its solver's answer cannot be"
            " trusted; use other units, or `stordsl solve`"
        )


def _is_plainly_safe(matrix: Matrix) -> bool:
    limits = (matrix.row_lower, matrix.row_upper, matrix.column_lower, matrix.column_upper)
    for sizes in map(abs, (matrix.entry_values, *limits)):
        if (((sizes > 0) & (sizes < 1e-2)) | ((sizes > 1e5) & (sizes < math.inf))).any():
            return False
    return bool(1e-2 <= abs(matrix.cost).max(initial=0) <= 1e9)


def rendered(template: str, program: NamedProgram, **helpers: object) -> Iterator[bytes]:
    pieces = (
        environment()
        .get_template(template)
        .generate(
            program=program,
            comment=comment,
            numbers=lambda values: spelt(values, number),
            **helpers,
        )
    )
    return (piece.encode() for piece in pieces)


def comment(mark: str, text: str) -> str:
    """Short lines that each start with `mark`, whatever line breaks or controls `text` holds."""
    spaced = " ".join(text.split())
    printable = "".join(each if each.isprintable() else ascii(each)[1:-1] for each in spaced)
    return "\n".join(f"{mark} {line}" for line in textwrap.wrap(printable, 98))
