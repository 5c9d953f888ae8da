"""Tells how a spec has left the premises of its tight rows. In doubt, it has."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace

from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import TIME, Expr
from stordsl.ir.model import expressions_of
from stordsl.language.syntax import Initial, Lineage
from stordsl.language.tight.statements import (
    Declared,
    declared,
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


def has_indices_of(new: ir.Declaration, old: ir.Declaration) -> bool:
    return new.indices == old.indices or (new.may_be_bare and new.indices[:-1] == old.indices)


def varying_range(lineage: Lineage, series: Collection[str], passed: Collection[str]) -> list[str]:
    """The params of the range that have become series. Those in `passed` have no default."""
    before, now = declared(lineage.premises), declared(lineage.basic)
    varying = {x for x, each in now.items() if each.timed and x in before and not before[x].timed}
    restated = {x for x, each in now.items() if each.may_be_bare}
    if not (series or restated):
        return []
    known = {name: each for name, each in now.items() if name not in passed}
    steady = [name for name in _range(lineage) if name in before and not before[name].timed]
    return sorted(
        name
        for name in steady
        if isinstance(before[name], ir.Param)
        and reached([name], known) & {*series, *varying, *restated}
    )


def _range(lineage: Lineage) -> set[str]:
    """All names that may bear on the range of a variable that is read in another period.

    These are the rows and bounds that are linked to it through variables over time. A balance is
    no such link: nothing else limits the earlier value in it, so it limits nothing.
    """
    known = declared(lineage.premises)
    rows = [x for x in known.values() if isinstance(x, ir.Constraint | ir.Curve | ir.Variable)]
    lags = {row.name: set(_lagged(row, known)) for row in rows}
    names = {row.name: reached([row.name, *reads(row)], known, defaults=False) for row in rows}

    def is_balance(row: ir.Declaration) -> bool:
        elsewhere = set[str]().union(*(each for name, each in lags.items() if name != row.name))
        is_equation = isinstance(row, ir.Constraint) and row.operators == ("==",) and not row.where
        return is_equation and bool(lags[row.name] - elsewhere)

    links = [names[row.name] for row in rows if not is_balance(row)]
    over_time = {row.name for row in rows if row.timed and not isinstance(row, ir.Constraint)}
    found = set[str]().union(*lags.values())
    while more := set[str]().union(*(x for x in links if x & found & over_time)) - found:
        found |= more
    # What is required beside a start is checked in the first period only.
    starts = {x for rule in rules(lineage.premises).values() for x in reads(rule)} - found
    required = (set(reads(x)) for x in lineage.proved if isinstance(x, ir.Requirement))
    found |= reached((x for each in required if each & starts for x in each - starts), known, False)
    proved = declared(lineage.proved)
    timeless = (x for x in proved.values() if isinstance(x, ir.Constraint) and not x.timed)
    tight_rows = (each for each in timeless if not mean_the_same(each, known.get(each.name)))
    return found | reached((x for row in tight_rows for x in reads(row)), proved, defaults=False)


def _lagged(statement: ir.Statement, known: Declared) -> Iterator[str]:
    """The variables that it reads in another period than `t`."""
    lets = (known[x] for x in reached(reads(statement), known, defaults=False) if x in known)
    for each in (statement, *(let for let in lets if isinstance(let, ir.Let))):
        for ref in (ref for expr in expressions_of(each) for ref in e.references(expr)):
            is_timed = ref.name in known and known[ref.name].timed
            if is_timed and ref.subscripts[-1:] not in ((), (e.Ref(TIME),)):
                found = reached([ref.name], known, defaults=False)
                yield from (name for name in found if isinstance(known.get(name), ir.Variable))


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
    return e.Logic("and", parts) if len(parts) > 1 else (*parts, e.TRUE)[0]
