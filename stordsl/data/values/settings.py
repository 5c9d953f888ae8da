"""`--set NAME=VALUE`, with the value as people type it."""

from __future__ import annotations

import json
import re

from stordsl.data.collector import Collector
from stordsl.data.names import Target, quoted, unquoted
from stordsl.data.tables.records import too_deep
from stordsl.data.values.jsonfile import DECODER
from stordsl.data.values.objects import Pairs, give_object
from stordsl.errors import Code, Location, StorError, error, limits

# The first `=` outside an entry's brackets.
ASSIGNMENT = re.compile(r"([^=\[\]]+(?:\[[^\]]*\])?\s*)=(.*)", re.DOTALL)

_TOKEN = re.compile(r"""(?<!\w)(?:"(?:[^"\\]|\\.)*+"|'[^']*+')|[\[\](){},:]""")
_NUMBER = re.compile(r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?")
# `1,5` and `1,022` may each be one number or two, and `022` is the tail of one.
_COMMA_IN_NUMBER = re.compile(r"[-+]?\d+,\d+|[-+]?\d{1,3}(?:,\d{3})+\.\d+|[-+]?[\d.]+\.\d{3},\d+")
_LEADING_ZERO = re.compile(r"\d,0\d")


def give_setting(into: Collector, setting: str) -> None:
    at = Location(f"--set {setting if len(setting) <= 60 else setting[:57] + '...'}")
    assignment = ASSIGNMENT.fullmatch(unquoted(setting.strip()))
    if not assignment or not assignment[2].strip():
        remedy = "write NAME=VALUE, such as --set dt=0.25 or --set 'demand=[10,36]'"
        raise error(Code.BAD_DATA_ARGUMENT, f"{quoted(setting)} sets no value", remedy, at)
    target = into.names.target(assignment[1], at)
    give_object(into, target, _Typed(target, at).whole(assignment[2].strip()), lambda _: at)


class _Typed:
    """Reads a value, with or without the quotes and brackets that a shell may have eaten."""

    def __init__(self, target: Target, at: Location) -> None:
        self._target = target
        self._at = at

    def whole(self, text: str) -> object:
        if not self._target.takes_members:
            text = unquoted(text).replace("\N{MINUS SIGN}", "-")
            if _COMMA_IN_NUMBER.fullmatch(text) or _LEADING_ZERO.search(text):
                message = f"a comma in {quoted(text)} may be part of a number"
                remedy = "write numbers as 1022.5, with a decimal point, and lists as [10, 36]"
                raise error(Code.AMBIGUOUS, message, remedy, self._at)
        return self._value(f"[{text}]" if len(self._split(text, ",")) > 1 else text)

    def _value(self, text: str) -> object:
        text = text.strip()
        if text[:1] + text[-1:] == "[]":
            return [self._value(item) for item in self._items(text[1:-1])]
        if text[:1] + text[-1:] == "{}":
            return Pairs(map(self._pair, self._items(text[1:-1])))
        if self._target.takes_members or not text:
            return _text(text)
        if _NUMBER.fullmatch(text):
            return float(text)
        if not re.search(r"[-+*/^(]", text):
            return _text(text)

        from stordsl.data.values.arithmetic import evaluate

        return evaluate(text, self._target.name, self._at)

    def _items(self, text: str) -> list[str]:
        items = self._split(text, ",")
        if len(items) == 1 and not self._target.takes_members:
            words = text.split()
            if all(map(_NUMBER.fullmatch, words)):
                return words
        return items if items[-1].strip() else items[:-1]

    def _pair(self, text: str) -> tuple[str, object]:
        parts = self._split(text, ":")
        if len(parts) != 2:
            remedy = "write an object as {a: 5, b: 7}"
            raise error(
                Code.BAD_DATA_ARGUMENT, f"{quoted(text)} is not MEMBER: VALUE", remedy, self._at
            )
        return _text(parts[0].strip()), self._value(parts[1])

    def _split(self, text: str, separator: str) -> list[str]:
        """`text` cut at each separator that is outside all brackets and quotes."""
        parts, start, depth = [], 0, 0
        for token in _TOKEN.finditer(text):
            depth += (token[0] in "[({") - (token[0] in "])}")
            if depth > limits.NESTING:
                raise too_deep(self._at)
            if depth < 0:
                raise self._unbalanced()
            if depth == 0 and token[0] == separator:
                parts.append(text[start : token.start()])
                start = token.end()
        if depth:
            raise self._unbalanced()
        return [*parts, text[start:]]

    def _unbalanced(self) -> StorError:
        remedy = "close each bracket, and quote the whole setting if it holds spaces"
        return error(Code.BAD_DATA_ARGUMENT, "the brackets do not match", remedy, self._at)


def _text(text: str) -> str:
    if text.startswith('"'):
        try:
            return str(DECODER.decode(text))
        except json.JSONDecodeError:
            pass
    return unquoted(text)
