"""Pairs of storages that look alike in a period, and that a case can tell apart."""

from pathlib import Path

import pytest

import stordsl
from stordsl.language.library import spec_from_text
from stordsl.proof.period.functions import IN_SYMBOLS
from tests.support import refusal, write

PITFALLS = Path(__file__).parents[1] / "pitfalls"
SMALL = "param p[t]  param q  var x[t] >= 0, <= 4  var y[t] >= 0, <= 4"


def path(file, name):
    return f"{PITFALLS / file}.stor#{name}"


def optimum(file, storage, **options):
    return stordsl.solve(path(file, "c"), storage=storage, gap=0, **options).objective


def compared(one, other, shared=""):
    base, spec = (
        spec_from_text(f"storage {name} {{ {SMALL} {shared} {body} }}")
        for name, body in (("A", one), ("B", other))
    )
    return stordsl.verify(spec, against=base)


def says(result, words):
    return any(words in note for note in result.notes)


@pytest.mark.parametrize(
    ("file", "names", "optima", "answer"),
    [
        ("initial_unread", ("Cold", "Warm"), (24, 100), "refuted"),
        ("macro_let", "AB", (6, 3), "unknown"),
        ("cyclic_drops_require", "AB", (2, 8), "refuted"),
        ("alternating", "AB", (10, 18), "refuted"),
        ("fractional_start", "AB", (2.5, 2), "refuted"),
    ],
)
def test_other_optima_are_not_proved(file, names, optima, answer):
    assert [optimum(file, path(file, name)) for name in names] == pytest.approx(optima)
    assert stordsl.verify(path(file, names[1])).equivalent == answer


def test_an_added_exclusive_is_noted():
    result = stordsl.verify(path("exclusive_added", "B"), against="TOF", time_limit=0)
    assert says(result, "Only B has 'exclusive reserve_up, reserve_down'")
    assert says(compared("exclusive x, y", ""), "Only A has 'exclusive x, y'")


def test_a_let_that_may_divide_by_zero():
    (problem,) = refusal(stordsl.verify, path("let_divides", "B"))
    assert problem.code == "E807" and "level_max != 0" in problem.remedy


def test_a_param_past_the_horizon():
    result = stordsl.verify(path("param_past_horizon", "B"))
    assert result.equivalent == "unknown" and says(result, "p[t+1] lies inside the horizon")


def test_a_require_has_its_denominators():
    result = stordsl.verify(path("require_ratio", "B"), against=path("require_ratio", "A"))
    assert result.status == "proved"


@pytest.mark.parametrize("lifted", [False, True])
def test_tighten_keeps_the_words_of_a_guard(lifted):
    result = stordsl.tighten(path("float_guard", "A"), output="tight.stor", lifted=lifted)
    assert "where 1 - grid_ok[t] >= 0.1" in result.text
    assert optimum("float_guard", "tight.stor") == pytest.approx(100)


def test_tighten_keeps_the_order_of_a_guard():
    result = stordsl.tighten(path("guard_order", "A"))
    assert result.status == "proved"
    assert result.text.count("t < last and p[t+1]") == result.text.count("p[t+1]") > 0


def test_tighten_rests_on_no_require_that_cyclic_takes_away():
    stordsl.tighten(path("cyclic_drops_require", "A"), output="tight.stor")
    assert optimum("cyclic_drops_require", "tight.stor") == pytest.approx(2)


def where(guard):
    return f"constraint c[t] where {guard}: x[t] <= 1"


TIED = "initial x = 0  initial y = 1  constraint same[t]: x[t] == y[t]"
DAYS = """index d  param day[t] in d = calendar({})
  constraint c[d]: sum(t where day[t] == d: x[t]) <= 1"""


