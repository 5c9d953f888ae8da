"""Finding a column by a part of its name, rows by their keys, and one table in several pieces."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import chain, pairwise

from stordsl.data.names import Spellings, folded, quoted
from stordsl.data.tables.cells import Kind
from stordsl.data.tables.table import Table, check_size
from stordsl.errors import Code, Location, StorError, error, listed, suggest

_MOST_LISTED = 40


def matching_names(names: Mapping[int, str], wanted: str, positions: int = 0) -> list[int]:
    """Those that are `wanted`; or that one of the `positions`; or those that hold it."""
    wanted = wanted.strip()
    key = folded(wanted)
    loose = {place: folded(name) for place, name in names.items()}
    exact = [place for place, name in names.items() if name == wanted]
    if found := exact or [place for place, name in loose.items() if name == key]:
        return found
    if re.fullmatch(r"[0-9]{1,9}", key) and 0 < int(key) <= positions:
        return [int(key) - 1]
    # `price` is `price [EUR]` rather than `price forecast [EUR]`.
    if found := [p for p, name in loose.items() if re.split(r" ?[\[(]", name)[0] == key]:
        return found
    # Digits match whole: `bus 1` is no part of `bus 12`.
    part = re.compile(
        r"(?<!\d)" * key[:1].isdigit() + re.escape(key) + r"(?!\d)" * key[-1:].isdigit()
    )
    is_position = key.isdigit() and len(key) < 3
    found = [] if is_position else [place for place, name in loose.items() if part.search(name)]
    return [place for place in found if holds_words(names[place], wanted)] or found


def matching_columns(table: Table, wanted: str) -> list[int]:
    return matching_names({p: table.header[p] for p in table.places}, wanted, len(table.header))


def holds_words(name: str, wanted: str) -> bool:
    """Whether `wanted` is whole words of `name`, which may be in camel case."""

    def words(text: str) -> str:
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=\D)(?=\d)|(?<=\d)(?=\D)", " ", text)
        return " ".join(re.findall(r"[^\W_]+", folded(spaced)))

    letters = " ?".join(map(re.escape, words(wanted).replace(" ", "")))
    return bool(re.search(rf"(?<!\S){letters}(?!\S)", words(name)))


def named_column(table: Table, wanted: str) -> int:
    found = matching_columns(table, wanted)
    if len(found) > 1:
        found = [place for place in found if table.kind(place) != Kind.STAMP] or found
    if len(found) > 1:
        raise choose(table, f"{quoted(wanted)} fits {len(found)} columns", found)
    if not found:
        hint = suggest(wanted, filter(None, table.header), "")
        raise choose(table, f"there is no column {quoted(wanted)}", table.places, hint)
    if not wanted.strip().isdigit() and not holds_words(table.header[found[0]], wanted):
        table.notes.append(
            f"{table.file}: there is no column {quoted(wanted)}; "
            f"{table.title(found[0])} is read, which has it as a part of a word"
        )
    return found[0]


def choose(table: Table, message: str, places: Sequence[int], hint: str = "") -> StorError:
    shown = [
        f"\n      #{place + 1}  {table.header[place][:100] or quoted(table.sample(place)[0])}"
        for place in places[:_MOST_LISTED]
    ]
    if len(places) > _MOST_LISTED:
        shown.append(f"\n      and {len(places) - _MOST_LISTED} more")
    remedy = f"{hint} name one as FILE#COLUMN, by its number or a part of its header:".lstrip()
    at = Location(table.file, table.header_line)
    return error(Code.UNKNOWN_COLUMN, message, remedy + "".join(shown), at)


def picked(table: Table) -> Table:
    """The rows that the reference's `[KEY=VALUE]` picks."""
    for key, value in table.reference.picks.items():
        place = named_column(table, key)
        cells = table.cells(place)
        known = dict.fromkeys(cells)
        if not (found := _values_meant(value, known)):
            message = f"no row has {quoted(value)} in {table.title(place)}"
            values = f"its values include {listed(known, 20)}"
            remedy = f"{suggest(value, list(known)[:5000], '')} {values}".lstrip()
            raise error(Code.NO_DATA, message, remedy, table.header_at(place))
        leaves_blanks = "" in known and "" not in found
        if leaves_blanks and {below for cell, below in pairwise(cells) if cell in found} == {""}:
            table.notes.append(
                f"{table.file}: {table.title(place)} is empty below each {quoted(value)}, and "
                "those rows are left out; if they belong to it, write it in each"
            )
        table = with_value(table, place, *found)
    return table


def _values_meant(value: str, known: Collection[str]) -> list[str]:
    """The one that is spelled so, or else all that fit with any text for `*`."""
    if (exact := Spellings(known).find(value)) is not None:
        return [exact]
    pattern = ".*".join(map(re.escape, folded(value).split("*")))
    return [each for each in known if re.fullmatch(pattern, folded(each))] if "*" in value else []


def with_value(table: Table, place: int, *values: str) -> Table:
    wanted = set(values)
    rows = [row for row, cell in enumerate(table.cells(place)) if cell in wanted]
    return replace(table.take(rows), picked=table.picked | {place})


def stacked(tables: Sequence[Table]) -> Table:
    """One table of the rows of all, with the columns that they share."""
    first, *others = tables
    if not others:
        return first
    shared = list(range(len(first.header)))
    rows: list[Sequence[str]] = []
    if any(table.header != first.header for table in others):
        headers = [list(map(folded, table.header)) for table in tables]
        names = [n for n in headers[0] if all(header.count(n) == 1 for header in headers)]
        if len(names) < min(map(len, headers)):
            odd = next(table for table in others if table.header != first.header)
            message = f"these columns are not those of {first.file}"
            remedy = "give the files or sheets the same header, or name one of them"
            raise error(Code.SERIES_DO_NOT_JOIN, message, remedy, odd.header_at(0))
        shared = [headers[0].index(name) for name in names]
        for table, header in zip(tables, headers, strict=True):
            rows += zip(*(table.cells(header.index(name)) for name in names), strict=True)
    rows = rows or [row for table in tables for row in table.rows]
    check_size(first.reference.file, len(rows), len(shared))
    notes = [note for table in tables for note in table.notes]
    places = [place for table in tables if table.across for place in table.across[1]]
    return replace(
        first,
        file=first.reference.file,
        rows=rows,
        lines=list(chain.from_iterable(table.lines for table in tables)),
        header=[first.header[place] for place in shared],
        notes=first.notes if len(tables) > 3 else notes,
        files=[table.file for table in tables for _ in table.rows],
        picked=frozenset(shared.index(place) for place in first.picked if place in shared),
        across=(first.across[0], places) if first.across and len(places) == len(rows) else None,
    )
