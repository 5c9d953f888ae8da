"""The checked model: declarations over indices and symbols, never unrolled rows.

A case is flat. `use fleet[s] = TO` brings in each declaration of TO under a dotted name, with
`s` as its first index and `owner == "fleet"`. In a declaration's expressions each of its indices
is a `IndexVar` of the same name. `t` is always the last index.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, TypeVar, cast

from stordsl.errors import Location
from stordsl.ir.expressions import TIME, Expr, Node, references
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
    part_of: str = ""  # the `Curve` that it was made for
    widened: bool = False  # declared without `t`; it has it for a series that it holds or reads

    @property
    def timed(self) -> bool:
        return TIME in self.indices

    @property
    def may_be_bare(self) -> bool:
        """Whether a spec may read it without its period. In the IR no reference does."""
        return self.widened or (isinstance(self, Param) and self.replaces_plain)


@dataclass(frozen=True, kw_only=True)
class Index(Declaration):
    members: tuple[str, ...] | None = None  # None: data gives them


@dataclass(frozen=True, kw_only=True)
class Param(Declaration):
    default: Expr | None = None
    maps_to: str = ""  # the index whose members are its values
    derived: bool = False  # a `let` over data: data cannot set it
    replaces_plain: bool = False  # `replace param x[t]`, of a param without `t`
    passed: bool = field(default=False, compare=False)  # a `use` gave its default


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
    is_cost: bool = False  # a `cost`: a case's objective reads it, as written or as added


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
class Curve(Declaration):
    """`y OPERATOR piecewise(x, index: x_at, y_at)`, as it was written.

    A model also holds the plain variables and constraints that say the same. They are `part_of` it.
    """

    where: Expr | None = None
    y: Expr
    operator: str = "=="
    x: Expr
    index: str  # of the points; `x_at` and `y_at` read it as an `IndexVar`
    x_at: Expr
    y_at: Expr
    on_the_left: bool = False  # it was written the other way round


@dataclass(frozen=True, kw_only=True)
class Objective(Declaration):
    sense: Literal["minimize", "maximize"]
    body: Expr
    added_costs: tuple[str, ...] = ()  # the costs whose sums are the last terms of `body`


@dataclass(frozen=True, kw_only=True)
class Requirement(Statement):
    condition: Expr
    indices: tuple[str, ...] = ()  # it must hold for all of these
    owner: str = ""
    complaint: str = ""  # what to say where it fails, if the user did not write the condition
    advisory: bool = False  # one of a model's `cautions`


@dataclass(frozen=True, kw_only=True)
class Exclusive(Statement):
    names: tuple[str, ...]  # variables with the same indices


@dataclass(frozen=True, kw_only=True)
class StorageUnit(Declaration):
    """What a `use` declared."""

    storage: str


Symbol = Param | Variable | Let
AnyStatement = TypeVar("AnyStatement", bound=Statement)


@dataclass(frozen=True, kw_only=True)
class Model:
    """A storage or a case. Params and lets stand after all that they read."""

    kind: Kind
    name: str
    description: str = ""
    indices: tuple[Index, ...] = ()
    params: tuple[Param, ...] = ()  # always holds `dt`, which must be positive
    # The lets over data that read another period. They are written out wherever they are read.
    macros: tuple[Param, ...] = ()
    requirements: tuple[Requirement, ...] = ()
    variables: tuple[Variable, ...] = ()
    lets: tuple[Let, ...] = ()
    constraints: tuple[Constraint, ...] = ()
    curves: tuple[Curve, ...] = ()  # for display: their rows are among the constraints
    exclusives: tuple[Exclusive, ...] = ()
    objective: Objective | None = None
    storage_units: tuple[StorageUnit, ...] = ()
    # Params that only an overridden `initial` reads. Giving one is an error.
    ignored_params: frozenset[str] = frozenset()
    notes: tuple[str, ...] = field(default=(), compare=False)  # what the user should be told
    # Each one's `complaint` is a note too, if the data breaks its condition.
    cautions: tuple[Requirement, ...] = field(default=(), compare=False)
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

    def may_vary(self, param: Param) -> bool:
        """Whether it is a storage's param without `t`, for which data may give a series."""
        in_storage = self.kind == "storage" or bool(param.owner)
        return in_storage and not (param.timed or param.derived or param.maps_to)

    def is_integer(self, variable: Variable, relax: bool) -> bool:
        """Relaxing frees the storages' integers; a case's own stay whole."""
        in_storage = self.kind == "storage" or bool(variable.owner)
        return variable.domain != "continuous" and not (relax and in_storage)


def expressions_of(statement: Statement) -> Iterator[Expr]:
    for value in filter(None, vars(statement).values()):
        for part in value if isinstance(value, tuple) else (value,):
            if isinstance(part, Node):
                yield cast("Expr", part)
            elif isinstance(part, Statement):
                yield from expressions_of(part)


def rewritten(statement: AnyStatement, change: Callable[[Expr], Expr]) -> AnyStatement:
    changes: dict[str, Any] = {
        name: change(cast("Expr", value))
        for name, value in vars(statement).items()
        if isinstance(value, Node)
    }
    if isinstance(statement, Constraint):
        changes["sides"] = tuple(map(change, statement.sides))
    return replace(statement, **changes)


def names_read(statement: Statement) -> list[str]:
    return list(dict.fromkeys(ref.name for x in expressions_of(statement) for ref in references(x)))
