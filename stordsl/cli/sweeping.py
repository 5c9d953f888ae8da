"""The command `sweep`."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from stordsl.cli import options
from stordsl.cli.groups import DataOptions, MethodOptions, with_groups
from stordsl.cli.terminal import DONE, NO, UNDECIDED, no_traceback, note, say, showing_progress

if TYPE_CHECKING:
    from stordsl.sweeping.results import SweepResults

_MOST_LINES = 10


@with_groups
def sweep(
    case: options.Case,
    over: Annotated[
        str, typer.Option("--over", metavar="TABLE", help="Its header names what each row sets.")
    ],
    output: Annotated[
        Path | None, options.output("A .csv, .xlsx or .json file. With it, a sweep can resume.")
    ] = None,
    storage: options.Storage = None,
    *,
    how: MethodOptions,
    given: DataOptions,
    jobs: Annotated[
        int | None, typer.Option("--jobs", metavar="N", help="Rows at once [default: all cores].")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Solve a case once for each row of a table."""
    with no_traceback(as_json):
        import logging

        from stordsl.sweeping.run import Sweep
        from stordsl.tasks.solving import Method

        if scheduler:
            logging.disable()  # Dask would log tracebacks of what the sweep reports itself
        work = Sweep(given.study(case, storage), over, Method().given(how._asdict()), output)
        try:
            with showing_progress("starting") as report:
                results = work.run(jobs, scheduler, report)
        except KeyboardInterrupt:
            if work.journal and work.journal.path.exists():
                note(f"the finished rows are in {work.journal.path}; run this again to resume")
            raise
        _note_rows(results)
        statuses = Counter(results.answers[row].status for row in range(results.count))
        tally = ", ".join(f"{count:,} {status}" for status, count in statuses.items())
        say(results.plain() if as_json else f"{output}: {tally}" if output else results.text())
        undecided = any(answer.cut_short for answer in results.answers.values())
        raise typer.Exit(NO if results.failures else UNDECIDED if undecided else DONE)


def _note_rows(results: "SweepResults") -> None:
    answers = sorted(results.answers.items())
    notes = list(dict.fromkeys(each for _, answer in answers for each in answer.notes))
    errors = [f"row {row + 1} failed: {answer.error}" for row, answer in answers if answer.error]
    for lines in (notes, errors):
        note(*lines[:_MOST_LINES])
        if len(lines) > _MOST_LINES:
            note(f"and {len(lines) - _MOST_LINES:,} more like these")
    if results.resumed:
        note(f"{results.resumed:,} of {results.count:,} rows were taken from an earlier run")
