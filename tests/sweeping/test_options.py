"""The options of `solve`, for all rows and as columns."""

import gzip
from pathlib import Path

import pytest

import stordsl
from tests.reports.support import read_csv
from tests.support import command, command_json, refusal, write
from tests.sweeping.test_rows import alone, objectives

pytestmark = pytest.mark.usefixtures("solved")

TRUE, BELIEVED = [30, 20, 80, 35, 90, 10], [30, 25, 22, 90, 70, 99]
ROWS = [
    f"2024-05-01 {t:02}:00,{a},{b}\n" for t, (a, b) in enumerate(zip(TRUE, BELIEVED, strict=True))
]
HEAD = "time,actual,plan\n"
DATA = ("--data", "price=p.csv#actual")


@pytest.fixture(autouse=True)
def _prices():
    write("p.csv", HEAD + "".join(ROWS))


def test_rows_roll_each_in_their_own_way():
    table = "ahead,keep,forecast,method\n3h,1,price=p.csv#plan,mip\n2,2,default,auto\n"
    found = objectives("arbitrage", table + "default,default,default,default\n", *DATA)
    assert found == [
        alone("arbitrage", *DATA, "--ahead=3", "--keep=1", "--forecast=price=p.csv#plan"),
        alone("arbitrage", *DATA, "--ahead=2", "--keep=2"),
        alone("arbitrage", *DATA),
    ]
    assert len(set(found)) == 3


def test_a_shared_forecast_is_cut_to_the_periods_of_each_row():
    roll = (*DATA, "--ahead=3", "--keep=1", "--forecast=price=p.csv#plan")
    found = objectives("arbitrage", "from,to\n2024-05-01 02:00,default\n", *roll)
    data, forecast = {"price": TRUE[2:]}, {"price": BELIEVED[2:]}
    cut = stordsl.solve("arbitrage", data=data, forecast=forecast, ahead=3, keep=1)
    assert found == [pytest.approx(cut.objective)]


def test_a_forecast_file_is_neither_overwritten_nor_changed_unseen(solved):
    roll = ("sweep", "arbitrage", *DATA, "--ahead=3", "--keep=1", "--forecast=price=f.csv#plan")
    write("f.csv", HEAD + "".join(ROWS))
    write("s.csv", "gap\n0\nbad\n")
    assert command(*roll, "--over", "s.csv", "-o", "f.csv").exit_code == 2
    for count, text in ((1, "99"), (1, "99"), (2, "98")):
        write("f.csv", HEAD + "".join(ROWS).replace("99", text))
        command(*roll, "--over", "s.csv", "-o", "r.csv")
        assert len(solved) == count


def test_a_bad_roll_is_refused_for_all_rows_at_once():
    assert refusal(stordsl.sweep, "arbitrage", [{"gap": 0}], ahead="36h")[0].code == "E753"


def test_a_row_may_give_a_series_for_any_param():
    table = 'battery.level_max\n20\n"[20,20,10,10,12,20]"\n'
    assert objectives("arbitrage", table, *DATA) == [
        alone("arbitrage", *DATA),
        alone("arbitrage", *DATA, "--set", "battery.level_max=[20,20,10,10,12,20]"),
    ]


def test_features_and_all_kinds_of_files_are_found_beside_the_table():
    write("in/mine.stor", "feature Slow { constraint slow[t]: discharge[t] <= 3 }")
    write("in/part-1.csv", HEAD + "".join(ROWS[:3]))
    write("in/part-2.csv", HEAD + "".join(ROWS[3:]))
    zones = [f"{zone},{row}" for zone, rows in (("a", ROWS), ("b", ROWS[:2])) for row in rows]
    Path("in/zones.csv.gz").write_bytes(gzip.compress(f"zone,{HEAD}{''.join(zones)}".encode()))
    cells = ("part-*.csv#actual", "zones.csv.gz#actual[zone=a]")
    write("in/s.csv", "storage,price\n" + "".join(f"TO+mine.stor#Slow,{x}\n" for x in cells))
    rows = command_json("sweep", "arbitrage", "--over", "in/s.csv")["rows"]
    slow = alone("arbitrage", *DATA, "--storage", "TO+in/mine.stor#Slow")
    assert [(row["error"], row["objective"]) for row in rows] == [("", slow)] * 2
    assert command("sweep", "arbitrage", "--over", "in/s.csv", "-o", "in/part-2.csv").exit_code == 2


def test_the_partial_table_of_another_version_opens_and_loses_no_line():
    added = "status,objective,simultaneous_periods,seconds,error,cut_short,fingerprint"
    write("r.csv.partial", f"gap,{added}\n0,optimal,1.5,0,0.01,,,{'0' * 32}\n")
    command("sweep", "uc", "--over", write("s.csv", "gap\n0\nbad\n"), "-o", "r.csv")
    old, new = (float(row["objective"]) for row in read_csv(Path("r.csv.partial")))
    assert (old, new) == (1.5, alone("uc"))
