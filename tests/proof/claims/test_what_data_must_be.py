"""Pairs with the same rows, which some data tells apart. The answer must say so."""

import pytest

import stordsl
from tests.proof.claims.test_pitfalls import compared, says
from tests.support import refusal, write

LEVEL = "param size  require size >= 0  var level[t] >= 0, <= size  initial level = 0"
LAGGED = "constraint z[t] where t > first: y[t] <= q * x[t-1]"


@pytest.mark.parametrize(
    ("one", "other", "note"),
    [
        (
            "let a = q  require a <= 1",
            "let a = min(q, 1)  require a <= 1",
            "A also requires a <= 1",
        ),
        ("", "param extra", "Only B needs a value for 'extra'."),
        ("", "param extra[t] = [1, 2]", "Only B needs a horizon that fits the list of 'extra'."),
        ("", 'constraint z[t] where clock("weekday") > 5: x[t] <= 4', "Only B needs timestamps."),
        ('index m  param of[t] in m = calendar("month")', "", "Only A needs timestamps."),
        (
            'index k = ["u", "v"]  param of[t] in k',
            "index k  param of[t] in k",
            "different members, so a case may see others: 'k'.",
        ),
        (
            'index k = ["u", "v"]  param cap[k] = [1, 2]  constraint z[t]: x[t] <= cap["u"]',
            "index k  param cap[k] = [1, 2]"
            "  constraint z[k,t] where position(k) == 1: x[t] <= cap[k]",
            "different members, so a case may see others: 'k'.",
        ),
        (
            "let w[t] = q * x[t]  constraint z[t] where t > first: y[t] <= w[t-1]",
            LAGGED,
            "not a series, of 'q'.",
        ),
        ("constraint z[t] where t < last: y[t+1] <= q * x[t]", LAGGED, "not a series, of 'q'."),
        (
            "var n >= 0, <= 3  constraint z[t]: n <= q",
            "var n >= 0, <= 3  constraint z: n <= q",
            "not a series, of 'q'.",
        ),
    ],
)
def test_a_note_narrows_the_claim(one, other, note):
    result = compared(one, other)
    assert result.equivalent == "proved" and says(result, note)


def test_a_range_that_no_basic_rows_stand_behind():
    shared = f"{LEVEL}  constraint balance[t]: level[t] == level[t-1] + x[t] - y[t]"
    result = compared("", "constraint z[t]: level[t-1] <= size", shared)
    assert result.equivalent == "proved"
    assert says(result, "not a series, of 'size'.") and says(result, "outside that range")
    assert len(stordsl.verify("TO").notes) == 1


def test_what_both_need_narrows_nothing():
    shared = 'param extra  let month[t] = clock("month")  let a = q  require a <= 1'
    assert compared("", "constraint z[t]: x[t] <= 5", shared).notes == ()


@pytest.mark.parametrize("body", ["sum(k in t - q .. t: x[k])", "x[t - q]"])
def test_a_lag_that_may_not_be_whole(body):
    result = compared("", f"let w[t] = {body}", "cyclic x")
    assert result.equivalent == "unknown" and says(result, "'w', which may have no value")


def test_one_name_with_other_indices():
    (problem,) = refusal(compared, 'index j = ["a"]  let w[j,t] = x[t]', "let w[t] = y[t]")
    assert "'w' has other indices" in problem.message


def test_a_counterexample_gives_an_unread_let_a_value():
    body = "param p[t]  require 0 <= p[t] <= 1  var x[t] >= 0, <= 1  let share[t] = x[t] / p[t]"

    def verified(guard):
        row = f"constraint c[t] where {guard}: x[t] <= 0.5"
        write("pair.stor", f"storage A {{ {body} }}\nstorage B {{ {body} {row} }}")
        return stordsl.verify("pair.stor#B", against="pair.stor#A")

    assert verified("p[t] < 0.5").counterexample.params["p"] > 0
    assert verified("p[t] == 0").equivalent != "refuted"
