"""`--solver`, and the limits that a back end passes on."""

import shutil
import sys
from importlib.util import find_spec

import numpy as np
import pytest

import stordsl
from tests.support import refusal
from tests.targets.python.support import SLOW_LINOPY, spec

PROGRAMS = {"glpk": "glpsol", "cbc": "cbc"}


@pytest.fixture(params=["glpk", "cbc", "scip"])
def solver(request):
    name = request.param
    if not (shutil.which(PROGRAMS[name]) if name in PROGRAMS else find_spec("pyscipopt")):
        pytest.skip(f"{name} is not installed")
    return name


@SLOW_LINOPY
def test_another_solver_reaches_the_same_optimum_and_prints_nothing(solver, target, capfd):
    result = stordsl.solve("uc", backend=target, solver=solver.upper(), gap=0, time_limit=60)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(stordsl.solve("uc", gap=0).objective, rel=1e-7)
    assert capfd.readouterr() == ("", "")


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["import_", "degenerate", "constant_objective", "endless", "tanks"]
)
def test_awkward_cases(name, solver, target):
    result = stordsl.solve(spec(name), backend=target, solver=solver, gap=0)
    expected = stordsl.solve(spec(name), gap=0)
    assert (result.status, result.objective) == (expected.status, pytest.approx(expected.objective))


@pytest.mark.slow
def test_infeasible_is_not_taken_for_unbounded(solver, target):
    result = stordsl.solve("uc", data={"demand": [10, 90]}, backend=target, solver=solver)
    assert result.status == "infeasible"


def test_a_solver_that_is_not_there_lists_those_that_are(solver, target):
    (problem,) = refusal(stordsl.solve, "uc", backend=target, solver="abacus")
    assert problem.code == "E730"
    assert "'highs'" in problem.remedy
    assert f"'{solver}'" in problem.remedy


def test_a_missing_linopy_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "linopy", None)
    (problem,) = refusal(stordsl.solve, "uc", backend="linopy")
    assert "pip install linopy" in problem.remedy
    assert "import linopy" in stordsl.generate("uc", "linopy")


@SLOW_LINOPY
def test_the_time_limit_reaches_highs(target):
    data = {"demand": np.tile([10, 36, 8.25, 0], 50)}
    result = stordsl.solve("uc", storage="BO", data=data, backend=target, time_limit=1e-6)
    assert result.status == "limit"
