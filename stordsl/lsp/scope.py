"""The names that a spec has, each with the spec that wrote it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from stordsl.ir.model import Declaration, Statement
from stordsl.language.syntax import Replace, Spec


@dataclass(frozen=True)
class Name:
    declared: Declaration
    spec: Spec | None = None  # that has it; None in a definition that does not resolve

    @property
    def origin(self) -> Spec | None:
        """The spec whose own text declares it."""
        writers = (x for x in lineage(self.spec) if self.declared.at in (y.at for y in x.changes))
        return next(writers, None)


def names_of(specs: Iterable[Spec], own: Iterable[Statement] = ()) -> dict[str, Name]:
    """A later one hides an earlier one, as with a base, its features and a definition."""
    written = [*((each, x) for x in specs for each in x.statements), *((x, None) for x in own)]
    stated = ((x.statement if isinstance(x, Replace) else x, spec) for x, spec in written)
    return {x.name: Name(x, spec) for x, spec in stated if isinstance(x, Declaration) and x.name}


def lineage(spec: Spec | None) -> Iterator[Spec]:
    """The spec, and all that it was made from."""
    while spec:
        yield from (spec, *spec.features)
        spec = spec.base
