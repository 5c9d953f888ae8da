"""A unit's names, variables and rows in a problem."""

from collections.abc import Sequence
from itertools import chain, product
from numbers import Real
from types import SimpleNamespace
from typing import Any
from urllib.parse import quote

import pulp

from ..checks import _SIGNS, _holds
from ..hosts import _host_entries, _host_variables


def _new_unit(model: Any, name: str) -> tuple[SimpleNamespace, str]:
    """A namespace, and its tag. PuLP does not always notice two variables or rows of one name."""
    taken = vars(model).setdefault("_storage_names", [])
    if name in taken:
        raise ValueError(f"the model has a storage {name!r} already")
    taken.append(name)
    return SimpleNamespace(), _tags(24, taken)[name]


def _tags(width: int, *axes: Sequence[Any]) -> dict[Any, str]:
    """For each label, what stands for it in names, which every solver's files must hold."""
    tags: dict[Any, str] = {}
    for label in dict.fromkeys(chain(*axes)):
        tag = quote(str(label), safe="").replace("-", "%2D")
        tags[label] = tag if len(tag) <= width else f"#{len(tags) + 1}"
    return tags


def _hosted(variables: Any, axes: dict[str, list[Any]]) -> dict[Any, Any]:
    """The caller's variables, each under its name and labels."""
    hosts = {}
    for name, given in _host_variables(variables, axes).items():
        entries = _host_entries(name, given, axes[name])
        for key, entry in zip(product(*axes[name]), entries, strict=True):
            if pulp.LpVariable not in type(entry).__mro__:
                kind = type(entry).__name__
                raise ValueError(f"variables[{name!r}] has a {kind} where it needs one variable")
            hosts[(name, *key) if key else name] = entry
    return hosts


def _variable(
    model: Any, host: Any, name: str, lower: Any, upper: Any, category: str = "Continuous"
) -> Any:
    """A new variable, or the caller's within the same limits. Rows leave that one as it is."""
    if host is None:
        return model.add_variable(name, lower, upper, category)
    if lower is not None:
        model += host >= lower, f"lower{name[1:]}"
    if upper is not None:
        model += host <= upper, f"upper{name[1:]}"
    if category == "Integer" and host.cat == "Continuous":
        model += host - model.add_variable(name, lower, upper, category) == 0, f"whole{name[1:]}"
    return host


def _row(left: Any, sign: str, right: Any) -> Any:
    """A row that the data may leave without variables."""
    if isinstance(left, Real) and isinstance(right, Real):
        return pulp.lpSum([]) >= (0 if _holds(left, sign, right) else 1)
    return _SIGNS[sign](left - right, 0)
