"""`calendar` and `clock`: by the wall clock of timestamps, or else by elapsed `dt`."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from itertools import accumulate, pairwise
from typing import Any
from warnings import warn


def _moment(label: Any) -> datetime | None:
    """When a period starts, if its label tells."""
    label = getattr(label, "start_time", label)  # of a pandas Period
    if type(label).__name__ == "datetime64":
        label = label.astype("datetime64[us]").item()
    if isinstance(label, str) and label[4:5] == label[7:8] == "-":
        try:
            return datetime.fromisoformat(label)
        except ValueError:
            return None
    if isinstance(label, datetime):
        return None if type(label).__name__ == "NaTType" else label
    return datetime(label.year, label.month, label.day) if isinstance(label, date) else None


def _timestamps(name: str, labels: Sequence[Any]) -> list[datetime] | None:
    """The labels as timestamps, if they are that. Time must not run backwards."""
    moments = list(filter(None, map(_moment, labels))) if labels and _moment(labels[0]) else []
    if len(moments) < len(labels) or len({each.tzinfo is None for each in moments}) != 1:
        return None
    back = [(a, b) for a, b in pairwise(moments) if b < a]
    if 2 * len(back) >= len(moments) and moments[-1] < moments[0]:
        raise ValueError(f"the timestamps of {name} run backwards: sort them, the oldest first")
    for a, b in [(a, b) for a, b in back if a - b > timedelta(hours=1)][:1]:  # no clock change
        warn(f"in {name}, {b} comes after {a}; the order is kept as given", stacklevel=4)
    return moments


def _check_spacing(starts: list[datetime], dt: float) -> None:
    """A clock change or a gap aside, the first step between timestamps should be `dt`."""
    steps = sorted((b - a).total_seconds() / 3600 for a, b in pairwise(starts[:4]))
    if steps and all(abs(step - dt) > 1e-3 * dt for step in steps):
        apart = steps[len(steps) // 2]
        warn(f"the timestamps are {apart:g} h apart, but dt is {dt:g}: give dt", stacklevel=5)


def _starts(periods: Sequence[Any]) -> list[datetime] | None:
    """The timestamps in the labels. Of a tuple, such as `(2030, stamp)`, it is the last part."""
    moments = [_moment(t[-1] if isinstance(t, tuple) else t) for t in periods]
    return list(filter(None, moments)) if all(moments) else None


def _elapsed(what: str, dt: dict[Any, float] | None, day: str = "") -> list[datetime]:
    """When the periods start, if the first does at midnight."""
    if dt is None:
        raise _needs_timestamps(f"{what}, on which dt depends,")
    midnight = datetime.fromisoformat(day or "2001-01-01")
    seconds = accumulate((3600 * hours for hours in dt.values()), initial=0.0)
    return [midnight + timedelta(seconds=round(each)) for each in seconds][:-1]


def _needs_timestamps(what: str) -> ValueError:
    return ValueError(
        f"{what} needs timestamps: give them as the periods of add_storage, or in the data of"
        " build as 't' or as the index of a pandas Series"
    )


def _calendar(span: str, starts: list[datetime] | None, dt: Any, day: str = "") -> list[str]:
    """The name of the year, month, week, day or block of hours in which each period starts."""
    if not (starts or day) and span in ("year", "month", "week"):
        raise _needs_timestamps(f'calendar("{span}")')
    moments = starts or _elapsed(f'calendar("{span}")', dt, day)
    if span == "week":
        names = ["{}-W{:02}".format(*each.isocalendar()) for each in moments]
    elif length := {"year": 4, "month": 7, "day": 10}.get(span):
        names = [date.isoformat(each)[:length] for each in moments]
    else:
        block = round(float(span.rstrip("hmin ")) * (3600 if span.endswith("h") else 60))
        minutes = (_seconds(each) // block * block // 60 for each in moments)
        names = [
            f"{date.isoformat(each)} {minute // 60:02}:{minute % 60:02}"
            for each, minute in zip(moments, minutes, strict=True)
        ]
    if starts or day:
        return names
    numbers = {name: str(number) for number, name in enumerate(dict.fromkeys(names), start=1)}
    return [numbers[name] for name in names]


def _clock(
    part: str, periods: Sequence[Any], starts: list[datetime] | None, dt: Any
) -> dict[Any, float]:
    """The hour, weekday or month at which each period starts. Half past six is the hour 6.5."""
    if not starts and part != "hour":
        raise _needs_timestamps(f'clock("{part}")')
    moments = zip(periods, starts or _elapsed('clock("hour")', dt), strict=True)
    if part == "hour":
        return {t: _seconds(each) / 3600 for t, each in moments}
    return {t: float(each.month if part == "month" else each.isoweekday()) for t, each in moments}


def _seconds(moment: datetime) -> int:
    return 3600 * moment.hour + 60 * moment.minute + moment.second
