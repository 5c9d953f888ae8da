"""The command `plot-hull`."""

from pathlib import Path
from typing import Annotated

import typer

from stordsl.cli import options
from stordsl.cli.terminal import no_traceback, note, say, say_bytes, saying, showing_progress


def plot_hull(
    spec: options.Spec,
    output: Annotated[Path | None, options.output("The .svg file to write.")] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="NAME=VALUE",
            help="Set a param, the level before the period, or what is built.",
        ),
    ] = None,
    time_limit: options.TimeLimit = None,
    as_json: options.Json = False,
) -> None:
    """Draw charge against discharge in one period: runnable, basic and tight."""
    with no_traceback(as_json):
        from stordsl.reports import hull, saving
        from stordsl.system.outfile import planning_to_write, replacing
        from stordsl.tasks import plotting
        from stordsl.tasks.study import as_spec

        output = output and saving.destination(output, [".svg"])
        with planning_to_write(output), showing_progress("starting") as report:
            plot = plotting.plot_hull(as_spec(spec), settings or (), time_limit, report)
        note(*plot.notes)
        picture = hull.as_svg(plot).encode()
        if output is None:
            return say(hull.as_dict(plot)) if as_json else say_bytes([picture])
        answer = hull.as_dict(plot) if as_json else hull.as_text(plot)
        with saying(answer), replacing(output) as stream:
            stream.write(picture)
