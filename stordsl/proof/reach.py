"""Sorts a storage's rows by the periods that they read, and refuses what no proof can take."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from stordsl.errors import Code, StorError, error, listed
from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import TIME, Expr
from stordsl.language.compiler import compile_spec
from stordsl.language.printer import expression
from stordsl.language.syntax import Spec
from stordsl.lowering.terms import Term, row_terms

MOST_BINARIES = 6

NOW = e.IndexVar(TIME, TIME)


@dataclass(frozen=True, eq=False)
class Storage:
    model: ir.Model
    local: tuple[ir.Constraint, ...]  # they read only t, t-1 and variables without t
    spanning: tuple[ir.Constraint, ...]  # they read a fixed period, or sum over the horizon
    lagged: tuple[str, ...]

    @property
    def name(self) -> str:
        return self.model.name

    @property
    def variables(self) -> dict[str, ir.Variable]:
        return {variable.name: variable for variable in self.model.variables}

    def expressions(self) -> Iterator[Expr]:
        """All that a period's rows and the `require`s may read."""
        model = self.model
        found = [each.default for each in model.params if each.derived]
        found += [each.condition for each in model.requirements]
        found += [x for each in model.variables for x in (each.lower, each.upper, each.initial)]
        for constraint in self.local:
            found.append(constraint.where)
            for term in _terms(model, constraint):
                found.append(term.coefficient)
        return filter(None, found)


def is_plain(expr: Expr) -> bool:
    """Whether it reads the same in every period, and no other period's data."""
    if isinstance(expr, e.Ref):
        return all(subscript == NOW for subscript in expr.subscripts)
    positional = isinstance(expr, e.IndexVar | e.First | e.Last)
    return not positional and all(map(is_plain, e.children(expr)))


def storage_model(spec: Spec) -> ir.Model:
    if spec.kind != "storage":
        remedy = "name a storage formulation, such as TO; `stordsl list` shows the bundled ones"
        raise error(
            Code.PROOF_OF_A_CASE,
            f"'{spec.name}' is a case, and proofs are of storages",
            remedy,
            spec.at,
        )
    return compile_spec(spec)


def examine(model: ir.Model) -> Storage:
    for variable in model.variables:
        if variable.domain == "integer":
            message = f"'{variable.name}' is a general integer, and proofs take only binaries"
            remedy = "write it as a sum of binaries, or make it continuous"
            raise error(Code.GENERAL_INTEGER, message, remedy, variable.at)
    local, spanning = [], []
    lagged: dict[str, None] = {}
    for constraint in model.constraints:
        found = [term for term in _terms(model, constraint) if term.variable]
        shifts = [_shift(constraint, term) for term in found]
        if None in shifts or any(term.scopes for term in _terms(model, constraint)):
            spanning.append(constraint)
            continue
        local.append(constraint)
        pairs = zip(found, shifts, strict=True)
        lagged |= {term.variable.name: None for term, shift in pairs if shift and term.variable}
    binaries = [variable.name for variable in model.variables if variable.domain == "binary"]
    binaries += [f"{name}[t-1]" for name in binaries if name in lagged]
    if len(binaries) > MOST_BINARIES:
        message = f"a period of '{model.name}' has {len(binaries)} binaries: {listed(binaries)}"
        remedy = f"proofs take up to {MOST_BINARIES}; make each part a storage of its own"
        raise error(Code.TOO_MANY_MODES, message, remedy, model.at)
    return Storage(model, tuple(local), tuple(spanning), tuple(lagged))


def _terms(model: ir.Model, constraint: ir.Constraint) -> list[Term]:
    return [term for link in constraint.links for term in row_terms(model, constraint, link)]


def _shift(constraint: ir.Constraint, term: Term) -> int | None:
    """0 or -1, or None for a period that does not move with the constraint's own."""
    assert term.variable
    if not term.variable.subscripts:
        return 0
    period = term.variable.subscripts[-1]
    spans = [end for scope in term.scopes for each in scope.binders for end in each.span or ()]
    moves = constraint.timed and any(TIME in e.free_names(x) for x in (period, *spans))
    if not moves:
        return None
    shift = e.shift_of(period)
    if spans or not shift or shift[1] not in (0, -1):
        raise _too_far(constraint, term.variable, bool(shift and shift[1] > 0))
    return shift[1]


def _too_far(constraint: ir.Constraint, ref: e.Ref, is_lead: bool) -> StorError:
    kind = "a lead" if is_lead else "a lag of more than one period"
    message = f"'{expression(ref)}' in '{constraint.name}' is {kind}; proofs see only t and t-1"
    remedy = "leave the row out of the storage that you prove, and add it in one that extends it"
    if is_lead:
        remedy = "write the row one period later, with t-1 and t and 'where t > first'"
    return error(Code.ROW_OUT_OF_REACH, message, remedy, ref.at or constraint.at)
