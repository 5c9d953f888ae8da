"""Proves or refutes what `tightens` claims."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from stordsl.errors import Code, error, listed
from stordsl.language.printer import expression
from stordsl.language.syntax import Spec
from stordsl.proof.counterexample import Counterexample
from stordsl.proof.equivalence import refute_equivalence, with_ends
from stordsl.proof.exact.effort import Clock, OutOfTime, Unanswered
from stordsl.proof.fixing import checked_values, shown
from stordsl.proof.inquiry import Inquiry
from stordsl.proof.invariant import Invariant
from stordsl.proof.namesakes import aligned, other_defaults
from stordsl.proof.phrasing import Phrasing
from stordsl.proof.reach import Storage, examine, storage_model
from stordsl.proof.reader import LATER
from stordsl.proof.tightness import refute_hull
from stordsl.proof.wording import verification_text
from stordsl.system.progress import Report, silent

Answer = Literal["proved", "refuted", "unknown"]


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
        return verification_text(self)


def verify(
    spec: Spec,
    against: Spec | None = None,
    fixed: Mapping[str, float] | None = None,
    time_limit: float | None = None,
    report: Report = silent,
) -> Verification:
    return verify_by(Clock(time_limit, report), spec, against or spec.tightens, fixed or {})


def verify_by(
    clock: Clock, spec: Spec, base: Spec | None, fixed: Mapping[str, float]
) -> Verification:
    own, theirs = _storages(spec, base)
    values = checked_values([theirs.model, own.model], fixed)
    inquiry = Inquiry(theirs, own, values, clock)
    notes = _scope(inquiry, values)
    answers: dict[str, Answer] = {}
    found: list[Counterexample] = []

    def ask(claim: str, refute: Callable[[], Counterexample | None]) -> None:
        try:
            found.extend(counterexamples := list(filter(None, [refute()])))
            answers[claim] = "refuted" if counterexamples else "proved"
        except Unanswered as reason:
            inquiry.notes[f"'{claim}' is unknown: {reason}."] = None

    try:
        clock.stage("finding what a period guarantees")
        inquiry.refuse_vacuous()
        origin = simpler_origin(base or spec, inquiry)
        invariant = Invariant(inquiry, origin)
        invariant.refuse_unbounded()
        notes += _about(inquiry, invariant)
        if base:
            ask("equivalent", lambda: _equivalence(inquiry, invariant, origin))
        ask("hull", lambda: refute_hull(inquiry, invariant, origin))
    except Unanswered as reason:
        inquiry.notes[f"No proof could start: {reason}."] = None
    except OutOfTime:
        inquiry.notes["The time limit was reached."] = None
    return Verification(
        spec=spec.name,
        base=base.name if base else None,
        equivalent=answers.get("equivalent", "unknown") if base else None,
        hull=answers.get("hull", "unknown"),
        counterexample=found[0] if found else None,
        notes=(*notes, *inquiry.notes),
    )


def simpler_origin(base: Spec, inquiry: Inquiry) -> Storage | None:
    """The storage at the head of a line of `tightens`, if it can stand in for `base`."""
    head = base
    while head.tightens:
        head = head.tightens
    if head is base:
        return None
    origin = examine(storage_model(head))
    shared = inquiry.base.variables.keys() & inquiry.spec.variables.keys()
    return origin if shared == origin.variables.keys() else None


def _storages(spec: Spec, base: Spec | None) -> tuple[Storage, Storage]:
    model = storage_model(spec)
    if not base:
        alone = examine(model)
        return alone, alone
    other = storage_model(base)
    theirs, own = examine(aligned(other, model)), examine(aligned(model, other))
    if own.variables.keys().isdisjoint(theirs.variables):
        message = f"'{spec.name}' and '{base.name}' have no variable in common"
        raise error(
            Code.NOT_COMPARABLE, message, "give the same quantity the same name in both", spec.at
        )
    return own, theirs


def _equivalence(
    inquiry: Inquiry, invariant: Invariant, origin: Storage | None
) -> Counterexample | None:
    base, spec = with_ends(inquiry.base, inquiry.spec), with_ends(inquiry.spec, inquiry.base)
    if (base.local, spec.local) != (inquiry.base.local, inquiry.spec.local):
        inquiry = Inquiry(base, spec, inquiry.fixed, inquiry.clock)
        invariant = Invariant(inquiry, origin)
    return refute_equivalence(inquiry, invariant)


def _scope(inquiry: Inquiry, values: Mapping[str, Fraction]) -> list[str]:
    base, spec = inquiry.base, inquiry.spec
    notes = []
    if values:
        given = ", ".join(f"{name} = {shown(value)}" for name, value in values.items())
        notes.append(f"The claims are only for {given}.")
    known = [each.condition for each in base.model.requirements]
    if added := [x.condition for x in spec.model.requirements if x.condition not in known]:
        notes.append(f"{spec.name} also requires {'; '.join(map(expression, added))}.")
    for storage, other in ((spec, base), (base, spec)):
        if own := [name for name in storage.variables if name not in other.variables]:
            notes.append(f"Projected out, as only {storage.name} has them: {listed(own, 6)}.")
    if names := other_defaults(spec.model, base.model):
        notes.append(
            f"Defined differently in the two, so a case may see other values: {listed(names, 6)}."
        )
    if rows := dict.fromkeys(x.name for each in inquiry.storages for x in each.spanning):
        notes.append(f"Not part of the hull of one period: {listed(rows)}.")
    return notes


def _about(inquiry: Inquiry, invariant: Invariant) -> list[str]:
    region = inquiry.region(LATER)
    if not (region and invariant.rows):
        return []
    phrasing = Phrasing(inquiry, [(LATER, region)])
    rows = invariant.before(region, [f"{name}[t-1]" for name in inquiry.lagged], invariant.rows)
    stated = sorted(map(phrasing.row, rows))
    return [f"Each period starts with {', '.join(stated)}."]
