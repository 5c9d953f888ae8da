import os
import signal

import numpy as np
import pytest

import stordsl
from stordsl.matrix.assemble import build_matrix
from stordsl.matrix.operations import relaxed
from stordsl.solving.backends import highs
from stordsl.solving.methods.decomposition import benders
from stordsl.solving.methods.incumbent import Incumbent
from stordsl.solving.methods.pipeline import Pipeline
from stordsl.solving.protocol import Options, Solution
from stordsl.tasks.solving import Method, solve_study
from stordsl.tasks.study import Study
from tests.solving.methods.cases import SALES, START, calm_data, case, data, slow
from tests.solving.methods.random_studies import random_study


@pytest.fixture
def bounds(monkeypatch):
    """Every bound that was held at any time, as a cost."""
    held, raise_bound = [], Incumbent.raise_bound

    def spy(self, bound):
        raise_bound(self, bound)
        held.append(self.bound)

    monkeypatch.setattr(Incumbent, "raise_bound", spy)
    return held


def solved(study, **options):
    """The solution, and the stages that it went through."""
    stages = []
    report = options.pop("report", lambda progress: stages.append(progress.stage))
    outcome = solve_study(study, Method(options=Options(report=report, **options)))
    return outcome.solution, list(dict.fromkeys(stages))


@pytest.mark.parametrize("seed", [*range(6), *range(7, 11), *slow([6, *range(11, 150)])])
def test_auto_agrees_with_the_mip_and_no_bound_cuts_off_the_optimum(seed, as_if_long, bounds):
    spec, given = random_study(seed, 24 if seed < 11 else 16)
    gap = [1e-4, 1e-2, 1e-9, 2e-3][seed % 4]
    plain = stordsl.solve(spec, data=given, method="mip", gap=0)
    result = stordsl.solve(spec, data=given, gap=gap)
    assert result.status == plain.status
    if plain.status == "optimal":
        sign = -1 if Study(spec).model.objective.sense == "maximize" else 1
        noise = 1e-7 * abs(plain.objective) + 1e-4
        assert max(bounds) <= sign * plain.objective + noise
        assert sign * result.bound <= sign * plain.objective + noise
        assert sign * result.objective >= sign * plain.objective - noise
        assert abs(result.objective - result.bound) <= gap * abs(result.objective) + 2e-6


@pytest.mark.parametrize("margin", [benders._MARGIN, pytest.param(1e-6, marks=pytest.mark.slow)])
def test_nothing_flows_through_the_tolerance_of_what_is_not_built(margin, as_if_long, monkeypatch):
    monkeypatch.setattr(benders, "_MARGIN", margin)
    spec, given = random_study(106, 16)
    result = stordsl.solve(spec, data=given, gap=1e-9)
    assert result.objective == pytest.approx(196.51482368065, rel=1e-10)


@pytest.mark.parametrize("seed", [*range(3), *slow(range(3, 60))])
def test_a_relaxation_is_solved_to_its_optimum_whatever_the_gap(seed, as_if_long):
    spec, given = random_study(seed, 60)
    plain = stordsl.solve(spec, data=given, relax=True, method="mip", gap=0)
    gap = 0.1 if plain.nodes is None else 0  # the case's own integers stay whole
    result = stordsl.solve(spec, data=given, relax=True, gap=gap)
    assert result.status == plain.status
    assert result.objective == pytest.approx(plain.objective, rel=1e-8, abs=1e-5)


@pytest.mark.parametrize("relax", [False, True])
@pytest.mark.parametrize("sense", ["maximize p: 1 *", "minimize c: -1 *"])
def test_duals_are_those_of_the_plain_mip(sense, relax, as_if_long):
    body = f"""
        use u = TI {{ energy_built_max = 90, charge_built_max = 9, eta_charge = 0.8 }}
        constraint site: u.energy_built <= 11.3
        {sense} ({SALES} - 20 * u.energy_built)"""
    given = {"price": calm_data(0, 40)["price"]}
    ours, plain = (
        stordsl.solve(case(body), data=given, duals=True, relax=relax, method=way, gap=0).duals
        for way in ("auto", "mip")
    )
    assert abs(plain["site"]) > 1
    assert ours["site"] == pytest.approx(plain["site"])


def test_a_small_case_goes_straight_to_highs(bounds):
    assert stordsl.solve("arbitrage").values == stordsl.solve("arbitrage", method="mip").values
    assert bounds == []


def test_a_long_case_is_proved_without_the_whole_mip():
    solution, stages = solved(Study(case("TO"), data=calm_data(0, 1500)))
    assert solution.status == "optimal"
    assert stages == ["building", "solving the relaxation", "repairing", "narrowing the gap"]


