"""What `verify` and `tighten` return, and how it prints."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

from stordsl.proof.period.fixed_params import shown

Answer = Literal["proved", "refuted", "unknown"]

_WIDTH = 100
_NO_BREAK = "\0"


@dataclass(frozen=True)
class Counterexample:
    claim: str  # the one that it refutes: equivalent or hull
    finding: str  # what the numbers show, in a sentence
    params: Mapping[str, Fraction]
    point: Mapping[str, Fraction]
    violates: str  # a constraint's name, or a row of the hull that the spec lacks


def _in_a_notebook(result: object, printer: Any, _cycle: bool) -> None:
    printer.text(str(result))


@dataclass(frozen=True)
class Verification:
    spec: str
    base: str | None
    equivalent: Answer | None  # None without a base
    hull: Answer
    counterexample: Counterexample | None = None  # to the first claim that is refuted
    notes: tuple[str, ...] = ()  # what narrows the claims, and why one is unknown

    @property
    def status(self) -> Answer:
        answers = (self.equivalent, self.hull)
        return (
            "refuted" if "refuted" in answers else "unknown" if "unknown" in answers else "proved"
        )

    def __str__(self) -> str:
        return _verification_text(self)

    _repr_pretty_ = _in_a_notebook


@dataclass(frozen=True)
class Tightening:
    name: str
    status: Literal["proved", "unknown"]
    text: str | None = None  # the tight spec; None unless it is proved
    rows: int | None = None  # in one period, bounds aside
    notes: tuple[str, ...] = ()

    def __str__(self) -> str:
        return self.text or "\n".join(self.notes)

    _repr_pretty_ = _in_a_notebook


def _verification_text(result: Verification) -> str:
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
