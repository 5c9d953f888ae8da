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
from stordsl.data.sources import split_reference
from stordsl.errors import Code, Location, StorError, error
from stordsl.language.syntax import Spec
from stordsl.sweeping.columns import Column, column_of, columns_of
from stordsl.sweeping.scenarios import UNCHANGED, read_scenarios
from stordsl.sweeping.task import Task
from stordsl.system.textfile import expanded
from stordsl.tasks.solving import Method, check_options, chosen_backend
from stordsl.tasks.study import Study

_Found = TypeVar("_Found")

_YES, _NO = ("true", "yes", "1", "1.0"), ("false", "no", "0", "0.0")
_NAMES_A_FILE = re.compile(r"[^\[{\"'].*\.(?:csv|tsv|tab|txt|json|xls[xmb]?|ods)(?:#.*)?", re.I)
_COMMA_IN_LIST = re.compile(r"[-+]?[1-9][\d.]*,.*")


class Plan:
    """Checks what all rows share when it is made, and each row when its task is asked for."""

    def __init__(self, study: Study, over: object, method: Method) -> None:
        study.require_case()
        check_options(method.options)
        self._study, self._method = study, replace(method, explain=False)
        self._studies: dict[object, Study | StorError] = {None: study}
        self._shared: dict[Spec, Collector | StorError] = {}
        self._own = Names(study.model)
        self.scenarios = read_scenarios(over, self._meaning)
        studies = self._studies_named()
        self.columns = columns_of(self.scenarios, [self._own, *(Names(x.model) for x in studies)])
        if Column("option", "backend") not in self.columns:
            chosen_backend(method)
        self._numbers = [self._numbers_in(place) for place in range(len(self.columns))]
        shared = [self._shared_data(each) for each in (study, *studies)]
        if all(isinstance(each, StorError) for each in shared):
            raise next(each for each in shared if isinstance(each, StorError))

    def value(self, row: int, place: int) -> object:
        """The cell, or the number that it holds."""
        number = self._numbers[place][row]
        return self.scenarios.rows[row][place] if number is None else number

    def task(self, row: int) -> Task:
        places = [place for place in range(len(self.columns)) if self._sets(row, place)]
        options = {self.columns[p].name: p for p in places if self.columns[p].kind == "option"}
        study = self._study
        if (place := options.pop("storage", None)) is not None:
            study = _unless_failed(self._with_storage(row, place))
        into = _unless_failed(self._shared_data(study)).fork()
        if (place := options.pop("data", None)) is not None:
            gather(into, self._located(row, place))
        # An entry such as `power[north]` beats the whole param, whichever column comes first.
        params = [(each.target, p) for p in places if (each := self.columns[p]).target]
        for _, place in sorted(params, key=lambda pair: len(pair[0].members)):
            self._give(into, row, place)
        return Task(study.spec, study.model, into.dataset(), self._method_with(row, options))

    def files_in_cells(self) -> Iterator[Path]:
        """The data files that the rows name, and those in the folders that they name."""
        for place, column in enumerate(self.columns):
            is_data = column == Column("option", "data")
            cells = (row[place] for row in self.scenarios.rows if is_data or column.target)
            for cell in {os.fspath(c) for c in cells if isinstance(c, str | os.PathLike)}:
                if is_data or _NAMES_A_FILE.fullmatch(cell):
                    for reference in {cell, cell.partition("=")[2].strip() or cell}:
                        with suppress(StorError, OSError):  # the row itself will report it
                            if file := _existing(self._find(reference, Location(""))):
                                yield from file.iterdir() if file.is_dir() else [file]

    def _meaning(self, header: str) -> Column | None:
        with suppress(StorError):
            return column_of(header, [self._own], Location("", column=2))
        return None

    def _studies_named(self) -> list[Study]:
        for place, header in enumerate(self.scenarios.header):
            if self._meaning(header) == Column("option", "storage"):
                for row in range(len(self.scenarios.rows)):
                    self._with_storage(row, place)
        return [each for key, each in self._studies.items() if key and isinstance(each, Study)]

    def _with_storage(self, row: int, place: int) -> Study | StorError:
        cell = self.scenarios.rows[row][place]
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
        cell, at = self.scenarios.rows[row][place], self.scenarios.at(row, place)
        if not isinstance(cell, str):
            return cell
        choices = (re.fullmatch(r"\s*(\w+\s*=\s*|)(.*?)\s*", x, re.S) for x in cell.split(";"))
        return [
            choice[1] + (self._find(choice[2], at) if "." in choice[2] else choice[2])
            for choice in choices
            if choice
        ]

    def _shared_data(self, study: Study) -> Collector | StorError:
        """`--data` and `--set`, read once for each formulation."""
        if study.spec not in self._shared:
            try:
                self._shared[study.spec] = gather(
                    Collector(study.model, study.selection), study.data, study.settings
                )
            except StorError as failure:
                self._shared[study.spec] = failure
        return self._shared[study.spec]

    def _numbers_in(self, place: int) -> list[float | None]:
        column, table = self.columns[place], self.scenarios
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
        cell = self.scenarios.rows[row][place]
        if self.columns[place].kind == "label":
            return False
        if cell is None or (isinstance(cell, str) and not cell.strip()):
            message = f"{quoted(self.scenarios.header[place])} is empty in this row"
            remedy = f"write a value, or '{UNCHANGED}' to leave it as it is"
            raise error(Code.BAD_SWEEP_CELL, message, remedy, self.scenarios.at(row, place))
        return not (isinstance(cell, str) and folded(cell) == UNCHANGED)

    def _give(self, into: Collector, row: int, place: int) -> None:
        name, value = self.columns[place].name, self.value(row, place)
        at = self.scenarios.at(row, place)
        try:
            if not isinstance(value, str | float):
                gather(into, {name: value})
            elif isinstance(value, str) and _NAMES_A_FILE.fullmatch(value):
                gather(into, f"{name}={self._find(value, at)}")
            else:
                gather(into, settings=[f"{name}={value}"])
        except StorError as failure:
            given = (f"--set {name}"[:40], f"--data {name}", "data[")
            problems = (
                replace(each, at=at) if not each.at or each.at.file.startswith(given) else each
                for each in failure.problems
            )
            raise StorError(*problems) from None

    def _located(self, row: int, place: int) -> object:
        cell = self.scenarios.rows[row][place]
        return self._find(cell, self.scenarios.at(row, place)) if isinstance(cell, str) else cell

    def _find(self, reference: str, at: Location) -> str:
        """A file that a cell names lies beside the table, or else in the working folder."""
        if self.scenarios.file is None or reference.startswith("~"):
            return reference
        beside = os.path.join(self.scenarios.file.parent, reference)  # noqa: PTH118 (keeps `#a//b`)
        there, here = _existing(beside), _existing(reference)
        if there and here and there != here:
            message = f"{quoted(reference)} is both beside the table and in the working folder"
            raise error(Code.BAD_SWEEP_CELL, message, "write its whole path", at)
        return beside if there and not here else reference

    def _method_with(self, row: int, places: dict[str, int]) -> Method:
        chosen = {name: self._option(name, row, place) for name, place in places.items()}
        backend = chosen.pop("backend", self._method.backend)
        options = replace(self._method.options, **chosen)
        return replace(self._method, backend=backend, options=options)

    def _option(self, name: str, row: int, place: int) -> Any:
        value: Any = self.value(row, place)
        word = folded(str(value))
        if name == "relax" and word in _YES + _NO:
            return word in _YES
        if name in ("backend", "solver"):
            return str(value)
        with suppress(TypeError, ValueError):
            if name != "relax":
                return float(value)
        remedy = "write true or false" if name == "relax" else "write a number"
        message = f"'{name}' cannot be {quoted(str(value))}"
        raise error(Code.BAD_SWEEP_CELL, message, remedy, self.scenarios.at(row, place))


def _existing(reference: str) -> Path | None:
    file = expanded(split_reference(reference)[0])
    return file.resolve() if os.path.exists(file) else None  # noqa: PTH110 (Path raises on odd names)


def _unless_failed(found: _Found | StorError) -> _Found:
    if isinstance(found, StorError):
        raise StorError(*found.problems)
    return found
