"""Scales a program's rows, columns and objective by powers of two, which loses no digit.

Solvers' tolerances are absolute, so they suit only some sizes. What has such a size keeps the
factor 1, as integers always do. The rest is brought to a size near 16.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from stordsl.binding.instance import Array
from stordsl.errors import limits
from stordsl.matrix.arrays import Matrix
from stordsl.matrix.magnitudes import LEAST, MOST, USUAL, Magnitudes
from stordsl.matrix.program import Program

AnyProgram = TypeVar("AnyProgram", bound=Program)

_FAINT = 2.0**-20

# All of these are binary logarithms.
_MARGIN = 3  # a series may lie this far outside the usual sizes, and keep the common factor
_WIDEST_ROW = 30  # from its continuous terms up to its whole ones
_LARGEST = 48  # solvers refuse a coefficient or a cost beyond this
_USUAL_COST, _DEAR = 6, 24
# Exponents beyond these show a model that solvers get wrong unless it is scaled.
_LEAST_SAFE, _MOST_SAFE, _LEAST_SAFE_COST = -13, 21, -16


@dataclass(frozen=True)
class Scaling:
    """What 1 in the scaled program stands for: in each column, each row, and the objective."""

    columns: Array
    rows: Array
    objective: float = 1.0

    @staticmethod
    def none(program: Program) -> Scaling:
        return Scaling(np.broadcast_to(1.0, program.columns), np.broadcast_to(1.0, program.rows))

    @property
    def changes_nothing(self) -> bool:
        return bool(self.objective == 1 and (self.columns == 1).all() and (self.rows == 1).all())

    @property
    def misfit(self) -> str | None:
        """Why a solver that gets the numbers unscaled cannot be trusted, if it cannot."""
        sizes = np.log2(np.concatenate([self.columns, self.rows, [1.0]]))
        objective = np.log2(self.objective)
        if sizes.min() < _LEAST_SAFE or sizes.max() > _MOST_SAFE:
            worst = sizes.min() if sizes.min() < _LEAST_SAFE else sizes.max()
            return f"sizes near {_rough(worst + USUAL)} do not suit a solver's tolerances"
        prices = objective - np.log2(np.append(self.columns, 1.0)).max()
        if min(objective, prices) < _LEAST_SAFE_COST or objective > _LARGEST:
            way = "large" if objective > _LARGEST else "small"
            return f"the costs are too {way} for a solver's tolerances"
        return None

    def apply(self, program: AnyProgram) -> AnyProgram:
        if self.changes_nothing:
            return program
        factors = self.columns[program.entry_columns] / self.rows[program.entry_rows()]
        return replace(
            program,
            cost=program.cost * self.columns / self.objective,
            offset=program.offset / self.objective,
            column_lower=program.column_lower / self.columns,
            column_upper=program.column_upper / self.columns,
            row_lower=program.row_lower / self.rows,
            row_upper=program.row_upper / self.rows,
            entry_values=program.entry_values * factors,
        )

    def with_rows_of(self, other: Program) -> Scaling:
        """For a program with the same columns and other rows."""
        sizes = Magnitudes(other)
        exponents = sizes.by_column(self.columns)
        rows = _row_exponents(sizes, exponents + np.where(sizes.is_whole, 0, USUAL), exponents)
        return replace(self, rows=np.exp2(rows)[sizes.row_series])


def scaling_of(program: Program, point: Array | None = None) -> Scaling:
    """From the program's own numbers, or from a `point` that has shown them to mislead."""
    scaling = _fitted(Magnitudes(program), point)
    if point is None and scaling.changes_nothing:
        return scaling
    # One size does not fit a series whose coefficients differ vastly from period to period.
    # Those that are faint as given are mostly noise in the data, and count only at a second try.
    counted = abs(program.entry_values) > (_FAINT if point is None else 0)

    def faint(scaling: Scaling) -> int:
        return int((counted & (abs(scaling.apply(program).entry_values) < _FAINT)).sum())

    if isinstance(program, Matrix) and faint(scaling):
        return min(scaling, _fitted(Magnitudes(program, by_period=True), point), key=faint)
    return scaling


