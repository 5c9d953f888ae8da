"""Writing a file so that nothing is lost: neither the old file, nor an input, nor the new bytes.

A command does its work within `planning_to_write(path)`, and then writes by `replacing(path)`.
"""

from __future__ import annotations

import os
import secrets
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from itertools import count
from pathlib import Path
from typing import BinaryIO

from stordsl.errors import Code, Location, StorError, error

_planned: ContextVar[Path | None] = ContextVar("planned", default=None)
_recorded: ContextVar[set[Path] | None] = ContextVar("recorded", default=None)


@contextmanager
def planning_to_write(path: Path | None, inputs: Iterable[Path] = ()) -> Iterator[None]:
    """Refuses a `path` that cannot be written, or is among `inputs` or those the block reads."""
    if path:
        _refuse_if_unwritable(path)
    token = _planned.set(path)
    try:
        for source in inputs:
            refuse_if_output(source)
        yield
    finally:
        _planned.reset(token)


@contextmanager
def recording_inputs() -> Iterator[set[Path]]:
    """The files that the block reads, for work whose output is named only afterwards."""
    inputs: set[Path] = set()
    token = _recorded.set(inputs)
    try:
        yield inputs
    finally:
        _recorded.reset(token)


def refuse_if_output(source: Path) -> None:
    """Every file that a user names passes here before it is read."""
    output, recorded = _planned.get(), _recorded.get()
    with suppress(OSError, ValueError):  # what does not exist cannot be lost
        if recorded is not None:
            recorded.add(source.absolute())
        if output and output.is_file() and output.samefile(source):
            message = "the output would take the place of this input"
            raise error(
                Code.BAD_OUTPUT_NAME, message, "write to another file", Location(str(source))
            )


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A stream whose bytes take the place of `path` once the block has ended well.

    If they cannot, as when a spreadsheet holds the file open, the error says where they are kept.
    """
    try:
        if path.exists() and not path.is_file():  # a device or a pipe cannot be swapped
            with path.open("wb") as stream:
                yield stream
        else:
            with _swapped_in(path) as stream:
                yield stream
    except OSError as failure:
        remedy = "name a file in a folder that you can write to and that has room"
        raise _cannot_write(path, failure, remedy) from None


def beside(path: Path, tag: str) -> Path:
    """A free name in the same folder: `out.TAG.csv`, or else `out.TAG-2.csv` and so on."""
    names = (f"{path.stem}.{tag}{f'-{n}' * (n > 1)}{path.suffix}" for n in count(1))
    return next(each for each in map(path.with_name, names) if not os.path.lexists(each))


@contextmanager
def _swapped_in(path: Path) -> Iterator[BinaryIO]:
    file = Path(os.path.realpath(path))
    file.parent.mkdir(parents=True, exist_ok=True)
    draft = file.with_name(f".stordsl-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as stream:
            yield stream
        try:
            if file.exists():
                _refuse_if_read_only(file)
                shutil.copymode(file, draft)
            draft.replace(file)
        except OSError as failure:
            kept = beside(file if path.is_symlink() else path, "new")
            shutil.move(draft, kept)
            remedy = f"the output is kept in {kept}; close what holds {path.name}, and rename it"
            raise _cannot_write(path, failure, remedy) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _refuse_if_unwritable(path: Path) -> None:
    """Tries the place, and leaves nothing on disk."""
    try:
        with suppress(FileNotFoundError):
            _refuse_if_read_only(path)
            if path.is_dir():
                raise IsADirectoryError("it is a folder")
            if not path.is_file():  # a device or a pipe is written in place
                return
        folders = Path(os.path.realpath(path)).parents
        tempfile.TemporaryFile(dir=next(filter(Path.exists, folders))).close()
    except (OSError, ValueError) as failure:
        remedy = "name a file in a folder that you can write to"
        raise _cannot_write(path, failure, remedy) from None


def _refuse_if_read_only(file: Path) -> None:
    # A rename needs no right to the file, and root has every right: so heed the mode as well.
    if not (file.stat().st_mode & 0o222 and os.access(file, os.W_OK)):
        raise PermissionError("it is read-only")


def _cannot_write(path: Path, failure: Exception, remedy: str) -> StorError:
    message = f"cannot write this file: {getattr(failure, 'strerror', None) or failure}"
    return error(Code.CANNOT_WRITE, message, remedy, Location(str(path)))
