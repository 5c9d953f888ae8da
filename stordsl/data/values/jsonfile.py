"""JSON text, with a place for every part of it."""

from __future__ import annotations

import json
import re
from bisect import bisect_right
from functools import cached_property
from itertools import accumulate

from stordsl.data.collector import Collector
from stordsl.data.names import Target
from stordsl.data.tables.cells import cell_text, names_time
from stordsl.data.tables.records import not_json, too_deep
from stordsl.data.tables.stamps import from_digits, is_stamp
from stordsl.data.values.objects import Pairs, Route, give_all, give_object, too_many_periods
from stordsl.errors import Code, Location, error, limits

_STRING_OR_BRACKET = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[\[\]{}]')
_GAP = re.compile(r"[\s,:]*")
_SHAPE = 'write one object of values by name, such as {"demand": [10, 36]}'
# Whole numbers become floats at once: Python refuses to parse a very long int.
DECODER = json.JSONDecoder(object_pairs_hook=Pairs, parse_int=float)


def give_json(into: Collector, text: str, file: str) -> bool:
    """Takes values by name. False, and nothing is taken, if the JSON is a table instead."""
    document = _Document(text, file)
    parsed = document.parse()
    if isinstance(parsed, list) and parsed and isinstance(parsed[0], Pairs):
        return False
    if not isinstance(parsed, Pairs):
        raise error(Code.BAD_JSON, "the JSON names no param", _SHAPE, document.locate(()))
    if any(_is_time_column(key, value) and not into.names.find(key) for key, value in parsed):
        return False
    give_all(into, parsed, document.locate)
    return True


def _is_time_column(key: str, value: object) -> bool:
    if not isinstance(value, list) or not value:
        return False
    first = cell_text(value[0])
    return names_time(key) or is_stamp(first) or (len(first) > 9 and bool(from_digits([first])))


def give_json_value(into: Collector, target: Target, text: str, file: str) -> None:
    """A file that holds one value, such as a list."""
    document = _Document(text, file)
    give_object(into, target, document.parse(), document.locate)


class _Document:
    def __init__(self, text: str, file: str) -> None:
        self._text = text
        self._file = file
        self._parts: dict[int, dict[str | int, tuple[int, int]]] = {}

    def parse(self) -> object:
        self._check_limits()
        try:
            return DECODER.decode(self._text)
        except json.JSONDecodeError as fault:
            raise not_json(fault, self._place(fault.pos)) from None

    def locate(self, route: Route) -> Location:
        shown = start = self._skip(0)
        for step in route:
            if step not in (parts := self._parts_at(start)):
                break
            shown, start = parts[step]
        return self._place(shown)

    def _check_limits(self) -> None:
        if self._text.count(",") > limits.ENTRIES:
            message = f"the file has more than {limits.ENTRIES:,} entries"
            raise error(
                Code.MODEL_TOO_LARGE, message, "make the model smaller", Location(self._file)
            )
        depth = previous = 0
        for token in _STRING_OR_BRACKET.finditer(self._text):
            if self._text.count(",", previous, token.start()) >= limits.PERIODS:
                raise too_many_periods("a list", Location(self._file))
            previous = token.end()
            depth += (token[0] in "[{") - (token[0] in "]}")
            if depth > limits.NESTING:
                raise too_deep(self._place(token.start()))

    def _parts_at(self, start: int) -> dict[str | int, tuple[int, int]]:
        """For each part of the list or object at `start`: where it, and its value, begin."""
        if start in self._parts:
            return self._parts[start]
        parts = self._parts[start] = {}
        opening, position = self._text[start], self._skip(start + 1)
        while opening in "[{" and self._text[position] not in "]}":
            key, shown = len(parts), position
            if opening == "{":
                key, end = DECODER.raw_decode(self._text, position)
                position = self._skip(end)
            parts[key] = shown, position
            position = self._skip(DECODER.raw_decode(self._text, position)[1])
        return parts

    def _skip(self, position: int) -> int:
        gap = _GAP.match(self._text, position)
        return gap.end() if gap else position

    @cached_property
    def _lines(self) -> tuple[list[str], list[int]]:
        lines = self._text.split("\n")
        return lines, [0, *accumulate(len(line) + 1 for line in lines)]

    def _place(self, position: int) -> Location:
        lines, starts = self._lines
        line = bisect_right(starts, position)
        return Location(self._file, line, position - starts[line - 1] + 1, lines[line - 1])
