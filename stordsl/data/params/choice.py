"""Choosing the column of values where none is named."""

from __future__ import annotations

import re
from collections.abc import Collection

from stordsl.data.names import folded
from stordsl.data.tables.cells import Kind
from stordsl.data.tables.picking import choose, holds_words
from stordsl.data.tables.table import Table

_NUMBER_IN_TEXT = re.compile(r"\D{0,4}\d[\d.,]*(?: \D{1,20}|[^\d\s]{0,8})")


def only_column(table: Table, others: Collection[int], param: str, numeric: bool) -> int:
    """The one column, besides `others`, that can hold the param's values."""
    free = [place for place in table.places if place not in others and place not in table.picked]
    if table.across and table.across[0] + 1 in free:
        return table.across[0] + 1
    found = [place for place in free if not numeric or table.holds_numbers(place)]
    if not any(holds_words(table.header[place], param) for place in found):
        found += [place for place in free if _is_likely(table, place, param)]
    found = sorted(set(found)) or [p for p in free if any(table.sample(p))][:1] or free
    if len(found) == 1:
        return found[0]
    if found:
        raise choose(table, f"{len(found)} columns could give '{param}'", found)
    raise choose(table, f"no column holds values for '{param}'", table.places)


def _is_likely(table: Table, place: int, param: str) -> bool:
    """Whether a column without numbers is the one meant, and so must not lose to another."""
    header, cells = table.header[place], set(table.sample(place))
    if folded(header) == folded(param):
        return True
    is_spoilt = len(cells) > 1 and all(map(_NUMBER_IN_TEXT.fullmatch, cells))
    if holds_words(header, param):
        return is_spoilt or table.kind(place) == Kind.MISSING
    return is_spoilt and any(re.search(r"\d[.,]\d", cell) for cell in cells)
