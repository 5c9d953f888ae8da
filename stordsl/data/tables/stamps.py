"""The usual spellings of dates and times."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from functools import cache, partial
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stordsl.data.names import quoted
from stordsl.errors import Code, Location, StorError, error

HOUR = 3600
DAY = 24 * HOUR
EPOCH = datetime(1970, 1, 1)

_MONTHS = (
    "jan january januar jän janv janvier ene enero januari",
    "feb february februar févr février febrero februari",
    "mar march mär märz mrz mars marzo mrt maart",
    "apr april avr avril abr abril",
    "may mai mayo mei",
    "jun june juni juin junio",
    "jul july juli juil juillet julio",
    "aug august août ago agosto augustus",
    "sep sept september septembre septiembre",
    "oct october okt oktober octobre octubre",
    "nov november novembre noviembre",
    "dec december dez dezember déc décembre dic diciembre",
)
_MONTH = rf"(?:{'|'.join(' '.join(_MONTHS).split())})\.?"
_DAY = r"\d\d?(?:st|nd|rd|th|\.)?"
_DATE = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.] ?\d\d?[-/.] ?(?:\d{4}|\d\d)|\d{4}-\d\d|\d\d?/\d{4}"
    rf"|\d{{8}}(?=[T:]\d)|{_MONTH}(?:[ -]\d{{4}}|-\d\d)"
    rf"|(?:{_DAY}[ -]?{_MONTH}[ -]?|{_MONTH} {_DAY},? )(?:\d{{4}}|\d\d(?!:))"
)
_WEEKDAY = r"(?:mo|tu|we|th|fr|sa|su|di|mi|do|so|lu|ma|me|je|ve)[a-z]{0,8}\.?,? "
_CLOCK = r"\d\d?[AB]?[:h]\d\d(?::\d\d(?:\.\d++)?)?(?: ?[ap]\.?m\.?)?(?: Uhr)?|\d\d? ?[ap]\.?m\.?"
_CLOCK_AFTER_DATE = r"\d\d?\.\d\d(?:\.\d\d)?|(?<=[T:])(?:\d\d){1,3}|\d\d"
_ZONE = r"(?: ?(?:Z|\(?(?:UTC|GMT|(?-i:[A-Z]{1,3}[TZ]))\)?))?(?: ?[-+]\d\d(?::?\d\d)?)?"
_END = rf" ?(?:[-–/]|to|bis) ?(?:(?:{_DATE})[T ,]*+)?(?:(?:{_CLOCK}){_ZONE})?"
# A short word may lead to the time: `at`, `um`, `kl.`, `klo`, `à`.
_BEFORE_CLOCK = r",? (?!to |bis )[^\W\d]{1,3}\.? (?=\d)|[T ,_:]++"
_STAMP = (
    rf"^(?=.)(?:(?:{_WEEKDAY})?({_DATE})(?:{_BEFORE_CLOCK}|$|(?= ?[-–]))|(?={_CLOCK}))"
    rf"(?:({_CLOCK}|{_CLOCK_AFTER_DATE})\*?({_ZONE}))?(?:{_END})?$"
)
# The spellings of nearly all long files, which need no general pattern.
_COMMON = re.compile(
    r"^(\d{4}[-/]\d\d[-/]\d\d|\d\d?[./]\d\d?[./]\d{4})[T ](\d\d?:\d\d(?::\d\d)?)(Z|[-+]\d\d:\d\d|)"
    r"(?: - [0-9./: -]++)?$",
    re.MULTILINE | re.ASCII,
)
# Rarer spellings, each with what makes it a usual one.
_RESPELLINGS = (
    (r"^'|(?<=\d)(?:\[[\w/+-]+\]| \([^()]+ Time\))$", ""),  # a sheet's text; a zone's long name
    (r"^(\d{4})(?:[年년]|\. ) ?(\d\d?)[月월.] ?(\d\d?)[日일.] ?(\d?)", r"\1-\2-\3 \4"),
    (r"^(\d\d?:\d\d(?::\d\d)?),? (\d+[-/.]\d+[-/.]\d+)$", r"\2 \1"),
    (r"^(\d+[-/.]\d+[-/.]\d+) [-–] (?=\d\d?:\d\d)", r"\1 "),
    (r" (\d\d)\.(\d\d)\.(\d\d)(?:\.\d+)?(?= [AP]M$)", r" \1:\2:\3"),
)
_RARE = re.compile("|".join(pattern for pattern, _ in _RESPELLINGS))
_OFFSET = re.compile(r"([-+])(\d\d):?(\d\d)?")


@dataclass(frozen=True)
class Stamps:
    """One reading of a column of timestamps, in seconds."""

    wall: NDArray[np.int64]  # as the clock shows them, from 1970; from midnight without dates
    offsets: NDArray[np.int64] | None  # from UTC, if each stamp tells its own
    dated: bool
    order: str = ""  # of day and month, if the column allows both
    zones: Sequence[str] = ()  # what follows each time, such as `EST`, unless there are offsets


@cache
def _pattern() -> re.Pattern[str]:
    return re.compile(_STAMP, re.IGNORECASE | re.MULTILINE)


def is_stamp(cell: str) -> bool:
    if len(cell) > 120 or not re.search(r"\d[-/.:hT 年년]\w|\w[ -]\d|\d[ap]m|\d\. ", cell):
        return False
    return bool(_COMMON.fullmatch(cell) or _pattern().fullmatch(_respelled(cell)))


def _respelled(cell: str) -> str:
    text = " ".join(cell.split())
    for pattern, usual in _RESPELLINGS if _RARE.search(text) else ():
        text = re.sub(pattern, usual, text)
    return text.rstrip()


def has_date(cell: str) -> bool:
    return is_stamp(cell) and bool(_split([cell], lambda _: Location(""))[0][0])


def has_clock(cell: str) -> bool:
    """Whether it tells a time other than midnight."""
    return bool(clock_seconds(cell))


def clock_seconds(cell: str) -> int | None:
    """The time of day that it tells, if any."""
    clock = _split([cell], lambda _: Location(""))[0][1] if is_stamp(cell) else ""
    return _seconds(clock) if clock else None


def from_digits(cells: Sequence[str]) -> list[str] | None:
    """Timestamps that were written as numbers: 2024013123, Unix time or a spreadsheet's days."""
    try:
        if all(re.fullmatch(r"(?:19|20)\d\d[01]\d[0-3]\d(?:\d\d){0,3}", c) for c in cells):
            return [f"{cell[:8]}T{cell[8:] or '00'}" for cell in cells]
        numbers = [float(cell.replace(",", ".")) for cell in cells]
        low, high = min(numbers), max(numbers)
        for unit in (1, 10**3, 10**6, 10**9):
            if 6e8 * unit < low <= high < 5e9 * unit:
                return [datetime.fromtimestamp(n // unit, UTC).isoformat() for n in numbers]
        if 30_000 < low <= high < 70_000:
            start = datetime(1899, 12, 30)
            return [str(start + timedelta(minutes=round(n * 1440))) for n in numbers]
    except (ValueError, OverflowError):
        pass
    return None


def read_stamps(
    cells: Sequence[str], at: Callable[[int], Location], order: str = ""
) -> list[Stamps]:
    """Each possible reading: two if neither `order` nor the column tells days from months."""
    dates, clocks, zones = _split_alike(cells) or _transposed(_split(cells, at))
    seconds = _each(clocks, _seconds)
    if isinstance(seconds, int):
        raise _no_stamp(cells[seconds], at(seconds))
    if _are_ends(clocks, zones):
        zones = [""]
    offsets: NDArray[np.int64] | int | None = _each(zones, _offset)
    if isinstance(offsets, int):
        offsets = None
    if not any(dates):
        return [Stamps(seconds, offsets, dated=False)]
    is_open = re.match(r"\d\d?[-/] ?\d\d?[-/]", dates[0])
    orders = [order] if order else ["day-first", "month-first"] if is_open else ["day-first"]
    days = {
        each: _each(dates, partial(_midnight, day_first=each == "day-first")) for each in orders
    }
    valid = {each: found for each, found in days.items() if not isinstance(found, int)}
    if not valid:
        row = max(found for found in days.values() if isinstance(found, int))
        raise _no_stamp(cells[row], at(row))
    if len(valid) == 1 or np.array_equal(valid[orders[0]], valid[orders[1]]):
        valid = {"": valid.popitem()[1]}
    names = zones if offsets is None and any(zones) else ()
    return [Stamps(found + seconds, offsets, True, each, names) for each, found in valid.items()]


def _transposed(parts: Sequence[tuple[str, str, str]]) -> list[list[str]]:
    return [list(map(itemgetter(n), parts)) for n in range(3)]


def _split_alike(cells: Sequence[str]) -> list[list[str]] | None:
    """As `_split`, by columns, where every date has ten signs: each distinct part is read once."""
    dates, times = (list(map(itemgetter(part), cells)) for part in (slice(10), slice(10, None)))
    distinct = set(times)
    if len(distinct) * 4 > len(cells) or not all(time[:1] in (" ", "T") for time in distinct):
        return None
    read = {time: match for time in distinct if (match := _COMMON.fullmatch(f"2000-01-01{time}"))}
    if len(read) < len(distinct) or not all(_COMMON.fullmatch(f"{x}T0:00") for x in set(dates)):
        return None
    groups = ({time: match[n] for time, match in read.items()} for n in (2, 3))
    return [dates, *(list(map(group.__getitem__, times)) for group in groups)]


def _split(cells: Sequence[str], at: Callable[[int], Location]) -> list[tuple[str, str, str]]:
    """The date, the clock time and the zone at which each cell starts."""
    text = "\n".join(cells)
    if text.count("\n") < len(cells) == len(parts := _COMMON.findall(text)):
        return parts
    parts = []
    for row, cell in enumerate(cells):
        if not (match := _pattern().fullmatch(_respelled(cell))):
            raise _no_stamp(cell, at(row))
        parts.append(match.groups(""))
    return parts


def _each(texts: Sequence[str], read: Callable[[str], int | None]) -> NDArray[np.int64] | int:
    """What `read` makes of each text, or the first row that it cannot read."""
    values: dict[str, int] = {}
    for text in dict.fromkeys(texts):
        if (value := read(text)) is None:
            return texts.index(text)
        values[text] = value
    return np.fromiter(map(values.__getitem__, texts), np.int64, len(texts))


def _are_ends(clocks: Sequence[str], zones: Sequence[str]) -> bool:
    """In `00:00-01:00`, what looks like an offset from UTC is the period's end."""
    ends = {zone.strip() for zone in set(zones)}
    if not all(end.startswith("-") for end in ends):
        return False
    if any((_offset(end) or 0) < -12 * HOUR for end in ends):  # no zone lies so far west
        return True
    return len(ends) > 2 or (len(zones) == len(ends) == 2 and f"-{max(clocks)}" == min(ends))


def _seconds(clock: str) -> int | None:
    fields = [int(digits) for digits in re.findall(r"\d\d?", clock)[:3]]
    hour, minute, second = (*fields, 0, 0, 0)[:3]
    if half := re.search(r"([ap])\.?m", clock.lower()):
        if hour > 12:
            return None
        hour = hour % 12 + 12 * (half[1] == "p")
    total = hour * HOUR + minute * 60 + second
    return total if minute < 60 and second < 60 and total <= DAY else None


def _offset(zone: str) -> int | None:
    if offset := _OFFSET.search(zone):
        size = int(offset[2]) * HOUR + int(offset[3] or 0) * 60
        return -size if offset[1] == "-" else size
    return 0 if zone.strip(" ()").upper() in ("Z", "UTC") else None


def _midnight(text: str, day_first: bool) -> int | None:
    fields = re.findall(r"\d+", text)
    try:
        if re.search(r"[^\W\d]", text):
            text = re.sub(r"^(\D+)-(\d\d)$", r"1 \1 \2", text)  # `Feb-24` is a month
            day = _month_names().parse(text, default=datetime(2000, 1, 1), dayfirst=True).date()
        elif len(fields) == 1:
            day = date.fromisoformat(text)
        elif not fields:
            return None
        else:
            if len(fields[0]) < 4:
                fields = fields[::-1] if day_first else [fields[-1], *fields[:-1]]
            year, month, number = map(int, (*fields, "1")[:3])
            day = date(year + (0 if year > 99 else 2000 if year < 70 else 1900), month, number)
    except (ValueError, OverflowError):
        return None
    return (day - EPOCH.date()).days * DAY if 1 < day.year < 9999 else None


@cache
def _month_names() -> Any:
    from dateutil.parser import parser, parserinfo

    months = [tuple(names.split()) for names in _MONTHS]
    return parser(type("Months", (parserinfo,), {"MONTHS": months})())


def _no_stamp(cell: str, at: Location) -> StorError:
    message = f"{quoted(cell)} is no date or time" if cell else "this row has no date or time"
    remedy = "write it like the others, as in 2024-01-31 23:00, or delete a row that is no period"
    return error(Code.BAD_TIMESTAMP, message, remedy, at)
