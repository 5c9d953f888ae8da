"""What stands around and within the main run of like rows: other tables, footers, summaries."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence, Set
from dataclasses import replace
from statistics import median_high

import numpy as np

from stordsl.data.names import quoted
from stordsl.data.tables.cells import (
    Kind,
    carried_on,
    holds_units,
    is_word,
    kind_of,
    names_time,
    period_number,
)
from stordsl.data.tables.table import Grid, Table, spread
from stordsl.errors import Code, Location, error

_Row = Sequence[str]
_TYPED = (Kind.NUMBER, Kind.STAMP)
_LIKE_A_STAMP = re.compile(r"\d(?:[-/.]\d+[-/.]\d|:\d\d|\d{7})")
_MOST_BLOCKS = 20_000
_TOTAL = re.compile(
    r"(?:(?:\w+ )?totals?|total (?:fleet|all|year|day)|tota[al]l|totale|totalt|sum|summe|suma|summa"
    r"|gesamt|insgesamt|average|avg\.?|mean|mittelwert|durchschnitt|moyenne|gemiddelde|promedio)"
    r" ?(?:\(.*\)|\[.*\])?:?",
    re.IGNORECASE,
)
_EXTREME = re.compile(r"(?:(max)|min)(?:imum)?\.? ?(?:\(.*\)|\[.*\])?:?", re.IGNORECASE)


def main_block(grid: Grid, score: Callable[[_Row], int], keys: Set[int]) -> Grid:
    """Of several tables, the rows of the one whose header has the best `score`, or the longest."""
    rows, lines = grid.rows, grid.lines
    axis = _stamp_axis(rows, keys)
    timed = [
        (axis is not None and len(row) > axis and row[axis][:1].isdigit() and len(row[axis]) > 7)
        or (not keys and bool(_LIKE_A_STAMP.search("\0".join(row[:12]))))
        for row in rows
    ]
    starts = [
        r
        for r in range(len(rows) - 1)
        if not timed[r] and (not r or lines[r] > lines[r - 1] + 1 or any(timed[r + 1 : r + 3]))
    ]
    starts = [r for r in starts[:_MOST_BLOCKS] if _heads(rows[r], rows[r + 1 : r + 3])]
    blocks: dict[tuple[str, ...], list[int]] = {}
    for start, stop in zip(starts, [*starts[1:], len(rows)], strict=False):
        blocks.setdefault(tuple(_filled(rows[start])), []).extend(range(start, stop))
    if len(blocks) < 2:
        return grid

    def merit(block: list[int]) -> tuple[bool, int, int]:
        size = sum(timed[r] for r in block) if any(timed) else len(block) - 1
        is_stated = grid.reference.options.get("header") in {str(lines[r]) for r in block}
        return is_stated, score(rows[block[0]]) * (size > 1), size

    best, rival = sorted(blocks.values(), key=merit, reverse=True)[:2]
    if merit(best)[:2] == merit(rival)[:2] and merit(rival)[2] > max(merit(best)[2] / 2, 2):
        message = f"there are several tables, as here and from line {lines[rival[0]]}"
        advice = grid.reference.advice("it is this one", header=lines[best[0]])
        remedy = f"name a column that only one of them has{advice}"
        raise error(Code.AMBIGUOUS, message, remedy, Location(grid.file, lines[best[0]]))
    return _only(grid, [*range(starts[0]), *best])


def without_footer(grid: Grid, keys: Set[int]) -> Grid:
    rows, lines = grid.rows, grid.lines
    axis = _stamp_axis(rows, keys)
    typed = [row for row in spread(rows) if any(kind_of(c.strip()) in _TYPED for c in row[:40])]
    if not typed:
        return grid
    usual = median_high(len(_filled(row)) for row in typed)
    stop = end = len(rows)
    while stop > 1:
        row = [cell.strip() for cell in rows[stop - 1]]
        filled, kinds = _filled(row), set(map(kind_of, row))
        if axis is not None:
            time = _cell(row, axis)
            lacks_values = Kind.NUMBER not in kinds or len(filled) < (usual if time else usual / 2)
            if kind_of(time) == Kind.STAMP or not (lacks_values or is_word(time)):
                break
            end = stop - 1
        elif len(filled) == 1 and usual > 2 and not re.search(r"\w", filled[0]):
            end = stop - 1
        elif not filled or Kind.NUMBER in kinds or not is_word(filled[0]) or " " not in filled[0]:
            break
        else:
            # Without a time column, only a gap and a sign tell prose from a member.
            hints = (lines[stop - 1] > lines[stop - 2] + 1) + bool(re.search(r"^#|: |©", filled[0]))
            if hints > (bool(keys) and len(filled) >= usual):
                end = stop - 1
        stop -= 1
    return grid if end == len(rows) else replace(grid, rows=rows[:end], lines=lines[:end])


def without_interruptions(table: Table, header: _Row, keys: Set[int]) -> Table:
    """Without repeated headers, the titles of blocks, and rows that sum up others."""
    rows = table.rows
    drop: set[int] = set()
    if len(_filled(header)) > 1:
        drop = {r for r, row in enumerate(rows) if row[0] == header[0] and row == header}
    axes = [
        place for place in (_stamp_axis(rows, keys), _numbered_axis(table)) if place is not None
    ]
    axis = next(iter(axes), None)
    drop.update(row for place in axes for row in _no_periods(table, place))
    if drop and len(drop) < len(rows):
        table = table.take([r for r in range(len(rows)) if r not in drop])
    while len(table.rows) > 1 and _ends_in_summary(table, axis):
        table = table.take(range(len(table.rows) - 1))
    return table


def unmerged(table: Table) -> Table:
    """With the leading keys of a series in each row, where they stand only in a block's first."""
    merged: dict[int, list[str]] = {}
    for place in table.places:
        sample, kind = table.sample(place), table.kind(place)
        if sample.count("") * 2 < len(sample) or not sample[0] or kind == Kind.NUMBER:
            break
        merged[place] = carried_on(table.cells(place))
    words = [place for place in merged if table.kind(place) == Kind.TEXT]
    if not (words or (merged and table.reference.picks)):
        return table
    times = [p for p in table.places if table.kind(p) == Kind.STAMP or names_time(table.header[p])]
    if not times:
        return table

    def distinct(places: Sequence[int]) -> int:
        return len(set(zip(*(merged.get(p) or table.cells(p) for p in places), strict=True)))

    # Unlike a flag on some rows, a key tells apart the rows of one time.
    keys = [*times, *(place for place in table.places if table.kind(place) == Kind.TEXT)]
    if any(any(table.cells(place)[1:]) for place in words) and not (
        distinct(times) < distinct(keys) >= 0.95 * len(table.rows)
    ):
        return table
    table.notes.extend(
        f"{table.file}: an empty cell of {table.title(place)} is read as the one above it"
        for place in words
    )
    rows = [
        [merged[place][r] if place in merged else cell for place, cell in enumerate(row)]
        for r, row in enumerate(table.rows)
    ]
    return replace(table, rows=rows)


