"""What `tightens` claims, tried with a solver at random data."""

import random

import pytest

import stordsl
from stordsl.language.printer import show
from tests.support import case

RESERVES = ["up_charging", "down_charging", "up_discharging", "down_discharging"]
BUILT = ["energy_built", "charge_built", "discharge_built"]
FLOWS = {"TO": [], "TOR": RESERVES, "TI": [], "TIR": RESERVES}


def arguments(tight, rng):
    """Powers are often more than the unit can hold, and something is often installed."""
    given = {"eta_charge": rng.uniform(0.5, 1), "eta_discharge": rng.uniform(0.5, 1)}
    if "I" in tight:
        for part in ("energy", "charge", "discharge"):
            given[f"{part}_installed"] = rng.choice([0, rng.uniform(1, 20), rng.uniform(1, 20)])
            given[f"{part}_built_max"] = rng.uniform(1, 20)
        low, start = sorted(rng.uniform(0, 0.9) for _ in range(2))
        given |= {"level_min_share": low, "level_init_share": start}
    else:
        levels = sorted(rng.uniform(0, 20) for _ in range(3))
        given |= dict(zip(("level_min", "level_init", "level_max"), levels, strict=True))
        limits = ["charge", "discharge"] + ["reserve_up", "reserve_down"] * (tight == "TOR")
        given |= {f"{name}_max": rng.uniform(0.5, 30) for name in limits}
    return ", ".join(f"{name} = {value}" for name, value in given.items())


def objective(tight, rng, periods):
    timed = ["level", "charge", "discharge", "charging", *FLOWS[tight]]
    names = [f"{name}[{t}]" for name in timed for t in range(1, periods + 1)]
    names += BUILT * ("I" in tight)
    weight = {name: rng.uniform(-1, 1) * (10 if "charging[" in name[:9] else 1) for name in names}
    return " + ".join(f"{value} * unit.{name}" for name, value in weight.items())


@pytest.mark.parametrize("tight", FLOWS)
def test_the_tight_mip_has_the_basic_optimum(tight):
    rng = random.Random(tight)
    for _ in range(8):
        trial = case(f"""
          param dt[t] = {[rng.choice([0.25, 1, 2]) for _ in range(4)]}
          use unit = {tight} {{ {arguments(tight, rng)} }}
          maximize worth: {objective(tight, rng, 4)}""")
        comparison = stordsl.compare(trial, backend="highs")
        assert comparison.agree, str(comparison)
        assert [run.status for run in comparison.runs] == ["optimal"] * 4


def one_free_period(storage, tight, rng):
    investing = "I" in tight
    low = "unit.level_min_share * unit.energy_capacity" if investing else "unit.level_min"
    high = "unit.energy_capacity" if investing else "unit.level_max"
    given = [each for each in arguments(tight, rng).split(", ") if "level_init" not in each]
    body = f"""
      param dt[t] = [{rng.choice([0.25, 1, 2])}]
      use unit = {storage} {{ {", ".join(given)} }}
      var before
      initial unit.level = before
      constraint in_range: {low} <= before <= {high}
      maximize worth: {rng.uniform(-1, 1)} * before + {objective(tight, rng, 1)}"""
    # Its rows as they stand: by name, a start that may leave the range would bring the basic ones.
    return case(body, before=show(stordsl.load(storage)))


def gaps(storage, tight, trials):
    rng = random.Random(tight)
    for _ in range(trials):
        trial = one_free_period(storage, tight, rng)
        mip, lp = (stordsl.solve(trial, relax=relax, gap=0).objective for relax in (False, True))
        yield lp - mip


@pytest.mark.parametrize("trials", [8, pytest.param(25, marks=pytest.mark.slow)])
@pytest.mark.parametrize("tight", FLOWS)
def test_one_period_of_the_tight_lp_has_the_mip_optimum(tight, trials):
    assert max(gaps(tight, tight, trials)) < 1e-6


@pytest.mark.parametrize("tight", FLOWS)
def test_one_period_of_the_basic_lp_has_not(tight):
    assert any(gap > 1e-3 for gap in gaps("B" + tight[1:], tight, 25))
