"""Checks that features fit together, and finds where they read their base."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations

from stordsl.errors import Code, Location, Problems
from stordsl.ir.expressions import walk
from stordsl.ir.model import Statement, expressions_of
from stordsl.language.inheritance import Slot, describe, slot_of
from stordsl.language.syntax import Addition, Drop, Replace, Spec


def fit_together(features: Sequence[Spec], problems: Problems) -> bool:
    before = len(problems.found)
    for first, second in combinations(features, 2):
        if (first.file, first.name) == (second.file, second.name):
            message = f"feature '{first.name}' is applied twice"
            problems.add(Code.FEATURES_CLASH, message, "name it once", second.at)
            continue
        stated = dict(_stated(first))
        added = {("name", each.name) for each in first.statements if isinstance(each, Addition)}
        for slot, statement in _stated(second):
            what = describe(statement)
            if slot in stated:
                message = f"features '{first.name}' and '{second.name}' both state {what}"
                remedy = "apply only one of them, or rename it in one; 'add' lets both change a row"
            elif slot in added:
                message = f"'{second.name}' would undo what '{first.name}' adds to {what}"
                remedy = f"apply '{second.name}' before '{first.name}'"
            else:
                continue
            problems.add(Code.FEATURES_CLASH, message, remedy, statement.at)
    return len(problems.found) == before


def _stated(feature: Spec) -> Iterator[tuple[Slot, Statement]]:
    for written in feature.statements:
        statement = written.statement if isinstance(written, Replace) else written
        if slot := ("name", written.name) if isinstance(written, Drop) else slot_of(statement):
            yield slot, statement


def applications(spec: Spec | None) -> Iterator[tuple[Spec, Spec]]:
    """Each feature in it, at any depth, with the base to which it was applied."""
    while spec and spec.base:
        yield from ((feature, spec.base) for feature in spec.features)
        spec = spec.base


def places_in_features(spec: Spec) -> dict[Location | None, tuple[str, str]]:
    """For each place in the text of a feature: the names of the feature and of its base."""
    return {at: (x.name, base.name) for x, base in applications(spec) for at in places_in(x)}


def places_in(feature: Spec) -> set[Location]:
    places = set[Location]()
    for written in feature.statements:
        statement = written.statement if isinstance(written, Replace) else written
        nodes = (node.at for expr in expressions_of(statement) for node in walk(expr))
        places.update(filter(None, (written.at, statement.at, *nodes)))
    return places
