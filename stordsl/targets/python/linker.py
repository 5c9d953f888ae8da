"""Gives a module the helpers that it calls, from the Python files in `templates/_runtime`.

A name that a module reads and does not define is a need. A helper's own needs are those that its
file defines or imports, and Python's symbol table tells which of them it reads.
"""

from __future__ import annotations

import ast
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from symtable import SymbolTable, symtable

from stordsl.system import resources

_RUNTIME = resources.TEMPLATES / "_runtime"


@dataclass(frozen=True)
class Definition:
    text: str

    @cached_property
    def needs(self) -> set[str]:
        return _globals(symtable(self.text, "<helper>", "exec"))


@dataclass(frozen=True)
class Import:
    module: str
    name: str = ""  # of `from module import name`
    alias: str = ""


@dataclass(frozen=True)
class Linked:
    imports: str
    helpers: str


# What a model's own code may read, whether or not a helper does.
_FOR_MODELS = {"math": Import("math"), "SimpleNamespace": Import("types", "SimpleNamespace")}


def linked(source: str, library: str) -> Linked:
    offered, needed = _runtime(library), set[str]()
    pending = _globals(symtable(source, "<module>", "exec")) & offered.keys()
    while pending:
        needed.add(name := pending.pop())
        if isinstance(found := offered[name], Definition):
            pending |= (found.needs & offered.keys()) - needed
    parts = [part for name, part in offered.items() if name in needed]
    texts = (part.text for part in parts if isinstance(part, Definition))
    # Constants and classes first, since a function's annotations may read them.
    helpers = sorted(texts, key=lambda text: text.startswith(("def ", "@")))
    return Linked(_import_lines(x for x in parts if isinstance(x, Import)), "\n\n\n".join(helpers))


def names_read(source: str) -> dict[str, set[str]]:
    """For each function of a module, the names that it or the functions inside it read."""

    def read(table: SymbolTable, is_inner: bool) -> set[str]:
        symbols = (each for each in table.get_symbols() if each.is_referenced())
        own = {each.get_name() for each in symbols if not (is_inner and each.is_local())}
        return own.union(*(read(child, True) for child in table.get_children()))

    functions = symtable(source, "<module>", "exec").get_children()
    return {table.get_name(): read(table, False) for table in functions}


def _globals(table: SymbolTable) -> set[str]:
    own = {x.get_name() for x in table.get_symbols() if x.is_referenced() and x.is_global()}
    return own.union(*map(_globals, table.get_children()))


@cache
def _runtime(library: str) -> dict[str, Definition | Import]:
    """What the library's files and the common ones define or import, in that order."""
    offered: dict[str, Definition | Import] = dict(_FOR_MODELS)
    for folder in (_RUNTIME / f"for_{library}", _RUNTIME):
        for path in sorted(folder.glob("*.py")):
            for name, part in _top_level(path.read_text(encoding="utf-8")):
                assert offered.setdefault(name, part) == part, f"two helpers are called {name}"
    return offered


def _top_level(source: str) -> Iterator[tuple[str, Definition | Import]]:
    lines = [line.partition("  # type: ignore")[0] for line in source.split("\n")]
    for node in ast.parse(source).body:
        match node:
            case ast.Import(names):
                yield from ((x.asname or x.name, Import(x.name, "", x.asname or "")) for x in names)
            case ast.ImportFrom(str(module), names, 0):
                yield from ((each.name, Import(module, each.name)) for each in names)
            case ast.FunctionDef(name) | ast.ClassDef(name) | ast.Assign([ast.Name(name)]):
                start = min(each.lineno for each in (node, *getattr(node, "decorator_list", ())))
                yield name, Definition("\n".join(lines[start - 1 : node.end_lineno]))


def _import_lines(imports: Iterable[Import]) -> str:
    """In the order of isort: the standard library first, and `import` before `from`."""
    names = defaultdict(list)
    for each in imports:
        is_other = each.module.partition(".")[0] not in sys.stdlib_module_names
        names[is_other, bool(each.name), each.module, each.alias].append(each.name)
    sections: dict[bool, str] = {False: "", True: ""}
    for (is_other, is_from, module, alias), found in sorted(names.items()):
        line = f"from {module} import {', '.join(sorted(found))}" if is_from else f"import {module}"
        sections[is_other] += line + (alias and f" as {alias}") + "\n"
    return "\n".join(filter(None, sections.values())).strip()
