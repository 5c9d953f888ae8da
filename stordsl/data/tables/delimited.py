"""From delimited text to a grid of cells."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Sequence
from itertools import compress, islice, repeat
from operator import contains

from stordsl.data.names import quoted
from stordsl.data.tables.numbers import is_number
from stordsl.data.tables.reference import Reference
from stordsl.data.tables.stamps import is_stamp
from stordsl.data.tables.table import Grid, check_size, spread
from stordsl.data.tables.units import is_unit, units_in
from stordsl.errors import Code, Location, error

# A tie goes to the earlier one: commas and spaces also stand inside numbers.
_DELIMITERS = ("\t", ";", "|", ",", " ")
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t ]*', re.IGNORECASE)
_ONLY_IN_ONE_NUMBER = re.compile(r",0\d|\d[ '\xa0\u202f]\d|[€$£%]")
_AS_TEXT = re.compile(r'(?<![^,;\t\n])=("[^"\n]*")(?![^,;\t\n])')  # so that a sheet leaves it alone
_SAMPLE_WIDTH = 2000
# Tuples of text cost the garbage collector nothing.
_Row = tuple[str, ...]


def read_grid(
    text: str, file: str, reference: Reference, kept: Sequence[int] | None, several_columns: bool
) -> Grid:
    """`kept` numbers the lines, if some were left out.

    `several_columns` settles whether `1,5` alone on each line is one number or two.
    """
    check_size(file, text.count("\n"), 1)
    text = _AS_TEXT.sub(r"\1", text) if '="' in text else text
    lines = text.replace("\ufeff", "").replace("\u200b", "").split("\n")
    if declared := _DECLARED.fullmatch(lines[0]):
        delimiter, lines[0] = declared[1].replace('"', ","), ""
    if stated := reference.options.get("delimiter"):
        delimiter = {"tab": "\t", "space": " ", "none": ""}.get(stated, stated)
    elif not declared:
        delimiter = _delimiter(lines, file, reference, several_columns)
    if delimiter:
        widest = max(map(str.count, lines, repeat(delimiter))) if len(text) > 100_000 else 0
        check_size(file, len(lines), widest + 1)
    rows, numbers = _rows(lines, delimiter, file)
    if kept and len(kept) >= len(lines):
        numbers = [kept[line - 1] for line in numbers[: len(rows)]]
    filled = [bool(row and (row[0].strip() or "".join(row).strip())) for row in rows]
    if not delimiter and not any(line.startswith('"') and line != '""' for line in lines[1:]):
        # This is how pandas writes a missing value, which must not pass for an empty row.
        for row in (row for row, line in enumerate(lines) if line == '""'):
            rows[row], filled[row] = ('""',), True
    return Grid(file, list(compress(rows, filled)), list(compress(numbers, filled)), delimiter)


def _rows(lines: list[str], delimiter: str, file: str) -> tuple[list[_Row], Sequence[int]]:
    """The rows, and the line on which each starts."""
    if not delimiter:
        return [(_unquoted(line),) for line in lines], range(1, len(lines) + 1)
    if delimiter == " ":
        lines = [line.strip() for line in lines]
    if not any(map(contains, lines, repeat('"'))) and delimiter != " ":
        return list(map(tuple, map(str.split, lines, repeat(delimiter)))), range(1, len(lines) + 1)
    ended = (f"{line}\n" for line in lines)
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True)
    rows: list[_Row] = []
    starts = [1]
    try:
        for row in reader:
            if reader.line_num > starts[-1] and _swallows_rows(row, delimiter):
                raise csv.Error
            rows.append(tuple(row))
            starts.append(reader.line_num + 1)
    except csv.Error:
        message = "a quote opens on this line and does not close, or a cell is far too long"
        remedy = "close the quote, or remove it"
        raise error(Code.BAD_ROW, message, remedy, Location(file, starts[-1])) from None
    return rows, starts


def _swallows_rows(row: Sequence[str], delimiter: str) -> bool:
    """Whether a cell of several lines holds what should be further rows."""
    inner = (line for cell in row for line in cell.split("\n")[1:])
    return any(
        line.count(delimiter) >= max(len(row) - 1, 1) and re.search(r"\d", line) for line in inner
    )


def _unquoted(line: str) -> str:
    text = line.strip()
    return text[1:-1].replace('""', '"') if len(text) > 1 and text[0] == text[-1] == '"' else text


def _delimiter(lines: list[str], file: str, reference: Reference, several_columns: bool) -> str:
    sample = [line[:_SAMPLE_WIDTH] for line in spread([line for line in lines if line.strip()])]
    present = [mark for mark in _DELIMITERS if any(mark in line.strip(" ") for line in sample)]
    best = max(present, key=lambda mark: _score(sample, mark), default="")
    lone = [line for line in map(_unquoted, sample) if is_number(line)]
    if not lone:
        # Words alone, such as members' names, may hold spaces.
        return "" if best == " " and not _is_spaced(sample) else best
    from_first = sample[[_unquoted(line) for line in sample].index(lone[0]) :]
    if best and _score(from_first, best)[0] > sum(map(_digits, lone)):
        return best
    if any(re.fullmatch(r'[^",]+,[^"]+', line) and is_number(line.strip()) for line in lines):
        return "," if _commas_divide(lines, file, reference, several_columns) else ""
    # A header of several names over single values: the other columns are empty.
    above = sample[: len(sample) - len(from_first)][-1:]
    return next((mark for mark in "\t;," if above and mark in above[0].strip()), "")


def _score(sample: Sequence[str], delimiter: str) -> tuple[int, int]:
    """How many digits land in whole numbers and dates, then how many rows are equally wide."""
    if delimiter == " " and not _is_spaced(sample):
        return -1, 0
    rows = [next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) for line in sample]
    cells = Counter(cell.strip() for row in rows for cell in row[:12])
    typed = sum(_digits(c) * count for c, count in cells.items() if is_number(c) or is_stamp(c))
    if delimiter == " ":
        return typed, 0
    return typed, max(Counter(len(row) for row in rows if len(row) > 1).values(), default=0)


def _is_spaced(sample: Sequence[str]) -> bool:
    """Whether spaces alone divide the last lines into equally many cells, ending in a number."""
    last = sample[len(sample) // 2 :]
    if any(re.search(r"[;|\t]|,(?!\d)", line) for line in last):
        return False
    rows = [line.split() for line in last]
    if not all(len(row) == len(rows[0]) > 1 and is_number(row[-1]) for row in rows):
        return False
    return sum(map(is_number, rows[0])) > 1 or is_stamp(rows[0][0])


def _digits(text: str) -> int:
    return sum(map(str.isdigit, text))


def _commas_divide(
    lines: list[str], file: str, reference: Reference, several_columns: bool
) -> bool:
    """Decides for a file whose lines, such as `1,5`, could each be one number."""
    if "decimal" in reference.options:
        return reference.options["decimal"] == "."
    first = next(row for row, line in enumerate(lines) if is_number(_unquoted(line)))
    header = next((line.strip() for line in reversed(lines[:first]) if line.strip()), "")
    values = [line.strip() for line in islice(lines, first, None) if is_number(line.strip())]
    name, comma, rest = header.partition(",")
    # `Price, EUR/MWh` and `"Price, net"` are one name.
    ends_in_unit = is_unit(rest.strip()) and rest.startswith(" ") and not units_in(name)
    if comma and not ends_in_unit and not re.fullmatch(r'"[^"]*"', header):
        return True
    if any("," not in line or _ONLY_IN_ONE_NUMBER.search(line) for line in values):
        return False
    if several_columns and len(header.split()) != 1:
        return True
    if any("," in line and not is_number(_unquoted(line)) for line in islice(lines, first, None)):
        return not header
    starts = [line.partition(",")[0] for line in values]
    counts = len(starts) > 5 and any(starts[:6] == [str(n + k) for k in range(6)] for n in (0, 1))
    if header and not (counts and len(header.split()) > 2):
        return False
    message = f"{quoted(values[0])} may be one number, or columns divided by a comma"
    remedy = "add a header line that names each column"
    remedy += reference.advice("it is one number", delimiter="none", decimal=",")
    remedy += reference.advice("they are columns", delimiter=",")
    raise error(Code.AMBIGUOUS, message, remedy, Location(file, first + 1))
