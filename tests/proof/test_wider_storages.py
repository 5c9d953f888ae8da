"""`tighten` on leads, long lags, integers, members, series and features."""

from pathlib import Path

import pytest

import stordsl
from stordsl.language.library import bundled_specs
from stordsl.proof.claims import tightness
from tests.support import command, optimum, refusal, solve, write

PUBLISHED = Path(__file__).with_name("published")
UNIT = "level_max = 6, level_min = 1, charge_max = 8, eta_charge = 0.8, eta_discharge = 0.9"
INVESTING = "energy_built_max = 6, charge_built_max = 8, eta_charge = 0.8, loss = 0.1"
ARGUMENTS = {
    "Ageing": "wear_cost = [0.5, 2]",
    "EfficiencyCurve": "loss_at = [1, 0, 2]",
    "EndLevel": "level_end = 3",
    "Inflow": "inflow = [1, 0, 2, 0, 1]",
    "MinimumPower": "charge_min = 2, discharge_min = 3",
    "Ramping": "ramp_max = 3",
    "ReserveDuration": "duration = 1.5",
    "SelfDischarge": "loss = 0.1",
    "Tapering": "rate = 0.7",
    "Vehicle": "plugged = [1, 1, 0, 1, 1], driving = [0, 0, 2, 0, 0], level_needed = 2",
}


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


def trading(storage, arguments, more=""):
    return f"""
      param price[t]: EUR/MWh = [-3, 9, -5, -6, 7]
      param dt[t]: h = [1, 2, 0.5, 1, 1]
      use unit = {storage} {{ {arguments} }} {more}
      maximize profit: sum(t: price[t] * (unit.discharge[t] - unit.charge[t]) * dt[t])"""


def check(result, basic, arguments, more=""):
    """The file that was written has the optimum of `basic`. Returns what relaxing it saves."""
    assert result.status == "proved", result.notes
    mip, lp = (
        [
            optimum(trading(name, arguments, more), 'import "tight.stor"\n', relax=relax).expected
            for name in (basic, result.name)
        ]
        for relax in (False, True)
    )
    assert mip[1] == pytest.approx(mip[0]) and lp[1] <= lp[0] + 1e-6
    return lp[0] - lp[1]


def tightened(text, **options):
    return stordsl.tighten(write("mine.stor", text), output="tight.stor", **options)


@pytest.mark.parametrize(
    ("file", "name", "arguments"),
    [
        ("lead", "Lead", UNIT),
        slow("minup", "MinUp", UNIT),
        slow("clustered", "Cluster", UNIT),
        slow("three_bin", "ThreeBin", UNIT),
        slow("flex_leak_invest", "FlexAll", INVESTING),
    ],
)
def test_a_published_variant(file, name, arguments):
    result = stordsl.tighten(f"{PUBLISHED / file}.stor#{name}", output="tight.stor")
    saved = check(result, name, arguments)
    assert saved > 0.1 or file not in ("lead", "minup")


def test_small_integers_are_enumerated(monkeypatch):
    monkeypatch.setattr(tightness, "PROJECTION_WORK", 100)
    result = stordsl.tighten(PUBLISHED / "clustered.stor", output="tight.stor")
    assert "lifted form" in result.notes[0] and "weight_if_pumping_3" in result.text
    check(result, "Cluster", UNIT)


def test_the_hull_of_an_integer():
    steps = "integer n[t] >= 0, <= 3  var x[t] >= 0, <= 5  constraint c[t]: x[t] <= 2 * n[t]"
    assert stordsl.verify(write("steps.stor", f"storage Steps {{ {steps} }}")).hull == "refuted"
    assert "x[t] <= 2 + n[t]" in stordsl.tighten("steps.stor").text


def test_the_limit_counts_feasible_modes():
    body = """index k = ["a", "b", "c", "d", "e", "f", "g", "h"]  binary on[k,t]
      constraint one[t]: sum(k: on[k,t]) <= 1"""
    assert stordsl.verify(write("one.stor", f"storage One {{ {body} }}")).hull == "proved"


@pytest.mark.parametrize(
    "row",
    [
        "c[t] where t > 2: x[t] <= x[t-2]",
        "c[t]: sum(k in t - 2 .. t: x[k]) <= 2",
        "c[t] where 1 < t < last: x[t+1] - x[t-1] <= 1",
        "c[d]: sum(t where day[t] == d: x[t]) <= 1",
        "c[t]: x[t] <= peak[day[t]]",
    ],
)
def test_a_longer_row_stays_outside_the_hull(row):
    days = 'index d  param day[t] in d = calendar("day")  var peak[d] >= 0'
    small = "var x[t] >= 0, <= 2  binary on[t]  constraint switch[t]: x[t] <= 5 * on[t]"
    result = tightened(f"storage S {{ {small} {days} constraint {row} }}")
    assert "x[t] <= 2 * on[t]" in result.text
    assert "Not part of the hull of one period: 'c'." in result.notes


@pytest.mark.parametrize(
    "name",
    [
        spec.name if spec.name == "Ageing" else slow(spec.name)
        for spec in bundled_specs()
        if spec.kind == "feature"
    ],
)
def test_a_bundled_feature(name):
    base = "BOX" if name == "ReserveDuration" else "BO"
    result = stordsl.tighten(f"{base}+{name}", output="tight.stor")
    check(result, f"{base} with {name}", f"{UNIT}, {ARGUMENTS.get(name, '')}")


