"""What `calendar` and `clock` may be asked for."""

from __future__ import annotations

import re

SPANS = ("year", "month", "week", "day")
CLOCK_PARTS = ("hour", "weekday", "month")

_BLOCK = re.compile(r"([0-9]{1,4}) ?(h|min)")
_DAY = 24 * 60


def block_minutes(span: str) -> int | None:
    """The length of a block such as `4h` or `30min`; None unless such blocks fill a day."""
    found = _BLOCK.fullmatch(span)
    minutes = int(found[1]) * (60 if found[2] == "h" else 1) if found else 0
    return minutes if minutes and _DAY % minutes == 0 else None
