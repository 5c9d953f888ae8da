"""Applies the statements of a definition or a feature to those that it inherits."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TypeGuard

from stordsl.errors import Code, Location, Problems, listed, suggest
from stordsl.ir.expressions import TIME, Expr, ListOf, Negate, plus
from stordsl.ir.model import (
    Constraint,
    Curve,
    Declaration,
    Exclusive,
    Let,
    Objective,
    Param,
    Statement,
)
from stordsl.language.syntax import Addition, Broken, Cyclic, Drop, DropExclusive, Initial, Replace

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
        case Broken(keyword="require" | "exclusive" | "drop" | "add") | Broken(name=""):
            return None
        case Declaration(name=name):
            return "name", name
    return None


@dataclass(frozen=True)
class Change:
    """The statements of a definition, or of a feature with the name of its base."""

    statements: tuple[Statement, ...]
    feature: str = ""
    base: str = ""


def inherit(
    inherited: Iterable[Statement], change: Change, problems: Problems
) -> tuple[Statement, ...]:
    """The inherited statements, each replacement in its place, and then the new ones."""
    return _Heir(inherited, change, problems).statements()


class _Heir:
    def __init__(self, inherited: Iterable[Statement], change: Change, problems: Problems) -> None:
        self.slots: dict[object, Statement] = {slot_of(x) or object(): x for x in inherited}
        self.change = change
        self.report = problems.add

    def statements(self) -> tuple[Statement, ...]:
        slots, own = self.slots, self.change.statements
        from_base = set(slots)
        dropped = {each.name for each in own if isinstance(each, Drop) and self._drop(each)}
        for written in own:
            if isinstance(written, DropExclusive):
                self._drop_exclusive(written)
        stated: dict[Slot, Statement] = {}
        for written in own:
            if isinstance(written, Drop | DropExclusive | Addition):
                continue
            statement = written.statement if isinstance(written, Replace) else written
            slot = slot_of(statement)
            if slot and not isinstance(statement, Broken):
                if slot in stated:
                    self._report_twice(statement, stated[slot])
                    continue
                stated[slot] = statement
                old = slots.get(slot) if slot in from_base else None
                self._check_replacement(written, statement, old)
                statement = _marked_if_series(statement, old)
            if not (isinstance(statement, Broken) and slot in stated):
                slots[slot or object()] = statement
        for written in own:
            if isinstance(written, Addition):
                self._add(written)
        gone = {name for name in dropped if ("name", name) not in slots}
        remaining = (
            _without(gone, statement) if key in from_base and key not in stated else statement
            for key, statement in slots.items()
        )
        return tuple(statement for statement in remaining if statement)

    def _named(self) -> dict[str, object]:
        named = {each.name: key for key, each in self.slots.items() if isinstance(each, Objective)}
        return named | {key[1]: key for key in self.slots if _is_name(key)}

    def _lacks(self, what: str, action: str, remedy: str, at: Location | None) -> None:
        feature, base = self.change.feature, self.change.base
        if feature:
            message = f"feature '{feature}' would {action} {what}, which '{base}' lacks"
            self.report(Code.FEATURE_LACKS_NAME, message, remedy, at)
        elif action == "replace":
            self.report(
                Code.NOT_INHERITED, f"{what} is not inherited, so cannot be replaced", remedy, at
            )
        else:
            self.report(Code.NOT_INHERITED, f"there is no inherited {what} to {action}", remedy, at)

    def _remedy(self, name: str, otherwise: str) -> str:
        if self.change.feature:
            otherwise = "apply the feature to a storage that has it"
        return suggest(name, sorted(set(self._named()) - {name}), otherwise)

    def _drop(self, drop: Drop) -> bool:
        key = self._named().get(drop.name)
        if key:
            del self.slots[key]
        else:
            remedy = self._remedy(drop.name, "only an inherited declaration can be dropped")
            self._lacks(f"'{drop.name}'", "drop", remedy, drop.at)
        return bool(key)

    def _drop_exclusive(self, drop: DropExclusive) -> None:
        found = {key: each.names for key, each in self.slots.items() if isinstance(each, Exclusive)}
        keys = [key for key, names in found.items() if set(names) == set(drop.names)]
        for key in keys:
            del self.slots[key]
        if not keys and all("." in name for name in drop.names):
            self.slots[object()] = drop  # a unit's, which the case knows once it is compiled
        elif not keys:
            remedy = f"name one in full: {listed(map(', '.join, found.values()))}"
            remedy = remedy if found else "remove this statement"
            self._lacks(f"'exclusive {', '.join(drop.names)}'", "drop", remedy, drop.at)

    def _add(self, addition: Addition) -> None:
        name, key = addition.name, self._named().get(addition.name)
        if key is None:
            remedy = self._remedy(name, "name a let, a constraint or the objective of the base")
            if "." in name:
                remedy = "put the 'add' in a feature, and write 'use unit = STORAGE with FEATURE'"
            self._lacks(f"'{name}'", "add to", remedy, addition.at)
            return
        target = self.slots[key]
        assert isinstance(target, Declaration)
        if isinstance(target, Broken):
            return
        if (changed := _with_term(target, addition.term)) is None:
            message = f"'add' cannot change '{name}', which takes no term"
            remedy = "add to a let, a constraint or the objective; restate others with 'replace'"
            if isinstance(target, Constraint):
                message = f"'{name}' is a chain, so 'add' cannot tell which comparison to change"
                remedy = f"restate it with 'replace constraint {name}', or add a new constraint"
            self.report(Code.CANNOT_ADD, message, remedy, addition.at)
        elif addition.indices != target.indices:
            proper = name + f"[{','.join(target.indices)}]".removesuffix("[]")
            message = f"'add' takes the indices of '{name}'"
            self.report(Code.SUBSCRIPT_COUNT, message, f"write 'add {proper}: ...'", addition.at)
        else:
            self.slots[key] = changed

    def _check_replacement(
        self, written: Statement, statement: Statement, old: Statement | None
    ) -> None:
        what, change = describe(statement), self.change
        if isinstance(written, Replace):
            if old is None:
                name = statement.name if isinstance(statement, Declaration) else ""
                remedy = self._remedy(name, "remove 'replace' to declare it anew")
                self._lacks(what, "replace", remedy, written.at)
        elif old is not None and not (isinstance(statement, Cyclic) and isinstance(old, Initial)):
            message = f"{what} is already inherited, from {old.at}"
            remedy = "put 'replace' before it to restate it"
            if change.feature:
                message = f"feature '{change.feature}' declares {what}, which '{change.base}' has"
                remedy = f"leave the feature out, or {remedy}"
            self.report(Code.NEEDS_REPLACE, message, remedy, written.at)

    def _report_twice(self, statement: Statement, first: Statement) -> None:
        line = first.at.line if first.at else 0
        message = f"{describe(statement)} is declared twice, first on line {line}"
        self.report(Code.DECLARED_TWICE, message, "remove or rename one of them", statement.at)


def _is_name(key: object) -> TypeGuard[Slot]:
    return isinstance(key, tuple) and key[0] == "name"


def _with_term(target: Declaration, term: Expr) -> Declaration | None:
    match target:
        case Let(body=body) | Objective(body=body) if not isinstance(body, ListOf):
            return replace(target, body=plus(body, term))
        case Constraint(sides=(left, right)):
            return replace(target, sides=(left, plus(right, term)))
        case Curve(y=y, on_the_left=on_the_left):
            return replace(target, y=plus(y, term if on_the_left else Negate(term, at=term.at)))
    return None


def _marked_if_series(new: Statement, old: Statement | None) -> Statement:
    """After `replace param x[t]`, the statements that were written for a bare `x` read `x[t]`."""
    if isinstance(new, Param) and isinstance(old, Param) and new.timed and not new.maps_to:
        with_time = old.indices if old.replaces_plain else (*old.indices, TIME)
        if new.indices == with_time:
            return replace(
                new, replaces_plain=True, unit=old.unit if new.unit is None else new.unit
            )
        return replace(new, replaces_plain=False)
    return new


def describe(statement: Statement) -> str:
    if isinstance(statement, Objective):
        return "the objective"
    if isinstance(statement, Initial | Cyclic):
        return f"'initial' or 'cyclic' for '{statement.name}'"
    assert isinstance(statement, Declaration | Drop)
    return f"'{statement.name}'"


def _without(gone: set[str], statement: Statement) -> Statement | None:
    """What cannot be dropped by name goes with its variable."""
    if isinstance(statement, Initial | Cyclic) and statement.name.partition(".")[0] in gone:
        return None
    if isinstance(statement, DropExclusive):
        return None if gone & {name.partition(".")[0] for name in statement.names} else statement
    if isinstance(statement, Exclusive):
        names = tuple(name for name in statement.names if name.partition(".")[0] not in gone)
        return replace(statement, names=names) if len(names) > 1 else None
    return statement
