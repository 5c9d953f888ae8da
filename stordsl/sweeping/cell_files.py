"""Finds the files that a table's cells name: beside the table, or else in the working folder."""

from __future__ import annotations

import os
from pathlib import Path

from stordsl.data.names import quoted
from stordsl.data.tables.reference import matching_files, split_reference
from stordsl.data.values.settings import ASSIGNMENT
from stordsl.errors import Code, Location, error
from stordsl.system.textfile import expanded


def located(reference: str, table: Path | None, at: Location) -> str:
    """`reference` as it reads from the working folder."""
    if table is None or reference.startswith("~"):
        return reference
    beside = os.path.join(table.parent, reference)  # noqa: PTH118 (keeps `#a//b`)
    there, here = existing(beside), existing(reference)
    if there and here and there != here:
        message = f"{quoted(reference)} is both beside the table and in the working folder"
        raise error(Code.BAD_SWEEP_CELL, message, "write its whole path", at)
    return beside if there and not here else reference


def located_data(argument: str, table: Path | None, at: Location) -> str:
    """Of what `--data` takes, which may begin with `NAME=`."""
    whole, named = located(argument, table, at), ASSIGNMENT.fullmatch(argument)
    if existing(whole) or not named:
        return whole
    return f"{named[1]}={located(named[2].strip(), table, at)}"


def located_storage(spec: str, table: Path | None, at: Location) -> str:
    """Of `B+F+G`, whose parts are bundled names or files. A file's name may hold a `+`."""
    is_one = any("+" in file.name for file in existing(located(spec, table, at)))
    parts = [spec] if is_one else [part.strip() for part in spec.split("+")]
    return "+".join(located(part, table, at) if "." in part else part for part in parts)


def existing(reference: str) -> list[Path]:
    """The file or folder that a reference names, or the files that match its pattern."""
    files = map(expanded, matching_files(split_reference(reference)[0]))
    return [file.resolve() for file in files if os.path.exists(file)]  # noqa: PTH110 (Path may raise)
