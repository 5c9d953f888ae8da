"""What one cell of a table looks like."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from enum import Enum
from functools import lru_cache

from stordsl.data.members import member_text
from stordsl.data.tables.numbers import Stored, is_number
from stordsl.data.tables.stamps import is_stamp
from stordsl.data.tables.units import is_unit, units_in

_MISSING = re.compile(
    r"[\W_]*|n[./]? ?[aevd]\.?|k\. ?a\.|nan|nat|<na>|[-+]?inf(?:inity)?|null|none|nil|missing"
    r"|no data|error|tbd|#[a-z/0]+[!?]|#n/?[av]",
    re.IGNORECASE,
)
# A slip such as `12.5x` or `1O` is a bad value, not a name.
_NEARLY_NUMBER = re.compile(r"\W*+\d[\W\d]*+(?:[^\W\d_][\W\d]*+){0,3}|[Oo][.,]\d+|=.*", re.DOTALL)
_IN_BRACKETS = re.compile(r"\[.*\]|\(.*\)|utc|ces?t", re.IGNORECASE)
PERIODS_IN_A_DAY = (24, 48, 96, 288)
HOUR_SPAN = re.compile(r"([01]?[0-9]|2[0-4])\s?[-–]\s?([01]?[0-9]|2[0-4])")
_QUARTER = re.compile(r"H(?:our ?)?([012]?[0-9]) ?Q([1-4])", re.IGNORECASE)
# A letter or a star marks the hour that comes twice in autumn.
_NUMBERED = re.compile(
    r"(?:he?|hr|hour|hora|ora|stunde|q|p|sp|period|interval)?[\s_]?([0-9]{1,3})(?:[.,]00?)?"
    r"\s?[abhx*]?",
    re.IGNORECASE,
)
_TIME_HEADER = re.compile(
    r"(?:(?:start|local|delivery|settlement|utc)[ _]?)?"
    r"(?:t|date|time|date[ _/]?time|time[ _]?(?:stamp|step)|snapshot|mtu|hours?|hr|period|step"
    r"|interval|datum|zeit|uhrzeit|zeitstempel|stunde|heure|fecha|hora)"
    r"(?:[ _]?(?:utc|local|start|ending|beginning|of[ _]day|\(.*\)|\[.*\]))?",
    re.IGNORECASE,
)
_EXCEL_DAY_ZERO = datetime(1899, 12, 31)


class Kind(Enum):
    NUMBER = "number"
    STAMP = "stamp"
    TEXT = "text"
    MISSING = "missing"


@lru_cache(maxsize=4096)
def kind_of(cell: str) -> Kind:
    if is_number(cell):
        return Kind.NUMBER
    if is_missing(cell):
        return Kind.MISSING
    return Kind.STAMP if is_stamp(cell) else Kind.TEXT


def usual_kind(cells: Iterable[str]) -> Kind:
    """What most filled cells hold. Numbers and timestamps win a tie with text."""
    counts = Counter(map(kind_of, cells))
    usual = max((Kind.NUMBER, Kind.STAMP, Kind.TEXT), key=counts.__getitem__)
    return usual if counts[usual] else Kind.MISSING


def is_missing(cell: str) -> bool:
    """Empty, or one of the signs that programs write for no value."""
    return bool(_MISSING.fullmatch(cell))


def is_word(cell: str) -> bool:
    return kind_of(cell) == Kind.TEXT and not _NEARLY_NUMBER.fullmatch(cell)


def holds_units(row: Iterable[str]) -> bool:
    """Whether a row below a header gives the columns' units."""
    cells = [cell.strip() for cell in row]
    filled = [cell for cell in cells if cell not in ("", "-")]
    if not filled:
        return "-" in cells and not cells[0]
    if any(kind_of(cell) in (Kind.NUMBER, Kind.STAMP) for cell in filled):
        return False
    # Where the time column has no unit, the others may describe theirs.
    return all(
        is_unit(cell) or _IN_BRACKETS.fullmatch(cell) or (not cells[0] and units_in(cell))
        for cell in filled
    )


def fills_a_day(count: int, sizes: Iterable[int] = PERIODS_IN_A_DAY) -> bool:
    """Whether so many periods make a day of one of these sizes, give or take a clock change."""
    return any(abs(count - size) <= size / 24 for size in sizes)


def period_number(cell: str) -> int | None:
    """The number of a period that is written as `3`, `02X`, `HE 3`, `H1Q3` or `03 - 04`."""
    if quarter := _QUARTER.fullmatch(cell):
        return 4 * int(quarter[1]) + int(quarter[2]) - 4
    match = _NUMBERED.fullmatch(cell) or HOUR_SPAN.fullmatch(cell)
    return int(match[1]) if match else None


def names_time(header: str) -> bool:
    return bool(_TIME_HEADER.fullmatch(header))


def carried_on(cells: list[str]) -> list[str]:
    """Each empty cell as the last filled one, as merged cells are meant."""
    last = ""
    return [last := cell or last for cell in cells] if "" in cells else cells


def cell_text(value: object) -> str:
    """A typed value, from a workbook or from pandas, as a cell."""
    if value is None:
        return ""
    if isinstance(value, Decimal):
        value = float(value)
    if isinstance(value, float | int) and not isinstance(value, bool):
        text = member_text(float(value)) if isinstance(value, float) else str(value)
        return Stored(text) if text[-1].isdigit() else text
    if isinstance(value, datetime):
        if value.year > 1900 or value.tzinfo:
            return _moment_text(value)
        value = value - _EXCEL_DAY_ZERO  # how a workbook holds 24:00
    if isinstance(value, time):
        value = datetime.combine(date.min, value, None) - datetime.min
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
    return str(value).strip()


def _moment_text(moment: datetime) -> str:
    # A workbook holds fractions of a day, so 01:00 may come as 00:59:59.997.
    if moment.microsecond >= 500_000 and moment.year < 9999:
        moment += timedelta(seconds=1)
    return moment.isoformat(" ", "seconds" if moment.second else "minutes")
