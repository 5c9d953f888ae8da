"""The frame of a tight spec: its name, its imports, and the `require`s that narrow its claim."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import TIME, Expr, fresh_name
from stordsl.language import printer
from stordsl.language.syntax import Replace, Spec
from stordsl.language.tight import checksum
from stordsl.language.wrapping import wrapped
from stordsl.proof.period.fixed_params import Fixed
from stordsl.proof.period.members import as_written, member_name, written_out
from stordsl.proof.period.views import at_now


def name_for(spec: Spec) -> str:
    name = "Tight" + re.sub(r"\W", "", "".join(part.name for part in _parts(spec)))
    taken = {each.name for each in _ancestry(spec)}
    return fresh_name(name, taken) if name in taken else name


def files_of(spec: Spec) -> list[str]:
    return [each.file for each in _ancestry(spec)]


def spec_text(
    name: str, base: Spec, paragraphs: Sequence[Sequence[ir.Statement]], folder: Path | None
) -> str:
    """It imports the base by a path from `folder`, or by an absolute one."""
    imports = ""
    for path in dict.fromkeys(part.file for part in _parts(base) if part.file):
        is_near = folder and Path(path).drive == folder.drive
        written = Path(os.path.relpath(path, folder) if is_near else path).as_posix()
        imports += f"import {printer.quoted(written)}\n"
    first, *features = (part.name for part in _parts(base))
    head = f"storage {name} tightens {first}" + f" with {', '.join(features)}" * bool(features)
    mark = f" {checksum.mark(base)}" if any(files_of(base)) else ""
    description = printer.quoted(f"The convex hull of one period of {base.name}{mark}.")
    head += ("\n  " if features or mark else " ") + description
    blocks = ("\n".join(wrapped(printer.statement(x)) for x in each) for each in paragraphs if each)
    body = "\n".join(block + "\n" for block in blocks)
    gap = "\n" if imports else ""
    return f"{imports}{gap}{head} {{\n{body}}}\n"


def _parts(spec: Spec) -> list[Spec]:
    """B, F and G of `B+F+G`, which has no name that a file could write."""
    return [*_parts(spec.base), *spec.features] if spec.base and spec.features else [spec]


def _ancestry(spec: Spec) -> Iterator[Spec]:
    yield spec
    for part in filter(None, (spec.base, *spec.features)):
        yield from _ancestry(part)


def only_values(model: ir.Model, fixed: Fixed) -> Iterator[ir.Requirement]:
    """`model` has its members written out."""
    for name, value in fixed.values.items():
        param = model.symbols[name]
        condition = e.Compare((at_now(param), e.Number(float(value))), ("==",))
        yield ir.Requirement(condition=condition, indices=param.indices)


def narrowing(model: ir.Model, fixed: Fixed) -> list[ir.Statement]:
    """Makes the fixed values the defaults, and refuses any other values or members."""
    found: list[ir.Statement] = []
    for index in (each for each in model.indices if each.name in fixed.members):
        members = fixed.members[index.name]
        if members != (index.members or tuple(str(x + 1) for x in range(len(members)))):
            found.append(Replace(statement=replace(index, members=members)))
    for param in model.params:
        if param.name != ir.DT and (default := _default(param, fixed, ())):
            found.append(Replace(statement=replace(param, default=default)))
    found += [
        ir.rewritten(each, as_written)
        for each in only_values(written_out(model, fixed.members), fixed)
    ]
    return [*found, *_only_members(model, fixed)]


def _default(param: ir.Param, fixed: Fixed, entry: tuple[str, ...]) -> Expr | None:
    """None unless every member has a value."""
    indices = [index for index in param.indices if index != TIME]
    if len(entry) == len(indices):
        value = fixed.values.get(member_name(param.name, entry))
        return None if value is None else e.Number(float(value))
    members = fixed.members.get(indices[len(entry)], ())
    items = tuple(filter(None, (_default(param, fixed, (*entry, each)) for each in members)))
    return e.ListOf(items) if items and len(items) == len(members) else None


def _only_members(model: ir.Model, fixed: Fixed) -> Iterator[ir.Requirement]:
    """The rows name the members, so they must keep their number, and their order if that counts."""
    statements = (
        *model.params,
        *model.requirements,
        *model.variables,
        *model.lets,
        *model.constraints,
    )
    nodes = (node for each in statements for x in ir.expressions_of(each) for node in e.walk(x))
    ordered = {node.index for node in nodes if isinstance(node, e.Call)}
    for index, members in fixed.members.items():
        member, binders = e.IndexVar(index, index), (e.Binder(index, index),)
        count = e.Sum(binders, None, e.Number(1.0))
        yield ir.Requirement(condition=_equal(count, len(members)))
        position = e.Call("position", (member,), index)
        places = [
            e.Logic("and", (e.Compare((member, e.Label(label)), ("==",)), _equal(position, at + 1)))
            for at, label in enumerate(members)
        ]
        if index in ordered and len(places) > 1:
            yield ir.Requirement(condition=e.Logic("or", tuple(places)))


def _equal(expr: Expr, number: int) -> Expr:
    return e.Compare((expr, e.Number(float(number))), ("==",))
