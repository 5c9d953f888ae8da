"""The Python API, which mirrors the commands. Bad input raises `StorError`."""

from __future__ import annotations

import logging
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from stordsl.api.notebook import typeset
from stordsl.api.results import Comparison, Result
from stordsl.data.dataset import Selection
from stordsl.language.syntax import Spec
from stordsl.solving.protocol import Options
from stordsl.system.outfile import recording_inputs
from stordsl.tasks.generating import find_target, generate_study
from stordsl.tasks.solving import Method, solve_study
from stordsl.tasks.study import SpecLike, StorageChoice, Study, as_spec, one_or_many

if TYPE_CHECKING:
    from stordsl.proof.tighten import Tightening
    from stordsl.proof.verify import Verification


def load(spec: SpecLike) -> Spec:
    """Reads and checks a bundled name, a file (its last definition), or `file.stor#Name`."""
    return typeset(as_spec(spec))


def generate(
    spec: SpecLike,
    target: str,
    *,
    storage: StorageChoice = None,
    data: object = None,
    from_: object = None,
    to: object = None,
    align: str = "time",
    relax: bool = False,
    mutable: str | Sequence[str] = (),
) -> str:
    """The text of the model for `target`: pyomo, pulp, linopy, lp, mps or latex."""
    note = logging.getLogger("stordsl").warning
    pieces = generate_study(
        Study(spec, storage, data, (), Selection(from_, to, align)),
        find_target(target),
        relax,
        note,
        one_or_many(mutable),
    )
    return b"".join(pieces).decode()


def solve(
    case: SpecLike,
    *,
    storage: StorageChoice = None,
    data: object = None,
    from_: object = None,
    to: object = None,
    align: str = "time",
    relax: bool = False,
    backend: str = "highs",
    solver: str = "highs",
    gap: float = Options.gap,
    time_limit: float | None = None,
    duals: bool = False,
    repair: bool = False,
    window: int | None = None,
    method: str = "auto",
    ahead: object = None,
    keep: object = None,
    forecast: object = None,
) -> Result:
    """Solves a case. `data` holds values by name, or is what `--data` takes, or a list of both."""
    how = Method().given(locals())
    with recording_inputs() as files_read:
        outcome = solve_study(Study(case, storage, data, (), Selection(from_, to, align)), how)
    return Result(outcome, files_read)


def compare(
    case: SpecLike,
    *,
    storage: SpecLike | Sequence[StorageChoice] | None = None,
    data: object = None,
    from_: object = None,
    to: object = None,
    align: str = "time",
    backend: str | Sequence[str] | None = None,
    solver: str = "highs",
    gap: float = 1e-6,
    time_limit: float | None = None,
) -> Comparison:
    """Solves a case with each formulation, as MIP and LP, on each back end, and judges them."""
    from stordsl.tasks.comparing import compare_study

    options = Options(gap=gap, time_limit=time_limit, solver=solver)
    study = Study(case, None, data, (), Selection(from_, to, align))
    with recording_inputs() as files_read:
        verdict = compare_study(study, one_or_many(storage), one_or_many(backend), options)
    return Comparison(verdict, files_read)


def verify(
    spec: SpecLike,
    *,
    against: SpecLike | None = None,
    fixed: Mapping[str, object] | None = None,
    time_limit: float | None = None,
) -> Verification:
    """Proves or refutes that a storage has the schedules of its base, and is its hull.

    The claims are for all params that the `require`s allow, less those that `fixed` gives a value.
    """
    from stordsl.proof.verify import verify as prove

    return prove(as_spec(spec), None if against is None else as_spec(against), fixed, time_limit)


def tighten(
    spec: SpecLike,
    *,
    output: str | os.PathLike[str] | None = None,
    lifted: bool = False,
    fixed: Mapping[str, object] | None = None,
    time_limit: float | None = None,
) -> Tightening:
    """Derives the hull of one period of a storage. With `output`, the proved spec is written."""
    from stordsl.proof.tighten import save
    from stordsl.proof.tighten import tighten as derive

    path = None if output is None else Path(output)
    result = derive(as_spec(spec), lifted, time_limit, written_to=path, fixed=fixed)
    save(result, path)
    return result


def sweep(
    case: SpecLike,
    over: object,
    *,
    output: str | os.PathLike[str] | None = None,
    storage: StorageChoice = None,
    data: object = None,
    from_: object = None,
    to: object = None,
    align: str = "time",
    relax: bool = False,
    backend: str = "highs",
    solver: str = "highs",
    gap: float = Options.gap,
    time_limit: float | None = None,
    repair: bool = False,
    window: int | None = None,
    method: str = "auto",
    ahead: object = None,
    keep: object = None,
    forecast: object = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Any:
    """Solves a case for each row of a file, a pandas table or a list of dicts.

    Returns the results as a pandas table. With `output` they are also written, and it can resume.
    """
    from stordsl.sweeping.run import Sweep

    how = Method().given(locals())
    study = Study(case, storage, data, (), Selection(from_, to, align))
    return Sweep(study, over, how, output).run(jobs, scheduler).frame()
