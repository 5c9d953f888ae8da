"""Writes a spec for a target."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from importlib import import_module

from stordsl.errors import Code, error, listed, suggest
from stordsl.system import resources
from stordsl.targets.protocol import Job, Target
from stordsl.tasks.study import Study


def target_names() -> list[str]:
    folders = (path for path in resources.TEMPLATES.iterdir() if path.is_dir())
    return sorted(path.name for path in folders if path.name[0] not in "_.")


def find_target(name: str) -> Target:
    names = target_names()
    if str(name).lower() not in names:
        remedy = suggest(str(name), names, f"the targets are {listed(names)}")
        raise error(Code.UNKNOWN_TARGET, f"unknown target '{name}'", remedy)
    target: Target = import_module(f"stordsl.targets.{name.lower()}").TARGET
    return target


def generate_study(
    study: Study,
    target: Target,
    relax: bool,
    note: Callable[[str], None],
    mutable: Sequence[str] = (),
) -> Iterable[bytes]:
    if not target.takes_storages:
        study.require_case()
    names = tuple(name.strip() for each in mutable for name in each.split(",") if name.strip())
    return target.write(Job(study.model, study.dataset, relax, note, names))
