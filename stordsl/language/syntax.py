"""Statements that exist only before a spec is compiled, and the definitions that hold them.

The other statements are parsed straight into the classes of `stordsl.ir.model`, with every name
still a bare `Ref`.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from stordsl.errors import Location
from stordsl.ir.expressions import Expr, Ref
from stordsl.ir.model import Declaration, Kind, Statement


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
    arguments: tuple[Argument, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Drop(Statement):
    name: str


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
    """A storage or case as it is written."""

    kind: Kind
    name: str
    base: Ref | None = None
    tightens: bool = False
    statements: tuple[Statement, ...] = ()


@dataclass(frozen=True, kw_only=True, eq=False)
class Spec:
    """A storage or case with its inheritance resolved: no `Drop` or `Replace` is left."""

    kind: Kind
    name: str
    description: str
    statements: tuple[Statement, ...] = field(repr=False)
    base: Spec | None = field(default=None, repr=False)
    tightens: Spec | None = field(default=None, repr=False)  # `base`, if it claims to tighten it
    storages: Mapping[str, Spec] = field(default_factory=dict, repr=False)  # by `use` name
    file: str = ""  # the absolute path; empty if bundled
    at: Location | None = field(default=None, repr=False)
