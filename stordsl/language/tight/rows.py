"""Chooses between a spec's tight and basic rows, and says why in a note.

A start outside the range concerns the first period alone: after it, the basic rows have put the
level inside. So the first period gets the basic rows where the start does not fit.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

from stordsl.errors import listed
from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import TIME, Expr
from stordsl.language.draft import Draft
from stordsl.language.syntax import Initial, Lineage
from stordsl.language.tight import premises
from stordsl.language.tight.basic import basic_statements, with_returning
from stordsl.language.tight.statements import Statements, declared, is_data, mean_the_same, rules


@dataclass(frozen=True)
class Setting:
    """What a case or its data does to a storage, by the storage's own names."""

    series: frozenset[str] = frozenset()
    passed: frozenset[str] = frozenset()  # params whose default a `use` replaces
    restarted: frozenset[str] = frozenset()  # variables to which the case gives an `initial`
    cyclic: frozenset[str] = frozenset()  # variables that it makes `cyclic`


@dataclass(frozen=True)
class Start:
    """The rows that depend on whether the start fits the range."""

    tight_rows: frozenset[str]
    basic_rows: frozenset[str]
    params: Mapping[str, str] | None  # as `premises.start_params` gives them
    notes: tuple[str, str]  # if data may tell and it does not fit; if nothing can tell


@dataclass(frozen=True)
class Rows:
    statements: Statements
    notes: tuple[str, ...] = ()
    cautions: tuple[ir.Requirement, ...] = ()
    start: Start | None = field(default=None)  # left for the case to settle


def rows_of(lineage: Lineage, name: str, command: str, setting: Setting) -> Rows:
    """`command` is how the command line names the spec."""
    tight, basic = lineage.tight_name, lineage.basic_name
    result = f"the rows of '{basic}' that '{tight}' left out return"
    if not lineage.stands:
        result = f"it has the rows of '{basic}', not the tight ones of '{tight}'"
    remedy = f"`stordsl tighten {command}` derives tight rows for it"
    moved = [x for x in premises.restarted(lineage, setting.restarted) if x not in setting.cyclic]
    if lineage.is_stale:
        reason = f"is out of date: '{basic}' was edited after '{tight}' was derived from it"
        remedy = f"run `stordsl tighten` on '{basic}' again"
    elif names := premises.changed_names(lineage):
        reason = f"changes {listed(names)}"
    elif names := premises.varying_range(lineage, setting.series, setting.passed):
        reason = f"has a series for {listed(names)}, which may move its range"
        if setting.series:
            restated = f"'replace param {names[0]}[t]'"
            remedy = f"for tight ones, run `stordsl tighten` on a storage that has {restated}"
    elif not moved:
        return Rows(lineage.tight)
    elif lineage.stands or _differ_in_rows_alone(lineage):
        return _restarted(lineage, moved, by_case=bool(setting.restarted))
    else:
        reason = f"has another 'initial' for {listed(moved)}"
    statements = with_returning(lineage)[0] if lineage.stands else basic_statements(lineage)
    return Rows(statements, (f"'{name}' {reason}, so {result}; {remedy}",))


def _differ_in_rows_alone(lineage: Lineage) -> bool:
    tight = declared(lineage.tight)
    others = (x for x in declared(lineage.basic).values() if not isinstance(x, ir.Constraint))
    curves = [x for x in lineage.tight if isinstance(x, ir.Curve) and x not in lineage.basic]
    same_rules = rules(lineage.proved) == rules(lineage.premises)
    return same_rules and not curves and all(mean_the_same(x, tight.get(x.name)) for x in others)


