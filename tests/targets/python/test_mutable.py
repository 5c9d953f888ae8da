"""`--mutable`: an update gives the optimum of a fresh build."""

import random

import pandas as pd
import pyomo.environ as pyo
import pytest
from pyomo.contrib.solver.common.factory import SolverFactory

import stordsl
from tests.support import case, refusal
from tests.targets.python.support import module, slow, spec

PRICES = [30, -20, -25, 90, 10, 70]
BATTERY = {"level_max": 6, "charge_max": 5, "eta_charge": 0.8, "eta_discharge": 0.9}


def optimum(model, solver=None):
    return (solver or SolverFactory("highs")).solve(model, rel_gap=0).incumbent_objective


def trading(generated, **data):
    model = pyo.ConcreteModel()
    unit = generated.add_storage(model, "u", range(6), **data)
    profit = sum(p * (unit.discharge[t] - unit.charge[t]) for t, p in enumerate(PRICES))
    model.profit = pyo.Objective(expr=profit, sense=pyo.maximize)
    return model


@pytest.mark.parametrize("is_persistent", [slow(False), True])
@pytest.mark.parametrize("storage", ["TO", "BO+SelfDischarge+Ageing"])
def test_random_updates_of_a_unit(storage, is_persistent):
    draw = random.Random(storage)
    choices = {
        "level_init": lambda: draw.choice([None, draw.uniform(1, 2)]),
        "level_min": lambda: draw.uniform(0, 1),
        "level_max": lambda: draw.uniform(2, 12),
        "charge_max": lambda: draw.choice([0, draw.uniform(1, 9)]),
        "eta_discharge": lambda: draw.uniform(0.5, 1),
        "dt": lambda: [draw.choice([0.5, 1, 2]) for _ in PRICES],
        **({"loss": lambda: draw.uniform(0, 0.01)} if "+" in storage else {}),
    }
    if "loss" in choices:
        del choices["level_min"]  # which a leaking unit that cannot charge could not keep
    live, plain = module(storage, "pyomo", mutable=list(choices)), module(storage, "pyomo")
    data, optima = dict(BATTERY), set()
    model, solver = trading(live, **data), SolverFactory("highs") if is_persistent else None
    for _ in range(8):
        changes = {name: choices[name]() for name in draw.sample(list(choices), 2)}
        live.update_storage(model.u, **changes)
        data |= changes
        optima.add(round(found := optimum(model, solver), 3))
        assert found == pytest.approx(optimum(trading(plain, **data)), abs=1e-6)
    assert len(optima) > 3


FLEET = case("""index s = ["a", "b"]
    param price[t] = [30, -20, 90, 10]  param size[s] = [6, 3]  param fee = 1  param least = 0
    use unit[s] = TO { level_max = size[s], charge_max = 2 + size[s] / 4, eta_charge = 0.8 }
    integer trips >= 0, <= size["a"] / 2
    constraint fair[s,t] where t > 1: unit.charge[s,t] <= max(fee, abs(price[t] - price[t-1]) / 40)
    constraint some: sum(s: size[s]) >= least
    maximize gain: trips + sum(s, t: price[t] * (unit.discharge[s,t] - unit.charge[s,t])
        - if(fee > 1, fee ^ 0.5, 0) * unit.charge[s,t])""")


@pytest.mark.parametrize("is_persistent", [slow(False), True])
def test_random_updates_of_a_case(is_persistent):
    draw = random.Random(5)
    live = module(FLEET, "pyomo", mutable=["price,size,fee,least,unit.level_init"])
    model, solver = live.build({"size": [8, 4]}), SolverFactory("highs") if is_persistent else None
    layers = [{"size": [8, 4]}]
    for _ in range(8):
        choices = [
            {"price": [draw.uniform(-50, 90) for _ in range(4)]},
            {"size": {draw.choice("ab"): draw.uniform(2, 9)}, "least": draw.uniform(0, 4)},
            {"fee": draw.uniform(0, 4), "unit": {"level_init": {"b": draw.uniform(0, 2)}}},
        ]
        layers.append(draw.choice(choices))
        live.update(model, layers[-1])
        right = stordsl.solve(FLEET, data=layers, gap=0).objective
        assert optimum(model, solver) == pytest.approx(right)


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"level_max": 2, "level_init": 3}, "level_init=3.0, level_max=2.0"),
        ({"charge_max": 1}, "charge_max is not mutable"),
        ({"level_max": [1, 2]}, "level_max must be a number"),
    ],
)
def test_a_refused_update_changes_nothing(changes, complaint):
    live = module("TO", "pyomo", mutable=["level_init", "level_max"])
    model = trading(live, **BATTERY)
    with pytest.raises(ValueError, match=complaint):
        live.update_storage(model.u, **changes)
    live.update_storage(model.u)
    assert (model.u.level_max.value, model.u.charge_cap[0].value) == (6, 5)


@pytest.mark.parametrize(
    ("data", "complaint"),
    [({"price": [1, 2]}, "price has 2, the model has 4"), ({"s": ["a"]}, "s is not mutable")],
)
def test_an_update_keeps_the_periods_and_the_members(data, complaint):
    live = module(FLEET, "pyomo", mutable=["price"])
    with pytest.raises(ValueError, match=complaint):
        live.update(live.build(), data)


