"""The commands `solve` and `compare`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from stordsl.cli import options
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
    from stordsl.solving.harness.runs import Verdict
    from stordsl.solving.outcome import Outcome

_Output = Annotated[Path | None, options.output("Also write a .csv, .json, .xlsx or .html file.")]


def solve(
    case: options.Case,
    output: _Output = None,
    storage: options.Storage = None,
    relax: options.Relax = False,
    repair: options.Repair = False,
    window: options.Window = None,
    algorithm: options.Method = "auto",
    ahead: options.Ahead = None,
    keep: options.Keep = None,
    forecast: options.Forecast = None,
    settings: options.Settings = None,
    data: options.Data = None,
    start: options.From = None,
    end: options.To = None,
    align: options.Align = "time",
    backend: options.Backend = "highs",
    solver: options.Solver = "highs",
    gap: options.Gap = 1e-4,
    time_limit: options.TimeLimit = None,
    duals: Annotated[
        bool, typer.Option("--duals", help="Report prices, from the LP with the integers fixed.")
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Solve a case. If it has no optimum, say why."""
    with no_traceback(as_json):
        from stordsl.data.dataset import Selection
        from stordsl.reports import json_output, saving, text
        from stordsl.solving.protocol import Options
        from stordsl.system.outfile import planning_to_write
        from stordsl.tasks.solving import Method, solve_study
        from stordsl.tasks.study import Study

        output = output and saving.destination(output)
        with planning_to_write(output), showing_progress("reading") as report:
            limits = Options(relax, gap, time_limit, solver, report)
            method = Method(
                backend,
                limits,
                duals,
                repair=repair,
                window=window,
                algorithm=algorithm,
                ahead=ahead,
                keep=keep,
                forecast=forecast,
            )
            outcome = solve_study(
                Study(case, storage, data, settings or (), Selection(start, end, align)), method
            )
        answer = json_output.solved(outcome) if as_json else text.solved(outcome)
        _deliver(outcome, answer, output)
        if outcome.solution.cut_short:
            raise typer.Exit(UNDECIDED)
        raise typer.Exit(DONE if outcome.schedule else NO)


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
    settings: options.Settings = None,
    data: options.Data = None,
    start: options.From = None,
    end: options.To = None,
    align: options.Align = "time",
    solver: options.Solver = "highs",
    gap: options.Gap = 1e-6,
    time_limit: options.TimeLimit = None,
    as_json: options.Json = False,
) -> None:
    """Check that formulations and back ends agree, as MIP and as LP."""
    with no_traceback(as_json):
        from stordsl.data.dataset import Selection
        from stordsl.reports import json_output, saving, text
        from stordsl.solving.protocol import Options
        from stordsl.system.outfile import planning_to_write
        from stordsl.tasks.solving import compare_study
        from stordsl.tasks.study import Study

        study = Study(case, None, data, settings or (), Selection(start, end, align))
        output = output and saving.destination(output)
        with planning_to_write(output), showing_progress("reading") as report:
            limits = Options(gap=gap, time_limit=time_limit, solver=solver, report=report)
            verdict = compare_study(study, storage or (), backend or (), limits)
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
