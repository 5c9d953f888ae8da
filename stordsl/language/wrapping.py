"""Breaks a long statement into lines, where a person would."""

from __future__ import annotations

import re
from bisect import bisect_right

WIDTH = 100
_SHORTEST = 12

_PIECES = re.compile(r'"(?:[^"\\]|\\.)*"|[^ "]+| ', re.DOTALL)
_BEFORE = {"<=": 1, ">=": 1, "==": 1, "or": 1, "and": 2, "where": 1, "+": 3, "-": 3, "*": 4, "/": 4}
_AFTER = {":": 0, "=": 0, ",": 2}
_ANYWHERE = 5
_USES = ("use ", "replace use ")  # an argument stays with its name


def wrapped(statement: str, indent: str = "  ") -> str:
    """Each break is the least deep one that fits, at the loosest operator."""
    breaks = _breaks(statement)
    places = [place for _, place in breaks]
    lines, start, margin = [], 0, indent
    while len(margin) + len(statement) - start > WIDTH and places and start < places[-1]:
        first = min(bisect_right(places, start + _SHORTEST), len(places) - 1)
        fitting = breaks[first : bisect_right(places, start + WIDTH - len(margin))]
        place = min(fitting or [breaks[first]], key=lambda each: (each[0], -each[1]))[1]
        lines.append(margin + statement[start:place])
        start, margin = place + 1, indent + "  "
    return "\n".join([*lines, margin + statement[start:]])


def _breaks(statement: str) -> list[tuple[int, int]]:
    """Each space outside a string: what a break there costs, and its place."""
    pieces = list(_PIECES.finditer(statement))
    found, depth = [], 0
    for before, piece, after in zip(pieces, pieces[1:], pieces[2:], strict=False):
        if not before[0].startswith('"'):
            depth += sum(map(before[0].count, "([")) - sum(map(before[0].count, ")]"))
        if piece[0] == " ":
            is_description = after is pieces[-1] and after[0].startswith('"')
            cost = _BEFORE.get(after[0], _AFTER.get(before[0][-1], _ANYWHERE))
            if before[0] in _BEFORE or (before[0] == "=" and statement.startswith(_USES)):
                cost = _ANYWHERE + 1
            found.append((-1 if is_description else 10 * depth + cost, piece.start()))
    return found
