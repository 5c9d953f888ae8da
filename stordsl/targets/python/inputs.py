"""Prints how a module takes each param: its keyword, its default, and its entry in `_PARAMS`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from textwrap import shorten
from typing import Any

from stordsl.errors import limits
from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.constants import constant
from stordsl.ir.expressions import TIME, Expr
from stordsl.ir.model import DT, expressions_of
from stordsl.language.printer import expression
from stordsl.targets.python.clocks import statements
from stordsl.targets.python.printer import OUTERMOST, call
from stordsl.targets.python.scalar import ScalarPrinter
from stordsl.targets.python.steps import Plan
from stordsl.targets.python.text import described, literal, string


def _is_constant(expr: Expr) -> bool:
    if isinstance(expr, e.ListOf):
        return bool(_fixed_count(expr)) and all(map(_is_constant, expr.items))
    return isinstance(expr, e.Label) or constant(expr) is not None


def _fixed_count(listing: e.ListOf) -> int | None:
    """How often it is repeated, if that needs no data and no check."""
    times = constant(listing.repeats) if listing.repeats else 1.0
    return int(times) if times and times.is_integer() and 1 <= times <= limits.PERIODS else None


def _braced(entries: Mapping[str, str]) -> str:
    return "{" + ", ".join(f"{string(key)}: {x}" for key, x in entries.items() if x) + "}"


class Inputs:
    def __init__(self, code: ScalarPrinter, plan: Plan, given: Mapping[str, Any]) -> None:
        self._code, self._model, self._plan, self._given = code, code.model, plan, given
        # Those that the module's `_Data` reads. A storage's others are numbers and plain series.
        self.tabled = [
            param
            for param in plan.listed
            if self._model.kind == "case" or param.maps_to or set(param.indices) - {TIME}
        ]
        self.keywords = [param for param in plan.listed if not param.derived and param.name != DT]
        names = {TIME, *(each.name for each in (*self.tabled, *self._model.indices))}
        self.stored = {name: value for name, value in given.items() if name in names}

    def entries(self) -> str:
        """The table `_PARAMS`."""
        return _braced({param.name: _braced(self._fields(param)) for param in self.tabled})

    def _fields(self, param: ir.Param) -> dict[str, str]:
        fixed = "the model works it out" if param.derived else ""
        if param.name in self._model.ignored_params:
            fixed = "it would be ignored, since nothing reads it any more"
        texts = {
            "unit": str(param.unit or ""),
            "doc": param.description,
            "maps_to": param.maps_to,
            "fixed": fixed,
        }
        return {
            "over": literal(param.indices) if param.indices else "",
            "default": self.constant_default(param),
            **{field: text and string(text) for field, text in texts.items()},
        }

    def constant_default(self, param: ir.Param) -> str:
        """Its default in the spec, if that can be written down outside the function."""
        return self.default(param) if param.default and _is_constant(param.default) else ""

    def default(self, param: ir.Param) -> str:
        """A value, a function of the param's indices, or nested lists of these."""

        def leaf(item: Expr) -> str:
            text = self._code.of(param, item)
            is_plain = _is_constant(item) or not (e.children(item) or e.free_names(item))
            return text if is_plain else self._code.function(param.indices, text)

        return self._by_index(param, leaf)

    def calendar(self, param: ir.Param) -> e.Calendar | None:
        return param.default if isinstance(param.default, e.Calendar) else None

    def clock(self, param: ir.Param) -> e.Clock | None:
        return param.default if isinstance(param.default, e.Clock) else None

    def shapes(self, index: ir.Index) -> str:
        """The default lists that may tell its length and are not worked out yet, filled with 0."""
        shapes = {
            param.name: self._by_index(param, lambda _: "0", index.name)
            for param in self.tabled
            if index.name in param.indices and isinstance(param.default, e.ListOf)
            if index.members is None and not _is_constant(param.default)
        }
        return _braced(shapes) if shapes else ""

    def _by_index(self, param: ir.Param, leaf: Callable[[Expr], str], upto: str = TIME) -> str:
        """A list that skips an index, as a storage's does in a fleet, is keyed by `...` there."""

        def nested(value: Expr, depth: int) -> str:
            if not isinstance(value, e.ListOf) or upto in param.indices[:depth]:
                return leaf(value)
            if value.index != param.indices[depth]:
                return f"{{...: {nested(value, depth + 1)}}}"
            items = f"[{', '.join(nested(item, depth + 1) for item in value.items)}]"
            if value.repeats is None:
                return items
            times = _fixed_count(value) or call(
                "_count", self._code.print(value.repeats, OUTERMOST)
            )
            return f"{items} * {times}"

        assert param.default
        return nested(param.default, 0)

    def keyword_default(self, param: ir.Param) -> str | None:
        """Its default in the signature of `add_storage`; None if the caller must give it."""
        if param.name in self._plan.ignored_if_cyclic | self._model.ignored_params:
            return "None"
        if param.name == DT:  # so that the module can tell whether the caller chose it
            return "None"
        if param.name in self._given:
            is_number = isinstance(self._given[param.name], float) and param not in self.tabled
            return literal(self._given[param.name]) if is_number else "None"
        if param.default and (isinstance(param.default, e.ListOf) or param in self.tabled):
            return "None"
        return self.constant_default(param) or ("None" if param.default else None)

    def fallback(self, param: ir.Param) -> str:
        """What stands in for a keyword of `add_storage` that is None, if anything does."""
        if self.keyword_default(param) != "None":
            return ""
        if param.name in self._given:
            return literal(self._given[param.name])
        if param.default and not param.timed:
            return self._code.of(param, param.default)
        return self.default(param) if param.default else ""

    def named_members(self, index: ir.Index) -> list[str]:
        """The members that the spec's expressions name, which data must not take away."""
        found = set()
        for statement in statements(self._model):
            is_map = isinstance(statement, ir.Param) and statement.maps_to
            for expr in expressions_of(statement):
                for part in e.references(expr) if is_map else (expr,):
                    labels = (node for node in e.walk(part) if isinstance(node, e.Label))
                    found |= {label.text for label in labels if label.index == index.name}
        return sorted(found)

    def explained(self, param: ir.Param) -> str:
        """What the docstring of `add_storage` says of a keyword."""
        members = " and ".join(index for index in param.indices if index != TIME)
        kind = f"a member of {param.maps_to}" if param.maps_to else ""
        parts = [described(param), kind, members and f"for each {members}"]
        parts.append("a series" if param.timed else "" if any(parts) else "a number")
        return ", ".join(filter(None, parts)) + self.by_default(param) + "."

    def by_default(self, param: ir.Param) -> str:
        """The words for a default that the signature does not show."""
        if self.keyword_default(param) != "None":
            return ""
        if param.name in self._given:
            given = self._given[param.name]
            return f", by default {literal(given)}" if isinstance(given, float) else ""
        return f", by default {shorten(expression(param.default), 60)}" if param.default else ""
