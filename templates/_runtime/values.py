"""What counts as a number, a member or a collection of them."""

from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches
from itertools import product, starmap
from math import isfinite
from numbers import Real
from typing import Any

_HUGE = 1e15  # solvers misread numbers of this size


def _number(name: str, value: Any) -> float:
    if type(value) is not float:
        value = _as_data(name, value)
        is_duration = type(value).__name__ == "timedelta64"  # numpy counts it as an integer
        if _is_collection(value):
            raise ValueError(
                f"{name} must be a number, not a {type(value).__name__}: a param without t takes"
                " a series only if it had one when this module was generated"
            )
        if not isinstance(value, Real) or isinstance(value, bool) or is_duration:
            raise ValueError(f"{name} must be a number, not {value!r}")
    if not abs(value) < _HUGE:
        raise ValueError(f"{name} must be a number of a size below {_HUGE:g}, not {value!r}")
    return float(value)


def _as_data(name: str, value: Any) -> Any:
    """What a Pyomo Param or an array of no dimension holds. No other part of a model is data."""
    if type(value).__name__ in ("DataArray", "ndarray") and not value.ndim:
        return getattr(value, "values", value)[()]
    if type(value).__name__ == "IndexedComponent_slice":
        raise ValueError(f"{name} is a slice of a Pyomo component: give a dict of numbers by label")
    libraries = {kind.__module__.partition(".")[0] for kind in type(value).__mro__}
    kind = getattr(getattr(value, "ctype", None), "__name__", "") if "pyomo" in libraries else ""
    if kind == "Param" and value.parent_component().mutable:
        raise ValueError(
            f"{name} is the mutable Param {value.name}, whose changes would go unnoticed: give its"
            f" value. To change it later, generate with --mutable {name.partition('[')[0]} and"
            " call update_storage or update"
        )
    if kind == "Param":
        return value.extract_values() if value.is_indexed() else value(exception=False)
    if libraries & {"pyomo", "pulp", "linopy"} and not kind.endswith("Set"):
        raise ValueError(
            f"{name} is a variable or an expression ({type(value).__name__}): give numbers, such as"
            " those of its solution. To tie it to the model, add a constraint of your own"
        )
    return value


def _is_collection(value: Any) -> bool:
    """Whether it holds values in some order."""
    is_iterable = isinstance(value, Iterable) and getattr(value, "ndim", 1) > 0
    return is_iterable and not isinstance(value, str | bytes | set | frozenset)


def _text(name: str, member: Any) -> str:
    """A member by its name. A number or a date may stand for that."""
    if isinstance(member, str):
        return str(member)
    if isinstance(member, Real) and not isinstance(member, bool) and isfinite(member):
        return str(member).removesuffix(".0")
    if hasattr(member, "strftime") and str(member) != "NaT":
        return str(member).removesuffix(" 00:00:00")
    raise ValueError(f"{name} needs the name of a member, not {member!r}")


def _by_first(table: Any) -> dict[Any, Any]:
    """A table with keys such as `(g, t)`, as a dict by `g` of dicts by `t`."""
    nested: dict[Any, Any] = {}
    for key, value in table.items():
        if isinstance(key, tuple) and key[1:]:
            nested.setdefault(key[0], {})[key[1:] if key[2:] else key[1]] = value
        elif key in nested:
            raise ValueError(f"{key!r} is given twice")
        else:
            nested[key] = value
    return nested


def _unique(pairs: Iterable[tuple[Any, Any]]) -> dict[Any, Any]:
    found = {}
    for key, value in pairs:
        if key in found:
            raise ValueError(f"{key!r} is given twice")
        found[key] = value
    return found


def _hint(name: Any, known: Sequence[str]) -> str:
    close = get_close_matches(str(name), known, n=1)
    return f"did you mean {close[0]!r}?" if close else f"there are {', '.join(known[:20])}"


def _entry_name(name: str, key: tuple[Any, ...]) -> str:
    return f"{name}[{', '.join(map(repr, key))}]" if key else name


def _worked_out(name: str, key: tuple[Any, ...], value: Any) -> float:
    """One entry of a param, from a number or from a function of its indices."""
    try:
        value = value(*key) if type(value).__name__ == "function" else value
    except ArithmeticError as fault:
        raise ValueError(f"{_entry_name(name, key)} has no value: {fault}") from None
    if type(value) in (float, int) and abs(value) < _HUGE:
        return float(value)
    return _number(_entry_name(name, key), value)


def _table(name: str, rule: Callable[..., float], *axes: Sequence[Any]) -> Any:
    """What `rule` gives: one number, or a dict with one for each entry."""
    keys = list(product(*axes))
    try:
        values = list(map(float, starmap(rule, keys)))
    except ArithmeticError:
        values = [_HUGE]
    if not sum(map(abs, values)) < _HUGE:  # only then is it worth asking which entry is at fault
        values = [_worked_out(name, key, rule) for key in keys]
    return dict(zip(keys if axes[1:] else axes[0], values, strict=True)) if axes else values[0]
