"""What a target is given, and what it offers."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from stordsl.data.dataset import Dataset
from stordsl.ir.model import Model


def _unheard(note: str) -> None:
    """The `note` of a caller that does not listen."""


@dataclass(frozen=True)
class Job:
    model: Model
    dataset: Dataset = field(default_factory=Dataset)
    relax: bool = False
    note: Callable[[str], None] = _unheard  # for what the user should know of the output
    mutable: tuple[str, ...] = ()  # the params that a built model can change


@dataclass(frozen=True)
class Target:
    """The `TARGET` of the module `stordsl.targets.NAME`, which fills `templates/NAME`."""

    suffix: str  # of the files that it writes, with the dot
    takes_storages: bool  # or only cases that have their data
    write: Callable[[Job], Iterable[bytes]]  # UTF-8, in pieces; raises before the first piece
