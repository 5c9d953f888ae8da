"""A linear row whose coefficients are polynomials in the params."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

from stordsl.proof.exact.conditions import SIGNS_OF, compared, sign
from stordsl.proof.exact.polynomials import ONE, ZERO, Poly, Ratio, cancel
from stordsl.proof.exact.region import Region, Split
from stordsl.proof.exact.symbols import Sample

CONSTANT = "1"  # the column of the constant term

Form = dict[str, Ratio]  # a coefficient for each column
Point = dict[str, Fraction]


@dataclass(frozen=True)
class PolyRow:
    """`terms RELATION 0`."""

    terms: tuple[tuple[str, Poly], ...]
    relation: str  # <=, < or ==
    origins: tuple[str, ...] = field(default=(), compare=False)  # the names that it comes from

    @staticmethod
    def of(terms: Mapping[str, Poly], relation: str, origins: Iterable[str] = ()) -> PolyRow:
        kept = tuple((column, terms[column]) for column in sorted(terms) if terms[column])
        return PolyRow(kept, relation, tuple(dict.fromkeys(origins)))

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.terms, self.relation))

    @cached_property
    def coefficients(self) -> dict[str, Poly]:
        return dict(self.terms)

    def __getitem__(self, column: str) -> Poly:
        return self.coefficients.get(column, ZERO)

    @cached_property
    def columns(self) -> list[str]:
        return [column for column, _ in self.terms if column != CONSTANT]

    @property
    def symbols(self) -> list[str]:
        return [name for _, poly in self.terms for name in poly.symbols]

    @cached_property
    def size(self) -> int:
        return sum(poly.size for _, poly in self.terms)

    def __neg__(self) -> PolyRow:
        return replace(self, terms=tuple((column, -poly) for column, poly in self.terms))

    def halves(self) -> list[PolyRow]:
        """The inequalities that say the same."""
        if self.relation != "==":
            return [self]
        return [replace(side, relation="<=") for side in (self, -self)]

    def breaches(self) -> list[PolyRow]:
        """The ways in which a point can break it."""
        return [replace(-half, relation="<") for half in self.halves()]

    def fixed(self, values: Mapping[str, Fraction | int]) -> PolyRow:
        row = self
        for column in self.columns:
            if column in values:
                value = values[column]
                scale = Poly.whole(value.denominator)
                terms = {other: poly * scale for other, poly in row.terms if other != column}
                shift = row[column] * Poly.whole(value.numerator)
                terms[CONSTANT] = terms.get(CONSTANT, ZERO) + shift
                row = PolyRow.of(terms, self.relation, self.origins)
        return row

    def holds(self, sample: Sample, point: Point) -> bool:
        total = sum((sample(self[c]) * point[c] for c in self.columns), sample(self[CONSTANT]))
        return sign(total) in SIGNS_OF[self.relation]


def pinned(column: str, value: int, origins: Iterable[str] = ()) -> PolyRow:
    return PolyRow.of({column: ONE, CONSTANT: Poly.whole(-value)}, "==", origins)


def columns_of(rows: Iterable[PolyRow]) -> list[str]:
    return list(dict.fromkeys(column for row in rows for column in row.columns))


def weighted_sum(parts: Iterable[tuple[Poly, PolyRow]]) -> dict[str, Poly]:
    total: dict[str, Poly] = {}
    for weight, row in parts:
        for column, poly in row.terms:
            total[column] = total.get(column, ZERO) + weight * poly
    return total


def reduced(region: Region, row: PolyRow) -> PolyRow:
    """`row` without the common factors that are never zero."""
    polys = cancel([poly for _, poly in row.terms], region.positive)
    return replace(row, terms=tuple(zip(row.coefficients, polys, strict=True)))


def from_form(region: Region, form: Form, relation: str, origins: Iterable[str] = ()) -> PolyRow:
    """The row `form RELATION 0`, whose denominators must never be zero."""
    scale = ONE
    for ratio in form.values():
        missing = Ratio.of(scale, ratio.denominator).denominator
        if not (positive := region.positive(missing)):
            raise Split(compared(missing, ">"))
        scale *= positive
    terms = {}
    for column, ratio in form.items():
        multiple = scale.over(ratio.denominator)
        assert multiple
        terms[column] = ratio.numerator * multiple
    return reduced(region, PolyRow.of(terms, relation, origins))
