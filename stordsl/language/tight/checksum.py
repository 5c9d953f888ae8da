"""Ties derived rows to the base that they were derived from, which its author may edit later."""

from __future__ import annotations

import re
import zlib
from dataclasses import replace

from stordsl.ir import model as ir
from stordsl.language import printer
from stordsl.language.syntax import Broken, Spec


def mark(base: Spec) -> str:
    """For a derived storage's description. Users store it, so it must not change with a release."""
    rows = sorted(printer.statement(_as_proved(each)) for each in base.statements)
    return f"(checksum {zlib.crc32(';'.join(rows).encode()):08x})"


def is_stale(description: str, base: Spec) -> bool:
    stated = re.search(r"\(checksum [0-9a-f]{8}\)", description)
    if not stated or any(isinstance(each, Broken) for each in base.statements):
        return False
    return stated[0] != mark(base)


def _as_proved(statement: ir.Statement) -> ir.Statement:
    """A proof rests on no description and on no default."""
    if isinstance(statement, ir.Param) and not (statement.derived or statement.maps_to):
        statement = replace(statement, default=None)
    return replace(statement, description="")
