"""Which params can be worked out before the members, the horizon or the groups are known."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable

from stordsl.ir import expressions as e
from stordsl.ir.expressions import TIME
from stordsl.ir.model import Param


def before_members(params: Iterable[Param]) -> list[Param]:
    """The plain numbers, which the count of a `repeat` may read."""
    return _closed(params, lambda x: not x.indices, lambda n: bool(_indices(n)) or _is_in_time(n))


def before_horizon(params: Iterable[Param]) -> list[Param]:
    return _closed(params, lambda each: not each.timed, _is_in_time)


def before_groups(params: Iterable[Param], groups: Collection[str]) -> list[Param]:
    """Those that need no member of the indices in `groups`."""
    return _closed(
        params,
        lambda each: not any(index in groups for index in (*each.indices, each.maps_to)),
        lambda node: any(index in groups for index in _indices(node)),
    )


def reads_horizon(expr: e.Expr) -> bool:
    """Whether its value depends on how many periods there are."""
    return any(map(_is_in_time, e.walk(expr)))


def _closed(
    params: Iterable[Param], fits: Callable[[Param], bool], spoils: Callable[[e.Expr], bool]
) -> list[Param]:
    """The params that fit, hold no node that `spoils` them, and read only such params."""
    found: dict[str, Param] = {}
    for param in filter(fits, params):
        nodes = list(e.walk(param.default or e.TRUE))
        reads = {node.name for node in nodes if isinstance(node, e.Ref)}
        if reads <= found.keys() and not any(map(spoils, nodes)):
            found[param.name] = param
    return list(found.values())


def _indices(node: e.Expr) -> list[str]:
    if isinstance(node, e.Sum):
        return [binder.index for binder in node.binders]
    return [node.index] if isinstance(node, e.Label | e.Call) and node.index else []


def _is_in_time(node: e.Expr) -> bool:
    if isinstance(node, e.Ref):
        return not all(map(_is_plain, node.subscripts))
    return isinstance(node, e.Last | e.Clock | e.Calendar) or TIME in _indices(node)


def _is_plain(subscript: e.Expr) -> bool:
    is_member = isinstance(subscript, e.Call) and bool(subscript.index)
    return is_member or isinstance(subscript, e.IndexVar | e.Label | e.First | e.Ref)
