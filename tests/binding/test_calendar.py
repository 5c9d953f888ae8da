"""Groups of periods, the clock, functions, and members that nothing lists."""

import pandas as pd
import pytest

from tests.support import refusal, solve

COUNT = """index g  param p[t]  param group[t] in g = {}  var n[g]
  constraint count[g]: n[g] == sum(t where group[t] == g: 1)  minimize y: sum(t: p[t])"""
ECHO = "param p[t] = {} var x[t] constraint c[t]: x[t] == {} minimize y: sum(t: p[t])"


def series(start, periods, freq="h", tz=None):
    return {"p": pd.Series(1.0, pd.date_range(start, periods=periods, freq=freq, tz=tz))}


@pytest.mark.parametrize(
    ("calendar", "data", "counts"),
    [
        (
            '"day"',
            series("2024-03-31", 25, tz="Europe/Berlin"),
            {"2024-03-31": 23, "2024-04-01": 2},
        ),
        (
            '"day"',
            series("2024-10-27", 26, tz="Europe/Berlin"),
            {"2024-10-27": 25, "2024-10-28": 1},
        ),
        ('"month"', series("2024-02-28", 3, "D"), {"2024-02": 2, "2024-03": 1}),
        ('"year"', series("2023-12-31 23:00", 3), {"2023": 1, "2024": 2}),
        ('"week"', series("2024-12-28", 4, "D"), {"2024-W52": 2, "2025-W01": 2}),
        ('"6h"', series("2024-01-01 22:00", 3), {"2024-01-01 18:00": 2, "2024-01-02 00:00": 1}),
        ('"day"', {"p": [1] * 290, "dt": 1 / 12}, {"1": 288, "2": 2}),
        ('"4h"', {"p": [1] * 3, "dt": [1, 3, 1]}, {"1": 2, "2": 1}),
        ('"month", "2025-01-31"', {"p": [1] * 3, "dt": 12}, {"2025-01": 2, "2025-02": 1}),
        ('"month", "2025-01-31"', series("2024-06-01", 2), {"2024-06": 2}),
    ],
)
def test_a_calendar_groups_the_periods(calendar, data, counts, backend):
    found = solve(COUNT.format(f"calendar({calendar})"), data=data, backend=backend)
    assert list(found.values["n"].items()) == list(counts.items())


def test_labels_give_the_members_in_order_of_first_appearance(backend):
    data = {"p": [1, 1, 1], "group": ["z", "a", "z"]}
    found = solve(COUNT.format('calendar("month")'), data=data, backend=backend)
    assert list(found.values["n"].items()) == [("z", 2), ("a", 1)]


def test_an_assumed_start_gets_a_note():
    found = solve(COUNT.format('calendar("month", "2025-01-31")'), data={"p": [1]})
    assert ["2025-01-31" in note for note in found.notes] == [True]


@pytest.mark.parametrize(
    ("body", "data", "code", "words"),
    [
        (COUNT.format('calendar("month")'), {"p": [1]}, "E410", "needs timestamps"),
        (ECHO.format([1], 'clock("weekday")'), {}, "E410", "needs timestamps"),
        (COUNT.format('calendar("day")'), {"p": [1] * 25, "g": ["1"]}, "E411", "period 25"),
        (COUNT.format('"a"'), {"p": [1, 1], "g": ["a"], "group": ["a", "b"]}, "E411", "period 2"),
        ("index k param a[k] = [1] param b[k] = [1, 2] minimize y: 0", {}, "E402", "'b'"),
        ("index k param a[k] param b[k] minimize y: 0", {"a": [1], "b": [1, 2]}, "E402", "'b'"),
        (ECHO.format([1, 0], "mod(1, p[t])"), {}, "E407", "t = 2"),
    ],
)
def test_what_cannot_be_worked_out_is_refused(body, data, code, words):
    (problem,) = refusal(solve, body, data=data)
    assert problem.code == code
    assert words in problem.message


@pytest.mark.parametrize(
    ("value", "data", "x"),
    [
        ('clock("hour")', {"dt": 11.5}, [0, 11.5, 23, 10.5]),
        ('clock("hour")', series("2024-03-31 01:00", 2, tz="Europe/Berlin"), [1, 3]),
        ('clock("weekday") + 10 * clock("month")', series("2024-03-31", 2, "D"), [37, 41]),
        ("floor(p[t] / 0.1) + 10 * ceil(p[t])", {"p": [0.3, -1.55]}, [13, -26]),
        ("mod(p[t], 0.1) + mod(t, -3)", {"p": [0.3, 0.3]}, [-2, -1]),
        ("if(t > first, p[t-1], 7)", {}, [7, 4, 0, 2]),
        ("if(p[t] == 0, 0, 8 / p[t])", {}, [2, 0, 4, 8]),
    ],
)
def test_the_functions(value, data, x, backend):
    assert solve(ECHO.format([4, 0, 2, 1], value), data=data, backend=backend).values["x"] == x


@pytest.mark.parametrize(
    ("data", "x"),
    [
        ({}, {"1": 177, "2": 255}),
        ({"a": 1}, {"1": 111, "2": 211}),
        ({"n": 2, "a": [1, 2, 3]}, {"1": 123, "2": 231, "3": 312}),
    ],
)
def test_lists_number_the_members(data, x, backend):
    body = """index k  param n = 1  param a[k] = repeat([5, 7], n)  var x[k]  minimize y: 0
      constraint c[k]: x[k] == 100 * position(k) + 10 * a[next(k)] + a[previous(k)]"""
    assert solve(body, data=data, backend=backend).values["x"] == x


def test_a_map_over_time_picks_a_member_in_each_period(backend):
    body = """index g = ["a", "b"]  param on[t] in g = ["b", "a", "b"]
      param p[g,t] = [[1, 2, 3], [4, 5, 6]]  var x[g,t] <= p[g,t]  var z[t]
      constraint c[t]: z[t] <= x[on[t], t]  constraint d[t] where t > first: z[t] <= x[on[t-1], t]
      maximize y: sum(t: z[t])"""
    assert solve(body, backend=backend).values["z"] == [4, 2, 3]
