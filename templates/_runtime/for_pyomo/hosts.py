"""The caller's variables in place of a unit's own."""

from typing import Any

import pyomo.environ as pyo

from ..hosts import _host_entries
from .blocks import _entries


def _adopted(model: Any, own: Any, given: Any) -> Any:
    """A unit's own variable, or the caller's under its name and within its limits."""
    if given is None:
        return _entries(own) if own.is_indexed() and own.parent_block().t.dimen == 1 else own
    name, unit = own.local_name, own.parent_block()
    if type(given).__name__ == "IndexedComponent_slice":
        given = pyo.Reference(given)
    axes = [list(each) for each in own.index_set().subsets()] if own.is_indexed() else []
    entries = dict(zip(own, _host_entries(name, given, axes), strict=True))
    for entry in entries.values():
        if getattr(entry, "ctype", None) is not pyo.Var or entry.is_indexed():
            kind = type(entry).__name__
            raise ValueError(f"variables[{name!r}] has a {kind} where it needs one variable")
        if entry.model() is not model.model():
            raise ValueError(f"variables[{name!r}] belongs to another model")
    unit.del_component(own)
    # Rows, so that the caller's variables stay as they are.
    rows = pyo.ConstraintList(doc=f"the storage's limits on {name}")
    unit.add_component(f"_limits_{name}", rows)
    whole = pyo.VarList(domain=pyo.Integers)
    unit.add_component(f"_whole_{name}", whole)
    for key, entry in entries.items():
        if own[key].lower is not None:
            rows.add(entry >= own[key].lower)
        if own[key].upper is not None:
            rows.add(entry <= own[key].upper)
        if own[key].is_integer() and not entry.is_integer():
            rows.add(entry == whole.add())
    if own.is_indexed():
        unit.add_component(name, pyo.Reference(entries, ctype=pyo.Var))
    else:
        vars(unit)[name] = entries[None]  # Pyomo would move it to this block
    return getattr(unit, name)
