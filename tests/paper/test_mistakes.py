"""Mistakes that public energy models made. The unit is 10 MWh and 10 MW, lossless and empty."""

import pytest

from tests.support import optimum, refusal, solve

PROFIT = "maximize profit: sum(t: price[t] * (unit.discharge[t] - unit.charge[t]) * dt[t])"
ONE_HOUR = "param dt[t] = [1]"


def unit(storage, **params):
    given = {"level_max": 10, "charge_max": 10} | params
    return f"use unit = {storage} {{ {', '.join(f'{k} = {v}' for k, v in given.items())} }}"


@pytest.fixture(params=["BO", "TO"])
def storage(request):
    return request.param


def test_a_cyclic_level_wraps_round(storage, backend):
    body = f"param price[t] = [5, 1] {unit(storage)} cyclic unit.level {PROFIT}"
    assert optimum(body, backend=backend) == 40


def test_one_cyclic_period_keeps_both_of_its_level_terms(storage, backend):
    body = f"param price[t] = [5] {unit(storage)} cyclic unit.level {PROFIT}"
    assert optimum(body, backend=backend) == 0


def test_the_first_level_counts_beside_an_end_condition(storage, backend):
    end = "constraint end: unit.level[last] == 5"
    body = f"param price[t] = [5, 1] {unit(storage, level_init=5)} {end} {PROFIT}"
    assert optimum(body, backend=backend) == 20


def test_a_long_period_stores_more(storage, backend):
    body = f"param dt[t] = [3] {unit(storage, level_max=100)} maximize level: unit.level[1]"
    assert optimum(body, backend=backend) == 30


@pytest.mark.parametrize(
    ("kind", "relax", "profit"),
    [("BO", False, 0), ("TO", False, 0), ("BO", True, 10.497), ("TO", True, 0)],
)
def test_only_the_basic_relaxation_burns_energy(kind, relax, profit, backend):
    full = unit(kind, level_init=10, eta_charge=0.9, eta_discharge=0.9)
    result = solve(f"param price[t] = [-10] {full} {PROFIT}", relax=relax, backend=backend)
    assert result.objective == pytest.approx(profit, abs=5e-4)
    assert result.simultaneous_periods == (profit > 0)


def test_a_lossy_unit_can_be_filled(storage, backend):
    lossy = unit(storage, charge_max=20, eta_charge=0.8)
    assert optimum(f"{ONE_HOUR} {lossy} maximize level: unit.level[1]", backend=backend) == 10


@pytest.mark.parametrize("relax", [False, True])
def test_a_reserve_is_backed_by_energy(relax, backend):
    full = unit("TOR", level_init=10, eta_discharge=0.9)
    body = f"{ONE_HOUR} {full} maximize promised: unit.discharge[1] + unit.reserve_up[1]"
    assert optimum(body, relax=relax, backend=backend) == 9


def test_power_is_limited_by_what_is_built(backend):
    body = f"""{ONE_HOUR}
      use unit = TI {{ energy_built_max = 10, charge_built_max = 10, level_init_share = 1 }}
      constraint built: unit.discharge_built == 1
      maximize power: unit.discharge[1]"""
    assert optimum(body, backend=backend) == 1


def test_investment_needs_a_finite_limit(backend):
    body = f"{ONE_HOUR} use unit = TI {{ energy_built_max = 10 }} minimize nothing: 0"
    (problem,) = refusal(solve, body, backend=backend)
    assert "unit.charge_built_max" in problem.message
