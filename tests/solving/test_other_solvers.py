"""Each library with each other solver: statuses, limits and Ctrl-C. Missing solvers are skipped."""

import json
import subprocess
import sys
from functools import cache
from importlib import import_module
from itertools import product

import pytest

import stordsl
from stordsl.solving import registry
from stordsl.solving.drivers.statuses import read_ending
from tests.solving.methods.random_studies import random_study
from tests.solving.scales import in_other_units
from tests.support import solve, write

SOLVERS = ["cbc", "glpk", "scip", "gurobi", "cplex", "xpress"]
IN_PROCESS = SOLVERS[2:]

NO_OPTIMUM = {
    "unbounded MIP": """param d[t] = [1, 2]  var x[t] >= 0  integer n[t] >= 0
      constraint c[t]: x[t] >= d[t] + n[t]  maximize o: sum(t: x[t])""",
    "unbounded LP": """param d[t] = [1, 2]  var x[t] >= 0
      constraint c[t]: x[t] >= d[t]  maximize o: sum(t: x[t])""",
    "infeasible LP": """param d[t] = [1, 2]  var x[t] >= 0  var y[t] >= 0
      constraint c[t]: x[t] + y[t] >= d[t]  constraint e[t]: x[t] + 2 * y[t] <= d[t] / 2
      minimize o: sum(t: x[t])""",
    "infeasible with an unbounded relaxation": """var z >= 0  binary a  binary b  binary c
      constraint c1: a + b == 1  constraint c2: b + c == 1  constraint c3: a + c == 1
      maximize o: z""",
}
# A market split: any solver has a schedule at once, and none proves it in seconds.
WEIGHTS = [[(37 * i * i + 53 * i * r * r + 11 * r) % 97 for i in range(45)] for r in range(5)]
HARD = f"""index r = ["a", "b", "c", "d", "e"]  param a[r,t] = {WEIGHTS}
  binary x[t]  var over[r] >= 0  var under[r] >= 0
  constraint split[r]: sum(t: a[r,t] * x[t]) + under[r] - over[r] == sum(t: a[r,t]) / 2 + 0.25
  maximize fit: 1000 - sum(r: over[r] + under[r])"""


@cache
def is_there(backend, solver):
    if registry.why_missing(backend):
        return False
    return import_module(f"stordsl.solving.backends.{backend}")._is_available(solver)


def pairs(solvers, quick=()):
    return pytest.mark.parametrize(
        "pair",
        [
            pytest.param(each, id="-".join(each), marks=() if each in quick else pytest.mark.slow)
            for each in product(["pulp", "pyomo", "linopy"], solvers)
        ],
        indirect=True,
    )


@pytest.fixture
def pair(request):
    backend, solver = request.param
    if not is_there(backend, solver):
        pytest.skip(f"{backend} does not find {solver}")
    return {"backend": backend, "solver": solver}


@pairs(SOLVERS)
def test_the_optimum(pair):
    result = stordsl.solve("uc", gap=0, **pair)
    assert (result.status, result.objective) == ("optimal", pytest.approx(173.2111602))
    assert result.bound == (pytest.approx(173.2111602) if pair["solver"] in IN_PROCESS else None)


@pairs(SOLVERS, quick=[("pulp", "scip")])
@pytest.mark.parametrize("kind", NO_OPTIMUM)
def test_infeasible_and_unbounded_are_told_apart(kind, pair):
    result = solve(NO_OPTIMUM[kind], **pair)
    assert (result.status, result.objective) == (kind.split()[0], None)


@pairs(SOLVERS)
def test_a_time_limit_keeps_its_schedule(pair):
    result = solve(HARD, time_limit=1, **pair)
    if pair == {"backend": "linopy", "solver": "cbc"}:  # linopy reads no schedule from its file
        assert result.status in ("limit", "feasible")
        return
    assert result.status == "feasible"
    missed = sum(sum(result.values[name].values()) for name in ("over", "under"))
    assert result.objective == pytest.approx(1000 - missed)
    if pair["solver"] in IN_PROCESS:
        assert result.objective < result.bound <= 1000 + 1e-6


@pairs(IN_PROCESS)
def test_a_wide_gap_is_optimal_and_none_is_not(pair):
    assert solve(HARD, gap=0.5, time_limit=20, **pair).status == "optimal"
    # The first schedules lie within the solvers' default gap of this objective.
    assert solve(HARD + " + 1e6", gap=0, time_limit=1, **pair).status == "feasible"


# Another process sends Ctrl-C, since a solver may hold the interpreter's lock.
INTERRUPTING = """
import os, signal, subprocess, sys
from stordsl.cli import main
from stordsl.solving.drivers.other_solvers import Interface

def solve(*arguments, original=Interface._solve):
    kill = f"import os, time; time.sleep(3); os.kill({os.getpid()}, {signal.SIGINT:d})"
    subprocess.Popen([sys.executable, "-c", kill])
    return original(*arguments)

Interface._solve = solve
signal.signal(signal.SIGINT, signal.default_int_handler)
main()
"""


@pairs(SOLVERS)
def test_ctrl_c_is_never_optimal(pair):
    spec = write("hard.stor", f"case hard {{ {HARD} }}")
    flags = [f"--{name}={value}" for name, value in pair.items()]
    arguments = [sys.executable, "-c", INTERRUPTING, "solve", spec, "--json", *flags]
    arguments += ["--gap=0", "--time-limit=10"]
    run = subprocess.run(arguments, capture_output=True, text=True, check=False, timeout=90)
    answer = json.loads(run.stdout)
    assert (run.returncode, answer["notes"]) == (3, ["the solve was stopped by Ctrl-C"])
    keeps_schedule = pair["solver"] in ("scip", "gurobi", "cplex")
    assert answer["status"] == ("feasible" if keeps_schedule else "limit")


@pairs(["scip"], quick=[("pulp", "scip")])
@pytest.mark.parametrize("units", [{"sizes": 1e10}, {"sizes": 1e-6}, {"prices": 1e-9}], ids=str)
def test_a_solver_that_gets_unsuitable_numbers_proves_nothing(units, pair):
    result = stordsl.solve("uc", data=in_other_units("uc", **units), **pair)
    assert result.status in ("feasible", "limit")
    assert "scip gets the numbers unscaled" in result.notes[0]


@pytest.mark.parametrize(
    ("solver", "word", "meaning"),
    [
        ("cbc", "Optimal", "proved"),
        ("cbc", "Solution Found", "stopped"),
        ("cbc", "suboptimal (stopped)", "stopped"),
        ("cbc", "feasible", "stopped"),
        ("glpk", "feasible", "proved"),
        ("copt", "Unbounded", "no optimum"),
        ("copt", "user_interrupt (10)", "interrupted"),
    ],
)
def test_a_librarys_word(solver, word, meaning):
    ending = read_ending(solver, None, word, has_schedule=True)
    assert (ending.meaning, ending.has_schedule) == (meaning, meaning != "no optimum")


@pairs(["cbc", "glpk"])
def test_restoring_a_files_lost_digits_gains_nothing_by_the_tolerance(pair):
    spec, given = random_study(106, 16)
    result = stordsl.solve(spec, data=given, gap=0, **pair)
    assert result.objective == pytest.approx(196.51482368065, rel=1e-10)
