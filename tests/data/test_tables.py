"""Tables of params, wide tables and folders."""

from pathlib import Path

import pytest

from stordsl.binding.bind import bind
from stordsl.data.reading import read
from stordsl.data.tables.plain import read_table
from stordsl.errors import StorError
from tests.data.support import MODEL, refusal, values, write

DEMAND = {"north": [1, 2], "south": [3, 4]}
BOTH = {"b": ["north", "south"], "demand": DEMAND}
PLANTS = {"g": ["a", "007"], "bus": {"a": "north", "007": "south"}, "power": {"a": 1.5, "007": 2}}


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("x", "price,inflow\n1,2\n3,4\n", {"price": [1, 3], "inflow": [2, 4]}),
        ("x", "t,price,reserve\n1,5,9\n2,6,9\n", {"price": [5, 6], "reserve": 9}),
        ("x", "dt,battery.level_max\n0.25,60\n", {"dt": 0.25, "battery.level_max": 60}),
        ("x", "price [€/MWh];Inflow (MW)\n1;2\n", {"price": [1], "inflow": [2]}),
        ("x", "price,inflow\nEUR/MWh,MW\n1,2\n", {"price": [1], "inflow": [2]}),
        ("x", "g,bus,power\na,north,1.5\n007,south,2\n", PLANTS),
        ("x", "Plants;;\n\n G ;Bus;POWER\na; North;1,5\n;;\n007;south;2\n", PLANTS),
        ("x", "Plants\ng;bus\na b;north\n", {"g": ["a b"], "bus": {"a b": "north"}}),
        ("x", "Our buses\nb\nfar north\n\nfar south\n", {"b": ["far north", "far south"]}),
        ("x", "Our buses\nb\n101\n102\n", {"b": ["101", "102"]}),
        ("x", "g,available\na,0.5\n", {"g": ["a"], "available": {"a": 0.5}}),
        ("x", "b,t,demand\nnorth,1,1\nsouth,1,3\nnorth,2,2\nsouth,2,4\n", BOTH),
        ("x", "b,t,demand\nnorth,2,2\nsouth,1,3\nnorth,1,1\nsouth,2,4\n", BOTH),
        ("x", "g,power [kW]\na,1500\n", {"g": ["a"], "power": {"a": 1.5}}),
        ("x", "price (ct/kWh),inflow_kW\n5,2000\n", {"price": [50], "inflow": [2]}),
        ("x", "g,bus,power\n,,-\na,north,1.5\n007,south,2\n", PLANTS),
        ("x", "demand\n1\n2\n", {"demand": {"north": [1, 2], "south": [1, 2]}}),
        ("x", "demand[north]\n1\n2\n", {"demand": {"north": [1, 2]}}),
        ("x", "b,g,share\nx,a,1\n", {"b": ["x"], "g": ["a"], "share": {"a": {"x": 1}}}),
        ("demand", "north,south\n1,3\n2,4\n", {"demand": DEMAND}),
        ("Demand", "Load\ntime;SOUTH;north\n00:00;3;1\n01:00;4;2\n", {"demand": DEMAND}),
        ("demand", "101,102\n1,3\n2,4\n", {"demand": {"101": [1, 2], "102": [3, 4]}}),
        ("demand", "t,1,2\n1,1,3\n2,2,4\n", {"demand": {"1": [1, 2], "2": [3, 4]}}),
        ("demand", "Load\n101;102\n1,5;3\n", {"demand": {"101": [1.5], "102": [3]}}),
        ("demand", "north\n1,5\n2,5\n", {"demand": {"north": [1.5, 2.5]}}),
        ("demand", "a,b\n1,2\n", {"demand": {"a": [1], "b": [2]}}),
        ("demand", "b,t,value\nnorth,1,1\nnorth,2,2\nsouth,1,3\nsouth,2,4\n", BOTH),
        ("share", "g,north,south\na,1,2\n", {"g": ["a"], "share": {"a": {"north": 1, "south": 2}}}),
        ("power", "g,MW\na,5\n", {"g": ["a"], "power": {"a": 5}}),
        ("price", "1\n2\n", {"price": [1, 2]}),
        ("price", "time,France\n00:00,1\n01:00,2\n", {"price": [1, 2]}),
        ("price", "price,inflow\n1,2\n", {"price": [1], "inflow": [2]}),
    ],
)
def test_layouts(name, text, expected):
    assert values(write(f"{name}.csv", text)) == expected


@pytest.mark.parametrize(
    ("name", "text", "code", "place"),
    [
        ("x", "g,powr\na,1\n", "E505", "1:2"),
        ("x", "price,\n1,2\n3,4\n", "E505", "1:2"),
        ("x", "1;2\n3;4\n", "E505", "1:1"),
        ("x", "price,twice\n1,2\n", "E506", "1:2"),
        ("x", "price,Price\n1,2\n", "E507", "1:2"),
        ("x", "g,power\na,1\nb,2\na,1\n", "E507", "4:1"),
        ("x", "g,power\na,1\n,2\n", "E511", "3:1"),
        ("x", "g,power\na,big\nb,2\nc,3\n", "E511", "2:2"),
        ("x", "g,power\na,big\n", "E511", "2:2"),
        ("x", "g,bus\na,north\nb,\n", "E511", "3:2"),
        ("x", "price,inflow\n1,2\n3,\n", "E511", "3:2"),
        ("x", "power\n1\n2\n", "E516", "3:1"),
        ("x", "g,reserve\na,1\nb,2\n", "E516", "3:2"),
        ("x", "b,t,demand\nx,1,1\nx,2,1\ny,2,1\ny,3,1\n", "E521", "4:2"),
        ("x", "b,t,demand\nx,1,1\nx,2,1\ny,1,1\n", "E521", "4:2"),
        ("demand", "1.5,2\n3,4\n", "E505", "1:1"),
        ("demand", "north,north\n1,2\n", "E507", "1:2"),
        ("demand", "north,south\n1,2\n3,-\n5,6\n", "E511", "3:2"),
    ],
)
def test_refusals_name_the_cell(name, text, code, place):
    problem = refusal(write(f"{name}.csv", text))
    assert (problem.code, str(problem.at)) == (code, f"{name}.csv:{place}")


