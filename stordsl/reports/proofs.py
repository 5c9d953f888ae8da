"""The answers of `verify` and `tighten` as the commands give them."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

from stordsl.proof.results import Tightening, Verification


def verification_json(result: Verification) -> dict[str, Any]:
    found = result.counterexample
    return {
        "equivalent": result.equivalent,
        "hull": result.hull,
        "counterexample": found
        and {
            "claim": found.claim,
            "finding": found.finding,
            "params": _numbers(found.params),
            "point": _numbers(found.point),
            "violates": found.violates,
        },
        "notes": list(result.notes),
    }


def tightening_json(result: Tightening) -> dict[str, Any]:
    return {**vars(result), "notes": list(result.notes)}


def tightening_text(result: Tightening, output: Path | None) -> str:
    """The spec itself, unless it goes to `output`."""
    if result.text is None:
        return f"unknown: {result.name} was not written"
    if output:
        return f"{output}: {result.name}, {result.rows} rows in a period, proved"
    return result.text.rstrip()


def _numbers(values: Mapping[str, Fraction]) -> dict[str, float]:
    return {name: int(x) if x.denominator == 1 else float(x) for name, x in values.items()}
