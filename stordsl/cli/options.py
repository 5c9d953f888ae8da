"""The arguments and options that several commands share."""

from typing import Annotated, Any

from typer import Argument, Option

_NAMING = "A bundled name, a .stor file (its last definition), or file.stor#Name."

Spec = Annotated[str, Argument(metavar="SPEC", help=_NAMING, show_default=False)]
Case = Annotated[str, Argument(metavar="CASE", help=_NAMING, show_default=False)]

Storage = Annotated[
    list[str] | None,
    Option("--storage", metavar="[UNIT=]SPEC", help="Use this formulation for every unit, or one."),
]
Relax = Annotated[bool, Option("--relax", help="Make the storages' integers continuous.")]
Repair = Annotated[
    bool, Option("--repair", help="Mend the relaxation into a schedule that can be run.")
]
Window = Annotated[
    int | None, Option("--window", metavar="K", help="Add the hull of every K consecutive periods.")
]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="NAME=VALUE", help="Set a param, as in battery.level_max=60."),
]
Data = Annotated[
    list[str] | None,
    Option(
        "--data",
        metavar="DATA",
        help="NAME=FILE#COLUMN, a JSON file, a table, a workbook or a folder. May be repeated.",
    ),
]
From = Annotated[
    str | None, Option("--from", metavar="TIME", help="Start the series at this time.")
]
To = Annotated[
    str | None, Option("--to", metavar="TIME", help="End here; a date or a month counts whole.")
]
Align = Annotated[str, Option("--align", metavar="HOW", help="Pair series by time, or by rows.")]
Method = Annotated[
    str, Option("--method", metavar="NAME", help="auto: the quickest way; mip: the plain MIP.")
]
Ahead = Annotated[
    str | None,
    Option("--ahead", metavar="LENGTH", help="Roll: plan this far, as 36h or in periods."),
]
Keep = Annotated[
    str | None, Option("--keep", metavar="LENGTH", help="Roll: keep this much of each plan.")
]
Forecast = Annotated[
    list[str] | None,
    Option("--forecast", metavar="DATA", help="Roll: what the periods past --keep seem to be."),
]
Backend = Annotated[
    str, Option("--backend", metavar="NAME", help="highs, pyomo, pulp, linopy, lp or mps.")
]
Solver = Annotated[
    str,
    Option("--solver", metavar="NAME", help="Another solver, through pyomo, pulp or linopy."),
]
Gap = Annotated[float, Option("--gap", metavar="G", help="Relative MIP gap.")]
TimeLimit = Annotated[float | None, Option("--time-limit", metavar="S", help="Seconds.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object, and nothing else.")]


def output(meaning: str) -> Any:
    """The option `-o`, for use in `Annotated`."""
    return Option("-o", "--output", metavar="PATH", help=meaning, readable=False)
