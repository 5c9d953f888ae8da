"""Proves or refutes what `tightens` claims."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from stordsl.errors import Code, error
from stordsl.ir import model as ir
from stordsl.ir.expressions import TIME
from stordsl.language.combining import with_stated_rows
from stordsl.language.syntax import Spec
from stordsl.proof.claims import scope
from stordsl.proof.claims.equivalence import refute_equivalence
from stordsl.proof.claims.interface import aligned
from stordsl.proof.claims.tightness import refute_hull
from stordsl.proof.derive.lifting import Lifting
from stordsl.proof.exact.budget import Budget, OutOfTime, Unanswered
from stordsl.proof.period import fixed_params
from stordsl.proof.period.context import Context, Setting
from stordsl.proof.period.invariant import Invariant
from stordsl.proof.period.members import Members, written_out
from stordsl.proof.period.refusals import refuse_too_many_modes, refuse_vacuous
from stordsl.proof.period.storage import Storage, examine, storage_model
from stordsl.proof.results import Answer, Counterexample, Verification
from stordsl.system.progress import Report, silent

__all__ = ["Verification", "checked_invariant", "verify", "verify_within"]


def verify(
    spec: Spec,
    against: Spec | None = None,
    fixed: Mapping[str, object] | None = None,
    time_limit: float | None = None,
    report: Report = silent,
) -> Verification:
    budget, base = Budget(time_limit, report), against or spec.tightens
    return verify_within(budget, with_stated_rows(spec), base, fixed or {})


def verify_within(
    budget: Budget, spec: Spec, base: Spec | None, given: Mapping[str, object]
) -> Verification:
    compiled = storage_model(spec), storage_model(base or spec)
    _refuse_other_members(*compiled)
    _refuse_other_indices(*compiled)
    fixed = fixed_params.checked(compiled[::-1], given)
    own, theirs = (written_out(model, fixed.members) for model in compiled)
    storages = _storages(theirs, own) if base else (examine(own),) * 2
    context = Context(storages[0], storages[1], Setting(budget, fixed.values))
    notes = [*scope.of_specs(*compiled, fixed), *scope.of_periods(context)]
    answers: dict[str, Answer] = {}
    found: list[Counterexample] = []

    def ask(claim: str, refute: Callable[[], Counterexample | None]) -> None:
        try:
            found.extend(counterexamples := list(filter(None, [refute()])))
            answers[claim] = "refuted" if counterexamples else "proved"
        except Unanswered as reason:
            context.notes[f"'{claim}' is unknown: {reason}."] = None

    try:
        invariant = checked_invariant(context, base or spec, fixed.members)
        notes += scope.of_invariant(invariant, _share_basic_rows(spec, base or spec))
        lifting = Lifting(context.base)
        if base:
            ask("equivalent", lambda: refute_equivalence(theirs, own, invariant, lifting))
        ask("hull", lambda: refute_hull(invariant, lifting))
    except Unanswered as reason:
        context.notes[f"No proof could start: {reason}."] = None
    except OutOfTime:
        context.notes["The time limit was reached."] = None
    return Verification(
        spec=spec.name,
        base=base.name if base else None,
        equivalent=answers.get("equivalent", "unknown") if base else None,
        hull=answers.get("hull", "unknown"),
        counterexample=found[0] if found else None,
        notes=(*notes, *context.notes),
    )


def checked_invariant(context: Context, base: Spec, members: Members) -> Invariant:
    """Refuses a storage that no proof can take."""
    context.budget.stage("finding what a period guarantees")
    refuse_vacuous(context)
    refuse_too_many_modes(context)
    invariant = Invariant(context, _simpler_origin(base, context, members))
    invariant.refuse_unbounded()
    return invariant


def _share_basic_rows(spec: Spec, base: Spec) -> bool:
    return (spec.basic or spec).statements == (base.basic or base).statements or (
        spec.tightens is not None and _share_basic_rows(spec.tightens, base)
    )


def _simpler_origin(base: Spec, context: Context, members: Members) -> Storage | None:
    """The storage at the head of a line of `tightens`, if it can stand in for `base`."""
    head = base
    while head.tightens:
        head = head.tightens
    if head is base or any(x.name not in members for x in storage_model(head).indices):
        return None
    origin = examine(written_out(storage_model(head), members))
    shared = context.base.variables.keys() & context.spec.variables.keys()
    return origin if shared == origin.variables.keys() else None


def _storages(base: ir.Model, spec: ir.Model) -> tuple[Storage, Storage]:
    theirs, own = examine(aligned(base, spec)), examine(aligned(spec, base))
    if own.variables.keys().isdisjoint(theirs.variables):
        message = f"'{spec.name}' and '{base.name}' have no variable in common"
        remedy = "give the same quantity the same name in both"
        raise error(Code.NOT_COMPARABLE, message, remedy, spec.at)
    return theirs, own


def _refuse_other_members(spec: ir.Model, base: ir.Model) -> None:
    listed = {index.name: index.members for index in base.indices}
    for index in spec.indices:
        if index.members and listed.get(index.name) not in (None, index.members):
            message = f"'{index.name}' has other members in '{spec.name}' than in '{base.name}'"
            raise error(Code.NOT_COMPARABLE, message, "declare it alike in both", index.at)


def _refuse_other_indices(spec: ir.Model, base: ir.Model) -> None:
    """Written out for its members, `x[j,t]` would have no name in common with `x[t]`."""
    for name, own in spec.symbols.items():
        theirs = base.symbols.get(name, own)
        if [x for x in own.indices if x != TIME] != [x for x in theirs.indices if x != TIME]:
            message = f"'{name}' has other indices in '{spec.name}' than in '{base.name}'"
            remedy = "declare it alike in both, or rename one"
            raise error(Code.NOT_COMPARABLE, message, remedy, own.at)
