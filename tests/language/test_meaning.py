"""What each part of the language means, against values worked out on paper."""

import pytest

from tests.support import optimum, refusal, solve

DATA = """index g = ["a", "b", "c"]  index z = ["n", "s"]
param zone[g] in z = ["s", "n", "s"]  param size[g] = [1, 2, 4]  param p[t] = [3, 1, 2]
param grid[z,t] = [[1, 2, 3], [10, 20, 30]]
"""


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("2 ^ 3 ^ 2", 512),
        ("-2 ^ 2", -4),
        ("2 ^ -1", 0.5),
        ("8 / 4 / 2 - 1 - 1", -1),
        ("min(3, 1, 2) + max(1, 5) + abs(-2)", 8),
        ("first + 10 * last", 31),
        ("p[first] + 10 * p[last] + 100 * p[last - 1]", 123),
        ('grid["s", 2] + grid[zone["b"], last]', 23),
        ("sum(t: t * p[t])", 11),
        ("sum(g, t: grid[zone[g], t])", 126),
        ('sum(g where zone[g] == "s": size[g])', 5),
        ("sum(z: sum(g where zone[g] == z: size[g]) ^ 2)", 29),
        ("sum(t: sum(k in t - 1 .. t + 5: p[k]))", 15),
        ("sum(t: sum(k in t + 1 .. t: p[k]))", 0),
        ("sum(t: p[t] * sum(t: p[t]))", 36),
        ("sum(t: sum(t in t .. last: p[t]))", 11),
        ("sum(g, h in g where g != h: size[g] * size[h])", 28),
        ("sum(t where t > 1 and p[t] > p[t-1]: t)", 3),
        ("sum(t where t == first or p[t] < p[t-1]: t)", 3),
        ("sum(t where not t == 1 and t == 2 or t == 3: t)", 5),
        ("sum(t where 1 < t < 3: t)", 2),
        ("floor(-1.5) + 10 * ceil(0.2) + 100 * mod(-1, 4)", 308),
        ("sum(t: if(t > first, p[t-1], 10))", 14),
        ('sum(g: position(g) * size[next(g)]) + position(previous(zone["b"]))', 15),
        ("sum(g where size[g] != 2: 1 / (size[g] - 2))", -0.5),
    ],
)
def test_data_expression(expression, value):
    assert optimum(f"{DATA} var x constraint c: x >= {expression} minimize y: x") == value


def values(body, backend):
    return solve(f"param p[t] = [3, 1, 2] {body}", backend=backend).values


def test_initial_covers_the_first_lag(backend):
    body = "var x[t] var n >= 4 initial x = 2 * n + 1 constraint c[t]: x[t] == x[t-1] + p[t]"
    assert values(body + " minimize y: n", backend)["x"] == pytest.approx([12, 13, 15])


def test_cyclic_wraps_lags_and_leads(backend):
    body = """var x[t] cyclic x constraint c[t]: x[t] == p[t] minimize y: 0
      let back[t] = x[t-1]  let ahead[t] = x[t+2]  let far[t] = x[t-4]"""
    found = values(body, backend)
    assert found["back"] == found["ahead"] == found["far"] == pytest.approx([2, 3, 1])


def test_a_let_has_no_value_where_it_leaves_the_horizon(backend):
    body = "var x[t] constraint c[t]: x[t] == p[t] let rise[t] = x[t] - x[t-1] minimize y: 0"
    assert values(body, backend)["rise"] == [None, pytest.approx(-2), pytest.approx(1)]


def test_a_chain_is_a_row_for_each_link_and_where_picks_rows():
    result = solve(
        "param p[t] = [3, 1, 2] var x[t] >= 0, <= 9"
        " constraint c[t] where p[t] > 1: 1 <= x[t] <= p[t] maximize y: sum(t: x[t])"
    )
    assert (result.rows, result.values["x"]) == (4, [3, 9, 2])


