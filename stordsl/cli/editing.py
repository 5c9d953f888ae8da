"""The command `lsp`."""

from importlib.util import find_spec
from typing import Annotated

import typer

from stordsl.cli.terminal import no_traceback
from stordsl.errors import Code, error


def lsp(
    # Some editors pass it to every server.
    stdio: Annotated[bool, typer.Option("--stdio", hidden=True)] = True,
) -> None:
    """Serve an editor, over standard input and output."""
    with no_traceback():
        if not find_spec("pygls"):
            message = "the language server needs the extra 'lsp'"
            raise error(Code.MISSING_EXTRA, message, "run `pip install 'pygls>=2'`")
        from stordsl.lsp.server import serve

        serve()
