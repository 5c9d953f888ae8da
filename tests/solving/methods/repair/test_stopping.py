import json
import threading

import pytest
from typer.testing import CliRunner

import stordsl
from stordsl.cli.app import app
from stordsl.solving.methods.decomposition.subproblem_pool import OutOfTime, SubproblemPool
from stordsl.solving.methods.repair.lagrangian_bound import LagrangianBound
from stordsl.solving.protocol import Options
from stordsl.tasks.solving import Method, solve_study
from stordsl.tasks.study import Study
from tests.solving.methods.cases import case, data

STUDY = Study(case("BO"), data=data(1, 60))
BURNING = ["arbitrage", "--storage", "BO", "--repair", "--json"]


def command(*words):
    done = CliRunner().invoke(app, ["solve", *words])
    return done.exit_code, json.loads(done.stdout)


def interrupted_at(stage, study=STUDY):
    def report(progress):
        if progress.stage == stage:
            raise KeyboardInterrupt

    return solve_study(study, Method(options=Options(report=report), repair=True))


def test_progress_shows_the_stages_with_the_profit_and_the_gap():
    seen = []
    outcome = solve_study(STUDY, Method(options=Options(report=seen.append), repair=True))
    stages = list(dict.fromkeys(each.stage for each in seen))
    assert stages == ["building", "solving the relaxation", "repairing", "narrowing the gap"]
    assert seen[-1].best == pytest.approx(outcome.solution.objective, rel=1e-3)
    assert 0 <= seen[-1].gap < 0.01


def test_ctrl_c_keeps_a_schedule_that_can_be_run():
    outcome = interrupted_at("narrowing the gap")
    solution = outcome.solution
    assert (solution.status, solution.interrupted, solution.complete) == ("feasible", True, False)
    assert outcome.schedule.simultaneous_periods() == 0
    assert solution.objective < solution.bound


def test_ctrl_c_never_passes_on_the_relaxation():
    outcome = interrupted_at("repairing")
    assert (outcome.solution.status, outcome.schedule) == ("limit", None)
    assert outcome.solution.bound > 0
    assert "before it had a schedule" in outcome.notes[0]


def test_no_thread_is_left_behind():
    stordsl.solve(case("BO"), data=data(1, 30), repair=True)
    assert not [
        each for each in threading.enumerate() if each.name.startswith("stordsl-subproblems")
    ]


def test_no_job_starts_after_the_time_limit():
    with SubproblemPool(Options(time_limit=0)) as pool, pytest.raises(OutOfTime):
        next(pool.each(pool.solver, [None]))


def test_a_time_limit_without_a_schedule_exits_3():
    status, answer = command(*BURNING, "--time-limit", "0")
    assert (status, answer["status"], answer["values"]) == (3, "limit", {})


def test_a_time_limit_with_a_schedule_exits_3(monkeypatch):
    def out_of_time(*_):
        raise OutOfTime

    monkeypatch.setattr(LagrangianBound, "_examine", out_of_time)
    status, answer = command(*BURNING)
    assert (status, answer["status"], answer["simultaneous_periods"]) == (3, "feasible", 0)


def test_a_repair_that_ends_with_a_gap_exits_0(monkeypatch):
    monkeypatch.setattr(LagrangianBound, "_worth_solving", lambda *_: {})
    monkeypatch.setattr("stordsl.solving.methods.repair.backend._SMALL", 0)
    status, answer = command(*BURNING)
    assert (status, answer["status"]) == (0, "feasible")


@pytest.mark.parametrize(
    "more", [["--relax"], ["--window", "2"], ["--backend", "pyomo"], ["--backend", "lp"]]
)
def test_combinations_that_are_refused(more):
    status, answer = command(*BURNING, *more)
    assert (status, answer["errors"][0]["code"]) == (2, "E750")
