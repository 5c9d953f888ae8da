"""Checks the data against the spec's `require`s."""

from __future__ import annotations

import numpy as np

from stordsl.binding.evaluate import Evaluator, entry_at
from stordsl.errors import Code, StorError, error
from stordsl.ir import expressions as e
from stordsl.ir.expressions import TIME
from stordsl.ir.model import DT, Param, Requirement
from stordsl.language.printer import expression, number


def positive_dt(dt: Param) -> Requirement:
    condition = e.Compare((e.Ref(DT, (e.IndexVar(TIME, TIME),)), e.Number(0)), (">",))
    return Requirement(condition=condition, indices=(TIME,), at=dt.at)


def check_requirement(requirement: Requirement, evaluator: Evaluator) -> None:
    frame = evaluator.frame(requirement.indices)
    for condition in e.conjuncts(requirement.condition):
        broken = ~evaluator.condition(condition, frame, forgiving=True)
        if broken.any():
            first = np.unravel_index(np.argmax(broken), broken.shape)
            values = _values_read(condition, evaluator, requirement.indices, tuple(map(int, first)))
            message = requirement.complaint or f"the data breaks 'require {expression(condition)}'"
            message += evaluator.when(condition, broken, frame) + (values and f": {values}")
            remedy = "change these values, in the spec, in the data or with --set"
            raise error(Code.REQUIRE_BROKEN, message, remedy, condition.at or requirement.at)


def cautions(evaluator: Evaluator) -> list[str]:
    """The notes that the model asks for where the data breaks a condition."""
    return [
        each.complaint
        for each in evaluator.instance.model.cautions
        if not evaluator.condition(each.condition, evaluator.frame(each.indices), True).all()
    ]


def _values_read(
    condition: e.Expr, evaluator: Evaluator, indices: tuple[str, ...], place: tuple[int, ...]
) -> str:
    instance, frame = evaluator.instance, evaluator.frame(indices, place)
    shown: dict[str, str] = {}
    pending = [condition]
    while pending:
        node = pending.pop()
        if not isinstance(node, e.Ref | e.Sum):
            pending += reversed(e.children(node))
            continue
        try:
            value = entry_at(evaluator.number(node, frame), [0] * len(indices))
        except StorError:
            continue  # an `or` before it kept it from being read
        declared = instance.model.symbols[node.name] if isinstance(node, e.Ref) else None
        index = declared.maps_to if isinstance(declared, Param) else ""
        shown[expression(node)] = instance.members[index][int(value)] if index else number(value)
    return ", ".join(f"{name} = {value}" for name, value in shown.items())
