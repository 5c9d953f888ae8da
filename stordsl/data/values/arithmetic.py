"""Arithmetic in a setting, such as `dt=1/12`, by the rules of the spec language."""

from __future__ import annotations

import math
import re

from stordsl.data.names import quoted
from stordsl.errors import Code, Location, StorError, error
from stordsl.ir.constants import constant
from stordsl.ir.model import Param
from stordsl.language.compiler import compile_spec
from stordsl.language.library import spec_from_text

_ARITHMETIC = re.compile(r"[-+*/^().\deE\s]+")
# `2024-01-31` and `10-20` are more likely a date and a range than a difference.
_DATE_OR_RANGE = re.compile(r"[\d.]+(?:-[\d.]+)+|\d+/\d+/\d+")


def evaluate(text: str, name: str, at: Location) -> float:
    value = None
    if _ARITHMETIC.fullmatch(text) and not _DATE_OR_RANGE.fullmatch(text):
        try:
            spec = spec_from_text(f"case setting {{ param value = {text} var x minimize m: x }}")
            param = compile_spec(spec).symbols["value"]
            value = constant(param.default) if isinstance(param, Param) and param.default else None
        except StorError:
            pass
    if value is None or not math.isfinite(value):
        message = f"'{name}' must be a finite number, not {quoted(text)}"
        remedy = (
            "write a number, or arithmetic on numbers such as 1/12; a series is a list of those"
        )
        raise error(Code.BAD_VALUE, message, remedy, at)
    return value
