"""From a row of the table to a task that needs no file."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from stordsl.data.collector import Collector
from stordsl.data.names import Names, folded, quoted
from stordsl.data.reading import gather
from stordsl.data.tables.reference import names_a_file
from stordsl.errors import Code, Location, StorError, error
from stordsl.ir.model import Model
from stordsl.language.compiler import compile_spec
from stordsl.language.series import with_series
from stordsl.language.syntax import Spec
from stordsl.sweeping.cell_files import existing, located, located_data, located_storage
from stordsl.sweeping.columns import ColumnRole, column_of, columns_of
from stordsl.sweeping.table import UNCHANGED, read_sweep_table
from stordsl.sweeping.task import RowTask
from stordsl.tasks.rolling import read_forecast
from stordsl.tasks.solving import OF_METHOD, Method, check_method, check_options
from stordsl.tasks.study import Study, one_or_many

_Found = TypeVar("_Found")

_YES, _NO = ("true", "yes", "1", "1.0"), ("false", "no", "0", "0.0")
_OF_SELECTION = {"from": "start", "to": "end", "align": "align"}  # the field that each sets
_COMMA_IN_LIST = re.compile(r"[-+]?[1-9][\d.]*,.*")


class TaskBuilder:
    """Checks what all rows share when it is made, and each row when its task is asked for."""

    def __init__(self, study: Study, over: object, method: Method) -> None:
        study.require_case()
        check_options(method.options)
        self._study, self._method = study, replace(method, explain=False)
        self._studies: dict[object, Study | StorError] = {None: study}
        self._shared: dict[Spec, Collector | StorError] = {}
        self._models: dict[tuple[Spec, frozenset[str]], Model] = {}
        self._own = Names(study.declared)
        self.table = read_sweep_table(over, self._meaning)
        studies = self._studies_named()
        self.columns = columns_of(self.table, [self._own, *(Names(x.declared) for x in studies)])
        if not any(x.kind == "option" and x.name in OF_METHOD for x in self.columns):
            check_method(method)
        if one_or_many(method.forecast):  # each row lays it on its own periods
            gather(Collector(study.declared), method.forecast)
        self._numbers = [self._numbers_in(place) for place in range(len(self.columns))]
        shared = [self._shared_data(each) for each in (study, *studies)]
        if all(isinstance(each, StorError) for each in shared):
            raise next(each for each in shared if isinstance(each, StorError))

    def value(self, row: int, place: int) -> object:
        """The cell, or the number that it holds."""
        number = self._numbers[place][row]
        return self.table.rows[row][place] if number is None else number

    def task(self, row: int) -> RowTask:
        places = [place for place in range(len(self.columns)) if self._sets(row, place)]
        options = {self.columns[p].name: p for p in places if self.columns[p].kind == "option"}
        study = self._study
        if (place := options.pop("storage", None)) is not None:
            study = _unless_failed(self._with_storage(row, place))
        into = _unless_failed(self._shared_data(study)).fork()
        if (place := options.pop("data", None)) is not None:
            gather(into, self._data(row, place))
        # An entry such as `power[north]` beats the whole param, whichever column comes first.
        params = [(each.target, p) for p in places if (each := self.columns[p]).target]
        for _, place in sorted(params, key=lambda pair: len(pair[0].members)):
            self._give(into, row, place)
        chosen = {name: self._option(name, row, place) for name, place in options.items()}
        selected = {field: chosen[name] for name, field in _OF_SELECTION.items() if name in chosen}
        into.selection = replace(study.selection, **selected)
        dataset, method = into.dataset(), self._method.given(chosen)
        if method.rolls and one_or_many(method.forecast):
            method = replace(
                method, forecast=read_forecast(study.declared, dataset, method.forecast)
            )
        return RowTask(study.spec, self._model_for(study, dataset.varying), dataset, method)

    def files_in_cells(self) -> Iterator[Path]:
        """The data files that the rows name, and those in the folders that they name."""
        for place, column in enumerate(self.columns):
            is_data = column.kind == "option" and column.name in ("data", "forecast")
            cells = (row[place] for row in self.table.rows if is_data or column.target)
            for cell in {os.fspath(c) for c in cells if isinstance(c, str | os.PathLike)}:
                if is_data or names_a_file(cell):
                    for reference in {cell, cell.partition("=")[2].strip() or cell}:
                        with suppress(StorError, OSError):  # the row itself will report it
                            for file in existing(located(reference, self.table.file, Location(""))):
                                yield from file.iterdir() if file.is_dir() else [file]

    def _meaning(self, header: str) -> ColumnRole | None:
        with suppress(StorError):
            return column_of(header, [self._own], Location("", column=2))
        return None

    def _studies_named(self) -> list[Study]:
        for place, header in enumerate(self.table.header):
            if self._meaning(header) == ColumnRole("option", "storage"):
                for row in range(len(self.table.rows)):
                    self._with_storage(row, place)
        return [each for key, each in self._studies.items() if key and isinstance(each, Study)]

    def _with_storage(self, row: int, place: int) -> Study | StorError:
        cell = self.table.rows[row][place]
        key = cell if isinstance(cell, str | Spec) else (row, place)
        if key not in self._studies:
            try:
                study = replace(
                    self._study, named=self._study.spec, storage=self._storage(row, place)
                )
                study.require_case()
                self._studies[key] = study
            except StorError as failure:
                self._studies[key] = failure
        return self._studies[key]

    def _storage(self, row: int, place: int) -> Any:
        cell, at = self.table.rows[row][place], self.table.at(row, place)
        if not isinstance(cell, str):
            return cell
        choices = (re.fullmatch(r"\s*(\w+\s*=\s*|)(.*?)\s*", x, re.S) for x in cell.split(";"))
        return [x[1] + located_storage(x[2], self.table.file, at) for x in choices if x]

    def _shared_data(self, study: Study) -> Collector | StorError:
        """`--data` and `--set`, read once for each formulation."""
        if study.spec not in self._shared:
            try:
                self._shared[study.spec] = gather(
                    Collector(study.declared, study.selection), study.data, study.settings
                )
            except StorError as failure:
                self._shared[study.spec] = failure
        return self._shared[study.spec]

    def _numbers_in(self, place: int) -> list[float | None]:
        column, table = self.columns[place], self.table
        target = column.target
        numeric = not target.takes_members if target else column.name in ("gap", "time_limit")
        if not (numeric and table.numbers):
            return [None] * len(table.rows)
        numbers = table.numbers(place)
        if not (target and target.axes and table.commas_divide):
            return numbers
        # `10,36` may be a list here. Left as text, it is refused as `--set` refuses it.
        cells = (str(row[place]) for row in table.rows)
        return [
            None if _COMMA_IN_LIST.fullmatch(c) else n for c, n in zip(cells, numbers, strict=True)
        ]

    def _sets(self, row: int, place: int) -> bool:
        cell = self.table.rows[row][place]
        if self.columns[place].kind == "label":
            return False
        if cell is None or (isinstance(cell, str) and not cell.strip()):
            message = f"{quoted(self.table.header[place])} is empty in this row"
            remedy = f"write a value, or '{UNCHANGED}' to leave it as it is"
            raise error(Code.BAD_SWEEP_CELL, message, remedy, self.table.at(row, place))
        return not (isinstance(cell, str) and folded(cell) == UNCHANGED)

    def _give(self, into: Collector, row: int, place: int) -> None:
        name, value = self.columns[place].name, self.value(row, place)
        at = self.table.at(row, place)
        try:
            if not isinstance(value, str | float):
                gather(into, {name: value})
            elif isinstance(value, str) and names_a_file(value):
                gather(into, f"{name}={located(value, self.table.file, at)}")
            else:
                gather(into, settings=[f"{name}={value}"])
        except StorError as failure:
            given = (f"--set {name}"[:40], f"--data {name}", "data[")
            problems = (
                replace(each, at=at) if not each.at or each.at.file.startswith(given) else each
                for each in failure.problems
            )
            raise StorError(*problems) from None

    def _data(self, row: int, place: int) -> object:
        cell, at = self.table.rows[row][place], self.table.at(row, place)
        return located_data(cell, self.table.file, at) if isinstance(cell, str) else cell

    def _model_for(self, study: Study, varying: frozenset[str]) -> Model:
        """Compiled once for each formulation and each set of params that are given a series."""
        if varying and (study.spec, varying) not in self._models:
            self._models[study.spec, varying] = compile_spec(with_series(study.spec, varying))
        return self._models[study.spec, varying] if varying else study.declared

    def _option(self, name: str, row: int, place: int) -> Any:
        value: Any = self.value(row, place)
        word = folded(str(value))
        if name == "relax" and word in _YES + _NO:
            return word in _YES
        if name in ("backend", "solver", "method", "align"):
            return word
        if name == "forecast":
            return self._data(row, place)
        if name in ("from", "to", "ahead", "keep"):
            return value
        with suppress(TypeError, ValueError):
            if name != "relax":
                return float(value)
        remedy = "write true or false" if name == "relax" else "write a number"
        message = f"'{name}' cannot be {quoted(str(value))}"
        raise error(Code.BAD_SWEEP_CELL, message, remedy, self.table.at(row, place))


def _unless_failed(found: _Found | StorError) -> _Found:
    if isinstance(found, StorError):
        raise StorError(*found.problems)
    return found
