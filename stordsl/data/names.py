"""From a name as data spells it to the model's param or index."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace

from stordsl.errors import Code, Location, StorError, error, listed, suggest
from stordsl.ir.expressions import TIME
from stordsl.ir.model import Index, Model, Param

Settable = Param | Index

_ENTRY = re.compile(r"([^\[\]]+)\[(.*)\]\s*", re.DOTALL)
_SUBSCRIPT = re.compile(r"""\s*("[^"]*"|'[^']*'|[^,]+)\s*(?:,|$)""")


def folded(text: str) -> str:
    """`text` without its letter case and stray spaces."""
    return unicodedata.normalize("NFC", " ".join(text.split())).casefold()


def quoted(text: str) -> str:
    """A user's text for a message: on one line, and cut short."""
    shown = "".join(letter if letter.isprintable() else " " for letter in text[:60])
    return f"'{shown}...'" if len(text) > 60 else f"'{shown}'"


class Spellings:
    """Finds a known name: exactly, or else ignoring case and spaces if only one fits."""

    def __init__(self, known: Iterable[str]) -> None:
        self._exact = set(known)
        self._loose: dict[str, str | None] = {}
        for name in self._exact:
            key = folded(name)
            self._loose[key] = None if key in self._loose else name

    def find(self, text: str) -> str | None:
        for exact in (text, text.strip()):
            if exact in self._exact:
                return exact
        return self._loose.get(folded(text))


@dataclass(frozen=True)
class Target:
    """What a value is for: a param or index, or the part of a param under some members."""

    declared: Settable
    members: tuple[str, ...] = ()
    may_vary: bool = False  # it has no `t`, but takes a series

    @property
    def name(self) -> str:
        return self.declared.name

    @property
    def axes(self) -> tuple[str, ...]:
        """The indices that the value still runs over."""
        return self.declared.indices[len(self.members) :]

    @property
    def takes_members(self) -> bool:
        return isinstance(self.declared, Index) or bool(self.declared.maps_to)

    def over_time(self) -> Target:
        """The same, with `t` as a further, last index."""
        return Target(replace(self.declared, indices=(*self.declared.indices, TIME)), self.members)


class Names:
    """The names that data may give."""

    def __init__(self, model: Model) -> None:
        self.model = model
        params = (param for param in model.params if not param.derived)
        declared: tuple[Settable, ...] = (*model.indices, *params)
        self._settable = {each.name: each for each in declared if each.name != TIME}
        self._spellings = Spellings(self._settable)

    def find(self, text: str) -> Settable | None:
        if text.strip() in self.model.symbols:
            return self._settable.get(text.strip())
        return self._settable.get(self._spellings.find(text) or "")

    def resolve(self, text: str, at: Location) -> Settable:
        if declared := self.find(text):
            return declared
        raise self.unknown(text, at)

    def whole(self, declared: Settable) -> Target:
        if declared.widened:  # data gives it as it was declared
            return Target(replace(declared, indices=declared.indices[:-1]), (), may_vary=True)
        return Target(declared, (), isinstance(declared, Param) and self.model.may_vary(declared))

    def target(self, text: str, at: Location) -> Target:
        """`NAME`, or `NAME[MEMBER, ...]`."""
        entry = _ENTRY.fullmatch(text)
        if not entry:
            return self.whole(self.resolve(text, at))
        declared = self.resolve(entry[1], at)
        members = [part.strip() for part in _SUBSCRIPT.findall(entry[2])]
        if (declared.timed or self.whole(declared).may_vary) and members[-1:] == [TIME]:
            members.pop()
        if len(members) > len(declared.indices) - declared.timed:
            over = f"[{', '.join(declared.indices)}]" if declared.indices else "nothing"
            message = f"{quoted(text)} is no entry of '{declared.name}', which runs over {over}"
            raise error(
                Code.BAD_DATA_ARGUMENT, message, "name members only, and give a series whole", at
            )
        return replace(self.whole(declared), members=tuple(map(unquoted, members)))

    def unknown(self, text: str, at: Location, advice: str = "") -> StorError:
        symbol = self.model.symbols.get(Spellings(self.model.symbols).find(text) or "")
        known = f"'{self.model.name}' takes {listed(self._settable, 20)}"
        if symbol and symbol.name not in self._settable:
            kind = "is computed by the spec" if isinstance(symbol, Param) else "is a decision"
            return error(
                Code.NOT_A_PARAM, f"'{symbol.name}' {kind}, so data cannot give it", known, at
            )
        message = f"'{self.model.name}' has no param or index {quoted(text.strip())}"
        remedy = suggest(text.strip(), self._settable, f"{advice}; {known}" if advice else known)
        return error(Code.UNKNOWN_DATA_NAME, message, remedy, at)


def unquoted(text: str) -> str:
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "\"'" else text
