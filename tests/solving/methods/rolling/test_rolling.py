import csv
import json
from datetime import timedelta
from pathlib import Path

import pytest

import stordsl
from stordsl.solving.methods.rolling import run
from stordsl.solving.protocol import Options
from stordsl.tasks.solving import Method, solve_study
from stordsl.tasks.study import Study
from tests.support import case, command, command_json, refusal, solve, write

# Cheap days before dear ones, for a store so large that 36 hours see too little.
SLOW = json.loads((Path(__file__).parent / "slow.json").read_text())
SITE = """
index m
param month[t] in m = ["a", "a", "a", "b", "b", "b"]
param load[t] = [1, 5, 1, 2, 2, 4]
use battery = TO { level_max = 2, charge_max = 2 }
var peak[m] >= 0
constraint highest[t]: load[t] + battery.charge[t] - battery.discharge[t] <= peak[month[t]]
minimize bill: sum(m: peak[m]) + sum(t: 0.01 * t * battery.charge[t])
"""
TANK = """
param need[t] = [1, 1, 1, 1, 4, 1]
var level[t] >= 0, <= 9
var buy[t] >= 0, <= 2
initial level = 0
constraint balance[t]: level[t] == level[t-1] + buy[t] - need[t]
minimize bill: sum(t: buy[t] + 0.1 * level[t])
"""


def spy(monkeypatch, before=lambda count: None):
    """The programs of the steps."""
    programs, solve_step = [], run.solve_step

    def watched(program, *arguments):
        before(len(programs))
        programs.append(program)
        return solve_step(program, *arguments)

    monkeypatch.setattr(run, "solve_step", watched)
    return programs


@pytest.mark.parametrize(
    ("ahead", "keep", "method"),
    [("36h", "24h", "auto"), (36, "24", "mip"), ("1.5d", timedelta(days=1), "auto")],
)
def test_a_slow_store_earns_less_than_with_foresight(ahead, keep, method):
    result = stordsl.solve("arbitrage", data=SLOW, ahead=ahead, keep=keep, method=method)
    assert (result.status, result.bound) == ("feasible", None)
    assert result.objective == pytest.approx(14802.632024, abs=1e-6)


@pytest.mark.parametrize(("size", "price"), [(1e-7, 1), (1e9, 1), (1, 1e-10), (1e6, 1e-6)])
def test_units_do_not_matter(size, price):
    sizes = {"level_min": 2, "level_max": 200, "level_init": 10, "charge_max": 10}
    data = {f"battery.{name}": value * size for name, value in sizes.items()}
    data["price"] = [each * price for each in SLOW["price"]]
    result = stordsl.solve("arbitrage", data=data, ahead=36, keep=24)
    assert result.objective / size / price == pytest.approx(14802.632024, abs=1e-5)


