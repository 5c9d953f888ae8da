"""Decides whether some rows have a common point for any value of the params.

At a sample, the simplex method finds a point or names a few rows that clash. Solving for their
weights in symbols gives a Farkas certificate: a condition on the params alone under which they
clash. z3 then looks for params that no certificate covers yet. When there are none, it is a proof.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from stordsl.proof.exact import conditions as c
from stordsl.proof.exact import simplex
from stordsl.proof.exact.budget import Budget, Undecided
from stordsl.proof.exact.conditions import Condition, HasSign, all_of, any_of, compared, holds
from stordsl.proof.exact.polynomials import ONE, ZERO, Poly, cancel, plain_factors
from stordsl.proof.exact.region import Region
from stordsl.proof.exact.rows import CONSTANT, Point, PolyRow, columns_of, weighted_sum
from stordsl.proof.exact.smt import QUICK, THOROUGH
from stordsl.proof.exact.symbols import Sample

_MOST_CERTIFICATES = 60
_MOST_TERMS = 2000  # in one step towards a certificate; z3 settles none that is so long
_TERMS_PER_WORK = 100
_SMALL = 4  # terms of a polynomial whose sign is worth knowing by itself


@dataclass(frozen=True)
class Witness:
    rows: tuple[PolyRow, ...]
    sample: Sample
    point: Point


def find_point(region: Region, rows: Sequence[PolyRow], steps: int = THOROUGH) -> Witness | None:
    """None if it is proved that there is no point, for any params in the region."""
    question = frozenset(rows)
    if question in region.settled:
        return None
    try:
        found = _cover(region, rows, rows, QUICK)
    except Undecided:
        if steps == QUICK:
            raise
        try:
            found = _cover(region, rows, _core(region, rows), steps)
        except Undecided:
            found = _ask_directly(region, rows)
    if not found:
        region.settled.add(question)
    return found


def _cover(
    region: Region, rows: Sequence[PolyRow], core: Sequence[PolyRow], steps: int
) -> Witness | None:
    """Takes its certificates from the rows of `core` where it can."""
    uncovered: Condition = c.TRUE
    for _ in range(_MOST_CERTIFICATES):
        region.budget.spend(len(rows))
        sample = region.find(uncovered, steps)
        if sample is None:
            return None
        found = simplex.solve(core, sample)
        if isinstance(found, dict) and core is not rows:
            found = simplex.solve(rows, sample)
        if isinstance(found, dict):
            return Witness(tuple(rows), sample, found)
        uncovered = all_of([uncovered, ~_certificate(region, found, sample)])
    raise Undecided("a row needs a different proof in too many cases of the params")


def _core(region: Region, rows: Sequence[PolyRow]) -> list[PolyRow]:
    """Few and simple rows that clash at every sample. They make for few and simple certificates."""
    core = list(rows)
    for row in sorted(rows, key=lambda row: -row.size):
        others = [other for other in core if other is not row]
        region.budget.check()
        if all(isinstance(simplex.solve(others, sample), list) for sample in region.samples):
            core = others
    return core


def is_empty(region: Region, rows: Sequence[PolyRow], steps: int = QUICK) -> bool:
    """True only if that is proved."""
    try:
        return find_point(region, rows, steps) is None
    except Undecided:
        return False


def implies(region: Region, rows: Sequence[PolyRow], row: PolyRow, steps: int = QUICK) -> bool:
    """True only if that is proved."""
    is_stated = row in rows or (row.relation == "==" and -row in rows)
    return is_stated or all(is_empty(region, [*rows, way], steps) for way in row.breaches())


def _certificate(region: Region, rows: list[PolyRow], sample: Sample) -> Condition:
    """Whatever the weights are, the rows have no common point where this condition holds."""
    weights = _weights(region.budget, rows, sample)
    while weights is None:
        shorter = (simplex.solve([r for r in rows if r is not out], sample) for out in rows)
        rows = next(found for found in shorter if isinstance(found, list))
        weights = _weights(region.budget, rows, sample)
    region.budget.spend(sum(poly.size for poly in weights))
    weighted = list(zip(weights, rows, strict=True))
    for parts in (weighted, [(-weight, row) for weight, row in weighted]):
        if holds(all_of(compared(w, ">=") for w, row in parts if row.relation != "=="), sample):
            condition = _clash(region, parts)
            if holds(condition, sample):
                return condition
    raise Undecided("no certificate was found for a row")


def _clash(region: Region, parts: list[tuple[Poly, PolyRow]]) -> Condition:
    total = weighted_sum(parts)
    excess = total.pop(CONSTANT, ZERO)
    strict = any_of(_known(region, weight, ">") for weight, row in parts if row.relation == "<")
    broken = all_of([strict, _known(region, excess, ">=")])
    if strict != c.TRUE:
        broken = any_of([broken, _known(region, excess, ">")])
    signs = [_known(region, weight, ">=") for weight, row in parts if row.relation != "=="]
    return all_of([*signs, *(_known(region, rest, "==") for rest in total.values()), broken])


def _known(region: Region, poly: Poly, operator: str) -> Condition:
    """`poly OPERATOR 0`, less what the region already settles."""
    if poly.constant is not None:
        return compared(poly, operator)
    number, names, poly = plain_factors(poly)
    poly = poly if number > 0 else -poly
    for symbol in map(Poly.symbol, names):
        signs = region.signs(symbol)
        poly = poly if signs == {1} else -poly if signs == {-1} else poly * symbol
    condition = compared(poly, operator)
    if not isinstance(condition, HasSign) or len(poly.terms) > _SMALL:
        return condition
    return condition if region.may(~condition) else c.TRUE


def _weights(budget: Budget, rows: list[PolyRow], sample: Sample) -> list[Poly] | None:
    """Weights that cancel every column at the sample. None if they are not unique up to scale."""
    names = columns_of(rows)
    lines = [
        [*(row[name] for name in names), *(ONE if other is row else ZERO for other in rows)]
        for row in rows
    ]
    while pivots := [
        (line[at].size, sum(bool(other[at]) for other in lines), number, at)
        for number, line in enumerate(lines)
        for at in range(len(names))
        if line[at] and sample(line[at])
    ]:
        *_, number, at = min(pivots)
        pivot = lines.pop(number)
        changed = [line for line in lines if line[at]]
        made = [
            _terms(line) * _terms([pivot[at]]) + _terms(pivot) * _terms([line[at]])
            for line in changed
        ]
        budget.spend(sum(made) // _TERMS_PER_WORK)
        if max(made, default=0) > _MOST_TERMS:
            budget.spend(_MOST_TERMS)
            raise Undecided("the certificate of a row is too long")
        lines = [_cleared(line, pivot, at) if line[at] else line for line in lines]
    return lines[0][len(names) :] if len(lines) == 1 else None


def _terms(polys: list[Poly]) -> int:
    return sum(len(poly.terms) for poly in polys)


def _cleared(line: list[Poly], pivot: list[Poly], at: int) -> list[Poly]:
    keep, take = cancel([pivot[at], line[at]])
    pairs = zip(line, pivot, strict=True)
    return cancel([own * keep - other * take if own or other else ZERO for own, other in pairs])


def _ask_directly(region: Region, rows: Sequence[PolyRow]) -> Witness | None:
    """Leaves the params and the point to z3 together: slower, but it needs no certificate."""
    unknowns = {column: Poly.symbol(f"column {column}") for column in columns_of(rows)}
    totals = [sum((row[n] * unknowns[n] for n in row.columns), row[CONSTANT]) for row in rows]
    stated = (compared(total, row.relation) for total, row in zip(totals, rows, strict=True))
    sample = region.find(all_of(stated), QUICK)
    if sample is None:
        return None
    return Witness(tuple(rows), sample, {name: sample(x) for name, x in unknowns.items()})