@pytest.mark.parametrize(
    ("one", "other", "shared"),
    [
        ("", "initial x = 0", ""),
        ("initial x = 0", "cyclic x", ""),
        ("initial x = 0", "initial x = q", "constraint c[t] where t > 1: x[t] <= x[t-1]"),
        ("let w[t] = x[t]", "let w[t] = y[t]", TIED),
        ("let w = q", "let w = 2 * q", ""),
        ("let w[t] = p[t] - p[t-1]", "let w[t] = p[t-1] - p[t]", ""),
        ("param w = 1", "let w = 1", ""),
        ("", "cost wear[t] = x[t]", ""),
        ("let wear[t] = x[t]", "cost wear[t] = x[t]", ""),
        ("let w[t] = wear[t]", "let w[t] = x[t]", "cost wear[t] = x[t]"),
        ("var z[t]: MW >= 0, <= 1", "var z[t]: kW >= 0, <= 1", ""),
        (DAYS.format('"day"'), DAYS.format('"4h"'), ""),
        (where("1 - q >= 0.1"), where("q <= 0.9"), ""),
        (where("q >= 0.1 + 0.2"), where("q >= 0.3"), ""),
        ("let w = if(1 - q >= 0.1, 1, 0)", "let w = if(q <= 0.9, 1, 0)", ""),
        (where("q > p[t]"), "", "require q <= p[t]"),
        (where("q < 0"), "", "require 0 <= q <= 1"),
        (where("(-2)^t > 0"), "", ""),
        (where("q^p[t] < 0"), "", ""),
        (where("mod(t, 5) == 0"), "", ""),
        (where("q < 1 and floor(q) == 1"), "", ""),
        (where('clock("weekday") == 7'), "", ""),
        ("", "constraint c[t] where q > 0: x[t] <= 4 + x[t-1]", ""),
        ("", "let w = sum(t: sum(s in t: x[s] * p[t] / p[s]))", ""),
    ],
)
def test_a_difference_that_a_case_can_see(one, other, shared):
    assert compared(one, other, shared).equivalent in ("refuted", "unknown")


@pytest.mark.parametrize(
    ("one", "other", "shared"),
    [
        ("initial x = q", "initial x = 2 * q - q", ""),
        ("let w[t] = x[t] + y[t]", "let w[t] = y[t] + x[t]", TIED),
        ("let w[t] = p[t] * x[t]", "let w[t] = p[t] * y[t]", TIED),
        ("let w = abs(q)", "let w = if(q > 0, q, -q)", ""),
        ("", "cost wear[t] = 0 * x[t]", ""),
        (where("q <= 0.9"), where("not 0.9 < q"), ""),
        (where("1 - q >= 0.1"), where("not 0.1 > 1 - q"), ""),
        (where("q < 0"), "", "require q >= 0"),
        (where("q > p[t]"), "", "require q < p[t]"),
        (where("mod(t, 2) == 0"), where("mod(t, 2) != 1"), ""),
        (where('clock("hour") >= 24'), "", ""),
        ("", "constraint c[t]: x[t] <= 5 + q - ceil(q)", ""),
        ("", "let w[t] = if(q != 0, 1 / q, 0) * x[t]", ""),
        ("", "let w[t] = x[t] / q", "require 1 / q > 0"),
        ("", "constraint c[t]: x[t] <= q", "require if(p[t] > 0, q, q - 1) >= 4"),
        (DAYS.format('"day"'), DAYS.format('"day"'), ""),
    ],
)
def test_a_difference_that_is_harmless(one, other, shared):
    assert compared(one, other, shared).equivalent == "proved"


def test_floats_refute_on_the_edge_of_a_guard():
    found = compared(where("1 - q >= 0.1"), where("q <= 0.9")).counterexample
    assert float(found.params["q"]) == 0.9


@pytest.mark.parametrize(
    "body",
    [
        "let w = sum(t: x[t] / p[t])",
        "let w[t] = (x[t] - x[t-1]) / q",
        "let w[t] = mod(4, q) * x[t]",
        "param w = 1 / q",
        "let w[t] = q^p[t] * x[t]",
    ],
)
def test_what_only_the_spec_works_out_must_have_a_value(body):
    assert refusal(compared, "", body)[0].code == "E807"


@pytest.mark.parametrize(
    ("one", "other", "words"),
    [
        ("let w[t] = x[t] / q", "", "Taken as given"),
        ("constraint c: x[last] <= 4 + 1 / q^2", "", "Taken as given"),
        ("require q > 0", "", "A also requires q > 0"),
    ],
)
def test_what_narrows_a_proof_is_noted(one, other, words):
    result = compared(one, other)
    assert result.equivalent == "proved" and says(result, words)


def test_a_counterexample_has_params_that_solve_takes():
    row = "binary z[t]  constraint c[t]: x[t] <= 1 + 9 * z[t]"
    ahead = "constraint d[t] where q > 0: y[t] <= 4 + p[t+1]"
    write("ahead.stor", f"storage A {{ {SMALL} {ahead} {row} }}")
    assert stordsl.verify("ahead.stor").counterexample.params["q"] <= 0


def test_a_function_without_facts_is_only_equal_to_itself(monkeypatch):
    monkeypatch.delitem(IN_SYMBOLS, "abs")
    row = "constraint c[t]: x[t] <= abs({})"
    assert compared(row.format("q"), row.format("2 * q - q")).equivalent == "proved"
    both = "let a = abs(q)  let b = abs(-q)"
    assert compared(row.format("q"), row.format("-q"), both).equivalent == "unknown"
    assert refusal(compared, "", row.format("q"))[0].code == "E807"
