"""The harness as pytest tests, for a repository of specs."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import pytest

from stordsl import api
from stordsl.errors import StorError
from stordsl.language.library import specs_in
from stordsl.language.syntax import Spec
from stordsl.solving import registry
from stordsl.tasks.checking import check_study
from stordsl.tasks.study import SpecLike, Study, as_spec, one_or_many

__all__ = ["spec_tests"]

_Check = Callable[[], object]


def spec_tests(
    *specs: SpecLike,
    data: object = None,
    backend: str | Sequence[str] | None = None,
    time_limit: float | None = None,
) -> Callable[[_Check], None]:
    """A test function; give it a name that starts with `test_`.

    `specs` are folders, files or single specs. Each case is compared on each back end, with
    `data`. Each storage that `tightens` another is verified, and each other one is checked.
    """
    names = [name for each in one_or_many(backend) for name in each.split(",")]
    checks = []
    for source in specs or (".",):
        try:
            found = list(_specs(source))
        except StorError as failure:
            checks.append(pytest.param(partial(_fail, failure), id=f"{source}-load"))
            continue
        if not found:
            message = f"there is no .stor file in {Path(str(source)).absolute()}"
            checks.append(pytest.param(partial(_fail, message), id=f"{source}-load"))
        for name, spec in found:
            checks += _checks(name, spec, data, names, time_limit)

    @pytest.mark.parametrize("check", checks)
    def test(check: _Check) -> None:
        try:
            check()
        except StorError as failure:
            message = str(failure)
        else:
            return
        _fail(message)

    return test


def _specs(source: SpecLike) -> Iterator[tuple[str, Spec | StorError]]:
    if isinstance(source, Spec) or not (os.path.isdir(source) or os.path.isfile(source)):  # noqa: PTH112, PTH113
        spec = as_spec(source)
        yield spec.name, spec
        return
    root = Path(source)
    for path in _files(root) if root.is_dir() else [root]:
        try:
            yield from ((f"{path.name}#{spec.name}", spec) for spec in specs_in(path))
        except StorError as failure:  # one broken file must not hide the tests of the others
            yield path.name, failure


def _files(folder: Path) -> list[Path]:
    paths = sorted(folder.rglob("*.stor"))
    return [path for path in paths if not any(p[0] == "." for p in path.relative_to(folder).parts)]


def _checks(
    name: str, spec: Spec | StorError, data: object, backends: list[str], limit: float | None
) -> Iterator[Any]:
    if isinstance(spec, StorError):
        yield pytest.param(partial(_fail, spec), id=f"{name}-load")
    elif spec.tightens:
        yield pytest.param(partial(_verify, spec, limit), id=f"{name}-verify")
    elif spec.kind == "feature":  # it is checked where it is applied
        return
    elif spec.kind == "storage":
        yield pytest.param(partial(check_study, Study(spec), False), id=f"{name}-check")
    else:
        for backend in backends or registry.backend_names():
            missing = None if backends else registry.why_missing(backend)
            skip = pytest.mark.skipif(bool(missing), reason=f"not installed; run `{missing}`")
            check = partial(_compare, spec, data, backend, limit)
            yield pytest.param(check, id=f"{name}-{backend}", marks=skip)


def _compare(case: Spec, data: object, backend: str, time_limit: float | None) -> None:
    backends = list(dict.fromkeys([registry.DEFAULT, backend]))
    comparison = api.compare(case, data=data, backend=backends, time_limit=time_limit)
    if not comparison.agree:
        _fail("\n".join([*comparison.failures[:1], str(comparison)]))


def _verify(storage: Spec, time_limit: float | None) -> None:
    verification = api.verify(storage, time_limit=time_limit)
    if not verification.equivalent == verification.hull == "proved":
        _fail(verification)


def _fail(reason: object) -> None:
    pytest.fail(str(reason), pytrace=False)