def test_a_capacity_is_proved_without_the_whole_mip(as_if_long):
    body = f"""
        use u = TI {{ energy_built_max = 400, charge_built_max = 100, eta_charge = 0.8 }}
        constraint grid[t]: -30 <= u.discharge[t] - u.charge[t] <= 40
        maximize p: {SALES} - 1500 * u.energy_built - 200 * (u.charge_built + u.discharge_built)
    """
    study = Study(case(body), data=calm_data(0, 450))
    solution, stages = solved(study, gap=1e-2)
    assert solution.status == "optimal"
    assert "narrowing the gap" in stages
    assert "solving the whole MIP" not in stages


def test_the_whole_mip_closes_what_the_stretches_leave(as_if_long, monkeypatch):
    monkeypatch.setattr(Pipeline, "narrow", lambda *_: None)
    study = Study(case("BO"), data=data(1, 30))
    solution, stages = solved(study, gap=0)
    assert (solution.status, stages[-1]) == ("optimal", "solving the whole MIP")
    plain = stordsl.solve(case("BO"), data=data(1, 30), method="mip", gap=0)
    assert solution.objective == pytest.approx(plain.objective)


def test_unit_commitment_is_left_to_highs(as_if_long, monkeypatch):
    monkeypatch.setattr("stordsl.solving.methods.long_horizon._MANY_ROWS", 50_000)
    solution, stages = solved(Study(case("commitment"), data=data(1, 30)))
    assert solution.status == "optimal"
    assert "repairing" not in stages


def test_unit_commitment_that_is_cut_short_keeps_the_bound_of_the_lp(as_if_long, monkeypatch):
    monkeypatch.setattr("stordsl.solving.methods.long_horizon._MANY_ROWS", 50_000)
    study = Study(case("commitment"), data=data(1, 30))
    lp = highs.solve(relaxed(build_matrix(study.instance, relax=False)), Options())
    stopped = Solution("limit", bound=-1e9)
    monkeypatch.setattr(highs, "solve", lambda *_: stopped)
    solution, _ = solved(study)
    assert (solution.status, solution.bound) == ("limit", pytest.approx(lp.objective))


def test_an_exclusive_that_no_row_enforces_is_not_enforced(as_if_long):
    body = f"use u = Pozo {{ {START} }} binary bonus[t]"
    body += f" constraint won[t]: 3 * bonus[t] <= u.level[t] maximize p: {SALES} + sum(t: bonus[t])"
    results = [stordsl.solve(case(body), data=data(1, 30), method=way) for way in ("auto", "mip")]
    assert results[0].simultaneous_periods > 0
    assert results[0].objective == pytest.approx(results[1].objective, rel=2e-4)


@pytest.mark.parametrize(
    ("more", "status"),
    [
        ("constraint dump[t]: u.charge[t] - u.discharge[t] == 0.5 maximize p:", "infeasible"),
        ("constraint over: u.level[last] >= 10 maximize p:", "infeasible"),
        ("var x >= 0 maximize p: x +", "unbounded"),
        ("var x >= 0 constraint above[t]: x >= u.level[t] maximize p: x +", "unbounded"),
    ],
)
def test_a_case_without_an_optimum_is_named_as_such(more, status, as_if_long):
    spec = case(f"use u = BO {{ {START} }} {more} {SALES}")
    assert stordsl.solve(spec, data=data(1, 30)).status == status


@pytest.mark.parametrize("stage", ["narrowing the gap", "solving the whole MIP"])
def test_ctrl_c_keeps_the_best_schedule_and_bound(stage, as_if_long, monkeypatch):
    def report(progress):
        if progress.stage == stage:
            os.kill(os.getpid(), signal.SIGINT)

    monkeypatch.setattr(Pipeline, "_started", lambda *_: [])
    solution, _ = solved(Study(case("BO"), data=data(1, 60)), report=report)
    assert (solution.status, solution.interrupted, solution.cut_short) == ("feasible", True, True)
    assert solution.objective < solution.bound


def test_the_time_limit_keeps_the_best_schedule_and_bound(as_if_long, monkeypatch):
    def narrow_too_late(self, relaxation, narrow=Pipeline.narrow):
        self.pool._started -= 100
        narrow(self, relaxation)

    monkeypatch.setattr(Pipeline, "narrow", narrow_too_late)
    solution, _ = solved(Study(case("BO"), data=data(1, 60)), time_limit=99)
    assert (solution.status, solution.interrupted, solution.cut_short) == ("feasible", False, True)
    assert np.isfinite(solution.point).all()
    assert solution.objective < solution.bound
