"""A storage's periods and series, without a loop over them where they come as arrays."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..periods import _labels, _off_array, _series
from ..values import _HUGE


def _index(periods: Any) -> Any:
    """The periods as a pandas Index, which keeps their name."""
    periods = _off_array(periods)
    is_index = isinstance(periods, pd.Index) and len(periods) and periods.is_unique
    if not (is_index and periods.is_monotonic_increasing):
        labels = _labels(periods)
        if not isinstance(periods, pd.Index):
            name = getattr(periods, "name", None)
            return pd.Index(labels, name=name, tupleize_cols=False)
    return periods


class _Column:
    """A series as an array, which can be read like a dict by period."""

    def __init__(self, values: Any, periods: Any) -> None:
        self._values, self._periods = values, periods
        self._table: dict[Any, float] = {}

    def values(self) -> Any:
        return self._values

    def __iter__(self) -> Iterator[Any]:
        yield from self._periods

    def __getitem__(self, t: Any) -> float:
        self._table = self._table or dict(zip(self._periods, self._values.tolist(), strict=True))
        return self._table[t]


def _column(name: str, value: Any, periods: Any, default: Any = None) -> Any:
    """A number for each period."""
    array = default if value is None else value
    if isinstance(array, pd.Series) and array.index.equals(periods):
        array = array.to_numpy()
    if type(array) in (int, float):
        array = np.full(len(periods), array)
    is_plain = type(array) is np.ndarray and array.dtype.kind in "iuf"
    if is_plain and array.shape == (len(periods),) and np.abs(array).max() < _HUGE:
        return _Column(array.astype(float), periods)
    return _series(name, value, list(periods), default)
