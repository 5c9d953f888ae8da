"""Builds a spec from its base: with features, or with the statements of a definition."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from stordsl.errors import Problems
from stordsl.ir.model import Statement
from stordsl.language.features import fit_together
from stordsl.language.inheritance import Change, inherit
from stordsl.language.syntax import Definition, Spec, Use


def with_features(base: Spec, features: Sequence[Spec], problems: Problems) -> Spec | None:
    """`B+F+G`. None if they do not fit, which has then been reported."""
    if not features:
        return base
    if not fit_together(features, problems):
        return None
    before = len(problems.found)
    changes = [Change(each.statements, each.name, base.name) for each in features]
    statements = base.statements
    for change in changes:
        statements = inherit(statements, change, problems)
    if len(problems.found) > before:
        return None
    parts = (base, *features)
    storages = {name: storage for each in parts for name, storage in each.storages.items()}
    return Spec(
        kind=base.kind,
        name="+".join(each.name for each in parts),
        description=" ".join(filter(None, (each.description for each in parts))),
        statements=statements,
        base=base,
        features=tuple(features),
        storages=_in_use(statements, storages),
        file=next((each.file for each in parts if each.file), ""),
        at=base.at,
    )


def defined(
    definition: Definition,
    base: Spec | None,
    storages: Mapping[str, Spec],
    file: str,
    problems: Problems,
) -> Spec:
    statements = definition.statements
    if definition.kind != "feature":
        statements = inherit(base.statements if base else (), Change(statements), problems)
        storages = _in_use(statements, storages)
    return Spec(
        kind=definition.kind,
        name=definition.name,
        description=definition.description,
        statements=statements,
        base=base,
        changes=definition.statements,
        tightens=base if definition.tightens else None,
        storages=storages,
        file=file,
        at=definition.at,
    )


def _in_use(statements: Sequence[Statement], storages: Mapping[str, Spec]) -> dict[str, Spec]:
    used = (each.name for each in statements if isinstance(each, Use))
    return {name: storages[name] for name in used if name in storages}
