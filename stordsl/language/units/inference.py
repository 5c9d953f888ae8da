"""Infers the unit of an expression, converts where a known factor helps, and reports the rest."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from enum import Enum
from fractions import Fraction
from math import isfinite
from typing import assert_never

from stordsl.errors import Code, Location, Problems
from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.constants import constant
from stordsl.ir.expressions import Expr
from stordsl.ir.functions import FUNCTIONS
from stordsl.ir.units import HOURS, NO_UNIT, Unit, factor
from stordsl.language.draft import Draft
from stordsl.language.units import wording
from stordsl.language.units.conversion import (
    alike_parts,
    converted,
    has_a_quantity,
    has_bare_factor,
    has_factor_near,
    params_that_convert,
    sizes_of,
)
from stordsl.language.units.wording import brief, in_words


class Open(Enum):
    NUMBERS = "takes the unit that its place needs"
    HOUR_OF_DAY = "is in hours beside a time, and has no unit elsewhere"
    UNKNOWN = "is not checked"


Inferred = Unit | Open
Measured = tuple[Expr, Inferred]  # with its conversions written in


class Inference:
    def __init__(
        self,
        draft: Draft,
        unknown: Unit | None = None,
        doubtful: Collection[Location | None] = (),
        literally: bool = False,
    ) -> None:
        """A unit that holds the name `unknown` is not checked.

        Beside a ratio in kW/MW a number is a plain one, and an exponent in h/min is converted. At
        the `doubtful` places that number gets a note. Read `literally`, it is in kW/MW there, and
        that exponent stays as it is.
        """
        self.doubtful = doubtful
        self.literal = doubtful if literally else ()
        self.conversions: list[tuple[Expr, Unit, Unit]] = []  # what, from which unit, to which
        self.draft = draft
        self.unknown = unknown

    def of(self, expr: Expr) -> Measured:
        match expr:
            case e.Number(_, unit):
                return expr, self._known(unit)
            case e.IndexVar() | e.Label() | e.First() | e.Last() | e.Calendar():
                return expr, NO_UNIT
            case e.Clock(part):
                return expr, Open.HOUR_OF_DAY if part == "hour" else NO_UNIT
            case e.Ref(name):
                placed = e.rebuild(expr, self._count_of_periods)
                units = self.draft.units
                return placed, self._known(units[name]) if name in units else Open.UNKNOWN
            case e.Call(function) if not FUNCTIONS[function].keeps_unit:
                return expr, NO_UNIT
            case e.Call("floor" | "ceil", (argument,)):
                argument, found = self._plain_if_it_can_be(argument)
                return replace(expr, arguments=(argument,)), found
            case e.Negate() | e.Add() | e.Call() | e.Compare():
                parts, found = self.common(e.children(expr))
                return _with_children(expr, parts), found
            case e.ListOf(items):
                items, found = self.common(items)
                return replace(expr, items=items), found
            case e.Choice(condition, then, otherwise):
                branches, found = self.common((then, otherwise))
                return _with_children(expr, (self.of(condition)[0], *branches)), found
            case e.Product():
                return self._product(expr)
            case e.Power():
                return self._power(expr)
            case e.Sum(_, where, body):
                head = e.rebuild(replace(expr, where=None, body=e.TRUE), self._count_of_periods)
                where = where and self.of(where)[0]
                body, found = self.of(body)
                return replace(head, where=where, body=body), found
            case e.Logic() | e.Not() | e.Truth() | e.Invalid():
                return e.rebuild(expr, lambda child: self.of(child)[0]), Open.UNKNOWN
        assert_never(expr)

    def in_unit_of(self, name: str, value: Expr) -> Expr:
        return self.common((e.Ref(name), value), first_decides=True)[0][1]

    def common(
        self, parts: Sequence[Expr], first_decides: bool = False
    ) -> tuple[tuple[Expr, ...], Inferred]:
        """The parts in one unit: the first one's, unless another is the same more simply."""
        found = _with_hours_settled([self.of(part) for part in parts])
        measured = [(part, unit) for part, unit in found if isinstance(unit, Unit)]
        unchanged = tuple(part for part, _ in found)
        if not measured:
            kinds = {unit for _, unit in found}
            return unchanged, next((x for x in reversed(Open) if x in kinds), Open.NUMBERS)
        first, target = measured[0]
        if all(unit == target for _, unit in measured):
            return (unchanged, target) if first_decides else self._beside_numbers(found, target)
        if not first_decides:
            alike = (each for each in measured if factor(each[1], target))
            first, target = min(alike, key=lambda each: each[1] != each[1].simplified())
        self.conversions += (
            (part, unit, target)
            for part, unit in measured
            if unit != target and factor(unit, target)
        )
        if not self._can_convert(found, first, target, first_decides):
            return unchanged, Open.UNKNOWN
        return tuple(
            converted(part, unit, target) if isinstance(unit, Unit) else part
            for part, unit in found
        ), target

    def _beside_numbers(self, found: list[Measured], unit: Unit) -> tuple[tuple[Expr, ...], Unit]:
        parts, plain = tuple(part for part, _ in found), unit.simplified()
        if plain == unit or any(map(self._has_its_unit_written, parts)):
            return parts, unit
        bare = [x for x, kind in found if _is_bare(x, kind)]
        if bare and bare[0].at not in self.literal:
            if bare[0].at in self.doubtful and not any(map(has_a_quantity, parts)):
                self.draft.notes += (wording.doubtful_number(x, plain, unit) for x in bare)
            simpler = (self._in_unit(x, plain) if kind == unit else x for x, kind in found)
            return tuple(simpler), plain
        if bare and not any(self._has_factor(x, unit, plain) for x, kind in found if kind == unit):
            self.draft.notes += (wording.doubtful_number(x, unit, plain) for x in bare)
        return parts, unit

    def _has_factor(self, expr: Expr, unit: Unit, target: Unit) -> bool:
        """Whether it needs no factor from `unit` to `target`, or has it by hand."""
        size = float(factor(unit, target) or 1)
        return size == 1 or has_bare_factor(expr, size, self.draft.declared)

    def _has_its_unit_written(self, expr: Expr) -> bool:
        found = self.draft.declared.get(expr.name) if isinstance(expr, e.Ref) else None
        return isinstance(found, ir.Variable) or (isinstance(found, ir.Param) and not found.derived)

    def _in_unit(self, expr: Expr, unit: Unit) -> Expr:
        return self.common((e.Number(1.0, unit), expr), first_decides=True)[0][1]

    def _can_convert(
        self, found: list[Measured], first: Expr, target: Unit, is_place: bool
    ) -> bool:
        place = (
            self.draft.declared.get(first.name) if is_place and isinstance(first, e.Ref) else None
        )
        others = [(x, unit) for x, unit in found if isinstance(unit, Unit) and unit != target]
        before = len(self.draft.problems.found)
        for part, unit in others:
            message = (
                f"units do not match: '{brief(part)}' {in_words(unit)}, "
                f"but '{brief(first)}' {in_words(target)}"
            )
            if (size := factor(unit, target)) is None:
                remedy = wording.mismatch_remedy(part, unit, target, place)
                self._report(message, remedy, part.at or first.at)
            elif by_hand := self._converted_by_hand(part, unit, found, target):
                remedy = wording.factor_by_hand(by_hand, unit, target)
                self._report(message, remedy, by_hand.at or part.at)
            else:
                self.draft.notes += (
                    wording.factor_in_a_param(param, part, unit, target)
                    for param in params_that_convert(part, float(size), self.draft.declared)
                )
                if folded := self._converted_by_hand(part, unit, found, target, roughly=True):
                    self.draft.notes.append(wording.factor_in_a_number(folded, unit, target))
        if len(self.draft.problems.found) == before:
            for part, kind in (each for each in found if each[1] is not Open.UNKNOWN):
                here = kind if isinstance(kind, Unit) else target
                there = others[0][1] if here == target else target
                for bare, one, other in self._in_doubt(part, here, there / here):
                    texts = (f"'{wording.with_unit(bare, unit)}'" for unit in (other, one))
                    message = f"'{brief(bare)}' could be in {one} or in {other}"
                    self._report(message, f"give it a unit: {' or '.join(texts)}", bare.at)
                    break  # one will do for a long list
        return len(self.draft.problems.found) == before

    def _in_doubt(self, expr: Expr, unit: Unit, ratio: Unit) -> Iterator[tuple[Expr, Unit, Unit]]:
        """The bare numbers that have `unit` from their neighbours, as 4 has in `min(x_kW, 4)`.

        The place of `expr` is in `unit * ratio`, and they might be meant in that as well.
        """
        if _is_bare(expr, self._quiet().of(expr)[1]):
            yield expr, unit, unit * ratio
        elif not unit.shares_a_name_with(ratio):
            return
        elif isinstance(expr, e.Product):
            units = (self._quiet().of(x)[1] for x in expr.factors)
            carriers = [
                (x, own, ratio**-1 if divides else ratio)
                for x, own, divides in zip(expr.factors, units, expr.divides, strict=True)
                if isinstance(own, Unit) and own.shares_a_name_with(ratio)
            ]
            if len(carriers) == 1:
                yield from self._in_doubt(*carriers[0])
        else:
            yield from (x for part in alike_parts(expr) for x in self._in_doubt(part, unit, ratio))

    def _quiet(self) -> Inference:
        return Inference(replace(self.draft, problems=Problems(), notes=[]), self.unknown)

    def _converted_by_hand(
        self, part: Expr, unit: Unit, found: list[Measured], target: Unit, roughly: bool = False
    ) -> Expr | None:
        """`part` needs a factor. The user may have put it there, or its inverse beside."""
        sizes = sizes_of(unit / target)
        suspects = [(part, size) for size in sizes]
        suspects += [(part, size) for size in (1e3, 1e-3) if sizes and not roughly]
        suspects += [(x, 1 / size) for x, kind in found if kind == target for size in sizes]
        has_it = has_factor_near if roughly else has_bare_factor
        return next((x for x, by in suspects if has_it(x, by, self.draft.declared)), None)

    def _known(self, unit: Unit | None) -> Inferred:
        if unit and self.unknown and unit.power_of(self.unknown):
            return Open.UNKNOWN
        return unit or Open.NUMBERS

    def _report(self, message: str, remedy: str, at: Location | None) -> None:
        self.draft.problems.add(Code.UNIT_MISMATCH, message, remedy, at)

    def _plain_if_it_can_be(self, expr: Expr) -> Measured:
        """A ratio such as `min/h` as a plain number."""
        measured, unit = self.of(expr)
        if not (isinstance(unit, Unit) and unit != NO_UNIT and factor(unit, NO_UNIT)):
            return measured, unit
        return self._in_unit(measured, NO_UNIT), NO_UNIT

    def _count_of_periods(self, expr: Expr) -> Expr:
        count, unit = self._plain_if_it_can_be(expr)
        if isinstance(unit, Unit) and unit != NO_UNIT:
            message = f"'{brief(expr)}' is in {unit}, but periods are counted without a unit"
            self._report(message, "divide a time by dt[t]", expr.at)
        return count

    def _product(self, product: e.Product) -> Measured:
        factors, units = zip(*map(self.of, product.factors), strict=True)
        product = replace(product, factors=factors)
        if Open.UNKNOWN in units:
            return product, Open.UNKNOWN
        if all(unit is Open.NUMBERS for unit in units):
            return product, Open.NUMBERS
        total = NO_UNIT
        for unit, divides in zip(units, product.divides, strict=True):
            if isinstance(unit, Unit):
                total = total / unit if divides else total * unit
        return product, total

    def _power(self, power: e.Power) -> Measured:
        power = replace(power, exponent=self._exponent(power.exponent))
        exponent = constant(power.exponent)
        base, unit = (self._plain_if_it_can_be if exponent is None else self.of)(power.base)
        power = replace(power, base=base)
        if unit is Open.HOUR_OF_DAY or (unit is Open.NUMBERS and exponent is None):
            return power, NO_UNIT
        if not isinstance(unit, Unit) or unit == NO_UNIT:
            return power, unit
        if exponent is not None and isfinite(exponent):
            return power, unit ** Fraction(exponent).limit_denominator(1000)
        message = f"'{brief(base)}' is in {unit}, so its exponent must be a plain number"
        self._report(message, "raise a ratio without a unit", power.at)
        return power, Open.UNKNOWN

    def _exponent(self, exponent: Expr) -> Expr:
        """It may have any unit. A ratio such as h/min is converted; `30 [min]` counts in hours."""
        if not has_a_quantity(exponent):
            _, unit = (trial := self._quiet())._plain_if_it_can_be(exponent)
            if not trial.conversions:
                if isinstance(unit, Unit) and not self._has_factor(exponent, unit, HOURS):
                    self.draft.notes.append(wording.exponent_in_a_time(exponent, unit))
                return exponent
            if exponent.at in self.literal:
                missed = (each for each in trial.conversions if not self._has_factor(*each))
                self.draft.notes += (wording.literal_exponent(exponent, *each) for each in missed)
                return exponent
        exponent, unit = Inference(self.draft, self.unknown)._plain_if_it_can_be(exponent)
        is_time = isinstance(unit, Unit) and factor(unit, HOURS)
        return converted(exponent, unit, HOURS) if is_time and isinstance(unit, Unit) else exponent


def _with_children(expr: Expr, parts: Sequence[Expr]) -> Expr:
    remaining = iter(parts)
    return e.rebuild(expr, lambda _: next(remaining))


def _with_hours_settled(found: list[Measured]) -> list[Measured]:
    units = [unit for _, unit in found if isinstance(unit, Unit)]
    if not (units and any(unit is Open.HOUR_OF_DAY for _, unit in found)):
        return found
    hour = HOURS if any(factor(unit, HOURS) for unit in set(units)) else NO_UNIT
    return [(part, hour if unit is Open.HOUR_OF_DAY else unit) for part, unit in found]


def _is_bare(part: Expr, kind: Inferred) -> bool:
    """Whether it is a number whose unit matters and is not written."""
    if isinstance(part, e.ListOf):
        return any(_is_bare(item, kind) for item in part.items)
    return kind is Open.NUMBERS and constant(part) != 0
