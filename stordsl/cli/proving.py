"""The commands `verify` and `tighten`."""

from pathlib import Path
from typing import Annotated

import typer

from stordsl.cli import options
from stordsl.cli.terminal import (
    DONE,
    NO,
    UNDECIDED,
    no_traceback,
    note,
    say,
    saying,
    showing_progress,
)
from stordsl.errors import StorError
from stordsl.system.outfile import planning_to_write

_EXIT = {"proved": DONE, "refuted": NO, "unknown": UNDECIDED}

Fixed = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="NAME=VALUE", help="Fix a param or a list, which narrows the claim."
    ),
]


def verify(
    spec: options.Spec,
    against: Annotated[
        str | None,
        typer.Option("--against", metavar="SPEC", help="The base [default: what SPEC tightens]."),
    ] = None,
    settings: Fixed = None,
    time_limit: options.TimeLimit = None,
    as_json: options.Json = False,
) -> None:
    """Prove or refute that a storage is a tight form of its base."""
    with no_traceback(as_json):
        from stordsl.language.library import load_spec
        from stordsl.proof.period.fixed_params import from_settings
        from stordsl.proof.verify import verify as prove
        from stordsl.reports import proofs

        storage = load_spec(spec)
        base = storage.tightens if against is None else load_spec(against)
        fixed = from_settings([storage, base], settings or ())
        with showing_progress("starting") as report:
            result = prove(storage, base, fixed, time_limit, report)
        say(proofs.verification_json(result) if as_json else str(result))
        raise typer.Exit(_EXIT[result.status])


def tighten(
    spec: options.Spec,
    output: Annotated[Path | None, options.output("The .stor file to write.")] = None,
    lifted: Annotated[
        bool, typer.Option("--lifted", help="Write Balas's form, with extra variables.")
    ] = False,
    settings: Fixed = None,
    time_limit: options.TimeLimit = None,
    as_json: options.Json = False,
) -> None:
    """Derive the hull of one period of a storage, as a proved spec."""
    with no_traceback(as_json):
        from stordsl.language.library import load_spec
        from stordsl.proof.period.fixed_params import from_settings
        from stordsl.proof.tighten import refuse_to_overwrite, save
        from stordsl.proof.tighten import tighten as derive
        from stordsl.reports import proofs

        storage = load_spec(spec)
        refuse_to_overwrite(storage, output)
        fixed = from_settings([storage], settings or ())
        with planning_to_write(output), showing_progress("starting") as report:
            result = derive(storage, lifted, time_limit, report, output, fixed)
        note(*result.notes)
        try:
            save(result, output)
        except StorError:
            with saying(proofs.tightening_json(result) if as_json else str(result)):
                raise
        say(proofs.tightening_json(result) if as_json else proofs.tightening_text(result, output))
        raise typer.Exit(_EXIT[result.status])