def test_like_terms_are_added(backend):
    many = " + ".join(["x[t]"] * 8)
    body = f"var x[t] constraint c[t]: {many} - 4 * x[t] == p[t] minimize y: 0"
    assert values(body, backend)["x"] == pytest.approx([0.75, 0.25, 0.5])


@pytest.mark.parametrize(("limit", "status"), [(3, "optimal"), (2, "infeasible")])
def test_a_row_without_variables_is_checked_against_the_data(limit, status, backend):
    body = f"param p[t] = [3, 1] var x >= 0 constraint c[t]: p[t] + 0 * x <= {limit} minimize y: x"
    assert solve(body, backend=backend).status == status


def test_relax_frees_only_the_storages_integers(backend):
    storage = "storage S { integer n >= 0, <= 9 constraint c: 2 * n <= 5 }"
    body = "use u = S integer m >= 0, <= 2.5 maximize y: u.n + 10 * m"
    assert optimum(body, storage, backend=backend) == 22
    assert optimum(body, storage, backend=backend, relax=True) == 22.5


def test_a_fleet_has_a_unit_for_each_member(backend):
    body = f"""{DATA} use fleet[g] = TO {{ level_max = size[g], charge_max = 3 }}
      constraint once[g,t] where t > first: fleet.charge[g,t] == 0
      maximize y: sum(g: fleet.level[g,last])"""
    found = solve(body, backend=backend).values["fleet.level"]
    assert {name: level[-1] for name, level in found.items()} == pytest.approx(
        {"a": 1, "b": 2, "c": 3}
    )


@pytest.mark.parametrize(
    ("default", "given", "members", "least"),
    [
        ("[1, 5]", "", '"a", "b"', [[1, 5], [1, 5]]),
        ("repeat([size], 2)", "size = 3", '"a", "b", "c"', [[3, 3]] * 3),
        ("0", "need = [1, 5]", '"a", "b"', [[1, 5], [1, 5]]),
        ("0", "need = [[1, 2], [3, 4]]", '"a", "b"', [[1, 2], [3, 4]]),
        ("[size, 0]", "size = [1, 5]", '"a", "b"', [[1, 0], [5, 0]]),
    ],
)
def test_a_series_in_a_fleet_runs_over_time(default, given, members, least, backend):
    storage = f"storage S {{ param size = 1 param need[t] = {default} var x[t] >= need[t] }}"
    body = f"index s = [{members}] use u[s] = S {{ {given} }} minimize y: sum(s, t: u.x[s,t])"
    assert list(solve(body, storage, backend=backend).values["u.x"].values()) == least


def test_data_for_one_unit_leaves_the_others_their_series(backend):
    storage = """storage S {
      param need[t] = [1, 5]  let more[t] = [2, 10]  var x[t] >= need[t] + more[t] }"""
    body = 'index s = ["a", "b"] use u[s] = S minimize y: sum(s, t: u.x[s,t])'
    found = solve(body, storage, backend=backend, data={"u.need": {"b": 0}}).values["u.x"]
    assert found == {"a": [3, 15], "b": [2, 10]}


def test_a_lagged_let_is_its_expression_a_period_earlier(backend):
    body = """var x[t] constraint c[t]: x[t] == p[t] minimize y: 0
      let total[t] = sum(k in first .. t: x[k])  let before[t] = total[t-1]"""
    assert values(body, backend)["before"] == pytest.approx([0, 3, 4])


def test_a_let_that_divides_by_zero_is_refused_though_no_row_reads_it_there(backend):
    body = "param p[t] = [0, 2] var x[t] >= 1 minimize y: sum(t where p[t] != 0: {})"
    assert optimum(body.format("x[t] / p[t]"), backend=backend) == 0.5
    (problem,) = refusal(solve, body.format("q[t]") + " let q[t] = x[t] / p[t]", backend=backend)
    assert (problem.code, "for t = 1" in problem.message) == ("E407", True)


def test_the_order_of_statements_does_not_matter():
    assert optimum("maximize y: x constraint c: x <= b var x let b = 2 * a param a = 3") == 6
