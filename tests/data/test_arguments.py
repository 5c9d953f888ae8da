"""`[KEY=VALUE]` and `{OPTION=VALUE}`, and the arguments that messages print."""

import re
import shlex

import pytest

from stordsl.data.params import files
from stordsl.data.reading import read
from stordsl.data.tables import sieve
from tests.data.support import MODEL, moments, price, refusal, values, write


def pasted(text):
    """The arguments that a message offers, as a shell would pass them on."""
    return [shlex.split(each)[0] for each in re.findall(r"""--data ("[^"]*"|'[^']*')""", text)]


def long_file(keys, header="node", hours=3, mark=","):
    times = enumerate(moments("2024-01-01", hours))
    rows = [f"{m},{key},{n + 10 * k}.5" for n, m in times for k, key in enumerate(keys)]
    return price("\n".join([f"time,{header},x", *rows]).replace(",", mark), "x")


@pytest.mark.parametrize(
    ("keys", "header"),
    [
        (["N.Y.C.", "WEST"], "Name"),
        (["101", "102"], "PTID"),
        (['"Zone 1, north"', "a=b"], "Area [code]"),
        (["a=b", "c"], ""),
        (["$x", "y"], "zone"),
        (["A,LMP", "A,MCC", "B,LMP", "B,MCC"], "node,type"),
    ],
)
def test_repeated_times_print_an_argument_that_works(keys, header):
    problem = refusal(long_file(keys, header))
    [argument] = pasted(problem.remedy)
    assert (problem.code, values(argument)["price"]) == ("E521", [0.5, 1.5, 2.5])


def test_picks_ignore_case_and_list_the_values():
    data = long_file(["north", "south"])
    assert values(data + "[NODE = South]")["price"] == [10.5, 11.5, 12.5]
    assert "'north', 'south'" in refusal(data + "[node=west]").remedy
    assert refusal(data + "[place=north]").code == "E515"


def test_a_file_or_header_that_matches_the_whole_text_wins():
    assert values(price("x[k=a],k,x\n1,a,5\n2,b,6\n", "x[k=a]"))["price"] == [1, 2]
    for name, value in (("a*.csv", 1), ("ab.csv", 2), ("ab.csv{header=none}", 3)):
        assert values(f"price={write(name, f'x{chr(10)}{value}')}")["price"] == [value]
    assert values("price=a*.csv")["price"] == [1]


def test_a_table_takes_picks_and_options():
    write("x.csv", "site;price;inflow\na;1.022;1\nb;7;8\na;3.100;2\n")
    assert values("x.csv[site=a]{decimal=,}") == {"price": [1022, 3100], "inflow": [1, 2]}


def test_the_top_of_a_large_file_shows_that_rows_must_be_picked(monkeypatch):
    monkeypatch.setattr(files, "_HEAD", 120)
    data = long_file(["a", "b"], hours=90)
    with open("p.csv", "a") as file:  # noqa: PTH123
        file.write("\n2024-01-09 00:00:00,b,1,too,wide")
    assert pasted(refusal(data).remedy) == ["price=p.csv#x[node=a]"]
    assert len(values(long_file(["a"], hours=180))["price"]) == 180


def test_a_large_file_is_sieved_to_the_same_rows_and_lines(monkeypatch):
    data = long_file(["1", "11", "Köln 1"], hours=60, mark=";")
    whole = [values(f"{data}[node={key}]") for key in ("1", "köln 1")]
    monkeypatch.setattr(sieve, "SMALL", 100)
    monkeypatch.setattr(sieve, "_HEAD", 100)
    monkeypatch.setattr(sieve, "_CHUNK", 500)
    assert [values(f"{data}[node={key}]") for key in ("1", "köln 1")] == whole
    with open("p.csv", "a") as file:  # noqa: PTH123
        file.write("\n2024-01-03 12:00:00;11;1\n2024-01-03 12:00:00;1;?")
    assert str(refusal(data + "[node=1]").at) == "p.csv:183:3"


@pytest.mark.parametrize(
    ("text", "column", "readings"),
    [
        ("a;b\n1.022;1\n3.100;2\n", "a", [[1.022, 3.1], [1022, 3100]]),
        ("3,5\n2,6\n", "1", [[3.5, 2.6], [3, 2]]),
        ("Title\nvalue\n1\n2\n", "", [[1, 2]]),
        ("101,102,105\n1.5,2.5,3.5\n", "2", [[2.5], [102, 2.5]]),
        ("a,b\n2024-01-01,1\n2024-01-02,2\n2024-01-05,3\n", "", [[1, 2, 3]]),
        (
            "d,a\n"
            + "2024-01-01,1\n2024-01-02,2\n2024-01-03,3\n\nd,b\n" * 1
            + "2024-01-01,4\n2024-01-02,5\n2024-01-03,6\n",
            "",
            [[1, 2, 3]],
        ),
    ],
)
def test_each_ambiguity_prints_how_to_settle_it(text, column, readings):
    arguments = pasted(refusal(price(text, column)).remedy)
    assert [values(argument)["price"] for argument in arguments] == readings


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x\n1.022\n1.310\n", [1022, 1310]),
        ("x [ct/kWh]\n1\n2.5\n", [10, 25]),
        ("0\n55.5\n60.5\n", [55.5, 60.5]),
        ("n,x\n3,7.5\n1,5.5\n2,6.5\n", [5.5, 6.5, 7.5]),
    ],
)
def test_notes_print_the_other_reading(text, expected):
    [argument] = pasted(" ".join(read(MODEL, price(text, "x" * text.startswith("n"))).notes))
    assert values(argument)["price"] == expected


def test_days_and_months_can_be_stated():
    dataset = read(MODEL, price("day,x\n01/02/2024,1\n01/03/2024,2\n01/04/2024,3\n"))
    [argument] = pasted(dataset.notes[0])
    assert dataset.timeline.hours.tolist() == [24] * 3
    assert read(MODEL, argument).timeline.hours.tolist() == [696, 744, 720]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("a~x\n2024年1月1日 1時~2\n2024年1月1日 0時~1\n", "delimiter=~, dates=%Y年%m月%d日 %H時"),
        ("a,b,x\n2024-01-01,2024-01-01 01:00,2\n2024-01-02,2024-01-01 00:00,1\n", "time=b"),
        ("a,b,x\n2024-01-01,2,2\n2024-01-01,1,1\n", "time=a+b"),
        ("a,x\n1,3\nq,x\nu,1\nv,2\n", "header=3"),
    ],
)
def test_options(text, options):
    assert values(price(text, "x") + f"{{{options}}}")["price"] == [1, 2]


def test_a_stated_encoding_is_no_guess():
    write("x.csv", "g,power\nŁ,1\n".encode("cp1250"))
    assert values("x.csv{encoding=cp1250}")["g"] == ["Ł"]


@pytest.mark.parametrize(
    ("option", "code"),
    [
        *[(text, "E503") for text in ("zon=UTC", "zone=Mars", "zone=../x", "header=9", "stamps=x")],
        *[(text, "E503") for text in ("encoding=x", "encoding=hex", "dates=%Y", "delimiter=ab")],
        ("time=when", "E515"),
        ("unit=USD/MWh", "E517"),
    ],
)
def test_bad_options(option, code):
    assert refusal(price("t,x\n2024-01-01,1\n2024-01-02,2\n") + f"{{{option}}}").code == code
