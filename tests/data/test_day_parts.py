"""Rows that cover a part of each day, and the ways to say when a period lies."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from stordsl.data.dataset import Selection
from stordsl.data.reading import read
from stordsl.language.compiler import compile_spec
from stordsl.language.library import spec_from_text
from tests.data.support import MODEL, moments, price, refusal, values, write

HOUR = timedelta(hours=1)
HOURS = moments("2024-03-13", 72)
DAYTIME = [m for m in HOURS if 6 <= m.hour < 20]
HALVES = moments("2024-03-13", 96, 30)
BLOCKS = moments("2024-03-13", 18, 240)
AUTUMN = pd.date_range("2024-11-02", periods=73, freq="h", tz="America/Chicago")
MONTHS = pd.date_range("2024-01-01", periods=12, freq="MS")


def table(header, times, cells):
    return f"{header},x\n" + "".join(f"{cells(m)},{n}.5\n" for n, m in enumerate(times))


def utc(moment):
    return moment.tz_convert("UTC")


def half_day(m):
    return f"{m:%F} {m.hour % 12 or 12} {'ap'[m.hour // 12]}.m."


LAYOUTS = {
    "daytime": ("Date,Hour", DAYTIME, lambda m: f"{m:%F},{m.hour}"),
    "daytime, by name": ("Dag,Uur", DAYTIME, lambda m: f"{m:%F},{m:%H} - {m + HOUR:%H}"),
    "blocks": ("Date,Product", BLOCKS, lambda m: f"{m:%F},NEG_{m:%H}_{m.hour + 4:02}"),
    "odd hours": ("Dag,Uur", HOURS[::2], lambda m: f"{m:%F},H{m.hour + 1:02}"),
    "130": ("Date,Time", HALVES, lambda m: f"{m:%F},{m.hour * 100 + m.minute}"),
    "up to 2400": ("Date,Hour", HOURS, lambda m: f"{m:%F},{m.hour + 1}00"),
    "1.5": ("Date,Hour", HALVES, lambda m: f"{m:%F},{m.hour + m.minute / 60}"),
    "0 ends a day": ("Date,Hour Ending", HOURS, lambda m: f"{m:%F},{(m + HOUR).hour}"),
    "0 starts a date": ("Date,Hour Ending", HOURS, lambda m: f"{m + HOUR:%F},{(m + HOUR).hour}"),
    "from the eve": ("Date,Time", HOURS[23:71], lambda m: f"{m + HOUR:%F},{m:%H:%M}"),
    "ends, also in GMT": (
        "Interval,GMTIntervalEnd",
        AUTUMN,
        lambda m: f"{m + HOUR:%F %T},{utc(m + HOUR):%F %T}",
    ),
    "ends with offsets": ("time", HALVES, lambda m: f"{m + HOUR / 2:%FT%T}+01:00"),
    "a star": ("Date (HE)", AUTUMN, lambda m: f"{m:%m/%d/%Y} {m.hour + 1:02}{'*' * m.fold}"),
    "a.m.": ("time", HOURS, half_day),
    "short names": ("YEAR,MO,DY,HR", HOURS, lambda m: f"{m.year},{m.month},{m.day},{m.hour}"),
    "last days": (
        "End date",
        moments("2024-01-14", 4, 7 * 1440),
        lambda m: (m + 144 * HOUR).date(),
    ),
    "ends of months": ("date", MONTHS, lambda m: f"{m:%Y-%m}-{m.days_in_month}"),
    "two spans": ("time", HOURS[22:25:2], lambda m: f"{m:%d.%m.%Y %H:%M}-{m + HOUR:%H:%M}"),
    "half days": ("Date", HOURS[::12], lambda m: m.date()),
    "odd seconds": ("time", moments("2024-03-13", 9, 4.5), str),
    "even on the clock": ("MTU (CET/CEST)", moments("2024-03-31", 3, 120), str),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_period_starts_when_the_file_says(name):
    header, times, cells = LAYOUTS[name]
    found = read(MODEL, price(table(header, times, cells), "x"))
    assert found.given[0].value.tolist() == [n + 0.5 for n in range(len(times))]
    assert found.timeline.starts.tolist() == [m.replace(tzinfo=None) for m in times]
    assert found.timeline.hours[0] == (times[1] - times[0]) / HOUR


def test_daytime_rows_get_a_note_and_are_not_held_over_the_night():
    daytime = price(table(*LAYOUTS["daytime"]))
    assert "each day lacks the same hours" in read(MODEL, daytime).notes[0]
    whole = write("w.csv", table("time", HOURS, str))
    assert len(values([daytime, f"inflow={whole}"])["price"]) == len(DAYTIME)


def test_an_hour_that_only_one_day_lacks_is_a_gap():
    header, times, cells = LAYOUTS["daytime"]
    assert refusal(price(table(header, times[:13] + times[14:], cells))).code == "E521"


def test_daytime_hours_need_no_date():
    assert len(values(price(table("Hour", DAYTIME, lambda m: m.hour)))["price"]) == len(DAYTIME)


def test_an_offset_west_of_utc_is_no_end():
    times = [*HOURS[:4], *moments("2024-03-13 04:00", 8, 15)]
    found = read(MODEL, price(table("time", times, lambda m: f"{m}-06:00")))
    assert found.timeline.hours.tolist() == [1] * 4 + [0.25] * 8


def test_one_period_may_end_in_its_last_minute():
    found = read(MODEL, price("MTU,x\n2024-01-01 00:00 - 2024-01-01 00:59,1\n"))
    assert found.timeline.hours.tolist() == [1]


def test_the_name_of_an_offset_does_not_say_utc():
    text = "latitude,utc_offset_seconds\n52.5,7200\n\n" + table("time", HOURS, str)
    assert read(MODEL, price(text)).timeline.instants is None


def test_a_price_headed_by_its_currency_is_held():
    hourly = price(table("time", HOURS[:2], str).replace(",x", ",Price (EUR)"))
    finer = write("f.csv", table("time", HALVES[:4], str))
    assert values([hourly, f"inflow={finer}"])["price"] == [0.5, 0.5, 1.5, 1.5]


def test_the_first_series_tells_the_day_though_another_is_finer():
    local = price(table("time", HOURS[:48], lambda m: f"{m}+01:00"))
    finer = write("f.csv", table("time", HALVES, lambda m: f"{m - HOUR}Z"))
    assert read(MODEL, [local, f"inflow={finer}"]).timeline.starts.tolist() == HALVES


@pytest.mark.parametrize(
    ("header", "cells"),
    [("start_ept", str), ("OPR_DT,OPR_HR", lambda m: f"{m:%F},{m.hour + 1}")],
)
def test_days_in_utc_beside_a_local_clock_get_a_note_that_works(header, cells):
    both = price(table(f"start_utc,{header}", HOURS, lambda m: f"{m + 4 * HOUR},{cells(m)}"), "x")
    spec = """case c {
      param price[t]
      var x[t] >= 0
      minimize cost: sum(t: x[t] * price[t] * clock("hour"))
    }"""
    model = compile_spec(spec_from_text(spec))
    assert not read(MODEL, both).notes
    assert read(MODEL, both, selection=Selection("2024-03-14")).notes
    [note] = read(model, both).notes
    assert read(model, note.split('"')[-2]).timeline.starts[0] == np.datetime64("2024-03-13")


def test_blocks_of_hours_pair_through_a_clock_change():
    blocks = price(table("time (CET)", moments("2024-03-30", 30, 120), str))
    found = values([blocks, "inflow=p.csv"])
    assert found["price"] == found["inflow"] == [n + 0.5 for n in range(30)]
