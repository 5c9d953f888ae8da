"""What one proof works in: its storages, their shared params, and all that the `require`s say."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from itertools import combinations
from typing import TypeVar

from stordsl.errors import Code, StorError, error
from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.proof.exact.budget import Budget, Unanswered, Undecided
from stordsl.proof.exact.conditions import Condition, all_of
from stordsl.proof.exact.region import Region, each_case
from stordsl.proof.exact.rows import PolyRow
from stordsl.proof.exact.smt import Nlsat
from stordsl.proof.exact.symbols import Symbols
from stordsl.proof.period.facts import Facts
from stordsl.proof.period.functions import may_lack_value
from stordsl.proof.period.members import declared_as
from stordsl.proof.period.storage import Storage, data_of, is_of_a_group
from stordsl.proof.period.translator import IN_HORIZON, Translator, Undefined
from stordsl.proof.period.views import FIRST, LATER, View, at_now

Result = TypeVar("Result")


@dataclass(frozen=True)
class Setting:
    """What all the parts of one answer share."""

    budget: Budget
    fixed: Mapping[str, Fraction] = field(default_factory=dict)
    notes: dict[str, None] = field(default_factory=dict)
    doubts: dict[str, None] = field(default_factory=dict)  # each keeps `equivalent` from a proof


class Context:
    def __init__(
        self, base: Storage, spec: Storage, setting: Setting, also_read: Iterable[e.Expr] = ()
    ) -> None:
        self.base, self.spec, self.setting = base, spec, setting
        self.fixed, self.budget, self.notes = setting.fixed, setting.budget, setting.notes
        self.storages = tuple(dict.fromkeys((base, spec)))
        self.symbols = Symbols()
        self.facts = Facts(self.storages, list(also_read), self.translator)
        self.views = [LATER] if self.facts.is_uniform else [LATER, FIRST]
        self.lagged = list(dict.fromkeys((*base.lagged, *spec.lagged)))
        self.has_assumed = False  # that something has a value
        self.ranges: dict[tuple[Storage, str], range] = {}  # see `integers.py`
        self._everywhere = Region(self.symbols, self.budget, Nlsat(self.budget))
        self._regions: dict[tuple[View, bool], Region | None] = {}
        self._rows: dict[tuple[Storage, Region, View], tuple[PolyRow, ...]] = {}

    def translator(self, storage: Storage, view: View, region: Region | None = None) -> Translator:
        tolerated = partial(self.region, view, tolerant=True)
        return Translator(storage.core(view), self.symbols, self.fixed, view, region, tolerated)

    def region(self, view: View, tolerant: bool = False) -> Region | None:
        key = replace(view, cyclic=None), tolerant
        if key not in self._regions:
            self._regions[key] = self._everywhere.narrowed(all_of(self.facts.of(*key)))
        return self._regions[key]

    def has_params(self, view: View, conditions: Sequence[Condition]) -> bool:
        """True only if params were found that meet `conditions`, and that `solve` would take."""

        def read(region: Region) -> bool:
            for storage in self.storages:
                exactly = Translator(storage.core(view), self.symbols, self.fixed, view, region)
                list(self._read(storage, exactly))
            return True

        try:
            wanted = all_of([*self.facts.of(view), *conditions])
            everywhere = Region(self.symbols, self.budget, Nlsat(self.budget))
            if not self.has_assumed:
                return everywhere.find(wanted) is not None
            region = everywhere.narrowed(wanted)
            return region is not None and any(each_case(region, read))
        except (Unanswered, StorError):  # a `require` may read a period that the view lacks
            return False

    def cases(self, view: View, work: Callable[[Region], Result]) -> Iterator[Result]:
        """Does `work` for all params, a case at a time."""

        def prepared(region: Region) -> Result:
            for storage in self.storages:
                self.rows(storage, region, view)
            return work(region)

        region, is_empty = self.region(view), True
        for result in each_case(region, prepared) if region else ():
            is_empty = False
            yield result
        if region and is_empty and not view.whole:
            for doubt in self.setting.doubts:
                raise Undecided(doubt)
            periods = "any period after the first" if view == LATER else "the first period"
            message = f"'{self.base.name}' has no value in {periods}, whatever its params are"
            remedy = "correct what it divides by or raises to a power, or guard it with a 'where'"
            raise error(Code.VACUOUS, message, remedy, self.base.model.at)

    def params(self, view: View) -> dict[str, ir.Param]:
        """The params that are left open, by the name of their symbol."""
        found: dict[str, ir.Param] = {}
        labels = [f"[{view.label(each)}]" for each in view.periods]
        for model in (storage.model for storage in self.storages):
            for param in sorted(model.params, key=lambda each: each.name == ir.DT):
                if not (param.derived or param.name in self.fixed or is_of_a_group(model, param)):
                    found |= {param.name + x: param for x in (labels if param.timed else [""])}
        return found

    def rows(self, storage: Storage, region: Region, view: View) -> tuple[PolyRow, ...]:
        """Its constraints, then its bounds."""
        key = storage, region, view
        if key not in self._rows:
            with self.reading(storage):
                self._rows[key] = tuple(self._read(storage, self.translator(storage, view, region)))
        return self._rows[key]

    @contextmanager
    def reading(self, storage: Storage) -> Iterator[None]:
        """What the base needs to have a value is assumed. The spec may need no more."""
        try:
            yield
        except Undefined as undefined:
            self.has_assumed = True
            if storage is self.base:
                note = f"Taken as given, since {storage.name} has no value otherwise: "
                self.notes[f"{note}{undefined.need}."] = None
            elif undefined.need.endswith(IN_HORIZON):
                doubt = f"{storage.name} has no value unless {undefined.need}"
                self.setting.doubts[doubt] = self.notes[f"{doubt}."] = None
            else:
                message = f"'{storage.name}' has no value unless {undefined.need}"
                needed = undefined.need.partition(" or ")[0]
                remedy = f"its requires leave that open: add 'require {needed}'"
                raise error(Code.MAY_BE_UNDEFINED, message, remedy, undefined.expr.at) from None
            raise

    def cyclic_choices(self) -> list[frozenset[str]]:
        """Each set of variables that a case might make cyclic, where that changes a row."""
        wrapped = {
            term.variable.name
            for storage in self.storages
            for row in storage.core(LATER).rows
            for term in row.terms
            if term.variable and term.variable.edge is e.Edge.WRAPPED
            if not storage.variables[term.variable.name].cyclic
        }
        return subsets([name for name in self.lagged if name in wrapped])

    def _read(self, storage: Storage, translator: Translator) -> Iterator[PolyRow]:
        model = translator.core.model
        for param in model.params:
            if param.derived and not is_of_a_group(model, param):
                for at in translator.each_period(param):
                    translator.value(at_now(param), at)
        if storage is self.base and translator.view.whole:
            _work_out_lets(translator)
        for row in translator.core.rows:
            yield from translator.rows(row)
        for name in storage.variables:
            yield from translator.bounds(name)


def _work_out_lets(translator: Translator) -> None:
    """`solve` does, though no row may read them, so a counterexample must give them a value."""
    core = translator.core
    for let in core.model.lets:
        terms = () if let.partial else core.terms(let.body, let.indices)
        if any(may_lack_value(data) for term in terms for data in data_of(term)):
            for at in translator.each_period(let):
                with suppress(StorError):  # it spans periods
                    translator.linear(at_now(let), at)


def subsets(variables: Collection[str]) -> list[frozenset[str]]:
    """A case treats all the members of a variable alike."""
    stems = list(dict.fromkeys(declared_as(name)[0] for name in variables))
    return [
        frozenset(name for name in variables if declared_as(name)[0] in chosen)
        for size in range(len(stems) + 1)
        for chosen in combinations(stems, size)
    ]
