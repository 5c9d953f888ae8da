"""The commands `list`, `show` and `check`."""

from stordsl.cli import options
from stordsl.cli.groups import DataOptions, with_groups
from stordsl.cli.terminal import no_traceback, note, say, say_bytes, showing_progress


def list_specs(as_json: options.Json = False) -> None:
    """List the bundled formulations and cases."""
    with no_traceback(as_json):
        from stordsl.language.library import bundled_specs
        from stordsl.reports import listing

        specs = bundled_specs()
        say(listing.as_dict(specs) if as_json else listing.as_text(specs))


def show(spec: options.Spec, storage: options.Storage = None) -> None:
    """Print a spec with its inheritance resolved: the start of a new variant."""
    with no_traceback():
        from stordsl.language import printer
        from stordsl.tasks.study import Study

        say_bytes([printer.show(Study(spec, storage).spec).encode()])


@with_groups
def check(
    spec: options.Spec,
    storage: options.Storage = None,
    relax: options.Relax = False,
    *,
    given: DataOptions,
    as_json: options.Json = False,
) -> None:
    """Report every error. Build a case that has its data, and print its size."""
    with no_traceback(as_json):
        from stordsl.reports import sizes
        from stordsl.tasks.checking import check_study

        with showing_progress("building"):
            checked = check_study(given.study(spec, storage), relax)
        note(*checked.notes)
        say(sizes.as_dict(checked) if as_json else sizes.as_text(checked))
