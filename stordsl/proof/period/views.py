"""Which periods a proof looks at, and how it labels a name in one of them: `level[t-1]`."""

from __future__ import annotations

from dataclasses import dataclass

from stordsl.ir import expressions as e
from stordsl.ir import model as ir
from stordsl.ir.expressions import TIME
from stordsl.proof.exact.polynomials import ONE, ZERO, Poly, Ratio

UNIT = Ratio(ONE)
LAST = "last"
NOW = e.IndexVar(TIME, TIME)
AT_NOW, AT_BEFORE = "[t]", "[t-1]"


@dataclass(frozen=True)
class View:
    """One period of any horizon, or all of a short one."""

    now: Ratio
    last: Ratio = Ratio(Poly.symbol(LAST))  # noqa: RUF009 (it is frozen)
    whole: bool = False
    # The variables that a case makes cyclic; the others start from `initial`.
    # None: each value of period t-1 is a column.
    cyclic: frozenset[str] | None = None

    @staticmethod
    def horizon(periods: int, cyclic: frozenset[str]) -> View:
        return View(Ratio.number(periods), Ratio.number(periods), True, cyclic)

    @property
    def periods(self) -> list[Ratio]:
        count = int(self.now.constant or 0) if self.whole else 0
        return [Ratio.number(period + 1) for period in range(count)] or [self.now]

    def label(self, period: Ratio) -> str | None:
        anchors = [(TIME, self.now), ("first", UNIT), (LAST, self.last)]
        for name, anchor in [("", Ratio(ZERO))] if len(self.periods) > 1 else anchors:
            offset = (period - anchor).constant
            if offset is not None and offset.denominator == 1:
                return f"{name}{int(offset):+}".removesuffix("+0" if name else "").lstrip("+")
        return None


LATER, FIRST = View(Ratio(Poly.symbol(TIME))), View(UNIT)


def name_of(label: str) -> str:
    return label.partition("[")[0]


def at_now(declared: ir.Declaration) -> e.Ref:
    return e.Ref(declared.name, (NOW,) * declared.timed)


def is_plain(expr: e.Expr) -> bool:
    """Whether it reads the same in every period, and no other period's data."""
    if isinstance(expr, e.Ref):
        return all(subscript == NOW for subscript in expr.subscripts)
    if isinstance(expr, e.Clock):
        return expr.period == NOW
    positional = isinstance(expr, e.IndexVar | e.First | e.Last)
    return not positional and all(map(is_plain, e.children(expr)))
