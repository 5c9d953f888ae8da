"""What stands before a place in the text, and which names count there.

It goes by the tokens, since the statement that is being typed has no tree yet.
"""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Collection
from functools import cached_property

from lark import Token

from stordsl.errors import Location
from stordsl.language.features import applications
from stordsl.language.parsing.syntax_errors import FILE_KEYWORDS, STATEMENT_KEYWORDS
from stordsl.language.syntax import Spec
from stordsl.lsp.document import Document
from stordsl.lsp.scope import Name, names_of

_USUAL_BASE = "BO"  # of a feature that its file applies to nothing
# These match tokens that are joined by spaces.
_BASE = r"(?:(?:storage|case) \w+ (?:extends|tightens)|use \w+ (?:\[ [^]]*\] )?=)"
_PARTS = rf"{_BASE} (\w+(?: with \w+(?: , \w+)*)?)"


class Cursor:
    def __init__(self, document: Document, at: Location) -> None:
        self.document, self.at = document, at
        tokens = document.tokens
        count = bisect_left(tokens, (at.line, at.column + 1), key=_start)
        touched = (x for x in tokens[max(count - 2, 0) : count] if _touches(x, at))
        self.word: Token | None = next(touched, None)
        if self.word is not None:
            count = next(n for n in (count - 1, count - 2) if tokens[n] is self.word)
        elif count and _start(tokens[count - 1]) == (at.line, at.column):
            count -= 1
        self.before = tokens[:count]
        self.definition = self._since(FILE_KEYWORDS)
        self.statement = self._since(FILE_KEYWORDS | STATEMENT_KEYWORDS)

    def follows(self, pattern: str) -> re.Match[str] | None:
        """Whether the statement so far is like this."""
        return re.fullmatch(pattern, " ".join(self.statement), re.DOTALL)

    @property
    def is_in_definition(self) -> bool:
        return sum((each == "{") - (each == "}") for each in self.definition) > 0

    @property
    def kind_wanted(self) -> str | None:
        """If a spec's name belongs here."""
        if self.follows(rf"{_BASE} \w+ with(?: \w+ ,)*"):
            return "feature"
        if self.follows(_BASE):
            return "case" if self.statement[0] == "case" else "storage"
        return None

    @property
    def is_at_argument(self) -> bool:
        """Whether the name of a `use`'s argument belongs here."""
        opened = self.follows(r"use [^{]*\{((?: [^}]* ,)?)")
        return bool(opened) and sum((x in "([") - (x in ")]") for x in self.statement) == 0

    @property
    def is_at_inherited(self) -> bool:
        is_replaced = len(self.statement) == 1 and self.before[-2:-1] == ["replace"]
        return is_replaced or bool(self.follows("drop"))

    @cached_property
    def spec(self) -> Spec | None:
        """The definition around it."""
        name = self.definition[1] if len(self.definition) > 1 else self.word
        return self.document.survey.specs.get(name or "")

    def names(self) -> dict[str, Name]:
        """Those that can stand here."""
        if self.before[-1:] == ["."]:
            return names_of(self._storage_of("".join(self.before[-2:-1])))
        if self.is_at_argument:
            return names_of(self._parts(self.statement))
        if self.spec and self.spec.kind != "feature":
            return names_of(filter(None, [self.spec.base if self.is_at_inherited else self.spec]))
        if self.spec:
            return names_of([self._base_of(self.spec), *[self.spec] * (not self.is_at_inherited)])
        written = (x for x in self.document.survey.definitions if [x.name] == self.definition[1:2])
        return names_of(self._parts(self.definition), (y for x in written for y in x.statements))

    def _since(self, keywords: Collection[str]) -> list[Token]:
        starts = (n for n in reversed(range(len(self.before))) if self.before[n].type in keywords)
        return self.before[next(starts, len(self.before)) :]

    def _parts(self, tokens: list[Token]) -> list[Spec]:
        """The base and the features that a definition or a `use` names."""
        named = re.match(_PARTS, " ".join(tokens))
        words = re.split(" with | , ", named[1]) if named else []
        return [self.document.specs[each] for each in words if each in self.document.specs]

    def _storage_of(self, unit: str) -> list[Spec]:
        if self.spec and unit in self.spec.storages:
            return [self.spec.storages[unit]]
        tokens = self.definition  # its `use` may have an error
        starts = [n for n in range(len(tokens)) if tokens[n : n + 2] == ["use", unit]]
        return self._parts(tokens[starts[-1] :]) if starts else []

    def _base_of(self, feature: Spec) -> Spec:
        specs = (
            x
            for each in self.document.survey.specs.values()
            for x in (each, *each.storages.values())
        )
        bases = (base for each in specs for used, base in applications(each) if used is feature)
        return next(bases, None) or self.document.specs[_USUAL_BASE]


def _start(token: Token) -> tuple[int, int]:
    return token.line or 0, token.column or 0


def _touches(token: Token, at: Location) -> bool:
    line, column = _start(token)
    return token.isidentifier() and line == at.line and at.column <= column + len(token)
