"""Brings the basic rows back: in the place of the tight ones, or beside them."""

from __future__ import annotations

from dataclasses import replace

from stordsl.ir import model as ir
from stordsl.language.syntax import Lineage
from stordsl.language.tight.lineage import free_name
from stordsl.language.tight.statements import (
    Statements,
    declared,
    has_indices_of,
    is_data,
    mean_the_same,
    reached,
    reads,
)


def basic_statements(lineage: Lineage) -> Statements:
    """The basic rows, with those of the tight storage's lets that still make sense."""
    before, now = declared(lineage.proved), declared(lineage.basic)
    from_basic = declared(lineage.premises)

    def is_as_before(name: str) -> bool:
        old, new = before[name], now.get(name)
        return (
            new is not None
            and has_indices_of(new, old)
            and (new.unit in (old.unit, None) or old.unit is None)
            and (is_data([name], now) or not is_data([name], before))
        )

    def is_broken(each: ir.Statement) -> bool:
        is_tight = each in lineage.proved and each not in lineage.premises
        read = reached(reads(each), before, defaults=False) & from_basic.keys() & before.keys()
        can_go = isinstance(each, ir.Let | ir.Requirement)
        return can_go and is_tight and not all(map(is_as_before, read))

    sound = [each for each in lineage.basic if not is_broken(each)]
    needed = reached((name for each in sound for name in reads(each)), now)
    return tuple(x for x in lineage.basic if x in sound or getattr(x, "name", "") in needed)


def with_returning(lineage: Lineage) -> tuple[Statements, frozenset[str]]:
    """The tight statements and the basic rows that they lack; and the names of those rows."""
    tight, basic = declared(lineage.tight), declared(lineage.basic)
    ever = {*declared(lineage.premises), *basic}
    taken = {*tight, *basic}
    returning = [
        replace(row, name=free_name(f"{name}_basic", taken)) if name in tight else row
        for name, row in basic.items()
        if isinstance(row, ir.Constraint)
        and not mean_the_same(row, tight.get(name))
        and ever.intersection(reads(row)) <= tight.keys()
    ]
    return (*lineage.tight, *returning), frozenset(row.name for row in returning)
