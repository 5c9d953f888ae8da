"""Any text as LaTeX that pdflatex prints, and never runs."""

from __future__ import annotations

import re
import textwrap
import unicodedata

_SMALL_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega"
)
_CAPITAL_GREEK = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
GREEK_NAMES = dict(
    zip(
        "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ",
        f"{_SMALL_GREEK} {_CAPITAL_GREEK}".split(),
        strict=True,
    )
)
# TeX has no command for the Greek letters that look like Latin ones.
_LOOKALIKES = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))
_MATH_NAMES = GREEK_NAMES | {
    "ς": "varsigma", "≤": "le", "≥": "ge", "≠": "ne", "≈": "approx", "∞": "infty", "∈": "in",
    "∀": "forall", "∑": "Sigma", "∆": "Delta", "√": "surd", "↔": "leftrightarrow",
    "⇒": "Rightarrow", "⋅": "cdot",
}  # fmt: skip
_COMMANDS = {
    **{letter: "\\" + letter for letter in "#$%&_{}"},
    **{letter: f"{{{letter}}}" for letter in "[]*"},  # which `\\` would take as its options
    **{letter: rf"\ensuremath{{\{name}}}" for letter, name in _MATH_NAMES.items()},
    **_LOOKALIKES,
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "`": r"\textasciigrave{}",
    '"': r"\textquotedbl{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "−": r"\ensuremath{-}",
}
# What LaTeX reads as it stands, with the T1 and TS1 fonts.
_NATIVE = re.compile("[ -~¡-¬®-ĥĨ-ķĹ-ľŁ-ňŊ-ťŨ-žȘ-ț–—‘’‚“”„†‡•…‰‹›€™←↑→↓]")
_ACCENTS = {
    "\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0304": "=", "\u0306": "u",
    "\u0307": ".", "\u0308": '"', "\u030a": "r", "\u030c": "v", "\u0323": "d", "\u0327": "c",
}  # fmt: skip
_SCRIPTS = {"<sub>": r"\textsubscript", "<super>": r"\textsuperscript"}
_CODE_POINT_LETTERS = 8  # as wide as this many letters
_WIDEST_WORD = 90.0  # in points; a wider one might not fit a column of the table
_LETTERS_IN_RUN = 8  # between the places where such a word may be broken


def is_printable(letter: str) -> bool:
    return _printed(letter) is not None


def escaped(text: str) -> str:
    """Letter for letter. One that the fonts lack is shown by its code point."""
    letters = unicodedata.normalize("NFC", text)
    tex = "".join(_printed(letter) or rf"\codepoint{{{ord(letter):04X}}}" for letter in letters)
    return re.sub(r"([-, ])(?=\1)", r"\1{}", tex)  # or pairs would merge into one sign


def in_math(text: str, font: str) -> str:
    return rf"\text{font}{{{escaped(text)}}}"


def _printed(letter: str) -> str | None:
    if letter in _COMMANDS:
        return _COMMANDS[letter]
    if _NATIVE.match(letter):
        return letter
    kind, *parts = unicodedata.decomposition(letter).split() or [""]
    if kind in _SCRIPTS and len(parts) == 1 and (plain := _printed(chr(int(parts[0], 16)))):
        return f"{_SCRIPTS[kind]}{{{plain}}}"
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if marks and all(mark in _ACCENTS for mark in marks) and (tex := _printed(base)):
        for mark in marks:
            tex = f"\\{_ACCENTS[mark]}{{{tex}}}"
        return tex
    return None


def prose(text: str) -> str:
    """Running text, in which a line may end even inside a long word."""
    words = " ".join(map(breakable, text.split()))
    return "\n".join(textwrap.wrap(words, 100, break_long_words=False, break_on_hyphens=False))


def breakable(word: str) -> str:
    """`word` letter for letter, with places to break if it is long."""
    word = unicodedata.normalize("NFC", word)
    if width(word) <= _WIDEST_WORD:
        return escaped(word)
    parts = re.findall(r"[^_./ ]*[_./ ]|[^_./ ]+", word)
    cut = ([x] if width(x) <= _WIDEST_WORD else portions(x, _LETTERS_IN_RUN) for x in parts)
    runs = [escaped(run) for part in cut for run in part]
    lines = (r"\allowbreak{}".join(runs[at : at + 8]) for at in range(0, len(runs), 8))
    return "\\allowbreak{}%\n".join(lines)


def length(text: str) -> int:
    """How many letters `text` takes on the page."""
    return sum(1 if is_printable(letter) else _CODE_POINT_LETTERS for letter in text)


def portions(text: str, most: int) -> list[str]:
    """`text` in parts that take at most `most` letters each, cut after spaces where it can be."""
    found: list[str] = []
    start = used = 0
    for at, letter in enumerate(text):
        used += length(letter)
        if used > most and at > start:
            end = text.rfind(" ", start, at) + 1 or at
            found.append(text[start:end])
            start, used = end, length(text[end : at + 1])
    return [*found, text[start:]]


def width(text: str) -> float:
    """In points at 10 pt, upright or italic, and seldom too little."""
    return sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if letter in "iljtf.,:;!' ()[]":
        return 3.5
    if letter.isascii() and letter not in "mw" and (letter.islower() or letter.isdigit()):
        return 5.3
    if not is_printable(letter):
        return 6.0 * _CODE_POINT_LETTERS
    return 8.4 if letter.isascii() and letter not in "MW" else 10.4
