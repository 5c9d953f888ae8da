"""Puts into a case's objective each `cost` that it does not read, and notes the doubtful ones."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from stordsl.errors import listed
from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.model import names_read
from stordsl.language.draft import Draft
from stordsl.language.ordering import reachable
from stordsl.language.printer import expression


def add_costs(draft: Draft) -> None:
    """A cost that another cost reads counts through that one."""
    objective = draft.objective
    costs = [let for let in draft.of_kind(ir.Let) if let.is_cost]
    if objective is None or not costs:
        return
    read = reachable(draft, {name for each in (objective, *costs) for name in names_read(each)})
    added = {cost.name: _total(cost) for cost in costs if cost.name not in read}
    terms = list(added.values())
    if objective.sense == "maximize":
        terms = [e.Negate(term, at=term.at) for term in terms]
    draft.objective = replace(
        objective, body=e.plus(objective.body, *terms), added_costs=tuple(added)
    )
    draft.notes += _read_in_part(draft, draft.objective, costs)
    draft.notes += _counted_twice(draft, draft.objective, costs)


def left_out(cost: ir.Declaration) -> str:
    """The term with which an objective reads a cost and counts none of it."""
    return f"+ 0 * {expression(_total(cost))}"


def _total(cost: ir.Declaration) -> e.Expr:
    entry = e.Ref(cost.name, tuple(e.IndexVar(name, name) for name in cost.indices), at=cost.at)
    binders = tuple(e.Binder(name, name) for name in cost.indices)
    return e.Sum(binders, None, entry, at=cost.at) if binders else entry


def _read_in_part(draft: Draft, objective: ir.Objective, costs: list[ir.Let]) -> Iterator[str]:
    whole, pending = set[str](), [objective.body]
    while pending:
        new = set(_read_whole(pending.pop())) - whole
        whole |= new
        pending += (let.body for name in new if isinstance(let := draft.declared[name], ir.Let))
    for cost in costs:
        if cost.name not in whole:
            yield (
                f"'{objective.name}' reads single entries of the cost '{cost.name}', or those that"
                " a 'where' or a range picks, so only those count; to count any others, add their"
                " sum"
            )


def _read_whole(expr: e.Expr) -> Iterator[str]:
    if isinstance(expr, e.Ref):
        if all(isinstance(each, e.IndexVar) for each in expr.subscripts):
            yield expr.name
    elif not isinstance(expr, e.Sum) or _leaves_nothing_out(expr):
        yield from (name for part in e.children(expr) for name in _read_whole(part))


def _leaves_nothing_out(total: e.Sum) -> bool:
    """A join such as `where day[t] == d` only sorts the entries into groups."""

    def is_join(condition: e.Expr) -> bool:
        match condition:
            case e.Compare((e.Ref(), e.IndexVar(_, x)) | (e.IndexVar(_, x), e.Ref()), ("==",)):
                return x != e.TIME
        return False

    return not any(x.span for x in total.binders) and all(map(is_join, e.conjuncts(total.where)))


def _counted_twice(draft: Draft, objective: ir.Objective, costs: list[ir.Let]) -> Iterator[str]:
    """A row such as `z == revenue - wear` may bring a cost into the objective through `z`."""
    rows = (x for x in draft.declared.values() if isinstance(x, ir.Constraint | ir.Curve))
    read = {row.name: reachable(draft, set(names_read(row))) for row in rows if not row.owner}
    for name in objective.added_costs:
        parts = reachable(draft, {name}) & {cost.name for cost in costs}
        if readers := [row for row, names in read.items() if names & parts]:
            yield (
                f"the cost '{name}' is added to '{objective.name}', and is read by"
                f" {listed(readers)} too, so it may count twice; if it reaches the objective that"
                f" way, add '{left_out(draft.declared[name])}' to the objective"
            )
