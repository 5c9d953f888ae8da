"""Numbers as each country writes them. The format is decided for a whole column."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from stordsl.data.names import quoted
from stordsl.data.tables.reference import Reference
from stordsl.data.tables.units import UNIT, measure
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
_LOOK_ALIKES |= {wide: wide - 0xFEE0 for wide in range(0xFF0B, 0xFF1A)}  # full-width digits
_DRESSING = re.compile(
    rf"^([-+(]?) ?([€$£¥]|(?-i:EUR|USD|GBP|CHF) ) ?|(?<=[\d-]) ?({UNIT})(?=\)?$)| (?=%$)|^([-+]) ",
    re.IGNORECASE,
)
_NEGATIVE = re.compile(r"\(([0-9.,' ]+)\)|([0-9][0-9.,' ]*)-")
_LONGEST = 400  # characters; the largest float has 309 digits
_HUNDREDS = re.compile(r"[-+]?[1-9][0-9]{2}")


def is_number(cell: str) -> bool:
    return bool(_marks(_bare(cell)))


def unit_of(cell: str) -> str:
    """The unit or currency sign that a number carries."""
    found = _DRESSING.findall(cell.translate(_LOOK_ALIKES)) if is_number(cell) else []
    units = [(before or after).strip() for _, before, after, _ in found]
    return "%" if cell.endswith("%") else next(filter(None, units), "")


def shown_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell allows to the exclusion of the other."""
    written = {cell for cell in cells if not isinstance(cell, Stored)}
    return {marks for cell in written if len(marks := _marks(_bare(cell))) == 1}


def read_numbers(
    cells: Sequence[str],
    at: Callable[[int], Location],
    context: Callable[[], set[str]],
    delimiter: str | None,
    reference: Reference,
    notes: list[str],
) -> NDArray[np.float64]:
    """The column's numbers, with NaN for each cell that holds none.

    `context` gives the decimal marks of the rest of the table, for a column that shows none.
    """
    stated = reference.options.get("decimal", "")
    if (numbers := _read_plain(cells, stated or ".,")) is not None:
        return numbers
    bare = {cell: _bare(cell) for cell in cells if not isinstance(cell, Stored)}
    marks = {cell: _marks(text) for cell, text in bare.items()}
    if stated:
        marks = {cell: stated * (stated in allowed) for cell, allowed in marks.items()}
    shown = {allowed for allowed in marks.values() if len(allowed) == 1}

    def first(wanted: Callable[[str], bool]) -> int:
        return next(r for r, c in enumerate(cells) if not isinstance(c, Stored) and wanted(c))

    units = {unit_of(c): c for c, text in reversed(bare.items()) if len(text) < len(c)}
    written = [unit for unit in units if unit not in ("", "%")]
    if odd := [unit for unit in written if measure(unit).factor(measure(written[0])) != 1]:
        message = f"{quoted(units[odd[0]])} and {quoted(units[written[0]])} differ in their unit"
        at_odd = at(first(units[odd[0]].__eq__))
        raise error(Code.BAD_CELL, message, "write the whole column in one unit", at_odd)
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
        row = first(doubtful.__contains__)
        readings = " or ".join(f"{_value(bare[cells[row]], mark):g}" for mark in _FORMATS)
        message = f"{quoted(cells[row])} may be {readings}, and no other number tells which"
        shown = context()
        if not shown and _is_point_by_custom(list(bare.values()), delimiter):
            shown = {"."}
            advice = reference.advice("the points divide thousands", decimal=",")
            notes.append(f"{at(row)}: {message}; it is read as a fraction{advice}")
        if len(shown) != 1:
            advice = "".join(
                reference.advice(f"the decimal mark is a {name}", decimal=mark)
                for mark, name in _MARK_NAMES.items()
            )
            remedy = f"save the numbers without thousands separators{advice}"
            raise error(Code.AMBIGUOUS, message, remedy, at(row))
    mark = min(shown, default=".")
    values = {cell: _value(text, mark) if marks[cell] else math.nan for cell, text in bare.items()}
    return _finite([float(c) if isinstance(c, Stored) else values[c] for c in cells])


def _read_plain(cells: Sequence[str], allowed: str) -> NDArray[np.float64] | None:
    """The quick way, for a column of bare numbers that leaves no doubt about its format."""
    types = set(map(type, cells))
    if types == {Stored}:
        return _finite(list(map(float, cells)))
    text = "\n".join(cells)
    if Stored in types or "%" in text:
        return None
    distinct = set(cells)
    marks = [mark for mark in allowed if all(map(_FORMATS[mark].fullmatch, distinct))]
    if not marks or (len(marks) > 1 and ("." in text or "," in text)):
        return None
    return _finite(list(map(float, text.translate(_TO_PYTHON[marks[0]]).split("\n"))))


def _is_point_by_custom(texts: Sequence[str], delimiter: str | None) -> bool:
    """Whether `1.234` is plainly a fraction: programs write it so, between commas or alone."""
    if any("," in text and _marks(text) for text in texts):
        return False
    hundreds = sum(bool(_HUNDREDS.fullmatch(text)) for text in texts)
    if delimiter == ",":
        # A program that writes 980 without decimals does not write 1.310 with a last 0.
        return not hundreds or (hundreds < 2 and not any(re.search(r"\.\d\d0", t) for t in texts))
    return delimiter in ("", " ") and not hundreds


def _bare(cell: str) -> str:
    """`cell` without its unit, and with its minus in front."""
    if len(cell) > _LONGEST:
        return ""
    text = _DRESSING.sub(r"\1\4", cell.translate(_LOOK_ALIKES))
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
