"""A row is taken from an earlier run only if nothing that bears on it has changed."""

from pathlib import Path

import pytest

from stordsl.sweeping import fingerprint
from tests.reports.support import read_csv
from tests.support import command, write

FILES = {
    "base.stor": "storage Mine extends BO { constraint slow[t]: charge[t] <= 3 }",
    "case.stor": """import "base.stor"
        case c extends arbitrage {
          replace use battery = Mine { level_max = 20, charge_max = 10 }
        }""",
    "shared.json": '{"battery.eta_charge": 0.9}',
    "p.csv": "a,b\n1,2\n9,7\n",
    "s.csv": "name,price,dt\nx,p.csv#a,1\ny,p.csv#b,1\nbad,p.csv#c,1\n",
}


def sweep(*options):
    command(
        "sweep", "case.stor", "--over", "s.csv", "--data", "shared.json", "-o", "r.csv", *options
    )
    return read_csv(Path("r.csv"))


@pytest.fixture
def first(solved):
    for name, text in FILES.items():
        write(name, text)
    rows = sweep()
    assert [row["status"] for row in rows] == ["optimal", "optimal", "error"]
    solved.clear()
    return rows


def test_only_the_mended_row_is_solved(first, solved):
    assert sweep() == first
    write("s.csv", "name,price,dt\nbad,p.csv#a,2\ny,p.csv#b,1\nx,p.csv#a,1\n")
    assert sweep()[:0:-1] == first[:2]
    assert len(solved) == 1
    assert not Path("r.csv.partial").exists()


@pytest.mark.parametrize(
    ("name", "old", "new", "again"),
    [
        ("base.stor", "<= 3", "<= 4", 2),
        ("base.stor", "<= 3", ">= 3", 2),
        ("case.stor", "20", "21", 2),
        ("case.stor", "case c", "# a remark\ncase c", 0),
        ("shared.json", "0.9", "0.9000000001", 2),
        ("p.csv", "7", "8", 1),
        ("s.csv", "#a,1", "#a,2", 1),
        ("s.csv", ",dt", ",battery.level_init", 2),
        ("r.csv.partial", "optimal,", "optimal,x", 2),
    ],
)
def test_a_changed_file(first, solved, name, old, new, again):
    write(name, Path(name).read_text().replace(old, new))
    sweep()
    assert len(solved) == again


@pytest.mark.parametrize(
    "options",
    [
        ["--relax"],
        ["--storage", "TO"],
        ["--set", "battery.level_max=5"],
        ["--gap", "0.1"],
        ["--time-limit", "100"],
        ["--backend", "lp"],
        ["--repair"],
    ],
)
def test_a_changed_option(first, solved, options):
    sweep(*options)
    assert len(solved) == 2


def test_another_version(first, solved, monkeypatch):
    monkeypatch.setattr(fingerprint, "version", lambda _: "99")
    sweep()
    assert len(solved) == 2


@pytest.mark.parametrize("lost", [3, 36, 45])
def test_a_line_that_was_cut_short(first, solved, lost):
    journal = Path("r.csv.partial")
    journal.write_bytes(journal.read_bytes()[:-lost])
    assert [row["objective"] for row in sweep()] == [row["objective"] for row in first]
    sweep()
    assert len(solved) == 1
