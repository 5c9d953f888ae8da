"""Finds the names that may bear on the range of what one period hands on to the next."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import TIME, Expr
from stordsl.ir.model import expressions_of
from stordsl.language.syntax import Initial, Lineage
from stordsl.language.tight.statements import (
    Declared,
    declared,
    mean_the_same,
    reached,
    reads,
    rules,
)

_ZERO, _ONE = e.Number(0.0), e.Number(1.0)
_BEFORE = e.Add((e.Ref(TIME), e.Negate(_ONE)))


def range_names(lineage: Lineage) -> set[str]:
    """With them, what else a tight row could not follow as a series."""
    known, proved = declared(lineage.premises), declared(lineage.proved)
    found = _as_wide_as_the_start(lineage)
    if found is None:
        found = _linked(known)
    # What is required beside a start is checked in the first period only.
    starts = {x for rule in rules(lineage.premises).values() for x in reads(rule)} - found
    required = (set(reads(x)) for x in lineage.proved if isinstance(x, ir.Requirement))
    found.update(x for each in required if each & starts for x in each - starts)
    for row in proved.values():
        if isinstance(row, ir.Constraint) and not row.timed and row != known.get(row.name):
            found.update(reads(row))
    found.update(x for row in known.values() for x in _read_in_another_period(row, known))
    return reached(found, {**proved, **known}, defaults=False)


def _read_in_another_period(row: ir.Declaration, known: Declared) -> Iterator[str]:
    """A proof counts a row with a lead in its later period, and writes out a lagged `let`.

    Either way a bare param of one period stands in a tight row of another.
    """
    if not isinstance(row, ir.Constraint | ir.Curve | ir.Variable):
        return
    lets = (known[x] for x in reached(reads(row), known, defaults=False) if x in known)
    for each in (row, *(let for let in lets if isinstance(let, ir.Let))):
        for ref in (ref for expr in expressions_of(each) for ref in e.references(expr)):
            if not (ref.name in known and known[ref.name].timed and ref.subscripts):
                continue
            period = ref.subscripts[-1]
            if period != e.Ref(TIME) and isinstance(known[ref.name], ir.Let):
                yield ref.name
            if period not in (e.Ref(TIME), _BEFORE) and e.Ref(TIME) in e.references(period):
                yield from reads(row)


def _as_wide_as_the_start(lineage: Lineage) -> set[str] | None:
    """What the ends of the allowed starts read, if the basic rows plainly keep the level between.

    Each period then starts as a first one may, for which the proof holds with any params.
    """
    known, both = declared(lineage.premises), (*lineage.premises, *lineage.proved)
    lagged = {
        name
        for statements in (known, declared(lineage.proved))
        for each in statements.values()
        for name in _lagged(each, statements)
    }
    rule = rules(lineage.premises).get(lagged.pop()) if len(lagged) == 1 else None
    if not isinstance(rule, Initial) or any(map(_knows_its_place, both)):
        return None
    for param in (x for x in _factors(rule.value) if isinstance(x, e.Ref) and not x.subscripts):
        readers = [x for x in both if param.name in reads(x) and not mean_the_same(x, rule)]
        limits = _limits(param, readers)
        if limits and sum(ref == param for ref in e.references(rule.value)) == 1:
            low, high = (_with_factor(rule.value, param, limit) for limit in limits)
            if _Signs(lineage).keeps_between(e.Ref(rule.name, (e.Ref(TIME),)), low, high):
                return {ref.name for end in (low, high) for ref in e.references(end)}
    return None


def _knows_its_place(statement: ir.Statement) -> bool:
    """Whether it may treat the first period otherwise than the rest."""

    def counts_periods(expr: Expr) -> bool:
        if isinstance(expr, e.Ref):
            is_plain = expr.subscripts[-1:] in ((e.Ref(TIME),), (_BEFORE,))
            rest = expr.subscripts[:-1] if is_plain else expr.subscripts
            return expr.name in (TIME, "first", "last") or any(map(counts_periods, rest))
        return isinstance(expr, e.IndexVar) or any(map(counts_periods, e.children(expr)))

    return any(map(counts_periods, expressions_of(statement)))


def _factors(expr: Expr) -> tuple[Expr, ...]:
    is_product = isinstance(expr, e.Product) and not any(expr.divides)
    return e.children(expr) if is_product else (expr,)


def _with_factor(expr: Expr, old: Expr, new: Expr) -> Expr:
    factors = tuple(x for each in _factors(expr) if (x := new if each == old else each) != _ONE)
    return e.Product(factors, (False,) * len(factors)) if factors[1:] else (*factors, _ONE)[0]


def _limits(param: e.Ref, readers: Iterable[ir.Statement]) -> tuple[Expr, Expr] | None:
    """`low` and `high`, if all that is said of the param is `require low <= param <= high`."""
    found: set[Expr] = set()
    for each in readers:
        if not isinstance(each, ir.Requirement):
            return None
        found.update(x for x in e.conjuncts(each.condition) if param in e.references(x))
    chain = found.pop() if len(found) == 1 else None
    if isinstance(chain, e.Compare) and set(chain.operators) == {"<="}:
        reading = [at for at, x in enumerate(chain.operands) if param in e.references(x)]
        if len(reading) == 1 and param in chain.operands[1:-1]:
            return chain.operands[reading[0] - 1], chain.operands[reading[0] + 1]
    return None


class _Signs:
    """Each `a <= b` that the basic statements say outright, and so what is not negative."""

    def __init__(self, lineage: Lineage) -> None:
        self.below: list[tuple[Expr, Expr]] = [(_ZERO, e.Ref(ir.DT, (e.Ref(TIME),)))]
        for each in lineage.premises:
            if isinstance(each, ir.Requirement):
                self._learn(*e.conjuncts(each.condition))
            elif isinstance(each, ir.Constraint) and each.indices == (TIME,) and not each.where:
                self._learn(e.Compare(each.sides, each.operators))
            elif isinstance(each, ir.Variable):
                itself = e.Ref(each.name, tuple(map(e.Ref, each.indices)))
                self.below += [(each.lower, itself)] if each.lower else []
                self.below += [(itself, each.upper)] if each.upper else []

    def _learn(self, *conditions: Expr) -> None:
        for chain in (each for each in conditions if isinstance(each, e.Compare)):
            for at, sign in enumerate(chain.operators):
                left, right = chain.operands[at : at + 2]
                self.below += [(left, right)] * (sign[0] == "<") + [(right, left)] * (
                    sign[0] == ">"
                )

    def keeps_between(self, level: Expr, low: Expr, high: Expr) -> bool:
        floors = (small for small, large in self.below if large == level)
        ceilings = (large for small, large in self.below if small == level)
        return any(self._is_beyond(x, low, above=True) for x in floors) and any(
            self._is_beyond(x, high, above=False) for x in ceilings
        )

    def _is_beyond(self, expr: Expr, end: Expr, above: bool) -> bool:
        """Whether it is `end`, with terms that cannot be negative added (or else taken off)."""
        first, *rest = expr.terms if isinstance(expr, e.Add) else (expr,)
        margins = rest if above else [x.operand for x in rest if isinstance(x, e.Negate)]
        return first == end and len(margins) == len(rest) and all(map(self._is_a_margin, margins))

    def _is_a_margin(self, expr: Expr) -> bool:
        if isinstance(expr, e.Add | e.Product):
            return all(map(self._is_a_margin, e.children(expr)))
        return isinstance(expr, e.Number) or (_ZERO, expr) in self.below


def _linked(known: Declared) -> set[str]:
    """All that the rows and bounds read which are linked to a lagged variable within a period.

    A balance is no such link: nothing else limits the earlier value in it, so it limits nothing.
    """
    rows = [x for x in known.values() if isinstance(x, ir.Constraint | ir.Curve | ir.Variable)]
    lags = {row.name: set(_lagged(row, known)) for row in rows}
    names = {row.name: reached([row.name, *reads(row)], known, defaults=False) for row in rows}

    def is_balance(row: ir.Declaration) -> bool:
        elsewhere = set[str]().union(*(each for name, each in lags.items() if name != row.name))
        is_equation = isinstance(row, ir.Constraint) and row.operators == ("==",) and not row.where
        return is_equation and bool(lags[row.name] - elsewhere)

    links = [names[row.name] for row in rows if not is_balance(row)]
    over_time = {row.name for row in rows if row.timed and not isinstance(row, ir.Constraint)}
    found = set[str]().union(*lags.values())
    while more := set[str]().union(*(x for x in links if x & found & over_time)) - found:
        found |= more
    return found


def _lagged(statement: ir.Statement, known: Declared) -> Iterator[str]:
    """The variables that it reads in another period than `t`."""
    lets = (known[x] for x in reached(reads(statement), known, defaults=False) if x in known)
    for each in (statement, *(let for let in lets if isinstance(let, ir.Let))):
        for ref in (ref for expr in expressions_of(each) for ref in e.references(expr)):
            is_timed = ref.name in known and known[ref.name].timed
            if is_timed and ref.subscripts[-1:] not in ((), (e.Ref(TIME),)):
                found = reached([ref.name], known, defaults=False)
                yield from (name for name in found if isinstance(known.get(name), ir.Variable))