def skipped_note(grid: Grid, kept: Sequence[int]) -> list[str]:
    """Reports the rows of `grid` whose lines are not `kept`."""
    rows = np.flatnonzero(~np.isin(grid.lines, kept)).tolist()
    rows = [r for r in rows if re.search(r"\w", "".join(grid.rows[r]))]
    runs = np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1) if rows else []
    parts = [
        "-".join(dict.fromkeys(str(grid.lines[r]) for r in (run[0], run[-1])))
        + f" ({quoted(' '.join(_filled(grid.rows[run[0]]))[:40])})"
        for run in runs[:3]
    ]
    if len(runs) > 3:
        parts.append(f"and {sum(map(len, runs[3:])):,} more")
    lines = "line" + "s" * (len(rows) > 1)
    return [f"{grid.file}: skipped {lines} {', '.join(parts)}, outside the table"] if rows else []


def _heads(row: _Row, below: Sequence[_Row]) -> bool:
    """Whether `row` has words where the next has dates and numbers."""
    cells = [cell.strip() for cell in row]
    first = [cell.strip() for cell in below[-1 if holds_units(below[0]) else 0]]
    typed = [place for place, cell in enumerate(first) if kind_of(cell) in _TYPED]
    is_wide = len(set(_filled(row))) > max(len(_filled(first)) / 2, 1)
    words = sum(is_word(_cell(cells, place)) for place in typed)
    return is_wide and words * 2 > len(typed) and not holds_units(cells)


