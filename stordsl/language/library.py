"""Finds specs: in files, through their imports, and among the bundled ones."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from stordsl.errors import Code, Location, Problems, StorError, error, limits, listed, suggest
from stordsl.ir.expressions import Ref
from stordsl.ir.model import Kind
from stordsl.language.compiler import check_spec
from stordsl.language.inheritance import inherit
from stordsl.language.parser import parse
from stordsl.language.syntax import Definition, Import, Replace, Spec, Use
from stordsl.system import resources
from stordsl.system.textfile import read_text


def load_spec(reference: str | Path) -> Spec:
    """A bundled name in any letter case, a file (its last definition), or `file#Name`."""
    text = str(reference)
    bundled = {name.casefold(): name for name in _bundled_paths()}
    if isinstance(reference, str) and text.casefold() in bundled:
        return _bundled(bundled[text.casefold()])
    path, name = text, ""
    if "#" in text and not os.path.isfile(text):  # noqa: PTH113 (Path raises on odd names)
        path, _, name = text.rpartition("#")
    if not os.path.lexists(path) and not any(mark in path for mark in "./\\"):
        remedy = suggest(path, bundled.values(), "name a .stor file, or see `stordsl list`")
        raise error(Code.UNKNOWN_SPEC, f"'{path}' is neither a bundled spec nor a file", remedy)
    return _Loader().load(read_text(Path(path), limits.SPEC_BYTES), path, name)[-1]


def specs_in(path: Path) -> list[Spec]:
    """All that a file defines, less the unfinished cases that only serve as a base."""
    return _Loader().load(read_text(path, limits.SPEC_BYTES), str(path), "")


def spec_from_text(text: str, file: str = "<text>") -> Spec:
    """The last definition of `text`, whose imports are taken from the folder of `file`."""
    return _Loader().load(text, file, "")[-1]


def bundled_specs() -> list[Spec]:
    return [_bundled(name) for name in _bundled_paths()]


@cache
def _bundled_paths() -> dict[str, Path]:
    folders = (resources.SPECS / "formulations", resources.SPECS / "cases")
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

    def __init__(self) -> None:
        self.problems = Problems()
        self.sound = True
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
        bases = {spec.base for spec in specs if spec}
        whole = []
        for spec in filter(None, specs):
            problems = check_spec(spec)
            # A case that serves as a base may leave things to those that extend it.
            if spec is specs[-1] or spec.kind == "storage" or spec not in bases or not problems:
                self.problems.found += problems
                whole.append(spec)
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
        return known or self.read(read_text(shown, limits.SPEC_BYTES), str(shown), path)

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
        if definition.base:
            if len(self.open_definitions) <= limits.INHERITANCE_DEPTH:
                base = self._find(file, definition.base, definition.kind)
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
        statements = inherit(base.statements if base else (), definition, self.problems)
        storages = dict(base.storages if base else {})
        for written in definition.statements if definition.kind == "case" else ():
            use = written.statement if isinstance(written, Replace) else written
            if isinstance(use, Use):
                storages.pop(use.name, None)
                if storage := self._find(file, use.storage, "storage"):
                    storages[use.name] = storage
        used = [use.name for use in statements if isinstance(use, Use)]
        return Spec(
            kind=definition.kind,
            name=definition.name,
            description=definition.description,
            statements=statements,
            base=base,
            tightens=base if definition.tightens else None,
            storages={name: storages[name] for name in used if name in storages},
            file=file.path,
            at=definition.at,
        )

    def _find(
        self, file: _File, ref: Ref, kind: Kind | None, own_only: bool = False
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
            self.problems.add(Code.WRONG_KIND, message, f"name a {kind} here", ref.at)
            return None
        return spec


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
