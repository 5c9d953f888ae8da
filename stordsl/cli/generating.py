"""The command `generate`."""

from pathlib import Path
from typing import Annotated

import typer

from stordsl.cli import options
from stordsl.cli.groups import DataOptions, with_groups
from stordsl.cli.terminal import no_traceback, note, say, say_bytes
from stordsl.errors import Code, error

_FOLDER = Path("generated")


@with_groups
def generate(
    target: Annotated[
        str, typer.Option("--target", metavar="NAME", help="pyomo, pulp, linopy, lp, mps or latex.")
    ],
    spec: Annotated[
        str | None, typer.Argument(metavar="[SPEC]", help="Without it, everything bundled.")
    ] = None,
    output: Annotated[
        Path | None, options.output("The file; without SPEC, the folder [default: generated].")
    ] = None,
    storage: options.Storage = None,
    relax: options.Relax = False,
    *,
    given: DataOptions,
    mutable: Annotated[
        list[str] | None,
        typer.Option(
            "--mutable", metavar="A,B", help="Params that a built Pyomo model can change."
        ),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Write a spec as a Python module, an LP or MPS file, or LaTeX."""
    with no_traceback(as_json):
        from stordsl.language.library import bundled_specs
        from stordsl.system.outfile import planning_to_write, recording_inputs, replacing
        from stordsl.tasks.generating import find_target, generate_study
        from stordsl.tasks.study import Study

        chosen, inputs = find_target(target), set[Path]()
        if spec is None and (storage or given.settings or given.data or mutable):
            raise error(
                Code.BAD_OPTION,
                "--storage, --set, --data and --mutable need a SPEC",
                "name the spec",
            )
        if spec is None:
            kinds = ("storage", "case") if chosen.takes_storages else ("case",)
            suitable = (each for each in bundled_specs() if each.kind in kinds)
            files = {(output or _FOLDER) / (x.name + chosen.suffix): Study(x) for x in suitable}
        else:
            study = given.study(spec, storage)
            if output is None:
                pieces = generate_study(study, chosen, relax, note, mutable or ())
                return say({"text": b"".join(pieces).decode()}) if as_json else say_bytes(pieces)
            with recording_inputs() as inputs:  # the spec is read for its name
                path = output / (study.spec.name + chosen.suffix) if output.is_dir() else output
            files = {path: study}
        for path, study in files.items():
            with planning_to_write(path, inputs):
                pieces = generate_study(study, chosen, relax, note, mutable or ())
            with replacing(path) as stream:
                stream.writelines(pieces)
        if as_json:
            say({"files": list(map(str, files))})
        elif spec is None:
            say("\n".join(map(str, files)))
