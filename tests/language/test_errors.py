import pytest

import stordsl
from stordsl.language.library import spec_from_text
from tests.support import case, refusal

DECLARED = """index g = ["a", "b"]  param price[t]: EUR/MWh = [1, 2]  param size: MWh = 4
var level[t]: MWh >= 0  var flow[t]: MW  var output[g,t]: MW  binary on[t]  minimize cost: 0
"""

# A wrong statement, its code, and words that the message or the remedy must hold.
FAULTS = [
    ("constraint c[t]: flow[t] <= 2 flow[t]", "E101", "'*'"),
    ("constraint c[t] flow[t] <= 2", "E101", "the form is 'constraint name[t]"),
    ("var x >= 0 <= 5", "E101", ">= 0, <= limit"),
    ("contraint c[t]: flow[t] <= 2", "E101", "did you mean 'constraint'?"),
    ("constraint c[t]: flow[t] ≤ 2", "E102", "'<='"),
    ("constraint c[t]: flow[t] = 2", "E103", "'=='"),
    ("var sum[t]", "E104", "reserved"),
    ("var last", "E104", "reserved"),
    ("constraint c[t]: levle[t] <= size", "E201", "did you mean 'level'?"),
    ("var x[h]", "E201", "unknown index 'h'"),
    ("var size", "E202", "twice"),
    ("drop nothing", "E204", "inherited"),
    ("replace var x", "E204", "not inherited"),
    ("use u = TO { level_max = 1, charge_mx = 1 }", "E205", "did you mean 'charge_max'?"),
    ("use u = TOO", "E206", "did you mean"),
    ("use u = uc", "E209", "is a case"),
    ("var x[t,g]", "E211", "put 't' last"),
    ("cyclic size", "E212", "not a variable over time"),
    ("param a = b + 1  param b = a", "E213", "a -> b -> a"),
    ("use u = TO { level_max = 1, charge_max = 1, level_init = 1 } cyclic u.level", "E214", "init"),
    ("constraint c: flow[t] <= 2", "E301", "'t' is not bound"),
    ("constraint c[t]: flow <= 2", "E302", "write 'flow[t]'"),
    ("constraint c[g,t]: output[t] <= 2", "E302", "write 'output[g,t]'"),
    ("constraint c[g,t]: flow[g] <= 2", "E303", "member"),
    ("require size", "E304", "condition"),
    ("param p = [1, 2]", "E305", "no index"),
    ("param p = sqrt(4)", "E306", "unknown function"),
    ("constraint c[t]: flow[t] < 2", "E307", "'<='"),
    ("constraint c[t]: flow[t] * on[t] <= 2", "E308", "not linear"),
    ("constraint c[t]: 1 / on[t] <= 2", "E308", "divides by a variable"),
    ("constraint c[t]: abs(flow[t]) <= 2", "E308", "not linear"),
    ("constraint c[t] where on[t] > 0: flow[t] <= 2", "E309", "data only"),
    ("cyclic level constraint c[t]: level[t] == level[t-1] + flow[t]", "E310", "dt[t]"),
    ("constraint c[t]: level[t] <= level[t-1]", "E311", "initial level"),
    ("initial level = 0 constraint c[t]: level[t] <= level[t-2]", "E311", "one period only"),
    ("constraint c[t]: level[t] <= level[t+1]", "E311", "after the last"),
    ("param p[t]: EUR/MWh = price[t-1]", "E311", "before the first"),
    ('constraint c[t]: output["c",t] <= 2', "E404", "no member"),
    ("constraint c[t] where t % 24 == 0: flow[t] <= 2", "E102", "mod(t, 24)"),
    ("param p[t] = t // 24", "E101", "floor(a / b)"),
    ("param p: MW = 100 MW", "E101", "'100 [MW]'"),
    ("param p[t] = 1 if t > 1 else 2", "E101", "if(CONDITION, a, b)"),
    ("use u = TO+Inflow", "E101", "TO with F, G"),
    ("cost += 3", "E101", "add NAME[t]: TERM"),
    ("constraint c[g,t]: output[g-1,t] <= 2", "E303", "previous(g)"),
    ('constraint c[g,t] where g > "a": output[g,t] <= 2', "E304", "position(g)"),
    ("param p[t] = hour(t)", "E306", 'clock("hour")'),
    ("param p[t] = next(t)", "E306", "'t+1'"),
    ("param p = mod(1)", "E306", "mod(a, b)"),
    ("param p = if(size > 0, 1)", "E306", "if(CONDITION, a, b)"),
    ('param p[t] = clock("minute")', "E306", 'clock("weekday")'),
    ('param p = clock("hour")', "E301", "not bound"),
    ('param p[t] = calendar("day")', "E306", "in d = calendar"),
    ('param p[t] in g = calendar("25h")', "E306", '"4h"'),
    ('param p[t] in g = calendar("day", "May")', "E306", "2025-01-01"),
    ("constraint c[t]: if(t > 1, flow[t], 0) <= 2", "E308", "'if' takes data only"),
    ("param p[t]: EUR/MWh = if(t < 9, price[t-1], 0)", "E311", "before the first"),
    ("let y[t] = piecewise(flow[t], g: 1, 2)", "E312", "alone on one side"),
    ("constraint c[t]: flow[t] == piecewise(flow[t], 1, 2)", "E312", "needs an index"),
    ("constraint c[t]: flow[t] == piecewise(flow[t], g: 1)", "E312", "two coordinates"),
    ("constraint c[g,t]: flow[t] == piecewise(flow[t], g: 1, 2)", "E312", "of their own"),
    ("constraint c[t]: flow[t] == piecewise(flow[t], g: 1, flow[t])", "E309", "a point"),
    (
        "use u = TO { level_max = 1, charge_max = 1 } drop exclusive u.level, u.charge",
        "E204",
        "no unit",
    ),
    ("param p = 1 / 0", "E407", "division by zero"),
    ("param p = 9 ^ 9 ^ 9 ^ 9", "E605", "too large"),
]


