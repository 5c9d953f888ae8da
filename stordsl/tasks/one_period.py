"""The numbers of one period of a storage: those that are given, and made-up ones for the rest."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from stordsl.binding.bind import bind
from stordsl.data.dataset import Dataset, Given
from stordsl.data.reading import read
from stordsl.errors import Code, Location, StorError, error
from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.matrix.arrays import Matrix
from stordsl.matrix.assemble import build_matrix
from stordsl.matrix.program import Program
from stordsl.solving.check.reference_evaluator import Reader
from stordsl.solving.projection import Interval, Unbounded, extent, within

_SIZE = 10.0  # of a made-up power or energy, if none is given to go by
_FULL = 0.8  # a level near its limit is where the relaxations differ
_ONE_PERIOD = ir.Param(name="the picture", indices=(e.TIME,), default=e.ListOf((e.Number(0),), "t"))
_HERE = Location("plot-hull")


class OnePeriod:
    """The numbers of one period: params, the states before it, and what was built."""

    def __init__(self, model: ir.Model, settings: Sequence[str]) -> None:
        self.model, self.dataset = model, _read(model, settings)
        self.made_up: list[str] = []
        self.variables = {x.name: x for x in model.variables if _can_be_given(x)}
        self.values: dict[str, float] = {}  # of those variables
        for given in self.dataset.given:
            is_one = isinstance(given.value, float)
            if given.name in self.dataset.varying or (given.name in self.variables and not is_one):
                message = f"the picture is of one period, so '{given.name}' needs one number"
                raise error(Code.CANNOT_PLOT_HULL, message, "give one", given.at)
            if given.name in self.variables and isinstance(given.value, float):
                self._give(given.name, given.value)

    def make_up_the_rest(self, flows: Sequence[ir.Symbol], room: float) -> None:
        """A size in another unit than the flows', such as a tank's, is `room` times theirs."""
        open_params = [x for x in self.model.params if not self._is_given(x.name)]
        size = self._size()
        for param in open_params:
            if param.default is None and not param.maps_to:
                own = size if param.unit in (flow.unit for flow in flows) else size * room
                self._make_up(param.name, own if _is_a_size(param) else 1.0)
        if not any(self._extent(self.model, flow.name)[1] for flow in flows) and not self._level:
            for param in open_params:  # such as a line, whose capacity is 0 unless it is given
                if param.default == e.Number(0) and param.unit == flows[0].unit:
                    self._make_up(param.name, size)
        for name, variable in self.variables.items():
            if not (variable.timed or name in self.values or variable.domain != "continuous"):
                with suppress(Unbounded):
                    self._make_up(name, sum(self._extent(self.model, name)) / 2)
        if self._level and not self._is_given(self._level.name, *_read_by_start(self._level)):
            with suppress(Unbounded):
                self._make_up_level(self._level)

    def program(self, model: ir.Model, shown: Sequence[ir.Symbol]) -> tuple[Program, list[int]]:
        matrix = self._matrix(model)
        program: Program = matrix
        for name, value in self.values.items():
            if not self.variables[name].timed:
                program = within(program, matrix.column_blocks[name].start, value, value)
        return program, [matrix.column_blocks[each.name].start for each in shown]

    def fixed(self) -> dict[str, float]:
        """The params for which to derive the hull. It holds for every start."""
        starts = {name for each in self.model.variables for name in _read_by_start(each)}
        return {x.name: value for x, value in self._params() if x.name not in starts}

    def numbers(self) -> list[tuple[ir.Symbol, float]]:
        starts = {name for each in self.model.variables for name in _read_by_start(each)}
        known = dict(self.values)
        if self._level and (start := self._start(self._level)) is not None:
            known[self._level.name] = start
        variables = sorted(known.items(), key=lambda each: not self.variables[each[0]].timed)
        params = ((x, value) for x, value in self._params() if x.name not in starts)
        return [*((self.variables[name], value) for name, value in variables), *params]

    def notes(self) -> tuple[str, ...]:
        made_up = [f"made up, since --set does not give them: {', '.join(self.made_up)}"]
        return (*self._matrix(self.model).instance.notes, *made_up * bool(self.made_up))

    @property
    def _level(self) -> ir.Variable | None:
        states = (x for x in self.variables.values() if x.timed and x.domain == "continuous")
        return next(states, None)

    def _size(self) -> float:
        """For made-up powers and energies: like those that are given, and above any start."""
        given = {x.name: x.value for x in self.dataset.given if isinstance(x.value, float)}
        sizes = [x for x in self.model.symbols.values() if x.name in given and _is_a_size(x)]
        needed = (x for x in sizes if isinstance(x, ir.Param) and x.default is None)
        size = max((given[each.name] for each in needed), default=0) or _SIZE
        most = max((given[each.name] for each in sizes), default=0)
        return size if most <= size or size < 0 else 10.0 ** math.ceil(math.log10(most * 1.01))

    def _make_up_level(self, level: ir.Variable) -> None:
        # The range of the level is that of a period which ends where it starts.
        low, high = self._extent(
            _with(self.model, level.name, initial=None, cyclic=True), level.name
        )
        start = self._start(level)
        if low < high and (start is None or not low < start < high):
            before, value = self.dataset, low + _FULL * (high - low)
            self._make_up(level.name, value)
            try:
                self._matrix(self.model)
            except StorError:  # a `require` allows the start's param less than the level's range
                self.dataset, self.values[level.name] = before, value

    def _make_up(self, name: str, value: float) -> None:
        value = float(f"{value:.6g}")
        self.made_up.append(f"{name}={value:g}")
        self._give(name, value)

    def _give(self, name: str, value: float) -> None:
        variable = self.variables.get(name)
        if variable and isinstance(start := variable.initial, e.Ref) and not start.subscripts:
            param = self.model.symbols[start.name]
            if isinstance(param, ir.Param) and not param.derived:  # others may read it too
                name, variable = param.name, None
        if variable:
            self.values[name] = value
        else:
            given = (*self.dataset.given, Given(name, value, _HERE))
            self.dataset = replace(self.dataset, given=given)

    def _is_given(self, *names: str) -> bool:
        return any(each.name in names for each in self.dataset.given)

    def _matrix(self, model: ir.Model) -> Matrix:
        for name, value in self.values.items():
            if self.variables[name].timed:
                model = _with(model, name, initial=e.Number(value), cyclic=False)
        params = {param.name for param in model.params}
        given = tuple(each for each in self.dataset.given if each.name in params)
        rows = tuple(each for each in model.constraints if not _spans_periods(model, each))
        model = replace(model, params=(_ONE_PERIOD, *model.params), constraints=rows)
        return build_matrix(bind(model, replace(self.dataset, given=given)), relax=False)

    def _extent(self, model: ir.Model, name: str) -> Interval:
        program, [column] = self.program(model, [model.symbols[name]])
        return extent(program, column) or (0.0, 0.0)

    def _start(self, state: ir.Variable) -> float | None:
        if state.name in self.values or state.initial is None:
            return self.values.get(state.name)
        matrix = self._matrix(self.model)
        point = self.program(self.model, [])[0].column_lower.clip(min=-1e300)
        return float(Reader(matrix.instance, matrix.by_variable(point)).table(state.initial, ()))

    def _params(self) -> list[tuple[ir.Symbol, float]]:
        tables = self._matrix(self.model).instance.params
        plain = (x for x in self.model.params if not x.derived and not x.maps_to)
        return [(x, tables[x.name].item()) for x in plain if x.indices in ((), (e.TIME,))]


def _is_a_size(symbol: ir.Symbol) -> bool:
    return symbol.unit is not None and {name for name, _ in symbol.unit.powers} - {"h"} != set()


def _spans_periods(model: ir.Model, row: ir.Constraint) -> bool:
    """Such as a limit on a day's cycles, or on the last level: it is no rule for one period."""
    read = (model.symbols[name] for name in ir.names_read(row))
    return not row.timed and any(x.timed and not isinstance(x, ir.Param) for x in read)


def _can_be_given(variable: ir.Variable) -> bool:
    is_state = variable.cyclic or variable.initial is not None
    return variable.indices == ((e.TIME,) if is_state else ())


def _read_by_start(variable: ir.Variable) -> list[str]:
    return [ref.name for ref in e.references(variable.initial)] if variable.initial else []


def _read(model: ir.Model, settings: Sequence[str]) -> Dataset:
    givable = [each for each in model.variables if _can_be_given(each)]
    params = (*model.params, *(ir.Param(name=each.name, unit=each.unit) for each in givable))
    others = tuple(each for each in model.variables if each not in givable)
    return read(replace(model, params=params, variables=others), None, settings)


def _with(model: ir.Model, state: str, initial: e.Expr | None, cyclic: bool) -> ir.Model:
    changed = (
        replace(each, initial=initial, cyclic=cyclic) if each.name == state else each
        for each in model.variables
    )
    return replace(model, variables=tuple(changed))
