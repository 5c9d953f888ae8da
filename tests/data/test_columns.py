"""`NAME=FILE#COLUMN` on text files."""

import pytest

from tests.data.support import price, refusal, values, write

CLEAN = "time,price\n2024-01-01 00:00,1022.27\n2024-01-01 01:00,-5.5\n2024-01-01 02:00,7\n"
SERIES = [1022.27, -5.5, 7]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends(encoding, end):
    text = CLEAN.replace("price", "Österreich [€]").replace("\n", end)
    assert values(price(text.encode(encoding), "österreich"))["price"] == SERIES


@pytest.mark.parametrize(
    ("name", "page"), [("Цена электроэнергии", "cp1251"), ("Cena bieżąca złotych", "cp1250")]
)
def test_other_code_pages(name, page):
    assert values(price(f"x;{name}\n1;2\n".encode(page), name))["price"] == [2]


@pytest.mark.parametrize(
    "text",
    [
        "price\n1022.27\n-5.5\n7\n",
        "1022.27\n-5.5\n7",
        "price\n1022,27\n-5,5\n7,0\n",
        "Price, EUR/MWh\n1022,27\n-5,5\n7,0\n",
        "1022,27\n-5,5\n7\n",
        "price\n1.022,27\n-5,5\n7\n",
        "price\n1,022.27\n-5.5\n7\n",
        'price\n"1,022.27"\n-5.5\n7\n',
        "price\n1 022,27\n-5,5\n7\n",
        "price\n1\u202f022,27\n−5,5\n+7\n",
        "price\n１０２２.２７\n-5.5\n7\n",
        "```\na,b,price\nx,k,1022.27\ny,k,-5.5\nz,k,7\n```",
        "price\n1'022.27\n(5.5)\n7.\n",
        "price\n€1,022.27\n-€5.50\n€7.00\n",
        "price\n1.022,27 €\n5,50- €\n7 €\n",
        "price\n1.02227E+03\n-5.5e0\n700%\n",
        "Day-ahead prices, 2024\n\nvalue\n\n1022.27\n-5.5\n7\n\n\n",
        "Day-ahead prices\nPRICE\n 1022.27 \n\t-5.5\n7\n",
        "# exported today\nvalue\n1022.27\n-5.5\n7\n",
        "price\nEUR/MWh\n1022.27\n-5.5\n7\n",
        "price;\n1022,27;\n-5,5;\n7;\n",
        ";;\n;price;\n;1022,27;\n;-5,5;\n;7;\n;;\n",
        "sep=;\n1022,27\n-5,5\n7,0\n",
        ",price\n0,1022.27\n1,-5.5\n2,7\n",
        ",0\n0,1022.27\n1,-5.5\n2,7\n",
        "hour,value\n1,1022.27\n2,-5.5\n\n3,7\n",
        "hour value\n1 1022.27\n2   -5.5\n3 7\n",
        "t|value\n1|1022,27\n2|-5,5\n3|7\n",
        "day\tvalue\nMon\t1022,27\nTue\t-5,5\nWed\t7\n",
        "Mon,1022.27\nTue,-5.5\nWed,7\n",
        "Prices\n00:00;1022,27\n01:00;-5,5\n02:00;7\n",
        'value,note\n1022.27,"high;\nvery"\n-5.5\n7,\n',
        "Report of,2024-02-01\nLatitude,52.1\n\n" + CLEAN,
        "Source,Exchange\n" + CLEAN,
        CLEAN.replace("price\n", "price\n,EUR/MWh\n"),
        CLEAN.replace("price\n", "price\n,$\n"),
        "2024-02-01\n" + CLEAN,
        CLEAN.replace("time,price", ",0"),
        CLEAN.replace("time,price", "time,101"),
        CLEAN.replace("time,price\n", ""),
        CLEAN.replace(",", " , "),
        CLEAN.replace("price", "price,currency,zone"),
    ],
)
def test_forms_of_one_series(text):
    assert values(price(text))["price"] == SERIES


@pytest.mark.parametrize(
    ("text", "column", "expected"),
    [
        ("a;b\n1.022;1\n5,5;2\n", "a", [1022, 5.5]),
        ("a;b\n1.022;1\n5.5;2\n", "a", [1.022, 5.5]),
        ("a;b\n1,022;1\n0,125;2\n", "a", [1.022, 0.125]),
        ("a;b\n1,022;1\n1,000,000;2\n", "a", [1022, 1e6]),
        ("a;b\n1.022;1,5\n3.100;2\n", "a", [1022, 3100]),
        ("a;b\n1,022;1,5\n3,100;2\n", "a", [1.022, 3.1]),
        ("a,b\n1.022,1\n300,2\n", "a", [1.022, 300]),
        ("a\n1.022\n3.125\n", "", [1.022, 3.125]),
        ("a\n1,5\n2,5\n3,5\n", "", [1.5, 2.5, 3.5]),
        ("1,5\n2,6\n", "2", [5, 6]),
        ("sep=,\n3,5\n2,6\n", "1", [3, 2]),
        ("a,b\n1,100\n2,200\n", "a", [1, 2]),
        ("a, b\n1,100\n2,200\n", "b", [100, 200]),
        ("5,3,8\n4,2,1\n", "3", [8, 1]),
        ("a,3,c\n4,2,1\n", "3", [2]),
        ("1,2,3\n4.5,2.5,1.5\n", "3", [1.5]),
        ("3,2,1\n4.5,2.5,1.5\n", "3", [4.5]),
        ("2023,2024\n4,2\n5,3\n", "2024", [2, 3]),
        ("price forecast,price\n1,2\n", "PRICE", [2]),
        ("price forecast,price [EUR]\n1,2\n", "price", [2]),
        ("bus 12,bus 1 load\n1,2\n", "bus 1", [2]),
        ("a,no #2\n1,2\n", "no #2", [2]),
        ("hour,price\n1,5\n2,6\n", "hour", [1, 2]),
        ("a,b\n1,-\n2,6\n", "a", [1, 2]),
        ("Title\nvalue\n1\n2\n", "value", [1, 2]),
    ],
)
def test_the_whole_column_and_the_name_decide(text, column, expected):
    assert values(price(text, column))["price"] == expected