def test_a_time_counts_the_periods_that_begin_within_it(monkeypatch):
    programs = spy(monkeypatch)
    solve(TANK, data={"dt": [1, 1, 0.5, 0.5, 0.5, 3], "need": 1}, ahead="150min", keep="1h")
    assert [each.columns // 2 for each in programs] == [3, 4, 4, 2]


def test_the_kept_periods_see_the_truth_and_the_rest_the_forecast():
    write("plan.csv", "need\n9\n2\n3\n1\n1\n1\n")
    data = {"need": [1, 1, 1, 1, 1, 1]}
    result = solve(TANK, data=data, forecast="need=plan.csv#need", ahead=3, keep=1)
    assert result.values["buy"] == pytest.approx([2, 1, 0, 1, 1, 1])


def test_what_follows_from_a_forecast_is_believed_too():
    body = TANK.replace("- need[t]", "- use_[t]") + "let use_[t] = 0.5 * need[t]"
    result = solve(
        body, data={"need": [2] * 6}, forecast={"need": [2, 6, 2, 2, 2, 2]}, ahead=2, keep=1
    )
    assert result.values["buy"] == pytest.approx([2, 0, 1, 1, 1, 1])


def test_a_peak_so_far_carries_over_and_a_later_month_is_left_out():
    result = solve(SITE, ahead=2, keep=1)
    assert result.values["peak"] == pytest.approx({"a": 3, "b": 2.5})
    assert result.notes == []


def test_a_note_names_what_each_step_chooses_anew():
    (note,) = solve(SITE + "var spare >= 0", ahead=2, keep=1).notes
    assert "spare" in note
    assert "peak" not in note


def test_a_row_waits_for_the_period_or_group_that_it_names():
    rows = 'constraint full: battery.level[5] >= 2\nconstraint order: peak["a"] + 1 <= peak["b"]'
    values = solve(SITE + rows, ahead=2, keep=1).values
    assert values["peak"] == pytest.approx({"a": 3, "b": 4})
    assert values["battery.level"][4] == pytest.approx(2)


def test_a_range_back_from_last_reads_the_kept_periods():
    body = TANK + "constraint end: sum(t in last-2..last: buy[t]) >= 4"
    result = solve(body, data={"need": [1] * 6}, ahead=2, keep=1)
    assert result.values["buy"] == pytest.approx([2, 0, 2, 0, 2, 2])


def test_a_step_may_have_a_term_that_the_whole_case_lacks():
    body = TANK + "constraint c: buy[1] + sum(t where t == last and t < 5: buy[t]) <= 2.5"
    data = {"need": [1, 1, 2, 1, 1, 1]}
    assert solve(body, data=data).status == "optimal"
    (note,) = solve(body, data=data, ahead=1, keep=1).notes
    assert note == "step 3, which plans periods 3 to 3, is infeasible"


def test_a_step_is_no_larger_for_the_periods_before_it(monkeypatch):
    programs = spy(monkeypatch)
    body = """
    index d
    param day[t] in d
    param price[t]
    use battery = TIS { power_built_max = 5, hours = 2, eta_charge = 0.9, level_init_share = 0.5 }
    var top[d] >= 0
    var floor[d] >= 0
    constraint band[t]: battery.charge[t] <= top[day[t]] + floor[day[t]]
    constraint daily[d]: sum(t where day[t] == d: battery.charge[t] - 0.01 * price[t]) <= 9
    constraint total: sum(t: battery.charge[t]) <= sum(t: 0.1 * price[t])
    constraint ramp[t] where t < last: battery.charge[t+1] - battery.charge[t] <= 4
    constraint refill: battery.level[last] >= 1
    maximize profit: sum(t: price[t] * (battery.discharge[t] - battery.charge[t]))
      - sum(d: top[d] + 2 * floor[d]) - battery.power_built
    """
    data = {"price": [10, 50, 20, 60] * 30, "day": [f"d{t // 4}" for t in range(120)]}
    forecast = {"price": [11, 52, 19, 61] * 30}
    assert solve(body, data=data, forecast=forecast, ahead=6, keep=4, relax=True).objective > 0
    assert len({(each.rows, each.columns) for each in programs[2:-1]}) == 1


def test_an_infeasible_step_is_explained_with_its_periods():
    write("tank.stor", f"case tank {{{TANK}}}")
    assert command("solve", "tank.stor").exit_code == 0
    result = command("solve", "tank.stor", "--ahead", "2", "--keep", "1")
    assert result.exit_code == 1
    assert "Step 4 plans periods 4 to 5, with those up to 3 fixed" in result.stdout
    for culprit in ("balance[4]", "balance[5]", "level[3] <= 0", "buy[5] <= 2"):
        assert culprit in result.stdout


def test_a_kept_period_can_break_a_row_that_comes_later():
    body = TANK + "constraint low[t] where t < last: buy[t] <= 0.5 * t"
    outcome = solve_study(Study(case(body), data={"need": [1, 1]}), Method(ahead=1, keep=1))
    assert (outcome.solution.status, outcome.rolled.steps) == ("infeasible", 1)
    assert [each.entry for each in outcome.explanation.culprits] == ["low[1]", "buy[1]"]


def test_an_unbounded_step_names_its_variable():
    body = "param p[t] = [1, 1, 1]\nvar x[t] >= 0\nconstraint c[t] where t > 1: x[t-1] + x[t] <= 1"
    body += "\nmaximize gain: sum(t: p[t] * x[t])"
    outcome = solve_study(Study(case(body)), Method(ahead=1, keep=1))
    assert outcome.solution.status == "unbounded"
    assert [each.entry for each in outcome.explanation.culprits] == ["x[1]"]


def ctrl_c_in_step_3(count):
    if count == 2:
        raise KeyboardInterrupt


@pytest.mark.parametrize("suffix", [".csv", ".json", ".xlsx", ".html"])
def test_ctrl_c_keeps_what_was_rolled(monkeypatch, suffix):
    spy(monkeypatch, ctrl_c_in_step_3)
    write("site.stor", f"case site {{{SITE}}}")
    result = command(
        "solve", "site.stor", "--ahead", "2", "--keep", "1", "--json", "-o", f"o{suffix}"
    )
    answer = json.loads(result.stdout)
    assert (result.exit_code, answer["status"]) == (3, "limit")
    assert answer["values"]["battery.charge"] == pytest.approx([2, 0])
    assert answer["values"]["peak"] == {"a": pytest.approx(3), "b": None}
    assert answer["objective"] == pytest.approx(3.02)
    assert "first 2 of 6 periods" in result.stderr
    assert Path(f"o{suffix}").stat().st_size > 0


def test_the_kept_periods_may_be_too_few_for_the_objective(monkeypatch):
    spy(monkeypatch, ctrl_c_in_step_3)
    body = TANK.replace("bill:", "bill: level[last - 3] +") + "let late = level[5]"
    write("tank.stor", f"case tank {{{body}}}")
    result = command("solve", "tank.stor", "--ahead", "4", "--keep", "1", "-o", "o.json")
    answer = json.loads(Path("o.json").read_text())
    assert (result.exit_code, answer["objective"], answer["values"]["late"]) == (3, None, None)
    assert answer["values"]["buy"] == pytest.approx([1, 1])


def test_a_forecast_covers_the_periods_of_a_series():
    assert refusal(solve, TANK, ahead=3, keep=1, forecast={"need": [1, 2]})[0].code == "E753"
    (problem,) = refusal(solve, SITE, ahead=3, keep=1, forecast={"battery.charge_max": [1] * 6})
    assert "one true value" in problem.message


def test_the_time_limit_is_for_the_whole_roll():
    result = solve(TANK, ahead=6, keep=1, time_limit=0)
    assert (result.status, result.objective) == ("limit", None)


def test_progress_counts_the_steps():
    stages = []
    options = Options(report=lambda progress: stages.append(progress.stage))
    solve_study(Study(case(TANK)), Method(options=options, ahead=4, keep=2))
    assert stages[-3:] == [f"rolling, step {number} of 3" for number in (1, 2, 3)]


def test_the_command_ends_well_and_writes_every_period():
    line = ("solve", "arbitrage", "--ahead", "12h", "--keep", "6h")
    assert command(*line, "-o", "out.csv").exit_code == 0
    assert len(list(csv.DictReader(Path("out.csv").read_text().splitlines()))) == 24
    assert command_json(*line, "--storage", "BO")["simultaneous_periods"] == 0
    assert command_json(*line, "--storage", "BO", "--relax")["simultaneous_periods"] > 0


@pytest.mark.parametrize(
    ("more", "options", "words"),
    [
        ("", {"keep": None}, "needs both"),
        ("", {"ahead": None, "keep": None, "forecast": {"need": 2}}, "needs both"),
        ("", {"ahead": "soon"}, "--ahead cannot be 'soon'"),
        ("", {"keep": 0}, "--keep cannot be 0"),
        ("", {"keep": 1.5}, "--keep cannot be 1.5"),
        ("", {"keep": "4h"}, "longer than --ahead"),
        ("", {"repair": True}, "--repair"),
        ("", {"window": 2}, "--window"),
        ("", {"duals": True}, "--duals"),
        ("", {"backend": "pyomo"}, "--backend"),
        ("", {"solver": "cbc"}, "--solver"),
        ("", {"forecast": {"dt": 2}}, "'dt' cannot have a forecast"),
        ("param fee = 1", {"forecast": {"fee": 2}}, "'fee' cannot have a forecast"),
        ("var x[t] >= 0\ncyclic x", {}, "'x' is cyclic"),
        ("constraint c: level[last - 4] >= 0", {}, "plans periods 1 to 3"),
        ("constraint c[t]: buy[t] <= need[5]", {}, "plans periods 1 to 3"),
        (
            'index k = ["a", "b"]\nparam cap[k] = [last, 9]\nconstraint c[k]: buy[1] <= cap[k]',
            {},
            "'cap' would change",
        ),
    ],
)
def test_refusals(more, options, words):
    (problem,) = refusal(solve, TANK + more, **{"ahead": 3, "keep": 1, **options})
    assert problem.code == "E753"
    assert words in problem.message
