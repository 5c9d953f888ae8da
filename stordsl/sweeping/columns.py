"""What each column of a sweep's table sets."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from stordsl.data.names import Names, Target, folded, quoted
from stordsl.errors import Code, Location, Problems, StorError, error, listed, suggest
from stordsl.sweeping.table import SweepTable

OPTIONS = (
    *("storage", "relax", "data", "from", "to", "align"),
    *("method", "backend", "solver", "gap", "time_limit", "ahead", "keep", "forecast"),
)
LABELS = ("scenario", "name", "label", "id", "note", "notes", "comment", "description")

_PANDAS_INDEX = re.compile(r"(?:unnamed: 0)?")


@dataclass(frozen=True)
class ColumnRole:
    kind: Literal["label", "option", "param"]
    name: str
    target: Target | None = None  # of a param


def column_of(header: str, formulations: Sequence[Names], at: Location) -> ColumnRole:
    """A param of any of the formulations comes first; `--storage` is always the option."""
    word = folded(header)
    if word.startswith("#"):
        return ColumnRole("label", header)
    for names in formulations:
        if names.find(header.partition("[")[0]):
            return ColumnRole("param", header, names.target(header, at))
    if (option := word.removeprefix("--").replace("-", "_").replace(" ", "_")) in OPTIONS:
        return ColumnRole("option", option)
    if word in LABELS or (at.column <= 1 and _PANDAS_INDEX.fullmatch(word)):
        return ColumnRole("label", header)
    raise _unknown(header, formulations, at)


def columns_of(table: SweepTable, formulations: Sequence[Names]) -> list[ColumnRole]:
    problems, columns, seen = Problems(), [], set()
    for place, header in enumerate(table.header):
        at = table.header_at(place)
        try:
            columns.append(column := column_of(header, formulations, at))
        except StorError as failure:
            problems.found += failure.problems
            continue
        key = (column.target.name, column.target.members) if column.target else column.name
        if key in seen:
            problems.add(
                Code.BAD_SWEEP_HEADER, f"{quoted(header)} heads two columns", "keep one of them", at
            )
        seen.add(key)
    problems.raise_any()
    if all(column.kind == "label" for column in columns):
        remedy = f"add a column for a param, or for one of {listed(OPTIONS)}"
        raise error(Code.BAD_SWEEP_HEADER, "no column sets anything", remedy, table.header_at(0))
    return columns


def _unknown(header: str, formulations: Sequence[Names], at: Location) -> StorError:
    name = header.partition("[")[0].strip()
    models = [names.model for names in formulations]
    if name in models[0].symbols:
        return formulations[0].unknown(name, at)
    params = [param.name for model in models for param in model.params if not param.derived]
    known = [*dict.fromkeys(params), *(index.name for index in models[0].indices), *OPTIONS]
    otherwise = f"start a label's header with '#'; a column can set {listed(known, 30)}"
    message = f"'{models[0].name}' has no param {quoted(name)}"
    return error(Code.BAD_SWEEP_HEADER, message, suggest(name, [*known, *LABELS], otherwise), at)
