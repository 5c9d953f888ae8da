"""What lowering settles, so that no consumer has to."""

import pytest

from stordsl.ir import expressions as e
from stordsl.ir.expressions import Edge
from stordsl.language.compiler import compile_spec
from stordsl.language.printer import expression
from stordsl.lowering.core import lower
from tests.support import case

HEAD = """param p[t] = [1, 2]  param lag = 0  var plain[t]  var started[t]  var round[t]  var size
  initial started = 3 + size / 2  cyclic round  minimize y: 0"""


def row(text, **options):
    (only,) = lower(compile_spec(case(f"{HEAD} constraint c[t] {text} <= 1")), **options).rows
    return only


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        (": plain[t] + started[first] + round[last]", [Edge.INSIDE] * 3),
        (": started[t-1] + round[t+1]", [Edge.INITIAL, Edge.WRAPPED]),
        (": plain[t - lag] + round[2]", [Edge.CHECKED, Edge.CHECKED]),
        ("where t > first: started[t-1] + round[t-1]", [Edge.INSIDE, Edge.INSIDE]),
        ("where t > first: sum(t: started[t-1])", [Edge.INITIAL]),
        (": sum(t where t < last: round[t+1])", [Edge.INSIDE]),
        (": if(t == first, p[t + lag], p[t-1]) * size", [Edge.CHECKED, Edge.INSIDE]),
    ],
)
def test_each_reference_in_time_gets_its_edge(text, edges):
    assert [ref.edge for ref in e.references(row(text).link.left) if ref.edge] == edges


def described(term):
    guards = [expression(scope.where) for scope in term.scopes]
    return expression(term.coefficient), term.variable and expression(term.variable), *guards


def test_a_lag_becomes_the_variable_and_its_initial_value():
    assert list(map(described, row(": p[t] * started[t-1]").terms)) == [
        ("p[t]", "started[t-1]", "t - 1 != first - 1"),
        ("p[t] * 3", None, "t - 1 == first - 1"),
        ("p[t] * (1 / 2)", "size", "t - 1 == first - 1"),
        ("-1", None),
    ]


def test_a_variable_can_be_made_cyclic():
    lag, _ = row(": started[t-1]", cyclic={"started"}).terms
    assert (lag.variable.edge, lag.scopes) == (Edge.WRAPPED, ())
