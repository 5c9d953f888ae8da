"""`piecewise` keeps to its curve, and its relaxation to the curve's hull."""

import numpy as np
import pytest

import stordsl
from stordsl.language.library import spec_from_text
from tests.support import optimum, refusal, solve

X, Y = [-2, 0, 1, 3, 4], [1, 4, 0, 3, 2]
CURVED = """storage Curved { index k  param x_at[k]  param y_at[k]  var x[t]  var y[t]
  constraint curve[t]: y[t] == piecewise(x[t], k: x_at[k], y_at[k]) }"""
AT = [-2, -1, 0.5, 1, 2.5, 3.5, 4]
FIXED = f"""use u = Curved {{ x_at = {X}, y_at = {Y} }}
param at[t] = {AT}  constraint fixed[t]: u.x[t] == at[t]"""


@pytest.mark.parametrize(
    ("sense", "hull"),
    [("minimize", ([-2, 1, 4], [1, 0, 2])), ("maximize", ([-2, 0, 3, 4], [1, 4, 3, 2]))],
)
def test_the_curve_and_its_hull(sense, hull):
    body = f"{FIXED} {sense} o: sum(t: u.y[t])"
    assert solve(body, CURVED).values["u.y"] == pytest.approx(np.interp(AT, X, Y))
    assert solve(body, CURVED, relax=True).values["u.y"] == pytest.approx(np.interp(AT, *hull))


def test_in_a_case_with_where_units_and_an_added_term(backend):
    base = f"""case base {{ index k  param x_at[k]: kW = {X}  param y_at[k]: MW = {Y}
      param on[t] = [1, 0]  var x[t]: MW >= 0.0005, <= 0.002  var y[t]: MW <= 9
      constraint c[t] where on[t] > 0: piecewise(x[t], k: x_at[k], y_at[k]) >= y[t]
      maximize o: sum(t: y[t]) }}"""
    more = spec_from_text(base + "case more extends base { add c[t]: 1 }")
    assert stordsl.solve(more, backend=backend).objective == pytest.approx(2 - 1 + 9)


@pytest.mark.parametrize(("x_at", "highest"), [([5], 5), ([5, 7], 7)])
def test_x_stays_within_the_points_however_few(x_at, highest):
    body = f"param p[t] = [1] use u = Curved {{ x_at = {x_at}, y_at = 0 }} maximize o: u.x[1]"
    assert optimum(body, CURVED) == highest


def test_points_that_do_not_rise():
    body = "param p[t] = [1] use u = Curved { x_at = [0, 2, 2], y_at = 0 } maximize o: u.x[1]"
    (problem,) = refusal(solve, body, CURVED)
    assert problem.code == "E405"
    assert "of 'u.curve' do not rise" in problem.message