def _fitted(sizes: Magnitudes, point: Array | None) -> Scaling:
    program = sizes.program
    measured = None if point is None else sizes.by_column(point)
    fitted = sizes.of_columns(measured)
    common = _median(fitted[~sizes.is_whole], USUAL)
    common = 0 if LEAST <= common <= MOST else round(common - USUAL)
    columns = np.where(sizes.is_whole, 0, _exponents(fitted, common))
    rows = _row_exponents(sizes, fitted, columns)
    costs = sizes.by_column(program.cost)
    terms = costs + (fitted if measured is None else measured)
    objective = _objective_exponent(costs + columns, terms, measured is not None)
    if not (columns.any() or rows.any()):
        return replace(Scaling.none(program), objective=2.0**objective)
    return Scaling(
        np.exp2(columns)[sizes.column_series], np.exp2(rows)[sizes.row_series], 2.0**objective
    )


def tiny_coefficient_notes(matrix: Matrix, scaling: Scaling) -> tuple[str, ...]:
    """Names a coefficient that solvers will drop from the matrix, scaled like this."""
    values = scaling.apply(matrix).entry_values
    tiny = np.flatnonzero((values <= limits.TINY) & (values >= -limits.TINY))
    if not len(tiny):
        return ()
    entry = tiny[np.argmin(abs(values[tiny]))]
    block, place = matrix.locate_row(int(np.searchsorted(matrix.row_starts, entry, "right")) - 1)
    row = matrix.instance.entry(block.constraint.name, block.constraint.indices, place)
    return (
        f"{row} has a coefficient of {abs(matrix.entry_values[entry]):.3g}, which"
        " solvers take for zero; if it matters, use other units",
    )


def _exponents(sizes: Array, common: Array | float) -> Array:
    fits = (sizes - common >= LEAST - _MARGIN) & (sizes - common <= MOST + _MARGIN)
    return np.where(fits | np.isinf(sizes), common, np.rint(sizes - USUAL))


def _row_exponents(sizes: Magnitudes, fitted: Array, columns: Array) -> Array:
    """A row's size is that of its continuous terms, so that a big M widens no tolerance."""
    continuous, whole = sizes.of_rows(fitted), sizes.of_rows(fitted, whole=True)
    common = round(_median(columns[~sizes.is_whole], 0))
    least = np.clip(common, np.rint(whole) - _LARGEST, np.rint(whole) - _WIDEST_ROW)
    mixed = np.maximum(_exponents(continuous, common), least)
    return np.where(np.isfinite(continuous), mixed, _exponents(whole, 0))


def _objective_exponent(costs: Array, terms: Array, is_measured: bool) -> int:
    """Costs must stand clear of the dual tolerance, and the objective of the absolute gap.

    The dearest may be a penalty that is never paid, so the others are not pushed down for it.
    """
    costs, terms = costs[np.isfinite(costs)], terms[np.isfinite(terms)]
    if not len(costs):
        return 0
    dearest, largest = costs.max(), terms.max(initial=-np.inf)
    middle = (_median(costs, 0) - _median(-costs, 0)) / 2  # np.median imports all of numpy.ma
    if is_measured and len(terms):
        exponent = largest - _USUAL_COST - USUAL
    elif dearest > _DEAR:
        exponent = max(0, min(dearest - _USUAL_COST, costs.min()))
    elif dearest < LEAST - _MARGIN or (len(terms) and largest < 0):
        exponent = min(0, dearest - _USUAL_COST)
    elif middle < -2 * _USUAL_COST:
        exponent = max(middle, dearest - _DEAR)
    else:
        exponent = 0
    return round(float(max(exponent, dearest - _LARGEST)))


def _rough(size: float) -> str:
    return f"1e{round(size * np.log10(2))}"


def _median(values: Array, otherwise: float) -> float:
    return float(np.sort(values)[(len(values) - 1) // 2]) if len(values) else otherwise
