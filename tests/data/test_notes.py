"""What is suspicious but may be meant is read, with a note."""

from datetime import timedelta

import pytest

from stordsl.data.reading import read
from tests.data.support import MODEL, moments, price, refusal, values, workbook, write


def notes(data):
    return " ".join(read(MODEL, data).notes)


@pytest.mark.parametrize(
    "header", ["price [EUR/kWh]", "x (ct/kWh)", "Spot GBP/MWh", "x [£/MWh] raw", "price\nEUR/kWh"]
)
def test_another_unit_in_a_named_column(header):
    assert "nothing is converted" in notes(price(f"{header}\n1\n2\n"))


@pytest.mark.parametrize("header", ["x [€/MWh]", "x (Euro/MWh)", "x (EUR)", "x (DE/LU)", "MW"])
def test_the_same_unit_or_none(header):
    assert not notes(price(f"{header}\n1\n2\n"))


@pytest.mark.parametrize("top", ["t,north,south\n,{0},{0}", "t,north [{0}],south ({0})"])
def test_units_in_a_wide_table(top):
    write("demand.csv", top.format("MW") + "\n1,1,2\n2,3,4\n")
    assert values("demand.csv")["demand"] == {"north": [1, 3], "south": [2, 4]}
    write("demand.csv", top.format("kW") + "\n1,1,2\n2,3,4\n")
    assert values("demand.csv")["demand"] == {"north": [0.001, 0.003], "south": [0.002, 0.004]}
    assert values("demand=demand.csv")["demand"] == {"north": [1, 3], "south": [2, 4]}
    assert "nothing is converted" in notes("demand=demand.csv")


@pytest.mark.parametrize(
    ("first", "second", "differ"),
    [
        (("time", 1, "+01:00"), ("time", 1, "Z"), True),
        (("time", 1, "+01:00"), ("time", 1, "-08:00"), True),
        (("time", 1, "+01:00"), ("time", 0, "Z"), False),
        (("MTU (CET/CEST)", 1, ""), ("MTU (UTC)", 1, ""), True),
        (("MTU (CET/CEST)", 2, ""), ("time", 0, "Z"), False),
        (("time (UTC+2)", 2, ""), ("time", 2, " (CEST)"), False),
        (("time", 1, ""), ("time", 1, "Z"), False),
    ],
)
def test_starts_are_compared_as_instants(first, second, differ):
    for name, (header, hour, zone) in (("price", first), ("inflow", second)):
        rows = [f"2024-07-01 0{hour + k}:00{zone},1" for k in (0, 1)]
        write(f"{name}.csv", "\n".join([f"{header},{name}", *rows]))
    assert ("paired" in notes(["price.csv", "inflow.csv"])) == differ


@pytest.mark.parametrize(
    ("lines", "is_odd"),
    [
        ("0 55.5 60.0", True),
        ("2024 55 65", True),
        ("0 0 0.5", False),
        ("2024 1900 2200", False),
        ("55 55.5 60.1", False),
    ],
)
def test_a_first_value_that_may_be_a_header(lines, is_odd):
    data = price(lines.replace(" ", "\n"))
    assert values(data)["price"] == list(map(float, lines.split()))
    assert ("if it is a header" in notes(data)) == is_odd


def test_an_empty_row_below_the_header():
    assert "p.csv:2: this empty row" in notes(price("price\n\n" + "1\n" * 23))
    assert "this empty row" in notes("p.csv")
    assert not notes(price("price\n\n" + "1\n" * 24))
    assert not notes(price("price\nEUR/MWh\n" + "1\n" * 23))


@pytest.mark.parametrize(("header", "between"), [("Start,End", ","), ("MTU", " - ")])
@pytest.mark.parametrize("minutes", [15, 59, 60])
def test_ends_that_do_not_fit_the_spacing(header, between, minutes):
    rows = [f"{m}{between}{m + timedelta(minutes=minutes)},1" for m in moments("2024-01-01", 3)]
    found = notes(price("\n".join([f"{header},price", *rows])))
    assert "end after 15 min" in found if minutes == 15 else not found


@pytest.mark.parametrize("name", ["Price", "Spot"])
def test_a_header_of_two_rows(name):
    rows = [
        [None, "DK1", "DK2"],
        [None, name, name],
        *([m, 1, 5] for m in moments("2024-01-01", 2)),
    ]
    assert values(f"price={workbook('p.xlsx', Sheet=rows)}#DK2")["price"] == [5, 5]


def test_times_that_drift_in_a_spreadsheet():
    rows = [
        [m - timedelta(milliseconds=5 * k), 1] for k, m in enumerate(moments("2024-01-01", 400))
    ]
    data = f"price={workbook('p.xlsx', Sheet=[['time', 'x'], *rows])}"
    assert set(read(MODEL, data).timeline.hours.tolist()) == {1}
    workbook("p.xlsx", Sheet=[["time", "x"], *rows[:200], *rows[201:]])
    assert refusal(data).code == "E521"
