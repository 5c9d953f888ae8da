"""Prints expressions as mathematics.

What would be too wide for a fraction or a script is set on the line, where it can be broken.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import assert_never

from stordsl.ir import expressions as e
from stordsl.ir.expressions import Expr
from stordsl.ir.functions import FUNCTIONS
from stordsl.ir.model import Curve
from stordsl.ir.units import NO_UNIT
from stordsl.language.printer import number as spec_number
from stordsl.targets.typesetting import text
from stordsl.targets.typesetting.pieces import (
    FACTOR,
    RELATION,
    SCRIPT_SCALE,
    TERM,
    Math,
    atom,
    enclosed,
    row,
    with_commas,
)
from stordsl.targets.typesetting.symbols import Symbols

_OR, _AND, _NOT, _COMPARE, _ADD, _SUM, _PRODUCT, _POWER, _ATOM = range(9)
_RELATIONS = {"<=": r"\le", ">=": r"\ge", "==": "=", "!=": r"\ne", "<": "<", ">": ">"}
_WIDEST_FRACTION = 210.0
_WIDEST_SCRIPT = 120.0
_WIDEST_CASES, _MOST_CASES = 230.0, 12
_LONGEST_LIST = 200
_OWN_COMMANDS = {"min": r"\min", "max": r"\max"}


def related(left: Math, relation: str, right: Math) -> Math:
    return row([left, right.after(f"{relation} ", 14.0, RELATION)])


def number(value: float) -> Math:
    digits, _, exponent = spec_number(value).partition("e")
    if not exponent:
        return atom(digits, text.width(digits))
    factor = "" if digits == "1" else rf"{digits} \times "
    return atom(f"{factor}10^{{{int(exponent)}}}", text.width(digits + exponent) + 22)


def _operator(name: str, arguments: Sequence[Math]) -> Math:
    return enclosed(with_commas(arguments)).after(rf"\operatorname{{{name}}}", text.width(name) + 2)


class Formulas:
    def __init__(self, symbols: Symbols) -> None:
        self.symbols = symbols

    def of(self, expr: Expr, context: int = _OR) -> Math:
        """`expr`, in parentheses if it binds less tightly than its `context` needs."""
        math, strength = self._print(expr)
        return enclosed(math) if strength < context else math

    def entry(self, name: str, subscripts: Sequence[Math]) -> Math:
        symbol = self.symbols.declared[name]
        if not subscripts:
            return symbol.with_subscript()
        below = with_commas(subscripts)
        if below.width <= _WIDEST_SCRIPT and not below.tall:
            return symbol.with_subscript(below)
        return row([symbol.with_subscript(), enclosed(below, "[", "]")])

    def membership(self, name: str, index: str) -> Math:
        return related(self.symbols.index(name), r"\in", self.symbols.sets[index])

    def curve(self, curve: Curve) -> Math:
        point = enclosed(with_commas([self.of(curve.x_at), self.of(curve.y_at)]))
        every = self.membership(curve.index, curve.index)
        points = point.before(f"_{{{every.tex}}}", every.width * SCRIPT_SCALE)
        through = _operator("piecewise", [self.of(curve.x), points.after(r"\ ", 4.0)])
        return related(self.of(curve.y), _RELATIONS[curve.operator], through)

    def _print(self, expr: Expr) -> tuple[Math, int]:
        match expr:
            case e.Number(value, unit):
                math, plain = number(value), _PRODUCT if "e" in spec_number(value) else _ATOM
                if unit not in (None, NO_UNIT):
                    spelt = self.symbols.words(str(unit).replace("*", "·"))
                    math, plain = math.before(rf"\,{spelt.tex}", spelt.width + 2), _PRODUCT
                return math, _ADD if value < 0 else plain
            case e.Label(member):
                return self.symbols.member(member), _ATOM
            case e.IndexVar(name):
                return self.symbols.index(name), _ATOM
            case e.First():
                return number(1), _ATOM
            case e.Last():
                return self.symbols.last, _ATOM
            case e.Ref(name, subscripts):
                strength = _POWER if self.symbols.declared[name].above else _ATOM
                return self.entry(name, [self.of(each) for each in subscripts]), strength
            case e.Negate(operand):
                return self.of(operand, _SUM).after("-", 8.0), _ADD
            case e.Add(terms):
                return row([self.of(terms[0], _ADD), *map(self._later_term, terms[1:])]), _ADD
            case e.Product():
                return self._product(expr)
            case e.Power(base, exponent):
                return self._power(base, exponent), _POWER
            case e.Call(function, arguments):
                return self._call(function, arguments)
            case e.Choice():
                return self._choice(expr), _ATOM
            case e.Clock(part, period):
                return _operator(part, [self.of(period)]), _POWER
            case e.Calendar(span):
                group = self.symbols.words(
                    f"the {span} of " if span.isalpha() else f"the {span} block of "
                )
                return row([group, self.symbols.index(e.TIME)]), _ADD
            case e.Truth(holds):
                return self.symbols.words(str(holds).lower()), _ATOM
            case e.Sum():
                total = e.substitute(expr, {}, avoid=e.free_names(expr))  # as in `t in 1 .. t`
                assert isinstance(total, e.Sum)
                return self._sum(total), _SUM
            case e.Compare(operands, operators):
                first_side, *sides = (self.of(each, _ADD) for each in operands)
                links = zip(operators, sides, strict=True)
                chain = (side.after(f"{_RELATIONS[sign]} ", 14.0, RELATION) for sign, side in links)
                return row([first_side, *chain]), _COMPARE
            case e.Logic(operator, operands):
                head, *others = (self.of(each, _NOT) for each in operands)
                word = rf"\;\text{{ {operator} }}\;"
                joined = row([head, *(each.after(word, 30.0, RELATION - 1) for each in others)])
                return joined, _OR if operator == "or" else _AND
            case e.Not(operand):
                return self.of(operand, _ADD).after(r"\text{not }", 18.0), _NOT
            case e.ListOf():
                return self._list(expr), _ATOM
            case e.Invalid():
                raise AssertionError("a checked model holds no fault")
        assert_never(expr)

    def _call(self, function: str, arguments: Sequence[Expr]) -> tuple[Math, int]:
        before, after = FUNCTIONS[function].latex
        name, opening = before.split("}", 1) if "}" in before else ("", before)
        math = enclosed(with_commas([self.of(each) for each in arguments]), opening, after)
        if not name:
            return math, _ATOM
        return math.after(
            _OWN_COMMANDS.get(function, f"{name}}}"), text.width(function) + 2
        ), _POWER

    def _choice(self, choice: e.Choice) -> Math:
        branches: list[tuple[Math, Math]] = []
        rest: Expr = choice
        while isinstance(rest, e.Choice):
            branches.append(
                (self.of(rest.then), self.of(rest.condition).after(r"\text{if }", 10.0))
            )
            rest = rest.otherwise
        branches.append((self.of(rest), self.symbols.words("otherwise")))
        width = sum(max(each.width for each in column) for column in zip(*branches, strict=True))
        if width > _WIDEST_CASES or len(branches) > _MOST_CASES:
            return _operator("if", [self.of(each) for each in e.children(choice)])
        rows = r" \\ {}".join(f"{value.tex} & {when.tex}" for value, when in branches)
        return atom(rf"\begin{{cases}} {rows} \end{{cases}}", width + 24, tall=True)

    def _later_term(self, term: Expr) -> Math:
        if isinstance(term, e.Negate):
            return self.of(term.operand, _SUM).after("- ", 12.5, TERM)
        return self.of(term, _SUM).after("+ ", 12.5, TERM)

    def _product(self, product: e.Product) -> tuple[Math, int]:
        first, *rest = product.factors
        if isinstance(first, e.Negate):
            positive = e.Product((first.operand, *rest), product.divides)
            return self.of(positive, _SUM).after("-", 8.0), _ADD
        pairs = list(zip(product.factors, product.divides, strict=True))
        above = [factor for factor, divides in pairs if not divides]
        below = [factor for factor, divides in pairs if divides]
        if not below:
            ends_in_sum = isinstance(above[-1], e.Sum)
            return self._factors(above, _SUM), _SUM if ends_in_sum else _PRODUCT
        top, bottom = self._factors(above, _OR), self._factors(below, _OR)
        width = max(top.width, bottom.width)
        if width <= _WIDEST_FRACTION:
            return atom(rf"\frac{{{top.tex}}}{{{bottom.tex}}}", width + 3, tall=True), _PRODUCT
        if len(above) == 1 and not isinstance(first, e.Ref | e.Number):
            top = enclosed(top)
        if len(below) > 1 or not isinstance(below[0], e.Ref):
            bottom = enclosed(bottom)
        return row([top, bottom.after(r"\mathbin{/} ", 10.0, FACTOR)]), _SUM

    def _factors(self, factors: Sequence[Expr], context: int) -> Math:
        if len(factors) == 1:
            return self.of(factors[0], context)
        open_ended = context == _SUM and isinstance(factors[-1], e.Sum)
        first, *rest = [self.of(factor, _PRODUCT) for factor in factors[:-1]]
        rest.append(self.of(factors[-1], _SUM if open_ended else _PRODUCT))
        return row([first, *(factor.after(r"\cdot ", 7.5, FACTOR) for factor in rest)])

    def _power(self, base: Expr, exponent: Expr) -> Math:
        raised, above = self.of(base, _ATOM), self.of(exponent)
        if above.width + raised.pieces[-1].width > _WIDEST_FRACTION:
            return _operator("pow", [raised, above])
        return raised.before(f"^{{{above.tex}}}", above.width * SCRIPT_SCALE + 1)

    def _sum(self, total: e.Sum) -> Math:
        """A condition stands under the last sign, or as a factor of 0 or 1 if it is too wide."""
        signs, factors = [], []
        for binder in total.binders:
            conditions = list(e.conjuncts(total.where)) if binder is total.binders[-1] else []
            if binder.span:
                ends = (binder.span[0], e.IndexVar(binder.name, binder.index), binder.span[1])
                conditions.insert(0, e.Compare(ends, ("<=", "<=")))
            lines = [self.membership(binder.name, binder.index)]
            for condition in map(self.of, conditions):
                if condition.width * SCRIPT_SCALE <= _WIDEST_SCRIPT and len(lines) < 5:
                    lines.append(condition)
                else:
                    factors.append(enclosed(condition, "[", "]").after(r"\mathbf{1}", 6.0, FACTOR))
            signs.append(_sum_sign(lines))
        body = self.of(total.body, _SUM)
        return row([*signs, *factors, body.after(r"\cdot ", 7.5, FACTOR) if factors else body])

    def _list(self, listed: e.ListOf) -> Math:
        items = [self.of(item) for item in listed.items[:_LONGEST_LIST]]
        if more := len(listed.items) - len(items):
            items.append(atom(rf"\dots\text{{ and {more} more}}", 100.0))
        math = enclosed(with_commas(items))
        return _operator("repeat", [math, self.of(listed.repeats)]) if listed.repeats else math


def _sum_sign(lines: Sequence[Math]) -> Math:
    below = r" \\ {}".join(line.tex for line in lines)
    below = rf"\substack{{{below}}}" if len(lines) > 1 else below
    width = max(15.0, *(line.width * SCRIPT_SCALE for line in lines))
    return atom(rf"\sum_{{{below}}}", width + 3.5, tall=True)
