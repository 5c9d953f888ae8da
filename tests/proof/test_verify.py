"""Claims that are true, false, or false only in a corner."""

from fractions import Fraction
from pathlib import Path

import pytest

import stordsl
from stordsl.language.library import spec_from_text
from tests.proof.specs import like, storage, variant

ROOMS = """
  constraint room_to_charge[t]: level[t-1] <= level_max - stored[t]
  constraint room_to_discharge[t]: level[t-1] >= level_min + drawn[t]
"""
CAPS = """
  constraint most_stored[t]: stored[t] <= (level_max - level_min) * charging[t]
  constraint most_drawn[t]: drawn[t] <= (level_max - level_min) * (1 - charging[t])
"""


def answers(spec, **options):
    result = stordsl.verify(spec, **options)
    return result.equivalent, result.hull


def test_bo_charges_and_discharges_at_once():
    result = stordsl.verify("BO")
    assert (result.equivalent, result.hull, result.status) == (None, "refuted", "refuted")
    params, point = result.counterexample.params, result.counterexample.point
    assert point["charge[t]"] > 0 and point["discharge[t]"] > 0
    assert all(x.denominator <= 4 and x <= 4 for x in (*params.values(), *point.values()))


def test_against_a_tight_base_it_names_the_row():
    result = stordsl.verify("BO", against="TO")
    assert (result.equivalent, result.hull) == ("proved", "refuted")
    assert result.counterexample.violates.startswith(("room_to", "charge_limit", "discharge_limit"))


def test_the_printed_tir_cuts_off_a_discharge():
    result = stordsl.verify(Path(__file__).with_name("printed_tir.stor"))
    assert (result.equivalent, result.hull) == ("refuted", "refuted")
    found = result.counterexample
    assert found.violates == "discharge_energy"
    assert found.params["energy_installed"] > 0 and found.point["discharge[t]"] > 0


def test_a_reworded_to():
    body = """
      drop level_range  drop charge_limit  drop discharge_limit  drop balance
      let most[t] = discharge_max * dt[t] / eta_discharge
      let span = level_max - level_min
      constraint d[t]:
        0.1 * drawn[t] <= (1 - charging[t]) * min(span, most[t]) / 10
      constraint c[t]: charging[t] * -max(-span, -charge_max * eta_charge * dt[t]) >= stored[t]
      constraint b[t]: 3 * level_min + 3 * stored[t] <= 3 * level[t]
      constraint a[t]: (level[t] + drawn[t]) / dt[t] <= level_max / dt[t]
      constraint z[t]:
        eta_discharge * (level[t] - level[t-1] - stored[t]) == -discharge[t] * dt[t]"""
    assert answers(like("BO", body)) == ("proved", "proved")


def test_to_without_its_caps():
    uncapped = like("BO", "drop level_range" + ROOMS)
    assert answers(uncapped) == ("proved", "refuted")
    fixed = {"level_min": 0, "level_max": 10, "charge_max": 1, "discharge_max": 1}
    result = stordsl.verify(uncapped, fixed={**fixed, "dt": 1, "eta_discharge": 0.9})
    assert result.status == "proved"
    assert "only for" in result.notes[0] and "eta_discharge = 0.9" in result.notes[0]


