"""The commands `solve` and `compare`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from stordsl.cli import options
from stordsl.cli.groups import DataOptions, MethodOptions, with_groups
from stordsl.cli.terminal import (
    DONE,
    NO,
    UNDECIDED,
    Answer,
    no_traceback,
    note,
    saying,
    showing_progress,
)

if TYPE_CHECKING:
    from stordsl.solving.outcome import Outcome, Verdict

_Output = Annotated[Path | None, options.output("Also write a .csv, .json, .xlsx or .html file.")]


@with_groups
def solve(
    case: options.Case,
    output: _Output = None,
    storage: options.Storage = None,
    *,
    how: MethodOptions,
    given: DataOptions,
    duals: Annotated[
        bool, typer.Option("--duals", help="Report prices, from the LP with the integers fixed.")
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Solve a case. If it has no optimum, say why."""
    with no_traceback(as_json):
        from stordsl.reports import json_output, saving, text
        from stordsl.system.outfile import planning_to_write
        from stordsl.tasks.solving import Method, solve_study

        output = output and saving.destination(output)
        with planning_to_write(output), showing_progress("reading") as report:
            method = Method().given(how._asdict() | {"duals": duals, "report": report})
            outcome = solve_study(given.study(case, storage), method)
        answer = json_output.solved(outcome) if as_json else text.solved(outcome)
        _deliver(outcome, answer, output)
        if outcome.solution.cut_short:
            raise typer.Exit(UNDECIDED)
        raise typer.Exit(DONE if outcome.schedule else NO)


@with_groups
def compare(
    case: options.Case,
    output: _Output = None,
    storage: Annotated[
        list[str] | None,
        typer.Option(
            "--storage",
            metavar="A,B",
            help="The formulations [default: the one used, and the one that it tightens].",
        ),
    ] = None,
    backend: Annotated[
        list[str] | None,
        typer.Option("--backend", metavar="A,B", help="The back ends [default: all installed]."),
    ] = None,
    *,
    given: DataOptions,
    solver: options.Solver = "highs",
    gap: options.Gap = 1e-6,
    time_limit: options.TimeLimit = None,
    as_json: options.Json = False,
) -> None:
    """Check that formulations and back ends agree, as MIP and as LP."""
    with no_traceback(as_json):
        from stordsl.reports import json_output, saving, text
        from stordsl.solving.protocol import Options
        from stordsl.system.outfile import planning_to_write
        from stordsl.tasks.comparing import compare_study

        output = output and saving.destination(output)
        with planning_to_write(output), showing_progress("reading") as report:
            limits = Options(gap=gap, time_limit=time_limit, solver=solver, report=report)
            verdict = compare_study(given.study(case), storage or (), backend or (), limits)
        answer = json_output.compared(verdict) if as_json else text.compared(verdict)
        _deliver(verdict, answer, output)
        raise typer.Exit(NO if verdict.failures else DONE if verdict.decided else UNDECIDED)


def _deliver(found: "Outcome | Verdict", answer: Answer, output: Path | None) -> None:
    from stordsl.reports import saving

    note(*found.notes)
    with saying(answer):
        if output:
            with showing_progress("writing"):
                remarks = saving.save_if_any(found, output)
            note(*remarks)
