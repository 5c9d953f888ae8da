"""Solves a case with HiGHS."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..script import _note_scale
from .rows import _one


def _solve(model: Any) -> tuple[str, float | None]:
    """The status, and the objective if it is optimal."""
    _check_numbers(model)
    if not _prepare(model):
        return "infeasible", None
    with _silenced():
        _, ending = model.solve("highs", io_api="direct", output_flag=False)
        if ending in ("internal_solver_error", "unknown"):  # rounding tripped HiGHS: another path
            _, ending = model.solve("highs", io_api="direct", output_flag=False, presolve="off")
        if ending in ("unbounded", "infeasible_or_unbounded"):
            # Any schedule at all shows that it is unbounded.
            model.add_objective(0 * _one(model), overwrite=True)
            _, ending = model.solve("highs", io_api="direct", output_flag=False)
            if ending == "optimal":
                return "unbounded", None
    if ending != "optimal":
        return "infeasible" if ending == "infeasible" else "limit", None
    return "optimal", float(model.objective.value)


def _check_numbers(model: Any) -> None:
    def sizes(*arrays: Any) -> list[float]:
        found = np.abs(np.concatenate([[], *(each.values.ravel() for each in arrays)]))
        found = found[np.isfinite(found) & (found > 0)]
        return [found.min(), found.max()] if found.size else []

    rows = [each for _, each in model.constraints.items()]
    columns = [x for name, x in model.variables.items() if name != "number one"]
    bounds = [end for x in columns if not x.attrs["binary"] for end in (x.lower, x.upper)]
    limits = sizes(*bounds, *(row.rhs for row in rows))
    _note_scale(limits, sizes(model.objective.coeffs), sizes(*(row.coeffs for row in rows)))


def _prepare(model: Any) -> bool:
    """Settle what a solver would not see. False if the bounds of a variable cross."""
    model.add_constraints(_one(model) == 1, name="one row")  # a model needs one
    return not any((x.lower > x.upper + 1e-7).any() for _, x in model.variables.items())


@contextmanager
def _silenced() -> Iterator[None]:
    """HiGHS greets on the standard output before linopy gives it any option."""
    sys.stdout.flush()
    saved, nowhere = os.dup(1), os.open(os.devnull, os.O_WRONLY)
    try:
        os.dup2(nowhere, 1)
        yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)
        os.close(nowhere)


def _solution(array: Any) -> Any:
    """A number, a list over the periods, or dicts by member around those."""
    if array.dims and array.dims[0] != "t":
        parts = zip(array.indexes[array.dims[0]], array, strict=True)
        return {label: _solution(part) for label, part in parts}
    return np.where(np.isnan(array.values), np.array(None), array.values + 0.0).tolist()
