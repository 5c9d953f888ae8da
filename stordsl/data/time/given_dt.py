"""What a `dt` from the user or the spec settles about a time axis."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from stordsl.data.tables.stamps import HOUR
from stordsl.data.time.axis import Axis
from stordsl.ir.expressions import Expr, ListOf, Ref, walk
from stordsl.ir.model import DT, Model, Param

_LONGEST_DAY = 25  # hours


def with_dt(axis: Axis, dt: object, model: Model) -> Axis:
    """Uneven steps are no holes where `dt` gives each of them as a length."""
    declared = _declared(model) if dt is None else None
    if axis.doubt and declared is None and not _fit_in_a_day(axis.doubt.rows_a_day, dt):
        raise axis.doubt.fault
    if not axis.holes or axis.elapsed is None:
        return axis
    steps = np.diff(axis.elapsed)
    if isinstance(dt, np.ndarray) and len(dt) == len(axis):
        is_uneven = np.allclose(dt[:-1], steps / HOUR, rtol=1e-3)
    else:
        is_uneven = declared is not None and any(
            isinstance(p, ListOf | Ref) for p in walk(declared)
        )
    return replace(axis, lengths=np.append(steps, steps[-1]), holes=()) if is_uneven else axis


def _declared(model: Model) -> Expr | None:
    dt = model.symbols[DT]
    return dt.default if isinstance(dt, Param) and dt.at else None


def _fit_in_a_day(periods: int, dt: object) -> bool:
    return isinstance(dt, float | np.ndarray) and bool(np.min(dt) * periods <= _LONGEST_DAY)
