"""The answers of `verify` and `tighten`, as text and as what `--json` prints."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from stordsl.proof.counterexample import Counterexample
from stordsl.proof.fixing import shown

if TYPE_CHECKING:
    from stordsl.proof.tighten import Tightening
    from stordsl.proof.verify import Verification

_WIDTH = 100
_NO_BREAK = "\0"


def verification_text(result: Verification) -> str:
    base = result.base or result.spec
    claims = [
        ("equivalent", result.equivalent, f"{result.spec} allows the same schedules as {base}"),
        ("hull", result.hull, f"{result.spec}'s relaxation is the hull of one period of {base}"),
    ]
    lines = [f"{name + ':':<12}{answer:<9}({claim})" for name, answer, claim in claims if answer]
    if result.counterexample:
        lines += ["", *_counterexample_text(result.counterexample)]
    if result.notes:
        lines += ["", *(textwrap.fill(x, _WIDTH, subsequent_indent="  ") for x in result.notes)]
    return "\n".join(lines)


def _counterexample_text(found: Counterexample) -> list[str]:
    def values(head: str, given: Mapping[str, Fraction]) -> str:
        pairs = (f"{name} = {shown(x)}".replace(" ", _NO_BREAK) for name, x in given.items())
        text = textwrap.fill(
            ", ".join(pairs),
            _WIDTH,
            initial_indent=f"  {head:<10}",
            subsequent_indent=" " * 12,
            break_on_hyphens=False,
            break_long_words=False,
        )
        return text.replace(_NO_BREAK, " ")

    return [
        textwrap.fill(found.finding, _WIDTH),
        values("params", found.params),
        values("point", found.point),
        f"  violates  {found.violates}",
    ]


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


def _numbers(values: Mapping[str, Fraction]) -> dict[str, float]:
    return {name: int(x) if x.denominator == 1 else float(x) for name, x in values.items()}
