"""The way in for all data: `--data`, `--set` and Python objects."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from stordsl.data.collector import Collector
from stordsl.data.dataset import Dataset, Selection
from stordsl.data.names import quoted
from stordsl.data.values.objects import Route, give_all, is_pandas
from stordsl.data.values.settings import ASSIGNMENT, give_setting
from stordsl.errors import Code, Location, Problem, StorError, error
from stordsl.ir.model import Model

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


def read_alongside(model: Model, dataset: Dataset, data: object) -> Dataset:
    """`data`, with its series on the periods of `dataset`, which they must cover."""
    from stordsl.data.series import frame_of

    timeline = dataset.timeline
    other = gather(Collector(model), data).dataset(frame_of(timeline) if timeline else None)
    if timeline and other.timeline and len(other.timeline.labels) != len(timeline.labels):
        count = len(other.timeline.labels)
        message = f"these series give {count:,} periods, but the study has {len(timeline.labels):,}"
        remedy = "cover all its periods and no shorter ones, or cut it with --from and --to"
        raise error(Code.SERIES_DO_NOT_JOIN, message, remedy, other.given[-1].at)
    return other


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
    name = assignment[1].partition("[")[0] if assignment else ""

    from stordsl.data.params import files

    if assignment and not os.path.lexists(text) and not re.search(r"[/#{*]", name):
        files.give_named(into, assignment[1], assignment[2], Location(f"--data {text}"))
    else:
        files.give_path(into, text)
