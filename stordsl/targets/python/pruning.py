"""Takes out of a rendered module the helpers, imports and locals that its spec does not need."""

from __future__ import annotations

import ast
import re
from collections import Counter
from collections.abc import Collection, Iterator

_COMPREHENSIONS = ast.GeneratorExp | ast.ListComp | ast.SetComp | ast.DictComp


def pruned(source: str, entry: str, disposable: Collection[str]) -> str:
    """`entry` names the function that holds the model, each statement of it on one line.

    Of its locals that nothing reads, the `disposable` ones go with their values.
    """
    module = ast.parse(source)
    function = next(node for node in module.body if getattr(node, "name", "") == entry)
    assert isinstance(function, ast.FunctionDef)
    lines: list[str | None] = [*source.split("\n")]
    for node in _unread(function.body, disposable):
        _remove(node, lines)
    read = {name for node in function.body for name in _reads(node)}
    for node in function.body:
        if isinstance(node, ast.Assign) and (name := _defined(node)) and name not in read:
            lines[node.lineno - 1] = str(lines[node.lineno - 1]).replace(f"{name} = ", "", 1)
    optional = {
        name
        for node in module.body
        if (name := _defined(node)).startswith("_") or isinstance(node, ast.Import | ast.ImportFrom)
    }
    for node in _unread(module.body, optional):
        _remove(node, lines)
    return _spaced("\n".join(line for line in lines if line is not None))


def _defined(node: ast.stmt) -> str:
    match node:
        case (
            ast.FunctionDef(name=name) | ast.ClassDef(name=name) | ast.Assign([ast.Name(name), *_])
        ):
            return name
        case ast.Import([alias]) | ast.ImportFrom(names=[alias]):
            return alias.asname or alias.name
    return ""


def _reads(node: ast.AST) -> set[str]:
    """The names that `node` takes from the scope around it."""
    if isinstance(node, ast.Name):
        return {node.id} if isinstance(node.ctx, ast.Load) else set()
    found = set[str]().union(*map(_reads, ast.iter_child_nodes(node)))
    if isinstance(node, ast.Lambda | ast.FunctionDef):
        return found - {each.arg for each in (*node.args.args, *node.args.kwonlyargs)}
    if isinstance(node, _COMPREHENSIONS | ast.For):
        loops = [node] if isinstance(node, ast.For) else node.generators
        targets = (part for loop in loops for part in ast.walk(loop.target))
        return found - {part.id for part in targets if isinstance(part, ast.Name)}
    return found


def _unread(body: list[ast.stmt], optional: Collection[str]) -> Iterator[ast.stmt]:
    """Removes from `body`, and yields, the optional definitions that nothing else reads."""
    reads = {node: _reads(node) - {_defined(node)} for node in body}
    readers = Counter(name for names in reads.values() for name in names)
    while idle := [n for n in body if _defined(n) in optional and not readers[_defined(n)]]:
        for node in idle:
            body.remove(node)
            readers.subtract(reads[node])
            yield node


def _remove(node: ast.stmt, lines: list[str | None]) -> None:
    start = min(each.lineno for each in (node, *getattr(node, "decorator_list", ())))
    assert node.end_lineno
    lines[start - 1 : node.end_lineno] = [None] * (node.end_lineno - start + 1)


def _spaced(source: str) -> str:
    """One line for each module imported from, and two empty lines round a definition."""
    docstring, _, source = re.sub(r"\n{3,}", "\n\n", source.strip()).partition('\n"""\n')
    source = re.sub(r"^(from (\S+) import .*)\nfrom \2 import ", r"\1, ", source, flags=re.M)
    source = re.sub(r"\n\n(?=(?:def|class) \w+.*[(:]\n|@\w|if __name__)", "\n\n\n", source)
    source = re.sub(r"(\n    .*\n\n)(?=[#_A-Z])", r"\1\n", source)
    return f'{docstring}\n"""\n{source}\n'
