"""Spaces a module, and breaks the statements that are too long for a line, as a formatter would."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from stordsl.targets.python.text import WIDTH

_STEP = "    "
_TOKEN = re.compile(
    r"""f?"(?:[^"\\]|\\.)*"|f?'(?:[^'\\]|\\.)*'"""
    r"|\blambda\b[^:]*: | for [^\[\]]+? in | (?:if|else|or|and|[<>=!+]=|[-+*/<>&|=]) |[,:] |\w+|."
)
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_OPERATORS = (  # the loosest first; a line breaks before them
    {" if ", " else "},
    {" or "},
    {" and "},
    {" <= ", " >= ", " == ", " != ", " < ", " > "},
    {" | "},
    {" & "},
    {" + ", " - "},
    {" * ", " / "},
)
_PLAIN = re.compile(r"""-?[\d.][\w.+-]*|None|f?"[^"]*"|'[^']*'""")


@dataclass(frozen=True)
class _Group:
    opening: str
    parts: Sequence[_Part]
    text: str


_Part = str | _Group


def laid_out(source: str) -> str:
    """With two empty lines round each function, and one at most elsewhere."""
    source = re.sub(r"\n{3,}", "\n\n", source.strip())
    source = re.sub(r"\n\n(?=def )", "\n\n\n", source)
    source = re.sub(r"(\n    .*\n\n)(?=[#_])", r"\1\n", source)
    lines = source.split("\n")
    for node in ast.walk(ast.parse(source)):
        is_text = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
        if isinstance(node, ast.stmt) and not is_text and len(lines[node.lineno - 1]) > WIDTH:
            line = lines[node.lineno - 1]
            lines[node.lineno - 1] = "\n".join(_statement(line.strip(), " " * node.col_offset))
    return "\n".join(lines)


def _parse(line: str) -> list[_Part]:
    stack: list[list[_Part]] = [[]]
    for token in _TOKEN.findall(line):
        if token in _CLOSING:
            stack.append([token])
        elif token in _CLOSING.values():
            opening, *parts = stack.pop()
            stack[-1].append(_group(str(opening), parts))
        else:
            stack[-1].append(token)
    return stack[0]


def _group(opening: str, parts: Sequence[_Part]) -> _Group:
    return _Group(opening, parts, opening + _flat(parts) + _CLOSING[opening])


def _flat(parts: Sequence[_Part]) -> str:
    return "".join(part if isinstance(part, str) else part.text for part in parts)


def _statement(line: str, indent: str) -> Iterator[str]:
    tail = ":" if line.endswith(":") else ""
    parts = _parse(line.removesuffix(tail))
    start = 2 if parts[0] in ("return", "if") else 0
    start = max([start, *(at + 1 for at, part in enumerate(parts) if part in (" = ", " += "))])
    return _after(parts[:start], parts[start:], indent, tail)


def _after(head: Sequence[_Part], rest: Sequence[_Part], indent: str, tail: str) -> Iterator[str]:
    """Keeps `head` on the first line. What follows it can break only inside brackets."""
    is_text = len(rest) == 1 and isinstance(rest[0], str) and rest[0][0] in "\"'"
    if head and (is_text or ", " in rest or any(_breaks(rest, each) for each in _OPERATORS)):
        rest = [_group("(", rest)]
    groups = [at for at, part in enumerate(rest) if isinstance(part, _Group) and part.parts]
    if not groups:
        yield indent + _flat([*head, *rest]) + tail
        return
    at = max(groups, key=lambda at: len(_flat([rest[at]])))
    group = rest[at]
    assert isinstance(group, _Group)
    yield indent + _flat([*head, *rest[:at]]) + group.opening
    yield from _inside(group, indent + _STEP)
    yield from _item([_CLOSING[group.opening], *rest[at + 1 :]], indent, tail)


def _inside(group: _Group, indent: str) -> Iterator[str]:
    parts = group.parts
    loops = [at for at, part in enumerate(parts) if isinstance(part, str) and part[:5] == " for "]
    commas = _breaks(parts, {", "})
    if len(indent + group.text) - 2 <= WIDTH and not (commas and group.opening == "{"):
        yield indent + _flat(parts)
    elif loops:
        cuts = sorted(loops + [at for at in _breaks(parts, {" if "}) if at > loops[0]])
        for piece in _pieces(parts, cuts):
            yield from _item(piece, indent, "")
    elif commas:
        items = [parts[start + 1 : stop] for start, stop in pairwise([-1, *commas, len(parts)])]
        if group.opening == "[" and all(_PLAIN.fullmatch(_flat(item)) for item in items):
            yield from _filled([f"{_flat(item)}, " for item in items], indent, "")
        else:
            for item in items:
                yield from _item(item, indent, ",", in_collection=True)
    else:
        yield from _item(parts, indent, "", in_collection=group.opening != "(")


def _item(
    parts: Sequence[_Part], indent: str, tail: str, in_collection: bool = False
) -> Iterator[str]:
    text = _flat(parts).strip()
    if len(indent + text + tail) <= WIDTH:
        yield indent + text + tail
        return
    named = [at for at, part in enumerate(parts) if isinstance(part, str) and _ends_head(part)]
    cuts = next(filter(None, (_breaks(parts, each) for each in _OPERATORS)), None)
    if named:
        yield from _after(parts[: named[-1] + 1], parts[named[-1] + 1 :], indent, tail)
    elif cuts:
        pieces = _pieces(parts, cuts)
        for piece in pieces:
            yield from _item(piece, indent, tail if piece is pieces[-1] else "")
    elif len(parts) == 1 and text[0] in "\"'" and in_collection:
        yield from _after([""], parts, indent, tail)
    elif len(parts) == 1 and text[0] in "\"'":
        yield from _filled(re.findall(r"[^ ]* +|[^ ]+", text[1:-1]), indent, text[0])
    else:
        yield from _after([], parts, indent, tail)


def _ends_head(token: str) -> bool:
    """Whether it ends a keyword, a key or a lambda's arguments."""
    return token in ("=", ": ") or (token.startswith("lambda") and token.endswith(": "))


def _breaks(parts: Sequence[_Part], tokens: set[str]) -> list[int]:
    return [at for at, part in enumerate(parts) if at and isinstance(part, str) and part in tokens]


def _pieces(parts: Sequence[_Part], cuts: list[int]) -> list[Sequence[_Part]]:
    return [
        [str(parts[start]).lstrip(), *parts[start + 1 : stop]] if start else parts[:stop]
        for start, stop in pairwise([0, *cuts, len(parts)])
    ]


def _filled(words: list[str], indent: str, quote: str) -> Iterator[str]:
    line = ""
    for word in words:
        if line and len(indent + line + word) + 2 * len(quote) > WIDTH:
            yield f"{indent}{quote}{line}{quote}".rstrip()
            line = ""
        line += word
    yield f"{indent}{quote}{line}{quote}".rstrip()
