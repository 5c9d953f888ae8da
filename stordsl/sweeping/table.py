"""The table of a sweep, from a file or from Python, before its columns have a meaning."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from stordsl.data.tables.plain import read_table
from stordsl.data.tables.reference import split_reference
from stordsl.data.values.objects import is_pandas
from stordsl.errors import Code, Location, error
from stordsl.system.textfile import expanded

UNCHANGED = "default"  # a cell that sets nothing


@dataclass(frozen=True)
class SweepTable:
    """Rows and columns count from 0. A cell is text, or any value that Python gave."""

    header: list[str]
    rows: list[list[object]]
    at: Callable[[int, int], Location]
    header_at: Callable[[int], Location]
    # For a column, the number that each text stands for in the table's own number format.
    numbers: Callable[[int], list[float | None]] | None = None
    commas_divide: bool = True  # then `10,36` may be a list
    file: Path | None = None
    index: Any = None  # of a pandas table


def read_sweep_table(over: object, is_name: Callable[[str], object]) -> SweepTable:
    if isinstance(over, str | os.PathLike):
        table = read_table(over, is_name)
        file = expanded(split_reference(os.fspath(over))[0])
        rows: list[list[object]] = [list(row) for row in table.rows]
        commas_divide = table.delimiter not in (";", "\t")
        return SweepTable(
            table.header, rows, table.at, table.header_at, table.numbers, commas_divide, file
        )
    if is_pandas(over) and hasattr(over, "columns"):
        frame: Any = over
        cells = frame.astype(object).where(frame.notna(), "")
        return _from_python(list(frame.columns), cells.to_numpy().tolist(), frame.index)
    if isinstance(over, list | tuple) and all(isinstance(row, Mapping) for row in over):
        names = list(dict.fromkeys(name for row in over for name in row))
        return _from_python(names, [[row.get(name, UNCHANGED) for name in names] for row in over])
    remedy = "give a table's path, a pandas table, or a list with a dict for each row"
    raise error(
        Code.BAD_SWEEP_HEADER, f"a value of type {type(over).__name__} holds no scenarios", remedy
    )


def _from_python(names: list[object], rows: list[list[object]], index: Any = None) -> SweepTable:
    if not rows:
        raise error(
            Code.BAD_SWEEP_HEADER,
            "there are no scenarios",
            "give at least one row",
            Location("over"),
        )
    header = [str(name).strip() for name in names]
    return SweepTable(
        header,
        [[os.fspath(cell) if isinstance(cell, Path) else cell for cell in row] for row in rows],
        lambda row, column: Location(f"over[{row}][{header[column]!r}]"),
        lambda _: Location("over"),
        index=index,
    )
