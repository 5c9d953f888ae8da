"""The table of symbols."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from stordsl.ir import model as ir
from stordsl.ir.expressions import TIME
from stordsl.ir.units import NO_UNIT, Unit
from stordsl.targets.typesetting import text
from stordsl.targets.typesetting.equations import Block, Equation, Equations
from stordsl.targets.typesetting.formulas import related
from stordsl.targets.typesetting.pieces import Math

_WIDEST_DEFAULT = 72.0  # a wider one becomes an equation
_WIDEST_SYMBOL = 95.0  # a wider one is shrunk
_WIDEST_UNIT = 42.0
# A page cannot end inside a row, so a long cell goes on in the next row.
_MOST_LETTERS = 240


@dataclass(frozen=True)
class Row:
    symbol: str = ""
    shrink: bool = False
    name: str = ""
    unit: str = ""
    default: str = ""
    default_equation: int | None = None
    description: str = ""
    members: str = ""


class Glossary:
    def __init__(self, model: ir.Model, equations: Equations) -> None:
        self._equations, self._formulas = equations, equations.formulas
        self._wide_defaults: list[Equation] = []
        given = [param for param in model.params if not param.derived]
        defined: list[ir.Symbol] = [
            *(param for param in model.params if param.derived),
            *model.lets,
        ]
        self.sets = [*self._periods(), *(row for each in model.indices for row in self._set(each))]
        self.params = [row for each in given for row in self._symbol(each)]
        self.variables = [row for each in shown_variables(model) for row in self._symbol(each)]
        self.definitions = [row for each in defined for row in self._symbol(each)]
        self.defaults = Block(self._wide_defaults)

    def _periods(self) -> Iterator[Row]:
        last = self._formulas.symbols.last.tex
        symbol = self._formulas.membership(TIME, TIME).tex
        yield Row(symbol, name=TIME, description=rf"the periods, $1, \dots, {last}$")

    def _set(self, index: ir.Index) -> Iterator[Row]:
        rows = list(_rows(self._formulas.membership(index.name, index.name), index))
        members = ", ".join(map(self._member, index.members or ()))
        first, *more = map(text.breakable, text.portions(members, 2 * _MOST_LETTERS))
        yield from (*rows[:-1], replace(rows[-1], members=first))
        yield from (Row(members=part) for part in more)

    def _member(self, name: str) -> str:
        short = self._formulas.symbols.short_form(name)
        shown = name if re.fullmatch(r"\w+", name) else f"“{name}”"
        return shown if short == name else f"{shown} ({short})"

    def _symbol(self, declared: ir.Symbol) -> Iterator[Row]:
        symbol = self._equations.entry(declared)
        default, number = "", None
        if isinstance(declared, ir.Param) and declared.maps_to:
            symbol = related(symbol, r"\in", self._formulas.symbols.sets[declared.maps_to])
        if isinstance(declared, ir.Param) and declared.default and not declared.derived:
            value = self._formulas.of(declared.default)
            if value.width <= _WIDEST_DEFAULT:
                default = value.tex
            else:
                self._wide_defaults.append(self._equations.definition(declared))
                number = self._wide_defaults[-1].number
        return _rows(symbol, declared, default, number)


def shown_variables(model: ir.Model) -> list[ir.Variable]:
    """The helpers of a `piecewise` are left out, unless the spec itself reads them."""
    statements = (*model.constraints, *model.lets, *model.curves, *filter(None, [model.objective]))
    read = {name for each in statements if not each.part_of for name in ir.names_read(each)}
    return [each for each in model.variables if not each.part_of or each.name in read]


def _rows(
    symbol: Math, declared: ir.Declaration, default: str = "", number: int | None = None
) -> Iterator[Row]:
    cells: Sequence[list[str]] = (
        [text.breakable(part) for part in text.portions(declared.name, _MOST_LETTERS)],
        [_unit(part) for part in text.portions(_spelt(declared.unit), _MOST_LETTERS // 2)],
        [text.prose(part) for part in text.portions(declared.description, _MOST_LETTERS)],
    )
    (name, unit, description), *more = zip_longest(*cells, fillvalue="")
    yield Row(symbol.tex, symbol.width > _WIDEST_SYMBOL, name, unit, default, number, description)
    for name, unit, description in more:
        yield Row(name=name, unit=unit, description=description)


def _spelt(unit: Unit | None) -> str:
    return "" if unit in (None, NO_UNIT) else str(unit).replace("*", "·")


def _unit(spelt: str) -> str:
    def printed(part: str) -> str:
        if part.startswith("^"):
            return rf"\textsuperscript{{{text.escaped(part[1:])}}}"
        runs = [part] if text.width(part) <= _WIDEST_UNIT else text.portions(part, 4)
        return r"\allowbreak{}".join(map(text.escaped, runs)) + r"\allowbreak{}" * (part in "·/")

    return "".join(map(printed, re.findall(r"\^[^·/]*|[·/]|[^·/^]+", spelt)))
