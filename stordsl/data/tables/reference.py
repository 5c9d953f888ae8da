"""The text that points at data: `FILE#COLUMN[KEY=VALUE, ...]{OPTION=VALUE, ...}`."""

from __future__ import annotations

import glob
import os
import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from stordsl.data.names import folded, quoted, unquoted
from stordsl.errors import Code, Location, StorError, error, listed, suggest
from stordsl.system.textfile import expanded

# What the reader otherwise works out: for each, the values that it takes and an example.
_OPTIONS = {
    "header": (r"[1-9][0-9]{0,8}|none", "a line's number, or none"),
    "delimiter": (r'[^\w"\n]|tab|space|none', "one character, tab, space or none"),
    "decimal": (r"[.,]", "'.' or ','"),
    "dates": (
        r"day-first|month-first|.*%.*",
        "day-first, month-first or a format such as %d/%m/%Y",
    ),
    "time": (r".+", "a column, several joined by '+', or none"),
    "zone": (r".+", "a zone such as UTC, UTC+1 or Europe/Berlin"),
    "stamps": (r"start|end", "start or end"),
    "unit": (r".+", "a unit such as kW or ct/kWh"),
    "encoding": (r"[-\w]+", "an encoding such as utf-8 or cp1250"),
}
_PAIR = re.compile(
    r"""\s*("[^"]*"|'[^']*'|[^=]+?)\s*=\s*("[^"]*"|'[^']*'|.*?)\s*(?:,(?=[^=,]+=)|$)""", re.DOTALL
)
_LONGEST = 4096
# Some of these cannot be read, but must be refused rather than passed over.
TABLE_SUFFIXES = (
    *(".csv", ".tsv", ".tab", ".txt", ".json", ".parquet"),
    *(".xlsx", ".xlsm", ".xls", ".xlsb", ".ods"),
)
_SUFFIX = "|".join(map(re.escape, (*TABLE_SUFFIXES, ".jsonl", ".ndjson", ".zip", ".gz")))
_NAMES_A_FILE = re.compile(rf"[^\[{{\"'].*(?:{_SUFFIX})(?:[#\[{{].*)?", re.IGNORECASE)


@dataclass(frozen=True)
class Reference:
    file: str = ""  # or a pattern; empty for a Python object
    column: str = ""
    picks: Mapping[str, str] = field(default_factory=dict)
    options: Mapping[str, str] = field(default_factory=dict)
    name: str = ""  # what stands before `=`, if anything
    whole: str = ""  # the column with its picks, as written

    def literal(self, cells: Iterable[str]) -> Reference:
        """Without picks, if they are part of a header among `cells`."""
        if self.picks and any(folded(self.whole) in folded(cell) for cell in cells):
            return replace(self, column=self.whole, picks={})
        return self

    def argument(self, picks: Mapping[str, str] | None = None, **options: object) -> str:
        """The `--data` argument with these additions, quoted for a shell."""
        chosen = ", ".join(f"{k}={_safe(v)}" for k, v in {**self.picks, **(picks or {})}.items())
        stated = ", ".join(f"{k}={v}" for k, v in {**self.options, **options}.items())
        text = f"{self.name}=" * bool(self.name) + self.file
        text += f"#{self.column}" * bool(self.column or chosen)
        text += f"[{chosen}]" * bool(chosen) + f"{{{stated}}}" * bool(stated)
        return "--data " + (shlex.quote(text) if re.search(r'["$`!\\]', text) else f'"{text}"')

    def advice(self, condition: str, **options: object) -> str:
        """The end of a message: what to write if `condition` holds."""
        return f"; if {condition}, write {self.argument(None, **options)}" if self.file else ""

    def fault(self, option: str, message: str = "") -> StorError:
        message = message or f"'{option}' cannot be {quoted(self.options[option])}"
        remedy = f"'{option}' takes {_OPTIONS[option][1]}"
        return error(Code.BAD_DATA_ARGUMENT, message, remedy, Location(self.file))


def parse_reference(text: str, name: str = "") -> Reference:
    file, rest = split_reference(text)
    rest, options = _ending(rest, "{}")
    whole = unquoted(rest)
    column, picks = _ending(whole, "[]")
    options = {folded(key): value for key, value in options.items()}
    reference = Reference(file, unquoted(column), picks, options, name, whole)
    for key, value in options.items():
        if key not in _OPTIONS:
            remedy = suggest(key, _OPTIONS, f"the options are {listed(_OPTIONS)}")
            raise error(
                Code.BAD_DATA_ARGUMENT, f"there is no option {quoted(key)}", remedy, Location(file)
            )
        if not re.fullmatch(_OPTIONS[key][0], value):
            raise reference.fault(key)
    return reference


def split_reference(text: str) -> tuple[str, str]:
    """The file or pattern, and what follows it. A file that exists wins, whatever its name."""
    marks = [mark.start() for mark in re.finditer(r"[#\[{]", text[:_LONGEST])]
    cuts = [len(text), *marks[:20]]
    found = [cut for cut in cuts if os.path.exists(expanded(text[:cut])) and cut]  # noqa: PTH110
    found = found or [cut for cut in cuts if matching_files(text[:cut]) != [text[:cut]]]
    bare = _ending(_ending(text, "{}")[0], "[]")[0]
    cut = found[0] if found else bare.rfind("#") if "#" in bare else len(bare)
    return text[:cut], text[cut:].removeprefix("#").strip()


def names_a_file(text: str) -> bool:
    """Whether a cell of text points at a data file, and is no value."""
    return bool(_NAMES_A_FILE.fullmatch(text))


def matching_files(file: str) -> list[str]:
    """The files that a pattern with `*` or `?` stands for, with `2` before `10`; else `file`."""
    if not re.search(r"[*?]", file) or "\0" in file or os.path.lexists(expanded(file)):
        return [file]
    pattern = os.path.expanduser(file).replace("[", "[[]")  # noqa: PTH111
    found = filter(os.path.isfile, glob.glob(pattern))  # noqa: PTH207 (it may be absolute)
    return sorted(found, key=lambda name: re.sub(r"\d+", lambda n: n[0].zfill(20), name)) or [file]


def _ending(text: str, brackets: str) -> tuple[str, dict[str, str]]:
    """`text` without the `KEY=VALUE` pairs in `brackets` at its end, and those pairs."""
    depth = 0
    for start in reversed(range(len(text))) if text.endswith(brackets[1]) else ():
        depth += (text[start] == brackets[1]) - (text[start] == brackets[0])
        if not depth:
            inside = text[start + 1 : -1]
            pairs = _PAIR.findall(inside) if "=" in inside and len(inside) < _LONGEST else []
            if len({folded(key) for key, _ in pairs}) < len(pairs):
                message = f"a key is given twice in {quoted(text[start:])}"
                remedy = "give each once; a value may hold '*' for any text"
                raise error(Code.BAD_DATA_ARGUMENT, message, remedy, Location("--data"))
            if pairs:
                return text[:start].rstrip(), {unquoted(k): unquoted(v) for k, v in pairs}
            break
    return text, {}


def _safe(value: str) -> str:
    return f"'{value}'" if "=" in value else value
