"""What a table's header and cells mean. Each row must give what `solve` gives."""

import json
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import stordsl
from stordsl.errors import limits
from tests.reports.support import read_csv
from tests.support import command, command_json, refusal, write

pytestmark = pytest.mark.usefixtures("solved")


def objectives(case, table, *options):
    rows = command_json("sweep", case, "--over", write("s.csv", table), *options)["rows"]
    assert [row["error"] for row in rows] == [""] * len(rows)
    return [row["objective"] for row in rows]


def alone(case, *options):
    return pytest.approx(command_json("solve", case, *options)["objective"])


def test_results_repeat_the_rows_in_order():
    table = (
        "Scenario,battery.level_max,demand,storage,relax,# who\n"
        'base,13.0,"[10,36]",BO,TRUE,=1+1\n'
        "flat,2e1,20,TO,no,\n"
        'short,13,"[10,500]",default,0,x\n'
    )
    done = command("sweep", "uc", "--over", write("s.csv", table), "-o", "r.csv")
    assert (done.exit_code, done.stdout, done.stderr) == (0, "r.csv: 2 optimal, 1 infeasible\n", "")
    first, second, third = read_csv(Path("r.csv"))
    assert list(first)[6:] == ["status", "objective", "simultaneous_periods", "seconds", "error"]
    assert list(first.values())[:7] == ["base", "13.0", "[10,36]", "BO", "TRUE", "'=1+1", "optimal"]
    assert float(first["objective"]) == alone("uc", "--storage", "BO", "--relax")
    assert first["simultaneous_periods"] == "1"
    assert float(second["objective"]) == alone(
        "uc", "--set", "battery.level_max=20", "--set", "demand=20"
    )
    assert (third["status"], third["objective"], third["error"]) == ("infeasible", "", "")
    assert sorted(path.name for path in Path().iterdir()) == ["r.csv", "s.csv"]


def test_a_row_beats_the_options_and_leaves_nothing_to_the_next():
    table = 'energy_cost[base],energy_cost,relax\n1,"[5,25]",false\ndefault,default,default\n'
    shared = ["--set", "energy_cost=[4,20]", "--storage", "BO"]
    assert objectives("uc", table, *shared, "--relax") == [
        alone("uc", "--set", "energy_cost=[1,25]", "--storage", "BO"),
        alone("uc", *shared, "--relax"),
    ]


@pytest.mark.parametrize(
    ("table", "settings"),
    [
        ("battery.eta_charge;dt\n0,8;1,5\n", ["battery.eta_charge=0.8", "dt=1.5"]),
        ("battery.eta_charge\n0,8\n", ["battery.eta_charge=0.8"]),
        ('demand\n"[10,30]"\n', ["demand=[10,30]"]),
        ("name,battery.charge_max\nx,5/2\n", ["battery.charge_max=2.5"]),
        (",wear_cost\n0,1\n", ["wear_cost=1"]),
        ("backend,gap,time-limit,wear_cost\nlp,0,10,1\n", ["wear_cost=1"]),
    ],
)
def test_cells_as_people_write_them(table, settings):
    flags = [part for setting in settings for part in ("--set", setting)]
    assert objectives("uc", table) == [alone("uc", *flags)]


def test_files_are_found_beside_the_table():
    write("study/p.csv", "time,a,b\n2024-01-01 00:00,1,9\n2024-01-01 01:00,8,2\n")
    write("study/d.json", '{"battery.level_max": 12}')
    write("study/mine.stor", "storage Mine extends BO { constraint slow[t]: charge[t] <= 1 }")
    write(
        "study/s.csv", "price,data,storage\np.csv#a,d.json,battery=mine.stor\np.csv#b,default,BO\n"
    )
    frame = stordsl.sweep("arbitrage", "study/s.csv", data={"price": [1, 2, 3]})
    files = ["--data", "study/d.json", "--storage", "study/mine.stor"]
    assert list(frame["objective"]) == [
        alone("arbitrage", "--data", "price=study/p.csv#a", *files),
        alone("arbitrage", "--data", "price=study/p.csv#b"),
    ]
    write("p.csv", "a,b\n1,2\n")
    assert stordsl.sweep("arbitrage", "study/s.csv")["error"].str.startswith("E744").all()


def test_a_param_of_only_some_formulations():
    write("s.csv", "storage,battery.inflow\nReservoir,1\nBO,default\nBO,1\n")
    frame = stordsl.sweep("uc", "s.csv")
    assert list(frame["status"]) == ["optimal", "optimal", "error"]
    assert frame["objective"][0] < frame["objective"][1]


