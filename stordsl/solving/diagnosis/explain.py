"""Says in the spec's words why a model has no optimum."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from stordsl.binding.instance import Array, Instance
from stordsl.ir.expressions import TIME
from stordsl.ir.model import Declaration
from stordsl.matrix.arrays import Matrix
from stordsl.matrix.scaling import Scaling, scaling_of
from stordsl.solving.backends import highs
from stordsl.solving.diagnosis.iis import Conflict, find_conflict
from stordsl.solving.protocol import Options

_MOST_TERMS = 12

Kind = Literal["constraint", "bound", "integer", "variable"]


@dataclass(frozen=True)
class Culprit:
    kind: Kind
    declared: Declaration
    entry: str  # such as `supply[2]`
    members: tuple[str, ...]
    period: int | None
    text: str  # what it says, in numbers


@dataclass(frozen=True)
class Explanation:
    headline: str
    culprits: tuple[Culprit, ...] = ()


def explain_infeasible(
    matrix: Matrix, options: Options, scaling: Scaling | None = None
) -> Explanation:
    """Looks for the conflict in the scaled matrix, and states it in the user's numbers."""
    conflict = find_conflict((scaling or scaling_of(matrix)).apply(matrix), options)
    if conflict is None:
        return Explanation("No conflict was found in time; give a longer --time-limit.")
    curves = _curves(matrix, conflict.rows)
    culprits = [*(_row(matrix, row) for row in conflict.rows), *curves]
    culprits.sort(key=lambda culprit: culprit.period or 0)
    for sign, columns, limits in (
        (">=", conflict.lower_bounds, matrix.column_lower),
        ("<=", conflict.upper_bounds, matrix.column_upper),
    ):
        culprits += [_column(matrix, "bound", at, f"{sign} {limits[at]:.9g}") for at in columns]
    if conflict.needs_integers:
        columns = matrix.part(conflict.rows)[1]
        whole = columns[matrix.integer[columns]]
        culprits += [_column(matrix, "integer", column, "is whole") for column in whole]
    culprits = [each for each in culprits if each in curves or not each.declared.part_of]
    return Explanation(_headline(conflict, len(culprits)), tuple(culprits))


def explain_unbounded(matrix: Matrix, options: Options) -> Explanation:
    """Finds an improving ray of the recession cone, and names the variable that gains most."""
    matrix = scaling_of(matrix).apply(matrix)
    directions = replace(
        matrix,
        integer=np.zeros(matrix.columns, bool),
        column_lower=np.where(np.isfinite(matrix.column_lower), 0.0, -1.0),
        column_upper=np.where(np.isfinite(matrix.column_upper), 0.0, 1.0),
        row_lower=np.where(np.isfinite(matrix.row_lower), 0.0, -np.inf),
        row_upper=np.where(np.isfinite(matrix.row_upper), 0.0, np.inf),
    )
    ray = highs.solve(directions, options).point
    if ray is None:
        return Explanation("The objective can improve without end.")
    gain = matrix.cost * ray * (1 if matrix.maximize else -1)
    column = int(np.argmax(gain))
    way = "rise" if ray[column] > 0 else "fall"
    return Explanation(
        "The objective can improve without end. Bound this variable, or price it:",
        (_column(matrix, "variable", column, f"can {way} for ever"),),
    )


def _headline(conflict: Conflict, count: int) -> str:
    if count == 1:
        return "This cannot hold:"
    blame = " with whole numbers, though they can with fractions" if conflict.needs_integers else ""
    if not conflict.irreducible:
        return f"These cannot all hold{blame}. The search was cut short, so fewer may do:"
    return f"These cannot all hold{blame}. Without any one of them the others can:"


def _row(matrix: Matrix, row: int) -> Culprit:
    block, place = matrix.locate_row(row)
    entries = slice(*matrix.row_starts[row : row + 2])
    columns, values = matrix.entry_columns[entries], matrix.entry_values[entries]
    sign = block.link.operator
    limit = (matrix.row_upper if sign == "<=" else matrix.row_lower)[row]
    if len(values) and (values < 0).all():
        values, limit, sign = -values, 0.0 - limit, {"<=": ">=", ">=": "<="}.get(sign, sign)
    shown = zip(columns[:_MOST_TERMS], values, strict=False)
    terms = [_term(value, _column_name(matrix, column)) for column, value in shown]
    if len(values) > _MOST_TERMS:
        terms.append(f"+ ({len(values) - _MOST_TERMS:,} more terms)")
    text = f"{' '.join(terms).removeprefix('+ ') or 0} {sign} {limit:.9g}"
    return _culprit(matrix.instance, "constraint", block.constraint, place, text)


def _curves(matrix: Matrix, rows: Array) -> list[Culprit]:
    """One for each entry of a `piecewise`, in place of the rows and columns that it expands to."""
    written = {each.name: each for each in matrix.instance.model.constraints}
    held: dict[tuple[str, tuple[int, ...]], dict[str, None]] = {}
    for row in rows:
        block, place = matrix.locate_row(row)
        if name := block.constraint.part_of:
            along = dict(zip(block.constraint.indices, place, strict=True))
            names = held.setdefault((name, tuple(along[x] for x in written[name].indices)), {})
            for column in matrix.entry_columns[slice(*matrix.row_starts[row : row + 2])]:
                if not matrix.locate_column(column)[0].variable.part_of:
                    names[_column_name(matrix, column)] = None
    return [
        _culprit(matrix.instance, "constraint", written[name], place, _on_curve(list(names)))
        for (name, place), names in held.items()
    ]


def _on_curve(names: list[str]) -> str:
    return f"the curve through these points limits {', '.join(names) or 'its sides'}"


def _term(coefficient: float, name: str) -> str:
    sign, size = "-" if coefficient < 0 else "+", abs(coefficient)
    return f"{sign} {name}" if size == 1 else f"{sign} {size:.9g} {name}"


def _column_name(matrix: Matrix, column: int) -> str:
    block, place = matrix.locate_column(column)
    return matrix.instance.entry(block.variable.name, block.variable.indices, place)


def _column(matrix: Matrix, kind: Kind, column: int, says: str) -> Culprit:
    block, place = matrix.locate_column(column)
    text = f"{_column_name(matrix, column)} {says}"
    return _culprit(matrix.instance, kind, block.variable, place, text)


def _culprit(
    instance: Instance, kind: Kind, declared: Declaration, place: tuple[int, ...], text: str
) -> Culprit:
    along = zip(declared.indices, place, strict=True)
    members = tuple(instance.members[index][at] for index, at in along if index != TIME)
    entry = instance.entry(declared.name, declared.indices, place)
    return Culprit(kind, declared, entry, members, place[-1] + 1 if declared.timed else None, text)
