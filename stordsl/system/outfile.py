"""Writing a file so that a failure leaves the old one as it was."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import BinaryIO

from stordsl.errors import Code, Location, error

_planned: ContextVar[Path | None] = ContextVar("planned", default=None)


@contextmanager
def planning_to_write(path: Path | None) -> Iterator[None]:
    """Within the block, `path` is refused as an input, since writing it would destroy that."""
    token = _planned.set(path)
    try:
        yield
    finally:
        _planned.reset(token)


def refuse_if_output(source: Path) -> None:
    """Every file that a user names passes here before it is read."""
    output = _planned.get()
    with suppress(OSError, ValueError):  # what does not exist cannot be lost
        if output and output.is_file() and output.samefile(source):
            message = "the output would take the place of this input"
            raise error(
                Code.BAD_OUTPUT_NAME, message, "write to another file", Location(str(source))
            )


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A stream whose bytes take the place of `path` once the block has ended well."""
    try:
        if path.exists() and not path.is_file():  # a device or a pipe cannot be swapped
            with path.open("wb") as stream:
                yield stream
        else:
            with _swapped_in(Path(os.path.realpath(path))) as stream:
                yield stream
    except OSError as failure:
        message = f"cannot write this file: {failure.strerror or failure}"
        remedy = "name a file in a folder that you can write to and that has room"
        raise error(Code.CANNOT_WRITE, message, remedy, Location(str(path))) from None


@contextmanager
def _swapped_in(path: Path) -> Iterator[BinaryIO]:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".stordsl-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as stream:
            yield stream
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()
