"""The way in for all data: `--data`, `--set` and Python objects."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from stordsl.data.collector import Collector
from stordsl.data.dataset import Dataset, Selection
from stordsl.data.names import quoted
from stordsl.data.values.jsonfile import give_json
from stordsl.data.values.objects import Route, give_all, is_pandas
from stordsl.data.values.settings import ASSIGNMENT, give_setting
from stordsl.errors import Code, Location, Problem, StorError, error, limits
from stordsl.ir.model import Model
from stordsl.system.textfile import expanded, read_text

_FORMS = "NAME=FILE#COLUMN, a JSON file, a table, a workbook or a folder"


def read(
    model: Model,
    data: object = None,
    settings: Sequence[str] = (),
    selection: Selection | None = None,
) -> Dataset:
    """What `data` and then `settings` give `model`. A later item beats an earlier one.

    `data` is one item or a list of them: a text or path as `--data` takes it, a mapping of
    values by name, a pandas table, or a `Dataset`. `settings` are texts as `--set` takes them.
    """
    return gather(Collector(model, selection), data, settings).dataset()


def gather(into: Collector, data: object = None, settings: Sequence[str] = ()) -> Collector:
    """Adds to what `into` holds, and returns it."""
    items = data if isinstance(data, list | tuple) else [] if data is None else [data]
    steps: list[tuple[Callable[[Collector, Any], None], object]]
    steps = [(_give_item, item) for item in items]
    steps += [(give_setting, s) for s in ([settings] if isinstance(settings, str) else settings)]
    problems: list[Problem] = []
    for give, item in steps:
        try:
            give(into, item)
        except StorError as fault:
            problems += fault.problems
    if problems:
        raise StorError(*problems)
    return into


def _give_item(into: Collector, item: object) -> None:
    if isinstance(item, Dataset):
        into.include(item)
    elif isinstance(item, Mapping):
        give_all(into, item, _in_mapping)
    elif isinstance(item, str | os.PathLike):
        _give_text(into, os.fsdecode(item))
    elif is_pandas(item):
        from stordsl.data.params.frames import give_frame

        give_frame(into, item, Location("data"))
    else:
        remedy = f'give values by name, as in {{"demand": [10, 36]}}, or {_FORMS}'
        raise error(
            Code.BAD_DATA_ARGUMENT, f"data of type {type(item).__name__} names no param", remedy
        )


def _in_mapping(route: Route) -> Location:
    return Location(f"data[{quoted(str(route[0]))}]" if route else "data")


def _give_text(into: Collector, text: str) -> None:
    if not text.strip():
        raise error(
            Code.BAD_DATA_ARGUMENT,
            "the data's file name is empty",
            f"give {_FORMS}",
            Location("--data"),
        )
    assignment = ASSIGNMENT.fullmatch(text)
    # A file may have `=` in its name; a param never has a slash in its own.
    is_path = not assignment or os.path.lexists(text) or "/" in assignment[1].partition("[")[0]
    if is_path and text.lower().endswith(".json"):
        give_json(into, read_text(expanded(text), limits.DATA_BYTES), text)
        return

    from stordsl.data.params import files

    if assignment and not is_path:
        at = Location(f"--data {text}")
        files.give_named(into, into.names.target(assignment[1], at), assignment[2], at)
    else:
        files.give_path(into, text)
