"""One text as the compiler reads it, and the way between its places and an editor's."""

from __future__ import annotations

import os
import re
from bisect import bisect_right
from collections.abc import Callable
from functools import cached_property
from itertools import accumulate
from pathlib import Path

from lark import Token
from lsprotocol import types
from pygls.workspace import PositionCodec

from stordsl.errors import Location
from stordsl.language.library import Survey, bundled_specs, survey
from stordsl.language.parser import scan
from stordsl.language.syntax import Spec
from stordsl.system import resources

_WORD = re.compile(r'[\w.]+|"[^"]*"|[<>=!]=|.|')


class Document:
    def __init__(
        self, uri: str, file: str, text: str, read: Callable[[Path], str], codec: PositionCodec
    ) -> None:
        self.uri, self.file, self.text = uri, file, text
        self.lines = text.split("\n")
        self.imports: set[str] = set()  # real paths, at any depth
        self._codec = codec

        def read_import(path: Path) -> str:
            self.imports.add(os.path.realpath(path))
            return read(path)

        self.survey: Survey = survey(text, file, read_import)

    @cached_property
    def tokens(self) -> list[Token]:
        return scan(self.text)[:-1]

    @cached_property
    def specs(self) -> dict[str, Spec]:
        """All that a name in this file can stand for."""
        return {**{spec.name: spec for spec in bundled_specs()}, **self.survey.specs}

    def place_of(self, position: types.Position) -> Location:
        line = min(position.line, len(self.lines) - 1)
        units = list(accumulate(map(self._codec.client_num_units, self.lines[line])))
        column = bisect_right(units, position.character)
        return Location(self.file, line + 1, column + 1, self.lines[line])

    def place_of_token(self, token: Token) -> Location:
        line = token.line or 1
        return Location(self.file, line, token.column or 1, self.lines[line - 1])

    def range_of(self, at: Location, letters: int | None = None) -> types.Range:
        """Of so many letters, or else of the word that starts there."""
        line, start = max(at.line - 1, 0), max(at.column - 1, 0)
        word = _WORD.match(at.source_line, start)
        end = start + (len(word[0]) if letters is None and word else letters or 0)
        ends = (self._codec.client_num_units(at.source_line[:column]) for column in (start, end))
        return types.Range(*(types.Position(line, units) for units in ends))

    def location_of(self, at: Location) -> types.Location:
        # A bundled spec's place is relative to the package, and any other is absolute.
        path = Path(os.path.normpath(resources.SPECS.parent / at.file))
        return types.Location(
            self.uri if at.file == self.file else path.as_uri(), self.range_of(at)
        )
