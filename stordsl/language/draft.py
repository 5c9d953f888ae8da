"""A model on its way through the passes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

from stordsl.errors import Problems
from stordsl.ir import model as ir
from stordsl.ir.expressions import Expr, references
from stordsl.ir.model import rewritten
from stordsl.ir.units import Unit

S = TypeVar("S", bound=ir.Statement)


@dataclass
class Draft:
    declared: dict[str, ir.Declaration] = field(default_factory=dict)
    requirements: list[ir.Requirement] = field(default_factory=list)
    exclusives: list[ir.Exclusive] = field(default_factory=list)
    objective: ir.Objective | None = None
    # The unit of each symbol that is checked. A let made only of numbers has None.
    units: dict[str, Unit | None] = field(default_factory=dict)
    # What each overridden `initial` reads.
    overridden: set[str] = field(default_factory=set)
    # Variables whose `initial` or `cyclic` had an error.
    doubtful: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)
    problems: Problems = field(default_factory=Problems)

    def of_kind(self, kind: type[S]) -> list[S]:
        return [each for each in self.declared.values() if isinstance(each, kind)]

    def statements(self) -> list[ir.Statement]:
        return [*self.declared.values(), *self.requirements, *filter(None, [self.objective])]

    def has_variables(self, expr: Expr) -> bool:
        """Valid once the lets over data have become params."""
        found = (self.declared[ref.name] for ref in references(expr))
        return any(isinstance(each, ir.Variable | ir.Let) for each in found)

    def rewrite(self, change: Callable[[Expr], Expr]) -> None:
        """Changes every expression, in the order of `declared`."""
        for name in list(self.declared):
            self.declared[name] = rewritten(self.declared[name], change)
        self.requirements = [rewritten(each, change) for each in self.requirements]
        self.objective = self.objective and rewritten(self.objective, change)
