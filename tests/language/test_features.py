"""`feature`, `with`, `add`, `cost` and `B+F`, against values worked out on paper."""

import pytest

import stordsl
from stordsl.language.compiler import compile_spec
from stordsl.language.library import spec_from_text
from tests.support import case, optimum, refusal, solve, write

FEATURES = """
feature Decay { param loss = 0.1  add balance[t]: ((1 - loss)^dt[t] - 1) * level[t-1] }
feature River { param inflow[t]: MW = [1]  add balance[t]: inflow[t] * dt[t] }
feature Toll { param toll: money/MWh = 4  cost paid[t]: money = toll * drawn[t] }
feature Rent { cost rent: money = 3 }
"""
IDLE = "{ level_max = 20, level_init = 10, charge_max = 0 } maximize kept: battery.level[last]"
FULL = """param price[t]: EUR/MWh = [10]
use battery = TO with Toll, Rent { level_max = 5, level_init = 5, charge_max = 5 }
let earned = sum(t: price[t] * battery.discharge[t] * dt[t])
"""


def test_features_add_up():
    assert optimum(f"use battery = BO with Decay, River {IDLE}", FEATURES) == 10
    pond = "storage Pond extends TO with Decay, River { add balance[t]: -2 }"
    assert optimum(f"use battery = Pond {IDLE}", FEATURES + pond) == 8


def test_add_extends_a_let_and_the_objective():
    base = "case a { var x >= 0, <= 2  let y = x  constraint c: y <= 5  maximize gain: y }"
    more = "case b extends a { add y: 2 * x  add c: -2  add gain: 10 }"
    assert stordsl.solve(spec_from_text(base + more)).objective == pytest.approx(13)


@pytest.mark.parametrize(
    ("objective", "value"),
    [
        ("maximize profit: earned", 50 - 20 - 3),
        ("minimize loss: -earned", -50 + 20 + 3),
        ("maximize profit: earned - sum(t: battery.paid[t]) / 2", 50 - 10 - 3),
        ("let net = earned - 2 * battery.rent  maximize profit: net", 50 - 20 - 6),
    ],
)
def test_a_cost_counts_once_unless_the_case_weights_it(objective, value):
    assert optimum(FULL + objective, FEATURES) == value


@pytest.mark.parametrize(
    ("term", "notes"),
    [
        ("battery.paid[1]", 1),
        ("sum(t where price[t] > 0: battery.paid[t])", 1),
        ("sum(k in 1 .. 2: battery.paid[k])", 1),
        ("twice[1]", 1),
        ("sum(t: twice[t])", 0),
        ("sum(t: battery.paid[t])", 0),
        ("sum(d: sum(t where day[t] == d: battery.paid[t]))", 0),
    ],
)
def test_a_cost_that_is_read_in_part_gets_a_note(term, notes):
    more = 'index d  param day[t] in d = calendar("day")  let twice[t] = 2 * battery.paid[t]'
    found = compile_spec(case(f"{FULL} {more} maximize profit: earned - {term}", FEATURES)).notes
    assert ["single entries of the cost 'battery.paid'" in x for x in found] == [True] * notes


WAY_OUT = "+ 0 * sum(t: battery.paid[t])"


def test_a_cost_that_may_count_twice_gets_a_note_with_the_way_out():
    body = f"""{FULL} let net = earned - sum(t: battery.paid[t])
      var z: EUR  constraint epigraph: z <= net  maximize profit: z"""
    (note,) = solve(body, FEATURES).notes
    assert all(words in note for words in ("'epigraph'", "count twice", WAY_OUT))
    mended = solve(body + WAY_OUT, FEATURES)
    assert (mended.objective, list(mended.notes)) == (pytest.approx(50 - 20 - 3), [])


def test_a_cost_that_is_added_to_a_power_gets_a_note_with_the_way_out():
    body = f"""{FULL.replace(", Rent", "")}
      var peak: MW  constraint c: peak >= 5 - battery.discharge[1]  minimize o: peak"""
    (note,) = solve(body, FEATURES).notes
    assert all(words in note for words in ("in MW, not in money", WAY_OUT))
    mended = solve(body + WAY_OUT, FEATURES)
    assert (mended.objective, list(mended.notes)) == (pytest.approx(0), [])


def test_a_feature_that_does_not_fit_names_the_storages_that_it_fits():
    by_sum = refusal(stordsl.load, "TI+DailyCycles")
    by_use = refusal(case, "use u = TI with DailyCycles minimize o: 0")
    for problem in (*by_sum, *by_use):
        assert "'TO'" in problem.remedy
        assert not any(words in problem.remedy for words in ("did you mean", "'TI'"))


def test_money_is_the_unit_of_the_objective():
    priced = FULL.replace("charge_max = 5", "charge_max = 5, toll = 0.002 [EUR/kWh]")
    trial = case(priced + "maximize profit: earned", FEATURES)
    assert str(compile_spec(trial).symbols["battery.paid"].unit) == "EUR"
    assert stordsl.solve(trial).objective == pytest.approx(50 - 10 - 3)
    foreign = priced.replace("EUR/kWh", "USD/kWh") + "maximize profit: earned"
    assert [problem.code for problem in refusal(case, foreign, FEATURES)] == ["E310"]


def test_a_sum_names_bundled_features_and_those_in_files():
    write("mine.stor", FEATURES)
    spec = stordsl.load("to+mine.stor#Decay+inflow")
    assert spec.name == "TO+Decay+Inflow"
    assert {"loss", "spill"} <= set(compile_spec(spec).symbols)


