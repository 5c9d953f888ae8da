"""Tells how a spec has left the premises of its tight rows. In doubt, it has."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import TIME, Expr
from stordsl.language.syntax import Initial, Lineage
from stordsl.language.tight.ranges import range_names
from stordsl.language.tight.statements import (
    declared,
    has_indices_of,
    is_data,
    mean_the_same,
    reached,
    reads,
    rules,
)


def changed_names(lineage: Lineage) -> list[str]:
    """What came from the basic storage and is not as it was. A param may take any other data."""
    before, now = declared(lineage.premises), declared(lineage.basic)
    gone = {x for x, each in before.items() if isinstance(each, ir.Variable) and x not in now}

    def holds(name: str, old: ir.Declaration) -> bool:
        new = now.get(name)
        if new is None:
            return lineage.stands and bool(gone & reached([name, *reads(old)], before))
        if isinstance(old, ir.Param) and not old.maps_to:
            return has_indices_of(new, old) and is_data([name], now)
        return mean_the_same(old, new)

    return [name for name, old in before.items() if not holds(name, old)]


def varying_range(lineage: Lineage, series: Collection[str], passed: Collection[str]) -> list[str]:
    """The params of the range that have become series. Those in `passed` have no default."""
    before, now = declared(lineage.premises), declared(lineage.basic)
    varying = {x for x, each in now.items() if each.timed and x in before and not before[x].timed}
    restated = {x for x, each in now.items() if each.may_be_bare}
    if not (series or restated):
        return []
    known = {name: each for name, each in now.items() if name not in passed}
    steady = [name for name in range_names(lineage) if name in before and not before[name].timed]
    return sorted(
        name
        for name in steady
        if isinstance(before[name], ir.Param)
        and reached([name], known) & {*series, *varying, *restated}
    )


def restarted(lineage: Lineage, by_case: Collection[str] = ()) -> list[str]:
    """The variables with another `initial` than the proof knew. It covers any `cyclic`."""
    now = rules(lineage.basic)
    return [
        name
        for name, old in rules(lineage.premises).items()
        if name in by_case
        or (isinstance(now.get(name), Initial) and not mean_the_same(old, now[name]))
    ]


def start_params(lineage: Lineage, variables: Iterable[str]) -> dict[str, str] | None:
    """For each variable, the param that was its start and nothing else; None if one has none.

    The proof holds for each value of such a param that meets the `require`s.
    """
    known, old, found = declared(lineage.proved), rules(lineage.proved), {}
    for name in variables:
        rule = old.get(name)
        if not (isinstance(rule, Initial) and isinstance(rule.value, e.Ref)):
            return None
        param, variable = known.get(rule.value.name), known[name]
        if not isinstance(param, ir.Param) or param.indices or variable.indices != (TIME,):
            return None
        readers = [
            each
            for each in (*lineage.proved, *lineage.premises)
            if param.name in reads(each) and not isinstance(each, ir.Requirement)
        ]
        now = declared(lineage.basic)
        units = {each.unit for each in (param, variable, now.get(param.name, param))}
        if len(units) > 1 or not all(mean_the_same(each, rule) for each in readers):
            return None
        found[name] = param.name
    return found


def start_fits(conditions: Iterable[Expr], starts: Mapping[str, Expr]) -> Expr:
    """What `conditions` ask of the params in `starts`, with these values in their place."""

    def placed(expr: Expr) -> Expr:
        if isinstance(expr, e.Ref) and expr.name in starts:
            return starts[expr.name]
        return e.rebuild(expr, placed)

    parts = tuple(
        replace(placed(part), at=None)
        for condition in conditions
        for part in e.conjuncts(condition)
        if any(ref.name in starts for ref in e.references(part))
    )
    return e.all_of(parts) or e.TRUE
