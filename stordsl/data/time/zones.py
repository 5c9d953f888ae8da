"""Clock changes, from the time zone database."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta, tzinfo

from stordsl.data.tables.stamps import DAY, EPOCH, HOUR

# One zone for each rule by which clocks change, the most used first.
_ZONES = (
    *("Europe/Berlin", "America/New_York", "Europe/London", "Europe/Helsinki"),
    *("Australia/Sydney", "Pacific/Auckland", "America/Santiago", "America/Sao_Paulo"),
    *("America/Mexico_City", "America/Asuncion", "America/Havana", "Atlantic/Azores"),
    *("Europe/Chisinau", "Europe/Moscow", "Asia/Jerusalem", "Asia/Beirut", "Asia/Tehran"),
    *("Africa/Cairo", "Africa/Casablanca"),
)
_NAMED = (
    (r"CES?T|MES?Z", ("Europe/Berlin",)),
    (r"EES?T", ("Europe/Helsinki",)),
    (r"WES?T|BST", ("Europe/London",)),
    (r"UTC(?! ?[-+])", ()),
)
_FIXED = re.compile(r"(?:UTC|GMT)(?![A-Z])(?: ?([-+])(\d\d?)(?::?(\d\d))?)?")


@dataclass(frozen=True)
class Clock:
    """A zone's clock, as a file shows it. Times are seconds on that clock, from 1970."""

    zone: tzinfo
    lag: int  # one step, if each period is labelled with its end

    def shift(self, wall: int) -> int:
        """An hour if the clock skips this label, minus one if it shows it twice, else 0."""
        moment = EPOCH + timedelta(seconds=wall - self.lag)
        before, after = (self.zone.utcoffset(moment.replace(fold=fold)) for fold in (0, 1))
        return 0 if before is None or after is None else round((after - before).total_seconds())

    def explains(self, wall: int, following: int, step: int) -> bool:
        """Whether a clock change leads from one label to the following one."""
        shift = following - wall - step
        first = wall + step if shift > 0 else following
        return abs(shift) == HOUR and self.shift(first) == shift == self.shift(first + HOUR - step)

    def shift_on(self, midnight: int) -> int:
        return max((self.shift(midnight + at) for at in range(0, DAY, HOUR)), key=abs)


def clocks(header: str, step: int) -> Iterator[Clock]:
    """The clocks that a column with this header and spacing may follow."""
    if not 0 < step <= HOUR:
        return
    from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

    names = _zones_named(header)
    # Exports that name their zone label periods by their start, unless they say otherwise.
    for lag in (0, step) if names is None or "END" in header.upper() else (0,):
        for name in _ZONES if names is None else names:
            with suppress(ZoneInfoNotFoundError):
                yield Clock(ZoneInfo(name), lag)


def named_offset(texts: Iterable[str], wall: int) -> int | None:
    """The offset from UTC, at that time, of the first zone that one of the texts names."""
    for text in texts:
        if not _zones_named(text) and (fixed := _FIXED.search(text.upper())):
            size = int(fixed[2] or 0) * HOUR + int(fixed[3] or 0) * 60
            return -size if fixed[1] == "-" else size
        for clock in clocks(text, HOUR) if _zones_named(text) else ():
            offset = clock.zone.utcoffset(EPOCH + timedelta(seconds=wall))
            return None if offset is None else round(offset.total_seconds())
    return None


def _zones_named(text: str) -> tuple[str, ...] | None:
    words = text.upper().replace("_", " ")
    return next((zones for name, zones in _NAMED if re.search(rf"\b(?:{name})\b", words)), None)
