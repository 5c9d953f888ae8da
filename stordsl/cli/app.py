"""The list of commands. Each imports what it needs only when it runs."""

from typing import Annotated

import typer

from stordsl.cli import editing, generating, plotting, proving, solving, specs, sweeping

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"stordsl {version('stordsl')}")
        raise typer.Exit


@app.callback()
def _stordsl(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Compile, solve, compare and prove MIP formulations of energy storage.

    Start with `stordsl list` and `stordsl compare uc`.

    Exit status: 0 done; 1 the answer is no; 2 bad input; 3 a limit or Ctrl-C left it undecided.
    """


app.command("list")(specs.list_specs)
app.command()(specs.show)
app.command()(specs.check)
app.command()(generating.generate)
app.command()(solving.solve)
app.command()(solving.compare)
app.command()(proving.verify)
app.command()(proving.tighten)
app.command("plot-hull")(plotting.plot_hull)
app.command()(sweeping.sweep)
app.command()(editing.lsp)
