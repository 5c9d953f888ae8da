"""`--from` and `--to`: the stretch of time that counts."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np
from numpy.typing import NDArray

from stordsl.data.dataset import Selection
from stordsl.data.names import quoted
from stordsl.data.tables.stamps import DAY, clock_seconds, read_stamps
from stordsl.data.time.axis import Axis
from stordsl.errors import Code, Location, StorError, error, suggest

_ALIGNS = ("time", "rows")


@dataclass(frozen=True)
class _Moment:
    wall: int
    offset: int | None

    def has_come(self, axis: Axis) -> NDArray[np.bool_]:
        """For each period, whether it starts then or later."""
        assert axis.starts is not None
        assert axis.elapsed is not None
        if self.offset is not None and axis.zone:
            return axis.elapsed >= self.wall - self.offset
        return np.logical_or.accumulate(axis.starts >= self.wall)


class Window:
    """A date, month or year counts whole. A time with no offset is on the file's wall clock."""

    def __init__(self, selection: Selection) -> None:
        if selection.align not in _ALIGNS:
            message = f"series cannot be aligned by {quoted(str(selection.align))}"
            remedy = suggest(str(selection.align), _ALIGNS, "write 'time' or 'rows'")
            raise error(Code.BAD_DATA_ARGUMENT, message, remedy, Location("--align"))
        self._start = _moment(selection.start, "--from")
        self._end = _moment(selection.end, "--to")
        self.at = Location("--from" if self._start else "--to")

    def __bool__(self) -> bool:
        return bool(self._start or self._end)

    def holds(self, axis: Axis) -> NDArray[np.bool_]:
        inside = np.ones(len(axis), bool)
        if self._start:
            inside &= self._start.has_come(axis)
        if self._end:
            inside &= ~self._end.has_come(axis)
        return inside


def _moment(value: object, flag: str) -> _Moment | None:
    if value is None:
        return None
    text = value.isoformat() if isinstance(value, date | datetime) else str(value).strip()
    at, remedy = Location(flag), "write it as 2024-03-31, 2024-03 or '2024-03-31 06:00'"
    if re.fullmatch(r"\d{4}(?:-(?:0[1-9]|1[0-2]))?", text):
        moment = np.datetime64(text) + int(flag == "--to")
        return _Moment(int(moment.astype("datetime64[s]").astype(np.int64)), None)
    try:
        stamps, *others = read_stamps([text], lambda _: at)
    except StorError:
        stamps, others = None, []
    if not stamps or not stamps.dated or others:
        message = "does not tell the day from the month" if others else "is no date"
        raise error(Code.BAD_DATA_ARGUMENT, f"{quoted(text)} {message}", remedy, at)
    whole_day = DAY * (flag == "--to" and clock_seconds(text) is None)
    offset = None if stamps.offsets is None else int(stamps.offsets[0])
    return _Moment(int(stamps.wall[0]) + whole_day, offset)
