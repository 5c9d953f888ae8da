"""Turns a witness into round numbers, and checks them without trusting how they were found."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

from stordsl.ir import expressions as e
from stordsl.proof.exact import conditions as c
from stordsl.proof.exact import simplex
from stordsl.proof.exact.effort import Undecided
from stordsl.proof.exact.farkas import Witness, find_point
from stordsl.proof.exact.hull import in_hull
from stordsl.proof.exact.inclusion import MixedSet
from stordsl.proof.exact.polynomials import ONE, Poly, Ratio
from stordsl.proof.exact.region import Region
from stordsl.proof.exact.rows import CONSTANT, Point, Row
from stordsl.proof.exact.smt import QUICK
from stordsl.proof.exact.symbols import Sample
from stordsl.proof.horizons import fits_a_horizon
from stordsl.proof.inquiry import Inquiry
from stordsl.proof.phrasing import Phrasing
from stordsl.proof.reach import Storage
from stordsl.proof.reader import Frame, exact, name_of
from stordsl.proof.rounding import WHOLE, is_real, round_params, round_point


@dataclass(frozen=True)
class Counterexample:
    claim: str  # the one that it refutes: equivalent or hull
    finding: str  # what the numbers show, in a sentence
    params: Mapping[str, Fraction]
    point: Mapping[str, Fraction]
    violates: str  # a constraint's name, or a row of the hull that the spec lacks


def outside_of(
    inquiry: Inquiry,
    region: Region,
    frame: Frame,
    witness: Witness,
    inside: tuple[Storage, MixedSet],
    outer: MixedSet,
    claim: str,
    finding: str,
) -> Counterexample:
    storage, inner = inside

    def is_sound(sample: Sample, point: Point) -> bool:
        return replace(inner, own=()).has(sample, point) and not outer.has(sample, point)

    sample, point, params = _confirmed(inquiry, region, frame, witness, outer, is_sound)
    broken = _broken(outer, sample, point) or ", ".join(witness.rows[-1].origins)
    point = _starts(inquiry, storage, frame, sample, point) | point
    return Counterexample(claim, finding, params, _in_order(inquiry, point), broken)


def outside_hull(
    inquiry: Inquiry,
    region: Region,
    frame: Frame,
    witness: Witness,
    relaxed: MixedSet,
    base: MixedSet,
    is_vertex: bool = False,
) -> Counterexample:
    """The witness's last row is a row of the hull turned round, or else a vertex's binary."""

    def is_sound(sample: Sample, point: Point) -> bool:
        shared = {column: value for column, value in point.items() if column not in relaxed.own}
        inside = all(row.holds(sample, point) for row in relaxed.rows)
        return inside and not in_hull(base.rows, base.binaries, sample, shared)

    # Flowing both ways at once is the fault that a modeller knows.
    for exclusive in inquiry.spec.model.exclusives[:1] if not is_vertex else ():
        flowing = [Row.of({f"{name}[t]": -ONE}, "<") for name in exclusive.names]
        with suppress(Undecided):
            witness = find_point(region, [*flowing, *witness.rows], QUICK) or witness
    sample, point, params = _confirmed(inquiry, region, frame, witness, base, is_sound)
    last = witness.rows[-1]
    if is_vertex:
        broken = f"binary {last.columns[0]}"
    else:
        phrasing = Phrasing(inquiry, [(frame, region)])
        broken = _broken(base, sample, point) or phrasing.row(replace(-last, relation="<="))
    finding = (
        f"The relaxation of {inquiry.spec.name} has this point, "
        f"and no mix of integer points of {inquiry.base.name} gives it."
    )
    return Counterexample("hull", finding, params, _in_order(inquiry, point), broken)


def _confirmed(
    inquiry: Inquiry,
    region: Region,
    frame: Frame,
    witness: Witness,
    other: MixedSet,
    is_sound: Callable[[Sample, Point], bool],
) -> tuple[Sample, Point, dict[str, Fraction]]:
    """The rounded sample and point, and the params to show with them."""
    read = [name for row in (*witness.rows, *other.rows) for name in row.symbols]
    read += [name for names in region.facts.values() for name in sorted(names)]
    params = inquiry.params(frame)
    names = inquiry.symbols.closure([*params, *read])
    defaults = {
        name: exact(param.default.value)
        for name in names
        for param in params.values()
        if param.name == name_of(name) and isinstance(param.default, e.Number)
    }

    shown = _shown(inquiry, region, frame, witness, other)

    def refutes(sample: Sample, point: Point) -> bool:
        return is_sound(sample, point) and fits_a_horizon(inquiry, frame, sample, shown)

    def still_refutes(sample: Sample) -> bool:
        point = simplex.solve(witness.rows, sample)
        return isinstance(point, dict) and refutes(sample, point)

    for start in _with_plain_powers(region, witness, names):
        sample = round_params(region, start.sample, names, defaults, still_refutes)
        point = round_point(start.rows, sample)
        if is_real(sample, names) and region.allows(sample) and refutes(sample, point):
            values = {name.removesuffix("[t]"): sample.value(name) for name in shown}
            return sample, point, {**values, **inquiry.fixed}
    reason = "a counterexample seems to exist, but none passed the check in exact numbers"
    if inquiry.symbols.powers(names):
        reason += "; a power can be checked only where its value is rational"
    if inquiry.links_periods and not frame.whole:
        reason += "; a 'require' that links periods is not followed through the horizon"
    raise Undecided(reason)


def _with_plain_powers(region: Region, witness: Witness, names: list[str]) -> Iterator[Witness]:
    """A power's symbol may have a value that no power has. With a small exponent it cannot."""
    yield witness
    powers = region.symbols.powers(names)
    for whole in (1, 2, 3) if powers else ():
        facts = []
        for name in powers:
            base, exponent = region.symbols.applications[name].arguments
            chosen = exponent.constant or Fraction(whole)
            gap = Ratio(Poly.symbol(name)) ** chosen.denominator - base**chosen.numerator
            facts += [c.compared(exponent - Ratio.number(chosen), "=="), c.compared(gap, "==")]
        with suppress(Undecided):
            part = region.narrowed(c.all_of(facts))
            if part and (found := find_point(part, witness.rows, QUICK)):
                yield found


