"""A series for a param that a tight row would read in another period than the basic row does."""

import pytest

import stordsl
from tests.support import optimum, write

SHARED = """
  param q  param p[t] = 1  require 0 < q <= 1 and p[t] == 1
  var level[t] >= 0, <= {top}  var c[t] >= 0  var d[t] >= 0  binary on[t]  cyclic level
  constraint charging[t]: c[t] <= 3 * on[t]  constraint discharging[t]: d[t] <= 3 * (1 - on[t])
"""


@pytest.mark.parametrize("top", [1, 4])
@pytest.mark.parametrize(
    "balance",
    [
        "constraint balance[t]: level[t+1] == level[t] + q * c[t] - d[t]",
        "let share[t] = q * p[t]  constraint balance[t]:"
        " level[t] == level[t-1] + if(t > first, share[t-1], 1) * c[t] - d[t]",
    ],
    ids=["lead", "lagged let"],
)
def test_the_tight_spec_keeps_the_optimum(balance, top):
    shared = SHARED.format(top=top)
    stordsl.tighten(write("a.stor", f"storage A {{ {shared} {balance} }}"), output="tight.stor")
    for series in ([0.1, 1, 0.2, 0.9], [1, 0.1, 1, 0.1]):
        basic, tight = (
            optimum(
                f"param price[t] = [-3, 9, -5, 7]  use b = {name} {{ q = {series} }}"
                "  maximize profit: sum(t: price[t] * (b.d[t] - b.c[t]))",
                'import "tight.stor"\n',
            )
            for name in ("A", "TightA")
        )
        assert tight.expected == basic
