"""The notes that say what narrows a claim, or lies outside it."""

from __future__ import annotations

from collections.abc import Iterator

from stordsl.errors import listed
from stordsl.ir import model as ir
from stordsl.language.printer import expression
from stordsl.proof.claims import needs
from stordsl.proof.claims.interface import mean_the_same, other_defaults, other_members
from stordsl.proof.emit.rows import RowWriter
from stordsl.proof.period.context import Context
from stordsl.proof.period.fixed_params import Fixed, shown
from stordsl.proof.period.invariant import Invariant
from stordsl.proof.period.members import declared_names, label_as_written
from stordsl.proof.period.views import AT_BEFORE, LATER


def of_specs(spec: ir.Model, base: ir.Model, fixed: Fixed) -> Iterator[str]:
    """The models are as they were compiled."""
    yield from spec.notes
    if fixed.values:
        given = (f"{label_as_written(name)} = {shown(x)}" for name, x in fixed.values.items())
        yield f"The claims are only for {', '.join(given)}."
    if fixed.members:
        counts = (f"{len(members)} of '{index}'" for index, members in fixed.members.items())
        yield f"The claims are only for the members at hand: {', '.join(counts)}."
    for own, other in ((spec, base), (base, spec)):
        known = [each.condition for each in other.requirements]
        if added := [
            x.condition
            for x in own.requirements
            if not (x.condition in known and mean_the_same([x.condition], own, other))
        ]:
            yield f"{own.name} also requires {'; '.join(map(expression, added))}."
        if needed := list(needs.only_of(own, other)):
            yield f"Only {own.name} needs {'; '.join(needed)}."
        known_pairs = [set(each.names) for each in other.exclusives]
        for names in (each.names for each in own.exclusives if set(each.names) not in known_pairs):
            yield (
                f"Only {own.name} has 'exclusive {', '.join(names)}', "
                "so --repair and the count of simultaneous flows may differ."
            )
    if indices := other_members(spec, base):
        yield f"The two list different members, so a case may see others: {listed(indices, 6)}."


def of_periods(context: Context) -> Iterator[str]:
    base, spec = context.base, context.spec
    for storage, other in ((spec, base), (base, spec)):
        if own := declared_names(name for name in storage.variables if name not in other.variables):
            yield f"Projected out, as only {storage.name} has them: {listed(own, 6)}."
    if names := other_defaults(spec.model, base.model):
        yield f"Defined differently in the two, so a case may see other values: {listed(names, 6)}."
    if rows := declared_names(x.name for each in context.storages for x in each.outside):
        yield f"Not part of the hull of one period: {listed(rows, len(rows))}."


def of_invariant(invariant: Invariant, falls_back: bool) -> Iterator[str]:
    """`falls_back`: a case that leaves the premises gets the same basic rows from both."""
    context = invariant.context
    steady = needs.steady_params(context.base.model, context.spec.model)
    if invariant.rows and (region := context.region(LATER)):
        writer = RowWriter(context, [(LATER, region)])
        rows = invariant.before(region, [x + AT_BEFORE for x in context.lagged], invariant.rows)
        yield f"Each period starts with {', '.join(sorted(map(writer.row, rows)))}."
        if not falls_back:
            yield "A case that gives an 'initial' outside that range is not covered."
        steady += context.symbols.closure(name for row in rows for name in row.symbols)
    plain = [x.name for x in context.params(LATER).values() if x.name in steady and not x.timed]
    if not falls_back and (names := declared_names(plain)):
        yield f"The claims are only for one value, not a series, of {listed(names, len(names))}."
