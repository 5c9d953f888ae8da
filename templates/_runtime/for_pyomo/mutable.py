"""Params that change in a built model."""

from collections.abc import Sequence
from copy import deepcopy
from typing import Any

import pyomo.environ as pyo

from ..values import _as_data, _is_collection


def _mutable(block: Any, name: str, value: Any, *sets: Any, guarded: bool = False) -> Any:
    """Put a mutable Param on the block. One that is `guarded` must change along with others."""
    param = pyo.Param(*sets, initialize=value, mutable=True, domain=pyo.Reals)
    block.add_component(name, param)
    param._assigned = _listed_values(param)
    if guarded:  # no value is in this domain, so Pyomo refuses each and shows the name
        remedy = "others depend on it or it on others: call update_storage or update"
        param.domain = pyo.Set(initialize=[], name=remedy)
        param.domain.construct()
    return param


def _assign(param: Any, value: Any) -> None:
    domain, param.domain = param.domain, pyo.Reals
    try:
        param.store_values(value)
    finally:
        param.domain = domain
    param._assigned = _listed_values(param)


def _listed_values(param: Any) -> Any:
    """Its value, or lists of them that nest by index."""
    values: Any = [entry.value for entry in param.values()]
    sizes = [len(each) for each in param.index_set().subsets()] if param.is_indexed() else []
    for size in reversed(sizes):
        values = [values[start : start + size] for start in range(0, len(values), size or 1)]
    return values[0] if values else []


def _kept(name: str, value: Any) -> Any:
    """A copy of an argument, which outlasts the caller's changes to it."""
    value = _as_data(name, value)
    if hasattr(value, "__next__"):
        raise ValueError(f"{name} is read again by each update: give a list, not an iterator")
    if isinstance(value, dict):
        return {key: _kept(name, part) for key, part in value.items()}
    if _is_collection(value) and not hasattr(value, "ndim") and not hasattr(value, "keys"):
        return [part if type(part) is float else _kept(name, part) for part in value]
    return deepcopy(value)


def _arguments(**values: Any) -> dict[str, Any]:
    return {name: _kept(name, value) for name, value in values.items()}


def _changed(
    given: dict[str, Any], changes: dict[str, Any], mutable: Sequence[str]
) -> dict[str, Any]:
    """The arguments of `add_storage`, with the changes."""
    for name in changes:
        if name not in mutable:
            raise ValueError(
                f"{name} is not mutable, only {', '.join(mutable)}: name it in --mutable when you"
                " generate this module, or build again"
            )
    return given | _arguments(**changes)


def _origin(block: Any, free: dict[str, Any]) -> dict[str, Any]:
    """What the block was built from or last updated with, and what was assigned to it since."""
    now = {name: _listed_values(param) for name, param in free.items()}
    assigned = {name: value for name, value in now.items() if value != free[name]._assigned}
    return {**block._built_from, **assigned}