@pytest.mark.parametrize(
    ("row", "in_corner"),
    [
        ("constraint c[t]: charge[t] <= 1e9", lambda p: p["charge_max"] > 10**9),
        (
            "constraint c[t]: 1e-7 * charge[t] <= eta_charge * charge_max",
            lambda p: p["eta_charge"] < 1e-7,
        ),
        ("constraint c[t] where dt[t] > 8760: charge[t] <= 0", lambda p: p["dt"] > 8760),
        (
            "constraint c[t] where level_min == 1234.5: charge[t] <= 0",
            lambda p: p["level_min"] == 1234.5,
        ),
        (
            "constraint c[t]: charge[t] <= charge_max * min(1, 1e6 * abs(eta_charge - 0.7371))",
            lambda p: abs(p["eta_charge"] - Fraction("0.7371")) < 1e-6,
        ),
        (
            "constraint c[t]: charge[t] <= charge_max * (1 + (eta_charge - 0.3)^2 - 1e-12)",
            lambda p: abs(p["eta_charge"] - Fraction("0.3")) < 1e-6,
        ),
    ],
)
def test_a_fault_in_a_far_corner(row, in_corner):
    result = stordsl.verify(like("TO", row), against="BO")
    assert (result.equivalent, result.hull) == ("refuted", "refuted")
    assert result.counterexample.violates == "c"
    assert in_corner(result.counterexample.params)


def test_a_hull_that_is_loose_only_in_a_far_corner():
    loose = """replace let charge_cap[t] =
      min(charge_max, max(1e-6, (level_max - level_min) / (eta_charge * dt[t])))"""
    assert answers(like("TO", loose), against="BO") == ("proved", "refuted")


def test_decimals_are_exact():
    row = "constraint c[t]: (0.1 + 0.2) * charge[t] <= {} * charge_max"
    assert answers(like("TO", row.format("0.3"))) == ("proved", "proved")
    assert answers(like("TO", row.format("0.29999999999999993")))[0] == "refuted"


def test_a_power_is_refuted_with_its_true_value():
    result = stordsl.verify(
        like("Leaky", "replace let kept[t] = 1 - loss * dt[t] / hour let hour: h = 1")
    )
    params, point = result.counterexample.params, result.counterexample.point
    assert result.equivalent == "refuted" and params["dt"].denominator == 1 != params["dt"]
    kept = (1 - params["loss"]) ** params["dt"]
    flow = (
        params["eta_charge"] * point["charge[t]"] - point["discharge[t]"] / params["eta_discharge"]
    )
    assert point["level[t]"] == kept * point["level[t-1]"] + flow * params["dt"]


@pytest.mark.slow
def test_what_is_not_known_of_a_power_refutes_nothing():
    same = like("TightLeaky", "replace let kept[t] = ((1 - loss)^(dt[t] / 2))^2")
    assert stordsl.verify(same).equivalent == "unknown"


def test_other_starts_are_other_schedules():
    assert answers(like("TO", "replace initial level = level_max"))[0] == "refuted"
    assert answers(like("TO", "cyclic level"))[0] == "refuted"
    assert answers(like("TO", "replace initial level = 2 * level_init - level_init"))[0] == "proved"


def test_a_start_outside_the_range():
    result = stordsl.verify(storage(f"storage T tightens FreeStart {{ {ROOMS} }}"))
    params = result.counterexample.params
    assert result.equivalent == "refuted"
    assert not params["level_min"] <= params["start"] <= params["level_max"]


def test_a_range_that_only_the_start_upholds_fails_when_cyclic():
    body = """
      replace constraint level_range[t]: level_min <= level[t]
      constraint filling[t]: level[t] <= level_max + 2 * level_max * (1 - charging[t])"""
    result = stordsl.verify(like("BO", body))
    assert result.equivalent == "refuted" and "cyclic" in result.counterexample.finding


def test_a_level_that_only_the_next_period_bounds():
    body = "replace constraint level_range[t]: level_min <= level[t-1] <= level_max"
    assert answers(like("BO", body))[0] == "refuted"


def test_limits_of_the_period_before_are_their_own():
    rooms = ROOMS.replace("level_max", "ceiling[t]")
    guarded = rooms.replace("[t]:", "[t] where t > first:")
    result = stordsl.verify(storage(f"storage T tightens VaryingLevel {{ {guarded} }}"))
    params = result.counterexample.params
    assert result.equivalent == "refuted" and params["ceiling[1]"] > params["ceiling[2]"]


