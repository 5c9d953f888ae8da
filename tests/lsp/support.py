"""A text with a bar for the cursor, as the server sees it."""

from pathlib import Path

from lsprotocol import types
from pygls.workspace import PositionCodec

from stordsl.lsp.cursor import Cursor
from stordsl.lsp.document import Document


def document(text):
    file = Path("open.stor").absolute()
    return Document(file.as_uri(), str(file), text, Path.read_text, PositionCodec())


def position(marked):
    lines = marked.partition("|")[0].split("\n")
    return types.Position(len(lines) - 1, len(lines[-1].encode("utf-16-le")) // 2)


def cursor(marked):
    opened = document(marked.replace("|", ""))
    return Cursor(opened, opened.place_of(position(marked)))
