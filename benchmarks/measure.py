"""Runs whole processes side by side, and prints their time and memory as ratios.

runs = side_by_side({"ours": stordsl("check", "uc"), "peer": python("peer.py")})
print_ratios("Build", runs, baseline="peer")
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

Command = Sequence[str | Path]

# A child's peak memory is never below its parent's, so a bare interpreter is the parent.
_LAUNCHER = """
import json, os, sys, time
started = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
seconds = time.perf_counter() - started
peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
figures = [seconds, usage.ru_utime + usage.ru_stime, peak_bytes / 1e6]
with open(sys.argv[1], "w") as report:
    json.dump([os.waitstatus_to_exitcode(status), figures], report)
"""


@dataclass(frozen=True)
class Run:
    seconds: float
    cpu_seconds: float
    megabytes: float  # peak resident memory
    output: str


def stordsl(*arguments: str | Path) -> Command:
    """The `stordsl` command of this interpreter's environment."""
    return [Path(sys.executable).with_name("stordsl"), *arguments]


def python(*arguments: str | Path) -> Command:
    return [sys.executable, *arguments]


def run(command: Command, statuses: Collection[int] = (0,)) -> Run:
    """Runs `command` once. An exit status outside `statuses` ends the benchmark."""
    words = [str(word) for word in command]
    # Without cached bytecode, a large library would be timed compiling itself.
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": ""}
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report.json")
        launch = [sys.executable, "-I", "-S", "-c", _LAUNCHER, str(report), *words]
        done = subprocess.run(launch, capture_output=True, text=True, check=False, env=environment)
        status, figures = json.loads(report.read_text()) if report.exists() else (None, None)
    if status not in statuses:
        raise SystemExit(f"`{' '.join(words)}` ended with status {status}:\n{done.stderr}")
    return Run(*figures, output=done.stdout)


def side_by_side(
    commands: Mapping[str, Command], repeats: int = 3, statuses: Collection[int] = (0,)
) -> dict[str, Run]:
    """Each command's best figures. They take turns, so that a busy spell slows them alike."""
    rounds = [
        {name: run(command, statuses) for name, command in commands.items()} for _ in range(repeats)
    ]
    return {name: _best([runs[name] for runs in rounds]) for name in commands}


def _best(runs: Sequence[Run]) -> Run:
    return replace(
        min(runs, key=lambda each: each.seconds),
        cpu_seconds=min(each.cpu_seconds for each in runs),
        megabytes=min(each.megabytes for each in runs),
    )


def print_ratios(title: str, runs: Mapping[str, Run], baseline: str) -> None:
    """A ratio is a run's figure over the baseline's: below 1 is faster, or smaller."""
    base = runs[baseline]
    header = [title, "seconds", "CPU seconds", "peak MB", "time ratio", "CPU ratio", "memory ratio"]
    rows = [
        [
            name,
            f"{each.seconds:.2f}",
            f"{each.cpu_seconds:.2f}",
            f"{each.megabytes:.0f}",
            f"{each.seconds / base.seconds:.2f}",
            f"{each.cpu_seconds / base.cpu_seconds:.2f}",
            f"{each.megabytes / base.megabytes:.2f}",
        ]
        for name, each in runs.items()
    ]
    print_table(header, rows)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A Markdown table, with its first column set to the left and the others to the right."""
    lines = [list(header), *([str(cell) for cell in row] for row in rows)]
    first, *others = (max(2, *map(len, column)) for column in zip(*lines, strict=True))
    lines.insert(1, ["-" * first, *("-" * (width - 1) + ":" for width in others)])
    for name, *cells in lines:
        padded = (cell.rjust(width) for cell, width in zip(cells, others, strict=True))
        print("|", " | ".join([name.ljust(first), *padded]), "|")
    print(flush=True)