@pytest.mark.parametrize(("statement", "code", "words"), FAULTS)
def test_a_fault_gives_one_error_with_its_place_and_remedy(statement, code, words):
    (problem,) = refusal(case, DECLARED + statement)
    assert (problem.code, problem.at.file, problem.at.line) == (code, "trial.stor", 4)
    assert problem.remedy
    assert words in problem.message + problem.remedy


def test_an_error_shows_the_line_and_a_caret():
    (problem,) = refusal(case, "var charge_max\nminimize cost: 2 * charge_mx")
    assert str(problem).splitlines() == [
        "trial.stor:3:20: error E201: unknown name 'charge_mx'",
        "    minimize cost: 2 * charge_mx",
        "                       ^",
        "    did you mean 'charge_max'?",
    ]


def test_all_errors_come_at_once_in_the_order_of_the_file():
    body = """var x[t]: MW  var y[t]: MWh
      constraint a[t]: x[t] <= * 2
      constraint b[t]: x[t] == y[t]
      constraint c[t]: x[t] = 1
      constraint d[t]: z[t] <= x[t] * x[t]
      minimize cost: x"""
    found = [(problem.at.line, problem.code) for problem in refusal(case, body)]
    assert found == [(3, "E101"), (4, "E310"), (5, "E103"), (6, "E201"), (6, "E308"), (7, "E302")]


def test_a_forgotten_dt_names_both_units():
    text = "storage S extends BO { replace let stored[t] = eta_charge * charge[t] }"
    problem = refusal(spec_from_text, text)[0]
    assert "in MW," in problem.message
    assert "in MWh" in problem.message


def test_a_case_that_names_no_unit_is_not_checked():
    body = "param p[t] = [1] use u = TO { level_max = 1, charge_max = p[1] }"
    assert stordsl.solve(case(body + " maximize x: u.level[1] + u.charge[1]")).objective == 2


@pytest.mark.parametrize("start", ["use b = BO with", "add", "cost"])
def test_a_keyword_without_its_name_is_not_called_unexpected(start):
    [problem] = refusal(case, f"var x minimize o: x\n {start}\n")
    assert problem.message == f"'{start.split()[-1]}' needs a name after it"


def test_a_case_needs_its_objective():
    assert [problem.code for problem in refusal(case, "var x")] == ["E210"]


@pytest.mark.parametrize(
    ("body", "code"),
    [
        ("param p = " + "(" * 5000 + "1" + ")" * 5000, "E602"),
        ("param p = " + "-" * 5000 + "1", "E602"),
        ("param p = " + "2^" * 5000 + "1", "E602"),
        ("var x0 " + " ".join(f"let x{n + 1} = x{n} + x{n}" for n in range(40)), "E604"),
        ("param p = 1e999", "E605"),
    ],
    ids=["brackets", "signs", "powers", "lets", "number"],
)
def test_a_spec_past_a_limit_is_refused(body, code):
    problem = refusal(case, body + " minimize cost: 0")[0]
    assert (problem.code, problem.at.file) == (code, "trial.stor")
