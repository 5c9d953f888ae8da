import re
import runpy
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import stordsl
from stordsl.pypsa import tighten_storage
from tests.support import ROOT, refusal

pytest.importorskip("pypsa")

from tests.pypsa.networks import by_hand, market, optima, optimum, random_network

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning")

PRICES = [40, -30, -35, -20, -25, 90, 110]
BATTERY = {"bus": "grid", "p_nom": 10, "efficiency_store": 0.9, "efficiency_dispatch": 0.9}
SEEDS = [3, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(24) if seed != 3)]


def overlaps(network):
    flows = network.storage_units_t
    return ((flows.p_store > 1e-4) & (flows.p_dispatch > 1e-4)).sum()


@pytest.mark.parametrize("seed", SEEDS)
def test_the_optimum_is_that_of_a_binary_written_by_hand(seed):
    network = random_network(seed)
    own, best = optima(network, [lambda _: None, by_hand])
    relaxed, tight = optima(network, [partial(tighten_storage, relax=True), tighten_storage])
    assert tight == pytest.approx(best, abs=1e-3)
    assert own + 1 < relaxed <= best + 1e-3


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_results_and_prices_land_in_the_network(seed):
    network = random_network(seed)
    optimum(network, partial(tighten_storage, relax=True))
    assert network.buses_t.marginal_price.abs().to_numpy().max() > 0
    optimum(network, tighten_storage)
    assert overlaps(network).sum() == 0


def test_units_are_picked_by_name_and_the_binary_is_among_the_results():
    network = market(PRICES, power=30)
    network.add("StorageUnit", ["a", "b", "c"], **BATTERY)

    def some(network, snapshots):
        tighten_storage(network, snapshots, units=["c"])
        tighten_storage(network, snapshots, units="a")

    optimum(network, some)
    assert (overlaps(network) > 0).to_dict() == {"a": False, "b": True, "c": False}
    flows = network.storage_units_t
    assert set(flows.charging["c"][flows.p_store["c"] > 1e-4]) == {1}


@pytest.mark.slow
@pytest.mark.parametrize(
    "unit",
    [
        {"max_hours": np.inf},
        {"efficiency_store": 1.2, "efficiency_dispatch": 0.5},
        {"standing_loss": 0.5, "state_of_charge_initial": 10},
        {"standing_loss": 1.0},
        {"standing_loss": -0.1},
        {"state_of_charge_initial": -3},
        {"p_nom_extendable": True, "p_nom_set": 7},
        {"p_nom_extendable": True, "p_nom_mod": 3, "p_nom_max": 9, "capital_cost": 1},
    ],
    ids=str,
)
def test_odd_units_have_the_optimum_of_the_binary_too(unit):
    network = market(PRICES)
    network.snapshot_weightings.loc[2, "stores"] = 0
    network.add("StorageUnit", "battery", **(BATTERY | unit))
    assert optimum(network, tighten_storage) == pytest.approx(optimum(network, by_hand), abs=1e-3)


@pytest.mark.slow
def test_it_rolls_with_pypsa_and_takes_some_of_the_snapshots():
    network = market(PRICES)
    network.add("StorageUnit", "battery", **BATTERY)
    network.optimize.optimize_with_rolling_horizon(
        horizon=3, overlap=1, extra_functionality=tighten_storage, output_flag=False
    )
    assert overlaps(network).sum() == 0
    assert network.storage_units_t.p_dispatch["battery"].sum() > 9


def test_refusals_name_the_unit_and_leave_the_model_as_it_was():
    network = market(PRICES)
    assert "no model yet" in refusal(tighten_storage, network)[0].message
    network.add("StorageUnit", "fine", **BATTERY)
    network.add("StorageUnit", "open", **BATTERY, p_nom_extendable=True)
    network.add("StorageUnit", "endless", **(BATTERY | {"p_nom": np.inf}))
    model = network.optimize.create_model(include_objective_constant=False)
    size = model.shape
    found = [(each.code, each.message, each.remedy) for each in refusal(tighten_storage, network)]
    assert [code for code, _, _ in found] == ["E760", "E760"]
    assert "'open' is extendable" in found[0][1]
    assert "p_nom_max" in found[0][2]
    assert "'endless'" in found[1][1]
    assert "'fine'" in refusal(tighten_storage, network, units=["fien"])[0].remedy
    assert "'5'" in refusal(tighten_storage, network, units=5)[0].message
    tighten_storage(network, units=[])
    assert model.shape == size


@pytest.mark.parametrize("spec", ["TightStorageUnit", "TightExtendableStorageUnit"])
def test_the_rows_are_proved(spec):
    assert str(stordsl.verify(spec)).count("proved") == 2


@pytest.mark.slow
def test_the_example_earns_what_can_be_earned(capfd):
    Path("prices.csv").write_text("price\n" + "\n".join(map(str, PRICES)))
    runpy.run_path(str(ROOT / "examples" / "pypsa_arbitrage.py"))["main"]("prices.csv")
    found = re.findall(r"(\S+) EUR, .* in (\d+) hours", capfd.readouterr().out)
    (claimed, both), _, (earned, none) = ((float(a), int(b)) for a, b in found)
    best = stordsl.solve("arbitrage", data={"price": PRICES}, gap=0).objective
    assert (earned, none) == (pytest.approx(best, abs=0.01), 0)
    assert claimed > earned + 1
    assert both > 0
