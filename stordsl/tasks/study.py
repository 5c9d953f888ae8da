"""A spec, its storages and its data, as a user names them."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

from stordsl.binding.bind import bind
from stordsl.binding.instance import Instance
from stordsl.data.dataset import Dataset, Selection
from stordsl.data.reading import read
from stordsl.errors import Code, error
from stordsl.ir.model import Model
from stordsl.language.compiler import compile_spec
from stordsl.language.library import load_spec
from stordsl.language.series import with_series
from stordsl.language.swap import EVERY_UNIT, with_storages
from stordsl.language.syntax import Spec

SpecLike: TypeAlias = str | os.PathLike[str] | Spec
# `F` or `unit=F`, several of those, or a formulation for each unit by name.
StorageChoice: TypeAlias = SpecLike | Sequence[SpecLike] | Mapping[str, SpecLike] | None


def as_spec(spec: SpecLike) -> Spec:
    if isinstance(spec, Spec):
        return spec
    if not isinstance(spec, str | os.PathLike):
        remedy = "give a bundled name, a path, or what `load` returned"
        raise error(Code.BAD_OPTION, f"a value of type {type(spec).__name__} names no spec", remedy)
    return load_spec(spec if isinstance(spec, str) else Path(spec))


@dataclass(frozen=True)
class Study:
    named: SpecLike
    storage: StorageChoice = None
    data: object = None
    settings: Sequence[str] = ()
    selection: Selection = field(default_factory=Selection)

    @cached_property
    def spec(self) -> Spec:
        return with_storages(as_spec(self.named), _by_unit(self.storage))

    @cached_property
    def declared(self) -> Model:
        """The model that data is read for."""
        return compile_spec(self.spec)

    @cached_property
    def varied(self) -> Spec:
        """The spec, with `t` on the params for which the data gives a series."""
        varying = self.dataset.varying
        return with_series(self.spec, varying) if varying else self.spec

    @cached_property
    def model(self) -> Model:
        return self.declared if self.varied is self.spec else compile_spec(self.varied)

    @cached_property
    def dataset(self) -> Dataset:
        return read(self.declared, self.data, self.settings, self.selection)

    @cached_property
    def instance(self) -> Instance:
        """Of a case."""
        self.require_case()
        return bind(self.model, self.dataset)

    def require_case(self) -> None:
        if self.spec.kind != "case":
            name = self.spec.name
            shown = self.named if isinstance(self.named, str) else name
            remedy = f"name a case that uses it, as in `arbitrage --storage {shown}`"
            raise error(Code.WRONG_KIND, f"'{name}' is a storage, where a case is needed", remedy)


def one_or_many(given: object) -> list[Any]:
    return list(given) if isinstance(given, list | tuple) else [] if given is None else [given]


def _by_unit(choice: StorageChoice) -> dict[str, Spec]:
    if isinstance(choice, Mapping):
        return {unit: as_spec(storage) for unit, storage in choice.items()}
    chosen = {}
    for each in one_or_many(choice):
        unit, storage = EVERY_UNIT, each
        if isinstance(each, str) and not os.path.lexists(each):
            head, equals, rest = each.partition("=")
            if equals and head.strip().isidentifier():
                unit, storage = head.strip(), rest.strip()
        chosen[unit] = as_spec(storage)
    return chosen
