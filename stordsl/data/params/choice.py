"""Choosing the column that `FILE#COLUMN` means."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

from stordsl.data.names import folded, quoted
from stordsl.data.tables.cells import Kind
from stordsl.data.tables.table import Table
from stordsl.errors import Code, Location, StorError, error, suggest

_MOST_LISTED = 40


def matching_columns(table: Table, wanted: str) -> list[int]:
    """The columns with that header; or at that position; or with it in their header."""
    wanted = wanted.strip()
    key = folded(wanted)
    headers = {place: folded(table.header[place]) for place in table.places}
    exact = [place for place in headers if table.header[place] == wanted]
    if found := exact or [place for place, header in headers.items() if header == key]:
        return found
    if re.fullmatch(r"[0-9]{1,9}", key) and 0 < int(key) <= len(table.header):
        return [int(key) - 1]
    # `price` is `price [EUR]` rather than `price forecast [EUR]`.
    if found := [p for p, header in headers.items() if re.split(r" ?[\[(]", header)[0] == key]:
        return found
    # Digits match whole: `bus 1` is no part of `bus 12`.
    part = re.compile(
        r"(?<!\d)" * key[:1].isdigit() + re.escape(key) + r"(?!\d)" * key[-1:].isdigit()
    )
    is_position = key.isdigit() and len(key) < 3
    return (
        [] if is_position else [place for place, header in headers.items() if part.search(header)]
    )


def named_column(table: Table, wanted: str) -> int:
    found = matching_columns(table, wanted)
    if len(found) > 1:
        found = [place for place in found if table.kind(place) != Kind.STAMP] or found
    if len(found) == 1:
        return found[0]
    if found:
        raise _choose(table, f"{quoted(wanted)} fits {len(found)} columns", found)
    hint = suggest(wanted, filter(None, table.header), "")
    raise _choose(table, f"there is no column {quoted(wanted)}", table.places, hint)


def only_column(table: Table, others: Collection[int], param: str, numeric: bool) -> int:
    """The one column, besides `others`, that can hold the param's values."""
    free = [place for place in table.places if place not in others]
    found = [place for place in free if not numeric or table.holds_numbers(place)]
    # A column of the param's own name that holds no number must not lose to another.
    own = [place for place in free if folded(table.header[place]) == folded(param)]
    found = sorted({*found, *own}) or [p for p in free if any(table.sample(p))][:1] or free
    if len(found) == 1:
        return found[0]
    if found:
        raise _choose(table, f"{len(found)} columns could give '{param}'", found)
    raise _choose(table, f"no column holds values for '{param}'", table.places)


def _choose(table: Table, message: str, places: Sequence[int], hint: str = "") -> StorError:
    shown = [
        f"\n      #{place + 1}  {table.header[place][:100] or quoted(table.sample(place)[0])}"
        for place in places[:_MOST_LISTED]
    ]
    if len(places) > _MOST_LISTED:
        shown.append(f"\n      and {len(places) - _MOST_LISTED} more")
    remedy = f"{hint} name one as FILE#COLUMN, by its number or a part of its header:".lstrip()
    return error(
        Code.UNKNOWN_COLUMN,
        message,
        remedy + "".join(shown),
        Location(table.file, table.header_line),
    )
