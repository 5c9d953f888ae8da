"""JSON, `--set` and Python objects."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from stordsl.data.reading import read
from stordsl.errors import limits
from tests.data.support import MODEL, price, refusal, values, write

DEMAND = {"north": [1, 2], "south": [3, 4]}
HOURS = pd.date_range("2024-01-01", periods=2, freq="h")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_json(encoding):
    text = '{"G": ["Köln"], "power": {"köln": 5}, "price": [1, 2], "battery": {"level_max": 6}}'
    expected = {"g": ["Köln"], "power": {"Köln": 5}, "price": [1, 2], "battery.level_max": 6}
    assert values(write("d.json", text.encode(encoding))) == expected


def test_a_json_file_may_hold_one_value():
    assert values(f"price={write('p.json', '[1, 2]')}") == {"price": [1, 2]}


@pytest.mark.parametrize(
    ("text", "code", "place"),
    [
        ('{"price": [1,\n null]}', "E508", "2:2"),
        ('{"price": [1, NaN]}', "E508", "1:15"),
        ('{"price": ["1"]}', "E508", "1:12"),
        ('{"price": [true]}', "E508", "1:12"),
        ('{"reserve": [1]}', "E508", "1:2"),
        ('{"reserve": 1' + "0" * 5000 + "}", "E508", "1:2"),
        ('{"prise": 1}', "E505", "1:2"),
        ('{"price": 1, "price": 2}', "E507", "1:14"),
        ('{"g": ["a", "a"]}', "E507", "1:13"),
        ('{"price": 1,5}', "E504", "1:13"),
        ("[1, 2]", "E504", "1:1"),
        ("[" * 100_000, "E602", "1:65"),
    ],
    ids=lambda value: value[:30],
)
def test_json_faults_have_a_place(text, code, place):
    problem = refusal(write("d.json", text))
    assert (problem.code, str(problem.at)) == (code, f"d.json:{place}")


@pytest.mark.parametrize(
    ("setting", "value"),
    [
        ("reserve = -1e3", -1000),
        ("dt=1/4", 0.25),
        ("price=[10,36,8]", [10, 36, 8]),
        ("price=10,36,8", [10, 36, 8]),
        ("price=[1 2]", [1, 2]),
        ("g=a,b", ["a", "b"]),
        ("power={coal: 5}", {"coal": 5}),
        ("demand[North]=[1,2]", {"north": [1, 2]}),
    ],
)
def test_settings(setting, value):
    assert list(values(None, setting).values()) == [value]


@pytest.mark.parametrize(
    ("setting", "code"),
    [
        *[(f"dt={text}", "E508") for text in ("x", "nan", "1/0", "9^9^9^9", "1-2", "1e999")],
        *[(text, "E503") for text in ("dt", "dt=", "price=[1,2", "reserve[a]=1")],
        ("dt=0,25", "E513"),
        ("price=" + "[" * 100, "E602"),
        ("battery.level=1", "E506"),
    ],
)
def test_bad_settings(setting, code):
    assert refusal(None, setting).code == code


def test_a_setting_comes_after_the_data():
    assert values({"reserve": 1}, "reserve=2") == {"reserve": 2}


@pytest.mark.parametrize(
    "series",
    [
        (1, 2),
        range(1, 3),
        np.array([1, 2], dtype=np.int8),
        pd.Series([1, 2]),
        pd.Series([1, 2], index=[7, 20], dtype="Int64"),
        pd.Series([1.0, 2.0], index=HOURS),
        pd.Series([2.0, 1.0], index=HOURS[::-1]),
        pd.Series([1, 2], index=HOURS.to_period()),
        pd.DataFrame({"spot": [1, 2]}, index=HOURS),
        pd.DataFrame({"when": HOURS, "spot": [1, 2]}),
        pd.DataFrame([1, 2]),
    ],
)
def test_forms_of_a_series(series):
    assert values({"price": series}) == {"price": [1, 2]}


@pytest.mark.parametrize(
    "table",
    [
        DEMAND,
        pd.DataFrame(DEMAND),
        pd.DataFrame(DEMAND, index=HOURS)[["south", "north"]],
        pd.DataFrame(DEMAND, index=HOURS).T,
        pd.DataFrame(DEMAND).T,
        pd.DataFrame(DEMAND, index=HOURS).unstack(),
        pd.DataFrame(DEMAND, index=HOURS).stack(),
        pd.DataFrame(DEMAND).unstack(),
        {name: pd.Series(series, index=HOURS) for name, series in DEMAND.items()},
    ],
)
def test_forms_of_series_by_member(table):
    assert values({"demand": table}) == {"demand": DEMAND}


def test_labels_beat_positions():
    assert values({"power": pd.Series({"b": 1, "a": 2})}) == {"power": {"b": 1, "a": 2}}
    assert values({"power": pd.Series({102: 1, 101: 2})}) == {"power": {"102": 1, "101": 2}}
    assert values({"demand": pd.Series({"south": 1})}) == {"demand": {"south": 1}}
    shares = pd.DataFrame({"north": {"coal": 1}})
    assert values({"share": shares}) == {"share": {"coal": {"north": 1}}}


def test_a_frame_is_a_table():
    plants = pd.DataFrame({"g": ["a"], "power": [2.5]})
    expected = {"g": ["a"], "power": {"a": 2.5}}
    by_index = plants.set_index("g")
    assert values(plants) == values(by_index) == values(by_index.rename_axis(None)) == expected
    assert values(pd.Series([1, 2], index=HOURS, name="price")) == {"price": [1, 2]}


def test_a_datetime_index_labels_the_periods():
    index = pd.date_range("2024-03-31 01:30", periods=3, freq="15min", tz="Europe/Berlin")
    timeline = read(MODEL, {"price": pd.Series([1, 2, 3], index)}).timeline
    assert timeline.labels[-1] == "2024-03-31 03:00+02:00"
    assert timeline.hours.tolist() == [0.25] * 3


@pytest.mark.parametrize(
    ("series", "code"),
    [
        (np.array([1, np.nan]), "E508"),
        (np.ma.array([1, 2], mask=[0, 1]), "E508"),
        ({1, 2}, "E508"),
        (pd.Series([1, None]), "E508"),
        (pd.Series([1, None], index=HOURS), "E511"),
        (pd.Series([1, 2], index=HOURS[[0, 0]]), "E521"),
        (pd.Series([], index=HOURS[:0]), "E514"),
        (pd.DataFrame({"a": [1], "b": [2]}), "E515"),
    ],
)
def test_nothing_is_filled_in(series, code):
    assert refusal({"price": series}).code == code


def test_limits_refuse_before_reading(monkeypatch):
    monkeypatch.setattr(limits, "PERIODS", 10)
    assert refusal({"price": range(10**12)}).code == "E603"
    assert refusal(write("d.json", str({"price": [1] * 11}).replace("'", '"'))).code == "E603"
    assert refusal(price("1\n" * 2000)).code == "E610"
    assert refusal(price("1;" * 200_000)).code == "E610"
    monkeypatch.setattr(limits, "DATA_BYTES", 10)
    assert refusal(price("1\n" * 6)).code == "E601"


def test_text_files_load_no_heavy_library():
    data = [write("d.json", '{"dt": 1}'), price("t,x\n2024-01-01 00:00,1\n2024-01-01 01:00,2")]
    script = f"""
import sys
from stordsl.data.reading import read
from stordsl.language.compiler import compile_spec
from stordsl.language.library import load_spec
read(compile_spec(load_spec("arbitrage")), {data})
print(*{{"pandas", "openpyxl", "pyarrow", "dateutil", "charset_normalizer"}} & set(sys.modules))
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert run.stdout.strip() == ""
