import numpy as np
import pytest

import stordsl
from stordsl.language.library import spec_from_text
from tests.random_specs import random_case
from tests.solving.methods.cases import BODIES, SALES, START, as_cost, calm_data, case, data


def optimum(name, given):
    """Pozo has no binary; what it can run is what TO can."""
    return stordsl.solve(
        case("TO" if name == "Pozo" else name), data=given, gap=0, method="mip"
    ).objective


def assert_brackets(result, name, best, within):
    assert result.simultaneous_periods == 0
    assert as_cost(name, result.bound) <= as_cost(name, best) + 1e-6 * abs(best)
    assert as_cost(name, result.objective) >= as_cost(name, best) - 1e-6 * abs(best)
    assert result.objective == pytest.approx(best, rel=within)
    proved = abs(result.objective - result.bound) <= 1e-4 * abs(result.objective)
    assert result.status == ("optimal" if proved else "feasible")


@pytest.mark.parametrize("name", BODIES)
def test_the_optimum_lies_between_the_schedule_and_the_bound(name, as_if_long):
    given = data(1, 30)
    result = stordsl.solve(case(name), data=given, repair=True)
    assert_brackets(result, name, optimum(name, given), within=5e-3)
    assert not any("whole MIP" in note for note in result.notes)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2, 8))
@pytest.mark.parametrize("name", BODIES)
def test_the_same_at_more_data(name, seed, as_if_long):
    given = data(seed, 60)
    result = stordsl.solve(case(name), data=given, repair=True)
    assert_brackets(result, name, optimum(name, given), within=1e-2)


def test_a_long_horizon_is_proved_optimal_with_a_bound_beyond_the_lp():
    given = calm_data(0, 2500)
    result = stordsl.solve(case("TO"), data=given, repair=True)
    assert_brackets(result, "TO", optimum("TO", given), within=1e-4)
    assert result.status == "optimal"
    assert result.bound < stordsl.solve(case("TO"), data=given, relax=True).objective - 10
    assert stordsl.solve(case("TO"), data=given, repair=True).values == result.values


def test_a_wide_gap_is_met_by_the_bound_of_the_lp():
    given = data(1, 30)
    result = stordsl.solve(case("BO"), data=given, repair=True, gap=0.5)
    relaxed = stordsl.solve(case("BO"), data=given, relax=True)
    assert relaxed.simultaneous_periods > 0
    assert (result.status, result.simultaneous_periods) == ("optimal", 0)
    assert result.bound == pytest.approx(relaxed.objective)


@pytest.mark.parametrize(
    ("name", "storage", "cost"),
    [("uc", "BO", 173.2112), ("uc_reserves", "BOR", 190.9780), ("tep", "BIR", 5881.5789)],
)
def test_the_cases_of_the_paper(name, storage, cost):
    result = stordsl.solve(name, storage=storage, repair=True)
    assert (result.status, result.objective) == ("optimal", pytest.approx(cost, abs=1e-4))


def test_reserve_is_not_held_in_the_wrong_mode():
    # Idle, the relaxation holds down reserve as if charging and up reserve as if discharging.
    profit = "sum(t: u.reserve_up[t] + u.reserve_down[t] - 9 * (u.charge[t] + u.discharge[t]))"
    body = "use u = BOR { level_max = 40, level_init = 20, charge_max = 4 }"
    held = case(f"{body} constraint cap[t]: u.reserve_up[t] + 0 * price[t] <= 2"
        f" constraint lid[t]: u.reserve_down[t] <= 2 maximize profit: {profit}")  # fmt: skip
    relaxed = stordsl.solve(held, data={"price": [0, 0]}, relax=True)
    assert (relaxed.objective, relaxed.simultaneous_periods) == (pytest.approx(8), 0)
    assert stordsl.solve(held, data={"price": [0, 0]}, repair=True).objective == pytest.approx(4)


@pytest.mark.parametrize("seed", range(20))
def test_random_cases_end_as_the_mip_does(seed):
    spec = spec_from_text(random_case(seed))
    plain, repaired = (stordsl.solve(spec, gap=1e-7, repair=way) for way in (False, True))
    assert repaired.status == plain.status
    assert repaired.objective == pytest.approx(plain.objective, abs=1e-4)


def test_an_exclusive_without_a_binary_gets_its_own():
    given = data(1, 30)
    plain = stordsl.solve(case("Pozo"), data=given)
    result = stordsl.solve(case("Pozo"), data=given, repair=True)
    assert plain.simultaneous_periods > 0
    assert (result.rows, result.columns) == (plain.rows + 3 * 30, plain.columns + 2 * 30)
    assert result.values.keys() == plain.values.keys()
    assert "added binaries" in result.notes[0]


def test_an_exclusive_without_a_limit_is_refused():
    endless = case(
        "var a[t] >= 0 var b[t] >= 0 exclusive a, b constraint both[t]: a[t] == b[t]"
        " constraint some[t]: a[t] >= price[t] minimize cost: sum(t: a[t])"
    )
    with pytest.raises(stordsl.StorError, match="E752: repair cannot switch 'a' off"):
        stordsl.solve(endless, data={"price": [1]}, repair=True)


@pytest.mark.parametrize("storage", ["BO", "Pozo"])
def test_no_schedule_is_returned_where_only_burning_energy_would_do(storage):
    body = f"use u = {storage} {{ {START} }} maximize profit: {SALES}"
    burning = case(f"{body} constraint dump[t]: u.charge[t] - u.discharge[t] == 0.5")
    given = {"price": [1] * 6}
    assert stordsl.solve(burning, data=given, relax=True).status == "optimal"
    result = stordsl.solve(burning, data=given, repair=True)
    assert (result.status, result.values) == ("infeasible", {})
    assert result.conflict or result.notes


def test_an_unbounded_case_is_named_as_such():
    free = case(f"use u = TO {{ {START} }} var x >= 0 maximize profit: x + {SALES}")
    assert stordsl.solve(free, data=data(0, 4), repair=True).status == "unbounded"


def test_where_stretches_fail_the_whole_horizon_is_repaired_at_once(monkeypatch, as_if_long):
    monkeypatch.setattr("stordsl.solving.methods.repair.fix_and_optimize._WIDENINGS", ())
    given = data(1, 30)
    result = stordsl.solve(case("total"), data=given, repair=True)
    assert_brackets(result, "total", optimum("total", given), within=5e-3)
    assert result.notes == []


def test_the_fallback_to_the_whole_mip_is_told():
    result = stordsl.solve("tep", storage="BIR", repair=True)
    assert any("whole MIP" in note for note in result.notes)


@pytest.mark.parametrize("name", ["TO", "Pozo"])
def test_duals_price_the_schedule_that_is_returned(name):
    given = data(1, 30)
    body = BODIES[name] + " constraint line[t]: u.discharge[t] <= 3"
    result = stordsl.solve(case(body), data=given, repair=True, duals=True, gap=0.1)
    prices, flows = np.array(result.duals["line"]), np.array(result.values["u.discharge"])
    assert prices.max() > 1
    assert flows[prices > 1e-7] == pytest.approx(3)