def _stamp_axis(rows: Sequence[_Row], keys: Set[int]) -> int | None:
    """The column with the most timestamps, unless each row is a member that has a date."""
    sample = [[cell.strip() for cell in row[:40]] for row in spread(rows)]
    counts = Counter(p for row in sample for p, c in enumerate(row) if kind_of(c) == Kind.STAMP)
    if (axis := max(sorted(counts.keys() - keys), key=counts.__getitem__, default=None)) is None:
        return None
    timed = [row for row in sample if kind_of(_cell(row, axis)) == Kind.STAMP]
    if len(timed) < max(2, len(sample) / 5):
        return None
    is_daily = not any(":" in row[axis] for row in timed)
    for place, column in enumerate(zip(*timed, strict=False)):
        is_key = is_daily and place < axis and column[0] not in ("0", "1")
        if len(set(column)) == len(column) and (is_key or all(map(is_word, column))):
            return None
    return axis


def _numbered_axis(table: Table) -> int | None:
    for place in table.places[:4] if len(table.places) > 1 else ():
        sample = table.sample(place)
        numbered = [cell for cell in sample if period_number(cell) is not None]
        is_span = all(re.search("[-–]", cell) for cell in numbered)
        if len(numbered) * 2 > len(sample) and (is_span or names_time(table.header[place])):
            return place
    return None


def _no_periods(table: Table, axis: int) -> set[int]:
    """The rows with a word or nothing in place of their time, which are not plainly periods."""
    cells = table.cells(axis)
    words = {cell for cell in cells if not cell[:1].isdigit()}
    odd = {c for c in words if kind_of(c) != Kind.STAMP and period_number(c) is None}
    rows = [r for r, cell in enumerate(cells) if cell in odd] if odd else []
    found = set()
    for left, row in zip(range(len(rows), 0, -1), rows, strict=True):
        filled = _filled(table.rows[row]) or [""]
        is_title = not any(kind_of(cell) in _TYPED for cell in filled) and is_word(filled[0])
        # In a longer table, a period that is skipped by mistake leaves a hole.
        is_apart = len(cells) > 12 or row + left == len(cells) or len(filled) == 1
        is_summary = _TOTAL.fullmatch(filled[0]) or _EXTREME.fullmatch(filled[0])
        if is_title or is_summary or (is_word(cells[row]) and is_apart):
            found.add(row)
    return found


def _ends_in_summary(table: Table, axis: int | None) -> bool:
    """Its label suggests it, and its numbers must bear that out."""
    last = len(table.rows) - 1
    if axis is not None and table.cells(axis)[last]:
        return False
    words = [(p, c.strip()) for p, c in enumerate(table.rows[last]) if is_word(c.strip())]
    words = [(place, word) for place, word in words if table.sample(place)[0] != word]
    if axis is not None or not words:
        return axis is not None and last > 2 and _follows(table, np.sum, 1e-6)
    for place, word in words:
        if extreme := _EXTREME.fullmatch(word):
            return last > 1 and _follows(table, np.max if extreme[1] else np.min, 0)
        if _TOTAL.fullmatch(word):
            if _follows(table, np.sum, 0.01) or _follows(table, np.mean, 0.01):
                return True
            message = f"the last row, {quoted(word)}, sums up the others"
            remedy = "delete it, or rename it if it is data"
            raise error(Code.BAD_ROW, message, remedy, table.at(last, place))
    if last > 2 and _follows(table, np.sum, 1e-9):
        table.notes.append(
            f"{table.at(last, words[0][0])}: {quoted(words[0][1])} is the sum of the rows above "
            "it, and is read as data; delete it if it is a total"
        )
    return False


def _follows(table: Table, rule: Callable[..., object], tolerance: float) -> bool:
    """Whether each number of the last row is `rule` of those above it, other summaries aside."""
    last = len(table.rows) - 1
    while last > 1 and any(
        _TOTAL.fullmatch(cell) or _EXTREME.fullmatch(cell) for cell in _filled(table.rows[last - 1])
    ):
        last -= 1
    places = [p for p, c in enumerate(table.rows[-1]) if kind_of(c.strip()) == Kind.NUMBER]
    columns = (table.numbers(place) for place in places)
    fits = (np.isclose(rule(each[:last]), each[-1], tolerance, 0) for each in columns)  # type: ignore[call-overload]
    return bool(places) and all(fits) and any(table.numbers(place)[-1] for place in places)


def _only(grid: Grid, rows: Sequence[int]) -> Grid:
    return replace(grid, rows=[grid.rows[r] for r in rows], lines=[grid.lines[r] for r in rows])


def _filled(row: _Row) -> list[str]:
    return [text for cell in row if (text := cell.strip())]


def _cell(row: _Row, place: int) -> str:
    return row[place] if place < len(row) else ""
