"""Keeps lark's parse tables between runs: working them out takes longer than most commands."""

from __future__ import annotations

import os
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import lark


@contextmanager
def cache_file(grammar: str) -> Iterator[str | bool]:
    """What to give lark as its `cache`. Lark rebuilds tables that are missing, stale or broken."""
    folder = _private_folder()
    if folder is None:
        yield False
        return
    versions = f"{lark.__version__}-{sys.implementation.cache_tag}"
    tables = folder / f"parser-{zlib.crc32(grammar.encode()):08x}-{versions}.pickle"
    # Lark writes in place, so one process makes the file; the others do without till then.
    done = tables.with_suffix(".done")
    if done.exists():
        yield str(tables)
    elif not _claim(tables):
        yield False
    else:
        try:
            yield str(tables)
        except BaseException:
            tables.unlink(missing_ok=True)
            raise
        with suppress(OSError):
            done.touch()


def _claim(path: Path) -> bool:
    try:
        path.touch(exist_ok=False)
    except OSError:
        return False
    return True


def _private_folder() -> Path | None:
    """The tables are a pickle, so nobody else may be able to write them."""
    try:
        folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "stordsl")
        if not folder.is_absolute():
            return None
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.stat()
    except (OSError, RuntimeError):
        return None
    is_open = os.name == "posix" and (status.st_uid != os.getuid() or status.st_mode & 0o077)
    return None if is_open else folder
