"""Applies a definition's statements to those that it inherits."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from stordsl.errors import Code, Problems, suggest
from stordsl.ir.model import Declaration, Exclusive, Objective, Statement
from stordsl.language.syntax import Broken, Cyclic, Definition, Drop, Initial, Replace

_OBJECTIVE = ("objective", "")

# What a statement fills: a name, the objective, or a variable's rule for the horizon's ends.
Slot = tuple[str, str]


def slot_of(statement: Statement) -> Slot | None:
    match statement:
        case Objective() | Broken(keyword="minimize" | "maximize"):
            return _OBJECTIVE
        case Initial(name=name) | Cyclic(name=name):
            return "rule", name
        case Broken(keyword="initial" | "cyclic", name=name):
            return "rule", name
        case Broken(keyword="require" | "exclusive" | "drop") | Broken(name=""):
            return None
        case Declaration(name=name):
            return "name", name
    return None


def inherit(
    inherited: Iterable[Statement], definition: Definition, problems: Problems
) -> tuple[Statement, ...]:
    """The inherited statements, each replacement in its place, and then the new ones."""
    slots: dict[object, Statement] = {slot_of(each) or object(): each for each in inherited}
    from_base = set(slots)
    drops = [each for each in definition.statements if isinstance(each, Drop)]
    dropped = {drop.name for drop in drops if _drop(drop, slots, problems)}
    stated: dict[Slot, Statement] = {}
    for written in definition.statements:
        if isinstance(written, Drop):
            continue
        statement = written.statement if isinstance(written, Replace) else written
        slot = slot_of(statement)
        if slot and not isinstance(statement, Broken):
            if slot in stated:
                _report_twice(statement, stated[slot], problems)
                continue
            stated[slot] = statement
            old = slots.get(slot) if slot in from_base else None
            _check_replacement(written, statement, old, slots, problems)
        if not (isinstance(statement, Broken) and slot in stated):
            slots[slot or object()] = statement
    gone = {name for name in dropped if ("name", name) not in slots}
    remaining = (
        _without(gone, statement) if key in from_base and key not in stated else statement
        for key, statement in slots.items()
    )
    return tuple(statement for statement in remaining if statement)


def _drop(drop: Drop, slots: dict[object, Statement], problems: Problems) -> bool:
    named = {each.name: key for key, each in slots.items() if isinstance(each, Objective)}
    named |= {name: ("name", name) for name in _names(slots)}
    if drop.name in named:
        del slots[named[drop.name]]
        return True
    remedy = suggest(drop.name, named, "only an inherited declaration can be dropped")
    problems.add(
        Code.NOT_INHERITED, f"there is no inherited '{drop.name}' to drop", remedy, drop.at
    )
    return False


def _names(slots: dict[object, Statement]) -> list[str]:
    return [key[1] for key in slots if isinstance(key, tuple) and key[0] == "name"]


def _check_replacement(
    written: Statement,
    statement: Statement,
    old: Statement | None,
    slots: dict[object, Statement],
    problems: Problems,
) -> None:
    what = _describe(statement)
    if isinstance(written, Replace):
        if old is None:
            name = statement.name if isinstance(statement, Declaration) else ""
            others = set(_names(slots)) - {name}
            remedy = suggest(name, sorted(others), "remove 'replace' to declare it anew")
            problems.add(
                Code.NOT_INHERITED,
                f"{what} is not inherited, so cannot be replaced",
                remedy,
                written.at,
            )
    elif old is not None and not (isinstance(statement, Cyclic) and isinstance(old, Initial)):
        remedy = "put 'replace' before it to restate it"
        problems.add(
            Code.NEEDS_REPLACE, f"{what} is already inherited, from {old.at}", remedy, written.at
        )


def _report_twice(statement: Statement, first: Statement, problems: Problems) -> None:
    line = first.at.line if first.at else 0
    message = f"{_describe(statement)} is declared twice, first on line {line}"
    problems.add(Code.DECLARED_TWICE, message, "remove or rename one of them", statement.at)


def _describe(statement: Statement) -> str:
    if isinstance(statement, Objective):
        return "the objective"
    if isinstance(statement, Initial | Cyclic):
        return f"'initial' or 'cyclic' for '{statement.name}'"
    assert isinstance(statement, Declaration)
    return f"'{statement.name}'"


def _without(gone: set[str], statement: Statement) -> Statement | None:
    """What cannot be dropped by name goes with its variable."""
    if isinstance(statement, Initial | Cyclic) and statement.name.partition(".")[0] in gone:
        return None
    if isinstance(statement, Exclusive):
        names = tuple(name for name in statement.names if name.partition(".")[0] not in gone)
        return replace(statement, names=names) if len(names) > 1 else None
    return statement