@pytest.mark.parametrize(
    ("text", "column", "code", "line"),
    [
        ("a;b\n1.022;1\n3.100;2\n", "a", "E513", 2),
        ("a;b\n5;1\n3,100;2\n", "a", "E513", 3),
        ('a,b\n"1,022",1\n', "a", "E513", 2),
        ("a\n998\n1.022\n", "", "E513", 3),
        ("a\n1,022\n3,100\n", "", "E513", 2),
        ("1,5\n2,6\n", "", "E513", 1),
        ("1,5\n2,6\n", "1", "E513", 1),
        ("101,102,105\n1.5,2.5,3.5\n", "2", "E513", 1),
        ("1,2,3\n4,5,6\n", "3", "E513", 1),
        ("value\noops\n1\n2\n", "", "E513", 2),
        ("a;b\n1.5;1\n2,5;2\n", "a", "E512", 3),
        ("price\noops\n1\n2\n", "", "E511", 2),
        ("a,b\nx,y\n1,2\n3,4\n", "b", "E511", 2),
        ("1,\n2,\nx,y\n3,4\n5,6\n7,8\n", "2", "E511", 1),
        ("price\nn/a\n1\n2\n", "", "E511", 2),
        ("-\n1\n2\n3\n", "", "E511", 1),
        ("12.5x\n1\n2\n3\n", "", "E511", 1),
        ("x,5\n1,2\n3,4\n7.5,8.5\n1.5,2.5\n", "2", "E513", 1),
        ("a,b\n1\n2\n", "b", "E511", 2),
        ("price\n1\n\n2\n", "", "E511", 3),
        ("price,\n1,\n,\n2,\n", "", "E511", 3),
        ('price\n""\n1\n2\n', "", "E511", 2),
        ("price\n1\nnan\n2\n", "", "E511", 3),
        ("price\n1\n1e999\n", "", "E511", 3),
        ("price\n1\n1_000\n", "", "E511", 3),
        ("price\n1\n2\nTRUE\n", "", "E511", 4),
        ("a;b\n1;1\n1.22,5;1\n", "a", "E511", 3),
        ("a,b\n1,2\n3,\n", "b", "E511", 3),
        ("a,b\n1,-\n3,-\n", "b", "E511", 2),
        (CLEAN, "time", "E511", 1),
        ("a,b\n1,2\n3,4,5\n", "b", "E510", 3),
        ("a,b,c\n1,2,3\n4,6\n7,8,9\n", "b", "E510", 3),
        ("x,1\ny,2,5\nz,3\n", "2", "E510", 2),
        ("x,price,note\na,62,5\nb,55\nc,51,5\n", "price", "E510", 3),
        ('a,b\n1,"x\n2,y\n3,z\n', "a", "E510", 2),
        ("day,price\nMon,1\nTue,2\nTotal,7\n", "", "E510", 4),
        ("a,b\n1,2\n", "", "E515", 1),
        ("price,load\n,2\n,3\n", "", "E515", 1),
        ("a,a\n1,2\n", "a", "E515", 1),
        ("price a,price b\n1,2\n", "price", "E515", 1),
        ("a,b 3\n1,2\n", "3", "E515", 1),
        ("a,b\n1,2\n", "0", "E515", 1),
        ("price\n", "", "E514", 1),
        (" \n\n", "", "E514", 0),
        (b"\x00\x01\x02\x03", "", "E502", 0),
    ],
)
def test_refusals_name_the_line(text, column, code, line):
    problem = refusal(price(text, column))
    assert (problem.code, problem.at.file, problem.at.line) == (code, "p.csv", line)


def test_a_bad_cell_is_named_by_line_column_and_header():
    problem = refusal(price('Title\n\nx;Preis\n"two\nlines";1\nb;n/a\n'))
    assert str(problem).startswith("p.csv:6:2: error E511: column 'Preis' holds 'n/a'")


def test_the_columns_are_listed_when_none_is_named():
    remedy = refusal(price("name,France,Belgium\nx,1,2\n")).remedy
    assert "#2  France" in remedy
    assert "#3  Belgium" in remedy


def test_a_file_name_may_hold_a_hash_and_an_equals_sign():
    write("run#1 a=b.csv", "price,inflow\n1,2\n")
    assert values("price=run#1 a=b.csv#inflow") == {"price": [2]}
    assert values("run#1 a=b.csv") == {"price": [1], "inflow": [2]}


def test_a_missing_file_gets_a_suggestion():
    write("prices.csv", CLEAN)
    assert refusal("price=price.csv#x").remedy == "did you mean 'prices.csv'?"


def test_a_value_in_place_of_a_file_points_to_set():
    assert "--set" in refusal("price=[1,2]").remedy
