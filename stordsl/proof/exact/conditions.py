"""Conditions on the params: signs of polynomials, joined by `and` and `or`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction

from stordsl.proof.exact.polynomials import Poly, Ratio

Signs = frozenset[int]

SIGNS_OF = {
    "<": frozenset({-1}),
    "<=": frozenset({-1, 0}),
    "==": frozenset({0}),
    ">=": frozenset({0, 1}),
    ">": frozenset({1}),
    "!=": frozenset({-1, 1}),
}
OPERATOR_OF = {signs: operator for operator, signs in SIGNS_OF.items()}
ANY_SIGN = frozenset({-1, 0, 1})


def sign(value: Fraction | int) -> int:
    return (value.numerator > 0) - (value.numerator < 0)


@dataclass(frozen=True)
class HasSign:
    poly: Poly
    signs: Signs

    def __invert__(self) -> Condition:
        return HasSign(self.poly, ANY_SIGN - self.signs)


@dataclass(frozen=True)
class Junction:
    needs_all: bool
    parts: tuple[Condition, ...]

    def __invert__(self) -> Condition:
        return Junction(not self.needs_all, tuple(~part for part in self.parts))


Condition = HasSign | Junction

TRUE, FALSE = Junction(True, ()), Junction(False, ())


def compared(value: Poly | Ratio, operator: str) -> Condition:
    """`value OPERATOR 0`. Where a ratio has no value, the answer means nothing."""
    poly = value.numerator * value.denominator if isinstance(value, Ratio) else value
    if poly.constant is not None:
        return TRUE if sign(poly.constant) in SIGNS_OF[operator] else FALSE
    return HasSign(poly, SIGNS_OF[operator])


def all_of(parts: Iterable[Condition]) -> Condition:
    return _joined(True, parts)


def any_of(parts: Iterable[Condition]) -> Condition:
    return _joined(False, parts)


def _joined(needs_all: bool, parts: Iterable[Condition]) -> Condition:
    flat: dict[Condition, None] = {}
    for part in parts:
        if isinstance(part, Junction) and part.needs_all == needs_all:
            flat.update(dict.fromkeys(part.parts))
        elif isinstance(part, Junction) and not part.parts:
            return part
        else:
            flat[part] = None
    return next(iter(flat)) if len(flat) == 1 else Junction(needs_all, tuple(flat))


def conjuncts(condition: Condition) -> tuple[Condition, ...]:
    if isinstance(condition, Junction) and condition.needs_all:
        return condition.parts
    return (condition,)


def holds(condition: Condition, value_of: Callable[[Poly], Fraction]) -> bool:
    if isinstance(condition, HasSign):
        return sign(value_of(condition.poly)) in condition.signs
    join = all if condition.needs_all else any
    return join(holds(part, value_of) for part in condition.parts)


def symbols_of(condition: Condition) -> Iterator[str]:
    if isinstance(condition, HasSign):
        yield from condition.poly.symbols
    else:
        for part in condition.parts:
            yield from symbols_of(part)
