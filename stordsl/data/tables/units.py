"""Units as files spell them: `[kW]`, `load_kW`, `eur_per_kwh`, `SpotPriceDKK`, `£5`."""

from __future__ import annotations

import re
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from stordsl.ir.units import HOURS, NO_UNIT, Unit, factor

_SIGNS = {
    "€": "EUR",
    "euro": "EUR",
    "£": "GBP",
    "pound": "GBP",
    "us$": "USD",
    "$": "USD AUD CAD NZD",
    "dollar": "USD AUD CAD NZD",
    "kr": "DKK NOK SEK",
    "¥": "JPY CNY",
}
_CENTS = {
    **dict.fromkeys(("c", "ct", "cent", "¢"), "EUR USD AUD CAD NZD"),
    **dict.fromkeys(("p", "pence"), "GBP"),
    **dict.fromkeys(("øre", "öre", "ore"), "DKK NOK SEK"),
    **dict.fromkeys(("€ct", "snt"), "EUR"),
    "rp": "CHF",
}
_MONEY_UNIT = Unit.named("money")

_MONEY = (
    r"[€£¥]|(?:us)?\$|(?:euro|pound|dollar)s?|eur|usd|gbp|chf|dkk|nok|sek|kr|pln|czk|huf|ron|bgn"
    r"|aud|cad|nzd|sgd|jpy|cny|inr|krw|brl|mxn|zar"
)
_EURO_CENT = r"(?:c|ct|cents?)[- ]?(?:€|euro?)|(?:€|euro?)[- ]?(?:ct|cents?|c)(?![a-z])"
_CENT = rf"{_EURO_CENT}|c|ct|cents?|¢|p|pence|[øöo]re|snt|rp"
_AMOUNT = r"[kmgt]w(?:hr?)?|wh|(?:kilo|mega|giga)?watts?(?:[- ]?hours?)?"
_PER = r" ?/ ?|[ _](?:per|pro)[ _]"
_RATE = rf"(?:{_CENT}|{_MONEY})(?:{_PER}|_|per)(?:{_AMOUNT})(?:(?:{_PER})\w+)?"
UNIT = rf"{_RATE}|(?:{_AMOUNT}|w)(?:{_PER})\w+|{_MONEY}|{_AMOUNT}"
# A unit is a word of its own, or a part of a name in camel case.
_IN_TEXT = re.compile(
    rf"(?:(?<![^\W\d_])|(?-i:(?<=[a-z])(?=[A-Z]|kW))|(?=[€£$]))(?:{UNIT})(?![^\W\d_])"
    # One that is not known must not pass for its end, as `k€/MW` for `€/MW`.
    rf"|(?<![^\W\d_])(?:(?-i:[kMT])(?:[€£$]|eur|usd|gbp)|[^\W\d_]{{1,3}}(?= ?/))"
    rf"(?: ?/ ?(?:{_AMOUNT})|(?<=[€£$]))(?![^\W\d_])"
    r"|(?:(?<=[\[(_])|(?<=\bin ))(?:w|%|p\.?u\.?)(?![^\])\s,;])",
    re.IGNORECASE,
)
_ALONE = re.compile(rf"(?:in )?(?:{UNIT}|w|%|p\.?u\.?|h|ct)", re.IGNORECASE)
_ATOM = re.compile(
    rf"({_PER}|(?<=[a-z])per(?=[kmg]w)|_)|([kmgt]?)(?:(?<=k)ilo|(?<=m)ega|(?<=g)iga)?"
    r"w(?:atts?)?(hr?|[- ]?hours?)?(?![a-z])|((?:(?!per[kmg]w)[^\s*/_])+)"
)


@dataclass(frozen=True)
class Measure:
    """A multiple of a unit, in which each currency is `money`."""

    scale: Fraction
    unit: Unit
    currencies: frozenset[str]  # those that its money may be

    @property
    def is_amount(self) -> bool:
        """Whether it adds up over periods, as energy does and power does not."""
        return any(factor(self.unit, each) for each in (Unit.named("MWh"), _MONEY_UNIT, HOURS))

    def factor(self, to: Measure) -> Fraction | None:
        found = factor(self.unit, to.unit)
        same_money = not self.currencies or self.currencies & to.currencies
        return found * self.scale / to.scale if found and same_money else None


@lru_cache(maxsize=256)
def measure(text: str) -> Measure:
    scale, unit, sign, currencies = Fraction(1), NO_UNIT, 1, ""
    text = re.sub(rf"(?<![a-z])(?:{_EURO_CENT})", "€ct", text.casefold().removeprefix("in "))
    for per, prefix, hours, name in _ATOM.findall(text):
        if per:
            sign = -1
        elif not name:
            prefix = prefix if prefix == "k" else prefix.upper()
            unit *= Unit.named(f"{prefix}W{'h' * bool(hours)}") ** sign
        elif re.fullmatch(f"{_MONEY}|{_CENT}", name):
            word = name if name in _CENTS or name in _SIGNS else name.removesuffix("s")
            scale /= Fraction(100 if word in _CENTS else 1) ** sign
            currencies = _CENTS.get(word) or _SIGNS.get(word) or name.upper()
            unit *= _MONEY_UNIT**sign
        elif name == "%":
            scale /= 100
        elif name.replace(".", "") not in ("1", "-", "pu"):
            unit *= Unit.named(name) ** sign
    return Measure(scale, unit, frozenset(currencies.split()))


def units_in(text: str) -> list[re.Match[str]]:
    return list(_IN_TEXT.finditer(text[:1000]))


def is_unit(text: str) -> bool:
    return bool(_ALONE.fullmatch(text))
