"""The one exception that stordsl raises, and the problems that it carries."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from dataclasses import dataclass, field

from stordsl.errors.codes import Code as Code

_EXCERPT_WIDTH = 120


@dataclass(frozen=True)
class Location:
    """A place in a file, or on the command line. Lines and columns count from 1; 0 is unknown."""

    file: str
    line: int = 0
    column: int = 0
    source_line: str = field(default="", compare=False, repr=False)

    def __str__(self) -> str:
        return ":".join(str(part) for part in (self.file, self.line, self.column) if part)

    def excerpt(self) -> list[str]:
        """The source line, cut to a readable width, over a caret."""
        if not self.source_line.strip():
            return []
        start = max(0, self.column - _EXCERPT_WIDTH + 20)
        text = self.source_line[start : start + _EXCERPT_WIDTH]
        text = "".join(letter if letter.isprintable() else " " for letter in text).rstrip()
        return [text, " " * (self.column - 1 - start) + "^"] if self.column else [text]


@dataclass(frozen=True)
class Problem:
    """One thing that is wrong with the input. The docs explain each code."""

    code: str
    message: str
    remedy: str
    at: Location | None = None

    def __str__(self) -> str:
        place = f"{self.at}: " if self.at else ""
        details = [*(self.at.excerpt() if self.at else []), self.remedy]
        head = f"{place}error {self.code}: {self.message}"
        return "\n    ".join([head, *filter(None, details)])


class StorError(Exception):
    """Bad input. `problems` holds everything that was found to be wrong."""

    def __init__(self, *problems: Problem) -> None:
        self.problems = tuple(dict.fromkeys(problems))
        super().__init__(*self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def problem(code: Code, message: str, remedy: str, at: Location | None = None) -> Problem:
    return Problem(code.text, message, remedy, at)


def error(code: Code, message: str, remedy: str, at: Location | None = None) -> StorError:
    """A `StorError` of one problem."""
    return StorError(problem(code, message, remedy, at))


class Problems:
    """Collects problems, so that all of them can be shown at once."""

    def __init__(self) -> None:
        self.found: list[Problem] = []

    def add(self, code: Code, message: str, remedy: str, at: Location | None = None) -> None:
        self.found.append(problem(code, message, remedy, at))

    def raise_any(self) -> None:
        if self.found:
            raise StorError(*sorted(self.found, key=_file_order))


def _file_order(problem: Problem) -> tuple[str, int, int]:
    at = problem.at or Location("")
    return at.file, at.line, at.column


def suggest(name: str, known: Iterable[str], otherwise: str) -> str:
    """A remedy for an unknown name: the nearest known one, or `otherwise`."""
    spelling = {candidate.casefold(): candidate for candidate in known}
    wanted = name.casefold()
    close = [short for short in spelling if short.rpartition(".")[2] == wanted]
    close = close or difflib.get_close_matches(wanted[:200], spelling, n=1, cutoff=0.7)
    return f"did you mean '{spelling[close[0]]}'?" if close else otherwise


def listed(names: Iterable[str], most: int = 12) -> str:
    """Names for a message, quoted and cut short."""
    quoted = [f"'{name}'" for name in names]
    more = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + more
