"""Puts into a case's objective each `cost` that it does not read."""

from __future__ import annotations

from dataclasses import replace

from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.model import expressions_of, names_read
from stordsl.language.draft import Draft
from stordsl.language.ordering import reachable


def add_costs(draft: Draft) -> None:
    """A cost that another cost reads counts through that one."""
    objective = draft.objective
    costs = [let for let in draft.of_kind(ir.Let) if let.is_cost]
    if objective is None or not costs:
        return
    read = reachable(draft, {name for each in (objective, *costs) for name in names_read(each)})
    added = {cost.name: _total(cost) for cost in costs if cost.name not in read}
    readers = [objective, *costs, *(draft.declared[name] for name in read)]
    refs = [ref for each in readers for x in expressions_of(each) for ref in e.references(x)]
    whole = {ref.name for ref in refs if all(isinstance(x, e.IndexVar) for x in ref.subscripts)}
    draft.notes += (
        f"'{objective.name}' reads single entries of the cost '{cost.name}', so only those count;"
        " to count the others too, add their sum"
        for cost in costs
        if cost.name in read - whole
    )
    terms = list(added.values())
    if objective.sense == "maximize":
        terms = [e.Negate(term, at=term.at) for term in terms]
    draft.objective = replace(
        objective, body=e.plus(objective.body, *terms), added_costs=tuple(added)
    )


def _total(cost: ir.Let) -> e.Expr:
    entry = e.Ref(cost.name, tuple(e.IndexVar(name, name) for name in cost.indices), at=cost.at)
    binders = tuple(e.Binder(name, name) for name in cost.indices)
    return e.Sum(binders, None, entry, at=cost.at) if binders else entry
