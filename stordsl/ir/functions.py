"""The functions over data: what each takes, its unit, its value, and how each target spells it.

`if`, `sum`, `repeat`, `clock`, `calendar` and `piecewise` look like calls, but do not work out
each argument once, so each is a node of its own in `expressions.py`.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any, Literal

import numpy as np

WHOLE_WITHIN = 1e-9  # a number this near a whole one counts as that one


@dataclass(frozen=True, kw_only=True)
class Function:
    usage: str
    meaning: str
    arity: int | None  # None: one or more
    # A member is its position from 0, and `value` also gets the number of members.
    takes: Literal["numbers", "member"] = "numbers"
    gives: Literal["number", "member"] = "number"
    keeps_unit: bool = True  # the arguments share one unit; otherwise the result has none
    value: Callable[..., Any]  # over numbers or arrays; NaN where it has none
    python: str  # called with numbers; a leading underscore marks a helper of generated modules
    numpy: str  # called with arrays; two at a time if there may be more
    latex: tuple[str, str]  # what stands before and after the arguments


def _floor(x: Any) -> Any:
    return np.floor(x + WHOLE_WITHIN)


def _mod(a: Any, b: Any) -> Any:
    rest = a - b * _floor(np.divide(a, b))
    return np.where(np.abs(rest) <= WHOLE_WITHIN * np.abs(b), 0.0, rest)


FUNCTIONS: dict[str, Function] = {
    "min": Function(
        usage="min(a, b, ...)",
        meaning="The least of them.",
        arity=None,
        value=lambda *values: reduce(np.minimum, values),
        python="min",
        numpy="np.minimum",
        latex=(r"\operatorname{min}\{", r"\}"),
    ),
    "max": Function(
        usage="max(a, b, ...)",
        meaning="The greatest of them.",
        arity=None,
        value=lambda *values: reduce(np.maximum, values),
        python="max",
        numpy="np.maximum",
        latex=(r"\operatorname{max}\{", r"\}"),
    ),
    "abs": Function(
        usage="abs(x)",
        meaning="Its size, without the sign.",
        arity=1,
        value=np.abs,
        python="abs",
        numpy="abs",
        latex=(r"\lvert ", r"\rvert "),
    ),
    "floor": Function(
        usage="floor(x)",
        meaning="The whole number at or below it.",
        arity=1,
        value=_floor,
        python="_floor",
        numpy="_floor",
        latex=(r"\lfloor ", r"\rfloor "),
    ),
    "ceil": Function(
        usage="ceil(x)",
        meaning="The whole number at or above it.",
        arity=1,
        value=lambda x: 0.0 - _floor(-x),
        python="_ceil",
        numpy="_ceil",
        latex=(r"\lceil ", r"\rceil "),
    ),
    "mod": Function(
        usage="mod(a, b)",
        meaning="What is left of a after whole multiples of b. It has the sign of b.",
        arity=2,
        value=_mod,
        python="_mod",
        numpy="_mod",
        latex=(r"\operatorname{mod}(", ")"),
    ),
    "position": Function(
        usage="position(k)",
        meaning="The place of a member in its index, from 1.",
        arity=1,
        takes="member",
        keeps_unit=False,
        value=lambda member, count: member + 1,
        python="_position",
        numpy="_position",
        latex=(r"\operatorname{position}(", ")"),
    ),
    "next": Function(
        usage="next(k)",
        meaning="The member after it. After the last comes the first.",
        arity=1,
        takes="member",
        gives="member",
        keeps_unit=False,
        value=lambda member, count: (member + 1) % count,
        python="_next_member",
        numpy="_next_member",
        latex=(r"\operatorname{next}(", ")"),
    ),
    "previous": Function(
        usage="previous(k)",
        meaning="The member before it. Before the first comes the last.",
        arity=1,
        takes="member",
        gives="member",
        keeps_unit=False,
        value=lambda member, count: (member - 1) % count,
        python="_previous_member",
        numpy="_previous_member",
        latex=(r"\operatorname{previous}(", ")"),
    ),
}
