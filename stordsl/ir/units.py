"""Units of measure as products of powers of names, and the factors between them."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

_WATTS = {f"{prefix}W": 1000**step for step, prefix in enumerate(("", "k", "M", "G", "T"))}
_SECONDS = {"s": 1, "min": 60, "h": 3600}
# Each name that can be converted: the unit that it is a multiple of, and how many of that it is.
_MULTIPLES = {name: ("W", size) for name, size in _WATTS.items()}
_MULTIPLES |= {name: ("s", size) for name, size in _SECONDS.items()}


@dataclass(frozen=True)
class Unit:
    powers: tuple[tuple[str, Fraction | int], ...] = ()  # whole ones are faster as an int

    @staticmethod
    def named(name: str) -> Unit:
        if name.endswith("h") and name[:-1] in _WATTS:
            return Unit.named(name[:-1]) * Unit.named("h")
        return Unit(((name, 1),))

    def __mul__(self, other: Unit) -> Unit:
        if not (self.powers and other.powers):
            return self if self.powers else other
        total = dict(self.powers)
        for name, power in other.powers:
            total[name] = total.get(name, 0) + power
        return Unit(tuple(sorted((name, power) for name, power in total.items() if power)))

    def __pow__(self, exponent: Fraction | int) -> Unit:
        return Unit(tuple((name, power * exponent) for name, power in self.powers if exponent))

    def __truediv__(self, other: Unit) -> Unit:
        return self * other**-1

    def power_of(self, name: Unit) -> Fraction | int:
        return dict(self.powers).get(name.powers[0][0], 0)

    def shares_a_name_with(self, other: Unit) -> bool:
        return not dict(self.powers).keys().isdisjoint(dict(other.powers))

    @property
    def is_physical(self) -> bool:
        """Whether it is made of powers and times alone, as an energy is."""
        return bool(self.powers) and all(name in _MULTIPLES for name, _ in self.powers)

    def simplified(self) -> Unit:
        """With one name for power and one for time: `ct` for `MW*ct/kW`."""
        chosen: dict[str, str] = {}
        total = Unit()
        for name, power in self.powers:
            base = _MULTIPLES.get(name, (name, 1))[0]
            total *= Unit.named(chosen.setdefault(base, name)) ** power
        return total

    def __str__(self) -> str:
        """As a spec would write it: `USD/MWh`, `1/h`, and `1` for no unit."""
        powers = dict(self.powers)
        for name in reversed(_WATTS):
            if name in powers and powers[name] == powers.get("h"):
                powers[f"{name}h"] = powers.pop(name)
                del powers["h"]
        above = [_raised(name, power) for name, power in powers.items() if power > 0]
        below = [_raised(name, -power) for name, power in powers.items() if power < 0]
        return "/".join(["*".join(above) or "1", *below])


def _raised(name: str, power: Fraction | int) -> str:
    return name if power == 1 else f"{name}^{float(power):g}"


@lru_cache(maxsize=4096)
def factor(source: Unit, target: Unit) -> Fraction | None:
    """What a value in `source` is multiplied by to be in `target`; None if that is not known.

    Only powers (W to TW), energies (Wh to TWh) and times (s, min, h) convert, never currencies.
    """
    left, size = NO_UNIT, Fraction(1)
    for name, power in (source / target).powers:
        base, multiple = _MULTIPLES.get(name, (name, 1))
        if multiple > 1 and not -_LARGEST_POWER <= power <= _LARGEST_POWER:
            return None
        left *= Unit.named(base) ** power
        size *= Fraction(Fraction(multiple) ** power)
    return size if left == NO_UNIT else None


_LARGEST_POWER = 8  # keeps every factor within the range of a float

NO_UNIT = Unit()
HOURS = Unit.named("h")
MONEY = Unit.named("money")  # stands for the unit of a case's objective
