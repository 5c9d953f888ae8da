"""Refuses expressions too deep or too large to work on, before any pass recurses into them."""

from __future__ import annotations

from stordsl.errors import Code, error, limits
from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.model import expressions_of
from stordsl.language.draft import Draft
from stordsl.language.syntax import Spec


def check_as_written(spec: Spec) -> None:
    for statement in spec.statements:
        _measure(statement, {})


def check_written_out(draft: Draft) -> None:
    """A chain of lets can double at each step."""
    lets: dict[str, tuple[int, int]] = {}
    for statement in draft.statements():
        measured = _measure(statement, lets)
        if isinstance(statement, ir.Let) or _may_be_written_out(statement, lets):
            assert isinstance(statement, ir.Declaration)
            lets[statement.name] = measured


def _may_be_written_out(statement: ir.Statement, lets: dict[str, tuple[int, int]]) -> bool:
    if not (isinstance(statement, ir.Param) and statement.derived and statement.default):
        return False
    plain = e.IndexVar | e.Label | e.First | e.Last
    return statement.timed and any(
        ref.name in lets or not all(isinstance(each, plain) for each in ref.subscripts)
        for ref in e.references(statement.default)
    )


def _measure(statement: ir.Statement, lets: dict[str, tuple[int, int]]) -> tuple[int, int]:
    depth = size = 0
    pending = [(expr, 1) for expr in expressions_of(statement)]
    while pending:
        node, level = pending.pop()
        let_depth, let_size = lets.get(node.name, (0, 0)) if isinstance(node, e.Ref) else (0, 0)
        depth = max(depth, level + let_depth)
        size += let_size + (not isinstance(node, e.Number))
        if parts := e.children(node):
            depth = max(depth, level + 1)
            pending += [(part, level + 1) for part in parts if not isinstance(part, e.Number)]
    if depth > limits.EXPRESSION_DEPTH:
        message = (
            f"nesting too deep: operators and lets go more than {limits.EXPRESSION_DEPTH} deep"
        )
        raise error(
            Code.TOO_DEEP, message, "write it flatter, or name a part with 'var'", statement.at
        )
    if size > limits.EXPRESSION_SIZE:
        message = f"with its lets written out this has over {limits.EXPRESSION_SIZE:,} operands"
        raise error(
            Code.STATEMENT_TOO_LARGE, message, "make one of the lets a variable", statement.at
        )
    return depth, size
