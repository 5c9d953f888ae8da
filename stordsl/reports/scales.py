"""From values to the pixels of a drawing, with round numbers at the ticks."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

_PREFIXES = ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k"))


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    start: float  # the pixel of `low`
    end: float

    def __call__(self, value: float) -> float:
        share = (value - self.low) / ((self.high - self.low) or 1)
        return round(self.start + share * (self.end - self.start), 1)

    def ticks(self, most: int) -> list[tuple[float, str]]:
        """Each is its pixel and its text."""
        least_step = ((self.high - self.low) or 1) / most
        decade = 10.0 ** math.floor(math.log10(least_step))
        step = next(decade * each for each in (1, 2, 5, 10) if decade * each >= least_step)
        steps = range(math.ceil(self.low / step - 1e-9), math.floor(self.high / step + 1e-9) + 1)
        size = max(-self.low, self.high)
        factor, prefix = next((x for x in _PREFIXES if size >= 10 * x[0]), (1.0, ""))
        texts = (f"{each * step / factor:.6g}{prefix * bool(each)}" for each in steps)
        return [
            (self(each * step), re.sub("^-", "−", x)) for each, x in zip(steps, texts, strict=True)
        ]
