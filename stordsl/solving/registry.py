"""Finds the back ends: each module of `stordsl.solving.backends` is one."""

from __future__ import annotations

import pkgutil
from importlib import import_module
from importlib.util import find_spec

from stordsl.errors import Code, error, listed, suggest
from stordsl.solving import backends
from stordsl.solving.protocol import Backend

DEFAULT = "highs"

_FIRST = (DEFAULT, "pyomo", "pulp", "lp")
_WITH_OTHER_SOLVERS = ("pyomo", "pulp", "linopy")
_EXTRAS = ("linopy",)  # each needs the library of its name, which a plain install lacks


def backend_names() -> list[str]:
    found = [each.name for each in pkgutil.iter_modules(backends.__path__) if each.name[0] != "_"]
    return sorted(found, key=lambda name: ((*_FIRST, name).index(name), name))


def why_missing(name: str) -> str | None:
    """What to do about a back end that cannot run here."""
    return f"pip install {name}" if name in _EXTRAS and find_spec(name) is None else None


def reaches(name: str, solver: str) -> bool:
    return solver == DEFAULT or name in _WITH_OTHER_SOLVERS


def backend(name: str, solver: str) -> Backend:
    names = backend_names()
    if name not in names:
        remedy = suggest(name, names, f"the back ends are {listed(names)}")
        raise error(Code.UNKNOWN_TARGET, f"unknown back end '{name}'", remedy)
    if command := why_missing(name):
        raise error(
            Code.MISSING_EXTRA, f"the back end '{name}' is not installed", f"run `{command}`"
        )
    if not reaches(name, solver):
        remedy = f"choose one of {listed(_WITH_OTHER_SOLVERS)} with --backend"
        raise error(Code.UNKNOWN_TARGET, f"the back end '{name}' solves with HiGHS only", remedy)
    solve: Backend = import_module(f"{backends.__name__}.{name}").solve
    return solve
