"""Resolves calls: the functions over data, `if`, `clock` and `calendar`."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from datetime import date

from stordsl.errors import Code, suggest
from stordsl.ir import expressions as e
from stordsl.ir.calendar import CLOCK_PARTS, SPANS, block_minutes
from stordsl.ir.expressions import TIME, Expr, Invalid
from stordsl.ir.functions import FUNCTIONS
from stordsl.language.printer import expression, quoted
from stordsl.language.resolving.names import CALENDAR_FORM, Names, Scope
from stordsl.language.syntax import PIECEWISE_FORM

_CALLS = (*FUNCTIONS, "if", "sum", "repeat", "clock", "calendar", "piecewise")


def _words_in(call: e.Call) -> list[str]:
    return [each.text if isinstance(each, e.Label) else "" for each in call.arguments]


class Resolver(Names):
    def _call(self, call: e.Call, scope: Scope) -> Expr:
        name, arguments = call.function, call.arguments
        if name == "if":
            return self._choice(call, scope)
        if name == "clock":
            return self._clock(call, scope)
        if name == "calendar":
            message = "'calendar' stands only as the whole value of a map over 't'"
            return self.fail(Code.BAD_CALL, message, CALENDAR_FORM, call.at)
        if name == "piecewise":
            message = "'piecewise' stands alone on one side of a constraint with one comparison"
            if not call.index:
                message = "'piecewise' needs an index for its points"
            return self.fail(Code.BAD_PIECEWISE, message, PIECEWISE_FORM, call.at)
        if name not in FUNCTIONS:
            remedy = suggest(name, _CALLS, f"the functions are {', '.join(_CALLS)}")
            if name in (*SPANS, *CLOCK_PARTS):
                remedy = f"write 'clock(\"{name}\")' for a number" * (name in CLOCK_PARTS)
                groups = CALENDAR_FORM.replace('"day"', quoted(name)) + " for groups of periods"
                remedy = "; ".join(filter(None, (remedy, groups * (name in SPANS))))
            if name in self.declared:
                remedy = f"write '{name}[...]' for an index, or '*' for a product"
            return self.fail(Code.BAD_CALL, f"unknown function '{name}'", remedy, call.at)
        function = FUNCTIONS[name]
        if function.arity not in (None, len(arguments)):
            message = f"'{name}' takes {function.arity} argument{'s' * (function.arity != 1)}"
            return self.fail(Code.BAD_CALL, message, f"write {function.usage}", call.at)
        if function.takes == "member":
            return self._call_on_member(call, scope)
        resolved = e.rebuild(call, lambda child: self.number(child, scope))
        return resolved.arguments[0] if function.arity is None and len(arguments) == 1 else resolved

    def _call_on_member(self, call: e.Call, scope: Scope) -> Expr:
        (member,) = call.arguments
        if self._index_of(call, scope):
            return self._not_a_number(call)
        if index := self._index_of(member, scope):
            return replace(call, arguments=(self.member(member, index, scope),), index=index)
        if not isinstance(member, e.Label) and isinstance(self.number(member, scope), Invalid):
            return Invalid(at=call.at)
        message = f"'{call.function}' takes an index, or a map into one"
        remedy = f"write {FUNCTIONS[call.function].usage}; periods are numbers: 't', 't-1', 't+1'"
        return self.fail(Code.BAD_CALL, message, remedy, call.at)

    def _choice(self, call: e.Call, scope: Scope) -> Expr:
        if len(call.arguments) != 3:
            remedy = "write if(CONDITION, a, b)"
            return self.fail(Code.BAD_CALL, "'if' takes 3 arguments", remedy, call.at)
        branches = (self.number(each, scope) for each in call.arguments[1:])
        return e.Choice(self.condition(call.arguments[0], scope), *branches, at=call.at)

    def _clock(self, call: e.Call, scope: Scope) -> Expr:
        if len(words := _words_in(call)) != 1 or words[0] not in CLOCK_PARTS:
            remedy = f"write {', '.join(f'clock({quoted(each)})' for each in CLOCK_PARTS)}"
            return self.fail(Code.BAD_CALL, f"there is no '{expression(call)}'", remedy, call.at)
        if TIME not in scope:
            message = "'clock' reads the period 't', which is not bound here"
            remedy = "add 't' to the declaration's indices, or write 'sum(t: ...)'"
            return self.fail(Code.UNBOUND_INDEX, message, remedy, call.at)
        return e.Clock(words[0], e.IndexVar(TIME, TIME, at=call.at), at=call.at)

    def _calendar(self, call: e.Call) -> Expr:
        span, *rest = _words_in(call)
        remedy = f'give {", ".join(map(quoted, SPANS))}, or a block of up to a day, such as "4h"'
        if span in SPANS or block_minutes(span):
            remedy = 'a second argument is the first day, as in calendar("month", "2025-01-01")'
            with suppress(ValueError):
                (start,) = [date.fromisoformat(each).isoformat() for each in rest] or [""]
                return e.Calendar(span, start, at=call.at)
        return self.fail(Code.BAD_CALL, f"there is no '{expression(call)}'", remedy, call.at)
