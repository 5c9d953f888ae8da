"""The columns of a period that are whole, and the values that each may take."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from math import floor, isfinite

from stordsl.errors import Code, error
from stordsl.ir import model as ir
from stordsl.ir.constants import constant
from stordsl.proof.exact.conditions import all_of, compared
from stordsl.proof.exact.farkas import is_empty
from stordsl.proof.exact.hull import BINARY
from stordsl.proof.exact.inclusion import MixedSet
from stordsl.proof.exact.polynomials import ZERO, Ratio
from stordsl.proof.exact.region import Region
from stordsl.proof.exact.rows import CONSTANT, columns_of, pinned
from stordsl.proof.period.context import Context
from stordsl.proof.period.members import declared_as
from stordsl.proof.period.storage import Storage
from stordsl.proof.period.views import AT_BEFORE, AT_NOW, FIRST, View, name_of

MOST_VALUES = 16  # of one integer


def mixed_set(
    context: Context, storage: Storage, other: Storage, region: Region, view: View
) -> MixedSet:
    rows = context.rows(storage, region, view)
    columns = columns_of([*rows, *context.rows(other, region, view)])
    mine = {x: storage.variables[name_of(x)] for x in columns if name_of(x) in storage.variables}
    return MixedSet(
        rows,
        {x: values(context, storage, of) for x, of in mine.items() if of.domain != "continuous"},
        tuple(column for column in mine if name_of(column) not in other.variables),
    )


def values(context: Context, storage: Storage, variable: ir.Variable) -> range:
    """All that it takes, in any period and for any params."""
    if variable.domain == "binary":
        return BINARY
    if (key := (storage, variable.name)) not in context.ranges:
        ends = [
            end
            for view in context.views
            for found in context.cases(view, partial(_ends, context, storage, variable, view))
            for end in found
        ]
        context.ranges[key] = range(min(ends, default=0), max(ends, default=0) + 1)
    return context.ranges[key]


def _ends(
    context: Context, storage: Storage, variable: ir.Variable, view: View, region: Region
) -> tuple[int, int]:
    rows = context.rows(storage, region, view)
    column = variable.name + AT_NOW * variable.timed
    bound = constant(variable.lower) if variable.lower else None
    low = high = floor(bound) if bound and isfinite(bound) else 0
    while high - low < MOST_VALUES:
        if not is_empty(region, [*rows, pinned(column, low - 1).halves()[0]]):
            low -= 1
        elif not is_empty(region, [*rows, pinned(column, high + 1).halves()[1]]):
            high += 1
        else:
            return low, high
    message = f"the integer '{declared_as(variable.name)[0]}' may take over {MOST_VALUES} values"
    remedy = (
        "bound it by numbers, limit its bounds with a 'require' or --set, or make it continuous"
    )
    raise error(Code.GENERAL_INTEGER, message, remedy, variable.at)


def loose_starts(context: Context, storage: Storage) -> list[str]:
    """The lagged columns that are whole, but whose `initial` may be any number."""
    view = replace(FIRST, cyclic=frozenset())

    def may_stray(name: str, region: Region) -> bool:
        translator = context.translator(storage, view, region)
        variable = translator.core.model.symbols[name]
        assert isinstance(variable, ir.Variable) and variable.initial
        with context.reading(storage):
            form = translator.linear(variable.initial, {})
        start = form.get(CONSTANT, Ratio(ZERO))
        gaps = (start - Ratio.number(each) for each in values(context, storage, variable))
        is_none = all_of(compared(gap.numerator, "!=") for gap in gaps)
        return bool(form.keys() - {CONSTANT}) or region.may(is_none)

    return [
        name + AT_BEFORE
        for name, variable in storage.variables.items()
        if name in context.lagged and variable.domain != "continuous" and variable.initial
        if any(context.cases(view, partial(may_stray, name)))
    ]
