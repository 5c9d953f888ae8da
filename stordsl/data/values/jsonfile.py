"""JSON text, with a place for every part of it."""

from __future__ import annotations

import json
import re
from bisect import bisect_right
from functools import cached_property
from itertools import accumulate

from stordsl.data.collector import Collector
from stordsl.data.names import Target
from stordsl.data.values.objects import Pairs, Route, give_all, give_object, too_many_periods
from stordsl.errors import Code, Location, StorError, error, limits

_STRING_OR_BRACKET = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[\[\]{}]')
_GAP = re.compile(r"[\s,:]*")
_SHAPE = 'write one object of values by name, such as {"demand": [10, 36]}'
# Whole numbers become floats at once: Python refuses to parse a very long int.
DECODER = json.JSONDecoder(object_pairs_hook=Pairs, parse_int=float)


def give_json(into: Collector, text: str, file: str) -> None:
    document = _Document(text, file)
    if not isinstance(parsed := document.parse(), Pairs):
        raise error(Code.BAD_JSON, "the JSON names no param", _SHAPE, document.locate(()))
    give_all(into, parsed, document.locate)


def give_json_value(into: Collector, target: Target, text: str, file: str) -> None:
    """A file that holds one value, such as a list."""
    document = _Document(text, file)
    give_object(into, target, document.parse(), document.locate)


def too_deep(at: Location) -> StorError:
    message = f"nesting is deeper than the limit of {limits.NESTING} brackets"
    return error(Code.TOO_DEEP, message, "data needs one level for each index", at)


class _Document:
    def __init__(self, text: str, file: str) -> None:
        self._text = text
        self._file = file
        self._parts: dict[int, dict[str | int, tuple[int, int]]] = {}

    def parse(self) -> object:
        self._check_limits()
        remedy = _SHAPE
        try:
            return DECODER.decode(self._text)
        except json.JSONDecodeError as fault:
            if self._text.strip():
                remedy = "JSON takes double quotes, decimal points, no comments and no last comma"
            message = f"this is not JSON: {fault.msg.removesuffix(' at').lower()}"
            raise error(Code.BAD_JSON, message, remedy, self._place(fault.pos)) from None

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
