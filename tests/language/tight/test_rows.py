"""Which rows a changed tight storage has, and what the user is told."""

import pytest

import stordsl
from stordsl.language.compiler import compile_spec
from stordsl.language.library import spec_from_text
from stordsl.language.series import with_series
from tests.support import case, optimum, refusal, solve

RIVER = """storage River extends TO {
  param inflow[t]: MW = 0  var spill[t]: MW >= 0
  replace constraint balance[t]:
    level[t] == level[t-1] + stored[t] - drawn[t] + (inflow[t] - spill[t]) * dt[t]
}"""
FLOOD = """use battery = River { level_max = 10, charge_max = 0, inflow = [4, 30] }
maximize kept: battery.level[last]"""
CAR = """storage Car extends TO {
  param driving[t]: MW = 0
  replace constraint balance[t]: level[t] == level[t-1] + stored[t] - drawn[t] - driving[t] * dt[t]
}"""
TRADE = "maximize profit: sum(t: price[t] * (battery.discharge[t] - battery.charge[t]) * dt[t])"
MEASURED = f"""param price[t]: EUR/MWh = [50, 100]  param measured: MWh = 1
use battery = TO {{ level_min = 3, level_max = 10, charge_max = 5 }}
initial battery.level = measured  {TRADE}"""
BURNING = f"param price[t]: EUR/MWh = [-50, -40, 30] {TRADE} use battery = "
LOSSY = " { level_max = 4, charge_max = 9, eta_charge = 0.8, eta_discharge = 0.8 }"


def test_a_flood_does_not_overfill_the_reservoir(backend):
    assert optimum(FLOOD, RIVER, backend=backend) == 10


def test_a_trip_does_not_end_below_the_floor(backend):
    body = """param price[t]: EUR/MWh = [50, 1000]
      use battery = Car { level_min = 10, level_max = 60, charge_max = 20, driving = [0, 8] }"""
    assert optimum(body + TRADE, CAR, backend=backend) == 11000


@pytest.mark.filterwarnings("ignore:.*first period")
def test_a_start_below_the_floor_is_made_up(backend):
    assert optimum(MEASURED, backend=backend) == 50


def test_the_note_says_what_changed_and_how_to_tighten_again():
    (note,) = solve(FLOOD, RIVER).notes
    assert "changes 'balance'" in note
    assert "stordsl tighten trial.stor#River" in note


def test_data_decides_whether_the_start_needs_basic_rows():
    outside, inside = solve(MEASURED), solve(MEASURED, data={"measured": 4})
    assert ["first period" in note for note in outside.notes] == [True]
    assert not inside.notes
    assert (outside.rows, inside.rows) == (10, 10)


@pytest.mark.parametrize(
    ("storage", "rule"),
    [
        ("storage S extends TO { replace param level_min: MWh = 0 }", ""),
        ("storage S extends TO { constraint few[t]: charge[t] <= 99 }", ""),
        ("storage S extends TO { replace param eta_charge[t] = 1 }", ""),
        ("storage S extends TO { replace initial level = level_min }", ""),
        ("storage S extends TO with DailyCycles { replace param cycles = 9 }", ""),
        ("storage S extends TO {}", "initial battery.level = 0"),
    ],
)
def test_a_change_within_the_premises_keeps_the_tight_relaxation(storage, rule):
    tight = optimum(f"{BURNING}TO{LOSSY}", relax=True)
    assert optimum(f"{BURNING}BO{LOSSY}", relax=True) != tight.expected
    assert optimum(f"{BURNING}S{LOSSY} {rule}", storage, relax=True) == tight.expected
    assert not compile_spec(case(f"{BURNING}S{LOSSY} {rule}", storage)).notes


def test_cyclic_in_a_case_undoes_a_storages_start():
    storage = "storage S extends TO { replace initial level = 12 }"
    models = [
        compile_spec(case(f"{BURNING}{name}{LOSSY} cyclic battery.level", storage))
        for name in ("S", "TO")
    ]
    assert (models[0].constraints, models[0].cautions) == (models[1].constraints, ())


@pytest.mark.parametrize(
    ("name", "series", "stays"),
    [
        *((name, "eta_charge", True) for name in ("TO", "TOR", "TOF", "TOX", "TI", "TIR", "TIS")),
        ("TOX", "charge_max", True),
        ("TO", "level_init", True),
        ("TOX", "level_min", False),
        ("TIR", "level_min_share", False),
        ("TIR", "energy_installed", False),
    ],
)
def test_only_a_series_for_the_range_brings_basic_rows(name, series, stays):
    model = compile_spec(with_series(stordsl.load(name), [series]))
    assert ("room_to_charge" in {row.name for row in model.constraints}) == stays
    assert bool(model.notes) != stays


def test_the_range_of_any_lagged_variable_counts():
    text = """storage B { param top = 1  param step = 1  var x[t] >= 0  var y[t] <= top
        initial x = 0  constraint c[t]: x[t] <= y[t]  constraint ramp[t]: x[t-1] - x[t] <= step }
      storage T tightens B { constraint before[t]: x[t-1] <= top }"""
    model = compile_spec(with_series(spec_from_text(text), ["top"]))
    assert {row.name for row in model.constraints} == {"c", "ramp"}


def rows(text):
    return {row.name for row in compile_spec(spec_from_text(text)).constraints}


BASIC = {"balance", "level_range", "charge_limit", "discharge_limit"}


def test_the_tight_lets_stay_readable_and_a_returning_row_gives_way():
    row = "constraint level_range[t]: charge[t] <= charge_cap[t]"
    assert rows(f"storage S extends TO with Inflow {{ {row} }}") == {*BASIC, "level_range_basic"}


def test_a_let_that_the_change_breaks_goes_with_the_tight_rows():
    assert rows("storage S extends TightLine { drop forward_limit }") == {
        "backward_limit", "forward_capacity", "backward_capacity"
    }  # fmt: skip
    sized = """storage B { param size = 1  var x[t] >= 0  constraint c[t]: x[t] <= size }
      storage T tightens B { let cap = min(size, 9)  constraint d[t]: x[t] <= cap }
      storage S extends T { replace var size >= 0 }"""
    assert rows(sized) == {"c"}


def test_a_feature_may_take_a_name_that_only_the_tight_storage_has():
    model = compile_spec(stordsl.load("TOX+MinimumPower"))
    assert model.symbols["discharging"].domain == "binary"
    assert "room_for_peak" in {row.name for row in model.constraints}
    restated = "storage S extends TO { constraint room_to_charge[t]: charge[t] <= 1 }"
    assert [problem.code for problem in refusal(spec_from_text, restated)] == ["E203"]


def test_a_spec_that_edits_the_tight_rows_stands_as_written():
    written = {"balance", "room_to_charge", "room_to_discharge", "shared_period"}
    assert rows("storage S extends Pozo {}") == written
    assert rows("storage S extends Pozo with Inflow {}") == {*written, "level_range"}
    assert "return" in compile_spec(stordsl.load("Pozo+Inflow")).notes[0]
    assert "level_range" not in rows("storage S extends TO { drop room_to_charge }")


def test_compare_sets_a_changed_storage_beside_the_same_change_to_the_basic_one():
    comparison = stordsl.compare(case(f"{BURNING}TO with DailyCycles{LOSSY}"), backend="highs")
    assert {run.storage for run in comparison.runs} == {"BO+DailyCycles", "TO+DailyCycles"}
    assert not any("not held" in note for note in comparison.notes)
