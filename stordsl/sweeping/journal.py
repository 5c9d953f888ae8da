"""The rows that a sweep has finished, as a table beside its output that grows row by row."""

from __future__ import annotations

import csv
import io
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from stordsl.errors import Code, Location, error
from stordsl.reports.csvfile import csv_line
from stordsl.reports.tables import Cell
from stordsl.sweeping.task import RowAnswer
from stordsl.system.outfile import replacing


class Journal:
    """Each line ends with its fingerprint, so one that was cut short is never found again."""

    def __init__(self, output: Path, header: Sequence[str]) -> None:
        self.path = output.with_name(f"{output.name}.partial")
        self._header = [*header, "cut_short", "fingerprint"]
        self._started = False
        self._lines = self._read()
        self._answers: dict[str, RowAnswer] = {}
        for *_, status, objective, periods, seconds, _, cut_short, key in self._lines:
            with suppress(ValueError):
                counted = int(periods) if periods else None
                worth = float(objective) if objective else None
                self._answers[key] = RowAnswer(
                    status, worth, counted, float(seconds), cut_short=bool(cut_short)
                )

    def find(self, key: str) -> RowAnswer | None:
        """What an earlier run of the sweep found."""
        return self._answers.get(key)

    def add(self, key: str, cells: Sequence[Cell], cut_short: bool) -> None:
        if not self._started:
            with replacing(self.path) as stream:
                stream.writelines(map(csv_line, [self._header, *self._lines]))
            self._started = True
        try:
            with self.path.open("ab") as stream:
                stream.write(csv_line([*map(_short, cells), "yes" if cut_short else "", key]))
        except OSError as failure:
            message = f"cannot write this file: {failure.strerror or failure}"
            remedy = "make room, and run the sweep again to resume it"
            raise error(Code.CANNOT_WRITE, message, remedy, Location(str(self.path))) from None

    def remove(self) -> None:
        with suppress(OSError):
            self.path.unlink()

    def _read(self) -> list[list[str]]:
        lines: list[list[str]] = []
        with suppress(OSError, csv.Error):
            text = self.path.read_bytes().decode(errors="replace")
            lines.extend(csv.reader(io.StringIO(text, newline="")))
        if not lines or csv_line(lines[0]) != csv_line(self._header):
            return []
        return [line for line in lines[1:] if len(line) == len(self._header)]


def _short(cell: Cell) -> Cell:
    """Python reads no very long cell back. The row is known by its fingerprint anyway."""
    return f"{cell[:1000]}..." if isinstance(cell, str) and len(cell) > 1000 else cell
