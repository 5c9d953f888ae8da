"""Numbers with units, and conversion between prefixes."""

from fractions import Fraction

import pytest

from stordsl.ir.units import Unit, factor
from tests.support import case, optimum, refusal, solve

DATA = """param big: MW = 2  param small: kW = 500  param wait: min = 90  param p[t] = [1, 2, 3, 4]
param dt[t]: h = 0.75  let thousand = 1000  let by_hand = big * 1000
"""


@pytest.mark.parametrize(
    ("source", "target", "size"),
    [
        ("kWh", "MWh", Fraction(1, 1000)),
        ("TW", "W", 10**12),
        ("min", "h", Fraction(1, 60)),
        ("MW", "MWh", None),
        ("kEUR", "EUR", None),
    ],
)
def test_factor(source, target, size):
    assert factor(Unit.named(source), Unit.named(target)) == size


@pytest.mark.parametrize(
    ("unit", "expression", "value"),
    [
        ("MW", "big + small", 2.5),
        ("kW", "min(big, small) + 0.1 [MW] + big", 2600),
        ("kWh", "big * wait", 3000),
        ("EUR", "0.07 [EUR/kWh] * big * 30 [s] * 120", 140),
        ("kW", "big * 1000 [kW/MW] + small", 2500),
        ("kW", "big * 1000 [1] + small", 2000500),
        ("1", "small / big", 0.25),
        ("1", "1 - small / big", 0.75),
        ("EUR", "3 [EUR/kW] * big + 5", 6005),
        ("1", "p[1 + wait / dt[1]] + 10 * floor(wait / 1 [h])", 13),
        ("1", "if(0 <= small <= big, 1, 2)", 1),
        ("1", 'sum(t where clock("hour") >= wait: p[t])', 7),
        ("1", "4^(30 [min])", 2),
        ("1", "4^(dt[1] / wait * 1 [1])", 2),
        ("1", "4^(dt[1] / wait) + small / big", 2.25),
        ("1", "4^(1 + dt[1] / wait) + small / big", 8.25),
        ("MW", "max(small, 0) * (1 + 1)", 1),
        ("EUR", "(1 [EUR/kW] + 2) * big", 6000),
    ],
)
def test_a_value_is_in_its_declared_unit(unit, expression, value):
    assert optimum(f"{DATA} var x: {unit} >= {expression} minimize o: x") == value


def test_arguments_lists_and_a_start_are_converted():
    body = """param price[t]: EUR/kWh = [0.1, 0.2]  param start: kWh = 300
      use u = TO { level_max = 1 [GWh], charge_max = [100 [kW], 0.15 [MW]] }
      initial u.level = start
      var sold[t]: kW  constraint meter[t]: sold[t] == u.discharge[t] - u.charge[t]
      maximize o: sum(t: price[t] * sold[t] * dt[t])"""
    result = solve(body)
    assert result.objective == pytest.approx(10 + 30)
    assert result.values["u.level"] == pytest.approx([0.2, 0.05])


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("x == 1000 * big", "count twice"),
        ("big * 1000 == x", "count twice"),
        ("big == x / 1000", "count twice"),
        ("x * 0.001 <= big", "count twice"),
        ("x == thousand * big", "count twice"),
        ("x == by_hand", "count twice"),
        ("x * wait / 60 <= x * dt[1]", "count twice"),
        ("x <= max(big * 1000, 0)", "count twice"),
        ("x <= if(p[1] > 0, big * 1000, 0)", "count twice"),
        ("big * dt[1] >= x * wait / 60", "count twice"),
        ("x * wait <= big * dt[1] * 60", "count twice"),
        ("x + big + 5 <= 0", "could be in kW or in MW"),
        ("big <= x + 5", "'5' could be in kW or in MW"),
        ("x + 5 >= big", "'5 [MW]' or '5 [kW]'"),
        ("x * dt[1] <= max(big, 2) * dt[1] / 2", "'2' could be in MW or in kW"),
        ("x <= sum(t: big + 1 / 4)", "'1 / 4 * 1 [kW]' or"),
        ("x * 1 [EUR/kW] <= 1 [USD]", "only W to TW"),
        ("p[1] <= 0.5 [1/h]", "leave out the unit"),
    ],
)
def test_what_cannot_be_converted_safely_is_refused(row, words):
    (problem,) = refusal(case, f"{DATA} var x: kW constraint c: {row} minimize o: x")
    assert problem.code == "E310"
    assert words in problem.message + problem.remedy


def test_a_param_that_may_convert_by_hand_gets_a_note():
    for cars, notes in ((1000, [True]), (200, [])):
        result = solve(f"{DATA} param cars = {cars} var x: kW >= cars * big minimize o: x")
        assert result.objective == pytest.approx(cars * 2000)
        assert ["if 'cars' is meant to do that" in note for note in result.notes] == notes


def charged(limit):
    return f"""{DATA} use u = TO {{ level_max = 99, charge_max = {limit} }}
      maximize o: u.charge[1] + u.charge[4]"""


@pytest.mark.parametrize(
    "limit", ["[4, 500 [kW], 0, 500 [kW]]", "if(t > 1, 500 [kW], 4)", "1 * max(small * p[t], 4)"]
)
def test_a_bare_number_between_its_neighbours_and_its_place_is_refused(limit):
    (problem,) = refusal(case, charged(limit))
    assert (problem.code, problem.message) == ("E310", "'4' could be in kW or in MW")
    assert "'4 [MW]'" in problem.remedy
    assert optimum(charged(limit.replace("4", "4 [MW]"))) == (8 if "max" in limit else 4.5)


