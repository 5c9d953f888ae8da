"""When each period starts, read back from its label."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from stordsl.data.tables.stamps import Stamps, read_stamps
from stordsl.errors import Location, StorError


def moments(labels: Sequence[str] | None) -> Stamps | None:
    """None unless the labels are dates, with or without times."""
    try:
        readings = read_stamps(labels, lambda _: Location("")) if labels else []
    except StorError:
        return None
    dated = (each for each in readings if each.dated)
    # Where days and months can be swapped, the data was read in the order that keeps it close.
    return min(dated, key=lambda each: int(np.abs(np.diff(each.wall)).sum()), default=None)
