"""Whether the params of one period's counterexample can be those of a whole horizon.

A proof of one period knows the `require`s of a few periods only, and takes `dt[t]` and `dt[last]`
for two params even where t is the last. That is safe for a proof, but not for a refutation.
"""

from __future__ import annotations

import re
from collections.abc import Collection
from fractions import Fraction

from stordsl.ir.expressions import TIME
from stordsl.proof.exact.conditions import compared
from stordsl.proof.exact.polynomials import Poly, Ratio
from stordsl.proof.exact.symbols import Sample
from stordsl.proof.period.context import Context
from stordsl.proof.period.functions import CLOCK
from stordsl.proof.period.views import LAST, View

_LONGEST_CHECKED = 200  # periods, where a `require` links one to another
_TIMED = re.compile(r"([^[]+)\[(t|first|last)([+-]\d+)?\]")


def fits_a_horizon(context: Context, view: View, sample: Sample, read: Collection[str]) -> bool:
    """`read` are the params that the counterexample shows, by the names of their symbols."""
    if view.whole or context.facts.is_uniform:
        return True
    anchors = {TIME: sample.ratio(view.now), "first": Fraction(1), LAST: sample.value(LAST)}
    if any(anchor.denominator > 1 for anchor in anchors.values()):
        return True  # not yet rounded, which `rounding.is_real` refuses
    values: dict[tuple[str, Fraction | None], Fraction] = {}
    for symbol in (name for name in read if name not in anchors):
        name, period = symbol, None
        if timed := _TIMED.fullmatch(symbol):
            name, period = timed[1], anchors[timed[2]] + int(timed[3] or 0)
            if not 1 <= period <= anchors[LAST]:
                return False
        if values.setdefault((name, period), sample.value(symbol)) != sample.value(symbol):
            return False
    if not (context.facts.links_periods or context.has_assumed):
        return True  # every other period can have the params of this one
    if anchors[LAST] > _LONGEST_CHECKED:
        return False
    horizon = View.horizon(int(anchors[LAST]), frozenset())
    pins = []
    for (name, period), value in values.items():
        label = name if period is None else f"{name}[{horizon.label(Ratio.number(period))}]"
        if not name.startswith(CLOCK):
            pins.append(compared(Ratio(Poly.symbol(label)) - Ratio.number(value), "=="))
    return context.has_params(horizon, pins)