def test_a_guessed_code_page_is_noted():
    write("x.csv", "g,power\nKöln,1\n".encode("cp1252"))
    assert values("x.csv")["g"] == ["Köln"]
    assert "cp1252" in read(MODEL, "x.csv").notes[0]


def test_a_stray_byte_in_utf8_is_refused():
    problem = refusal(write("x.csv", "g,power\nKöln-Süd,1\n".encode() + b"\xe9,2\n"))
    assert (problem.code, problem.at.line) == ("E502", 3)


def test_one_column_of_a_keyed_table_goes_by_its_keys():
    write("x.csv", "g,size,site\nb,1,south\na,2,north\n")
    assert values("power=x.csv#size") == {"power": {"b": 1, "a": 2}}
    assert values("bus=x.csv#site") == {"bus": {"b": "south", "a": "north"}}
    assert values("g=x.csv") == {"g": ["b", "a"]}


def test_without_keys_a_column_goes_in_row_order():
    write("x.csv", "name,size\nb,1\na,2\n")
    assert values(["g=x.csv#name", "power=x.csv#size"]) == {"g": ["b", "a"], "power": [1, 2]}


def test_a_named_param_may_take_a_wide_table():
    write("x.csv", "north,south\n1,3\n2,4")
    assert values("demand=x.csv") == {"demand": DEMAND}


@pytest.fixture
def folder():
    Path("grid").mkdir()
    write("grid/buses.csv", "b\n101\n102\n")
    write("grid/plants.tsv", "g\tbus\tpower\ngas\t101\t5\nwind\t102\t7\n")
    write("grid/available.csv", "wind\n0.5\n0.25\n")
    write("grid/demand.csv", "102,101\n1,2\n3,4\n")
    write("grid/more.json", '{"reserve": 3}')
    for other in ("NOTICE.md", "README.txt", "._demand.csv", "~$book.xlsx"):
        write(f"grid/{other}", "no table")
    return "grid"


def test_a_folder_replaces_the_members(folder):
    instance = bind(MODEL, read(MODEL, folder))
    assert instance.params["available"].tolist() == [[1, 1], [0.5, 0.25]]
    assert instance.params["demand"].tolist() == [[2, 4], [1, 3]]
    assert instance.params["reserve"] == 3


@pytest.mark.parametrize(
    ("name", "text", "place"),
    [("available.csv", "wind,wnd\n1,1\n1,1\n", "1:2"), ("plants.tsv", "g,bus\nwind,103\n", "2:2")],
)
def test_an_unknown_member_is_named_by_its_cell(folder, name, text, place):
    write(f"grid/{name}", text)
    with pytest.raises(StorError, match=f"{name}:{place}: error"):
        bind(MODEL, read(MODEL, folder))


def test_a_folder_may_give_each_name_once(folder):
    write("grid/reserve.csv", "5\n")
    assert refusal(folder).code == "E507"


def test_a_folder_passes_over_no_table(folder):
    write("grid/old.xls", b"\xd0\xcf\x11\xe0")
    assert refusal(folder).code == "E509"


def test_an_empty_folder_is_refused():
    assert refusal(".").code == "E514"


def test_a_plain_table_keeps_text_and_lines():
    table = read_table(write("s.csv", "Runs\n\nname;size;\nlow; 1.022,5;\n\nhigh;;\nmid;2.000;\n"))
    assert (table.header, table.lines) == (["name", "size"], [4, 6, 7])
    assert table.rows == [["low", "1.022,5"], ["high", ""], ["mid", "2.000"]]
    assert table.numbers(1) == [1022.5, None, 2000]
    assert str(table.at(2, 1)) == "s.csv:7:2"


@pytest.mark.parametrize(
    "members",
    [
        ["base", "2024-01-01", "2024-07-01", "peak"],
        ["2024-01-01", "2024-07-01", "mean field"],
        ["101", "102", "PV: roof"],
    ],
)
def test_members_that_look_like_dates_or_prose_are_no_frame(members):
    table = write("p.csv", "g,bus\n" + "".join(f"{member},north\n" for member in members))
    assert values(table)["g"] == values("g=p.csv#g")["g"] == members
    rows = [f"{member},{t},{t}.5\n" for t in (1, 2) for member in members]
    found = values(write("p.csv", "g,t,available\n" + "".join(rows)))
    assert found["available"] == {member: [1.5, 2.5] for member in members}


def test_a_source_below_a_list_of_members_is_no_member():
    assert values(write("p.csv", "g\n101\n102\n\nSource: our own\n"))["g"] == ["101", "102"]
