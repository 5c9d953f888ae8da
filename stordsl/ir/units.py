"""Units of measure as products of powers of names. They are compared, never converted."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

_ENERGY_OF = {"MW": "MWh", "kW": "kWh"}
_POWER_OF = {energy: power for power, energy in _ENERGY_OF.items()}


@dataclass(frozen=True)
class Unit:
    powers: tuple[tuple[str, Fraction], ...] = ()

    @staticmethod
    def named(name: str) -> Unit:
        if name in _POWER_OF:
            return Unit.named(_POWER_OF[name]) * Unit.named("h")
        return Unit(((name, Fraction(1)),))

    def __mul__(self, other: Unit) -> Unit:
        total = dict(self.powers)
        for name, power in other.powers:
            total[name] = total.get(name, Fraction(0)) + power
        return Unit(tuple(sorted((name, power) for name, power in total.items() if power)))

    def __pow__(self, exponent: Fraction | int) -> Unit:
        return Unit(tuple((name, power * exponent) for name, power in self.powers if exponent))

    def __truediv__(self, other: Unit) -> Unit:
        return self * other**-1

    def __str__(self) -> str:
        """As a spec would write it: `USD/MWh`, `1/h`, and `1` for no unit."""
        powers = dict(self.powers)
        for power_name, energy_name in _ENERGY_OF.items():
            if power_name in powers and powers[power_name] == powers.get("h"):
                powers[energy_name] = powers.pop(power_name)
                del powers["h"]
        above = [_raised(name, power) for name, power in powers.items() if power > 0]
        below = [_raised(name, -power) for name, power in powers.items() if power < 0]
        return "/".join(["*".join(above) or "1", *below])


def _raised(name: str, power: Fraction) -> str:
    return name if power == 1 else f"{name}^{float(power):g}"


NO_UNIT = Unit()
HOURS = Unit.named("h")
