"""Runs the passes that take a spec to its IR."""

from __future__ import annotations

import sys
from copy import copy
from functools import lru_cache

from stordsl.errors import Code, Problem, Problems, StorError, error, limits
from stordsl.ir import model as ir
from stordsl.ir.model import expressions_of
from stordsl.language import sizes
from stordsl.language.constants import check_constants
from stordsl.language.costs import add_costs
from stordsl.language.declarations import declare
from stordsl.language.draft import Draft
from stordsl.language.horizon import check_horizon
from stordsl.language.lets import is_macro, write_out_lets
from stordsl.language.linearity import check_linearity
from stordsl.language.ordering import order
from stordsl.language.overrides import forget_valueless, ignored_params
from stordsl.language.piecewise import expand_curves
from stordsl.language.syntax import Spec, Use
from stordsl.language.unit_check import check_units

# Each level of an expression costs a pass several frames.
_FRAMES_NEEDED = 1000 + 15 * limits.EXPRESSION_DEPTH


def check_spec(spec: Spec) -> list[Problem]:
    """A feature is checked only where it is applied."""
    try:
        if spec.kind == "feature":
            sizes.check_as_written(spec)
            return []
        return list(_draft(spec).problems.found)
    except StorError as failure:
        return list(failure.problems)


def compile_spec(spec: Spec) -> ir.Model:
    if spec.kind == "feature":
        message = f"'{spec.name}' is a feature, and needs a base"
        raise error(Code.WRONG_KIND, message, f"apply it to a storage, as in BO+{spec.name}")
    checked = _draft(spec)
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
        requirements=tuple(draft.requirements),
        variables=tuple(draft.of_kind(ir.Variable)),
        lets=tuple(draft.of_kind(ir.Let)),
        constraints=tuple(draft.of_kind(ir.Constraint)),
        curves=curves,
        exclusives=tuple(draft.exclusives),
        objective=draft.objective,
        storage_units=tuple(draft.of_kind(ir.StorageUnit)),
        ignored_params=frozenset(ignored),
        at=spec.at,
    )


@lru_cache(maxsize=64)
def _draft(spec: Spec) -> Draft:
    sys.setrecursionlimit(max(sys.getrecursionlimit(), _FRAMES_NEEDED))
    sizes.check_as_written(spec)
    storages = {name: _draft(storage) for name, storage in spec.storages.items()}
    draft = declare(spec, storages)
    order(draft)
    sizes.check_written_out(draft)
    check_linearity(draft)
    uses = [each for each in spec.statements if isinstance(each, Use)]
    passed = {f"{use.name}.{each.name}": each for use in uses for each in use.arguments}
    if any(isinstance(each, ir.Declaration) and each.unit for each in spec.statements):
        check_units(draft, {name for name in passed if _is_param(draft, name)})
    for expr in (x for statement in draft.statements() for x in expressions_of(statement)):
        check_constants(expr, draft.problems)
    add_costs(draft)
    write_out_lets(draft)
    check_horizon(draft, [each for each in draft.statements() if _is_evaluated(draft, each)])
    for name in sorted(ignored_params(draft) & set(passed)):
        message = f"'{name}' would be ignored: only the overridden 'initial' reads it"
        remedy = "remove the argument (in a base case, with 'replace use'), or the override"
        draft.problems.add(Code.IGNORED_PARAM, message, remedy, passed[name].at)
    draft.problems = _with_those_of(storages, draft.problems)
    return draft


def _is_param(draft: Draft, name: str) -> bool:
    return isinstance(draft.declared.get(name), ir.Param)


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
