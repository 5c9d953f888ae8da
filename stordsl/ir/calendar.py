"""What `calendar` and `clock` may be asked for."""

from __future__ import annotations

import re

SPANS = ("year", "month", "week", "day")
CLOCK_PARTS = ("hour", "weekday", "month")

_BLOCK = re.compile(r"([0-9]+(?:\.[0-9]+)?) ?(h|min)")


def block_minutes(span: str) -> float | None:
    """The length of a block such as `4h` or `30min`, if it is from a minute to a day."""
    found = _BLOCK.fullmatch(span)
    minutes = float(found[1]) * (60 if found[2] == "h" else 1) if found else 0
    return minutes if 1 <= minutes <= 24 * 60 else None
