"""The variables that a caller gives in place of a unit's own."""

from collections.abc import Collection, Sequence
from typing import Any

from .values import _by_first, _hint, _is_collection


def _host_variables(variables: Any, known: Collection[str]) -> dict[str, Any]:
    if variables is not None and not isinstance(variables, dict):
        raise ValueError("variables must be a dict of your own variables, by the storage's names")
    for name in variables or ():
        if name not in known:
            raise ValueError(f"the storage has no variable {name!r}; {_hint(name, list(known))}")
    return variables or {}


def _host_entries(name: str, given: Any, axes: Sequence[Sequence[Any]]) -> list[Any]:
    """A variable for each entry, from a mapping by label or a sequence in order."""
    if not axes:
        return [given]
    if not _is_collection(given):
        raise ValueError(f"variables[{name!r}] needs a variable for each of {len(axes[0])} labels")
    if hasattr(given, "keys"):
        found = _by_first(given) if axes[1:] else dict(given.items())
        found = {str(key): part for key, part in found.items()} | found  # a member is text
    elif len(parts := list(given)) == len(axes[0]):
        found = dict(zip(axes[0], parts, strict=True))
    else:
        raise ValueError(f"variables[{name!r}] has {len(parts)} variables, not {len(axes[0])}")
    for label in axes[0]:
        if label not in found:
            raise ValueError(f"variables[{name!r}] has no variable for {label!r}")
    return [entry for label in axes[0] for entry in _host_entries(name, found[label], axes[1:])]
