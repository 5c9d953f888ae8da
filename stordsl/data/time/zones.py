"""Time zones as files name them, and their clock changes from the time zone database."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache
from itertools import pairwise

import numpy as np

from stordsl.data.tables.stamps import DAY, EPOCH, HOUR
from stordsl.data.time.axis import Seconds

# One zone for each rule by which clocks change, the most used first.
_RULES = (
    *("Europe/Berlin", "America/New_York", "Europe/London", "Europe/Helsinki"),
    *("Australia/Sydney", "Pacific/Auckland", "America/Santiago", "America/Sao_Paulo"),
    *("America/Mexico_City", "America/Asuncion", "America/Havana", "Atlantic/Azores"),
    *("Europe/Chisinau", "Europe/Moscow", "Asia/Jerusalem", "Asia/Beirut", "Asia/Tehran"),
    *("Africa/Cairo", "Africa/Casablanca"),
)
# A zone, its standard offset, and its names in winter, in summer and all year.
_NAMED = (
    ("Europe/Berlin", 1, "CET MEZ", "CEST MESZ", ""),
    ("Europe/Helsinki", 2, "EET", "EEST", ""),
    ("Europe/London", 0, "GMT WET", "BST WEST", ""),
    ("America/New_York", -5, "EST", "EDT", "EPT ET"),
    ("America/Chicago", -6, "CST", "CDT", "CPT"),
    ("America/Denver", -7, "MST", "MDT", "MPT"),
    ("America/Los_Angeles", -8, "PST", "PDT", "PPT"),
    ("Australia/Sydney", 10, "AEST", "AEDT", "AET"),
    ("Pacific/Auckland", 12, "NZST", "NZDT", "NZT"),
    ("Asia/Tokyo", 9, "JST", "", ""),
    ("UTC", 0, "UTC Z", "", ""),
)
_OFFSETS = {
    name: (hours + summer) * HOUR
    for _, hours, *names, _ in _NAMED
    for summer in (0, 1)
    for name in names[summer].split()
}
_ZONE_OF = {name: zone for zone, _, *names in _NAMED for name in " ".join(names).split()}
_NAME = re.compile(
    r"(?<![A-Z])(?:UTC|GMT) ?([-+])(\d\d?)(?::?(\d\d))?"
    r"|\b((?:Africa|America|Asia|Atlantic|Australia|Europe|Pacific|US|Canada)/[A-Z][\w/-]+)"
    rf"|(?<![A-Z])({'|'.join(name for name in _ZONE_OF if name != 'Z')})(?![a-z]|[A-Z](?![a-z]))"
    rf"|(?<![^\W_])((?i:utc|gmt|cet|ept))(?![^\W_])"
)


@dataclass(frozen=True)
class Zone:
    name: str
    rules: tzinfo
    # For a name such as EST: the offset that holds unless the data shows the clocks changing.
    fixed: int | None = None


@dataclass(frozen=True)
class Change:
    wall: int  # what the clock shows when it changes
    shift: int  # forward in spring, and back in autumn


def zone_in(text: str) -> Zone | None:
    """The first zone that `text` names."""
    if not (found := _NAME.search(re.sub(r"(?i)(?:utc|gmt)[ _]?offset", "", text))):
        return None
    if found[1]:
        size = timedelta(hours=int(found[2]) % 24, minutes=int(found[3] or 0) % 60)
        return Zone(found[0], timezone(-size if found[1] == "-" else size))
    if found[4]:
        return stated_zone(found[4])
    name = found[0].upper()
    # Europe writes CET for its summer time too, where America means EST all year.
    is_loose = _ZONE_OF[name].startswith("Europe") and name != "GMT"
    is_both = sum(each in text for each in _OFFSETS if _ZONE_OF[each] == _ZONE_OF[name]) > 1
    fixed = None if is_loose or is_both else _OFFSETS.get(name)
    return Zone(name, UTC if name == "UTC" else _rules(_ZONE_OF[name]) or UTC, fixed)


def stated_zone(text: str) -> Zone | None:
    """The zone that the user names, which holds whatever the data shows."""
    if "/" in text:
        return Zone(text, rules) if (rules := _rules(text)) else None
    zone = zone_in("UTC" * (text[:1] in "+-") + text.upper())
    if zone and zone.fixed is not None:
        return Zone(zone.name, timezone(timedelta(seconds=zone.fixed)))
    return zone


def named_offsets(names: Sequence[str]) -> Seconds | None:
    """Each row's offset, if the rows name both the winter and the summer time."""
    known = {name: _OFFSETS.get(name.strip(" ()").upper()) for name in set(names)}
    if None in known.values() or len(set(known.values())) < 2:
        return None
    return np.fromiter(map(known.__getitem__, names), np.int64, len(names))


def likely_rules() -> list[tzinfo]:
    return list(filter(None, map(_rules, _RULES)))


def offset_at(rules: tzinfo, wall: int) -> int:
    return round((rules.utcoffset(EPOCH + timedelta(seconds=wall)) or timedelta()).total_seconds())


def changes(rules: tzinfo, first: int, last: int) -> list[Change]:
    """The clock changes between two times on the wall clock."""
    start, end = ((EPOCH + timedelta(seconds=wall)).year for wall in (first, last))
    years = range(max(start, 1950), min(end, 2150) + 1)
    return [c for year in years for c in _changes(rules, year) if first <= c.wall <= last]


@cache
def _changes(rules: tzinfo, year: int) -> list[Change]:
    def offset(instant: int) -> int:
        moment = datetime.fromtimestamp(0, UTC) + timedelta(seconds=instant)
        return round((moment.astimezone(rules).utcoffset() or timedelta()).total_seconds())

    start, end = ((datetime(n, 1, 1) - EPOCH).days * DAY for n in (year, year + 1))
    found = []
    for low, high in pairwise([*range(start, end, 14 * DAY), end]):
        before, after = offset(low), offset(high)
        while before != after and high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if offset(middle) == before else (low, middle)
        if before != after:
            found.append(Change(high + before, after - before))
    return found


def _rules(name: str) -> tzinfo | None:
    from zoneinfo import ZoneInfo

    with suppress(KeyError, ValueError, OSError):
        return ZoneInfo(name)
    return None
