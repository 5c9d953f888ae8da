"""A run of plain numbers is one token, so that a year of data is not parsed sign by sign."""

from __future__ import annotations

import re
from collections.abc import Iterator

from lark import Token

RUN = "NUMBERS"
_SIGNS = {",": "COMMA", "-": "MINUS"}


def words_of(run: Token, pattern: str) -> Iterator[tuple[str, int, int]]:
    """Each match in it, with its line and column."""
    start = run.column or 1
    for line, text in enumerate(run.split("\n"), run.line or 1):
        yield from ((word[0], line, start + word.start()) for word in re.finditer(pattern, text))
        start = 1


def tokens_of(run: Token) -> Iterator[Token]:
    for word, line, column in words_of(run, r"[,-]|[^\s,]+"):
        yield Token(_SIGNS.get(word, "NUMBER"), word, None, line, column, line, column + len(word))