@pytest.mark.slow
def test_physics_from_the_menu_to_pyomo():
    assert command("tighten", "BIR+SelfDischarge+Inflow", "-o", "tight.stor").exit_code == 0
    assert "def add_storage" in command("generate", "tight.stor", "--target", "pyomo").stdout
    assert stordsl.verify("tight.stor").status == "proved"


def test_a_tight_storage_with_other_physics_is_tightened_again():
    write("mine.stor", "feature Drip { add balance[t]: -0.5 [MW] * dt[t] }")
    before = stordsl.verify("TO+mine.stor#Drip")
    assert before.hull == "refuted" and "rows of 'BO'" in before.notes[0]
    result = stordsl.tighten("TO+mine.stor#Drip", output="tight.stor")
    assert check(result, "BO with Drip", UNIT) > 0


def test_a_conversion_is_written_as_a_number_with_its_unit():
    body = """param size: kWh  param top: MW  require size >= 0 and top >= 0  binary on[t]
      var x[t]: MW >= 0  constraint a[t]: x[t] <= top * on[t]
      constraint b[t]: x[t] * dt[t] <= size"""
    text = tightened(f"storage S {{ {body} }}").text
    assert "0.001 [MW/kW] * size" in text and "one_" not in text


SHARES = """storage Shares {
  index k  param cap[k]  param flow_max  require cap[k] >= 0 and flow_max >= 0
  var x[k,t] >= 0, <= cap[k]  binary on[t]
  constraint switch[t]: sum(k: position(k) * x[k,t]) <= flow_max * on[t] }"""


def test_the_claim_is_held_to_the_members_at_hand():
    write("shares.stor", SHARES)
    done = command("tighten", "shares.stor", "--set", "cap=[1,2]", "-o", "tight.stor")
    assert done.exit_code == 0 and "2 of 'k'" in done.stderr

    def best(arguments, **options):
        goal = "maximize goal: sum(t, b.k: b.x[b.k,t]) - sum(t: p[t] * b.on[t])"
        body = f"param p[t] = [1] use b = TightShares {{ flow_max = 50, {arguments} }} {goal}"
        return solve(body, 'import "tight.stor"\n', **options).objective

    assert best("", relax=True) == pytest.approx(2)
    assert refusal(best, "cap = [1, 2, 3]")
    assert refusal(best, "", data={"b.k": ["2", "1"]})
    found = stordsl.verify("shares.stor", fixed={"cap": [1, 2]}).counterexample
    assert found.params["cap[2]"] == 2 and "x[2,t]" in found.point


def test_lists_over_one_index_have_one_length():
    (problem,) = refusal(stordsl.tighten, "BO+EfficiencyCurve", fixed={"loss_at": [1, 0]})
    assert "--set power_at" in problem.remedy


def test_a_curve_is_its_own_hull():
    curve = """storage Curve { index k  param at[k] = [0, 1, 2, 3]  param y_at[k] = 0
      var x[t]  var y[t]  constraint c[t]: y[t] == piecewise(x[t], k: at[k], y_at[k]) }"""
    assert stordsl.verify(write("curve.stor", curve)).hull == "proved"


@pytest.mark.parametrize(
    ("body", "arguments"),
    [
        ("replace param level_max[t]: MWh", UNIT.replace("6", "[6, 2, 7, 3, 6]")),
        ("param fuse: kW  constraint fused[t]: charge[t] <= fuse", f"{UNIT}, fuse = 7000"),
        slow(
            'constraint c[t] where clock("hour") >= 3: charge[t] <= 1500 [kW] * if(t > 4, 1, 2)',
            UNIT,
        ),
        slow(
            "constraint c[t]: charge[t] <= charge_max / (1 + mod(t, 2) + floor(eta_charge))", UNIT
        ),
    ],
)
def test_series_units_and_functions(body, arguments):
    assert check(tightened(f"storage Mine extends BO {{ {body} }}"), "Mine", arguments) > 0


@pytest.mark.parametrize("lifted", [False, True])
def test_a_change_that_leaves_the_premises_gets_the_basic_rows(lifted):
    result = stordsl.tighten("BO+Ramping" if not lifted else "BO", lifted=lifted)
    basic = "BO with Ramping" if not lifted else "BO"
    given = "level_min = 1, eta_charge = 0.8" + ", ramp_max = 3" * (not lifted)
    for feature, arguments, more in [
        ("Inflow", "level_max = 6, charge_max = 8, inflow = 2", ""),
        ("", "level_max = [9, 2, 9, 1, 9], charge_max = 8", ""),
        ("", "level_max = 9, charge_max = [8, 1, 8, 1, 8]", ""),
        ("", "level_max = 6, charge_max = 8", "initial unit.level = 9"),
    ]:
        names = [
            name + (f", {feature}" if " with " in name else f" with {feature}") * bool(feature)
            for name in (basic, result.name)
        ]
        one, other = (
            optimum(trading(x, f"{given}, {arguments}", more), result.text) for x in names
        )
        assert one == other.expected
