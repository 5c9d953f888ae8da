import zipfile
from datetime import datetime, time

import pytest

from stordsl.data.reading import read
from stordsl.data.tables.plain import read_table
from stordsl.errors import limits
from tests.data.support import MODEL, moments, refusal, values, workbook, write


def edited(name, old, new):
    """The workbook, with a change to the XML of its first sheet."""
    with zipfile.ZipFile(name) as source, zipfile.ZipFile("edited.xlsx", "w") as copy:
        for part in source.namelist():
            xml = source.read(part)
            if part.endswith("sheet1.xml"):
                assert old in xml
                xml = xml.replace(old, new)
            copy.writestr(part, xml)
    return "edited.xlsx"


def test_numbers_may_be_stored_or_typed_as_text():
    workbook("b.xlsx", Days=[[1.234, "35.71", 0.5], [2.125, "-0.10", "1.022,5"]], Empty=[])
    found = [values(f"price=b.xlsx#{column}")["price"] for column in (1, 2, 3)]
    assert found == [[1.234, 2.125], [35.71, -0.1], [0.5, 1022.5]]


@pytest.mark.parametrize("column", ["fr!Spot", "'FR'!2", "spot", "FR", "FR!"])
def test_ways_to_name_a_column(column):
    workbook("b.xlsx", DE=[["x", "base"], ["a", 1]], FR=[["x", "spot"], ["a", 2]])
    assert values(f"price=b.xlsx#{column}") == {"price": [2]}


@pytest.mark.parametrize("column", ["", "#spot", "#1", "#BE!spot"])
def test_the_sheet_must_be_clear(column):
    workbook("b.xlsx", DE=[["spot"], [1]], FR=[["spot"], [2]])
    problem = refusal(f"price=b.xlsx{column}")
    assert problem.code == "E515"
    assert "'DE', 'FR'" in str(problem)


def test_a_sheet_of_words_is_no_series():
    workbook("b.xlsx", Cover=[["Prices"], ["as published"]], Data=[[1], [2]])
    assert values("price=b.xlsx") == values("price=b.xlsx#1") == {"price": [1, 2]}


def test_every_sheet_is_a_table():
    plants = [["Plants"], [], [None, "g", "bus"], [None, "gas", 101.0]]
    workbook("b.xlsx", Notes=[["Hello"]], plants=plants, demand=[[101], [5], [6]])
    assert values("b.xlsx") == {"g": ["gas"], "bus": {"gas": "101"}, "demand": {"101": [5, 6]}}
    assert "b.xlsx#Notes" in read(MODEL, "b.xlsx").notes[0]
    assert values("b.xlsx#demand") == {"demand": {"101": [5, 6]}}
    assert read_table("b.xlsx#plants").rows == [["gas", "101"]]


def test_dates_label_the_periods():
    stamps = [[moment, 1] for moment in moments("2024-01-01", 2, 15)]
    split = [[datetime(2024, 1, 1), time(0, 0), 1], [None, time(0, 15), 1]]
    workbook("b.xlsx", a=stamps, b=[["day", "from", "x"], *split])
    for sheet in "ab":
        timeline = read(MODEL, f"price=b.xlsx#{sheet}!").timeline
        assert list(timeline.labels) == ["2024-01-01 00:00", "2024-01-01 00:15"]
        assert timeline.hours.tolist() == [0.25, 0.25]


@pytest.mark.parametrize("bad", [None, "#DIV/0!", True, datetime(2024, 1, 5), "=A2+1"])
def test_a_bad_cell_is_named(bad):
    workbook("b.xlsx", S=[["price"], [1], [bad], [2]])
    problem = refusal("b.xlsx")
    assert (problem.code, str(problem.at)) == ("E511", "b.xlsx#S:3:1")


def test_a_formula_counts_by_its_saved_result():
    workbook("b.xlsx", S=[["price"], [1], ["=A2+1"]])
    assert "no saved result" in refusal("b.xlsx").remedy
    with zipfile.ZipFile("b.xlsx") as book:
        empty = b"<v></v>" if b"<v></v>" in book.read("xl/worksheets/sheet1.xml") else b"<v />"
    assert values(edited("b.xlsx", empty, b"<v>2</v>")) == {"price": [1, 2]}


def test_a_wrong_declared_size_loses_no_row():
    workbook("b.xlsx", S=[["price"], [1], [2]])
    assert values(edited("b.xlsx", b'"A1:A3"', b'"A1:A2"')) == {"price": [1, 2]}


def test_far_away_cells_are_refused():
    workbook("b.xlsx", S=[["price"], [1], [2]])
    far = b'<row r="%d"><c r="XFD%d"><v>1</v></c></row></sheetData>'
    assert refusal(edited("b.xlsx", b"</sheetData>", far % (10**12, 9))).code == "E610"
    assert refusal(edited("b.xlsx", b"</sheetData>", far % (2**20, 2**20))).code == "E610"


def test_the_unpacked_size_is_limited(monkeypatch):
    monkeypatch.setattr(limits, "DATA_BYTES", 100_000)
    with zipfile.ZipFile(workbook("b.xlsx", S=[[1]]), "a", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/padding.xml", b" " * 100_000)
    problem = refusal("price=b.xlsx")
    assert (problem.code, problem.at.file) == ("E601", "b.xlsx")


def test_a_damaged_workbook_is_refused():
    assert refusal(write("b.xlsx", b"PK\x03\x04 cut short")).code == "E509"
    assert refusal(edited(workbook("c.xlsx", S=[[1]]), b"</row>", b"")).code == "E509"
