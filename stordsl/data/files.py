"""Tables as values of params and indices."""

from __future__ import annotations

import csv
from pathlib import Path

import numpy as np

from stordsl import limits
from stordsl.data.collector import Collector
from stordsl.data.names import Target, folded, quoted
from stordsl.errors import Location, error, listed
from stordsl.textfile import read_text


def give_named(into: Collector, target: Target, reference: str, at: Location) -> None:
    file, _, wanted = reference.partition("#")
    lines = read_text(Path(file), limits.DATA_BYTES).rstrip().split("\n")
    delimiter = ";" if ";" in lines[0] else ","
    header, *rows = csv.reader(lines, delimiter=delimiter)

    def number(row: list[str], place: int) -> float | None:
        text = "".join(row[place : place + 1])
        try:
            return float(text.replace(".", "").replace(",", ".") if delimiter == ";" else text)
        except ValueError:
            return None

    places = [place for place, name in enumerate(header) if folded(wanted) in folded(name)]
    places = [place for place in places if rows and number(rows[0], place) is not None]
    if len(places) != 1 or number(header, places[0]) is not None:
        raise error("E515", "name one column", f"there are {listed(header, 40)}", Location(file))
    values = []
    for line, row in enumerate(rows, 2):
        if (value := number(row, places[0])) is not None:
            values.append(value)
        elif not (".03." in row[0] and row[0].endswith("03:00")):
            raise error("E511", "this is no number", "write one", Location(file, line))
    into.give(target, np.array(values), Location(file))


def give_path(into: Collector, text: str) -> None:
    raise error("E503", f"{quoted(text)} names no param", "write NAME=FILE#COLUMN")
