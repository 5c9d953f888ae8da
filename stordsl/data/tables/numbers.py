"""Numbers as each country writes them. The format is decided for a whole column."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from stordsl.data.names import quoted
from stordsl.errors import Code, Location, error


class Stored(str):
    """A number that was stored as one, so that its format is not in question."""

    __slots__ = ()


def _format(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"[0-9]++|[1-9][0-9]{{0,2}}([{thousands} '])[0-9]{{3}}(?:\1[0-9]{{3}})*+"
    return re.compile(
        rf"[-+]?(?:(?:{whole})(?:[{decimal}][0-9]++)?"
        + (r"|[0-9]++\.|\.[0-9]++" if decimal == "." else "")
        + r")(?:[eE][-+]?[0-9]++)?%?"
    )


_FORMATS = {".": _format(".", ","), ",": _format(",", ".")}
_MARK_NAMES = {".": "point", ",": "comma"}
_TO_PYTHON = {".": str.maketrans("", "", ", '%"), ",": str.maketrans(",", ".", ". '%")}
_LOOK_ALIKES = str.maketrans("−–‐‑\xa0\u202f\u2009’", "----   '")
_DRESSING = re.compile(r"^([-+(]?) ?[€$£¥] ?| ?[€$£¥](?=\)?$)| (?=%$)|^([-+]) ")
_NEGATIVE = re.compile(r"\(([0-9.,' ]+)\)|([0-9][0-9.,' ]*)-")
_LONGEST = 400  # characters; the largest float has 309 digits
_HUNDREDS = re.compile(r"[-+]?[1-9][0-9]{2}")


def is_number(cell: str) -> bool:
    return bool(_marks(_bare(cell)))


def shown_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell allows to the exclusion of the other."""
    written = {cell for cell in cells if not isinstance(cell, Stored)}
    return {marks for cell in written if len(marks := _marks(_bare(cell))) == 1}


def read_numbers(
    cells: Sequence[str],
    at: Callable[[int], Location],
    context: Callable[[], set[str]],
    delimiter: str | None,
) -> NDArray[np.float64]:
    """The column's numbers, with NaN for each cell that holds none.

    `context` gives the decimal marks of the rest of the table, for a column that shows none.
    """
    if (numbers := _read_plain(cells)) is not None:
        return numbers
    bare = {cell: _bare(cell) for cell in cells if not isinstance(cell, Stored)}
    marks = {cell: _marks(text) for cell, text in bare.items()}
    shown = {allowed for allowed in marks.values() if len(allowed) == 1}

    def first(wanted: Callable[[str], bool]) -> int:
        return next(r for r, c in enumerate(cells) if not isinstance(c, Stored) and wanted(c))

    if len(shown) == 2:
        one, other = sorted([first(lambda c: marks[c] == "."), first(lambda c: marks[c] == ",")])
        message = (
            f"{quoted(cells[other])} has a decimal {_MARK_NAMES[marks[cells[other]]]}, but "
            f"{quoted(cells[one])} in line {at(one).line} has a "
            f"decimal {_MARK_NAMES[marks[cells[one]]]}"
        )
        raise error(Code.MIXED_DECIMALS, message, "write the whole column in one way", at(other))
    doubtful = {c for c, text in bare.items() if marks[c] and ("." in text or "," in text)}
    if not shown and doubtful:
        shown = context()
        if not shown and _is_point_by_custom(list(bare.values()), delimiter):
            shown = {"."}
        if len(shown) != 1:
            row = first(doubtful.__contains__)
            readings = " or ".join(f"{_value(bare[cells[row]], mark):g}" for mark in _FORMATS)
            message = f"{quoted(cells[row])} may be {readings}, and no other number tells which"
            remedy = "save the numbers without thousands separators, or add a 0 to these decimals"
            raise error(Code.AMBIGUOUS, message, remedy, at(row))
    mark = min(shown, default=".")
    values = {cell: _value(text, mark) if marks[cell] else math.nan for cell, text in bare.items()}
    return _finite([float(c) if isinstance(c, Stored) else values[c] for c in cells])


def _read_plain(cells: Sequence[str]) -> NDArray[np.float64] | None:
    """The quick way, for a column of bare numbers that leaves no doubt about its format."""
    types = set(map(type, cells))
    if types == {Stored}:
        return _finite(list(map(float, cells)))
    text = "\n".join(cells)
    if Stored in types or "%" in text:
        return None
    marks = [mark for mark, pattern in _FORMATS.items() if all(map(pattern.fullmatch, cells))]
    if not marks or (len(marks) > 1 and ("." in text or "," in text)):
        return None
    return _finite(list(map(float, text.translate(_TO_PYTHON[marks[0]]).split("\n"))))


def _is_point_by_custom(texts: Sequence[str], delimiter: str | None) -> bool:
    """Whether `1.234` is plainly a fraction: programs write it so, between commas or alone."""
    if any("," in text and _marks(text) for text in texts):
        return False
    if delimiter == ",":
        return True
    return delimiter in ("", " ") and not any(map(_HUNDREDS.fullmatch, texts))


def _bare(cell: str) -> str:
    """`cell` without a currency sign, and with its minus in front."""
    if len(cell) > _LONGEST:
        return ""
    text = _DRESSING.sub(r"\1\2", cell.translate(_LOOK_ALIKES))
    negative = _NEGATIVE.fullmatch(text)
    return f"-{negative[1] or negative[2]}" if negative else text


def _marks(text: str) -> str:
    return "".join(mark for mark, pattern in _FORMATS.items() if pattern.fullmatch(text))


def _value(text: str, mark: str) -> float:
    number = text.translate(_TO_PYTHON[mark])
    if not text.endswith("%"):
        return float(number)
    return float(number) / 100 if "e" in number.lower() else float(f"{number}e-2")


def _finite(values: list[float]) -> NDArray[np.float64]:
    numbers = np.array(values, dtype=np.float64)
    numbers[np.isinf(numbers)] = np.nan
    return numbers
