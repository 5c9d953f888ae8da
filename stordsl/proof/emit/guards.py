"""The `where` of a derived row: the fewest conditions that tell its cases from the others.

A comparison that the spec makes keeps its words, since floats may round any other wording the other
way. It also keeps its place after those that make it safe to read.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence

from stordsl.ir import expressions as e
from stordsl.ir.expressions import Expr
from stordsl.lowering.guards import negated
from stordsl.proof.derive.facets import ParamCase
from stordsl.proof.emit.rows import RowWriter
from stordsl.proof.exact.region import Assume
from stordsl.proof.period.functions import may_lack_value
from stordsl.proof.period.guards import Guard
from stordsl.proof.period.views import AT_NOW, FIRST, NOW


class GuardWriter:
    def __init__(self, writer: RowWriter, cases: Sequence[ParamCase]) -> None:
        has_both = len({case.view for case in cases}) > 1
        self._paths = {case: _path(writer, case, has_both) for case in cases}

    def guard(self, own: Collection[ParamCase]) -> Expr | None:
        others = [path for case, path in self._paths.items() if case not in own]
        options = dict.fromkeys(
            _joined("and", _needed(self._paths[x], others)) for x in own if others
        )
        return _joined("or", list(options)) if options else None


def _path(writer: RowWriter, case: ParamCase, with_position: bool) -> list[Expr]:
    """The conditions that lead to `case`, in the order in which they were met."""
    path: list[Expr] = [e.Compare((NOW, e.First()), ("==" if case.view == FIRST else ">",))]
    return path * with_position + [
        choice.words if isinstance(choice, Guard) else writer.condition(choice.condition)
        for choice in case.region.choices
        if not isinstance(choice, Assume)
    ]


def _needed(path: list[Expr], others: list[list[Expr]]) -> list[Expr]:
    needed = path
    for condition in path:
        rest = [each for each in needed if each != condition]
        if all(any(_excludes(each, other) for each in rest) for other in others):
            needed = rest
    guarded = max((path.index(each) for each in needed if not _is_safe(each)), default=0)
    return [each for at, each in enumerate(path) if each in needed or at < guarded]


def _excludes(condition: Expr, other: list[Expr]) -> bool:
    positions = [e.Compare((NOW, e.First()), (sign,)) for sign in ("==", ">")]
    if condition in positions:
        return positions[1 - positions.index(condition)] in other
    return negated(condition) in other


def _is_safe(condition: Expr) -> bool:
    """Whether it can be read in any period, for any data."""
    return not may_lack_value(condition) and all(
        set(ref.subscripts) <= {NOW} and (ref.name.endswith(AT_NOW) or "[" not in ref.name)
        for ref in e.references(condition)
    )


def _joined(operator: str, parts: list[Expr]) -> Expr:
    return e.Logic(operator, tuple(parts)) if len(parts) > 1 else parts[0]
