"""Users' text and numbers as Python literals, docstrings and comments. None of it is ever code."""

from __future__ import annotations

import re
import textwrap

import numpy as np

from stordsl.ir import model as ir
from stordsl.language.printer import number

WIDTH = 100

# A comment that starts like this would speak to a linter or a formatter.
_DIRECTIVE = re.compile(r"#(?=\s*(!|noqa|(ruff|flake8|fmt|isort|type|yapf|pylint)\s*:))", re.I)


def _escaped(text: str) -> str:
    return "".join(
        letter if letter.isprintable() and letter != "\\" else ascii(letter)[1:-1]
        for letter in text
    )


def string(text: str) -> str:
    if '"' in text and "'" not in text:
        return f"'{_escaped(text)}'"
    return '"' + _escaped(text).replace('"', '\\"') + '"'


def literal(value: object) -> str:
    """A number, a member, or lists and objects of them."""
    if isinstance(value, str):
        return string(value)
    if isinstance(value, dict):
        return "{" + ", ".join(f"{string(k)}: {literal(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list | tuple | np.ndarray):
        return "[" + ", ".join(map(literal, value)) + "]"
    return "None" if value is None else number(value)  # type: ignore[arg-type]


def _lines(text: str, width: int, hang: int = 0) -> list[str]:
    words = " ".join(text.split())
    return textwrap.wrap(words, width, subsequent_indent=" " * hang, break_on_hyphens=False)


def prose(text: str, indent: int = 0, hang: int = 0) -> str:
    """Lines for the inside of a docstring, the first without its indent."""
    lines = _lines(text, WIDTH - indent - 12, hang)
    return ("\n" + " " * indent).join(_escaped(line).replace('"', '\\"') for line in lines)


def comment(text: str, indent: int = 4) -> str:
    """Whole lines of comment, the first without its indent."""
    lines = (f"# {_escaped(line)}" for line in _lines(text, WIDTH - indent - 2))
    return ("\n" + " " * indent).join(_DIRECTIVE.sub("# -", line) for line in lines)


def keyword(name: str, code: str) -> str:
    """A keyword argument, or nothing without a value."""
    return f"{name}={code}" if code else ""


def described(declared: ir.Declaration) -> str:
    """Its description and its unit, as far as it has them."""
    unit = str(declared.unit) if declared.unit else ""
    return " ".join(filter(None, [declared.description.strip(), unit and f"[{unit}]"]))


def titled(declared: ir.Declaration) -> str:
    """Its name, with what `described` says."""
    separator = ": " if declared.description.strip() else " "
    return f"{declared.name}{separator}{described(declared)}".strip()
