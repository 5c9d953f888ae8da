"""Duals, or shadow prices: what the objective gains for a unit more on a row's right side.

A MIP has none, so they are those of the LP with its integers fixed (O'Neill et al., 2005). They
always come from the matrix and HiGHS, so their sign does not depend on the back end.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import prod

import numpy as np

from stordsl.binding.instance import Array
from stordsl.ir.model import Constraint, Model
from stordsl.ir.units import NO_UNIT, Unit
from stordsl.matrix.arrays import Matrix
from stordsl.matrix.scaling import Scaling
from stordsl.solving.backends.highs import load
from stordsl.solving.drivers import highs_run
from stordsl.solving.protocol import Options, Solution


@dataclass(frozen=True)
class Dual:
    name: str  # the constraint's; the links of a chain are `name.1`, `name.2`
    constraint: Constraint
    unit: Unit | None
    array: Array  # NaN where the constraint has no row


def find_duals(
    matrix: Matrix, scaling: Scaling, solution: Solution, options: Options
) -> tuple[Dual, ...] | None:
    """From the LP with the solution's integers fixed. None if that was not solved to the end."""
    assert solution.point is not None
    prices, extension = solution.duals if matrix.rows else np.zeros(0), solution.extension
    if prices is None:
        priced = extension and extension.priced
        highs = load(priced or scaling.apply(matrix.with_integers_fixed(solution.point)))
        if highs_run.run(highs, options).status != "optimal":
            return None
        prices = np.array(highs.getSolution().row_dual)
    prices = prices[: matrix.rows] * scaling.objective / scaling.rows
    if extension and extension.unpriced is not None:
        prices[extension.unpriced] = np.nan
    duals = []
    for block in matrix.row_blocks:
        constraint, array = block.constraint, np.full(prod(block.shape), np.nan)
        array[block.places] = prices[block.span]
        is_chain = len(constraint.operators) > 1
        name = f"{constraint.name}.{block.link.number + 1}" if is_chain else constraint.name
        unit = _unit(matrix.instance.model, constraint)
        duals.append(Dual(name, constraint, unit, array.reshape(block.shape)))
    return tuple(duals)


def _unit(model: Model, constraint: Constraint) -> Unit | None:
    if not (model.objective and model.objective.unit):
        return None
    return model.objective.unit / (constraint.unit or NO_UNIT)
