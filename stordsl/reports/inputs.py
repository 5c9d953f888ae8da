"""What was read from files, a line for each series, so that a misread shows at once."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from stordsl.data.dataset import Input
from stordsl.reports.layout import amount

_MOST_LINES = 24
_JSON_KEYS = ("file", "column", "count", "first", "last", "dt", "unit", "least", "most")


def inputs_of(inputs: Sequence[Input]) -> dict[str, dict[str, Any]]:
    return {each.name: {key: getattr(each, key) for key in _JSON_KEYS} for each in inputs}


def input_lines(inputs: Sequence[Input]) -> list[tuple[str, str]]:
    lines = [(f"read {each.name}", _described(each)) for each in inputs[:_MOST_LINES]]
    if more := len(inputs) - len(lines):
        lines.append(("read", f"{more:,} more series; --json lists them all"))
    return lines


def _described(series: Input) -> str:
    source = f"{series.file}#{series.column}" if series.column else series.file
    parts = [f"{series.count:,} value{'s' * (series.count != 1)}"]
    if series.least is not None and series.most is not None:
        span = " to ".join(dict.fromkeys(map(amount, (series.least, series.most))))
        parts.append(f"{span} {series.unit or ''}".rstrip())
    if series.first is None:
        return f"{source}: {', '.join(parts)}; no time column: in row order"
    when = f"{series.first} to {series.last}"
    if series.dt:
        lengths = series.dt if isinstance(series.dt, list) else [series.dt]
        when += f", every {_lengths(lengths)}"
    return f"{source}: {', '.join(parts)}; {when}"


def _lengths(hours: Sequence[float]) -> str:
    if len(hours) > 3:
        return f"{_length(min(hours))} to {_length(max(hours))}"
    return " then ".join(map(_length, hours))


def _length(hours: float) -> str:
    if hours >= 1:
        return f"{amount(hours)} h"
    return f"{amount(hours * 60)} min" if hours * 60 >= 1 else f"{amount(hours * 3600)} s"
