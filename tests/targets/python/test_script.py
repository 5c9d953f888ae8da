"""What a module and `generate` say, and to whom."""

import io
import logging
import os
import sys

import pytest

import stordsl
from stordsl.language.library import spec_from_text
from tests.support import case
from tests.targets.python.support import SLOW_LINOPY, Host, module, run, slow

TOWNS = case('index z = ["Łódź"]  var x[z] >= 1  minimize cost: sum(z: x[z])')


def test_a_windows_code_page(monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), encoding="cp1252")
    monkeypatch.setattr(sys, "stdout", stream)
    assert module(TOWNS, "pulp").main([]) == 0
    assert "'\\u0141ód\\u017a': 1" in stream.buffer.getvalue().decode("cp1252")


def test_a_closed_pipe(monkeypatch):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "w") as stream:
        monkeypatch.setattr(sys, "stdout", stream)
        assert module(TOWNS, "pulp").main([]) == 0


@pytest.mark.parametrize("data", [{"size": 1e-7}, {"size": 1e10}, {"cost": 1e-7}], ids=str)
@SLOW_LINOPY
def test_a_scale_that_misleads_solvers_gets_a_note(data, target, capfd):
    body = "param size = 1  param cost = 1  var x >= size  minimize total: cost * x"
    assert "cannot be trusted at this scale" in run(module(case(body), target), capfd, data=data)[2]


PRODUCTS = """storage S { param a = 1  param b = 1  param c = 1  param d = 1
  var x[t] >= 0, <= c * c  initial x = d
  constraint row[t] where a > 0: x[t] / a <= b * b * x[t-1] }
"""


@pytest.mark.parametrize(
    "data", [{"a": 1e-16}, {"b": 1e8}, {"c": 1e8}, {"b": 1e4, "d": 1e8}], ids=str
)
@pytest.mark.parametrize("target", ["pyomo", slow("pulp"), slow("linopy")])
def test_a_huge_product_of_params_is_refused(data, target):
    add_storage = module(spec_from_text(PRODUCTS), target).add_storage
    with pytest.raises(ValueError, match="too large for solvers"):
        add_storage(Host(target).model, "u", range(2), **data)
    whole = case("param p[t] = [1, 2]  use u = S  minimize cost: sum(t: u.x[t])", PRODUCTS)
    with pytest.raises(ValueError, match="too large for solvers"):
        module(whole, target).build({"u": data})
    add_storage(Host(target).model, "u", range(2), a=0, b=1e8)  # no row holds it


@pytest.mark.filterwarnings("error")
def test_a_start_outside_the_range_of_a_tight_storage_gets_a_warning():
    low = spec_from_text(
        "storage S extends TO { param start: MWh = 0  replace initial level = start }"
    )
    add_storage, sizes = module(low, "pulp").add_storage, {"level_max": 2, "charge_max": 1}
    add_storage(Host("pulp").model, "u", [1], **sizes)
    add_storage(Host("pulp").model, "u", [1], level_min=1, cyclic=True, **sizes)
    with pytest.warns(UserWarning, match="starts outside the range"):
        add_storage(Host("pulp").model, "u", [1], level_min=1, **sizes)


def test_generate_says_that_a_tight_storage_fell_back(caplog):
    with caplog.at_level(logging.WARNING):
        text = stordsl.generate("TO+Inflow", "pyomo")
    assert "it has the rows of 'BO'" in caplog.text
    assert "level_range" in text
