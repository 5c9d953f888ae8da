import csv
import json
import math
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.escape import unescape

import stordsl
from stordsl.errors import limits
from stordsl.reports import saving, workbook
from stordsl.reports.tables import Table
from tests.reports.support import MEMBERS, read_csv
from tests.support import command

STAMPS = ["27.10.2024 01:00", "27.10.2024 02:00", "27.10.2024 02:00"]


def flattened(value, key):
    if isinstance(value, dict):
        return {k: v for m, part in value.items() for k, v in flattened(part, (*key, m)).items()}
    return {key: value}


def entries(result):
    """Each number or series by its name and members."""
    duals = {f"dual of {name}": value for name, value in result.duals.items()}
    return flattened(result.values | duals, ())


def key_of(heading):
    name, _, members = heading.rsplit(" (", 1)[0].partition("[")
    return (name, *next(csv.reader([members[:-1]])))


def over_periods(result):
    return {k: v if isinstance(v, list) else [v] * 3 for k, v in entries(result).items()}


def sheets(path):
    return {sheet.title: list(map(list, sheet.values)) for sheet in openpyxl.load_workbook(path)}


def test_csv_holds_every_value_exactly(shapes):
    shapes.save("out.csv")
    rows = read_csv(Path("out.csv"))
    assert [(row.pop("t"), row.pop("timestamp")) for row in rows] == list(
        zip("123", STAMPS, strict=True)
    )
    found = {key_of(h): [float(row[h]) if row[h] else None for row in rows] for h in rows[0]}
    assert found == over_periods(shapes)
    assert found["rise", "=1+1"][0] is None
    assert {"share[=1+1,east] (MW)", "fee (EUR)", "dual of split[1] (EUR/MW)"} <= set(rows[0])


def test_workbook_holds_every_value_exactly(shapes):
    shapes.save("out.xlsx")
    book, found = sheets("out.xlsx"), {}
    for name in ("values", "duals"):
        _, stamps, *columns = zip(*book[name], strict=True)
        assert list(stamps[1:]) == STAMPS
        found |= {key_of(column[0]): list(column[1:]) for column in columns}
        for name_, *members, _, value in book[f"{name} without t"][1:]:
            found[name_, *filter(None, members)] = value
    assert found == entries(shapes)
    assert ["size", "east", "=1+1", "MW", 0.30000000000000004] in book["values without t"]
    assert ["objective", shapes.objective, "EUR"] in book["summary"]


def test_no_cell_of_a_workbook_is_a_formula_or_an_error(shapes):
    shapes.save("out.xlsx")
    cells = [cell for sheet in openpyxl.load_workbook("out.xlsx") for row in sheet for cell in row]
    assert set(MEMBERS) <= {cell.value for cell in cells}
    assert not [cell for cell in cells if cell.data_type in "fe"]


def test_json_is_what_the_command_prints():
    printed = json.loads(command("solve", "tep", "--duals", "--json", "-o", "a/b.JSON").stdout)
    assert json.loads(Path("a/b.JSON").read_text()) == printed
    assert printed["units"]["battery.level"] == "MWh"
    assert printed["units"].keys() == printed["values"].keys()


def test_pandas_table_holds_every_value(shapes):
    frame = shapes.to_pandas()
    found = {key_of(h): [None if math.isnan(x) else x for x in frame[h]] for h in frame}
    assert found == over_periods(shapes)
    assert list(frame.index.strftime("%d.%m.%Y %H:%M")) == STAMPS
    assert frame.attrs["units"]["fleet.level[1]"] == "MWh"


@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
def test_pandas_table_lines_up_with_the_input(zone):
    index = pd.date_range("2024-10-27", periods=5, freq="h", tz=zone)
    price = pd.Series([5.0, 1, 9, 2, 7], index)
    assert (stordsl.solve("arbitrage", data={"price": price}).to_pandas().index == index).all()


def test_pandas_table_without_timestamps_or_schedule():
    assert list(stordsl.solve("uc").to_pandas().index) == [1, 2]
    assert stordsl.solve("uc", data={"demand": [10, 500]}).to_pandas().empty


def write_table(table, name):
    saving.write(saving.Contents(lambda: table, lambda: [table], dict), Path(name))


def test_csv_guards_text_and_leaves_numbers():
    texts = ["=1+1", "+x", "-x", "@x", " =1", "\tx", "-2+3"]
    write_table(Table("t", ["=h"], [[cell] for cell in [*texts, "-5", -0.5, "a=b"]]), "t.csv")
    cells = [row["'=h"] for row in read_csv(Path("t.csv"))]
    assert cells == [*(f"'{text}" for text in texts), "-5", "-0.5", "a=b"]


def test_workbook_keeps_what_xml_cannot_hold():
    texts = ["bell\a", "_x0041_", "two\nlines"]
    write_table(Table("t", ["h"], [[text] for text in texts]), "t.xlsx")
    assert [unescape(row[0]) for row in sheets("t.xlsx")["t"][1:]] == texts


def test_a_table_too_large_for_a_sheet_is_split(shapes, monkeypatch):
    shapes.save("whole.xlsx")
    monkeypatch.setattr(workbook, "SHEET_ROWS", 3)
    monkeypatch.setattr(workbook, "SHEET_COLUMNS", 50)
    shapes.save("split.xlsx")

    def cells(path):
        parts = [rows for name, rows in sheets(path).items() if name.split(" (")[0] == "values"]
        pairs = ((row, zip(top, row, strict=True)) for top, *rows in parts for row in rows)
        return {(row[0], heading): cell for row, pair in pairs for heading, cell in pair}

    assert cells("split.xlsx") == cells("whole.xlsx")
    assert all(len(rows) <= 3 and len(rows[0]) <= 50 for rows in sheets("split.xlsx").values())


def test_what_cannot_be_split_is_refused(shapes, monkeypatch):
    with pytest.raises(stordsl.StorError, match="E742"):
        write_table(Table("t", ["h"], [["x" * 40_000]]), "t.xlsx")
    monkeypatch.setattr(limits, "ENTRIES", 100)
    with pytest.raises(stordsl.StorError, match="E742"):
        shapes.save("t.csv")
    assert not list(Path().glob("t.*"))


def test_comparison_in_each_table_format():
    printed = command("compare", "uc", "--backend", "highs", "--json", "-o", "c.json").stdout
    assert json.loads(Path("c.json").read_text()) == json.loads(printed)
    comparison = stordsl.compare("uc", backend="highs")
    comparison.save("c.csv")
    comparison.save("c.xlsx")
    rows = read_csv(Path("c.csv"))
    assert [(row["storage"], row["relaxed"], row["agree"]) for row in rows] == [
        (storage, relaxed, "true") for storage in ("BO", "TO") for relaxed in ("false", "true")
    ]
    objectives = [run.objective for run in comparison.runs]
    assert [float(row["objective"]) for row in rows] == objectives
    book = sheets("c.xlsx")
    assert [row[book["runs"][0].index("objective")] for row in book["runs"][1:]] == objectives
    assert "agree" in book["verdict"][1][1]
