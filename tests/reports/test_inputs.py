"""The line that says what was read."""

from dataclasses import replace

import pytest

from stordsl.data.dataset import Input
from stordsl.reports.inputs import input_lines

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