def test_an_update_cannot_move_a_calendar():
    prices = pd.Series(PRICES, pd.date_range("2024-01-01 21:00", periods=6, freq="h"))
    live = module("arbitrage", "pyomo", storage="TO+DailyCycles", mutable=["price"])
    model = live.build({"price": prices})
    live.update(model, {"price": 2 * prices})
    live.update(model, {"price": PRICES})
    with pytest.raises(ValueError, match="other timestamps"):
        live.update(model, {"price": prices.shift(2, freq="h")})


def test_an_assignment_works_or_is_refused():
    live = module("TO", "pyomo", mutable=["level_init", "level_max"])
    unit = trading(live, **BATTERY).u
    unit.level_init = 3
    live.update_storage(unit, level_max=4)
    assert unit.level_init.value == 3
    for name in ("level_max", "charge_cap"):
        with pytest.raises(ValueError, match="call update_storage"):
            getattr(unit, name).store_values(1)
    with pytest.raises(ValueError, match="call update_storage"):
        unit.level_max = 9
    with pytest.raises(TypeError, match="immutable"):
        unit.charge_max = 1
    with pytest.raises(TypeError, match="immutable"):
        unit.dt[0] = 2
    with pytest.raises(TypeError, match="immutable"):
        module("uc", "pyomo").build().battery.level_init = 1


def test_a_long_series_can_be_read_and_not_changed():
    model = module("uc", "pyomo").build({"demand": list(range(300))})
    assert model.demand[300] == 299
    with pytest.raises(TypeError, match="immutable"):
        model.demand[300] = 1


def test_a_cyclic_unit_has_no_start_to_update():
    live = module("TO", "pyomo", mutable=["level_init"])
    unit = trading(live, cyclic=True, **BATTERY).u
    with pytest.raises(ValueError, match="would be ignored"):
        live.update_storage(unit, level_init=1)
    with pytest.raises(ValueError, match="call update_storage"):
        unit.level_init = 1


@pytest.mark.parametrize(
    ("name", "target", "mutable", "reason"),
    [
        ("TO", "pulp", "level_max", "no mutable params"),
        ("TO", "pyomo", "level_mux", "it is no param"),
        ("TO", "pyomo", "level", "it is no param"),
        ("TO", "pyomo", "charge_cap", "the model works it out"),
        (spec("maps"), "pyomo", "bus", "it is a map"),
        (spec("lags"), "pyomo", "rate", "which entries or terms 'guarded' has"),
        (spec("lags"), "pyomo", "delay", "which entries or terms"),
        (spec("lags"), "pyomo", "days", "which entries or terms 'need' has"),
        (spec("Tiered"), "pyomo", "dt", "the map 'day' depends on it"),
    ],
)
def test_what_cannot_be_mutable(name, target, mutable, reason):
    (problem,) = refusal(stordsl.generate, name, target, mutable=[mutable])
    assert problem.code == "E736"
    assert reason in problem.message


def wearing(generated, **data):
    model = trading(generated, **BATTERY | data)
    model.profit.expr -= sum(model.u.wear.values())
    return model


@pytest.mark.parametrize(
    ("built", "changes", "right"),
    [
        ([1, 2, 30], [7], [7, 7, 7]),
        ([1, 2, 30], [{"3": 70}, {"2": 60}], [1, 60, 70]),
        ({"top": 1, "low": 2}, [[5, 50], {"top": 40}], [40, 50]),
        (5, [{"2": 70}], [5, 70]),
        (None, [{"2": 70}], [0, 70]),
    ],
)
def test_an_update_fills_the_members_of_the_build(built, changes, right):
    live = module("TO+Ageing", "pyomo", mutable=["wear_cost", "level_max"])
    model = wearing(live, wear_cost=built)
    for each in changes:
        live.update_storage(model.u, wear_cost=each)
    live.update_storage(model.u, level_max=4)
    assert [each.value for each in model.u.wear_cost.values()] == right
    assert optimum(model) == pytest.approx(optimum(wearing(live, wear_cost=right, level_max=4)))


@pytest.mark.parametrize(
    ("wear_cost", "complaint"),
    [
        ([40], "a list of 1, but segment has 2 members"),
        ([5, 50, 60], "a list of 3, but segment has 2 members"),
        ({"3": 70}, "no member of segment"),
        ({"1": 70}, "the data breaks"),
    ],
)
def test_an_update_of_a_unit_cannot_change_the_members(wear_cost, complaint):
    live = module("TO+Ageing", "pyomo", mutable=["wear_cost", "level_max"])
    unit = wearing(live, wear_cost=[1, 2]).u
    with pytest.raises(ValueError, match=complaint):
        live.update_storage(unit, level_max=4, wear_cost=wear_cost)
    for _ in range(2):
        assert unit.wear_cost.extract_values() == {"1": 1, "2": 2}
        assert (unit.level_max.value, unit.depth.value) == (6, 3)
        live.update_storage(unit)


def test_an_update_of_a_case_goes_over_the_old_entries():
    body = """index i  index j = ["x", "y"]  param p[i,j] = 0  var z[i,j] <= p[i,j]
        maximize all: sum(i, j: z[i,j])"""
    live = module(case(body), "pyomo", mutable=["p"])
    model = live.build({"p": [[1, 2], [3, 4]]})
    for change, right in [([{"x": 5}, {"y": 6}], [5, 2, 3, 6]), ({"2": 7}, [5, 2, 7, 7])]:
        live.update(model, {"p": change})
        assert [each.value for each in model.p.values()] == right
    with pytest.raises(ValueError, match="a list of 3, but i has 2 members"):
        live.update(model, {"p": [1, 2, 3]})
    live.update(model, {"p": 2})
    assert optimum(model) == 8
