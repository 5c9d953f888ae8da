"""Gives each of a spec's names, and each of the module's own, a Python name."""

from __future__ import annotations

import keyword
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping

from stordsl.ir import model as ir
from stordsl.ir.expressions import TIME
from stordsl.ir.functions import FUNCTIONS

# What the templates read inside `build` and `add_storage`. Their helpers start with an underscore.
_IN_EVERY_MODULE = (
    *("model", "relax", "repr", "SimpleNamespace", "ValueError"),
    *(function.python.partition(".")[0] for function in FUNCTIONS.values()),
)
# A loop variable should not hide one of these.
_OTHER_IMPORTS = {
    *("gc", "json", "logging", "os", "sys", "pd", "xr", "Any", "Callable", "Collection", "Path"),
    *("Iterable", "Iterator", "Sequence", "NamedTuple", "Real", "accumulate", "chain", "product"),
    *("pairwise", "quote", "warn", "wraps", "date", "datetime", "timedelta", "inf", "floor"),
    *("ceil", "eq", "ne", "le", "lt", "ge", "gt"),
}
_RESERVED = {
    "case": (*_IN_EVERY_MODULE, "data", "l", "I", "O"),
    "storage": (*_IN_EVERY_MODULE, "name", "periods", "cyclic"),
}


def identifier(name: str) -> str:
    """`name` as Python would read it. Like ours, no private name is ever the result."""
    normal = unicodedata.normalize("NFKC", name)
    letters = "".join(letter if f"a{letter}".isidentifier() else "_" for letter in normal)
    letters = letters if letters.isidentifier() else f"_{letters}"
    return f"{letters}_" if letters.startswith("_") else letters


class Namespace:
    """Hands out names that differ, adding underscores to a wish until it is free."""

    def __init__(self, reserved: Iterable[str], names: Collection[str] = ()) -> None:
        self._taken = {*keyword.kwlist, *reserved}
        self._given: dict[Hashable, str] = {}
        # `lambda_` keeps its name, so `lambda` becomes `lambda__`.
        for name in sorted(names, key=lambda name: name in self._taken or identifier(name) != name):
            self.take(name, name)

    def take(self, key: Hashable, wish: str) -> str:
        if key not in self._given:
            name = identifier(wish)
            while name in self._taken:
                name += "_"
            self._taken.add(name)
            self._given[key] = name
        return self._given[key]

    def __getitem__(self, name: str) -> str:
        return self._given[name]


class Names:
    """The locals of the module's one long function, and the attributes of what it returns."""

    def __init__(self, model: ir.Model, imported: Iterable[str], members: Collection[str]) -> None:
        self._model = model
        declared = (*model.indices, *model.storage_units, *model.symbols.values())
        own = [each.name for each in declared if not each.owner]
        reserved = [*_RESERVED[model.kind], *imported]
        keywords = {param.name for param in model.params if not param.derived}
        if model.kind == "storage" and "variables" not in keywords:
            reserved.append("variables")
        self._locals = Namespace(reserved, own)
        # The keyword of `add_storage` for the caller's variables.
        self.variables = "variables" if "variables" in reserved else self.own("variables")
        by_owner = defaultdict(list)
        for each in (*declared, *model.constraints):
            by_owner[each.owner].append(_short(each))
        self._attributes = defaultdict[str, Namespace](lambda: Namespace(members))
        self._attributes.update({key: Namespace(members, each) for key, each in by_owner.items()})
        self._indices = {index.name for index in model.indices if not index.owner}
        self._read = defaultdict[str, set[str]](set)  # by function
        self._function = ""

    def own(self, wish: str, key: Hashable = None) -> str:
        """A local that the spec does not name. It gives way to those that the spec does."""
        return self._locals.take(("own", wish, key), wish.replace(".", "_"))

    def enter(self, function: str) -> str:
        """Says which function is being written."""
        self._function = function
        return function

    def learn(self, read: Mapping[str, set[str]]) -> bool:
        """Takes the names that each function reads. Returns whether any of them is new."""
        is_new = any(names - self._read[function] for function, names in read.items())
        for function, names in read.items():
            self._read[function] |= names
        return is_new

    def is_read(self, local: str) -> bool:
        return "." in local or local in self._read[self._function]

    def assigning(self, local: str) -> str:
        """The start of an assignment, if anything reads it."""
        return f"{local} = " if self.is_read(local) else ""

    def bound(self, name: str) -> str:
        if name in _OTHER_IMPORTS:
            return self.own(f"{name}_", "import")
        return self._locals[name] if name in self._indices else self.own(name, "bound")

    def members(self, index: str) -> str:
        """The list that holds an index's members, or the periods."""
        if index == TIME and self._model.kind == "storage":
            return "periods"
        return self.own(index.upper(), index)

    def attribute(self, declared: ir.Declaration) -> str:
        key = "the objective" if isinstance(declared, ir.Objective) else _short(declared)
        return self._attributes[declared.owner].take(key, _short(declared))

    def local(self, declared: ir.Declaration) -> str:
        """How expressions read it."""
        if declared.owner:
            return f"{self._locals[declared.owner]}.{self.attribute(declared)}"
        return self._locals[declared.name]

    def stored(self, declared: ir.Declaration) -> str:
        """Where the user finds it."""
        if self._model.kind == "storage":
            return f"{self.own('unit')}.{self.attribute(declared)}"
        units = [unit for unit in self._model.storage_units if unit.name == declared.owner]
        return ".".join(["model", *map(self.attribute, (*units, declared))])

    def both(self, declared: ir.Declaration) -> str:
        """The left side of an assignment to `stored`, and to `local` if that is read."""
        return self.assigning(self.local(declared)) + self.stored(declared)

    def axis(self, index: str) -> str:
        """Where the user finds an index's members, or the periods."""
        declared = (each for each in self._model.indices if each.name == index)
        return self.stored(next(declared, ir.Index(name=TIME)))


def _short(declared: ir.Declaration) -> str:
    return declared.name.removeprefix(f"{declared.owner}.")
