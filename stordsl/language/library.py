"""Finds specs: in files, through their imports, and among the bundled ones."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from stordsl.errors import (
    Code,
    Location,
    Problem,
    Problems,
    StorError,
    error,
    limits,
    listed,
    suggest,
)
from stordsl.ir.expressions import Ref
from stordsl.language.combining import defined, with_features
from stordsl.language.compiler import check_spec
from stordsl.language.features import places_in
from stordsl.language.parser import parse
from stordsl.language.resolving.declarations import declare
from stordsl.language.syntax import Definition, Import, Replace, Spec, SpecKind, Use
from stordsl.system import resources
from stordsl.system.textfile import read_text

# These names stand for the bundled spec even beside a file of that name. Any other yields to one.
_AHEAD_OF_FILES = frozenset(
    {"bo", "bor", "bof", "box", "bi", "bir", "bis", "to", "tor", "tof", "tox", "ti", "tir", "tis"}
    | {"leaky", "line", "pumpedhydro", "reservoir", "pozo"}
    | {"tightleaky", "tightline", "tightpumpedhydro", "tightreservoir"}
    | {"arbitrage", "network", "tep", "tep_operation", "uc", "uc_reserves", "uc_year"}
)


def load_spec(reference: str | Path) -> Spec:
    """A bundled name in any letter case, a file (its last definition), `file#Name`, or `B+F+G`."""
    if isinstance(reference, Path) or len(parts := _parts(reference)) == 1:
        return _load_one(reference)
    if "" in parts:
        message = f"'{reference}' has a '+' that joins nothing"
        raise error(Code.UNKNOWN_SPEC, message, "write a base and its features, as in BO+Inflow")
    base, *features = map(_load_one, parts)
    if base.kind == "feature":
        message = f"'{base.name}' is a feature, and needs a base"
        raise error(Code.WRONG_KIND, message, f"name a storage first, as in BO+{reference}")
    for each in features:
        if each.kind != "feature":
            message = f"'{each.name}' is a {each.kind}, not a feature"
            raise error(Code.WRONG_KIND, message, "only features follow a '+': see `stordsl list`")
    problems = Problems()
    spec = with_features(base, features, problems)
    problems.found += check_spec(spec) if spec else []
    _name_storages_that_fit(problems, features)
    problems.raise_any()
    assert spec
    return spec


def _name_storages_that_fit(problems: Problems, features: Iterable[Spec]) -> None:
    """Where a feature fits some storage, a name that its base lacks is no slip of the pen."""
    lacking = {each.at for each in problems.found if each.code == Code.FEATURE_LACKS_NAME.text}
    for feature in features if lacking else ():
        places = lacking & places_in(feature)
        if fitting := places and [x.name for x in bundled_specs() if _fits(feature, x)]:
            remedy = (
                f"declare that name, or use a storage that has it, such as {listed(fitting, 30)}"
            )
            problems.found = [
                replace(each, remedy=remedy) if each.at in places else each
                for each in problems.found
            ]


def _fits(feature: Spec, base: Spec) -> bool:
    spec = with_features(base, [feature], Problems()) if base.kind == "storage" else None
    return bool(spec and not declare(spec, {}).problems.found)


def _parts(text: str) -> list[str]:
    """What stands between the signs `+`, but for those in the name of a file."""
    pieces, parts = text.split("+"), []
    while pieces:
        joined = {count: "+".join(pieces[:count]) for count in range(len(pieces), 1, -1)}
        count = next((count for count, name in joined.items() if _names_a_file(name)), 1)
        parts.append("+".join(pieces[:count]))
        del pieces[:count]
    return [part if _names_a_file(part) else part.strip() for part in parts]


def _names_a_file(text: str) -> bool:
    path, _, name = text.rpartition("#")
    return _is_file(text) or (name.isidentifier() and _is_file(path))


def _is_file(path: str) -> bool:
    return os.path.exists(path) and not os.path.isdir(path)  # noqa: PTH110, PTH112 (Path may raise)


def _load_one(reference: str | Path) -> Spec:
    text = str(reference)
    bundled = {name.casefold(): name for name in _bundled_paths()}
    is_bundled = isinstance(reference, str) and text.casefold() in bundled
    if is_bundled and (text.casefold() in _AHEAD_OF_FILES or not _is_file(text)):
        return _bundled(bundled[text.casefold()])
    path, name = text, ""
    if "#" in text and not _is_file(text):
        path, _, name = text.rpartition("#")
    if not os.path.lexists(path) and not any(mark in path for mark in "./\\"):
        remedy = suggest(path, bundled.values(), "name a .stor file, or see `stordsl list`")
        raise error(Code.UNKNOWN_SPEC, f"'{path}' is neither a bundled spec nor a file", remedy)
    return _Loader().load(_from_disk(Path(path)), path, name)[-1]


def specs_in(path: Path) -> list[Spec]:
    """All that a file defines, less features and the unfinished cases that only serve as a base."""
    specs = _Loader().load(_from_disk(path), str(path), "")
    return [spec for spec in specs if spec.kind != "feature"]


def spec_from_text(text: str, file: str = "<text>") -> Spec:
    """The last definition of `text`, whose imports are taken from the folder of `file`."""
    return _Loader().load(text, file, "")[-1]


@dataclass(frozen=True)
class Survey:
    specs: Mapping[str, Spec]  # the file's own and the imported ones, whatever errors they have
    definitions: tuple[Definition, ...]  # the file's own
    problems: tuple[Problem, ...]  # what loading it would raise


def survey(text: str, file: str, read: Callable[[Path], str]) -> Survey:
    """What an editor can know of a half-written file. `read` gives the text of an import."""
    loader, problems = _Loader(read), tuple[Problem, ...]()
    try:
        loader.load(text, file, "")
    except StorError as failure:
        problems = failure.problems
    own = loader.files.get(os.path.realpath(file))
    specs = {}
    for each in reversed(_reachable(own)) if own else ():
        for name, definition in each.definitions.items():
            with suppress(StorError):
                specs.update({name: spec} if (spec := loader.resolve(each, definition)) else {})
    return Survey(specs, tuple(own.definitions.values()) if own else (), problems)


def _from_disk(path: Path) -> str:
    return read_text(path, limits.SPEC_BYTES)


def bundled_specs() -> list[Spec]:
    return [_bundled(name) for name in _bundled_paths()]


@cache
def _bundled_paths() -> dict[str, Path]:
    folders = (resources.SPECS / name for name in ("formulations", "features", "cases"))
    return {path.stem: path for folder in folders for path in sorted(folder.glob("*.stor"))}


@cache
def _bundled(name: str) -> Spec:
    path = _bundled_paths()[name]
    loader = _Loader()
    shown = path.relative_to(resources.SPECS.parent).as_posix()
    file = loader.read(path.read_text(encoding="utf-8"), shown, "")
    spec = loader.resolve(file, file.definitions[name])
    loader.problems.raise_any()
    assert spec
    return spec


@dataclass(eq=False)
class _File:
    shown: str
    path: str  # absolute; empty if bundled
    definitions: dict[str, Definition] = field(default_factory=dict)
    imports: list[_File] = field(default_factory=list)


class _Loader:
    """Loads one file with all that it imports, and collects what is wrong in any of them."""

    def __init__(self, text_of: Callable[[Path], str] = _from_disk) -> None:
        self.text_of = text_of
        self.problems = Problems()
        self.sound = True
        self.features: set[Spec] = set()  # those that were applied
        self.files: dict[str, _File] = {}
        self.open_files: list[_File] = []
        self.specs: dict[tuple[_File, str], Spec | None] = {}
        self.open_definitions: list[tuple[_File, str]] = []

    def load(self, text: str, shown: str, name: str) -> list[Spec]:
        file = self.read(text, shown, os.path.realpath(shown))
        if not self.sound:
            self.problems.raise_any()
        if name:
            specs = [self._find(file, Ref(name, at=Location(shown)), None, own_only=True)]
        else:
            specs = [self.resolve(file, definition) for definition in file.definitions.values()]
        if not specs:
            remedy = "write a 'storage' or a 'case' in it"
            self.problems.add(
                Code.UNKNOWN_SPEC, "the file defines nothing", remedy, Location(shown, 1, 1)
            )
        bases = {_named_base(spec) for spec in specs if spec}
        whole = []
        for spec in filter(None, specs):
            problems = check_spec(spec)
            # A case that serves as a base may leave things to those that extend it.
            if spec is specs[-1] or spec.kind == "storage" or spec not in bases or not problems:
                self.problems.found += problems
                whole.append(spec)
        _name_storages_that_fit(self.problems, self.features)
        self.problems.raise_any()
        return whole

    def read(self, text: str, shown: str, path: str) -> _File:
        parsed = parse(text, shown, self.problems)
        self.sound &= parsed.outline_is_sound
        file = self.files[path] = _File(shown, path)
        for definition in parsed.definitions:
            if first := file.definitions.get(definition.name):
                message = f"'{definition.name}' is defined twice, first at {first.at}"
                self.problems.add(Code.DECLARED_TWICE, message, "rename one of them", definition.at)
            file.definitions[definition.name] = definition
        self.open_files.append(file)
        for statement in parsed.imports:
            try:
                file.imports.append(self._import(file, statement))
            except StorError as failure:
                self.problems.found += failure.problems
                self.sound = False
        self.open_files.pop()
        return file

    def _import(self, importer: _File, statement: Import) -> _File:
        shown = Path(importer.shown).parent / statement.path
        if not os.path.isfile(shown):  # noqa: PTH113 (Path raises on odd names)
            remedy = "give an absolute path, or one relative to the importing file"
            raise error(
                Code.MISSING_IMPORT, f"cannot import '{shown}': no such file", remedy, statement.at
            )
        path = os.path.realpath(shown)
        known = self.files.get(path)
        if known in self.open_files:
            chain = " -> ".join(file.shown for file in self.open_files)
            message = f"circular import: {chain} -> {shown}"
            raise error(
                Code.CIRCULAR_IMPORT, message, "move what both need into a third file", statement.at
            )
        if len(self.open_files) > limits.IMPORT_DEPTH:
            message = f"imports go more than {limits.IMPORT_DEPTH} files deep"
            raise error(Code.TOO_DEEP, message, "import the files side by side", statement.at)
        return known or self.read(self.text_of(shown), str(shown), path)

    def resolve(self, file: _File, definition: Definition) -> Spec | None:
        """None if its base cannot be had, which has then been reported."""
        key = file, definition.name
        if key in self.open_definitions:
            chain = " -> ".join(name for _, name in [*self.open_definitions, key])
            remedy = "give it a base, with another name, that does not lead back to it"
            self.problems.add(
                Code.CIRCULAR_IMPORT, f"circular inheritance: {chain}", remedy, definition.at
            )
            return None
        if key not in self.specs:
            self.open_definitions.append(key)
            self.specs[key] = self._combine(file, definition)
            self.open_definitions.pop()
        return self.specs[key]

    def _combine(self, file: _File, definition: Definition) -> Spec | None:
        base = None
        if definition.base and definition.kind == "feature":
            remedy = f"name both where they are applied: 'with {definition.base.name}, ...'"
            self.problems.add(Code.WRONG_KIND, "a feature has no base", remedy, definition.base.at)
        elif definition.base:
            if len(self.open_definitions) <= limits.INHERITANCE_DEPTH:
                base = self._base(file, definition.base, definition.features, definition.kind)
            if max(len(self.open_definitions), _depth(base)) > limits.INHERITANCE_DEPTH:
                message = f"inheritance goes more than {limits.INHERITANCE_DEPTH} bases deep"
                self.problems.add(
                    Code.TOO_DEEP, message, "start from `stordsl show`", definition.at
                )
                return None
            if base is None:
                return None
        if definition.tightens and definition.kind == "case":
            self.problems.add(
                Code.WRONG_KIND, "only a storage tightens", "write 'extends'", definition.at
            )
        storages = dict(base.storages if base else {})
        for written in definition.statements if definition.kind != "storage" else ():
            use = written.statement if isinstance(written, Replace) else written
            if isinstance(use, Use):
                storages.pop(use.name, None)
                if storage := self._base(file, use.storage, use.features, "storage"):
                    storages[use.name] = storage
        return defined(definition, base, storages, file.path, self.problems)

    def _base(self, file: _File, ref: Ref, features: Sequence[Ref], kind: SpecKind) -> Spec | None:
        base = self._find(file, ref, kind)
        found = [self._find(file, each, "feature") for each in features]
        if base is None or None in found:
            return None
        self.features.update(filter(None, found))
        return with_features(base, list(filter(None, found)), self.problems)

    def _find(
        self, file: _File, ref: Ref, kind: SpecKind | None, own_only: bool = False
    ) -> Spec | None:
        """The nearest definition of that name: the file's own, an imported one, a bundled one."""
        homes = _homes(file, ref.name)
        if len(homes) > 1:
            message = f"'{ref.name}' is defined in {listed(home.shown for home in homes)}"
            self.problems.add(
                Code.DECLARED_TWICE, message, "rename one, or import only one", ref.at
            )
            return None
        if homes:
            spec = self.resolve(homes[0], homes[0].definitions[ref.name])
        elif ref.name in _bundled_paths() and not own_only:
            spec = _bundled(ref.name)
        else:
            visible = [name for each in _reachable(file) for name in each.definitions]
            visible += [] if own_only else _bundled_paths()
            remedy = suggest(ref.name, visible, "define it, or import the file that does")
            self.problems.add(
                Code.UNKNOWN_SPEC, f"unknown {kind or 'spec'} '{ref.name}'", remedy, ref.at
            )
            return None
        if spec and kind and spec.kind != kind:
            message = f"'{ref.name}' is a {spec.kind}, not a {kind}"
            remedy = f"name a {kind} here"
            if spec.kind == "feature":
                remedy += f", and then the feature: '... with {ref.name}'"
            elif kind == "feature":
                remedy += "; `stordsl list` shows the bundled ones"
            self.problems.add(Code.WRONG_KIND, message, remedy, ref.at)
            return None
        return spec


def _named_base(spec: Spec) -> Spec | None:
    return spec.base.base if spec.base and spec.base.features else spec.base


def _depth(spec: Spec | None) -> int:
    return 1 + _depth(spec.base) if spec else 0


def _reachable(file: _File) -> list[_File]:
    found = [file]
    for each in found:
        found += [imported for imported in dict.fromkeys(each.imports) if imported not in found]
    return found


def _homes(file: _File, name: str) -> list[_File]:
    """The files that define `name`, less those that another of them hides by importing it."""
    homes = [each for each in _reachable(file) if name in each.definitions]
    hidden = {imported for home in homes for imported in _reachable(home)[1:]}
    return [home for home in homes if home not in hidden]
