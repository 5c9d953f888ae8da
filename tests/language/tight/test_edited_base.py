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
    every_kind = stordsl.load("BO+Ageing+EfficiencyCurve+Ramping+DailyCycles")
    assert mark(stordsl.load("mine.stor")) == "(checksum 64fed5b0)"
    assert mark(every_kind) == "(checksum d70ed1dd)"
