"""Values nested by index: a number fills every entry, a list goes by order, a dict by member."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from .values import _hint, _is_collection, _unique


class _Param(NamedTuple):
    over: Sequence[str] = ()  # its indices
    default: Any = None  # None: the data gives it, or the model works it out
    unit: str = ""
    doc: str = ""
    maps_to: str = ""  # the index whose members are its values
    fixed: str = ""  # why data cannot give it


def _by_name(data: Any, indices: dict[str, Any], params: dict[str, Any]) -> dict[str, Any]:
    """`data` with dotted names, in place of a dict for each unit."""
    if not (_is_collection(data) and hasattr(data, "keys")):
        raise ValueError("the data must be an object of values by name")
    known, pairs = [*indices, *params], list[tuple[str, Any]]()
    for key, value in data.items():
        is_unit = isinstance(value, dict) and any(name.startswith(f"{key}.") for name in known)
        pairs += [(f"{key}.{k}", v) for k, v in value.items()] if is_unit else [(key, value)]
    for name, _ in pairs:
        if name not in (*known, "t"):
            raise ValueError(f"unknown name {name!r}; {_hint(name, known)}")
        if reason := params.get(name, {}).get("fixed"):
            raise ValueError(f"{name} cannot be given: {reason}")
    return _unique(pairs)


def _parts(value: Any, depth: int) -> Iterator[Any]:
    """What lies `depth` indices deep in `value`. A plain value stands for all below it."""
    if depth and isinstance(value, list | dict):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _parts(part, depth - 1)
    else:
        yield value


def _lengths(value: Any, depth: int) -> list[int]:
    return [len(part) for part in _parts(value, depth) if isinstance(part, list)]


def _over(later: Any, earlier: Any, axes: list[list[str]]) -> Any:
    """One value over another, entry by entry."""
    if axes and isinstance(later, list) and len(later) == len(axes[0]):
        later = dict(zip(axes[0], later, strict=True))
    if not isinstance(later, dict) or earlier is None:
        return later
    if not isinstance(earlier, dict):
        items = earlier if isinstance(earlier, list) else [earlier] * len(axes[0])
        earlier = dict(zip(axes[0], items, strict=True))
    return earlier | {key: _over(part, earlier.get(key), axes[1:]) for key, part in later.items()}
