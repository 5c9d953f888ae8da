"""A few rows for each date: the periods of a day, or a daily series for each name."""

from datetime import date, timedelta

import pytest

from stordsl.data.dataset import Selection
from stordsl.data.reading import read
from stordsl.language.compiler import compile_spec
from stordsl.language.library import spec_from_text
from tests.data.support import MODEL, moments, price, refusal, values

TARIFFS = ["HT", "NT"]


def days(header, names, count, form="%F", late=0, early=0):
    dates = [date(2024, 11, 2) + timedelta(n) for n in range(count)]
    rows = [[day.strftime(form), name] for day in dates for name in names]
    rows = [",".join(filter(None, row)) for row in rows[late : len(rows) - early]]
    text = "".join(f"{row},{n}.5\n" for n, row in enumerate(rows))
    return price(f"{header},x\n{text}", "x"), [n + 0.5 for n in range(len(rows))]


@pytest.mark.parametrize(("late", "early"), [(0, 0), (1, 0), (0, 1)])
@pytest.mark.parametrize("form", ["%F", "%m/%d/%Y"])
@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("date,tariff", [*TARIFFS, "ST"]),
        ("date,slot", ["P1", "P2", "P3", "P4"]),
        ("date,slot", ["7", "8", "9"]),
        ("date,step", ["7", "8", "9", "10"]),
        ("date,Hour Ending", ["0", "1", "2", "3"]),
        ("date", [""] * 3),
        ("date", [""] * 14),
    ],
)
def test_with_dt_the_rows_of_each_day_are_its_periods(header, names, form, late, early):
    data, expected = days(header, names, 4, form, late, early)
    assert values(data, f"dt=24/{len(names)}")["price"] == expected


@pytest.mark.parametrize("settings", [(), ("dt=24",)])
def test_without_a_dt_that_fits_they_are_several_series(settings):
    data, expected = days("date,zone", TARIFFS, 4)
    remedy = refusal(data, *settings).remedy
    assert "give dt" in remedy
    assert values(remedy.split('"')[1])["price"] == expected[::2]


def test_the_spec_or_a_list_may_give_that_dt():
    data, expected = days("date,tariff", TARIFFS, 3)
    assert values(data, "dt=[16,8,16,8,16,8]")["price"] == expected
    spec = "case c { param dt[t]: h = 12 param price[t] var x[t] >= 0 minimize m: sum(t: x[t]) }"
    found = read(compile_spec(spec_from_text(spec)), data)
    assert found.given[0].value.tolist() == expected
    assert values(found.notes[0].split('"')[1])["price"] == expected[::2]


@pytest.mark.parametrize(("header", "names"), [("date,tariff", TARIFFS), ("date", ["", ""])])
@pytest.mark.parametrize("count", [1, 2])
def test_two_days_are_too_few_for_a_daily_series(header, names, count):
    data, expected = days(header, names, count)
    assert values(data)["price"] == expected
    assert "order is not checked" in read(MODEL, data).notes[0]


def test_a_daily_series_that_is_pasted_twice_has_no_half_days():
    rows = "".join(f"2024-01-0{n},{n}.5\n" for n in (1, 2, 3))
    for copies in (2, 3):
        assert "comes twice" in refusal(price(f"date,x\n{rows * copies}"), "dt=8").message


def test_a_day_of_24_numbers_is_hourly_wherever_they_start():
    data, _ = days("date,step", list(map(str, range(7, 31))), 2, early=1)
    assert set(read(MODEL, data).timeline.hours.tolist()) == {1}


def test_48_steps_for_each_season_are_not_taken_for_half_hours():
    rows = "".join(f"{season},{n},5\n" for season in ("winter", "summer") for n in range(48))
    found = read(MODEL, price(f"season,step,x\n{rows}", "x"))
    assert found.timeline is None
    assert "if they make a day, dt is 24/48" in found.notes[-1]


def test_two_periods_a_day_may_start_with_the_second():
    assert values(price("period,x\n2,5\n1,6\n2,7\n1,8\n", "x"))["price"] == [5, 6, 7, 8]


def test_a_clock_change_gets_its_note_only_inside_the_stretch():
    times = [m for m in moments("2024-03-30", 72) if f"{m:%d %H}" != "31 02"]
    data = price("time,x\n" + "".join(f"{m},5\n" for m in times))
    assert "03-31 03:00" in read(MODEL, data, selection=Selection("2024-03-31")).notes[0]
    assert not read(MODEL, data, selection=Selection("2024-04")).notes
