"""Builds a spec from its base: with features, or with the statements of a definition."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from stordsl.errors import Problems
from stordsl.language.features import fit_together
from stordsl.language.inheritance import Change, inherit
from stordsl.language.syntax import Definition, Spec, Use
from stordsl.language.tight import checksum
from stordsl.language.tight import lineage as lineages
from stordsl.language.tight.basic import basic_statements
from stordsl.language.tight.rows import Rows, Setting, rows_of


def with_features(base: Spec, features: Sequence[Spec], problems: Problems) -> Spec | None:
    """`B+F+G`. None if they do not fit, which has then been reported."""
    if not features:
        return base
    if not fit_together(features, problems):
        return None

    def joined(first: Spec) -> Spec:
        parts = (first, *features)
        return Spec(
            kind=first.kind,
            name="+".join(each.name for each in parts),
            description=" ".join(filter(None, (each.description for each in parts))),
            statements=(),
            base=first,
            features=tuple(features),
            storages={name: storage for each in parts for name, storage in each.storages.items()},
            file=next((each.file for each in parts if each.file), ""),
            at=first.at,
        )

    before = len(problems.found)
    changes = [Change(each.statements, each.name, base.name) for each in features]
    spec = _changed(joined(base), changes, joined(base.basic or base), problems)
    return spec if len(problems.found) == before else None


def defined(
    definition: Definition,
    base: Spec | None,
    storages: Mapping[str, Spec],
    file: str,
    problems: Problems,
) -> Spec:
    spec = Spec(
        kind=definition.kind,
        name=definition.name,
        description=definition.description,
        statements=definition.statements,
        base=base,
        changes=definition.statements,
        storages=storages,
        file=file,
        at=definition.at,
    )
    change = Change(definition.statements)
    if definition.kind == "feature":
        return spec
    if base and definition.tightens and definition.kind == "storage":
        statements = inherit(base.statements, change, problems)
        lineage = lineages.begin(spec.name, statements, base)
        if checksum.is_stale(definition.description, base):
            lineage = replace(lineage, is_stale=True)
            statements = basic_statements(lineage)
        root = base.basic or base
        return replace(spec, statements=statements, tightens=base, lineage=lineage, basic=root)
    root_name = base.lineage.basic_name if base and base.lineage else ""
    twin = replace(spec, name=f"{spec.name} on {root_name}")
    return _changed(spec, [change], twin, problems)


def with_stated_rows(spec: Spec) -> Spec:
    """With the rows that a stale tight storage states, for a proof to judge."""
    if not (spec.tightens and spec.lineage and spec.lineage.is_stale):
        return spec
    lineage = replace(spec.lineage, is_stale=False)
    return replace(spec, statements=lineage.proved, lineage=lineage)


def rows_in(spec: Spec, setting: Setting) -> Rows:
    """The statements that are in effect there, with what the user should be told of them."""
    if spec.lineage is None:
        return Rows(spec.statements)
    if setting.series or setting.restarted or setting.cyclic:
        return rows_of(spec.lineage, spec.name, _on_command_line(spec), setting)
    rows = rows_of(spec.lineage, spec.name, _on_command_line(spec), Setting())
    return replace(rows, statements=spec.statements)


def _changed(spec: Spec, changes: Sequence[Change], twin: Spec, problems: Problems) -> Spec:
    """Fills in the statements of `spec`, and those of `twin` if the base is a tight storage."""
    lineage = spec.base.lineage if spec.base else None
    if lineage is None:
        statements = spec.base.statements if spec.base else ()
        for change in changes:
            statements = inherit(statements, change, problems)
        used = (each.name for each in statements if isinstance(each, Use))
        storages = {name: spec.storages[name] for name in used if name in spec.storages}
        return replace(spec, statements=statements, storages=storages)
    for change in changes:
        lineage = lineages.changed(lineage, change, problems)
    return replace(
        spec,
        statements=rows_of(lineage, spec.name, "", Setting()).statements,
        lineage=lineage,
        basic=None if lineage.stands else replace(twin, statements=basic_statements(lineage)),
    )


def _on_command_line(spec: Spec) -> str:
    if spec.base and spec.features:
        return "+".join(map(_on_command_line, (spec.base, *spec.features)))
    return f"{spec.at.file}#{spec.name}" if spec.file and spec.at else spec.name
