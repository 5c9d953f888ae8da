"""Chooses a bundled spec for each entry, and adds its rows with generated linopy code.

Only the rows that PyPSA lacks are added, and each of those reads one period. So all entries can
lie along one axis, as if they were the periods of one unit whose params and power vary.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from stordsl.binding.evaluate import Evaluator
from stordsl.binding.instance import Array, Instance
from stordsl.errors import Code, error
from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import TIME, Expr
from stordsl.language.compiler import compile_spec
from stordsl.language.library import load_spec
from stordsl.pypsa.units import FlatUnits
from stordsl.solving.drivers.generated import load
from stordsl.system import resources
from stordsl.targets.linopy import TARGET
from stordsl.targets.protocol import Job

_IN_PYPSA = {"balance", "level_range", "charge_capacity", "discharge_capacity"}
_AXIS = "entry"


@dataclass(frozen=True)
class SpecRows:
    spec: str
    spills: bool
    entries: Array
    params: Mapping[str, Array]  # of all entries

    def add_to(self, model: Any, suffix: str, labels: Mapping[str, Array]) -> None:
        import pandas as pd

        rows, add_storage = _generated(self.spec, self.spills)
        axis, name = pd.RangeIndex(len(self.entries), name=_AXIS), self.spec + suffix
        read = {name for each in _statements(rows) for name in ir.names_read(each)}
        params = {x: table[self.entries] for x, table in self.params.items() if x in read}
        hosted = (each.name for each in rows.variables if each.name in labels)
        variables = {x: _variable(model, x, labels[x][self.entries], axis) for x in hosted}
        try:
            add_storage(model, name + ".inflow" * self.spills, axis, variables=variables, **params)
        except ValueError as fault:
            remedy = "give the StorageUnits their real limits, in place of huge ones"
            raise error(Code.PYPSA_REFUSED, str(fault), remedy) from None


def formulations_for(units: FlatUnits) -> list[SpecRows]:
    """The tight rows hold where their spec's `require`s do. Elsewhere the basic ones are used."""
    found, spills = [], units.labels["spill"] >= 0
    for basic, own in (
        ("StorageUnit", ~units.extendable),
        ("ExtendableStorageUnit", units.extendable),
    ):
        if not own.any():
            continue
        tight = own & _is_proved(_varying(f"Tight{basic}"), units.params)
        for spec, with_spill, chosen in (
            (f"Tight{basic}", False, tight & ~spills),
            (f"Tight{basic}", True, tight & spills),
            (basic, False, own & ~tight),
        ):
            if chosen.any():
                found.append(SpecRows(spec, with_spill, np.flatnonzero(chosen), units.params))
    return found


def _is_proved(model: ir.Model, params: Mapping[str, Array]) -> Array:
    given = {each.name: params[each.name] for each in model.params if not each.derived}
    evaluator = Evaluator(Instance(model, {}, len(params[ir.DT]), given))
    frame, holds = evaluator.frame([TIME]), params[ir.DT] > 0
    for table in given.values():
        holds &= np.isfinite(table)
    given |= {name: np.where(holds, table, 0.0) for name, table in given.items()}
    for requirement in model.requirements:
        holds &= evaluator.condition(requirement.condition, frame)
    return holds


@cache
def _varying(spec: str) -> ir.Model:
    """The spec with `t` on every name."""
    period = e.IndexVar(TIME, TIME)

    def timed(expr: Expr) -> Expr:
        bare = isinstance(expr, e.Ref) and not expr.subscripts
        return e.Ref(expr.name, (period,)) if bare else e.rebuild(expr, timed)  # type: ignore[union-attr]

    def each_timed(statements: tuple[Any, ...]) -> tuple[Any, ...]:
        return tuple(replace(ir.rewritten(each, timed), indices=(TIME,)) for each in statements)

    model = compile_spec(load_spec(resources.SPECS / "formulations" / f"{spec}.stor"))
    kinds = ("params", "requirements", "variables", "lets", "constraints")
    return replace(model, **{kind: each_timed(getattr(model, kind)) for kind in kinds})  # type: ignore[arg-type]


@cache
def _generated(spec: str, spills: bool) -> tuple[ir.Model, Any]:
    """The part of the spec that PyPSA lacks, and its `add_storage`.

    A row's `where` asks for inflow, and PyPSA has a spill exactly where there is some.
    """
    model = _varying(spec)
    rows = (each for each in model.constraints if each.name not in _IN_PYPSA)
    model = replace(
        model,
        constraints=tuple(replace(each, where=None) for each in rows if spills or not each.where),
        variables=tuple(ir.Variable(name=x.name, indices=x.indices) for x in model.variables),
        requirements=(),
        exclusives=(),
    )
    if not spills:
        nothing = (replace(x, body=e.Number(0)) if x.name == "caught" else x for x in model.lets)
        model = replace(model, lets=tuple(nothing))
    model = _only_needed(model)
    return model, load(b"".join(TARGET.write(Job(model))).decode()).add_storage


def _only_needed(model: ir.Model) -> ir.Model:
    needed = {ir.DT, *(name for row in model.constraints for name in ir.names_read(row))}
    for each in reversed((*(param for param in model.params if param.derived), *model.lets)):
        if each.name in needed:
            needed.update(ir.names_read(each))
    params = (x if x.derived or x.name == ir.DT else replace(x, default=None) for x in model.params)
    return replace(
        model,
        params=tuple(each for each in params if each.name in needed),
        variables=tuple(each for each in model.variables if each.name in needed),
        lets=tuple(each for each in model.lets if each.name in needed),
    )


def _statements(model: ir.Model) -> Collection[ir.Statement]:
    return (*model.params, *model.lets, *model.constraints)


def _variable(model: Any, name: str, labels: Array, axis: Any) -> Any:
    """Some of the model's columns, along one axis."""
    import linopy
    import xarray as xr

    fields = {"labels": (_AXIS, labels), "lower": -np.inf, "upper": np.inf}
    return linopy.Variable(xr.Dataset(fields, {_AXIS: axis}), model, name)
