"""Mathematics that knows about how wide it is, and where a line of it may end."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

SCRIPT_SCALE = 0.82  # letters are smaller in a script, but wider for their size

# How unwilling we are to end a line before a piece. Each bracket around it adds `_NESTED`.
RELATION, TERM, FACTOR, ANYWHERE = 0, 1, 2, 9
_NESTED = 3


@dataclass(frozen=True)
class Fragment:
    tex: str
    width: float  # in points
    reluctance: int = ANYWHERE


@dataclass(frozen=True)
class Math:
    pieces: tuple[Fragment, ...] = ()
    tall: bool = False  # it holds a fraction or a sum

    @property
    def tex(self) -> str:
        return " ".join(piece.tex for piece in self.pieces)

    @property
    def width(self) -> float:
        return sum(piece.width for piece in self.pieces)

    def after(self, tex: str, width: float, reluctance: int = ANYWHERE) -> Math:
        """With `tex` in front, where no line can end between the two."""
        first, *rest = self.pieces
        joined = Fragment(tex + first.tex, width + first.width, reluctance)
        return Math((joined, *rest), self.tall)

    def before(self, tex: str, width: float) -> Math:
        *rest, last = self.pieces
        return Math((*rest, replace(last, tex=last.tex + tex, width=last.width + width)), self.tall)


def atom(tex: str, width: float, tall: bool = False) -> Math:
    return Math((Fragment(tex, width),), tall)


def row(parts: Iterable[Math]) -> Math:
    listed = list(parts)
    pieces = tuple(piece for part in listed for piece in part.pieces)
    return Math(pieces, any(part.tall for part in listed))


def with_commas(parts: Iterable[Math], space: str = "") -> Math:
    first, *rest = parts
    items = [first, *(part.after(space, 4.0 if space else 0.0, RELATION) for part in rest)]
    return row([*(item.before(",", 4.5) for item in items[:-1]), items[-1]])


def enclosed(inner: Math, opening: str = "(", closing: str = ")") -> Math:
    """Brackets of a fixed size, so that they may stand on different lines."""
    deeper = (replace(piece, reluctance=piece.reluctance + _NESTED) for piece in inner.pieces)
    left, right, width = (r"\Bigl", r"\Bigr", 7.0) if inner.tall else ("", "", 4.5)
    nested = Math(tuple(deeper), inner.tall)
    return nested.after(left + opening, width).before(right + closing, width)


def broken(math: Math, most: float, indent: float) -> list[Math]:
    """Lines no wider than `most`, those after the first with room for `indent`."""
    pieces = math.pieces
    lines: list[Math] = []
    start = 0
    while start < len(pieces):
        end = _line_end(pieces, start, most - indent if lines else most)
        lines.append(Math(pieces[start:end]))
        start = end
    return lines


def _line_end(pieces: tuple[Fragment, ...], start: int, room: float) -> int:
    used = 0.0
    ends: list[tuple[bool, int, int]] = []
    for at in range(start, len(pieces)):
        if at > start:
            ends.append((used < room / 7, pieces[at].reluctance, -at))
        used += pieces[at].width
        if used > room and ends:
            return -min(ends)[2]
    return len(pieces)
