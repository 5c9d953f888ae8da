"""A derived storage whose base was edited afterwards gives the base's answer."""

import pytest

import stordsl
from stordsl.language.tight.checksum import mark
from tests.support import command, write

BASE = """storage Mine extends BO "At first." {
  param boost = 1
  replace constraint charge_limit[t]: charge[t] <= charge_max * charging[t]
}"""
BOOSTED = BASE.replace("charge_max *", "2 * charge_max *")
TRADE = """import "tight.stor"
feature Nothing {}
storage Later extends TightMine {}
case trade {
  use b = STORAGE { level_max = 10, charge_max = 2, discharge_max = 10 }
  maximize profit: 50 * b.discharge[2] - 10 * b.charge[1] - 0 * sum(t: price[t])
  param price[t] = [0, 0]
}"""


@pytest.fixture(autouse=True)
def derived():
    command("tighten", write("mine.stor", BASE), "-o", "tight.stor")


def solved(storage):
    return stordsl.solve(write("trade.stor", TRADE.replace("STORAGE", storage)))


@pytest.mark.parametrize("storage", ["TightMine", "Later", "TightMine with Nothing"])
def test_the_basic_rows_return(storage):
    assert (solved(storage).objective, list(solved(storage).notes)) == (80, [])
    write("mine.stor", BOOSTED)
    assert solved(storage).objective == 160
    assert "out of date" in " ".join(solved(storage).notes)
    command("tighten", "mine.stor", "-o", "tight.stor")
    assert (solved(storage).objective, list(solved(storage).notes)) == (160, [])


def test_verify_judges_the_rows_as_they_are_written():
    write("mine.stor", BOOSTED)
    assert stordsl.verify("tight.stor").equivalent == "refuted"


def test_defaults_descriptions_and_layout_are_no_edit():
    write("mine.stor", BASE.replace("= 1", "= 3 # more\n").replace("At first", "Now"))
    assert not solved("TightMine").notes


def test_the_checksum_that_users_have_stored_stays_the_same():
    kinds = """storage Kinds {
      index k = ["a", "b"]  param size[k]: MWh = [1, 2]  param share = 0.5
      require 0 < share <= 1 or not share == 2
      var x[k,t]: MWh >= 0, <= size[k]  binary on[t]  var y[t]  var z[t]
      initial on = 0  exclusive y, z
      let most = max(share^2, 1e-3)  cost fee[t] = if(share > 0.1, 2, 3) * on[t]
      constraint c[t] where t > first: -1 [MWh] <= sum(k: x[k,t] - x[k,t-1]) / most <= 3 [MWh]
    }"""
    assert mark(stordsl.load(write("kinds.stor", kinds))) == "(checksum a307f583)"