def test_periods_differ_in_length():
    row = "replace constraint charge_limit[t]: charge[t] <= charge_cap[t] * charging[t]"
    row += " constraint c[t] where t > first: charge[t] <= charge_cap[t-1]"
    params = stordsl.verify(like("TO", row)).counterexample.params
    assert params["dt[1]"] > params["dt[2]"]


@pytest.mark.parametrize(
    "where", ["t == first", "t == last", "t > first", "t == 3", "t < last - 1"]
)
def test_a_row_that_is_wrong_in_some_periods(where):
    assert answers(like("TO", f"constraint c[t] where {where}: charge[t] <= 0"))[0] == "refuted"
    rooms = ROOMS.replace("[t]:", f"[t] where not ({where}):")
    assert answers(like("BO", rooms + CAPS)) == ("proved", "refuted")


def test_a_fault_beyond_the_search_is_not_proved():
    result = stordsl.verify(like("TO", "constraint c[t] where t == 100: charge[t] <= 0"))
    assert (result.equivalent, result.hull) == ("unknown", "refuted")
    assert result.counterexample.params["t"] == 100


@pytest.mark.parametrize(
    ("row", "equivalent"),
    [
        ("level[last] >= level_init", "refuted"),
        ("level[last] <= level_max", "proved"),
        ("level[first] <= level_init + charge_max * dt[first]", "refuted"),  # when cyclic
        ("level[first] >= eta_charge * charge[first] * dt[first]", "proved"),
        ("level[last] == level[first]", "refuted"),
        ("sum(t: drawn[t]) <= level_max", "refuted"),
        ("sum(t: drawn[t]) >= 0", "unknown"),
    ],
)
def test_a_row_on_the_whole_horizon(row, equivalent):
    assert answers(like("TO", f"constraint c: {row}"))[0] == equivalent


def test_a_shared_row_on_the_horizon_must_mean_the_same():
    same = storage("storage T tightens EndLevel { }")
    other = storage("""storage T tightens EndLevel {
      replace let drawn[t] = 0 * discharge[t] * dt[t]
      replace constraint balance[t]:
        level[t] == level[t-1] + stored[t] - discharge[t] * dt[t] / eta_discharge }""")
    assert (answers(same)[0], answers(other)[0]) == ("proved", "refuted")


@pytest.mark.slow
def test_variables_of_one_side_are_projected_out():
    assert answers("Pozo", against="TO") == ("refuted", "proved")
    assert answers(variant("SideLoad"), against="BO")[0] == "proved"
    assert answers("BOR", against="BO")[0] == "proved"
    swapped = """
      drop charging  binary emptying[t]
      replace constraint charge_limit[t]: charge[t] <= charge_cap[t] * (1 - emptying[t])
      replace constraint discharge_limit[t]: discharge[t] <= discharge_cap[t] * emptying[t]"""
    assert answers(like("TO", swapped), against="BO") == ("proved", "proved")


def test_a_binary_made_continuous():
    assert answers(like("TO", "replace var charging[t] >= 0, <= 1"))[0] == "refuted"


def test_a_let_is_compared_with_a_variable_of_its_name():
    assert answers("BOR", against="BOF")[0] == "refuted"


def test_a_lasting_variable_of_one_side_is_not_projected_period_by_period():
    steady = like("TO", "var peak: MW >= 0 constraint c[t]: charge[t] == peak")
    assert answers(steady)[0] == "refuted"


def test_a_piece_that_is_empty_for_some_params():
    """The turbine's minimum may not fit the unit. Only the caps then keep its binary at zero."""
    body = "drop level_range" + ROOMS
    assert answers(like("PumpedHydro", body)) == ("proved", "refuted")
    assert answers(
        like("PumpedHydro", body + CAPS.replace("(1 - charging[t])", "discharging[t]"))
    ) == ("proved", "proved")


