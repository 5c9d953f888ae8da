"""What `list` prints."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from stordsl.language.syntax import Spec
from stordsl.reports.layout import table

_TITLES = {
    "storage": "Storages",
    "feature": "Features, to add to a storage as in BO+Inflow",
    "case": "Cases",
}


def as_dict(specs: Sequence[Spec]) -> dict[str, Any]:
    return {
        f"{kind}s": [{"name": each.name, "description": each.description} for each in found]
        for kind, found in _by_kind(specs).items()
    }


def as_text(specs: Sequence[Spec]) -> str:
    return "\n\n".join(
        f"{_TITLES[kind]}\n{table([[each.name, each.description] for each in found], left=2)}"
        for kind, found in _by_kind(specs).items()
    )


def _by_kind(specs: Sequence[Spec]) -> dict[str, list[Spec]]:
    """Each tight formulation follows its basic one."""
    ordered = sorted(specs, key=lambda each: ((each.tightens or each).name, bool(each.tightens)))
    return {kind: [each for each in ordered if each.kind == kind] for kind in _TITLES}
