"""Statements that exist only before a spec is compiled, and the definitions that hold them.

The other statements are parsed straight into the classes of `stordsl.ir.model`, with every name
still a bare `Ref`.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from stordsl.errors import Location
from stordsl.ir.expressions import Expr, Ref
from stordsl.ir.model import Declaration, Kind, Statement

SpecKind = Kind | Literal["feature"]
MIRRORED = {"==": "==", "<=": ">=", ">=": "<="}
PIECEWISE_FORM = "write 'constraint c[t]: y[t] == piecewise(x[t], k: x_at[k], y_at[k])'"


@dataclass(frozen=True, kw_only=True)
class Initial(Statement):
    name: str
    indices: tuple[str, ...] = ()
    value: Expr


@dataclass(frozen=True, kw_only=True)
class Cyclic(Statement):
    name: str


@dataclass(frozen=True, kw_only=True)
class Argument(Statement):
    name: str
    value: Expr


@dataclass(frozen=True, kw_only=True)
class Use(Declaration):
    storage: Ref
    features: tuple[Ref, ...] = ()
    arguments: tuple[Argument, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Drop(Statement):
    name: str


@dataclass(frozen=True, kw_only=True)
class DropExclusive(Statement):
    names: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Addition(Statement):
    name: str
    indices: tuple[str, ...] = ()
    term: Expr


@dataclass(frozen=True, kw_only=True)
class Replace(Statement):
    statement: Statement


@dataclass(frozen=True, kw_only=True)
class Broken(Declaration):
    """A statement with a syntax error. Its name stays known, so that one fault gives one error."""

    keyword: str


@dataclass(frozen=True, kw_only=True)
class Import(Statement):
    path: str


@dataclass(frozen=True, kw_only=True)
class Definition(Statement):
    """A storage, case or feature as it is written."""

    kind: SpecKind
    name: str
    base: Ref | None = None
    features: tuple[Ref, ...] = ()
    tightens: bool = False
    statements: tuple[Statement, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Lineage:
    """How a storage stands to the nearest tight storage from which it comes, itself included."""

    tight_name: str
    basic_name: str
    premises: tuple[Statement, ...]  # the basic storage's
    proved: tuple[Statement, ...]  # the tight storage's
    tight: tuple[Statement, ...]  # `proved`, with all changes since
    basic: tuple[Statement, ...]  # `premises` and the tight storage's lets, with the same changes
    stands: bool = False  # a change needs the tight statements, so they stand as written
    is_stale: bool = False  # the basic storage was edited after the tight one was derived


@dataclass(frozen=True, kw_only=True, eq=False)
class Spec:
    """A storage or case with its inheritance resolved: no `Drop` or `Replace` is left.

    A feature has its statements as they are written. `B+F+G` is a spec of that name, with B as its
    `base` and two `features`; it is also the `base` of what `extends B with F, G`.
    """

    kind: SpecKind
    name: str
    description: str
    statements: tuple[Statement, ...] = field(repr=False)
    base: Spec | None = field(default=None, repr=False)
    features: tuple[Spec, ...] = field(default=(), repr=False)
    changes: tuple[Statement, ...] = field(default=(), repr=False)  # its own, as they are written
    tightens: Spec | None = field(default=None, repr=False)  # `base`, if it claims to tighten it
    lineage: Lineage | None = field(default=None, repr=False)
    basic: Spec | None = field(default=None, repr=False)  # the same on basic rows, if it is tight
    series: frozenset[str] = frozenset()  # params without `t` for which the data has a series
    storages: Mapping[str, Spec] = field(default_factory=dict, repr=False)  # by `use` name
    file: str = ""  # the absolute path; empty if bundled
    at: Location | None = field(default=None, repr=False)