@pytest.mark.parametrize(
    ("header", "good", "bad", "reason"),
    [
        ("battery.level_max", "13", "abc", "E508 at s.csv:2:2"),
        ("battery.level_max", "13", "", "E744 at s.csv:2:2"),
        ("battery.level_max", "13", "-1", "E405"),
        ("demand", "20", '"10,36"', "E513 at s.csv:2:2"),
        ("demand", "20", "none.csv#x", "E501"),
        ("storage", "BO", "XO", "E206"),
        ("storage", "BO", "", "E744 at s.csv:2:2"),
        ("relax", "yes", "maybe", "E744 at s.csv:2:2"),
        ("gap", "0", "-1", "E710"),
        ("backend", "highs", "hihgs", "E712"),
    ],
)
def test_a_bad_row_fails_alone(header, good, bad, reason):
    write("s.csv", f"name,{header}\nbad,{bad}\nx,{good}\ny,{good}\n")
    done = command("sweep", "uc", "--over", "s.csv", "-o", "r.csv")
    rows = read_csv(Path("r.csv"))
    assert [row["status"] for row in rows] == ["error", "optimal", "optimal"]
    assert rows[0]["error"].startswith(reason)
    assert (done.exit_code, reason in done.stderr) == (1, True)


@pytest.mark.parametrize(
    ("table", "options", "said"),
    [
        ("battery.levl_max\n20\n", [], "did you mean 'battery.level_max'?"),
        ("level_max\n20\n", [], "did you mean 'battery.level_max'?"),
        ("storge,dt\nBO,1\n", [], "did you mean 'storage'?"),
        ("colour,dt\nred,1\n", [], "start a label's header with '#'"),
        ("dt,DT\n1,1\n", [], "heads two columns"),
        ("output\n1\n", [], "is a decision"),
        ("name\nx\n", [], "no column sets anything"),
        ("dt\n", [], "E514"),
        ("dt\n1\n", ["--set", "dmand=1"], "did you mean 'demand'?"),
        ("dt\n1\n", ["--backend", "x"], "E712"),
        ("dt\n1\n", ["--jobs", "0"], "E710"),
        ("dt\n1\n", ["--scheduler", ""], "E710"),
        ("dt\n1\n", ["--repair", "--relax"], "E750"),
        ("dt\n1\n", ["-o", "r.html"], "E740"),
        ("dt\n1\n", ["-o", "s.csv"], "E740"),
    ],
)
def test_what_concerns_every_row_is_refused_at_once(solved, table, options, said):
    done = command("sweep", "uc", "--over", write("s.csv", table), "-o", "r.csv", *options)
    assert (done.exit_code, solved) == (2, [])
    assert said in done.stderr
    assert [path.name for path in Path().iterdir()] == ["s.csv"]


@pytest.mark.parametrize("options", [["--repair"], ["--window", "2", "--relax"]])
def test_repair_and_window(options):
    assert objectives("arbitrage", "dt\n1\n", *options) == [alone("arbitrage", *options)]


def test_params_named_like_labels_and_results():
    body = "param name = 0\n param error = 0\n var x >= name + error\n minimize cost: x"
    write("c.stor", f"case c {{ {body} }}")
    (row,) = command_json("sweep", "c.stor", "--over", write("s.csv", "name,error\n2,3\n"))["rows"]
    assert (row["error (set)"], row["objective"], row["error"]) == (3, 5, "")


def test_tables_from_python():
    demands = [[10, 30], np.array([10.0, 20.0]), np.nan]
    given = pd.DataFrame({"demand": demands, "wear_cost": [0, 1, 2]}, index=["a", "b", "c"])
    frame = stordsl.sweep("uc", given, output="r.json")
    assert list(frame.index) == ["a", "b", "c"]
    assert list(frame["status"]) == ["optimal", "optimal", "error"]
    data = {"demand": [10, 20], "wear_cost": 1}
    assert frame["objective"]["b"] == pytest.approx(stordsl.solve("uc", data=data).objective)
    assert json.loads(Path("r.json").read_text())["rows"][1]["demand"] == "[10.0, 20.0]"
    listed = stordsl.sweep("uc", [data, {"storage": stordsl.load("BO"), "relax": True}])
    assert list(listed["objective"]) == [frame["objective"]["b"], pytest.approx(130.2979, abs=1e-3)]
    assert [refusal(stordsl.sweep, "uc", over)[0].code for over in (5, [])] == ["E743"] * 2


def test_workbooks_in_and_out_and_the_terminal():
    pd.DataFrame({"name": ["-x"], "wear_cost": [0.1]}).to_excel("s.xlsx", index=False)
    command("sweep", "uc", "--over", "s.xlsx", "-o", "r.xlsx")
    row = list(openpyxl.load_workbook("r.xlsx").active.values)[1]
    assert row[:4] == ("-x", 0.1, "optimal", alone("uc"))
    printed = command("sweep", "uc", "--over", "s.xlsx").stdout.splitlines()
    assert printed[1].split()[:3] == ["-x", "0.1", "optimal"]


def test_a_spec_nested_as_deep_as_it_may_be():
    deep = "p"
    for _ in range(limits.NESTING - 1):
        deep = f"(0 + 1 * -{deep})"
    write("c.stor", f"case c {{ param p = 1\n var x >= {deep}\n minimize cost: x }}")
    assert objectives("c.stor", "p\n2\n") == [-2]


def test_a_last_scenario_called_mean():
    assert len(objectives("uc", "name,wear_cost\nlow,0\nhigh,2\nmean,1\n")) == 3
