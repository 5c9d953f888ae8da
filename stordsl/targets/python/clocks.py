"""Makes each `clock` a series that a module works out once, and writes timestamps down briefly."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import TIME, Expr

_PARTS = ("params", "requirements", "cautions", "variables", "lets", "constraints")


def statements(model: ir.Model) -> Iterator[ir.Statement]:
    for part in _PARTS:
        yield from getattr(model, part)
    yield from filter(None, [model.objective])


def free_name(wish: str, model: ir.Model, *more: ir.Declaration) -> str:
    """A name that nothing in the model, nor any of `more`, has."""
    declared = (*statements(model), *model.indices, *model.storage_units, *more)
    taken = {each.name for each in declared if isinstance(each, ir.Declaration)}
    return e.fresh_name(wish, taken) if wish in taken else wish


def reads_timestamps(model: ir.Model) -> bool:
    expressions = (x for each in statements(model) for x in ir.expressions_of(each))
    return any(isinstance(node, e.Clock | e.Calendar) for x in expressions for node in e.walk(x))


def with_clocks_as_params(model: ir.Model) -> ir.Model:
    """Afterwards a `Clock` stands only as the whole default of a derived param."""
    if not reads_timestamps(model):
        return model
    clocks: dict[str, ir.Param] = {}

    def named(expr: Expr) -> Expr:
        if not isinstance(expr := e.rebuild(expr, named), e.Clock):
            return expr
        if expr.part not in clocks:
            name = free_name(f"clock_{expr.part}", model)
            default = e.Clock(expr.part, e.IndexVar(TIME, TIME))
            clocks[expr.part] = ir.Param(name=name, indices=(TIME,), default=default, derived=True)
        return e.Ref(clocks[expr.part].name, (expr.period,), at=expr.at)

    changed = _rewritten(model, named)
    return replace(changed, params=(*clocks.values(), *changed.params))


def _rewritten(model: ir.Model, change: Callable[[Expr], Expr]) -> ir.Model:
    for part in _PARTS:
        changed = tuple(ir.rewritten(each, change) for each in getattr(model, part))
        model = replace(model, **{part: changed})  # type: ignore[arg-type]
    return replace(model, objective=model.objective and ir.rewritten(model.objective, change))


def packed(starts: NDArray[np.datetime64]) -> list[object]:
    """The first, and then pairs: the seconds to the next, and how many times in a row."""
    seconds = starts.astype("datetime64[s]")
    steps = groupby(np.diff(seconds).astype(int).tolist())
    return [str(seconds[0]), *([step, len(list(run))] for step, run in steps)]
