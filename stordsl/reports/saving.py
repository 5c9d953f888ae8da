"""Writes an answer to a file, in the format that the file's suffix names."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from stordsl.errors import Code, Location, error, listed
from stordsl.reports import json_output, tables
from stordsl.reports.csvfile import write_csv
from stordsl.reports.tables import Table
from stordsl.solving.outcome import Outcome, Verdict
from stordsl.system.outfile import beside, replacing
from stordsl.system.textfile import expanded

TABLE_SUFFIXES = (".csv", ".json", ".xlsx")
SUFFIXES = (*TABLE_SUFFIXES, ".html")


@dataclass(frozen=True)
class Contents:
    """What goes into a file of each format. Only the one that is asked for is made."""

    table: Callable[[], Table]
    sheets: Callable[[], Sequence[Table]]
    json_output: Callable[[], Mapping[str, object]]
    page: Callable[[BinaryIO], None] | None = None


def destination(path: str | os.PathLike[str], suffixes: Sequence[str] = SUFFIXES) -> Path:
    """The path, if its suffix names a known format."""
    if not isinstance(path, str | os.PathLike):
        raise error(
            Code.BAD_OUTPUT_NAME,
            f"a value of type {type(path).__name__} names no file",
            "give a path",
        )
    file = expanded(os.fspath(path))
    if file.suffix.lower() not in suffixes:
        message = f"'{file.suffix}' is no format" if file.suffix else "this name has no suffix"
        remedy = f"end the name with one of {listed(suffixes)}"
        raise error(Code.BAD_OUTPUT_NAME, message, remedy, Location(str(file)))
    return file


def save(answer: Outcome | Verdict, path: Path) -> None:
    if not _has_schedule(answer):
        remedy = "look at the status first"
        raise error(Code.NO_SCHEDULE, "there is no schedule to write", remedy, Location(str(path)))
    write(_of_outcome(answer) if isinstance(answer, Outcome) else _of_verdict(answer), path)


def save_if_any(answer: Outcome | Verdict, path: Path) -> list[str]:
    """Saves what a command found, and returns notes on where, if not in `path`."""
    if not _has_schedule(answer):
        return [f"there is no schedule, so {path} was not written"]
    interrupted = (answer.solution if isinstance(answer, Outcome) else answer).interrupted
    if not (interrupted and path.is_file()):
        save(answer, path)
        return []
    elsewhere = beside(path, "interrupted")
    save(answer, elsewhere)
    return [f"{path} is as it was; what was found before Ctrl-C is in {elsewhere}"]


def write(contents: Contents, path: Path) -> None:
    with replacing(path) as stream:
        match path.suffix.lower():
            case ".csv":
                write_csv(contents.table(), stream)
            case ".json":
                stream.write(json.dumps(contents.json_output(), allow_nan=False).encode() + b"\n")
            case ".xlsx":
                from stordsl.reports.workbook import write_workbook

                write_workbook(contents.sheets(), stream)
            case _:
                assert contents.page
                contents.page(stream)


def _of_outcome(outcome: Outcome) -> Contents:
    return Contents(
        lambda: tables.schedule_table(outcome),
        lambda: tables.schedule_sheets(outcome),
        lambda: json_output.solved(outcome),
        lambda stream: _write_page(outcome, stream),
    )


def _of_verdict(verdict: Verdict) -> Contents:
    return Contents(
        lambda: tables.runs_table(verdict),
        lambda: tables.comparison_sheets(verdict),
        lambda: json_output.compared(verdict),
        lambda stream: _write_page(verdict, stream),
    )


def _write_page(answer: Outcome | Verdict, stream: BinaryIO) -> None:
    from stordsl.reports.page import page_of

    stream.write(page_of(answer).encode(errors="replace"))


def _has_schedule(answer: Outcome | Verdict) -> bool:
    outcomes = [answer] if isinstance(answer, Outcome) else [run for _, run in answer.runs]
    return any(outcome.schedule for outcome in outcomes)
