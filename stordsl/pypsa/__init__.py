"""Keeps the StorageUnits of a PyPSA network from charging and discharging at once.

from stordsl.pypsa import tighten_storage
network.optimize(extra_functionality=tighten_storage)
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import count
from typing import Any

from stordsl.pypsa.formulations import formulations_for
from stordsl.pypsa.units import COMPONENT, read_units

__all__ = ["tighten_storage"]


def tighten_storage(
    network: Any,
    snapshots: object = None,
    *,
    relax: bool = False,
    units: str | Iterable[str] | None = None,
) -> None:
    """Adds a binary and the tight rows to `network.model`, on its StorageUnits' own variables.

    Args:
        network: a PyPSA network whose model has been created.
        snapshots: what PyPSA passes to `extra_functionality`. The model's own are used.
        relax: make the binary continuous, so that an LP stays one, with prices.
        units: the names of the StorageUnits to tighten; by default all.

    Raises:
        StorError: if a unit cannot be handled. Then the model is as it was.
    """
    found = read_units(network, units)
    if found is None:
        return
    formulations = formulations_for(found)
    model = network.model
    suffixes = (str(number) if number > 1 else "" for number in count(1))
    suffix = next(each for each in suffixes if f"{COMPONENT}-charging{each}" not in model.variables)
    charging = found.add_binary(model, f"{COMPONENT}-charging{suffix}", relax)
    for formulation in formulations:
        formulation.add_to(model, suffix, {**found.labels, "charging": charging})
