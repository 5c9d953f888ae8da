"""What the user is told about units."""

from __future__ import annotations

from dataclasses import replace

from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import Expr
from stordsl.ir.units import HOURS, NO_UNIT, Unit, factor
from stordsl.language.printer import expression, number

_KNOWN = "only W to TW, Wh to TWh, s, min and h are converted"


def in_words(unit: Unit) -> str:
    return "has no unit" if unit == NO_UNIT else f"is in {unit}"


def brief(expr: Expr) -> str:
    text = expression(_unsigned(expr))
    return text if len(text) <= 60 else text[:57] + "..."


def with_unit(bare: Expr, unit: Unit) -> str:
    """What to write in the place of `brief(bare)`."""
    match bare := _unsigned(bare):
        case e.Number():
            return expression(replace(bare, unit=unit))
        case e.ListOf((first, *_)):
            return f"[{with_unit(first, unit)}, ...]"
        case e.Product(factors, divides):
            return expression(e.Product((*factors, e.Number(1.0, unit)), (*divides, False)))
    return expression(e.Product((bare, e.Number(1.0, unit)), (False, False)))


def doubtful_number(bare: Expr, unit: Unit, other: Unit) -> str:
    read, meant = ("as a plain number" if x == NO_UNIT else f"in {x}" for x in (unit, other))
    return (
        f"{bare.at}: '{brief(bare)}' counts {read} here, so it is {_off(unit, other)} if it is"
        f" meant {meant}; then write '{with_unit(bare, other)}', and else '{with_unit(bare, unit)}'"
    )


def exponent_in_a_time(exponent: Expr, unit: Unit) -> str:
    text = expression(e.Product((exponent, e.Number(1.0, HOURS)), (False, True)))
    return (
        f"{exponent.at}: the exponent '{brief(exponent)}' counts in {unit}, where 'dt' counts in h;"
        f" write '{text}' for hours, or '{text.removesuffix('[h]')}[{unit}]' to keep it"
    )


def literal_exponent(exponent: Expr, part: Expr, unit: Unit, target: Unit) -> str:
    return (
        f"{exponent.at}: in this exponent '{brief(part)}' is in {unit} and is not converted, so it"
        f" is {_off(target, unit)}; write '{with_unit(exponent, NO_UNIT)}' for '{brief(exponent)}'"
    )


def factor_by_hand(expr: Expr, unit: Unit, target: Unit) -> str:
    size, ratio = _ratio(unit, target)
    return (
        f"'{brief(expr)}' has a factor with no unit, which would count twice: remove it, as the"
        f" conversion is automatic, or write '{size} [{ratio}]'"
    )


def factor_in_a_number(expr: Expr, unit: Unit, target: Unit) -> str:
    size, ratio = _ratio(unit, target)
    return (
        f"{expr.at}: {unit} is converted to {target} here, and if a factor in '{brief(expr)}' holds"
        f" the {size} [{ratio}] too, that counts twice; if it does not, write '[1]' after it"
    )


def factor_in_a_param(param: ir.Param, part: Expr, unit: Unit, target: Unit) -> str:
    return (
        f"{part.at}: '{brief(part)}' is converted from {unit} to {target}; if '{param.name}' is"
        " meant to do that, it counts twice: then leave it out"
    )


def mismatch_remedy(part: Expr, found: Unit, expected: Unit, place: ir.Declaration | None) -> str:
    """`place` is what `part` is the value of, if it is one."""
    is_number = isinstance(_unsigned(part), e.Number)
    # A storage applies dt[t] to such a param itself, so the hints below would count it twice.
    is_plain = place and place.owner and (place.may_be_bare or not place.timed)
    if isinstance(place, ir.Param) and not place.derived and (is_plain or is_number):
        meaning = f" ({place.description})" if place.description else ""
        if expected == NO_UNIT:
            return f"give '{place.name}'{meaning} as a number with no unit"
        return f"give '{place.name}'{meaning} in {expected}: {_KNOWN}"
    if is_number and expected == NO_UNIT:
        return "leave out the unit, or see whether the other side lacks one"
    if is_number:
        return f"give the number in {expected}: {_KNOWN}"
    if factor(found * HOURS, expected):
        return "a forgotten time step? Multiply it by dt[t]"
    if factor(expected * HOURS, found):
        return "a forgotten time step? Multiply the other by dt[t], or divide this by it"
    return f"correct the declared units, or multiply by a factor in [{expected / found}]: {_KNOWN}"


def _unsigned(expr: Expr) -> Expr:
    return expr.operand if isinstance(expr, e.Negate) else expr


def _ratio(one: Unit, other: Unit) -> tuple[str, Unit]:
    """As in `1000 [kW/MW]`: a number that is not below 1, and its unit."""
    size = factor(one, other) or 1
    return number(float(max(size, 1 / size))), other / one if size > 1 else one / other


def _off(read_in: Unit, meant_in: Unit) -> str:
    way = "large" if (factor(read_in, meant_in) or 1) > 1 else "small"
    return f"{_ratio(read_in, meant_in)[0]} times too {way}"
