"""A unit's block, and what is put on it."""

from numbers import Real
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.block import ScalarBlock
from pyomo.core.base.initializer import BoundInitializer, Initializer

from ..checks import _SIGNS, _holds


def _new_unit(periods: list[Any]) -> Any:
    """A block with the set of periods `t`."""
    widths = {len(t) if isinstance(t, tuple) else 0 for t in periods}
    is_nested = any(_flat(t) != t for t in periods if isinstance(t, tuple))
    if len(widths) > 1 or widths == {1} or is_nested:
        raise ValueError("periods must all be plain labels, or all be flat tuples of two or more")
    unit = pyo.Block(concrete=True) if widths == {0} else _TupleBlock(concrete=True)
    unit.t = pyo.Set(initialize=periods, doc="periods")
    return unit


def _flat(key: Any) -> tuple[Any, ...]:
    return sum(map(_flat, key), ()) if isinstance(key, tuple) else (key,)


class _TupleBlock(ScalarBlock):  # type: ignore[misc]
    """While it is built, its rules get a period that is a tuple whole. Pyomo would spread it."""

    def add_component(self, name: str, component: Any) -> None:
        sets = list(component.index_set().subsets()) if component.is_indexed() else []
        for start in [at for at, each in enumerate(sets) if each is self.component("t")]:
            for attribute, kind in (("_rule", Initializer), ("_rule_bounds", BoundInitializer)):
                rule = getattr(component, attribute, None)
                if rule and not rule.constant() and component.ctype is not pyo.Param:
                    setattr(component, attribute, kind(self._gathering(rule, start)))
        super().add_component(name, component)

    def _gathering(self, rule: Any, start: int) -> Any:
        end = start + self.t.dimen
        return lambda block, *key: rule(block, (*key[:start], key[start:end], *key[end:]))


def _entries(variable: Any) -> Any:
    """A variable as a plain dict, in which the rules find its entries sooner."""
    return variable._data


def _attach(model: Any, name: str, unit: Any) -> None:
    unit.__class__ = ScalarBlock
    while hasattr(model, name):
        if model.component(name) is not None:
            raise ValueError(f"the model has a component {name!r} already")
        name += "_"
    model.add_component(name, _without_rules(unit))


def _without_rules(block: Any) -> Any:
    """Pyomo keeps each rule after it has run, and pickle cannot take a local function."""
    for component in block.component_objects((pyo.Expression, pyo.Constraint)):
        component._rule = None
    for variable in block.component_objects(pyo.Var):
        if variable._rule_bounds and not variable._rule_bounds.constant():
            variable._rule_bounds = None
    return block


def _constants(block: Any, sets: list[Any], /, **values: Any) -> None:
    """Put params on the block, where they can be read and Pyomo refuses to change them."""
    for name, value in values.items():
        if sets[1:] and any(each.dimen != 1 for each in sets):
            value = {_flat(key): each for key, each in value.items()}
        is_large = sets and len(value) > 200  # as a default, it is not copied entry by entry
        param = pyo.Param(*sets, **{"default" if is_large else "initialize": value}, domain=pyo.Any)
        block.add_component(name, param)


def _row(left: Any, sign: str, right: Any) -> Any:
    """A row that the data may leave without variables."""
    if isinstance(left, Real) and isinstance(right, Real):
        return pyo.Constraint.Skip if _holds(left, sign, right) else pyo.Constraint.Infeasible
    return _SIGNS[sign](left, right)
