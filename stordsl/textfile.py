"""Reading a text file as people really save it."""

from pathlib import Path


def read_text(path: Path, most_bytes: int) -> str:
    """The file's text, with `\\n` for every line end. Raises `StorError`."""
    return path.read_text(encoding="utf-8-sig")
