"""One table of cases for the rules of data, run against `solve`, `build` and `add_storage`."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import stordsl
from stordsl.language.library import spec_from_text
from tests.support import case
from tests.targets.python.support import Host, module

STORAGE = """storage S {
  index k
  index g
  param low = 0
  param start = low
  param high = 10
  param flow[t] = 1
  param size[k] = [1, 2]
  param need[k,t] = size[k] + t
  param group[t] in g = "all"
  param fee[g] = 1
  require low <= start <= high
  require 0 < flow[t] or high == 0.3
  var x[t] <= start + flow[t] * dt[t] + fee[group[t]] + sum(k: position(k) * need[k,t])
}
"""
UNIT = spec_from_text(STORAGE)
WHOLE = case(
    "param weight[t] = [1, 10, 100]  use u = S  maximize gain: sum(t: weight[t] * u.x[t])", STORAGE
)
generated = cache(lambda is_case: module(WHOLE if is_case else UNIT, "pulp"))


def in_a_case(data):
    return {(name if name == "dt" else f"u.{name}"): value for name, value in data.items()}


def by_solve(data):
    try:
        return stordsl.solve(WHOLE, data=in_a_case(data)).objective
    except stordsl.StorError as refusal:
        raise ValueError from refusal


def by_build(data):
    return generated(True)._solve(generated(True).build(in_a_case(data)))[1]


def by_add_storage(data):
    host = Host("pulp")
    unit = generated(False).add_storage(host.model, "u", range(3), **data)
    return host.maximum([10**t * unit.x[t] for t in range(3)])


READERS = pytest.mark.parametrize("read", [by_solve, by_build, by_add_storage])
PLAIN = 1740  # 111 * (flow + fee + 1 + 2 * 2) + 3 * 321


@READERS
@pytest.mark.parametrize(
    ("data", "more"),
    [
        ({}, 0),
        ({"low": 2}, 222),
        ({"flow": [2, 1, 3], "dt": 2}, 513),
        ({"flow": np.array([2, 1, 1])}, 1),
        ({"flow": pd.Series([2, 1, 1])}, 1),
        ({"size": [1, 2, 0]}, 963),
        ({"size": 2}, 111),
        ({"size": {"b": 2, "a": 1}}, -111),
        ({"k": ["a", "b"], "size": {"b": 3}}, 222),
        ({"k": ["a"], "size": 1}, -1086),
        ({"need": [[2, 3, 5], 0]}, -986),
        ({"k": [1, 2], "need": {"2": 0}}, -1086),
        ({"group": ["x", "y", "x"], "fee": [2, 5]}, 141),
        ({"group": [7, 7, 8], "fee": {"7": 1, "8": 2}}, 100),
        ({"start": 10 + 5e-9}, 1110),
        ({"start": -5e-10}, 0),
        ({"flow": 0, "high": 0.1 + 0.2}, -111),
    ],
    ids=str,
)
def test_what_data_means(read, data, more):
    assert read(data) == pytest.approx(PLAIN + more)


@READERS
@pytest.mark.parametrize(
    "data",
    [
        {"start": 10 + 1e-7},
        {"start": -1e-3, "high": 1e12},
        {"flow": [1, -1e-12, 1]},
        {"flow": [1, 2]},
        {"flow": [1, float("nan"), 1]},
        {"low": "none"},
        {"low": True},
        {"dt": [1, 0, 1]},
        {"size": [1, 2], "need": [1, 2, 3]},
        {"k": ["a", "a"]},
        {"k": ["a", "b"], "size": {"c": 1}},
        {"k": ["a", "b", "c"]},
        {"need": [[1, 2], 0]},
        {"group": ["x", "y"]},
        {"g": ["x"], "group": ["x", "y", "x"]},
        {"group": ["x", "y", "x"], "fee": [1, 2, 3]},
    ],
    ids=str,
)
def test_what_is_refused(read, data):
    with pytest.raises(ValueError):
        read(data)
