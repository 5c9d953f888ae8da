"""What a step knows: the periods up to its `last`, their groups, and the forecasts."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from stordsl.binding.evaluate import Evaluator
from stordsl.binding.instance import Array, Instance
from stordsl.errors import Code, error
from stordsl.ir import expressions as e
from stordsl.ir.model import DT, Param
from stordsl.solving.methods.rolling.steps import Step


class Outlook:
    """`believed` is the instance with the forecasts in place of the true series."""

    def __init__(self, instance: Instance, believed: Instance | None) -> None:
        self.instance = instance
        self.first_periods = first_periods(instance)
        self.forecasts = _forecasts(instance, believed) if believed else {}
        # `in_view` reads the first periods as params, under names that no spec can have.
        firsts = {_start_of(index): index for index in self.first_periods}
        added = (Param(name=name, indices=(index,)) for name, index in firsts.items())
        model = replace(instance.model, params=(*instance.model.params, *added))
        tables = {**instance.params, **{x: self.first_periods[at] for x, at in firsts.items()}}
        self.whole = replace(instance, model=model, params=tables)
        self._tables = tables | {name: table.copy() for name, table in self.forecasts.items()}

    def at(self, step: Step) -> Evaluator:
        """For the steps in order: each makes the data of the periods that it keeps true."""
        for name in self.forecasts:
            table, own = self._tables[name], slice(step.fixed, step.kept)
            table[..., own] = np.broadcast_to(self.instance.params[name], table.shape)[..., own]
        return Evaluator(replace(self.whole, periods=step.last, params=self._tables))

    def in_view(self, binders: tuple[e.Binder, ...], where: e.Expr | None) -> e.Expr | None:
        """`where`, and that each group that the binders run over has a period by `last`."""
        begun = tuple(
            e.Compare(
                (e.Ref(_start_of(x.index), (e.IndexVar(x.name, x.index),)), e.Last()), ("<=",)
            )
            for x in binders
            if x.index in self.first_periods
        )
        parts = (*begun, *e.conjuncts(where))
        return e.Logic("and", parts) if len(parts) > 1 else (*parts, None)[0]


def first_periods(instance: Instance) -> dict[str, Array]:
    """Of each group, by index. One without any period counts from the last."""
    found: dict[str, Array] = {}
    for param in instance.model.params:
        if param.timed and param.maps_to:
            never = np.full(instance.size(param.maps_to), instance.periods)
            table = instance.params[param.name]
            periods = np.broadcast_to(np.arange(1, table.shape[-1] + 1), table.shape)
            np.minimum.at(found.setdefault(param.maps_to, never), table, periods)
    return found


def _start_of(index: str) -> str:
    return f"first period of {index}"


def _forecasts(instance: Instance, believed: Instance) -> dict[str, Array]:
    """The given series that differ. What follows from them is worked out in each step."""
    if (believed.periods, believed.members) != (instance.periods, instance.members):
        message = "the forecast does not have the periods and members of the case"
        remedy = f"give a value for each of its {instance.periods:,} periods"
        raise error(Code.CANNOT_ROLL, message, remedy)
    found = {}
    for param in instance.model.params:
        true, table = instance.params[param.name], believed.params[param.name]
        if param.name not in believed.given or (true == table).all():
            continue
        if not param.timed or param.maps_to or param.name == DT:
            remedy = "forecast only series of numbers, and not the periods' lengths or groups"
            raise error(
                Code.CANNOT_ROLL, f"'{param.name}' cannot have a forecast", remedy, param.at
            )
        found[param.name] = np.broadcast_to(table, instance.shape(param.indices))
    return found
