"""Builds an instance's sparse matrix, a constraint at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import groupby
from math import prod

import numpy as np

from stordsl.binding.evaluate import Evaluator
from stordsl.binding.frame import Frame, Origin, refuse_if_too_many
from stordsl.binding.instance import Array, Instance
from stordsl.errors import Code, Problems, StorError, error, limits
from stordsl.ir.model import Declaration, Variable
from stordsl.lowering.core import Row, lower
from stordsl.lowering.terms import Term, terms
from stordsl.matrix.arrays import ColumnBlock, Matrix, RowBlock
from stordsl.matrix.entries import Entries, Spread, constants, entries, spread
from stordsl.matrix.unread import unread_params

_ROUNDING = 1e-9  # what arithmetic on data may be off by, relative to its size


def build_matrix(instance: Instance, relax: bool) -> Matrix:
    return _Assembler(instance).build(relax)


class _Assembler:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.core = lower(instance.model)
        self.model = self.core.model
        self.evaluator = Evaluator(instance)
        self.notes: list[str] = []
        self.column_blocks: dict[str, ColumnBlock] = {}
        self.columns = 0
        for variable in self.model.variables:
            shape = instance.shape(variable.indices)
            self.column_blocks[variable.name] = ColumnBlock(variable, self.columns, shape)
            self.columns += prod(shape)
            refuse_if_too_many(self.columns, "the model's columns", variable.at)
        self.row_blocks: list[RowBlock] = []
        self.entries: list[Entries] = []
        self.right_sides: list[Array] = []
        self.rows = self.terms = 0

    def build(self, relax: bool) -> Matrix:
        self._refuse_if_plainly_too_large()
        problems = Problems()
        for _, chain in groupby(self.core.rows, lambda row: row.constraint.name):
            try:
                self._add(list(chain))
            except StorError as failure:
                problems.found += failure.problems
                if failure.problems[0].code == Code.MODEL_TOO_LARGE.text:
                    break
        problems.raise_any()
        self._refuse_valueless_lets()
        lower, upper, integer = self._column_bounds(relax)
        cost, offset = self._objective()
        row_lower, row_upper = np.full(self.rows, -np.inf), np.full(self.rows, np.inf)
        for block, right_side in zip(self.row_blocks, self.right_sides, strict=True):
            if block.link.operator != "<=":
                row_lower[block.span] = right_side
            if block.link.operator != ">=":
                row_upper[block.span] = right_side
        for name in unread_params(self.core, self.instance):
            self.notes.append(f"'{name}' has no effect: no row, bound or objective reads it")
        lengths = _joined([[0], *(each.lengths for each in self.entries)], np.int32)
        return Matrix(
            instance=self.instance,
            column_blocks=self.column_blocks,
            row_blocks=tuple(self.row_blocks),
            maximize=bool(self.model.objective and self.model.objective.sense == "maximize"),
            cost=cost,
            offset=offset,
            column_lower=lower,
            column_upper=upper,
            integer=integer,
            row_lower=row_lower,
            row_upper=row_upper,
            row_starts=np.cumsum(lengths, dtype=np.int32),
            entry_columns=_joined((each.columns for each in self.entries), np.int32),
            entry_values=_joined((each.values for each in self.entries), np.float64),
            notes=tuple(dict.fromkeys(self.notes)),
        )

    def _refuse_if_plainly_too_large(self) -> None:
        """Counts what needs no data to count, before any memory is spent."""
        size = 0
        for row in self.core.rows:
            if not (constraint := row.constraint).where:
                width = max(1, sum(bool(term.variable and not term.scopes) for term in row.terms))
                size += width * prod(self.instance.shape(constraint.indices))
                refuse_if_too_many(size, "the model's matrix", constraint.at)

    def _refuse_valueless_lets(self) -> None:
        """A let is in the results, and in generated code, also where no row reads it."""
        for let in self.model.lets:
            refuse_if_too_many(prod(self.instance.shape(let.indices)), f"'{let.name}'", let.at)
            for term in () if let.partial else terms(self.model, let.body, let.indices):
                frame = self.evaluator.frame(let.indices)
                for scope in term.scopes:
                    frame = self.evaluator.inside(scope.binders, scope.where, frame)
                self.evaluator.number(term.coefficient, frame)

    def _add(self, chain: list[Row]) -> None:
        constraint = chain[0].constraint
        shape = self.instance.shape(constraint.indices)
        frame, picked = self.evaluator.frame(constraint.indices), None
        if constraint.where:
            everywhere = Origin(frame)
            chosen = self.evaluator.inside((), constraint.where, everywhere.frame)
            refuse_if_too_many(chosen.size, f"'{constraint.name}'", constraint.at)
            if chosen.size < frame.size:
                picked = np.sort(everywhere.places(chosen))
                places = np.unravel_index(picked, shape) if shape else ()
                frame = frame.picked(dict(enumerate(places)), len(picked))
        for row in chain:
            self._add_row(row, Origin(frame), picked)

    def _add_row(self, lowered: Row, rows: Origin, picked: Array | None) -> None:
        constraint, link = lowered.constraint, lowered.link
        shape = self.instance.shape(constraint.indices)
        parts = self._spread(lowered.terms, constraint, rows.frame)
        found = entries(parts, rows, self.columns)
        constant, largest = constants(parts, rows)
        right_side = rows.frame.flat(0.0 - constant)

        def row_name(row: int) -> str:
            place = np.unravel_index(row if picked is None else picked[row], shape)
            return self.instance.entry(constraint.name, constraint.indices, list(map(int, place)))

        def owner(entry: int) -> str:
            return row_name(int(np.searchsorted(np.cumsum(found.lengths), entry, "right")))

        self._refuse_huge(right_side, "the constant", constraint, row_name)
        self._refuse_huge(found.values, "a coefficient", constraint, owner)
        if not found.lengths.all():
            slack = _ROUNDING * np.maximum(
                np.clip(largest.max(), 1e-3, 1), rows.frame.flat(largest)
            )
            above, below = right_side > slack, right_side < -slack
            false = {"<=": below, ">=": above, "==": above | below}[link.operator]
            kept = np.flatnonzero((found.lengths > 0) | false)
            found = Entries(found.lengths[kept], found.columns, found.values)
            right_side, picked = right_side[kept], kept if picked is None else picked[kept]
        self.row_blocks.append(
            RowBlock(constraint, link, self.rows, len(right_side), shape, picked)
        )
        self.entries.append(found)
        self.right_sides.append(right_side)
        self.rows += len(right_side)

    def _spread(self, terms: Iterable[Term], owner: Declaration, frame: Frame) -> list[Spread]:
        parts = []
        for part in spread(terms, frame, self.evaluator, self.column_blocks, owner.at):
            self.terms += part.frame.size if part.term.variable else 0
            refuse_if_too_many(self.terms, "the model's matrix", owner.at)
            parts.append(part)
        return parts

    def _objective(self) -> tuple[Array, float]:
        cost, objective = np.zeros(self.columns), self.model.objective
        if objective is None:
            return cost, 0.0
        row = Origin(Frame())
        parts = self._spread(self.core.objective, objective, row.frame)
        for part in parts:
            if part.columns is not None:
                np.add.at(cost, part.frame.flat(part.columns), part.frame.flat(part.coefficients))
        offset = constants(parts, row)[0].reshape(1)
        self._refuse_huge(cost, "a coefficient", objective, lambda _: objective.name)
        self._refuse_huge(offset, "the constant", objective, lambda _: objective.name)
        return cost, float(offset[0])

    def _column_bounds(self, relax: bool) -> tuple[Array, Array, Array]:
        lower, upper = np.empty(self.columns), np.empty(self.columns)
        integer = np.zeros(self.columns, bool)
        for block in self.column_blocks.values():
            variable, frame = block.variable, self.evaluator.frame(block.variable.indices)
            low, high = self._bounds(variable, frame)
            if self.model.is_integer(variable, relax):
                low, high = np.ceil(low - _ROUNDING) + 0.0, np.floor(high + _ROUNDING)
                integer[block.span] = True
            lower[block.span].reshape(block.shape)[...] = low
            upper[block.span].reshape(block.shape)[...] = high
        return lower, upper, integer

    def _bounds(self, variable: Variable, frame: Frame) -> tuple[Array, Array]:
        found = []
        for bound, otherwise in ((variable.lower, -np.inf), (variable.upper, np.inf)):
            found.append(self.evaluator.number(bound, frame) if bound else frame.lift(otherwise))
            if bound:
                self._refuse_huge(found[-1].ravel(), "a bound", variable, lambda _: variable.name)
        if variable.domain == "binary":
            return np.maximum(found[0], 0), np.minimum(found[1], 1)
        return found[0], found[1]

    def _refuse_huge(
        self, values: Array, what: str, owner: Declaration, name_at: Callable[[int], str]
    ) -> None:
        if len(values) and not max(values.max(), -values.min()) < limits.HUGE:
            worst = int(np.argmax(~(np.abs(values) < limits.HUGE)))
            message = f"{what} of {name_at(worst)} is {values[worst]:.3g}, too large for solvers"
            remedy = f"keep numbers below {limits.HUGE:g}: give the real limit, or use larger units"
            raise error(Code.HUGE_NUMBER, message, remedy, owner.at)


def _joined(parts: Iterable[Array | list[int]], kind: type) -> Array:
    return np.concatenate([np.empty(0, kind), *parts], dtype=kind)