def test_a_file_wins_over_a_plus_and_over_the_name_of_a_feature():
    for name in ("BO+Inflow", "Inflow", "a+b.stor", "BO"):
        write(name, "storage Mine extends BO {}")
    loaded = ("BO+Inflow", "Inflow", "a+b.stor#Mine", "a+b.stor+Ramping", "BO")
    assert [stordsl.load(x).name for x in loaded] == ["Mine", "Mine", "Mine", "Mine+Ramping", "BO"]


@pytest.mark.parametrize("storage", ["BO", "BO+mine.stor#River"])
def test_another_storage_keeps_the_features_of_the_use(storage):
    write("mine.stor", FEATURES)
    assert optimum(f"use battery = TO with River {IDLE}", FEATURES, storage=storage) == 11


def test_an_exclusive_can_be_dropped_in_a_storage_or_in_a_case():
    free = spec_from_text("storage S extends TO { drop exclusive discharge, charge }")
    assert compile_spec(free).exclusives == ()
    body = f"use battery = TO {IDLE} drop exclusive battery.charge, battery.discharge"
    assert compile_spec(case(body)).exclusives == ()


def test_the_new_words_are_names_too():
    body = """index feature = ["a"]  param with = 2  param calendar[t] = [1]  param if = 1
      param floor = 3  param money: money = 1  var add >= with  let cost = add
      constraint piecewise where if > 0: cost >= floor  minimize clock: cost"""
    assert optimum(body) == 3
    base = "case feature { var cost >= 1  let add = cost  let with = 1  minimize o: add }"
    more = "case with extends feature { drop with add add: cost cost with = cost }"
    assert stordsl.solve(spec_from_text(base + more)).objective == pytest.approx(3)


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        (
            "storage S extends Line with Decay {}",
            "E215",
            "'Decay' would add to 'balance', which 'Line'",
        ),
        ("storage S extends Line with Toll {}", "E215", "'Toll' needs 'drawn', which 'Line' lacks"),
        ("storage S extends BO with Decay, SelfDischarge {}", "E216", "both state 'loss'"),
        ("storage S extends BO with Decay, Decay {}", "E216", "twice"),
        ("feature F { drop balance } storage S extends BO with River, F {}", "E216", "undo"),
        ("storage S extends Leaky with Decay {}", "E203", "which 'Leaky' has"),
        ("storage S extends BO { add level_range[t]: 1 }", "E217", "is a chain"),
        ("storage S extends TO { add level_range[t]: 1 }", "E217", "is a chain"),
        ("storage S extends BO { add level[t]: 1 }", "E217", "takes no term"),
        ("storage S extends BO { add balance: 1 }", "E302", "add balance[t]"),
        ("storage S extends BO { add balanse[t]: 1 }", "E204", "did you mean 'balance'"),
        ("storage S extends BO { drop exclusive charge, level }", "E204", "charge, discharge"),
        ("storage S extends Leaky, Reservoir {}", "E101", "Leaky with F, G"),
        ("storage S with Decay {}", "E101", "extends BO with"),
        ("storage S extends Decay {}", "E209", "with Decay"),
        ("storage S extends BO with Leaky {}", "E209", "not a feature"),
        ("feature F extends Decay {}", "E209", "no base"),
    ],
)
def test_a_mistake_with_features(text, code, words):
    (problem,) = refusal(spec_from_text, FEATURES + text)
    assert problem.code == code
    assert words in f"{problem.message} {problem.remedy}"


@pytest.mark.parametrize(
    ("name", "code"),
    [("BO+", "E206"), ("BO+Inflo", "E206"), ("BO+TO", "E209"), ("Inflow+BO", "E209")],
)
def test_a_wrong_sum(name, code):
    assert [problem.code for problem in refusal(stordsl.load, name)] == [code]


def test_a_feature_alone_is_no_model():
    assert refusal(stordsl.generate, "Inflow", "pyomo")[0].code == "E209"
    assert refusal(solve, f"use battery = TO {IDLE}", storage="Inflow")[0].code == "E209"


OPTIONAL = """feature Cap { constraint cap[t] where has(boost) and t > 1: boost[t] <= 1 }
  feature Boost { var boost[t] >= 0, <= 5 }"""


@pytest.mark.parametrize(
    ("features", "right"), [("Cap, Boost", 6), ("Boost, Cap", 6), ("Boost", 10)]
)
def test_has_goes_by_the_finished_spec(features, right):
    body = f"use u = TO with {features} {{ level_max = [1, 1], charge_max = 1 }}"
    assert optimum(f"{body} maximize o: sum(t: u.boost[t])", OPTIONAL) == right


def test_a_row_for_a_name_that_is_not_there_is_left_out():
    body = "use u = BO with Cap { level_max = 1, charge_max = 1 } minimize o: 0"
    assert "u.cap" not in [each.name for each in compile_spec(case(body, OPTIONAL)).constraints]


@pytest.mark.parametrize(
    ("condition", "words"),
    [
        ("has(y)", "does not read it"),
        ("not has(x)", "own 'where'"),
        ("has(x) or t > 1", "own 'where'"),
        ("has(u.level)", "without a dot"),
    ],
)
def test_a_has_that_could_hide_a_slip_is_refused(condition, words):
    (problem,) = refusal(
        case, f"var x[t] constraint c[t] where {condition}: x[t] <= 1 minimize o: 0"
    )
    assert words in problem.message


def test_each_name_that_a_base_lacks_is_reported_once():
    messages = [each.message for each in refusal(stordsl.load, "Line+DailyCycles")]
    assert len(messages) == len(set(messages)) > 1
