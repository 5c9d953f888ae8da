"""The values of the params that some facts allow, and what is true of all of them.

Samples can only show that something is possible. That it is impossible always comes from z3.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import TypeVar

from stordsl.proof.exact import conditions as c
from stordsl.proof.exact.budget import Budget, TooLarge, Undecided
from stordsl.proof.exact.conditions import Condition, HasSign, Signs, holds
from stordsl.proof.exact.polynomials import Poly, factors
from stordsl.proof.exact.smt import QUICK, THOROUGH, Nlsat
from stordsl.proof.exact.symbols import Sample, Symbols, arbitrary

_FIRST_SAMPLES = 10
_MOST_SAMPLES = 40
MOST_CASES = 24

Result = TypeVar("Result")


class Split(Exception):
    """The work depends on a condition that the facts leave open: `each_case` tries both ways."""

    def __init__(self, condition: Condition) -> None:
        self.condition = condition

    def ways(self) -> list[Split]:
        return [Split(~self.condition), self]


class Assume(Split):
    """Where the condition fails, there is nothing to prove."""

    def ways(self) -> list[Split]:
        return [self]


class Region:
    def __init__(self, symbols: Symbols, budget: Budget, solver: Nlsat) -> None:
        self.symbols, self.budget, self.solver = symbols, budget, solver
        self.facts: dict[Condition, frozenset[str]] = {}  # each with the symbols that it reads
        self.choices: tuple[Split, ...] = ()  # the facts that came from splits
        self.samples: list[Sample] = []
        self.settled: set[object] = set()  # questions whose answer is "impossible"
        self._signs: dict[Poly, Signs] = {}
        self._parts: dict[Condition, Region | None] = {}
        self._chance = random.Random(0)

    def after(self, choice: Split) -> Region | None:
        if choice.condition not in self._parts:
            part = self._parts[choice.condition] = self.narrowed(choice.condition)
            if part:
                part.choices += (choice,)
        return self._parts[choice.condition]

    def narrowed(self, condition: Condition) -> Region | None:
        """The part in which `condition` holds, or None if there is none."""
        part = Region(self.symbols, self.budget, self.solver)
        part.facts = self.facts | {each: self._read_by(each) for each in c.conjuncts(condition)}
        part.choices, part.settled = self.choices, set(self.settled)
        part._signs = {poly: signs for poly, signs in self._signs.items() if len(signs) == 1}
        start = self.find(condition)
        if start is None:
            return None
        part.samples = [each for each in self.samples if holds(condition, each)]
        names = sorted({name for read in part.facts.values() for name in read})
        free = [name for name in names if name not in self.symbols.applications]
        start = Sample(self.symbols, {name: start.value(name) for name in free} | start.given)
        for _ in range(2):
            start = part._wander(start, c.TRUE, names)
        while len(part.samples) < _FIRST_SAMPLES:
            start = part._wander(start, c.TRUE, names)
            part.samples.append(Sample(self.symbols, start.given, len(part.samples)))
        return part

    def allows(self, sample: Sample) -> bool:
        return all(holds(fact, sample) for fact in self.facts)

    def find(self, condition: Condition, steps: int = THOROUGH) -> Sample | None:
        """Params at which `condition` holds, or None if it is proved that there are none."""
        if condition == c.FALSE or condition in self.settled or ~condition in self.facts:
            return None
        for sample in self.samples:
            if holds(condition, sample):
                return sample
        facts, names = self.bearing_on(condition)
        values = self.solver.solve([*facts, condition], steps)
        if values is None:
            self.settled.add(condition)
            return None
        found = self.sample_with(values)
        if not (holds(condition, found) and self.allows(found)):
            raise Undecided("a case of the params has only irrational values")
        # z3 likes zeros and ties, and what is learnt at such a point holds nowhere else.
        found = self._wander(found, condition, names)
        if len(self.samples) < _MOST_SAMPLES:
            self.samples.append(found)
        return found

    def sample_with(self, values: dict[str, Fraction]) -> Sample:
        loose = self.symbols.loose(values)
        known = self.symbols.applications
        given = {name: x for name, x in values.items() if name not in known or name in loose}
        return self.samples[0].changed(given) if self.samples else Sample(self.symbols, given)

    def bearing_on(self, condition: Condition) -> tuple[list[Condition], list[str]]:
        """The facts that are linked to `condition` through their symbols, and those symbols."""
        names, count = set(self._read_by(condition)), 0
        while count < len(names):
            count = len(names)
            names.update(*(read for read in self.facts.values() if not read.isdisjoint(names)))
        facts = [fact for fact, read in self.facts.items() if not read.isdisjoint(names)]
        facts += [each.facts(n) for n, each in self.symbols.applications.items() if n in names]
        return facts, sorted(names)

    def may(self, condition: Condition, steps: int = QUICK) -> bool:
        """False only if it is proved that `condition` never holds."""
        try:
            return self.find(condition, steps) is not None
        except Undecided:
            return True

    def decide(self, condition: Condition) -> bool:
        if not self.may(~condition):
            return True
        if not self.may(condition):
            return False
        raise Split(condition)

    def signs(self, poly: Poly) -> Signs:
        """The signs that `poly` may take."""
        if poly not in self._signs:
            number, parts = factors(poly)
            possible = {c.sign(number)}
            if parts == (poly,):
                possible = set(c.ANY_SIGN)
            else:
                for part in parts:
                    possible = {a * b for a in possible for b in self.signs(part)}
            if parts == (poly,) or (len(parts) > 1 and len(possible) > 1):
                possible = {s for s in sorted(possible) if self.may(HasSign(poly, frozenset({s})))}
            self._signs[poly] = frozenset(possible)
        return self._signs[poly]

    def positive(self, poly: Poly) -> Poly | None:
        """Whichever of `poly` and its negative is always above zero."""
        signs = self.signs(poly)
        return poly if signs == {1} else -poly if signs == {-1} else None

    def _read_by(self, condition: Condition) -> frozenset[str]:
        return frozenset(self.symbols.closure(c.symbols_of(condition)))

    def _wander(self, sample: Sample, condition: Condition, names: Iterable[str]) -> Sample:
        """Moves each param at random, as far as the facts and `condition` let it."""
        free = [name for name in names if name not in self.symbols.applications]
        self._chance.shuffle(free)
        for name in free:
            self.budget.check()
            tests = [*(fact for fact, read in self.facts.items() if name in read), condition]
            nearby = sample.value(name) * Fraction(self._chance.randint(5, 17), 11)
            for value in (*(arbitrary(self._chance) for _ in range(4)), nearby.limit_denominator()):
                moved = sample.changed({name: value})
                if all(holds(test, moved) for test in tests):
                    sample = moved
                    break
        return sample


def each_case(region: Region, work: Callable[[Region], Result]) -> Iterator[Result]:
    """Does `work` in each of as many parts of `region` as it asks for."""
    pending, count = [region], 1
    while pending:
        whole = pending.pop()
        try:
            yield work(whole)
        except Split as split:
            ways = split.ways()
            count += len(ways) - 1
            if count > MOST_CASES or split.condition in whole.facts:
                raise TooLarge(f"the params fall into more than {MOST_CASES} cases") from None
            pending += filter(None, map(whole.after, ways))
