"""Joins rows that limit the same sum of variables into one, whose limit in each mode is a `min`."""

from __future__ import annotations

from collections.abc import Sequence

from stordsl.proof.derive.facets import ParamCase, TightRow
from stordsl.proof.emit.rows import RowWriter
from stordsl.proof.exact.conditions import all_of, compared
from stordsl.proof.exact.polynomials import ZERO, Ratio
from stordsl.proof.exact.rows import CONSTANT, Form, PolyRow, from_form

Direction = tuple[tuple[str, Ratio], ...]


def direction(writer: RowWriter, row: PolyRow) -> Direction:
    """Its continuous part, scaled so that parallel rows have the same. Empty if there is none."""
    columns = writer.continuous(row.columns)
    scale = next(filter(None, (writer.positive(row[column]) for column in columns)), None)
    return tuple((column, Ratio.of(row[column], scale)) for column in columns) if scale else ()


def merged(writer: RowWriter, entries: Sequence[TightRow]) -> list[TightRow]:
    groups: dict[object, list[TightRow]] = {}
    for entry in entries:
        way = direction(writer, entry.row)
        is_plain = (
            way
            and not entry.stays
            and entry.row.relation == "<="
            and len(set(entry.rows.values())) == 1
        )
        groups.setdefault((way, frozenset(entry.rows)) if is_plain else entry, []).append(entry)
    return [entry for group in groups.values() for entry in _joined(writer, group)]


def _joined(writer: RowWriter, group: list[TightRow]) -> list[TightRow]:
    rows, cases = [entry.row for entry in group], list(group[0].rows)
    columns = writer.continuous(rows[0].columns)
    binaries = sorted({column for row in rows for column in row.columns} - set(columns))
    if len(group) == 1 or not writer.are_exclusive(binaries):
        return group
    lead = columns[0]
    natural = writer.natural(min(rows, key=lambda row: row.size))
    limits: dict[str, list[Ratio]] = {mode: [] for mode in (CONSTANT, *binaries)}
    for row in rows:
        scale = natural[lead] / Ratio(row[lead])
        for mode, values in limits.items():
            excess = row[CONSTANT] + (ZERO if mode == CONSTANT else row[mode])
            values.append(-Ratio(excess) * scale)
    least = {mode: _least(cases, values) for mode, values in limits.items()}
    form: Form = {column: natural[column] for column in columns}
    form |= {mode: least[CONSTANT] - least[mode] for mode in binaries}
    form[CONSTANT] = -least[CONSTANT]
    row = from_form(cases[0].region, form, "<=", (name for row in rows for name in row.origins))
    return [TightRow(dict.fromkeys(cases, row))]


def _least(cases: Sequence[ParamCase], values: list[Ratio]) -> Ratio:
    kept = list(dict.fromkeys(values))
    for value in sorted(kept, key=lambda each: -each.numerator.size):
        others = [other for other in kept if other != value]
        is_alone_least = all_of(compared(value - other, "<") for other in others)
        if not any(case.region.may(is_alone_least) for case in cases):
            kept = others
    symbols = cases[0].region.symbols
    if len(kept) > 1 and all(_never_above_zero(cases, value) for value in kept):
        return -symbols.apply("max", [-value for value in kept])
    return symbols.apply("min", kept)


def _never_above_zero(cases: Sequence[ParamCase], value: Ratio) -> bool:
    return not any(case.region.may(compared(value, ">")) for case in cases)
