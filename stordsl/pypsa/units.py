"""Reads a network's StorageUnits as flat arrays: an entry for each scenario, unit and snapshot."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from stordsl.binding.instance import Array
from stordsl.errors import Code, Problems, error, listed, suggest

COMPONENT = "StorageUnit"

_VARIABLES = {"level": "state_of_charge", "charge": "p_store", "discharge": "p_dispatch"}
_SERIES = {
    "eta_charge": "efficiency_store",
    "eta_discharge": "efficiency_dispatch",
    "loss": "standing_loss",
    "inflow": "inflow",
}


@dataclass(frozen=True)
class FlatUnits:
    """Params and variables go by their names in the specs. A label is a variable's column."""

    active: Any  # an xarray over PyPSA's dimensions, true at the entries
    extendable: Array
    params: dict[str, Array]
    labels: dict[str, Array]

    def add_binary(self, model: Any, name: str, relax: bool) -> Array:
        """In PyPSA's dimensions, so that its values land among the results. Returns its labels."""
        zero = self.active * 0.0
        binary = model.add_variables(zero, zero + 1, name=name, mask=self.active, integer=not relax)
        return np.asarray(binary.labels.transpose(*self.active.dims).values[self.active.values])


def read_units(network: Any, wanted: str | Iterable[str] | None) -> FlatUnits | None:
    """None if there is nothing to tighten."""
    if getattr(network, "_model", None) is None:
        remedy = "pass tighten_storage to `optimize` as extra_functionality, without calling it"
        raise error(Code.PYPSA_REFUSED, "the network has no model yet", remedy)
    model, names = network.model, _chosen(network, wanted)
    if f"{COMPONENT}-energy_balance" not in model.constraints:
        return None
    level = model.variables[f"{COMPONENT}-state_of_charge"].labels.transpose(
        ..., "name", "snapshot"
    )
    level = level.isel(name=np.flatnonzero(level.indexes["name"].isin(names)))
    if not (active := level >= 0).any():
        return None
    reader = _Flattener(network, active)
    extendable = reader.static("p_nom_extendable").astype(bool)
    labels = {own: reader.labels(name) for own, name in _VARIABLES.items()}
    labels |= {"spill": reader.labels("spill"), "power": reader.labels("p_nom")}
    params = _params(reader)
    _refuse_without_limits(reader, params, extendable)
    return FlatUnits(active, extendable, params, labels)


def _chosen(network: Any, wanted: str | Iterable[str] | None) -> list[str]:
    known = list(network.components[COMPONENT].static.index.unique("name"))
    is_one = isinstance(wanted, str) or not isinstance(wanted, Iterable)
    names = known if wanted is None else [str(wanted)] if is_one else list(wanted)
    problems = Problems()
    for name in sorted(map(str, set(names) - set(known))):
        otherwise = f"it has {listed(known)}" if known else "Stores and Links are not tightened"
        message = f"the network has no {COMPONENT} '{name}'"
        problems.add(Code.PYPSA_REFUSED, message, suggest(name, known, otherwise))
    problems.raise_any()
    return names


class _Flattener:
    def __init__(self, network: Any, active: Any) -> None:
        import pandas as pd

        self.network, self._active = network, active
        self._names = active.indexes["name"]
        self._units = self._names
        if "scenario" in active.dims:
            self._units = pd.MultiIndex.from_product([active.indexes["scenario"], self._names])
        self._snapshots = network.snapshots.get_indexer(active.indexes["snapshot"])
        self._table = network.components[COMPONENT].static.loc[self._units]

    def names(self, chosen: Array) -> list[str]:
        """Of the units that have one of these entries."""
        return list(
            self._names[np.unique(self._flat(np.arange(len(self._names))[:, None])[chosen])]
        )

    def static(self, attribute: str) -> Array:
        return self._flat(
            self._table[attribute].to_numpy(float).reshape(*self._active.shape[:-1], 1)
        )

    def series(self, attribute: str) -> Array:
        table = self.network.get_switchable_as_dense(COMPONENT, attribute)[self._units]
        return self._flat(table.to_numpy(float)[self._snapshots].T.reshape(self._active.shape))

    def hours(self) -> Array:
        return self._flat(
            self.network.snapshot_weightings["stores"].to_numpy(float)[self._snapshots]
        )

    def labels(self, attribute: str) -> Array:
        """-1 where PyPSA has no such variable."""
        variables, name = self.network.model.variables, f"{COMPONENT}-{attribute}"
        return self.of_model(variables[name].labels, -1) if name in variables else self._flat(-1)

    def of_model(self, array: Any, missing: float) -> Array:
        own = array.reindex(name=self._names, fill_value=missing).variable
        return self._flat(
            own.set_dims(dict(self._active.sizes)).transpose(*self._active.dims).values
        )

    def _flat(self, values: Array | int) -> Array:
        return np.asarray(np.broadcast_to(values, self._active.shape)[self._active.values])


def _params(reader: _Flattener) -> dict[str, Array]:
    params = {own: reader.series(name) for own, name in _SERIES.items()}
    power, hours, dt = reader.static("p_nom"), reader.static("max_hours"), reader.hours()
    charge_share, discharge_share = -reader.series("p_min_pu"), reader.series("p_max_pu")
    # PyPSA has several rules for where a level starts anew. Its balance shows what they came to.
    balance = reader.network.model.constraints[f"{COMPONENT}-energy_balance"]
    arrived = params["inflow"] * dt
    start = -reader.of_model(balance.rhs, np.nan) - arrived
    starts = np.abs(start) > 1e-12 * np.abs(arrived)
    with np.errstate(invalid="ignore"):
        return params | {
            "dt": dt,
            "level_init": np.where(starts, start, 0.0),
            "loss": np.where(starts, 0.0, params["loss"]),  # PyPSA takes none off an initial level
            "level_max": hours * power,
            "charge_max": np.where(charge_share == 0, 0.0, charge_share * power),
            "discharge_max": np.where(discharge_share == 0, 0.0, discharge_share * power),
            "hours": hours,
            "charge_share": charge_share,
            "discharge_share": discharge_share,
            "power_min": np.fmax(
                np.fmax(reader.static("p_nom_min"), reader.static("p_nom_set")), 0
            ),
            "power_max": np.fmin(reader.static("p_nom_max"), reader.static("p_nom_set")),
        }


def _refuse_without_limits(reader: _Flattener, params: dict[str, Array], extendable: Array) -> None:
    """A binary can switch off only a flow that has a limit."""
    shares = np.isfinite(params["charge_share"] + params["discharge_share"])
    limits = np.isfinite(params["charge_max"] + params["discharge_max"])
    problems = Problems()
    for lacking, fault, attribute in (
        (
            extendable & ~np.isfinite(params["power_max"]),
            "is extendable without limit",
            "p_nom_max",
        ),
        (~extendable & shares & ~limits, "has no limit on its power", "p_nom"),
        (~shares, "has no limit in some snapshots", "p_min_pu and p_max_pu"),
    ):
        for name in reader.names(lacking) if lacking.any() else ():
            remedy = f"give it a finite {attribute}, or leave it out with units=[...]"
            problems.add(Code.PYPSA_REFUSED, f"the {COMPONENT} '{name}' {fault}", remedy)
    problems.raise_any()
