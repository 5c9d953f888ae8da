"""The unit that a column's header states, held against its param's."""

from __future__ import annotations

import re

from stordsl.data.names import Settable, quoted
from stordsl.data.tables.table import Table
from stordsl.errors import Code, StorError, error

_SPELLINGS = {
    "€": "eur",
    "euro": "eur",
    "us$": "usd",
    "$": "usd",
    "£": "gbp",
    " per ": "/",
    " ": "",
}
_MONEY = r"[€$£¢]|us\$|euro?|usd|gbp|chf|[dns][koe]k|pln|czk|huf|ron|aud|cad|nzd|jpy|cny|inr"
_AMOUNT = r"[kmgt]wh?"
_RATE = rf"(?:{_MONEY}|c|ct|cents?|p|øre|öre)(?: ?/ ?| per ){_AMOUNT}(?:/\w+)?"
# Brackets also hold areas and remarks, so only these count as units.
_UNIT = re.compile(rf"{_RATE}|{_MONEY}|{_AMOUNT}|wh?|%|p\.?u\.?", re.IGNORECASE)
_BARE_RATE = re.compile(rf"(?<![^\W_])(?:{_RATE})(?![^\W_])", re.IGNORECASE)
_BRACKETS = re.compile(r"[\[(](?:in )?([^\[\]()]*)[\])]")


def is_unit_of(declared: Settable, unit: str) -> bool:
    own = _plain(str(declared.unit))
    return _plain(unit) in (own, "-") or (own == "1" and _plain(unit).replace(".", "") == "pu")


def unit_fault(declared: Settable, table: Table, place: int, unit: str) -> StorError:
    message = _mismatch(declared, table.header[place], unit)
    remedy = "convert the column, or take the unit out of its header"
    return error(Code.COLUMN_UNIT, message, remedy, table.header_at(place))


def check_unit(declared: Settable, table: Table, place: int, strict: bool) -> list[str]:
    """For a header of free text. Another unit than the param's is a note, unless `strict`."""
    header = table.header[place]
    stated = [unit for unit in _BRACKETS.findall(header) if _UNIT.fullmatch(unit.strip())]
    stated = stated or _BARE_RATE.findall(header)
    # `Price (EUR)` leaves out what the price is for.
    money = _plain(str(declared.unit)).partition("/")[0]
    fits = any(is_unit_of(declared, unit) or _plain(unit) == money for unit in stated)
    if fits or not stated or declared.unit is None:
        return []
    if strict:
        raise unit_fault(declared, table, place, stated[0])
    return [f"{table.file}: {_mismatch(declared, header, stated[0])}; nothing is converted"]


def without_unit(declared: Settable, table: Table, place: int) -> str:
    """The member that a header such as `north [MW]` names."""
    header = str(table.header[place])
    for last in list(_BRACKETS.finditer(header))[-1:]:
        is_own = declared.unit is not None and _plain(last[1]) == _plain(str(declared.unit)) != "1"
        from_row = table.has_units_row and header.endswith("]")
        if last.end() == len(header) and (from_row or is_own or _UNIT.fullmatch(last[1])):
            return header[: last.start()].strip() or header
    return header


def _mismatch(declared: Settable, header: str, unit: str) -> str:
    return f"{quoted(header)} is in {quoted(unit)}, but '{declared.name}' is in {declared.unit}"


def _plain(unit: str) -> str:
    unit = unit.casefold()
    for spelling, plain in _SPELLINGS.items():
        unit = unit.replace(spelling, plain)
    return unit
