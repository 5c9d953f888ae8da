"""The Python API, which mirrors the commands. Bad input raises `StorError`."""

from __future__ import annotations

from collections.abc import Sequence

from stordsl.language.syntax import Spec
from stordsl.results import Comparison, Result
from stordsl.solving.protocol import Options
from stordsl.tasks.generating import find_target, generate_study
from stordsl.tasks.solving import COMPARE_GAP, Method, compare_study, solve_study
from stordsl.tasks.study import SpecLike, StorageChoice, Study, as_spec, one_or_many


def load(spec: SpecLike) -> Spec:
    """Reads and checks a bundled name, a file (its last definition), or `file.stor#Name`."""
    return as_spec(spec)


def generate(
    spec: SpecLike,
    target: str,
    *,
    storage: StorageChoice = None,
    data: object = None,
    relax: bool = False,
) -> str:
    """The text of the model for `target`: pyomo, pulp, linopy, lp, mps or latex."""
    pieces = generate_study(Study(spec, storage, data), find_target(target), relax, lambda _: None)
    return b"".join(pieces).decode()


def solve(
    case: SpecLike,
    *,
    storage: StorageChoice = None,
    data: object = None,
    relax: bool = False,
    backend: str = "highs",
    solver: str = "highs",
    gap: float = Options.gap,
    time_limit: float | None = None,
    duals: bool = False,
) -> Result:
    """Solves a case. `data` holds values by name, or is what `--data` takes, or a list of both."""
    method = Method(backend, Options(relax, gap, time_limit, solver), duals)
    return Result(solve_study(Study(case, storage, data), method))


def compare(
    case: SpecLike,
    *,
    storage: SpecLike | Sequence[StorageChoice] | None = None,
    data: object = None,
    backend: str | Sequence[str] | None = None,
    solver: str = "highs",
    gap: float = COMPARE_GAP,
    time_limit: float | None = None,
) -> Comparison:
    """Solves a case with each formulation, as MIP and LP, on each back end, and judges them."""
    storages, backends = one_or_many(storage), one_or_many(backend)
    options = Options(gap=gap, time_limit=time_limit, solver=solver)
    return Comparison(compare_study(Study(case, data=data), storages, backends, options))
