"""Each generated module, run as a script, answers as the matrix does."""

from functools import cache

import pytest

import stordsl
from tests.support import case
from tests.targets.python.support import SLOW_LINOPY, module, on_each_target, run, spec

pytestmark = pytest.mark.filterwarnings("error", "ignore::ResourceWarning")

SOLVABLE = ["wrapped", "one_period", "degenerate", "import_", "constant_objective", "lags", "maps"]
SOLVABLE += ["groups"]
INFEASIBLE = ["false_row", "false_numbers", "zero_row", "cancelled_row", "no_whole_number"]


@cache
def reference(name):
    return stordsl.solve(spec(name), gap=0)


def outline(value):
    """Its shape, and where it has no value."""
    if isinstance(value, dict):
        return {key: outline(part) for key, part in value.items()}
    return list(map(outline, value)) if isinstance(value, list) else value is None


@pytest.mark.parametrize(
    ("target", "name"),
    on_each_target(
        SOLVABLE, {"linopy": ["degenerate", "groups"], "pulp": ["degenerate", "import_", "lags"]}
    ),
)
def test_the_optimum_and_the_shape_of_the_values(name, target, capfd):
    status, answer, message = run(module(spec(name), target), capfd)
    assert (status, answer["status"], message) == (0, "optimal", "")
    assert answer["objective"] == pytest.approx(reference(name).objective, rel=1e-4)
    assert outline(answer["values"]) == outline(reference(name).values)


@pytest.mark.parametrize("name", ["maps", pytest.param("lags", marks=pytest.mark.slow)])
def test_linopy_under_its_new_semantics(name):
    linopy = pytest.importorskip("linopy")
    with linopy.options as options:
        options.set_value(semantics="v1")
        result = stordsl.solve(spec(name), backend="linopy", gap=0)
    assert result.objective == pytest.approx(reference(name).objective)


@pytest.mark.parametrize(
    ("target", "name"), on_each_target(INFEASIBLE, {"linopy": INFEASIBLE[2:4]})
)
def test_what_a_library_would_drop_is_infeasible(name, target, capfd):
    status, answer, _ = run(module(spec(name), target), capfd)
    assert (status, answer) == (1, {"status": "infeasible", "objective": None, "values": {}})


def test_unbounded(target, capfd):
    status, answer, _ = run(module(spec("endless"), target), capfd)
    assert (status, answer["status"]) == (1, "unbounded")


@SLOW_LINOPY
def test_an_unused_variable_has_a_value_within_its_bounds(target, capfd):
    generated = module(case("var x >= 1  var y >= 2, <= 3  minimize cost: x"), target)
    assert run(generated, capfd)[1]["values"] == {"x": 1, "y": 2}


@SLOW_LINOPY
def test_relax_frees_only_the_integers_of_storages(target, capfd):
    generated = module("uc", target, storage="BO")
    relaxed = stordsl.solve("uc", storage="BO", relax=True, gap=0).objective
    assert relaxed < stordsl.solve("uc", storage="BO").objective - 1
    assert run(generated, capfd, "--relax")[1]["objective"] == pytest.approx(relaxed)


@pytest.mark.parametrize(
    ("lag", "complaint"), [(2, "period 0, outside"), (-3, "outside 1 .. 3"), (0.5, "whole")]
)
def test_data_cannot_lead_a_reference_out_of_the_horizon(lag, complaint, target, capfd):
    body = """param lag = 1  param d[t] = [1, 2, 3]  var x[t] >= 0  let back[t] = x[t - lag]
        constraint c[t] where t > first: back[t] >= d[t]  minimize cost: sum(t: x[t])"""
    status, _, message = run(module(case(body), target), capfd, data={"lag": lag})
    assert status == 2
    assert complaint in message


@pytest.mark.parametrize(("size", "complaint"), [(1e-20, "too large"), (0, "")])
def test_a_coefficient_that_solvers_would_misread_is_refused(size, complaint, target, capfd):
    body = "param a = 1  var x >= 0  constraint c: x / a >= 1  minimize cost: x"
    status, answer, message = run(module(case(body), target), capfd, data={"a": size})
    assert (status, answer) == (2, "")
    assert message.startswith("error:")
    assert complaint in message


@SLOW_LINOPY
def test_a_back_end_prints_nothing_and_takes_a_huge_param_that_does_no_harm(target, capfd):
    data = {"battery.charge_max": 1e20, "battery.discharge_max": 10}
    result = stordsl.solve("arbitrage", data=data, backend=target, gap=0)
    assert result.objective == pytest.approx(stordsl.solve("arbitrage", data=data, gap=0).objective)
    assert capfd.readouterr() == ("", "")


@pytest.mark.slow
def test_a_sum_of_thousands_of_terms():
    total = " + ".join(["x"] * 3000)
    result = stordsl.solve(case(f"var x >= 1  minimize cost: {total}"), backend="pulp")
    assert result.objective == pytest.approx(3000)