def _restarted(lineage: Lineage, moved: list[str], by_case: bool) -> Rows:
    statements, basic_rows = with_returning(lineage)
    basic, known = declared(lineage.basic), declared(statements)
    tight_rows = frozenset(
        row.name
        for row in lineage.tight
        if isinstance(row, ir.Constraint) and not lineage.stands
        if not mean_the_same(row, basic.get(row.name))
    )
    proved = f"the range for which '{lineage.tight_name}' was proved"
    result = f"so the first period has the rows of '{lineage.basic_name}'; the later ones are tight"
    notes = (
        f"{listed(moved)} starts outside {proved}, {result}",
        f"{listed(moved)} may start outside {proved}, {result}",
    )
    start = Start(tight_rows, basic_rows, premises.start_params(lineage, moved), notes)
    if by_case:
        return Rows(statements, start=start)
    values = {x: rule.value for x, rule in rules(statements).items() if isinstance(rule, Initial)}
    fits: Expr = e.FALSE
    if start.params and is_data((x for v in moved for x in _names(values[v])), known):
        required = (x.condition for x in lineage.proved if isinstance(x, ir.Requirement))
        fits = premises.start_fits(required, {p: values[v] for v, p in start.params.items()})
        if any(x == TIME or isinstance(known.get(x), ir.Index) for x in _names(fits)):
            fits = e.FALSE
    guarded = (_guarded(each, start, fits) for each in statements)
    return Rows(tuple(filter(None, guarded)), *_said(start, fits, "", ()))


def settle_start(draft: Draft, unit: ir.Declaration, start: Start) -> None:
    """Guards a unit's rows in a case, whose `initial` is resolved and converted by now."""
    prefix = f"{unit.name}."
    variables = {p: draft.declared[prefix + v] for v, p in (start.params or {}).items()}
    values = {
        prefix + param: each.initial
        for param, each in variables.items()
        if isinstance(each, ir.Variable) and each.initial and not draft.has_variables(each.initial)
    }
    fits: Expr = e.FALSE
    if start.params and len(values) == len(variables):
        required = (x for x in draft.requirements if x.owner == unit.name and not x.advisory)
        fits = premises.start_fits((each.condition for each in required), values)
        fits = fits if e.free_names(fits) <= set(unit.indices) else e.FALSE
    start = replace(
        start,
        tight_rows=frozenset(prefix + name for name in start.tight_rows),
        basic_rows=frozenset(prefix + name for name in start.basic_rows),
        notes=(f"{unit.name}: {start.notes[0]}", f"{unit.name}: {start.notes[1]}"),
    )
    for name in start.tight_rows | start.basic_rows:
        if row := _guarded(draft.declared[name], start, fits):
            draft.declared[name] = row
        else:
            del draft.declared[name]
    notes, cautions = _said(start, fits, unit.name, unit.indices)
    draft.notes += notes
    draft.requirements += cautions


def _names(expr: Expr) -> list[str]:
    return [ref.name for ref in e.references(expr)]


def _said(
    start: Start, fits: Expr, owner: str, indices: Collection[str]
) -> tuple[tuple[str, ...], tuple[ir.Requirement, ...]]:
    if isinstance(fits, e.Truth):
        return () if fits.value else start.notes[1:], ()
    caution = ir.Requirement(
        condition=fits, indices=tuple(indices), owner=owner, complaint=start.notes[0], advisory=True
    )
    return (), (caution,)


def _guarded(row: ir.AnyStatement, start: Start, fits: Expr) -> ir.AnyStatement | None:
    """None if it holds nowhere."""
    if not isinstance(row, ir.Constraint) or row.name not in start.tight_rows | start.basic_rows:
        return row
    is_tight = row.name in start.tight_rows
    if isinstance(fits, e.Truth) and (fits.value or not row.timed):
        return row if is_tight == fits.value else None
    position = e.Compare((e.IndexVar(TIME, TIME), e.First()), (">" if is_tight else "==",))
    parts: list[Expr] = [position] * row.timed
    if fits != e.FALSE:
        parts.append(fits if is_tight else e.Not(fits))
    if is_tight and len(parts) > 1:
        parts = [e.Logic("or", tuple(parts))]
    parts += e.conjuncts(row.where)
    return replace(row, where=e.all_of(parts))
