"""What one proof works in: its storages, their shared params, and all that the `require`s say."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import combinations
from typing import TypeVar

from stordsl.errors import Code, StorError, error, listed
from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import TIME
from stordsl.proof.exact.conditions import Condition, all_of, any_of, compared
from stordsl.proof.exact.effort import Clock, Undecided
from stordsl.proof.exact.hull import pieces
from stordsl.proof.exact.inclusion import MixedSet
from stordsl.proof.exact.polynomials import Ratio
from stordsl.proof.exact.region import Region, each_case
from stordsl.proof.exact.rows import Row, columns_of
from stordsl.proof.exact.smt import Solver
from stordsl.proof.exact.symbols import Symbols
from stordsl.proof.reach import NOW, Storage, is_plain
from stordsl.proof.reader import FIRST, LATER, UNIT, Frame, Reader, Undefined, name_of
from stordsl.proof.rounding import is_real, round_params

Result = TypeVar("Result")


class Inquiry:
    def __init__(
        self, base: Storage, spec: Storage, fixed: Mapping[str, Fraction], clock: Clock
    ) -> None:
        self.base, self.spec, self.fixed, self.clock = base, spec, fixed, clock
        self.storages = tuple(dict.fromkeys((base, spec)))
        self.symbols = Symbols()
        self.notes: dict[str, None] = {}
        read = [expr for storage in self.storages for expr in storage.expressions()]
        # Then what is proved of one period is proved of the first and the last as well.
        self.is_uniform = all(map(is_plain, read))
        self.links_periods = not all(
            _reads_one_period(storage.model, each.condition)
            for storage in self.storages
            for each in storage.model.requirements
        )
        self.frames = [LATER] if self.is_uniform else [LATER, FIRST]
        self.lagged = list(dict.fromkeys((*base.lagged, *spec.lagged)))
        self._subscripts = dict.fromkeys(
            subscript for expr in read for ref in e.references(expr) for subscript in ref.subscripts
        )
        self._everywhere = Region(self.symbols, clock, Solver(clock))
        self._regions: dict[Frame, Region | None] = {}
        self._rows: dict[tuple[Storage, Region, Frame], tuple[Row, ...]] = {}

    def reader(self, storage: Storage, frame: Frame, region: Region | None = None) -> Reader:
        return Reader(storage.model, self.symbols, self.fixed, frame, region)

    def region(self, frame: Frame) -> Region | None:
        frame = replace(frame, cyclic=None)
        if frame not in self._regions:
            self._regions[frame] = self._everywhere.narrowed(all_of(self._facts(frame)))
        return self._regions[frame]

    def has_params(self, frame: Frame, conditions: Sequence[Condition]) -> bool:
        """True only if params were found that meet the `require`s and `conditions`."""
        try:
            wanted = all_of([*self._facts(frame), *conditions])
            return Region(self.symbols, self.clock, Solver(self.clock)).find(wanted) is not None
        except (Undecided, StorError):  # a `require` may read a period that the frame lacks
            return False

    def cases(self, frame: Frame, work: Callable[[Region], Result]) -> Iterator[Result]:
        """Does `work` for all params, a case at a time."""

        def prepared(region: Region) -> Result:
            for storage in self.storages:
                self.rows(storage, region, frame)
            return work(region)

        region = self.region(frame)
        return each_case(region, prepared) if region else iter(())

    def params(self, frame: Frame) -> dict[str, ir.Param]:
        """The params that are left open, by the name of their symbol."""
        found: dict[str, ir.Param] = {}
        for storage in self.storages:
            for param in sorted(storage.model.params, key=lambda each: each.name == ir.DT):
                labels = (
                    [f"[{frame.label(each)}]" for each in frame.periods] if param.timed else [""]
                )
                if not param.derived and param.name not in self.fixed:
                    found |= {param.name + label: param for label in labels}
        return found

    def rows(self, storage: Storage, region: Region, frame: Frame) -> tuple[Row, ...]:
        """Its constraints, then its bounds."""
        key = storage, region, frame
        if key not in self._rows:
            try:
                self._rows[key] = self._read(storage, region, frame)
            except Undefined as undefined:
                if storage is not self.base:
                    message = f"'{storage.name}' has no value unless {undefined.need}"
                    remedy = f"its requires leave that open: add 'require {undefined.need}'"
                    raise error(Code.MAY_BE_UNDEFINED, message, remedy, undefined.expr.at) from None
                note = f"Taken as given, since {storage.name} has no value otherwise: "
                self.notes[f"{note}{undefined.need}."] = None
                raise
        return self._rows[key]

    def mixed_set(self, storage: Storage, other: Storage, region: Region, frame: Frame) -> MixedSet:
        rows = self.rows(storage, region, frame)
        columns = columns_of([*rows, *self.rows(other, region, frame)])
        variables = storage.variables
        mine = [column for column in columns if name_of(column) in variables]
        return MixedSet(
            rows,
            tuple(column for column in mine if variables[name_of(column)].domain == "binary"),
            tuple(column for column in mine if name_of(column) not in other.variables),
        )

    def cyclic_choices(self) -> list[frozenset[str]]:
        """Each set of variables whose `initial` a case might override with `cyclic`."""
        started = [
            name
            for name in self.lagged
            if any((v := each.variables.get(name)) and v.initial for each in self.storages)
        ]
        sizes = range(len(started) + 1)
        return [frozenset(names) for size in sizes for names in combinations(started, size)]

    def refuse_vacuous(self) -> None:
        """Anything is true of no params, or of no schedules."""

        def has_point(frame: Frame, region: Region) -> bool:
            whole = self.mixed_set(self.base, self.base, region, frame)
            return any(pieces(region, whole.rows, whole.binaries))

        names = listed(dict.fromkeys(storage.name for storage in self.storages))
        found = list(self.cases(self.frames[-1], partial(has_point, self.frames[-1])))
        if not found or not self._has_real_params():
            given = f", with the values given for {listed(self.fixed)}" if self.fixed else ""
            message = f"no params were found that meet the requires of {names}{given}"
            remedy = "correct the requires or the values: a proof about no params says nothing"
            raise error(Code.VACUOUS, message, remedy, self.spec.model.at)
        if not any(found):
            message = f"'{self.base.name}' allows no schedule, whatever its params are"
            raise error(Code.VACUOUS, message, "correct its constraints", self.base.model.at)

    def _has_real_params(self) -> bool:
        """What is known of a power may allow a value that it never has."""
        region = self.region(self.frames[-1])
        assert region
        names = sorted({name for read in region.facts.values() for name in read})
        if not self.symbols.powers(names):
            return True
        rounded = (round_params(region, each, names, {}, lambda _: True) for each in region.samples)
        return any(is_real(each, names) and region.allows(each) for each in rounded)

    def _read(self, storage: Storage, region: Region, frame: Frame) -> tuple[Row, ...]:
        reader, model = self.reader(storage, frame, region), storage.model
        for param in model.params:
            for period in frame.periods if param.derived else ():
                reader.value(e.Ref(param.name, (NOW,) * param.timed), {TIME: period})
        constraints: Sequence[ir.Constraint] = model.constraints if frame.whole else storage.local
        rows = [row for constraint in constraints for row in reader.rows(constraint)]
        rows += [row for variable in model.variables for row in reader.bounds(variable)]
        return tuple(rows)

    def _facts(self, frame: Frame) -> Iterator[Condition]:
        periods = frame.periods
        if not frame.whole:
            reader = self.reader(self.base, frame)
            periods = [frame.now, frame.now - UNIT]
            periods += [reader.value(each, {TIME: frame.now}) for each in self._plain_subscripts()]
        if not frame.whole and not self.is_uniform:
            yield _counts_from(frame.last - frame.now)
            if frame.now != UNIT:
                yield _counts_from(frame.now - UNIT - UNIT)
        for storage in self.storages:
            reader = self.reader(storage, frame)
            for period in dict.fromkeys(periods):
                at = {TIME: period}
                yield compared(reader.value(e.Ref(ir.DT, (NOW,)), at), ">")
                for each in storage.model.requirements:
                    # Period t-1 may not exist. It is harmless to give it another period's values.
                    if period in frame.periods or _reads_one_period(storage.model, each.condition):
                        yield reader.condition(each.condition, at)

    def _plain_subscripts(self) -> list[e.Expr]:
        return [
            each
            for each in self._subscripts
            if isinstance(each, e.Number) or (e.shift_of(each) and e.free_names(each) <= {TIME})
        ]


def _counts_from(number: Ratio) -> Condition:
    """True of 0, 1, 2, ..., and as much of being whole as the guards of a spec need."""
    return any_of([compared(number, "=="), compared(number - UNIT, ">=")])


def _reads_one_period(model: ir.Model, expr: e.Expr) -> bool:
    read = (model.symbols[ref.name] for ref in e.references(expr))
    bodies = [each.default for each in read if isinstance(each, ir.Param) and each.derived]
    return is_plain(expr) and all(_reads_one_period(model, body) for body in bodies if body)
