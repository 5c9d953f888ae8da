"""Runs the passes that take a spec to its IR."""

from __future__ import annotations

import sys
from copy import copy
from dataclasses import replace
from functools import lru_cache

from stordsl.errors import Code, Problem, Problems, StorError, error, limits
from stordsl.ir import model as ir
from stordsl.ir.model import expressions_of
from stordsl.language.checks import sizes
from stordsl.language.checks.constants import check_constants
from stordsl.language.checks.linearity import check_linearity
from stordsl.language.combining import rows_in
from stordsl.language.costs import add_costs
from stordsl.language.draft import Draft
from stordsl.language.horizon import check_horizon
from stordsl.language.lets import is_macro, write_out_lets
from stordsl.language.ordering import order
from stordsl.language.overrides import forget_valueless, ignored_params
from stordsl.language.piecewise import expand_curves
from stordsl.language.resolving.declarations import declare
from stordsl.language.series import widen
from stordsl.language.syntax import Cyclic, Initial, Spec
from stordsl.language.tight.rows import Setting, settle_start
from stordsl.language.tight.statements import rules
from stordsl.language.units.check import check_units

# Each level of an expression costs a pass several frames.
_FRAMES_NEEDED = 1000 + 15 * limits.EXPRESSION_DEPTH


def check_spec(spec: Spec) -> list[Problem]:
    """A feature is checked only where it is applied."""
    try:
        if spec.kind == "feature":
            sizes.check_as_written(spec)
            return []
        return list(checked_draft(spec).problems.found)
    except StorError as failure:
        return list(failure.problems)


def compile_spec(spec: Spec) -> ir.Model:
    if spec.kind == "feature":
        message = f"'{spec.name}' is a feature, and needs a base"
        raise error(Code.WRONG_KIND, message, f"apply it to a storage, as in BO+{spec.name}")
    checked = checked_draft(spec)
    checked.problems.raise_any()
    draft = copy(checked)
    draft.declared = dict(checked.declared)
    curves = tuple(draft.of_kind(ir.Curve))
    expand_curves(draft)
    ignored = ignored_params(draft)
    forget_valueless(draft, ignored)
    return ir.Model(
        kind=spec.kind,
        name=spec.name,
        description=spec.description,
        indices=tuple(draft.of_kind(ir.Index)),
        params=tuple(each for each in draft.of_kind(ir.Param) if not is_macro(draft, each)),
        macros=tuple(each for each in draft.of_kind(ir.Param) if is_macro(draft, each)),
        requirements=tuple(each for each in draft.requirements if not each.advisory),
        variables=tuple(draft.of_kind(ir.Variable)),
        lets=tuple(draft.of_kind(ir.Let)),
        constraints=tuple(draft.of_kind(ir.Constraint)),
        curves=curves,
        exclusives=tuple(draft.exclusives),
        objective=draft.objective,
        storage_units=tuple(draft.of_kind(ir.StorageUnit)),
        ignored_params=frozenset(ignored),
        notes=tuple(dict.fromkeys(draft.notes)),
        cautions=tuple(each for each in draft.requirements if each.advisory),
        at=spec.at,
    )


def checked_draft(spec: Spec) -> Draft:
    """After all passes, with what they found wrong. It is shared, so leave it as it is."""
    return _draft_in(spec, Setting(series=spec.series))


@lru_cache(maxsize=64)
def _draft_in(spec: Spec, setting: Setting) -> Draft:
    sys.setrecursionlimit(max(sys.getrecursionlimit(), _FRAMES_NEEDED))
    sizes.check_as_written(spec)
    rows = rows_in(spec, setting)
    statements = (_without_default(each, setting.passed) for each in rows.statements)
    spec = replace(spec, statements=(*statements, *rows.cautions))
    storages = {name: checked_draft(storage) for name, storage in spec.storages.items()}
    draft = declare(spec, storages)
    widen(draft, setting.series)
    if settings := _settings(spec, draft, storages):
        storages |= {unit: _draft_in(spec.storages[unit], each) for unit, each in settings.items()}
        draft = declare(spec, storages)
        widen(draft, setting.series)
    draft.notes += rows.notes
    order(draft)
    sizes.check_written_out(draft)
    check_linearity(draft)
    add_costs(draft)
    check_units(draft, spec)
    for unit, each in settings.items():
        if (start := rows_in(spec.storages[unit], each).start) and not storages[
            unit
        ].problems.found:
            settle_start(draft, draft.declared[unit], start)
    for expr in (x for statement in draft.statements() for x in expressions_of(statement)):
        check_constants(expr, draft.problems)
    write_out_lets(draft)
    check_horizon(draft, [each for each in draft.statements() if _is_evaluated(draft, each)])
    _refuse_ignored_arguments(draft)
    draft.problems = _with_those_of(storages, draft.problems)
    return draft


def _without_default(statement: ir.Statement, names: frozenset[str]) -> ir.Statement:
    if isinstance(statement, ir.Param) and statement.name in names:
        return replace(statement, default=None)
    return statement


def _settings(spec: Spec, draft: Draft, storages: dict[str, Draft]) -> dict[str, Setting]:
    """For each unit to which the case gives a series or a start, so that it is compiled anew."""
    found, ends = {}, {name: type(rule) for name, rule in rules(spec.statements).items()}
    for unit in draft.of_kind(ir.StorageUnit):
        own = storages[unit.name].declared
        params = {x: draft.declared[f"{unit.name}.{x}"] for x in own if x != ir.DT}
        series = frozenset(x for x, each in params.items() if each.timed and not own[x].timed)
        moved, cyclic = (
            frozenset(x for x in own if ends.get(f"{unit.name}.{x}") is kind)
            for kind in (Initial, Cyclic)
        )
        passed = (x for x, each in params.items() if isinstance(each, ir.Param) and each.passed)
        if series or moved or cyclic or any(each.widened for each in own.values()):
            found[unit.name] = Setting(series, frozenset(passed), moved, cyclic)
    return found


def _refuse_ignored_arguments(draft: Draft) -> None:
    ignored = ignored_params(draft)
    for param in draft.of_kind(ir.Param):
        if param.passed and param.name in ignored:
            message = f"'{param.name}' would be ignored: only the overridden 'initial' reads it"
            remedy = "remove the argument (in a base case, with 'replace use'), or the override"
            draft.problems.add(Code.IGNORED_PARAM, message, remedy, param.at)


def _is_evaluated(draft: Draft, statement: ir.Statement) -> bool:
    """Whether it needs a value in every period. A let needs one only where it is read."""
    if isinstance(statement, ir.Let):
        return False
    return not (isinstance(statement, ir.Param) and is_macro(draft, statement))


def _with_those_of(storages: dict[str, Draft], own: Problems) -> Problems:
    """A storage's fault is reported in the storage's own words, and not again for each unit."""
    problems = Problems()
    problems.found = [each for storage in storages.values() for each in storage.problems.found]
    reported = {(each.code, each.at) for each in problems.found}
    problems.found += [each for each in own.found if (each.code, each.at) not in reported]
    return problems
