"""Makes each change to a tight storage twice: to its own statements, and to the basic ones."""

from __future__ import annotations

from dataclasses import replace

from stordsl.errors import Code, Problems
from stordsl.ir import model as ir
from stordsl.ir.expressions import fresh_name
from stordsl.language.inheritance import Change, inherit
from stordsl.language.syntax import Addition, Cyclic, Drop, Initial, Lineage, Replace, Spec
from stordsl.language.tight.statements import Statements, declared, reached, reads, renamed


def begin(name: str, statements: Statements, base: Spec) -> Lineage:
    """Of a storage that tightens `base`."""
    root = base.basic or base
    known, own = declared(root.statements), declared(statements)
    variables = {x for x, each in own.items() if isinstance(each, ir.Variable) and x not in known}

    def is_readable(each: ir.Statement) -> bool:
        if isinstance(each, ir.Declaration):
            is_new = each.name not in known and isinstance(each, ir.Index | ir.Param | ir.Let)
        else:
            is_new = isinstance(each, ir.Requirement) and each not in root.statements
        return is_new and not variables & reached(reads(each), own)

    def with_its_default(each: ir.Statement) -> ir.Statement:
        theirs = own.get(each.name) if isinstance(each, ir.Param) else None
        return theirs if isinstance(theirs, ir.Param) else each

    premises = tuple(map(with_its_default, root.statements))
    return Lineage(
        tight_name=name,
        basic_name=root.name,
        premises=premises,
        proved=statements,
        tight=statements,
        basic=(*premises, *filter(is_readable, statements)),
    )


def changed(lineage: Lineage, change: Change, problems: Problems) -> Lineage:
    lineage = _with_room_for(change, lineage)
    tight, basic = declared(lineage.tight), declared(lineage.basic)
    from_tight = declared(lineage.proved).keys() - declared(lineage.premises).keys()
    only_tight, only_basic = tight.keys() - basic.keys(), basic.keys() - tight.keys()

    def applied(statements: Statements, absent: set[str], found: Problems) -> Statements:
        own = tuple(each for each in change.statements if _edited(each) not in absent)
        return inherit(statements, replace(change, statements=own), found)

    on_tight, on_basic = Problems(), Problems()
    new_tight = applied(lineage.tight, only_basic, on_tight)
    new_basic = applied(lineage.basic, only_tight, on_basic)
    edited = from_tight.intersection(map(_edited, change.statements))
    variables = {x for x, each in declared(lineage.proved).items() if isinstance(each, ir.Variable)}
    stands = (
        lineage.stands
        or any(not isinstance(tight.get(name), ir.Param) for name in edited)
        or any(name in only_tight for each in change.statements for name in reads(each))
        or not variables <= declared(new_tight).keys()
    )
    places = {each.at for each in on_basic.found}
    problems.found += on_basic.found
    problems.found += [
        each
        for each in on_tight.found
        if each.at not in places and (stands or each.code == Code.NEEDS_REPLACE.text)
    ]
    return replace(lineage, tight=new_tight, basic=new_basic, stands=stands)


def _edited(statement: ir.Statement) -> str | None:
    inner = statement.statement if isinstance(statement, Replace) else statement
    is_edit = isinstance(statement, Replace | Drop | Addition | Initial | Cyclic)
    return getattr(inner, "name", None) if is_edit else None


def _with_room_for(change: Change, lineage: Lineage) -> Lineage:
    """A new name displaces that of a dropped basic row, and in a feature a tight one's too."""
    dropped = {each.name for each in change.statements if isinstance(each, Drop)}
    new = declared(change.statements).keys() - dropped
    tight, basic = declared(lineage.tight), declared(lineage.basic)
    premises, proved = declared(lineage.premises), declared(lineage.proved)
    taken = {*new, *tight, *basic, *premises, *proved}
    for name in sorted(new):
        if name in basic and name not in tight:
            other = free_name(f"{name}_basic", taken)
            lineage = replace(lineage, premises=renamed(lineage.premises, name, other))
        elif change.feature and name in proved and name not in premises:
            other = free_name(f"{name}_tight", taken)
            lineage = replace(
                lineage,
                proved=renamed(lineage.proved, name, other),
                tight=renamed(lineage.tight, name, other),
            )
        else:
            continue
        lineage = replace(lineage, basic=renamed(lineage.basic, name, other))
    return lineage


def free_name(wanted: str, taken: set[str]) -> str:
    name = fresh_name(wanted, taken) if wanted in taken else wanted
    taken.add(name)
    return name
