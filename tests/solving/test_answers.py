"""Duals, limits, and the traps between a solver's word and a schedule that can be run."""

import json
import subprocess
import threading

import numpy as np
import pytest

import stordsl
from stordsl.matrix.assemble import build_matrix
from stordsl.solving.backends import highs
from stordsl.solving.drivers import highs_run
from stordsl.solving.protocol import Options
from stordsl.tasks.study import Study
from tests.solving.support import quick_on
from tests.support import STORDSL, case, command_json, refusal, solve

MARKET = """param need[t]: MW = [1, 5]  param dt[t]: h = [1, 2]
  param cheap_cost: EUR/MWh = 10  param dear_cost: EUR/MWh = 30
  var cheap[t]: MW >= 0  var dear[t]: MW >= 0  binary on
  param size: MW = 3
  constraint supply[t]: cheap[t] + dear[t] == need[t]
  constraint limit[t] where t > first: -1 <= cheap[t] <= size * on
  let cost = sum(t: (cheap_cost * cheap[t] + dear_cost * dear[t]) * dt[t])
"""


@pytest.mark.parametrize(
    ("objective", "sign"), [("minimize y: cost", 1), ("maximize y: -cost", -1)]
)
@quick_on("highs", "pulp")
def test_a_dual_is_the_gain_for_a_unit_more_on_the_right(objective, sign, backend):
    assert solve(MARKET + objective, duals=True, backend=backend).duals == {
        "supply": pytest.approx([10 * sign, 60 * sign]),
        "limit.1": [None, 0],
        "limit.2": [None, pytest.approx(-40 * sign)],
    }


def test_duals_have_units():
    units = command_json("solve", "uc", "--duals")["dual_units"]
    assert (units["supply"], units["battery.balance"]) == ("USD/MW", "USD/MWh")


def test_a_model_without_variables_is_its_constant(backend):
    assert solve("param a = 4 minimize y: 2 * a", backend=backend).objective == 8


def test_an_unused_variable_gets_a_value_in_its_bounds(backend):
    values = solve("var x >= 1 var idle >= 2, <= 3 minimize y: x", backend=backend).values
    assert 2 <= values["idle"] <= 3


@pytest.mark.parametrize("big", [1e7, 1e8, 1e11])
def test_a_big_m_never_gives_a_schedule_that_cannot_be_run(big):
    result = solve(f"""param price[t] = [-1, -2, 3, -1]
      var level[t] var up[t] >= 0 var down[t] >= 0 binary on[t] cyclic level
      constraint balance[t]: level[t] == level[t-1] + up[t] - down[t]
      constraint some: sum(t: up[t]) >= 1
      constraint limit[t]: up[t] <= {big} * on[t]
      minimize y: sum(t: 100 * on[t] + (5 + price[t]) * up[t])""")
    if result.status == "limit":
        assert "big M" in result.notes[-1]
    else:
        assert result.objective >= 103 - 1e-6
        assert result.status == "feasible" or result.objective == pytest.approx(103)


@quick_on("highs", "lp")
def test_a_time_limit_gives_no_made_up_answer(backend):
    result = stordsl.solve("uc_year", time_limit=0, backend=backend)
    assert (result.status, result.objective, result.values) == ("limit", None, {})


@pytest.mark.parametrize(
    "options", [{"gap": -1}, {"gap": float("nan")}, {"time_limit": -1}, {"backend": "cplex"}]
)
def test_bad_options_are_refused(options):
    assert refusal(stordsl.solve, "uc", **options)[0].code in ("E710", "E712")


# Sends Ctrl-C once HiGHS has a schedule, so that the test does not depend on the machine's speed.
INTERRUPTING = """
import os, signal, sys
from stordsl.cli import main
from stordsl.solving.drivers.highs_run import _Run

def on_better(run, event, original=_Run._on_better):
    if run.incumbent is None:
        os.kill(os.getpid(), signal.SIGINT)
    original(run, event)

_Run._on_better = on_better
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.argv[1:] = ["solve", "uc_year", "--gap", "0", "--json"]
main()
"""


def test_ctrl_c_reports_the_best_schedule_so_far():
    arguments = [STORDSL[0], "-c", INTERRUPTING]
    run = subprocess.run(arguments, capture_output=True, text=True, check=False, timeout=120)
    answer = json.loads(run.stdout)
    assert (run.returncode, answer["status"]) == (3, "feasible")
    assert run.stderr == "note: the solve was stopped by Ctrl-C\n"
    assert answer["objective"] >= 70514.9
    assert len(answer["values"]["battery.level"]) == 1460


METER = """param buy[t] = [50]  param sell[t] = [80]
  use battery = TO { level_max = 5, level_init = 5, charge_max = 5 }
  var bought[t] >= 0, <= 10  var sold[t] >= 0, <= 10  exclusive bought, sold
  constraint meter[t]: sold[t] - bought[t] == battery.discharge[t] - battery.charge[t]
  maximize profit: sum(t: sell[t] * sold[t] - buy[t] * bought[t])"""


def test_a_schedule_that_breaks_an_exclusive_gets_a_warning():
    plain, repaired = solve(METER), solve(METER, repair=True)
    assert (plain.objective, repaired.objective) == (pytest.approx(550), pytest.approx(400))
    (warning,) = plain.notes
    assert "bought and sold flow at once" in warning
    assert "--repair" in warning
    assert warning not in repaired.notes + solve(METER, relax=True).notes
    comparison = stordsl.compare(case(METER), backend="highs")
    assert warning in comparison.notes
    assert "cannot be run" in str(comparison).splitlines()[-1]


@pytest.mark.parametrize(("relax", "counts_earlier_runs"), [(True, True), (False, False)])
def test_the_time_limit_is_for_the_next_run_alone(relax, counts_earlier_runs):
    solver = highs.load(build_matrix(Study("arbitrage").instance, relax))
    highs_run.run(solver, Options())
    highs_run.set_time_limit(solver, 5)
    assert solver.getOptions().time_limit == 5 + counts_earlier_runs * solver.getRunTime()


def test_a_run_that_ignores_its_time_limit_is_left_with_its_schedule(monkeypatch):
    released = threading.Event()

    def stalling(run):
        run.incumbent, run.bound = (7.0, np.ones(1)), 6.0
        released.wait(60)

    monkeypatch.setattr(highs_run._Run, "_solve", stalling)
    monkeypatch.setattr(highs_run, "_PATIENCE", 0)
    solution = highs_run.run(highs_run.new_highs(), Options(time_limit=0))
    released.set()
    assert (solution.status, solution.objective, solution.bound) == ("feasible", 7, 6)
    assert not solution.interrupted
