"""The line that says what was read."""

from dataclasses import replace

import pytest

import stordsl
from stordsl.data.dataset import Input
from stordsl.reports.inputs import input_lines
from tests.support import command, command_json, write

PRICES = Input("price", "p.csv", "DE", 8784, "1.1. 00:00", "31.12. 23:00", 1.0, "EUR/MWh", -5, 93.5)
WHEN = "1.1. 00:00 to 31.12. 23:00"


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, f"p.csv#DE: 8,784 values, -5 to 93.5 EUR/MWh; {WHEN}, every 1 h"),
        ({"dt": [1.0, 0.25]}, "every 1 h then 15 min"),
        ({"dt": [744, 696, 720, 743]}, "every 696 h to 744 h"),
        ({"first": None, "last": None}, "93.5 EUR/MWh; no time column: in row order"),
        ({"least": None, "most": None, "dt": None}, f"8,784 values; {WHEN}"),
        (
            {"column": "", "count": 1, "most": -5, "unit": None, "dt": None},
            f": 1 value, -5; {WHEN}",
        ),
    ],
)
def test_the_line(changes, expected):
    [(name, line)] = input_lines([replace(PRICES, **changes)])
    assert (name, line[-len(expected) :]) == ("read price", expected)


def test_a_fleet_does_not_flood_the_terminal():
    lines = input_lines([PRICES] * 1000)
    assert (len(lines), lines[-1][1]) == (25, "976 more series; --json lists them all")


def test_solve_and_check_say_what_they_read():
    write("p.csv", "time,DE [EUR/MWh]\n2024-06-01 11:15,80\n2024-06-01 11:00,-20\n")
    read = {"file": "p.csv", "column": "DE [EUR/MWh]", "count": 2, "dt": 0.25, "unit": "EUR/MWh"}
    read |= {"first": "2024-06-01 11:00", "last": "2024-06-01 11:15", "least": -20, "most": 80}
    assert stordsl.solve("arbitrage", data="price=p.csv").inputs == {"price": read}
    for verb in ("solve", "check"):
        line = (verb, "arbitrage", "--data", "price=p.csv")
        assert command_json(*line)["inputs"] == {"price": read}
        assert "2 values, -20 to 80 EUR/MWh; 2024-06-01 11:00 to" in command(*line).stdout


def test_a_check_that_builds_nothing_says_it_too():
    write("q.csv", "flow\n1\n2\n")
    printed = command("check", "Reservoir", "--data", "inflow=q.csv").stdout
    assert "read inflow  q.csv#flow: 2 values, 1 to 2" in printed
    assert printed.endswith("no time column: in row order\n")


@pytest.mark.parametrize(
    ("header", "offset", "first"),
    [
        ("MTU (CET/CEST)", "", "2024-06-01 11:00:00"),
        ("time", "+02:00", "2024-06-01 09:00:00+00:00"),
    ],
)
def test_only_offsets_put_the_pandas_index_in_utc(header, offset, first):
    write("p.csv", f"{header},price\n2024-06-01 11:00{offset},1\n2024-06-01 12:00{offset},2\n")
    assert str(stordsl.solve("arbitrage", data="price=p.csv").to_pandas().index[0]) == first
