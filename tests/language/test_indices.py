"""An index in a storage: one for each `use`, shared by a fleet."""

import pytest

from tests.support import optimum

STEPS = """storage Steps { index k  param size[k]  param kind[t] in k  var x[t] <= size[kind[t]]
  let total = sum(k: position(k) * size[k]) }"""


@pytest.mark.parametrize(
    ("size", "total"), [("[1, 10]", 2 * 21), ("[[1, 10], [2, 0]]", 23), ("position(u.k)", 10)]
)
def test_a_list_follows_the_storages_index_unless_it_is_nested_deeper(size, total):
    body = f"""index k = ["a", "b"]  use u[k] = Steps {{ size = {size}, kind = ["p", "q"] }}
      maximize o: sum(k: u.total[k])"""
    assert optimum(body, STEPS) == total


def test_each_use_has_its_own_members_and_the_case_can_run_over_them():
    body = """use a = Steps { size = 2 * position(k), kind = ["p", "q", "q"] }
      use b = Steps { size = [7], kind = "only" }
      var y[a.k]  constraint c[a.k]: y[a.k] <= a.size[a.k]
      maximize o: sum(t: a.x[t] + b.x[t]) + 100 * sum(j in a.k: y[j])"""
    assert optimum(body, STEPS) == 10 + 21 + 600
