"""Series for a storage's plain params, maps over time, and the starts of the periods."""

import pandas as pd
import pytest

from stordsl.binding.bind import bind
from stordsl.data.reading import read
from stordsl.language.compiler import compile_spec
from stordsl.language.library import spec_from_text
from tests.data.support import MODEL, plain, price, refusal, write

HOURS = pd.date_range("2024-01-01", periods=2, freq="h")
FLEET = compile_spec(
    spec_from_text("""case fleet {
      index s = ["a", "b"]
      use unit[s] = TO { level_max = 4, charge_max = 1 }
      minimize cost: sum(s, t: unit.charge[s,t])
    }""")
)


def last(model, data, *settings):
    dataset = read(model, data, settings)
    given = dataset.given[-1]
    return plain(given.value), given.name in dataset.varying


def test_a_plain_param_of_a_storage_takes_a_series():
    name = "battery.level_max"
    write("x.csv", f"time,{name}\n00:00,4\n01:00,2\n")
    for data in ({name: [4, 2]}, {name: pd.Series([4, 2], HOURS)}, "x.csv", f"{name}=x.csv#2"):
        assert last(MODEL, data) == ([4, 2], True)
    assert last(MODEL, None, f"{name}=[4,2]") == ([4, 2], True)
    assert last(MODEL, "x.csv", f"{name}=3") == (3, False)
    assert last(MODEL, write("x.csv", f"time,{name}\n00:00,4\n01:00,4\n")) == (4, False)
    assert refusal({name: [[4], [2]]}).code == refusal({"reserve": [4, 2]}).code == "E508"


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ([4, 2], ([4, 2], False)),
        ([[4, 2], 3], ([[4, 2], 3], True)),
        ({"a": 3, "b": [4, 2]}, ({"a": 3, "b": [4, 2]}, True)),
        (pd.Series([4, 2], HOURS), ({"a": [4, 2], "b": [4, 2]}, True)),
        (pd.DataFrame({"a": [4, 2], "b": [1, 3]}, HOURS), ({"a": [4, 2], "b": [1, 3]}, True)),
    ],
)
def test_in_a_fleet_a_flat_list_goes_by_member(value, expected):
    assert last(FLEET, {"unit.level_max": value}) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("size\n4\n2\n", ([4, 2], False)),
        ("a,b\n4,1\n2,3\n", ({"a": [4, 2], "b": [1, 3]}, True)),
        ("s,t,value\na,1,4\na,2,2\nb,1,1\nb,2,1\n", ({"a": [4, 2], "b": [1, 1]}, True)),
    ],
)
def test_tables_for_a_fleet(text, expected):
    assert last(FLEET, f"unit.level_max={write('x.csv', text)}") == expected


@pytest.mark.parametrize(
    "text",
    [
        "time,x\n2024-01-31T23:00+01:00,1\n2024-02-01T00:00+01:00,2\n",
        "Interval End,x\n2024-02-01 00:00,1\n2024-02-01 01:00,2\n",
    ],
)
def test_periods_start_on_the_clock_of_the_file(text):
    starts = read(MODEL, price(text)).timeline.starts
    assert starts.astype(str).tolist() == ["2024-01-31T23:00:00", "2024-02-01T00:00:00"]


def test_keys_do_not_order_the_groups_of_periods():
    spec = """case days {
      index d
      param day[t] in d
      param quota[d] = 0
      var x[t] >= 0
      minimize m: sum(t: x[t] * quota[day[t]])
    }"""
    model = compile_spec(spec_from_text(spec))
    data = [write("x.csv", "time,day\n02:00,b\n01:00,a\n00:00,a\n"), {"quota": {"b": 1, "a": 4}}]
    instance = bind(model, read(model, data))
    assert instance.members["d"] == ("a", "b")
    assert instance.params["quota"].tolist() == [4, 1]
