"""Sorts a storage's rows into those of one period, which reads t and t-1, and all the others."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

from stordsl.errors import Code, error
from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import TIME, Expr
from stordsl.language.compiler import compile_spec
from stordsl.language.syntax import Spec
from stordsl.lowering.core import Core, lower
from stordsl.lowering.guards import is_inside, joined, tidied
from stordsl.lowering.terms import Term
from stordsl.proof.period.views import NOW, View


@dataclass(frozen=True, eq=False)
class Storage:
    model: ir.Model  # with its members written out
    local: tuple[ir.Constraint, ...]  # they read only t, t-1 and variables without t
    outside: tuple[ir.Constraint, ...]  # with a longer lag, a fixed period, a sum or a group
    lagged: tuple[str, ...]
    _cores: dict[object, Core] = field(default_factory=dict, init=False)

    @property
    def name(self) -> str:
        return self.model.name

    @cached_property
    def variables(self) -> dict[str, ir.Variable]:
        """Those of a period, which leaves out any that belong to a group of periods."""
        return {x.name: x for x in self.model.variables if set(x.indices) <= {TIME}}

    def core(self, view: View) -> Core:
        """What `view` sees of it."""
        key = view.whole, view.cyclic
        if key not in self._cores:
            model = self.model if view.whole else replace(self.model, constraints=self.local)
            self._cores[key] = lower(model, self.lagged if view.cyclic is None else view.cyclic)
        return self._cores[key]

    def expressions(self, view: View) -> Iterator[Expr]:
        """All the data that a period's rows and the `require`s may read."""
        model = self.model
        found = [each.default for each in model.params if each.derived]
        found += [each.condition for each in model.requirements]
        found += [
            x for each in self.variables.values() for x in (each.lower, each.upper, each.initial)
        ]
        for row in self.core(view).rows:
            found.append(row.constraint.where)
            found += [x for term in row.terms for x in data_of(term)]
        return filter(None, found)


def data_of(term: Term) -> list[Expr]:
    return [term.coefficient, *(scope.where for scope in term.scopes if scope.where)]


def storage_model(spec: Spec) -> ir.Model:
    if spec.kind != "storage":
        message = f"'{spec.name}' is a {spec.kind}, and proofs are of storages"
        remedy = "name a storage formulation, such as TO; `stordsl list` shows the bundled ones"
        if spec.kind != "case":
            remedy = f"add it to a storage, as in BO+{spec.name}"
        raise error(Code.PROOF_OF_A_CASE, message, remedy, spec.at)
    return compile_spec(spec)


def examine(model: ir.Model) -> Storage:
    core = lower(model, [each.name for each in model.variables if each.initial])
    terms: dict[str, list[Term]] = {}
    for row in core.rows:
        terms.setdefault(row.constraint.name, []).extend(row.terms)
    local, outside, lagged = [], [], list[str]()
    for constraint in model.constraints:
        read = _offsets(model, constraint, terms[constraint.name])
        lead = max([0, *(offset for _, offset in read or ())])
        if read is None or any(offset < lead - 1 for _, offset in read):
            outside.append(constraint)
            continue
        lagged += [name for name, offset in read if offset < lead]
        if not lead:
            local.append(constraint)
            continue
        local.append(_shifted(constraint, lead))
        guard = tidied(constraint.where or e.TRUE)
        if not is_inside(e.Add((NOW, e.Number(float(lead)))), (guard,)):
            at_end = e.Compare((e.Add((NOW, e.Number(float(lead)))), e.Last()), (">",))
            outside.append(replace(constraint, where=joined("and", [at_end, guard])))
        for binary in _switches(model, terms, [name for name, offset in read if offset < lead]):
            lagged.append(binary)
            local.append(_carried(binary))
    return Storage(model, tuple(dict.fromkeys(local)), tuple(outside), tuple(dict.fromkeys(lagged)))


def _offsets(
    model: ir.Model, constraint: ir.Constraint, terms: list[Term]
) -> list[tuple[str, int]] | None:
    """Each variable with its distance from t. None unless all move with the row's own period."""
    data = [x for term in terms for x in data_of(term)] + [constraint.where or e.TRUE]
    refs = [term.variable for term in terms if term.variable]
    read = [model.symbols[ref.name] for x in (*data, *refs) for ref in e.references(x)]
    if any(scope.binders for term in terms for scope in term.scopes) or any(
        is_of_a_group(model, each) for each in (constraint, *read)
    ):
        return None
    found = []
    for ref in (ref for ref in refs if ref.subscripts):
        shift = e.shift_of(ref.subscripts[-1])
        if not shift or shift[0] != NOW:
            return None
        found.append((ref.name, shift[1]))
    return found


def is_of_a_group(model: ir.Model, declared: ir.Declaration) -> bool:
    """Whether it depends on how data groups the periods."""
    is_map = isinstance(declared, ir.Param) and declared.maps_to
    if is_map or set(declared.indices) - {TIME}:
        return True
    is_let = isinstance(declared, ir.Param) and declared.derived
    return is_let and any(is_of_a_group(model, model.symbols[x]) for x in ir.names_read(declared))


def _shifted(constraint: ir.Constraint, lead: int) -> ir.Constraint:
    """The same rows, each counted in the last period that it reads."""
    steps = e.Number(float(lead))
    earlier = e.Add((NOW, e.Negate(steps)))
    moved = ir.rewritten(constraint, lambda expr: e.substitute(expr, {TIME: earlier}))
    where = e.Logic("and", (e.Compare((NOW, steps), (">",)), moved.where or e.TRUE))
    return replace(moved, where=where)


def _switches(model: ir.Model, terms: dict[str, list[Term]], names: list[str]) -> Iterator[str]:
    """The binaries that share a row with one of `names`. A shift takes them along to t-1."""
    for row in terms.values():
        read = [term.variable.name for term in row if term.variable and term.variable.subscripts]
        if not set(read).isdisjoint(names):
            yield from (x for x in read if getattr(model.symbols[x], "domain", "") == "binary")


def _carried(binary: str) -> ir.Constraint:
    """A row that always holds, and makes the binary of t-1 part of the period."""
    sides = e.Ref(binary, (NOW,)), e.Number(1.0)
    return _shifted(ir.Constraint(name=binary, indices=(TIME,), sides=sides, operators=("<=",)), 1)
