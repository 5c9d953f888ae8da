"""Where times repeat: finding the columns that tell the rows apart."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Hashable, Sequence
from itertools import groupby, islice, pairwise

from stordsl.data.names import quoted
from stordsl.data.tables.cells import PERIODS_IN_A_DAY, Kind, is_missing, period_number
from stordsl.data.tables.picking import matching_columns
from stordsl.data.tables.table import Table
from stordsl.errors import Code, StorError, error, listed

SEVERAL_SERIES = "the table holds several series"
_MOST_TIMES = 50  # a few tell as much as all


def repeat_error(
    table: Table, labels: Sequence[str], used: Collection[int], row: int, place: int
) -> StorError:
    """For a `row` whose time came before. The `used` columns are no keys."""
    message = f"{quoted(labels[row])} comes twice, and no clock change explains it"
    remedy = "keep one row for each period"
    if keys := key_columns(table, labels, used):
        message = f"{quoted(labels[row])} comes twice: {SEVERAL_SERIES}"
        remedy = pick_advice(table, keys)
    elif table.files and (other := table.files[labels.index(labels[row])]) != table.files[row]:
        remedy += f"; it is in {other} too"
    else:
        remedy += table.reference.advice("the times do not matter", time="none")
    return error(Code.BROKEN_TIME_AXIS, message, remedy, table.at(row, place))


def key_columns(table: Table, times: Sequence[Hashable], used: Collection[int]) -> list[int]:
    """Few columns that tell apart the rows of equal times, by a greedy choice."""
    counts = Counter(times)
    repeated = set(islice((time for time in counts if counts[time] > 1), _MOST_TIMES))
    rows = [row for row, time in enumerate(times) if time in repeated]
    part = table.take(rows)
    most = 2 * max(counts.values())
    columns = {
        place: cells
        for place in _candidates(table, used)
        if len(set(cells := part.cells(place))) <= most
    }
    keys: list[int] = []
    seen: list[object] = [times[row] for row in rows]
    while columns:
        best = max(columns, key=lambda place: len(set(zip(seen, columns[place], strict=True))))
        finer: list[object] = list(zip(seen, columns.pop(best), strict=True))
        if len(set(finer)) < 1.25 * len(set(seen)):
            break
        keys, seen = [*keys, best], finer
    return keys


def repeating_key(table: Table, used: Collection[int], days: Sequence[int] | None) -> list[int]:
    """A column of words that cuts a day, or the table, into like series: in turn or in blocks."""
    rows = [r for r, day in enumerate(days) if day == days[0]] if days else range(len(table.rows))
    for place in _candidates(table, used):
        if table.kind(place) != Kind.TEXT or len(set(table.sample(place))) < 2:
            continue
        cells = table.take(rows).cells(place)
        sizes = Counter(cells)
        size, runs = len(cells) // len(sizes), sum(1 for _ in groupby(cells))
        is_series = size in PERIODS_IN_A_DAY if days else size > 1
        is_regular = runs in (len(sizes), len(cells)) and set(sizes.values()) == {size}
        if len(sizes) > 1 and is_series and is_regular:
            return [place]
    return []


def row_names(table: Table, used: Collection[int], days: Sequence[int]) -> list[int]:
    """The columns that give each row of a day its own name, and much the same names each day."""
    keys = key_columns(table, days, used)
    names = list(zip(*map(table.cells, keys), strict=True))
    if not keys or len(set(zip(days, names, strict=True))) < len(days):
        return []
    return [] if _names_hours([" ".join(name) for name in dict.fromkeys(names)]) else keys


def _names_hours(cells: Sequence[str]) -> bool:
    """Whether they are hours such as `H07`, or blocks that join, such as `00-04` and `04-08`."""
    numbers = [re.findall(r"\d+", cell) for cell in cells]
    if all(len(each) == 2 for each in numbers):
        return all(int(a[1]) % 24 == int(b[0]) for a, b in pairwise(numbers))
    return all(cell[:1] in "Hh" and period_number(cell) is not None for cell in cells)


def pick_advice(table: Table, keys: Sequence[int]) -> str:
    values = "; ".join(
        f"{table.title(place)} has {listed(dict.fromkeys(table.cells(place)), 20)}"
        for place in keys
    )
    if not table.reference.file:
        return f"{values}; keep the rows of one"
    picks = {_key_name(table, place): table.cells(place)[0] for place in keys}
    return f"{values}; pick one, as in {table.reference.argument(picks)}"


def _candidates(table: Table, used: Collection[int]) -> list[int]:
    """The columns of words, then those of dates and of whole numbers."""
    places = [
        place
        for place in table.places
        if place not in used and not all(map(is_missing, table.sample(place)))
        if table.kind(place) != Kind.NUMBER or all(map(str.isdigit, table.sample(place)))
    ]
    return sorted(places, key=lambda place: table.kind(place) != Kind.TEXT)


def _key_name(table: Table, place: int) -> str:
    header = table.header[place]
    is_plain = re.fullmatch(r"[^\[\]{}=,\"']+", header)
    return header if is_plain and matching_columns(table, header) == [place] else str(place + 1)
