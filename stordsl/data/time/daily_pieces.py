"""Tables of one day each, whose date stands only in their title or name."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from stordsl.data.tables.cells import Kind, fills_a_day
from stordsl.data.tables.stamps import has_date
from stordsl.data.tables.table import Table
from stordsl.data.time.columns import time_columns

_DATE = re.compile(
    r"(?<!\d)(?:(?:19|20)\d\d[-.]?[01]\d[-.]?[0-3]\d|\d\d?[-./]\d\d?[-./]\d{4}"
    r"|[0-3]\d[0-3]\d20\d\d)(?!\d)"
)


def each_with_date(tables: Sequence[Table]) -> list[Table]:
    """None of them, unless each has a date of its own."""
    for by_title in (True, False):  # the titles may all tell the day of the export
        dated = [found for table in tables if (found := with_date(table, by_title))]
        if len({table.rows[0][-1] for table in dated}) == len(tables):
            return dated
    return []


def with_date(table: Table, by_title: bool = True) -> Table | None:
    """With that date as its last column, if its rows tell only the time of day."""
    name = re.split(r"[/\\#]", table.file)[-1].replace("_", ".")
    titled, named = (set(_DATE.findall(text)) for text in (" ".join(table.remarks), name))
    dates = titled if by_title and len(titled) == 1 else named
    if len(dates) != 1 or not fills_a_day(len(table.rows)) or not _has_times_alone(table):
        return None
    date = re.sub(r"^((?:19|20)\d\d)([01]\d)(\d\d)$", r"\1-\2-\3", min(dates))
    date = re.sub(r"^(\d\d)(\d\d)(\d{4})$", r"\1/\2/\3", date)
    rows = [(*row, *[""] * (len(table.header) - len(row)), date) for row in table.rows]
    return replace(table, rows=rows, header=[*table.header, "date"])


def _has_times_alone(table: Table) -> bool:
    time = time_columns(table)
    clocks = (table.kind(p) == Kind.STAMP and not has_date(table.sample(p)[0]) for p in time.dates)
    return bool(time) and len(time.dates) <= 1 and all(clocks)
