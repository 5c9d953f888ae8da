"""How every command talks: answers on standard output; notes, progress and errors beside it."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress

import typer

from stordsl.errors import Code, StorError, error
from stordsl.system.progress import Progress, Report, silent

DONE, NO, BAD_INPUT, UNDECIDED = range(4)

_MOST_ERRORS = 100

Answer = str | Mapping[str, object]  # text, or the object of `--json`


def say(answer: Answer) -> None:
    print(answer if isinstance(answer, str) else json.dumps(answer, allow_nan=False), flush=True)


@contextmanager
def saying(answer: Answer) -> Iterator[None]:
    """Says `answer` after the block that saves it, also if that fails: the work is not lost."""
    try:
        yield
    except StorError as failure:
        if isinstance(answer, str):
            with suppress(OSError):
                say(answer)
        _refuse(failure, None if isinstance(answer, str) else answer)
        raise typer.Exit(BAD_INPUT) from None
    say(answer)


def note(*notes: str) -> None:
    for each in notes:
        print(f"note: {each}", file=sys.stderr)


def say_bytes(pieces: Iterable[bytes]) -> None:
    for piece in pieces:
        sys.stdout.buffer.write(piece)
    sys.stdout.buffer.flush()


@contextmanager
def no_traceback(as_json: bool = False) -> Iterator[None]:
    """Turns whatever goes wrong into a message and an exit status."""
    try:
        yield
    except typer.Exit:
        raise
    except KeyboardInterrupt:
        print("stopped by Ctrl-C", file=sys.stderr)
        if as_json:
            say({"status": "limit"})
        raise typer.Exit(UNDECIDED) from None
    except BrokenPipeError:  # the reader has seen enough
        _abandon_output()
        raise typer.Exit(DONE) from None
    except Exception as failure:
        if os.environ.get("STORDSL_TRACEBACK"):
            raise
        _refuse(_as_stor_error(failure), {} if as_json else None)
        raise typer.Exit(BAD_INPUT) from None


def _as_stor_error(failure: Exception) -> StorError:
    if isinstance(failure, StorError):
        return failure
    if isinstance(failure, MemoryError):
        return error(
            Code.OUT_OF_MEMORY, "this machine ran out of memory", "use fewer members or periods"
        )
    if isinstance(failure, OSError):
        return error(
            Code.CANNOT_WRITE, f"the system refused: {failure}", "check the disk and the output"
        )
    remedy = "this is a fault in stordsl; please report it, run with STORDSL_TRACEBACK=1"
    return error(Code.INTERNAL, f"internal error: {type(failure).__name__}: {failure}", remedy)


def _refuse(failure: StorError, as_json: Mapping[str, object] | None) -> None:
    """`as_json` is what the object of `--json` holds besides the errors."""
    problems = failure.problems
    print(StorError(*problems[:_MOST_ERRORS]), file=sys.stderr)
    if len(problems) > _MOST_ERRORS:
        print(f"{len(problems)} errors; --json lists them all", file=sys.stderr)
    elif len(problems) > 1:
        print(f"{len(problems)} errors", file=sys.stderr)
    try:
        if as_json is not None:
            from stordsl.reports.json_output import refused

            say({**as_json, **refused(failure)})
        sys.stdout.flush()
    except OSError:
        _abandon_output()


def _abandon_output() -> None:
    """Python flushes standard output once more when it exits, and would complain."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@contextmanager
def showing_progress(stage: str) -> Iterator[Report]:
    """One line on a terminal, gone when the work ends. Nothing when it is piped."""
    if not sys.stderr.isatty():
        yield silent
        return
    from rich import progress as bars
    from rich.console import Console

    columns = bars.SpinnerColumn(), bars.TimeElapsedColumn()
    text = bars.TextColumn("{task.description}", markup=False)
    console = Console(stderr=True)
    with bars.Progress(
        *columns, text, console=console, transient=True, redirect_stdout=False
    ) as line:
        task = line.add_task(stage, total=None)
        yield lambda progress: line.update(task, description=_worded(progress))


def _worded(progress: Progress) -> str:
    best = "" if progress.best is None else f", best {progress.best:.8g}"
    gap = "" if progress.gap is None else f", gap {progress.gap:.3%}"
    return progress.stage + best + gap
