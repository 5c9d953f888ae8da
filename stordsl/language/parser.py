"""Parses a file with lark. After a syntax error it goes on at the next statement."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Any

from lark import Lark, Token
from lark.exceptions import UnexpectedCharacters, UnexpectedToken

from stordsl.errors import Code, Problems, error, limits
from stordsl.language.parsing import runs, syntax_errors
from stordsl.language.parsing.parser_cache import cache_file
from stordsl.language.parsing.syntax_errors import (
    END,
    FILE_KEYWORDS,
    STATEMENT_KEYWORDS,
    STRAY,
    UNRESERVED,
)
from stordsl.language.parsing.tree import SOURCE, Builder, SpecText
from stordsl.language.syntax import Broken, Definition, Import
from stordsl.system import resources

_MOST_ERRORS = 200
_DEEPER = {"(": 1, "[": 1, ")": -1, "]": -1}
_NO_NAME_FOLLOWS = {"NAME", "NUMBER", "STRING", "RPAR", "RSQB", "LBRACE", "RBRACE", "REPLACE"}


@dataclass(frozen=True)
class ParsedFile:
    imports: tuple[Import, ...]
    definitions: tuple[Definition, ...]
    outline_is_sound: bool  # if not, further checks would only report echoes


@cache
def _lark() -> Lark:
    grammar = resources.GRAMMAR.read_text(encoding="utf-8")
    with cache_file(grammar) as tables:
        return Lark(grammar, parser="lalr", lexer="basic", transformer=Builder(), cache=tables)


def parse(text: str, file: str, problems: Problems) -> ParsedFile:
    source = SpecText(file, text.split("\n"), problems)
    previous = SOURCE.set(source)
    try:
        reader = _Reader(text, source)
        items = reader.read()
    finally:
        SOURCE.reset(previous)
    return ParsedFile(
        imports=tuple(item for item in items if isinstance(item, Import)),
        definitions=tuple(item for item in items if isinstance(item, Definition)),
        outline_is_sound=reader.outline_is_sound,
    )


def scan(text: str) -> list[Token]:
    """Its tokens, with `END` last. A character that starts none is a `STRAY`."""
    lexer: Any = _lark().parse_interactive(text).lexer_thread
    tokens: list[Token] = []
    strays = 0
    while strays < _MOST_ERRORS:
        try:
            for token in lexer.lex(None):
                tokens.append(token)
            break
        except UnexpectedCharacters as stray:
            tokens.append(Token(STRAY, stray.char, line=stray.line, column=stray.column))
            lexer.state.line_ctr.feed(stray.char)
            strays += 1
    _mark_keywords(tokens)
    line, column = (tokens[-1].end_line, tokens[-1].end_column) if tokens else (1, 1)
    if tokens and line is None:
        line, column = tokens[-1].line, tokens[-1].column
    return [*tokens, Token(END, "", line=line, column=column)]


def _mark_keywords(tokens: list[Token]) -> None:
    """Makes a keyword of each unreserved word that stands where no name could."""
    for place, (token, following) in enumerate(pairwise(tokens)):
        is_word = token.type == "NAME" and token in UNRESERVED and following.isidentifier()
        if is_word and (place == 0 or tokens[place - 1].type in _NO_NAME_FOLLOWS):
            token.type = UNRESERVED[token]


class _Reader:
    """Feeds tokens to lark, and keeps the marks to which its stack can be cut back."""

    def __init__(self, text: str, source: SpecText) -> None:
        self.source = source
        self.parser = _lark().parse_interactive("")
        self.state: Any = self.parser.parser_state
        self.tokens = scan(text)
        self._check_nesting(self.tokens)
        self.outline_is_sound = True
        self.in_definition = False
        self.item_mark = 0  # the stack's height below the import or definition at hand
        self.statement: tuple[int, int] | None = None  # its first token, and the height below it

    def read(self) -> tuple[object, ...]:
        place = 0
        while len(self.source.problems.found) < _MOST_ERRORS:
            token = self.tokens[place]
            try:
                result = self.parser.feed_token(token)
            except UnexpectedToken as failure:
                if token.type == runs.RUN:
                    self.tokens[place : place + 1] = runs.tokens_of(token)
                else:
                    place = self._recover(place, failure.expected)
                continue
            if token.type == END:
                return tuple(result)
            self._note_progress(place)
            place += 1
        self.outline_is_sound = False
        return ()

    def _check_nesting(self, tokens: list[Token]) -> None:
        depth = 0
        for token in tokens:
            depth = 0 if token.type in STATEMENT_KEYWORDS else depth + _DEEPER.get(token.value, 0)
            if depth > limits.NESTING:
                message = f"nesting too deep: more than {limits.NESTING} brackets are open at once"
                raise error(
                    Code.TOO_DEEP, message, "name the inner parts with 'let'", self.source.at(token)
                )

    def _note_progress(self, place: int) -> None:
        token = self.tokens[place]
        below = len(self.state.value_stack) - 1
        if token.type in FILE_KEYWORDS:
            self.item_mark = below
        elif token.type in STATEMENT_KEYWORDS:
            if self.tokens[place - 1].type not in ("REPLACE", "DROP") or self.statement is None:
                self.statement = place, below
        elif token.type == "LBRACE":
            self.in_definition = True
        elif token.type == "RBRACE" and self._closes_definition():
            self.in_definition, self.statement = False, None

    def _closes_definition(self) -> bool:
        return any(self._accepts_next(keyword) for keyword in FILE_KEYWORDS)

    def _accepts_next(self, terminal: str) -> bool:
        return terminal in self.parser.choices()  # type: ignore[no-untyped-call]

    def _recover(self, place: int, expected: set[str]) -> int:
        """Reports the token at `place`, and returns where to go on."""
        token = self.tokens[place]
        head = self.tokens[self.statement[0] : place][:2] if self.statement else []
        keyword = next((each.type for each in head if each.type != "REPLACE"), "")
        self.source.problems.found.append(
            syntax_errors.explain(self.source, self.tokens, place, expected, keyword)
        )
        if not self.in_definition:
            return self._skip_item(place)
        ends_definition = token.type == END or self._starts(place, FILE_KEYWORDS)
        starts_anew = "DROP" in expected and (ends_definition or self._opens_line(place))
        if not (starts_anew and self._feed_broken(place)):
            start, height = self.statement or (place, len(self.state.value_stack))
            self._cut_to(height)
            self._feed_broken(start)
        else:
            start = place
        resume = self._next_statement(start, place)
        self.statement = None
        if self.tokens[resume].type in (END, *FILE_KEYWORDS):
            self.parser.feed_token(Token("RBRACE", "}"))
            self.in_definition = False
        return resume

    def _skip_item(self, place: int) -> int:
        self.outline_is_sound = False
        self._cut_to(self.item_mark)
        while self.tokens[place].type != END and not self._starts(place, FILE_KEYWORDS):
            place += 1
        return place

    def _cut_to(self, height: int) -> None:
        del self.state.value_stack[height:]
        del self.state.state_stack[height + 1 :]

    def _feed_broken(self, start: int) -> bool:
        keyword, name = syntax_errors.intended(self.tokens, start)
        marker = Token("BROKEN", "")
        marker.value = Broken(name=name, keyword=keyword, at=self.source.at(self.tokens[start]))
        try:
            self.parser.feed_token(marker)
        except UnexpectedToken:
            return False
        return True

    def _next_statement(self, start: int, place: int) -> int:
        """The first token from `place` on that starts a statement or ends the definition."""
        braces = sum((token == "{") - (token == "}") for token in self.tokens[start:place])
        while self.tokens[place].type != END:
            token = self.tokens[place]
            if place > start and self._starts(place, STATEMENT_KEYWORDS | FILE_KEYWORDS):
                break
            braces += (token == "{") - (token == "}")
            if braces < 0:
                break
            place += 1
        return place

    def _starts(self, place: int, keywords: frozenset[str]) -> bool:
        """Whether this is one of `keywords`, and not such a word misused as a name."""
        if self.tokens[place].type not in keywords:
            return False
        return self.tokens[place + 1].type in ("NAME", "STRING") or (
            self._opens_line(place) and self.tokens[place + 1] not in ("=", "[", "*", "/", "+")
        )

    def _opens_line(self, place: int) -> bool:
        return place == 0 or self.tokens[place - 1].end_line != self.tokens[place].line
