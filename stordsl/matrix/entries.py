"""Turns the terms of one linear expression into the entries of its rows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from stordsl.binding.evaluate import Evaluator
from stordsl.binding.frame import Frame, Origin, refuse_if_too_many
from stordsl.binding.instance import Array
from stordsl.errors import Location
from stordsl.lowering.terms import Term
from stordsl.matrix.arrays import ColumnBlock

# Terms in one variable are merged by comparing each pair, up to this many; then by sorting.
_MOST_PAIRED = 6


@dataclass(frozen=True)
class Spread:
    """A term worked out at every point where it applies."""

    term: Term
    frame: Frame
    coefficients: Array
    columns: Array | None  # None for a constant


@dataclass(frozen=True)
class Entries:
    """Row after row, with no zero and no column twice in a row."""

    lengths: Array
    columns: Array
    values: Array


def spread(
    terms: Iterable[Term],
    frame: Frame,
    evaluator: Evaluator,
    blocks: Mapping[str, ColumnBlock],
    at: Location | None,
) -> Iterator[Spread]:
    for term in terms:
        inner = frame
        for scope in term.scopes:
            inner = evaluator.inside(scope.binders, scope.where, inner)
        if inner.size == 0:
            continue
        refuse_if_too_many(inner.size, "a term of this", at)
        columns = None
        if term.variable:
            block, columns = blocks[term.variable.name], inner.lift(0)
            positions = evaluator.positions(term.variable, inner)
            for position, size in zip(positions, block.shape, strict=True):
                columns = columns * size + position
            columns = columns + block.start
        yield Spread(term, inner, evaluator.number(term.coefficient, inner), columns)


def constants(parts: Iterable[Spread], rows: Origin) -> tuple[Array, Array]:
    """Each row's constant, and the size of its largest part, as arrays over the rows' frame."""
    total = largest = rows.frame.lift(0.0)
    for part in parts:
        if part.columns is None:
            value = part.coefficients
            value = value if part.frame is rows.frame else rows.total(part.frame, value)
            total, largest = total + value, np.maximum(largest, np.abs(value))
    return total, largest


def entries(parts: Iterable[Spread], rows: Origin, columns: int) -> Entries:
    parts = [part for part in parts if part.columns is not None]
    uses = Counter(part.term.variable.name for part in parts if part.term.variable)
    has_sums = any(scope.binders for part in parts for scope in part.term.scopes)
    if has_sums or max(uses.values(), default=0) > _MOST_PAIRED:
        return _by_sorting(parts, rows, columns)
    return _side_by_side(parts, rows)


def _side_by_side(parts: list[Spread], rows: Origin) -> Entries:
    """Each term has at most one entry in a row, so it fills one column of a table."""
    count, shape = rows.frame.size, (*rows.frame.shape, len(parts))
    columns, values = np.full(shape, -1, np.int32), np.zeros(shape)
    flat_columns, flat_values = (each.reshape(count, len(parts)) for each in (columns, values))
    for slot, part in enumerate(parts):
        assert part.columns is not None
        if part.frame is rows.frame:
            columns[..., slot], values[..., slot] = part.columns, part.coefficients
        else:
            places = rows.places(part.frame)
            flat_columns[places, slot] = part.frame.flat(part.columns)
            flat_values[places, slot] = part.frame.flat(part.coefficients)
    names = [part.term.variable and part.term.variable.name for part in parts]
    for one, other in combinations(range(len(parts)), 2):
        if names[one] == names[other]:
            same = np.flatnonzero(flat_columns[:, one] == flat_columns[:, other])
            flat_values[same, one] += flat_values[same, other]
            flat_values[same, other] = 0
    kept = flat_values != 0
    if kept.all():
        return Entries(np.full(count, len(parts), np.int32), columns.ravel(), values.ravel())
    return Entries(kept.sum(axis=1, dtype=np.int32), flat_columns[kept], flat_values[kept])


def _by_sorting(parts: list[Spread], rows: Origin, columns: int) -> Entries:
    keys = np.concatenate(
        [
            rows.places(part.frame) * columns + part.frame.flat(part.columns)
            for part in parts
            if part.columns is not None
        ]
    )
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    values = np.concatenate([part.frame.flat(part.coefficients) for part in parts], dtype=float)
    starts = np.flatnonzero(np.diff(keys, prepend=-1))
    values = np.add.reduceat(values[order], starts)
    kept = values != 0
    row_of, column_of = np.divmod(keys[starts[kept]], columns)
    lengths = np.bincount(row_of, minlength=rows.frame.size)
    return Entries(lengths.astype(np.int32), column_of.astype(np.int32), values[kept])