def _broken(outer: MixedSet, sample: Sample, point: Point) -> str:
    shared = point.keys() - outer.own
    rows = (row for row in outer.rows if shared >= set(row.columns))
    return next((row.origins[0] for row in rows if not row.holds(sample, point)), "")


def _starts(
    inquiry: Inquiry, storage: Storage, frame: Frame, sample: Sample, point: Point
) -> Point:
    """The values before the first period, which a reader needs to check its rows."""
    starts = {}
    for name in storage.lagged if frame.whole else ():
        variable = storage.variables[name]
        if variable.initial or variable.cyclic:
            form = inquiry.reader(storage, frame).form(e.Ref(name, (e.Number(0.0),)), {})
            values = {**point, CONSTANT: Fraction(1)}
            terms = (sample.ratio(ratio) * values.get(x, 0) for x, ratio in form.items())
            starts[f"{name}[{frame.label(Ratio.number(0))}]"] = sum(terms, Fraction(0))
    return starts


def _shown(
    inquiry: Inquiry, region: Region, frame: Frame, witness: Witness, other: MixedSet
) -> list[str]:
    """The params that a reader needs to check the rows of both sides."""
    read = inquiry.symbols.closure(x for row in (*witness.rows, *other.rows) for x in row.symbols)
    read += [name for name in WHOLE if any(name in names for names in region.facts.values())]
    return [*inquiry.params(frame), *(x for x in read if x not in inquiry.symbols.applications)]


def _in_order(inquiry: Inquiry, point: Point) -> Point:
    order = [name for storage in inquiry.storages for name in storage.variables]
    return {c: point[c] for c in sorted(point, key=lambda c: (order.index(name_of(c)), c))}
