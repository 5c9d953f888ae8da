"""A symbol for each name: `eta_charge` is an eta with `charge` above it. No two look the same."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from stordsl.ir import model as ir
from stordsl.ir.expressions import TIME
from stordsl.targets.typesetting import text
from stordsl.targets.typesetting.pieces import SCRIPT_SCALE, Math, atom

_LONGEST_WORD = 24  # letters, in a formula; the table of symbols has the whole name
_WIDEST_SYMBOL = 150.0

InMath = Callable[[str, str], str]  # sets any text in a font, such as "rm", within a formula


@dataclass(frozen=True)
class Symbol:
    stem: Math
    above: Math | None = None

    def with_subscript(self, below: Math | None = None) -> Math:
        tex = self.stem.tex
        tex += f"^{{{self.above.tex}}}" if self.above else ""
        tex += f"_{{{below.tex}}}" if below else ""
        widths = [script.width * SCRIPT_SCALE + 1 for script in (self.above, below) if script]
        return atom(tex, self.stem.width + max(widths, default=0.0))


class Symbols:
    """Data is upright, decisions are italic, and members are sans-serif."""

    def __init__(self, model: ir.Model, in_math: InMath = text.in_math) -> None:
        self._in_math = in_math
        self._taken: set[str] = set()
        self._short_forms: dict[str, str] = {}
        self._indices: dict[str, Math] = {}
        own_names = set(map(_own_name, model.symbols.values()))
        self._names_units = len(model.storage_units) > 1 or len(own_names) < len(model.symbols)
        names = [TIME, *(index.name for index in model.indices)]
        self.sets = {name: self._claim(self._set_forms(name)).with_subscript() for name in names}
        for name in names:
            self.index(name)
        self.declared = {ir.DT: self._claim([Symbol(atom(r"\Delta", 8.4))])}
        for declared in model.symbols.values():
            if declared.name != ir.DT:
                self.declared[declared.name] = self._claim(self._forms(declared))
        periods = [Symbol(atom("T", 7.5)), Symbol(atom(r"\lvert\mathcal{T}\rvert", 14.0))]
        self.last = self._claim(periods).stem

    def index(self, name: str) -> Math:
        if name not in self._indices:
            own = name.rpartition(".")[2]
            forms = [self._word(own, "it"), self._spelt(own, "it"), self._spelt(name, "it")]
            self._indices[name] = self._claim(list(map(Symbol, forms))).stem
        return self._indices[name]

    def member(self, name: str) -> Math:
        shown = self.short_form(name)
        if re.fullmatch(r"\w+", name):
            return atom(self._in_math(shown, "sf"), text.width(shown))
        return atom(self._in_math(f"“{shown}”", "sf"), text.width(shown) + 10)

    def words(self, words: str) -> Math:
        shown = self.short_form(words)
        return atom(self._in_math(shown, "rm"), text.width(shown))

    def short_form(self, name: str) -> str:
        """A long name is cut and numbered."""
        if text.length(name) <= _LONGEST_WORD:
            return name
        start = text.portions(name, _LONGEST_WORD - 8)[0].rstrip()
        return self._short_forms.setdefault(name, f"{start}…{len(self._short_forms) + 1}")

    def _claim(self, forms: list[Symbol]) -> Symbol:
        """The first form that is free, or else the last one with a number."""
        numbered = replace(forms[-1], above=atom(f"({len(self._taken)})", 24.0))
        for form in [*forms, numbered]:
            if (tex := form.with_subscript().tex) not in self._taken:
                self._taken.add(tex)
                return form
        raise AssertionError("each number is given once")

    def _set_forms(self, name: str) -> list[Symbol]:
        named = Symbol(atom(r"\mathcal{I}", 7.0), self._spelt(name, "rm"))
        if re.fullmatch("[a-zA-Z]", own := name.rpartition(".")[2]):
            return [Symbol(atom(rf"\mathcal{{{own.upper()}}}", 10.0)), named]
        return [named]

    def _forms(self, declared: ir.Symbol) -> list[Symbol]:
        font = "rm" if isinstance(declared, ir.Param) else "it"
        own_name = _own_name(declared)
        stem, *rest = own_name.split("_")
        if not all([stem, *rest]) or any(word.isdigit() for word in rest):  # not like a power
            stem, rest = own_name, []
        owner = declared.owner if self._names_units else ""
        labels = [label for label in (" ".join(rest), owner) if label]
        usual = Symbol(self._word(stem, font), self._spelt_list(labels) if labels else None)
        verbatim = Symbol(self._spelt(declared.name, font))
        return [usual, verbatim] if usual.with_subscript().width <= _WIDEST_SYMBOL else [verbatim]

    def _spelt_list(self, labels: list[str]) -> Math:
        parts = [self._spelt(label, "rm") for label in labels]
        return atom(",".join(part.tex for part in parts), sum(part.width + 3 for part in parts))

    def _word(self, word: str, font: str) -> Math:
        greek = text.GREEK_NAMES.get(word, word)
        if greek in text.GREEK_NAMES.values():
            return atom(f"\\{greek}", 8.0)
        return self._spelt(word, font)

    def _spelt(self, word: str, font: str) -> Math:
        shown = self.short_form(word)
        tex, width = text.escaped(shown), text.width(shown) + 1
        if re.fullmatch("[a-zA-Z]", tex) and font == "it":
            return atom(tex, width)
        if re.fullmatch("[a-zA-Z0-9]+", tex):
            return atom(rf"\math{font}{{{tex}}}", width)
        return atom(self._in_math(shown, font), width)


def _own_name(declared: ir.Symbol) -> str:
    return declared.name.removeprefix(f"{declared.owner}.")