@pytest.mark.parametrize(
    ("unit", "row", "as_written", "meant", "words", "old", "new"),
    [
        ("kW", "x / big <= 0.5", 1, 1000, "1000 times too small", "0.5", "0.5 [1]"),
        ("MW", "x / small <= 0.5", 250, 0.25, "1000 times too large", "0.5", "0.5 [1]"),
        ("1", "x <= 4^(dt[1] / wait)", 4 ** (1 / 120), 2, "60 times too", "wait", "wait * 1 [1]"),
        (
            "1", "x <= 4^(1 + dt[1] / wait)", 4 ** (121 / 120), 8, "60 times too small",
            "1 + dt[1] / wait", "(1 + dt[1] / wait) * 1 [1]",
        ),
    ],
)  # fmt: skip
def test_a_spec_that_converts_nothing_keeps_its_numbers_and_gets_a_note(
    unit, row, as_written, meant, words, old, new
):
    body = f"{DATA} var x: {unit} constraint c: {row} maximize o: x"
    result = solve(body)
    assert result.objective == pytest.approx(as_written)
    assert [words in note and f"{new}'" in note for note in result.notes] == [True]
    mended = solve(body.replace(row, row.replace(old, new)))
    assert (mended.objective, list(mended.notes)) == (pytest.approx(meant), [])


@pytest.mark.parametrize(
    ("row", "value", "words", "old", "remedies"),
    [
        ("x <= 0.0009 * small", 0.00045, "counts twice", "9", {"9 [1]": 0.00045}),
        ("900 * x <= small", 0.5 / 900, "counts twice", "900", {"900 [1]": 0.5 / 900}),
        (
            "x <= big * 0.99^wait", 2 * 0.99**90, "counts in min", "wait",
            {"(wait / 1 [h])": 2 * 0.99**1.5, "(wait / 1 [min])": 2 * 0.99**90},
        ),
        (
            "small / big <= 300 constraint more: x <= 9 [kW]", 0.009, "as a plain number", "300",
            {"300 [1]": 0.009, "300 [kW/MW]": 0.009},
        ),
    ],
)  # fmt: skip
def test_a_number_that_may_be_meant_otherwise_gets_a_note(row, value, words, old, remedies):
    body = f"{DATA} var x: MW constraint c: {row} maximize o: x"
    result = solve(body)
    assert result.objective == pytest.approx(value)
    assert [words in note for note in result.notes] == [True]
    for new, meant in remedies.items():
        mended = solve(body.replace(row, row.replace(old, new)))
        assert (mended.objective, list(mended.notes)) == (pytest.approx(meant), [])


@pytest.mark.parametrize("row", ["x <= 0.9 * small", "x <= 0.01 * small", "x <= big * 0.5^dt[1]"])
def test_an_everyday_factor_gets_no_note(row):
    assert not solve(f"{DATA} var x: MW constraint c: {row} maximize o: x").notes


def test_an_exponent_that_is_converted_by_hand_is_left_as_it_is():
    result = solve(f"{DATA} var x >= 2^(wait / dt[1] / 60) minimize o: x")
    assert (result.objective, list(result.notes)) == (pytest.approx(4), [])


def test_a_feature_converts_and_leaves_its_base_as_it_is():
    before = """storage Old extends BO {
        param size: kWh = 1  constraint per_mille[t]: level[t] / size <= 8 }
      feature Half { param tau: min = 60  param room: kW = 4000
        add balance[t]: (0.5^(dt[t] / tau) - 1) * level[t-1]
        constraint share[t]: charge[t] / room <= 0.5
        constraint quantity[t]: charge[t] <= 9 [MW] }"""
    body = """param dt[t]: h = [1, 1]
      use u = Old with Half { level_max = 20, level_init = START, charge_max = 10 }
      maximize o: u.level[last]"""
    assert optimum(body.replace("START", "0"), before) == 2 / 2 + 2
    assert optimum(body.replace("START", "16"), before) == 8 / 2 + 2


@pytest.mark.parametrize(
    ("argument", "words"),
    [
        ("loss = 0.5 [1/h]", "lost in an hour) as a number with no unit"),
        ("loss = 1 / wait", "lost in an hour) as a number with no unit"),
        ("level_min = 18 [GJ]", "in MWh: only W to TW, Wh to TWh"),
        ("discharge_max = [3000, 4000] [kW]", "'param values[t]: kW = [3, 4]'"),
    ],
)
def test_an_argument_in_a_wrong_unit(argument, words):
    use = f"use u = BO with SelfDischarge {{ level_max = 9, charge_max = 1, {argument} }}"
    (problem,) = refusal(case, f"{DATA} {use} minimize o: 0")
    assert words in problem.remedy


def test_an_objective_in_mixed_prefixes_keeps_its_number_and_gets_a_note():
    body = "param fee: ct/kW = 3  var x: MW >= 2  minimize o: fee * x"
    result = solve(body)
    assert result.objective == pytest.approx(6)
    assert ["1000 [ct]" in note for note in result.notes] == [True]
    assert optimum(body + " + 0 [ct]") == 6000
