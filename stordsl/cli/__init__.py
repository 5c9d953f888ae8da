"""The command line: arguments in, text out. Only this package prints or exits."""

import atexit
import gc
import os
import sys
import threading


def main() -> None:
    # numpy's BLAS threads spin at start-up and are never used, and we make few cycles to collect.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)  # or Python spends its last moments taking the libraries apart
    try:
        from stordsl.cli.app import app

        for stream in (sys.stdout, sys.stderr):
            if reconfigure := getattr(stream, "reconfigure", None):
                reconfigure(errors="backslashreplace")
        app(prog_name="stordsl")
    except KeyboardInterrupt:
        sys.exit(3)
    except SystemExit as leaving:
        # A solver that did not stop on Ctrl-C would crash the interpreter's orderly exit.
        if any(thread.name.startswith("stordsl-") for thread in threading.enumerate()):
            sys.stderr.flush()
            os._exit(leaving.code if isinstance(leaving.code, int) else 0)
        raise
