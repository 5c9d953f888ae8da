"""Reading a text file as people really save it."""

from __future__ import annotations

import codecs
import os
import re
from pathlib import Path

from stordsl.errors import Code, Location, StorError, error, suggest
from stordsl.system.outfile import refuse_if_output

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_WESTERN = "cp1252"
_CODE_PAGES = [f"cp{page}" for page in (1250, 1251, 1252, 1253, 1254, 1257, 850, 932, 936, 949)]
# What other code pages look like when read as the Western one: runs of accents, signs in words.
_NOT_WESTERN = r"[\xa1-\xff]{4}|[A-Za-z][„”†‡‚¡-¬¯³¹º¼-¿][A-Za-z]|[£¥¯\x8c][a-zó]{3}"
_CONTROLS = bytes([*range(0x09), *range(0x0E, 0x1A)])
_SAMPLE = 4096
_CHUNK = 2**24


def expanded(file: str) -> Path:
    # The shell leaves the `~` of `price=~/prices.csv` alone.
    return Path(os.path.expanduser(file) if "\0" not in file else file)  # noqa: PTH111


def read_text(path: Path, most_bytes: int) -> str:
    """The file's text, with `\\n` for every line end. Raises `StorError`."""
    return decode(read_bytes(path, most_bytes), str(path))[0]


def read_bytes(path: Path, most_bytes: int) -> bytes:
    refuse_if_output(path)
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            chunks: list[bytes] = []
            # A pipe does not tell its size, so count as well.
            while size <= most_bytes and (chunk := file.read(_CHUNK if chunks else size + 1)):
                chunks.append(chunk)
                size = max(size, sum(map(len, chunks)))
    except (OSError, ValueError) as fault:
        raise unreadable(path, fault) from None
    if size > most_bytes:
        raise too_large("the file is", most_bytes, Location(str(path)))
    return b"".join(chunks)


def too_large(subject: str, most_bytes: int, at: Location) -> StorError:
    message = f"{subject} larger than the limit of {most_bytes / 2**20:g} MiB"
    return error(Code.FILE_TOO_LARGE, message, "check that it is the right file, or split it", at)


def unreadable(path: Path, fault: Exception) -> StorError:
    at = Location(str(path))
    if isinstance(fault, FileNotFoundError):
        try:
            neighbours = [entry.name for entry in path.parent.iterdir()]
        except OSError:
            neighbours = []
        return error(
            Code.UNREADABLE_FILE,
            "no such file",
            suggest(path.name, neighbours, "check the path"),
            at,
        )
    if os.path.isdir(path):  # noqa: PTH112 - `Path.is_dir` raises on an overlong name
        return error(Code.UNREADABLE_FILE, "this is a folder, not a file", "name a file in it", at)
    reason = getattr(fault, "strerror", None) or fault
    return error(
        Code.UNREADABLE_FILE,
        f"cannot read the file: {reason}",
        "check its path and permissions",
        at,
    )


def decode(raw: bytes, file: str, stated: str = "") -> tuple[str, str]:
    """The text, and the code page if it had to be guessed. An unknown one is a `LookupError`."""
    guessed = ""
    if encoding := stated or _unicode_encoding(raw):
        text = _decode_strictly(raw, encoding, file)
    elif any(byte in raw for byte in _CONTROLS):
        raise _not_text(file)
    else:
        try:
            text = raw.decode("utf-8")
        except UnicodeDecodeError:
            guessed = _code_page(raw, file)
            text = _decode_strictly(raw, guessed, file)
    if "\0" in text:
        raise _not_text(file)
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    if "\r" in text:
        # Python's csv module on Windows doubles the carriage return unless told not to.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text, guessed


def _unicode_encoding(raw: bytes) -> str:
    """What a byte-order mark says or, without one, the zero bytes of UTF-16."""
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    sample = raw[:_SAMPLE]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 and min(even, odd) < len(sample) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return ""


def _decode_strictly(raw: bytes, encoding: str, file: str) -> str:
    try:
        return raw.decode(encoding)
    except UnicodeError as fault:
        start = getattr(fault, "start", 0)
        line = raw[:start].decode(encoding if start else "ascii", "replace").count("\n") + 1
        message = f"the file starts as {encoding} text, but this line is not"
        raise error(
            Code.NOT_TEXT, message, "save it again as UTF-8", Location(file, line)
        ) from None


def _code_page(raw: bytes, file: str) -> str:
    # Digits say nothing of the language, and would drown the few words that do.
    lines = (line for line in raw.splitlines() if not line.isascii())
    words = b"\n".join(dict.fromkeys(lines))[: 16 * _SAMPLE]
    as_utf8 = words.decode("utf-8", "replace")
    if len(re.findall("[\xa0-\u017f€]", as_utf8)) > as_utf8.count("\ufffd"):
        return "utf-8"  # with a stray byte, which strict decoding then points out
    western = words.decode(_WESTERN, "replace")
    if "\ufffd" not in western and not re.search(_NOT_WESTERN, western):
        return _WESTERN

    from charset_normalizer import from_bytes

    if best := from_bytes(words, cp_isolation=_CODE_PAGES).best():
        return best.encoding
    for page in (_WESTERN, "cp1250", "cp1251"):
        if "\ufffd" not in words.decode(page, "replace"):
            return page
    raise _not_text(file)


def _not_text(file: str) -> StorError:
    remedy = "check that it is the right file, and save it as UTF-8 text"
    return error(Code.NOT_TEXT, "this is not a text file", remedy, Location(file))
