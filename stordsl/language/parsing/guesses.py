"""Recognises what people write by analogy with other languages, and teaches the real form."""

from __future__ import annotations

from lark import Token

from stordsl.ir.units import HOURS, Unit, factor

_MOD = "write 'mod(t, 24)' for a remainder; for the time of day, 'clock(\"hour\")' stays right "
_MOD += "whatever the periods' length"
_IF = "write 'if(CONDITION, a, b)' over data, or put 'where CONDITION' before a constraint's ':'"
_ADD = "the form is 'add NAME[t]: TERM', as in 'add balance[t]: inflow[t] * dt[t]'"
_UNIT_OF_MANY = "only a number takes a unit: write '[3 [{unit}], 4 [{unit}]]', or put the values "
_UNIT_OF_MANY += "in a param of their own, as in 'param values[t]: {unit} = [3, 4]'"
_KNOWN_UNITS = ("MW", "MWh", "EUR", "USD", "GBP", "ct")


def remedy_for(tokens: list[Token], place: int, expected: set[str], keyword_type: str) -> str:
    """For the unexpected token at `place`; empty if it is no known guess."""
    token, following = tokens[place], tokens[min(place + 1, len(tokens) - 1)]
    earlier, before = ([Token("", "")] * 2 + tokens[max(0, place - 2) : place])[-2:]
    same_line = before.end_line == token.line
    after_base = earlier.type in ("EXTENDS", "TIGHTENS") or (
        keyword_type == "USE" and earlier == "=" and "_WITH" in expected
    )
    if after_base and token in (",", "+", "and", "&"):
        return (
            f"a spec has one base; write '{before} with F, G', where F and G are features, as in"
            " 'feature F { add balance[t]: ... }' or those that `stordsl list` shows"
        )
    if earlier.type == "_WITH" and token in ("+", "and", "&"):
        return "put commas between features"
    if token == "with" and "EXTENDS" in expected:
        return "features need a base: write 'extends BO with F'"
    if token in ("%", "mod") and following.type in ("NUMBER", "NAME", "LPAR"):
        return _MOD if following.line == token.line else ""
    if before + token == "//" and following.type == "NUMBER":
        return "write 'floor(a / b)'; for days, 'param day[t] in d = calendar(\"day\")'"
    if same_line and ({token, before} & {"if", "then", "else"} or token == "?"):
        return _IF
    if "add" in (before, token) and (following if token == "add" else token).type == "CONSTRAINT":
        return f"a new constraint needs no 'add'; to change an inherited one, {_ADD}"
    rest_of_line = "".join(x for x in tokens[place : place + 8] if x.line == token.line)
    if "+=" in before + rest_of_line or (
        keyword_type == "ADD" and token in ("=", "<=", ">=", "==")
    ):
        return _ADD
    if before in ("]", ")") and token == "[" and same_line and _is_a_unit(following):
        return _UNIT_OF_MANY.format(unit=rest_of_line[1:].partition("]")[0])
    if before.type == "NUMBER" and token.type == "NAME" and same_line and _is_a_unit(token):
        unit = token + "".join(tokens[place + 1 : place + 3] if following == "/" else ())
        return f"put the unit in square brackets: '{before} [{unit}]'"
    return ""


def _is_a_unit(word: str) -> bool:
    return any(factor(Unit.named(word), each) for each in (HOURS, *map(Unit.named, _KNOWN_UNITS)))
