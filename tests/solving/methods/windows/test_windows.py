from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import stordsl
from stordsl.language.library import spec_from_text
from stordsl.matrix.assemble import build_matrix
from stordsl.matrix.operations import Additions
from stordsl.solving.backends import highs
from stordsl.solving.methods.windows.hull import add_hulls
from stordsl.solving.methods.windows.units import Units
from stordsl.solving.protocol import Options
from stordsl.tasks.solving import Method, solve_study
from stordsl.tasks.study import Study
from tests.random_specs import random_case
from tests.solving.methods.cases import BODIES, SALES, SIZE, as_cost, calm_data, case, data, slow

WITH_MODES = [name for name in BODIES if name not in ("Pozo", "inline")]


def with_all_windows(matrix, length):
    units = Units(matrix, length)
    additions = Additions(replace(units.program, integer=matrix.integer))
    add_hulls(additions, units.windows(units.all_windows()))
    return additions.program()


def relaxation(name, given, **more):
    return stordsl.solve(case(name), data=given, relax=True, gap=0, **more)


@pytest.mark.parametrize("length", [2, *slow([1, 3])])
@pytest.mark.parametrize("name", WITH_MODES)
def test_no_integer_schedule_is_cut_off(name, length):
    rng = np.random.default_rng(length)
    instance = Study(case(name), data=data(length, 5)).instance
    matrix = build_matrix(instance, relax=False)
    program = with_all_windows(build_matrix(instance, relax=True), length)
    for _ in range(4):  # random costs lead to corners that no price would
        corner = highs.solve(replace(matrix, cost=rng.normal(size=matrix.columns)), Options())
        lower, upper = program.column_lower.copy(), program.column_upper.copy()
        own = slice(matrix.columns)
        lower[own] = np.maximum(lower[own], corner.point - 1e-5)
        upper[own] = np.minimum(upper[own], corner.point + 1e-5)
        held = replace(program, column_lower=lower, column_upper=upper)
        assert highs.solve(held, Options()).status == "optimal"


@pytest.mark.parametrize("name", [*WITH_MODES[::3], *slow(WITH_MODES[1::3] + WITH_MODES[2::3])])
def test_windows_where_needed_give_the_optimum_with_all_of_them(name):
    given = data(3, 8 if name == "commitment" else 24)
    matrix = build_matrix(Study(case(name), data=given).instance, relax=True)
    expected = highs.solve(with_all_windows(matrix, 2), Options(gap=0)).objective
    assert relaxation(name, given, window=2).objective == pytest.approx(expected, rel=1e-8)


def test_the_same_on_a_horizon_that_is_solved_in_stretches():
    given = calm_data(1, 900)
    program = with_all_windows(build_matrix(Study(case("BO"), data=given).instance, True), 2)
    result = relaxation("BO", given, window=2)
    assert result.objective == pytest.approx(highs.solve(program, Options()).objective, rel=1e-9)
    assert result.rows < program.rows / 2


@pytest.mark.parametrize("name", ["BO", "cyclic", *slow(["Leaky", "BOR", "BI", "modes", "tank"])])
def test_longer_windows_close_in_on_the_mip(name):
    given = {"price": [-30, -42, -35, -20], "dt": [1, 0.5, 1, 2]}
    bounds = [relaxation(name, given, window=each).objective for each in (None, 1, 2, 3, 4)]
    assert all(as_cost(name, b - a) >= -1e-6 for a, b in pairwise(bounds))
    assert as_cost(name, bounds[-1] - bounds[0]) > 0.1
    assert bounds[-1] == pytest.approx(stordsl.solve(case(name), data=given, gap=0).objective)


def test_a_window_of_one_period_makes_a_basic_formulation_tight():
    given = data(5, 24)
    tight = relaxation("TO", given).objective
    assert relaxation("BO", given, window=1).objective <= tight + 1e-6
    assert relaxation("BO", given).objective > tight + 1


def test_the_mip_keeps_its_optimum_and_its_names():
    plain = stordsl.solve("uc", storage="BO", duals=True)
    result = stordsl.solve("uc", storage="BO", duals=True, window=9)
    assert result.objective == pytest.approx(173.2112, abs=1e-4)
    assert result.rows > plain.rows
    assert result.columns > plain.columns
    assert result.values.keys() == plain.values.keys()
    assert result.duals["supply"] == pytest.approx(plain.duals["supply"])


@pytest.mark.parametrize("seed", [*range(4), *slow(range(4, 20))])
def test_random_cases_keep_their_optimum(seed):
    spec = spec_from_text(random_case(seed))
    plain, windowed = (stordsl.solve(spec, gap=0, window=each) for each in (None, 2))
    assert windowed.status == plain.status
    assert windowed.objective == pytest.approx(plain.objective, abs=1e-4)


def test_duals_of_the_relaxation_are_those_of_the_strengthened_lp():
    def solved(limit, **more):
        line = f" constraint line[t]: u.charge[t] <= {limit}"
        return relaxation(BODIES["BO"] + line, data(1, 12), **more)

    result = solved(3, window=2, duals=True)
    slope = (solved(3.001, window=2).objective - result.objective) / 0.001
    assert sum(result.duals["line"]) == pytest.approx(slope, rel=1e-4)
    assert sum(solved(3, duals=True).duals["line"]) != pytest.approx(slope, rel=1e-2)
    assert set(result.duals["u.balance"]) == {None}


def test_a_relaxation_that_only_the_windows_rule_out():
    body = f"use u = BO {{ {SIZE}, level_init = 9 }} maximize profit: {SALES}"
    burning = f"{body} constraint dump[t]: u.charge[t] - u.discharge[t] == 0.5"
    result = relaxation(burning, {"price": [1] * 8}, window=2)
    assert (result.status, result.conflict) == ("infeasible", [])
    assert "windows rule out" in result.notes[0]
    assert stordsl.solve(case(burning), data={"price": [1] * 8}, window=2).conflict


def test_a_storage_without_integers_gets_a_note():
    result = stordsl.solve("arbitrage", storage="Pozo", window=3)
    assert result.objective == stordsl.solve("arbitrage", storage="Pozo").objective
    assert "adds nothing" in result.notes[0]


@pytest.mark.parametrize(
    ("length", "periods", "relax"), [(24, 24, True), (10**9, 2000, True), (10, 2000, False)]
)
def test_too_many_pieces_are_refused_before_any_is_built(length, periods, relax, monkeypatch):
    monkeypatch.delattr(Units, "windows")
    with pytest.raises(stordsl.StorError, match="E751"):
        stordsl.solve(case("TO"), data=data(0, periods), window=length, relax=relax)


@pytest.mark.parametrize(
    "way", [{"window": each} for each in (0, -1, 2.5, "3", True)] + [{"window": 2, "backend": "lp"}]
)
def test_bad_usage(way):
    with pytest.raises(stordsl.StorError, match="E750"):
        stordsl.solve("uc", **way)


@pytest.mark.parametrize("relax", [False, True])
def test_the_time_limit_and_ctrl_c(relax):
    def report(progress):
        if progress.stage == "adding windows":
            raise KeyboardInterrupt

    study = Study(case("BO"), data=data(1, 60))
    timed = solve_study(study, Method(options=Options(relax, time_limit=0), window=3)).solution
    stopped = solve_study(study, Method(options=Options(relax, report=report), window=3)).solution
    assert (timed.status, timed.interrupted) == ("limit", False)
    assert (stopped.status, stopped.interrupted, stopped.point) == ("limit", True, None)
