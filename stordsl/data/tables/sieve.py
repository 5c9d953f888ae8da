"""Leaving out, before they are parsed, the lines of a long file that `[KEY=VALUE]` cannot pick."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from itertools import chain

import numpy as np

from stordsl.data.tables.reference import Reference

SMALL = 2**22  # bytes; such a file is parsed whole
_HEAD = 2**16  # kept whole, for the titles and the header
_CHUNK = 2**22
_EDGE = rb"[^\s,;|\"]"
_SPACES = rb"(?:[^!-~]|(?<=\x81)@)+"  # Shift JIS's wide one ends in `@`
_WORD = re.compile(r"([!#-)+-~]+)")  # ASCII, but no space, quote or `*`


def sieved(raw: bytes, reference: Reference) -> tuple[bytes, Sequence[int] | None]:
    """The lines that hold a picked value or its key, and their numbers; or all, and None."""
    start = raw.find(b"\n", _HEAD) + 1 if len(raw) > SMALL else 0
    head = raw[:start].lower()
    picks = [pick for pick in reference.picks.items() if _word(pick[1])]
    is_header = reference.whole.lower().encode(errors="replace") in head
    is_plain = b"\0" not in head and head.lstrip()[:1] not in b"[{"
    if not picks or is_header or not is_plain or "delimiter" in reference.options:
        return raw, None
    if _may_be_merged(head):
        return raw, None
    key, value = min(picks, key=lambda pick: len(_as_cell(pick[1]).findall(head)))
    patterns = [(_word(text), _as_cell(text)) for text in [value, *[key] * (not key.isdigit())]]
    line = head.count(b"\n")
    kept, numbers = [raw[:start]], list(range(1, line + 1))
    while start < len(raw):
        stop = raw.find(b"\n", start + _CHUNK) + 1 or len(raw)
        chunk = raw[start:stop].removesuffix(b"\n") + b"\n"
        ends = np.flatnonzero(np.frombuffer(chunk, np.uint8) == ord("\n")) + 1
        lower = chunk.lower()
        found = (pattern.finditer(lower) for word, pattern in patterns if word in lower)
        hits = np.fromiter(map(re.Match.start, chain.from_iterable(found)), np.int64)
        rows = np.flatnonzero(np.bincount(np.searchsorted(ends, hits, "right")))
        bounds = zip(np.append(0, ends)[rows].tolist(), ends[rows].tolist(), strict=True)
        lines = [chunk[begin:end] for begin, end in bounds]
        if b'"' in chunk and any(each.count(b'"') % 2 for each in lines):
            return raw, None  # a cell runs over several lines
        kept.append(b"".join(lines))
        numbers += (rows + line + 1).tolist()
        line, start = line + len(ends), stop
    return b"".join(kept), [*numbers, line + 1]


def _may_be_merged(head: bytes) -> bool:
    """Whether many rows start with an empty cell that some row of data fills."""
    rows = [re.split(rb"[,;|\t]", line.replace(b'""', b"")) for line in head.splitlines()]
    if sum(len(row) > 1 and not row[0] for row in rows) * 3 <= len(rows):
        return False
    data = (x for x in rows if len(x) * 2 > len(rows[-1]) and re.search(rb"\d", b"".join(x)))
    place = min((place for row in data for place, cell in enumerate(row) if cell), default=0)
    return sum(not any(row[: place + 1]) for row in rows) * 3 > len(rows)


def _pieces(text: str) -> list[str]:
    """Its gaps and ASCII words in turn. The first and the last are gaps, if only empty ones."""
    return _WORD.split(unicodedata.normalize("NFC", text.strip()))


def _word(text: str) -> bytes:
    return max(_pieces(text)[1::2], key=len, default="").lower().encode()


def _as_cell(text: str) -> re.Pattern[bytes]:
    """Finds at least each cell that reads `text`, in any letter case and encoding."""
    pieces = _pieces(text)
    gaps, words = pieces[::2], [re.escape(word.lower().encode()) for word in pieces[1::2]]
    if not words:
        return re.compile(b"(?!)")
    start = b"" if gaps[0] else b"(?<!%b%b)" % (_EDGE, words[0])
    rest = b"".join(_as_gap(gap) + word for gap, word in zip(gaps[1:], words[1:], strict=False))
    return re.compile(words[0] + start + rest + (b"" if gaps[-1] else b"(?!%b)" % _EDGE))


def _as_gap(gap: str) -> bytes:
    if gap.isspace():
        return _SPACES
    if "*" in gap:
        return rb"[^\n]*?"
    # A letter takes up to nine bytes, if it is written in parts.
    parts = (rb"[^\n]{0,%d}?" % (9 * len(letters)) for letters in re.split(r"\s+", gap))
    return _SPACES.join(parts)
