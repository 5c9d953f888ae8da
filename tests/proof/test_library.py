"""Every bundled tight spec, by proof and by vertices, and the right values of the basic ones."""

import random

import pytest

import stordsl
from stordsl.language.compiler import compile_spec
from stordsl.language.library import load_spec
from tests.proof.oracle import Judge, random_params
from tests.proof.specs import TIGHT, slow_unless, start_of
from tests.support import optimum, solve


def test_the_library_is_whole():
    assert set(TIGHT) >= {"TO", "TOR", "TI", "TIR", "TOF", "TIS", "TOX"}
    assert set(TIGHT) >= {"TightLine", "TightLeaky", "TightReservoir", "TightPumpedHydro"}


@pytest.mark.parametrize("name", TIGHT)
def test_it_is_proved(name):
    result = stordsl.verify(name)
    assert (result.equivalent, result.hull) == ("proved", "proved")


@pytest.mark.parametrize("draws", [4, pytest.param(60, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", TIGHT)
def test_its_vertices_are_the_integer_vertices_of_its_base(name, draws):
    spec, chance = load_spec(name), random.Random(name)
    judge, model = Judge(spec.tightens, start_of(spec)), compile_spec(spec)
    for _ in range(draws):
        params = random_params(model, chance)
        assert judge.is_hull(model, params), params


@pytest.mark.parametrize("name", slow_unless(["TO", "TOR", "TI", "TightLine"], TIGHT))
def test_its_base_is_not_the_hull(name):
    base, chance = load_spec(name).tightens, random.Random(name)
    judge, model = Judge(base, start_of(base)), compile_spec(base)
    assert not all(judge.is_hull(model, random_params(model, chance)) for _ in range(40))
    assert stordsl.verify(base).hull == "refuted"


@pytest.mark.parametrize("storage", ["Leaky", "TightLeaky"])
@pytest.mark.parametrize(("hours", "level"), [(1, 90), (2, 81)])
def test_loss_counts_from_the_first_period_and_compounds(storage, hours, level):
    body = f"""
      param dt[t]: h = [{hours}]
      use unit = {storage} {{ level_max = 100, level_init = 100, charge_max = 10, loss = 0.1 }}
      constraint idle[t]: unit.charge[t] + unit.discharge[t] == 0
      maximize left: unit.level[last]"""
    assert solve(body).values["unit.level"] == pytest.approx([level])


@pytest.mark.parametrize(
    ("storage", "when_full", "when_half_full"),
    [
        ("BOR", 8, 8),
        ("TOR", 8, 8),
        ("BOF", 16, 18),
        ("TOF", 16, 18),
        ("BOX", 8, 18),
        ("TOX", 8, 18),
    ],
)
def test_most_down_reserve_while_discharging(storage, when_full, when_half_full):
    for size, level, most in [(10, 10, when_full), (100, 50, when_half_full)]:
        body = f"""
          param dt[t]: h = [1]
          use unit = {storage} {{
            level_max = {size}, level_init = {level}, charge_max = 10, eta_charge = 0.5 }}
          constraint planned[t]: unit.discharge[t] == 8
          maximize reserve: unit.reserve_down[first]"""
        assert optimum(body) == most


@pytest.mark.parametrize(
    ("storages", "arguments", "goal", "best"),
    [
        # 2 MW bring 6 MWh, and two hours fill 4 of them.
        ("BIS TIS", "power_built_max = 2, hours = 3", "unit.level[last]", 4),
        ("BIS TIS", "power_built_max = 2, hours = 0.5", "unit.level[last]", 1),
        (
            "Line TightLine",
            "capacity_installed = 4, capacity_built_max = 6, efficiency = 0.9",
            "unit.into_end[first] + unit.backward[first]",
            9,
        ),
        (
            "Reservoir TightReservoir",
            "level_max = 5, charge_max = 0, discharge_max = 2, inflow = 6",
            "unit.level[last] - sum(t: unit.spill[t] * dt[t])",
            2,
        ),
        # The pump cannot run for the 3 MWh that are free.
        (
            "PumpedHydro TightPumpedHydro",
            "level_max = 3, charge_max = 9, charge_min = 4",
            "unit.level[last]",
            0,
        ),
    ],
)
def test_a_basic_spec_models_what_it_says(storages, arguments, goal, best):
    for storage in storages.split():
        body = (
            f"param dt[t]: h = [1, 1] use unit = {storage} {{ {arguments} }} maximize goal: {goal}"
        )
        assert optimum(body) == best