def test_a_lagged_binary_with_a_wrong_start():
    other = storage("storage T tightens StartUp { replace initial charging = 1 }")
    assert answers(other)[0] == "refuted"


def test_a_base_that_divides_narrows_the_claim_and_says_so():
    result = stordsl.verify(variant("Careless"))
    assert any("eta != 0" in note for note in result.notes)


def test_a_storage_without_binaries_is_its_own_hull():
    assert answers(spec_from_text("storage S { var x[t] >= 0, <= 1 }")) == (None, "proved")


def test_answers_do_not_change_from_run_to_run():
    assert stordsl.verify("BI") == stordsl.verify("BI")


@pytest.mark.parametrize(
    "body",
    [
        "2 * up_charging[t] + up_discharging[t] + charge_max",
        "up_charging[t]",
        "charge_max",
    ],
)
def test_a_let_that_cases_read_must_keep_its_value(body):
    result = stordsl.verify(like("TOR", f"replace let reserve_up[t] = {body}"), against="BOR")
    assert result.equivalent == "refuted"
    assert result.counterexample.violates == "let reserve_up"


def test_a_let_may_be_reworded():
    reworded = "replace let stored[t] = level[t] - level[t-1] + drawn[t]"
    balance = """replace constraint balance[t]:
      level[t] == level[t-1] + eta_charge * charge[t] * dt[t] - drawn[t]"""
    assert answers(like("TO", f"{reworded} {balance}"), against="BO") == ("proved", "proved")


def test_another_default_is_noted():
    result = stordsl.verify(like("TO", "replace param eta_charge = 0.5"), against="BO")
    assert result.status == "proved"
    assert any("other values: 'eta_charge'." in note for note in result.notes)
    assert not any("other values" in note for note in stordsl.verify("TO").notes)


FIRST_CAP = """replace let charge_cap[t] =
  min(charge_max, (level_max - level_min) / (eta_charge * dt[first]))"""


@pytest.mark.slow
def test_a_counterexample_keeps_the_requires_of_every_period():
    even = like("TO", f"{FIRST_CAP} require t == first or dt[t] == dt[t-1]")
    assert "refuted" not in answers(even, against="BO")
    shrinking = like("TO", f"{FIRST_CAP} require t == first or dt[t] <= dt[t-1]")
    result = stordsl.verify(shrinking, against="BO")
    assert (result.equivalent, result.hull) == ("refuted", "refuted")
    assert result.counterexample.params["dt[2]"] < result.counterexample.params["dt[1]"]


def test_a_counterexample_gives_one_period_one_value():
    row = "constraint c[t] where t == last: charge[t] * dt[t] <= charge_max * dt[last]"
    assert "refuted" not in answers(like("TO", row))
    assert answers(like("TO", row.replace("==", "<")))[1] == "refuted"


def test_a_counterexample_has_every_period_that_it_reads():
    result = stordsl.verify(like("TO", "constraint c[t]: charge[t] * dt[t] <= charge_max * dt[3]"))
    params = result.counterexample.params
    assert max(params["dt[1]"], params["dt[2]"]) > params["dt[3]"] > 0


def test_a_horizon_of_one_period_starts_inside_the_range():
    assert answers(like("TO", "require last <= 1"), against="BO") == ("proved", "proved")


@pytest.mark.parametrize(
    "other",
    ["ramp[t] = charge[t] - charge[t-1]", "ramp[t] = discharge[t]", "ramp[t] = discharge[t+1]"],
)
def test_a_let_that_some_periods_lack_is_not_taken_on_trust(other):
    base = "storage A extends TO { let ramp[t] = discharge[t] - discharge[t-1] }"
    assert answers(storage(f"{base} storage Z tightens A {{ }}"))[0] == "proved"
    result = stordsl.verify(storage(f"{base} storage Z tightens A {{ replace let {other} }}"))
    assert result.equivalent == "unknown"
    assert any("define 'ramp' differently" in note for note in result.notes)
