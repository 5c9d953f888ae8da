"""The data over indices, from one update to the next."""

from typing import Any

from ..data import _Data
from ..shapes import _over


def _kept_data(data: _Data) -> dict[str, Any]:
    """What a later `update` starts from, in plain values."""
    members = {index: data._members[index] for index in data._indices}
    return data._given | members | {"t": next(iter(data._stamps.values()), None)}


def _changed_data(kept: dict[str, Any], changes: _Data, mutable: list[str], periods: Any) -> _Data:
    """The `changes` over the data that a model has."""
    for name in [*changes._given, *(["t"] if "t" in changes._stamps else [])]:
        if name not in mutable:
            raise ValueError(
                f"{name} is not mutable: generate with --mutable {name}, or build again"
            )
    given = dict(kept)
    for name, value in changes._given.items():
        axes = [given[index] for index in changes._params[name].over if index != "t"]
        given[name] = _over(value, given.get(name), axes)
    changes._stamps = {"t": given.pop("t"), **changes._stamps}
    changes._given, changes._members["t"] = given, list(periods)
    return changes


def _merged(data: _Data, name: str, earlier: Any) -> Any:
    """Put a unit's new value of a param over its `earlier` one. None goes back to the default."""
    over = data._params[name].over
    if name in data._given and earlier is not None:
        axes = [data._given[index] for index in over if index != "t"]
        data._given[name] = _over(data._given[name], data._plain(name, earlier, over), axes)
    return data._given.get(name)
