"""`build(data)` follows the rules of `--data`. The libraries share this code, so one stands in."""

import numpy as np
import pandas as pd
import pytest

import stordsl
from tests.support import case
from tests.targets.python.support import module, run

SHOP = case("""
  index g = ["a", "b"]
  index z
  param days = 1
  param zone[g] in z
  param need[z,t] = 1
  param shape[t] = repeat([1, 2 * days], days)
  param cost[g] = [1, 10]
  param size[g] = 100 * cost[g]
  require cost[g] > 0
  use battery = BO { level_max = 1, charge_max = 0 }
  cyclic battery.level
  var x[g,t] >= 0, <= size[g]
  constraint cover[g,t]: x[g,t] >= need[zone[g],t] * shape[t]
  minimize total: sum(g, t: t * cost[g] * x[g,t] * dt[t]) + sum(t: x["a",t])
""")
BASE = {"z": ["n", "s"], "zone": ["n", "s"]}


def optimum(generated, data):
    return generated._solve(generated.build(data))[1]


@pytest.mark.parametrize(
    "data",
    [
        {},
        {"cost": 3},
        {"cost": [2, 5], "dt": 0.25},
        {"cost": {"b": 2}},
        {"g": ["b", "a"]},
        {"g": ["c", "a"]},
        {"g": ["a", "b", 7], "zone": "n", "cost": {"a": 1, "b": 2, "7": 3}},
        {"need": {"s": [3, 4]}},
        {"need": [[1, 2], 5]},
        {"days": 3},
        {"shape": [1, 2, 3]},
        {"shape": 4, "days": 2},
        {"battery": {"level_max": 2}},
        {"need": np.array([[1, 2], [3, 4]]), "cost": pd.Series({"b": 2, "a": 3})},
    ],
    ids=str,
)
def test_data_means_what_it_means_to_solve(data):
    data = {**BASE, **data}
    expected = stordsl.solve(SHOP, data=data).objective
    assert optimum(module(SHOP, "pulp"), data) == pytest.approx(expected)


def test_keys_give_the_members_of_an_index_that_has_no_list():
    data = {"need": {"n": 2, "s": 3}, "zone": {"a": "s", "b": "n"}}
    expected = stordsl.solve(SHOP, data=data).objective
    assert optimum(module(SHOP, "pulp"), data) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("stored", "data"),
    [
        ({"cost": [2, 3], "shape": [1, 2, 3]}, {}),
        ({"cost": [2, 3]}, {"cost": {"a": 7}}),
        ({"need": {"n": [1, 2, 3]}, "shape": 1}, {"need": {"n": [4]}}),
    ],
    ids=str,
)
def test_data_given_to_generate_becomes_the_defaults(stored, data):
    generated = module(SHOP, "pulp", data={**BASE, **stored})
    expected = stordsl.solve(SHOP, data=[{**BASE, **stored}, data]).objective
    assert optimum(generated, data) == pytest.approx(expected)


def test_a_stored_list_goes_by_name_when_the_members_are_reordered():
    generated = module(SHOP, "pulp", data={**BASE, "cost": [2, 3], "need": [1, 5]})
    assert optimum(generated, {"g": ["b", "a"]}) == pytest.approx(optimum(generated, {}))


@pytest.mark.parametrize(
    ("data", "complaint"),
    [
        ({"cots": 1}, "did you mean 'cost'"),
        ({"x": 1}, "unknown name 'x'"),
        ({"cost": {"c": 1}}, "'c', in cost, is no member of g"),
        ({"zone": ["n", "w"]}, "'w', in zone, is no member of z"),
        ({"zone": {"a": "n"}}, "zone['b'] has no value"),
        ({"cost": [1, 2, 3]}, "a list of 3, but g has 2"),
        ({"g": ["a", "b", "c"], "zone": "n"}, "a list of 2, but g has 3"),
        ({"g": ["b", "c"]}, "the model names 'a'"),
        ({"g": ["a", "a"]}, "twice"),
        ({"need": [[1, 2, 3], 1]}, "need['n'] has 3, shape has 2"),
        ({"shape": []}, "no periods"),
        ({"shape": {"1": 2}}, "runs over [t]"),
        ({"days": [1]}, "runs over []"),
        ({"days": 1.5}, "repeated 1.5 times"),
        ({"cost": [1, -2]}, "require cost[g] > 0': g='b', cost[g]=-2.0"),
        ({"dt": 0}, "dt[t] > 0"),
        ({"battery.level_init": 1}, "would be ignored"),
        *(
            ({"cost": bad}, "must be a number")
            for bad in (float("nan"), 1e999, 1e15, "1", None, True)
        ),
    ],
    ids=str,
)
def test_bad_data_gets_a_message(data, complaint, capfd):
    status, answer, message = run(module(SHOP, "pulp"), capfd, data={**BASE, **data})
    assert (status, answer) == (2, "")
    assert complaint in message


@pytest.mark.parametrize("text", ["{", "[1]", "null", '{"days": 1, "days": 2}', "[" * 100_000])
def test_a_broken_file_gets_a_message(text, capfd):
    status, _, message = run(module("uc", "pulp"), capfd, data=text)
    assert status == 2
    assert message.startswith("error: data.json: ")
