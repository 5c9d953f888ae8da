"""The checked model: declarations over indices and symbols, never unrolled rows.

A case is flat. `use fleet[s] = TO` brings in each declaration of TO under a dotted name, with
`s` as its first index and `owner == "fleet"`. In a declaration's expressions each of its indices
is a `IndexVar` of the same name. `t` is always the last index.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from stordsl.errors import Location
from stordsl.ir.expressions import TIME, Expr, references
from stordsl.ir.units import Unit

DT = "dt"

Kind = Literal["storage", "case"]
Domain = Literal["continuous", "binary", "integer"]


@dataclass(frozen=True, kw_only=True)
class Statement:
    description: str = ""
    at: Location | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, kw_only=True)
class Declaration(Statement):
    name: str
    indices: tuple[str, ...] = ()
    unit: Unit | None = None  # as written, or as inferred; None where there is none to show
    owner: str = ""  # the `use` that brought it into a case

    @property
    def timed(self) -> bool:
        return TIME in self.indices


@dataclass(frozen=True, kw_only=True)
class Index(Declaration):
    members: tuple[str, ...] | None = None  # None: data gives them


@dataclass(frozen=True, kw_only=True)
class Param(Declaration):
    default: Expr | None = None
    maps_to: str = ""  # the index whose members are its values
    derived: bool = False  # a `let` over data: data cannot set it


@dataclass(frozen=True, kw_only=True)
class Variable(Declaration):
    """A binary lies in 0..1 as well as within its bounds."""

    domain: Domain = "continuous"
    lower: Expr | None = None
    upper: Expr | None = None
    initial: Expr | None = None  # its value in period 0; linear in variables without `t`
    cyclic: bool = False  # then `initial` is None


@dataclass(frozen=True, kw_only=True)
class Let(Declaration):
    """A name for a linear expression over variables."""

    body: Expr
    partial: bool = False  # it may leave the horizon, and has no value in those periods


@dataclass(frozen=True)
class Link:
    """One comparison of a constraint's chain: a row for each entry of the constraint."""

    number: int  # from 0
    left: Expr
    operator: str  # <=, >= or ==
    right: Expr


@dataclass(frozen=True, kw_only=True)
class Constraint(Declaration):
    where: Expr | None = None
    sides: tuple[Expr, ...]
    operators: tuple[str, ...]

    @property
    def links(self) -> Iterator[Link]:
        for number, operator in enumerate(self.operators):
            yield Link(number, self.sides[number], operator, self.sides[number + 1])


@dataclass(frozen=True, kw_only=True)
class Objective(Declaration):
    sense: Literal["minimize", "maximize"]
    body: Expr


@dataclass(frozen=True, kw_only=True)
class Requirement(Statement):
    condition: Expr
    indices: tuple[str, ...] = ()  # it must hold for all of these
    owner: str = ""


@dataclass(frozen=True, kw_only=True)
class Exclusive(Statement):
    names: tuple[str, ...]  # variables with the same indices


@dataclass(frozen=True, kw_only=True)
class StorageUnit(Declaration):
    """What a `use` declared."""

    storage: str


Symbol = Param | Variable | Let


@dataclass(frozen=True, kw_only=True)
class Model:
    """A storage or a case. Params and lets stand after all that they read."""

    kind: Kind
    name: str
    description: str = ""
    indices: tuple[Index, ...] = ()
    params: tuple[Param, ...] = ()  # always holds `dt`, which must be positive
    requirements: tuple[Requirement, ...] = ()
    variables: tuple[Variable, ...] = ()
    lets: tuple[Let, ...] = ()
    constraints: tuple[Constraint, ...] = ()
    exclusives: tuple[Exclusive, ...] = ()
    objective: Objective | None = None
    storage_units: tuple[StorageUnit, ...] = ()
    # Params that only an overridden `initial` reads. Giving one is an error.
    ignored_params: frozenset[str] = frozenset()
    at: Location | None = field(default=None, compare=False, repr=False)

    @cached_property
    def symbols(self) -> dict[str, Symbol]:
        declared: tuple[Symbol, ...] = (*self.params, *self.variables, *self.lets)
        return {symbol.name: symbol for symbol in declared}

    @property
    def storage_label(self) -> str:
        """The formulations that a case uses, such as `TO` or `TO+TightLine`."""
        return "+".join(dict.fromkeys(unit.storage for unit in self.storage_units))

    def has_variables(self, expr: Expr) -> bool:
        return any(not isinstance(self.symbols[ref.name], Param) for ref in references(expr))

    def is_integer(self, variable: Variable, relax: bool) -> bool:
        """Relaxing frees the storages' integers; a case's own stay whole."""
        in_storage = self.kind == "storage" or bool(variable.owner)
        return variable.domain != "continuous" and not (relax and in_storage)
