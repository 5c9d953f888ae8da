"""`where has(NAME)`: a constraint that holds only in a spec which declares that name.

It is decided on the finished spec, so the order of features and bases does not matter.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from stordsl.errors import Code, Problems
from stordsl.ir import expressions as e
from stordsl.ir import model as ir

HAS_FORM = "write 'constraint c[t] where has(x) and ...: x[t] <= ...'"


def applicable(own: Sequence[ir.Declaration], problems: Problems) -> Iterator[ir.Declaration]:
    """Without the constraints that ask for a name which is not there, and without the asking."""
    names = {each.name for each in own}
    for each in own:
        if not (isinstance(each, ir.Constraint | ir.Curve) and each.where):
            yield each
            continue
        parts = e.conjuncts(each.where)
        asked = {name: part.at for part in parts if (name := _asked_for(part))}
        if asked:
            each = replace(each, where=e.all_of(x for x in parts if not _asked_for(x)))
        for name, at in asked.items():
            # Else a slip of the pen would take the row out of every model.
            if name not in ir.names_read(each):
                message = f"'{each.name}' asks for '{name}', but does not read it"
                problems.add(Code.BAD_CALL, message, HAS_FORM, at)
        if asked.keys() <= names:
            yield each


def _asked_for(condition: e.Expr) -> str:
    match condition:
        case e.Call("has", (e.Ref(name, ()),)) if "." not in name:
            return name
    return ""
