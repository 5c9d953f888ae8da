"""Turns a witness into round numbers, and checks them without trusting how they were found."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from stordsl.ir import expressions as e
from stordsl.ir.expressions import TIME
from stordsl.proof.claims.horizon_fit import fits_a_horizon
from stordsl.proof.emit.rows import RowWriter
from stordsl.proof.exact import conditions as c
from stordsl.proof.exact import simplex
from stordsl.proof.exact.applications import ROUNDING
from stordsl.proof.exact.budget import Undecided
from stordsl.proof.exact.farkas import Witness, find_point
from stordsl.proof.exact.hull import in_hull
from stordsl.proof.exact.inclusion import MixedSet
from stordsl.proof.exact.polynomials import ONE, Poly, Ratio
from stordsl.proof.exact.region import Region
from stordsl.proof.exact.rounding import is_real, round_params, round_point
from stordsl.proof.exact.rows import CONSTANT, Point, PolyRow
from stordsl.proof.exact.smt import QUICK
from stordsl.proof.exact.symbols import WHOLE, Sample
from stordsl.proof.period.context import Context
from stordsl.proof.period.members import label_as_written
from stordsl.proof.period.storage import Storage
from stordsl.proof.period.translator import exact
from stordsl.proof.period.views import NOW, UNIT, View, name_of
from stordsl.proof.results import Counterexample


def outside_of(
    context: Context,
    region: Region,
    view: View,
    witness: Witness,
    inside: tuple[Storage, MixedSet],
    outer: MixedSet,
    claim: str,
    finding: str,
) -> Counterexample:
    storage, inner = inside

    def is_sound(sample: Sample, point: Point) -> bool:
        return replace(inner, own=()).has(sample, point) and not outer.has(sample, point)

    sample, point, params = _confirmed(context, region, view, witness, outer, is_sound)
    broken = _broken(outer, sample, point) or ", ".join(witness.rows[-1].origins)
    point = _starts(context, storage, view, region, sample, point) | point
    return Counterexample(
        claim, finding, params, _in_order(context, point), label_as_written(broken)
    )


def outside_hull(
    context: Context,
    region: Region,
    view: View,
    witness: Witness,
    relaxed: MixedSet,
    base: MixedSet,
    is_vertex: bool = False,
) -> Counterexample:
    """The witness's last row is a row of the hull turned round, or else a vertex's binary."""

    def is_sound(sample: Sample, point: Point) -> bool:
        shared = {column: value for column, value in point.items() if column not in relaxed.own}
        inside = all(row.holds(sample, point) for row in relaxed.rows)
        return inside and not in_hull(base.rows, base.integers, sample, shared)

    # Flowing both ways at once is the fault that a modeller knows.
    for exclusive in context.spec.model.exclusives[:1] if not is_vertex else ():
        flowing = [
            PolyRow.of({f"{name}[t]": -ONE}, "<")
            for name in exclusive.names
            if name in context.spec.variables and context.spec.variables[name].timed
        ]
        with suppress(Undecided):
            witness = find_point(region, [*flowing, *witness.rows], QUICK) or witness
    sample, point, params = _confirmed(context, region, view, witness, base, is_sound)
    last = witness.rows[-1]
    if is_vertex:
        whole = context.spec.variables[name_of(last.columns[0])]
        broken = f"{whole.domain} {label_as_written(last.columns[0])}"
    else:
        writer = RowWriter(context, [(view, region)])
        broken = label_as_written(_broken(base, sample, point)) or writer.row(
            replace(-last, relation="<=")
        )
    finding = (
        f"The relaxation of {context.spec.name} has this point, "
        f"and no mix of integer points of {context.base.name} gives it."
    )
    return Counterexample("hull", finding, params, _in_order(context, point), broken)


def _confirmed(
    context: Context,
    region: Region,
    view: View,
    witness: Witness,
    other: MixedSet,
    is_sound: Callable[[Sample, Point], bool],
) -> tuple[Sample, Point, dict[str, Fraction]]:
    """The rounded sample and point, and the params to show with them."""
    read = [name for row in (*witness.rows, *other.rows) for name in row.symbols]
    read += [name for names in region.facts.values() for name in sorted(names)]
    params = context.params(view)
    names = context.symbols.closure([*params, *read])
    defaults = {
        name: exact(param.default.value)
        for name in names
        for param in params.values()
        if param.name == name_of(name) and isinstance(param.default, e.Number)
    }

    shown = _shown(context, region, view, witness, other)

    def refutes(sample: Sample, point: Point) -> bool:
        return is_sound(sample, point) and fits_a_horizon(context, view, sample, shown)

    def still_refutes(sample: Sample) -> bool:
        point = simplex.solve(witness.rows, sample)
        return isinstance(point, dict) and refutes(sample, point)

    for start in _with_plain_powers(region, witness, names):
        sample = round_params(region, start.sample, names, defaults, still_refutes)
        point = round_point(start.rows, sample)
        if is_real(sample, names) and region.allows(sample) and refutes(sample, point):
            values = {name.removesuffix("[t]"): sample.value(name) for name in shown}
            values |= context.fixed
            return sample, point, {label_as_written(name): x for name, x in values.items()}
    reason = "a counterexample seems to exist, but none passed the check in exact numbers"
    if context.symbols.powers(names):
        reason += "; a power can be checked only where its value is rational"
    if any(name.startswith(ROUNDING) for name in names):
        reason += "; it needs data on the very edge of a guard, which floats may round either way"
    if context.facts.links_periods and not view.whole:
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
    context: Context, storage: Storage, view: View, region: Region, sample: Sample, point: Point
) -> Point:
    """The values before the first period, which a reader needs to check its rows."""
    starts = {}
    for name in storage.lagged if view.whole else ():
        variable = storage.variables[name]
        if variable.initial or variable.cyclic:
            translator = context.translator(storage, view, region)
            wraps = variable.cyclic or name in (view.cyclic or ())
            before = e.Add((NOW, e.Negate(e.Number(1.0))))
            ref = e.Ref(name, (before,), e.Edge.WRAPPED if wraps else e.Edge.INITIAL)
            form = translator.linear(ref, {TIME: UNIT})
            values = {**point, CONSTANT: Fraction(1)}
            terms = (sample.ratio(ratio) * values.get(x, 0) for x, ratio in form.items())
            starts[f"{name}[{view.label(Ratio.number(0))}]"] = sum(terms, Fraction(0))
    return starts


def _shown(
    context: Context, region: Region, view: View, witness: Witness, other: MixedSet
) -> list[str]:
    """The params that a reader needs to check the rows of both sides."""
    read = context.symbols.closure(x for row in (*witness.rows, *other.rows) for x in row.symbols)
    read += [name for name in WHOLE if any(name in names for names in region.facts.values())]
    return [*context.params(view), *(x for x in read if x not in context.symbols.applications)]


def _in_order(context: Context, point: Point) -> Point:
    order = [name for storage in context.storages for name in storage.variables]
    return {
        label_as_written(c): point[c]
        for c in sorted(point, key=lambda c: (order.index(name_of(c)), c))
    }
