"""How long work tells its caller where it stands. Only the command line shows it."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    stage: str
    best: float | None = None
    gap: float | None = None  # relative


Report = Callable[[Progress], None]


def silent(progress: Progress) -> None:
    """The `Report` of a caller that does not listen."""
