"""A case's module as a command."""

import json
import logging
import os
import sys
from argparse import ArgumentParser
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from .values import _unique


def _run(
    arguments: Sequence[str] | None,
    build: Callable[..., Any],
    solve: Callable[[Any], tuple[str, float | None]],
    values_of: Callable[[Any], dict[str, Any]],
    objective_name: str,
) -> int:
    parser = ArgumentParser(description="Solve the model with HiGHS.")
    parser.add_argument("data", nargs="?", type=Path, help="a JSON file of values by name")
    parser.add_argument("--relax", action="store_true", help="relax the storages' integers")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    options = parser.parse_args(arguments)
    quiet_before = logging.root.manager.disable
    logging.disable(logging.ERROR)  # the library would repeat what is reported here
    try:
        text = options.data.read_bytes() if options.data else "{}"
        data = json.loads(text, object_pairs_hook=_unique)
        if data is None:
            raise ValueError("the data must be an object of values by name")
        model = build(data, relax=True) if options.relax else build(data)
        status, objective = solve(model)
        values = {} if objective is None else values_of(model)
    except (OSError, ValueError, ArithmeticError, RecursionError) as fault:
        _say(f"error: {options.data or 'the data'}: {fault}", sys.stderr)
        return 2
    except KeyboardInterrupt:
        status, objective, values = "limit", None, {}
    finally:
        logging.disable(quiet_before)
    if options.json:
        lines = [json.dumps({"status": status, "objective": objective, "values": values})]
    else:
        lines = [status if objective is None else f"{status}: {objective_name} = {objective:.10g}"]
        lines += [f"{name} = {_shortened(value)}" for name, value in values.items()]
    _say("\n".join(lines), sys.stdout)
    return {"optimal": 0, "infeasible": 1, "unbounded": 1}.get(status, 3)


def _say(text: str, stream: Any) -> None:
    """Print in any code page, and to a reader that has gone, such as `head`."""
    encoding = getattr(stream, "encoding", None) or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
    except OSError as fault:
        if not isinstance(fault, BrokenPipeError) and fault.errno != 22:  # as Windows reports it
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())  # Python flushes again at exit


def _shortened(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key!r}: {_shortened(part)}" for key, part in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_shortened, value[:12])) + (", ...]" if value[12:] else "]")
    return "-" if value is None else f"{round(value, 6) + 0.0:.10g}"


def _note_scale(limits: Iterable[Any], costs: Iterable[Any], factors: Iterable[Any]) -> None:
    """A solver's tolerances are absolute, so very small or large numbers can mislead it."""
    limit, cost = (max(map(abs, filter(None, each)), default=1) for each in (limits, costs))
    factor = min(map(abs, filter(None, factors)), default=1)
    if not (1e-3 <= limit <= 1e8 and 1e-4 <= cost <= 1e12 and factor > 1e-9):
        _say(
            f"note: a solver cannot be trusted at this scale (limits up to {limit:g}, costs up to"
            f" {cost:g}, coefficients down to {factor:g}): use other units, or `stordsl solve`",
            sys.stderr,
        )


def _nested(read: Callable[[Any], Any], table: Any, *axes: Any, key: tuple[Any, ...] = ()) -> Any:
    """A number, a list over the periods, or dicts by member around those."""
    if axes:
        parts = {label: _nested(read, table, *axes[1:], key=(*key, label)) for label in axes[0]}
        return list(parts.values()) if 1 in parts else parts
    if key:
        entry = key if key[1:] else key[0]
        table = table.get(entry) if isinstance(table, dict) else table[entry]
    return None if table is None else read(table) + 0.0
