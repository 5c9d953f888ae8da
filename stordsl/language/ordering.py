"""Puts params and lets after what they read, and turns the lets over data into params."""

from __future__ import annotations

from dataclasses import fields, replace
from graphlib import CycleError, TopologicalSorter

from stordsl.errors import Code
from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import Invalid
from stordsl.ir.model import names_read
from stordsl.language.draft import Draft


def order(draft: Draft) -> None:
    defined = {
        name: each for name, each in draft.declared.items() if isinstance(each, ir.Param | ir.Let)
    }
    reads = {name: [r for r in names_read(each) if r in defined] for name, each in defined.items()}
    while cycle := _a_cycle(reads):
        message = f"circular definition: {' -> '.join(cycle)}"
        remedy = "give one of them a value that does not lead back to itself"
        draft.problems.add(Code.CIRCULAR_DEFINITION, message, remedy, defined[cycle[0]].at)
        for name in cycle:
            broken = defined[name]
            reads[name] = []
            if isinstance(broken, ir.Let):
                defined[name] = replace(broken, body=Invalid())
            else:
                defined[name] = replace(broken, default=Invalid())
    rest = {name: each for name, each in draft.declared.items() if name not in defined}
    draft.declared.clear()
    draft.declared.update({name: defined[name] for name in _depth_first(reads)} | rest)
    for let in draft.of_kind(ir.Let):
        if not (let.is_cost or draft.has_variables(let.body)):
            head = {each.name: getattr(let, each.name) for each in fields(ir.Declaration)}
            draft.declared[let.name] = ir.Param(**head, default=let.body, derived=True)


def _a_cycle(reads: dict[str, list[str]]) -> list[str]:
    try:
        TopologicalSorter(reads).prepare()
    except CycleError as failure:
        return list(reversed(failure.args[1]))
    return []


def _depth_first(reads: dict[str, list[str]]) -> list[str]:
    """The written order, but for what has to come earlier."""
    done: dict[str, None] = {}
    pending = list(reversed(reads))
    while pending:
        missing = [name for name in reads[pending[-1]] if name not in done]
        if missing:
            pending += reversed(missing)
        else:
            done[pending.pop()] = None
    return list(done)


def reachable(draft: Draft, names: set[str]) -> set[str]:
    """`names`, and the params and lets that they read in turn."""
    found, pending = set(names), list(names)
    while pending:
        declaration = draft.declared[pending.pop()]
        if isinstance(declaration, ir.Param | ir.Let):
            new = set(names_read(declaration)) - found
            found |= new
            pending += new
    return found


def reachable_from(draft: Draft, expr: e.Expr) -> list[ir.Declaration]:
    names = reachable(draft, {ref.name for ref in e.references(expr)})
    return [draft.declared[name] for name in sorted(names)]
