"""Archives, JSON, Parquet, other workbooks, and series in several pieces."""

import gzip
import json
import tracemalloc
import zipfile
from pathlib import Path

import pandas as pd
import pytest

from stordsl.data.reading import read
from stordsl.errors import limits
from tests.data.support import MODEL, refusal, values, workbook, write

TIMES = ["2024-01-01T00:00Z", "2024-01-01T00:30Z", "2024-01-01T01:00Z"]
PRICES = [1.5, 1.022, -3]
PAIRS = list(zip(TIMES, PRICES, strict=True))[::-1]
RECORDS = [{"at": time, "spot": value} for time, value in PAIRS]


def csv(pairs=PAIRS):
    return "at,spot\n" + "".join(f"{time},{value}\n" for time, value in pairs)


def archive(name, **files):
    with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as packed:
        for inner, content in files.items():
            packed.writestr(inner.replace("_", "."), content)
    return name


def is_right(data):
    dataset = read(MODEL, data)
    return dataset.given[0].value.tolist() == PRICES and set(dataset.timeline.hours) == {0.5}


@pytest.mark.parametrize("column", ["", "#spot"])
@pytest.mark.parametrize(
    "document",
    [
        RECORDS,
        {"total": 3, "links": [{"rel": "self"}], "result": {"records": RECORDS}},
        [{"at": time, "price": {"spot": value}} for time, value in PAIRS],
        {"hourly": {"at": TIMES, "spot": PRICES}, "unit": "EUR/MWh"},
        {"spot": dict(PAIRS)},
        {"columns": ["at", "spot"], "data": PAIRS},
        {
            "meta": {"version": 1},
            "spot": [[1704067200000 + 1800000 * n, PRICES[n]] for n in range(3)],
        },
    ],
)
def test_json_of_records_or_columns(document, column):
    assert is_right(f"price={write('p.json', json.dumps(document))}{column}")


def test_json_tables_name_params():
    records = [{"at": time, "price": value} for time, value in PAIRS]
    assert is_right(write("d.json", json.dumps(records)))
    assert is_right(write("d.json", json.dumps({"at": TIMES, "price": PRICES})))
    assert is_right("price=" + write("d.jsonl", "\n".join(map(json.dumps, records))))
    assert refusal("price=" + write("d.json", '[{"x": 1}, {"x": null}]')).code == "E511"
    assert refusal("price=" + write("d.json", '[{"x": 1},]')).code == "E504"


def test_archives_are_known_by_their_first_bytes():
    assert is_right("price=" + write("a.dat", gzip.compress(csv().encode("utf-16"))))
    assert is_right("price=" + write("b.gz", gzip.compress(json.dumps(RECORDS).encode())))
    assert is_right("price=" + archive("c.csv", p_csv=csv(), readme_txt="Our prices", x_pdf="%PDF"))
    book = Path(workbook("d.xlsx", S=[["at", "spot"], *PAIRS])).read_bytes()
    assert is_right("price=" + archive("d.zip", d_xlsx=book))
    archive("e.zip", de_csv=csv(), fr_csv=csv([(time, 0) for time in TIMES]))
    assert refusal("price=e.zip#spot").code == "E515"
    assert is_right("price=e.zip#de.csv!spot")
    assert values(archive("f.zip", price_csv="1\n2", inflow_csv="3\n4"))["inflow"] == [3, 4]


def test_pieces_are_joined_by_time():
    write("p-10.csv", csv(PAIRS[1:]))
    write("p-9.csv", "spot,at\n" + "".join(f"{value},{time}\n" for time, value in PAIRS[:2]))
    assert is_right("price=p-*.csv")
    assert is_right("price=" + archive("p.zip", a_csv=csv(PAIRS[:1]), b_csv=csv(PAIRS[1:])))
    write("p-9.csv", csv([(TIMES[2], "?")]))
    assert str(refusal("price=p-*.csv").at) == "p-9.csv:2:2"
    write("p-9.csv", csv([(TIMES[1], 7)]))
    assert "it is in p-9.csv too" in refusal("price=p-*.csv").remedy
    assert refusal("price=q-*.csv").code == "E501"


def test_pieces_of_a_table_of_params():
    head = ["time", "price"]
    assert is_right(workbook("b.xlsx", Late=[head, PAIRS[0]], Early=[head, *PAIRS[1:]]))
    write("price_1.csv", csv(PAIRS[:1]))
    write("price_2.csv", csv(PAIRS[1:]))
    assert is_right("price_*.csv")


@pytest.mark.parametrize("kind", ["zip", "gzip"])
def test_what_unpacks_past_the_limit_is_refused_without_being_held(kind, monkeypatch):
    zeros = b"0\n" * 2**24
    name = archive("b", a_csv=zeros) if kind == "zip" else write("b", gzip.compress(zeros, 1))
    monkeypatch.setattr(limits, "DATA_BYTES", len(zeros) - 1)
    tracemalloc.start()
    problem = refusal(f"price={name}")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert problem.code == "E601"
    assert peak < len(zeros) * 0.75


def test_damaged_archives_are_refused():
    assert refusal("price=" + write("a.gz", gzip.compress(csv().encode())[:-9])).code == "E509"
    nested = csv().encode()
    for _ in range(6):
        nested = gzip.compress(nested)
    assert refusal("price=" + write("a.gz", nested)).code == "E509"


def test_parquet():
    pytest.importorskip("pyarrow")
    frame = pd.DataFrame({"spot": PRICES * 2, "node": list("aaabbb")}, pd.to_datetime(TIMES * 2))
    frame.to_parquet("p.parquet")
    assert is_right("price=p.parquet#spot[node=b]")
    assert "[node=a]" in refusal("price=p.parquet").remedy
    assert refusal("price=" + write("q.parquet", b"PAR1 cut PAR1")).code == "E509"


def test_an_open_document_workbook():
    cell = '<table:table-cell office:value-type="{}" office:{}="{}"/>'.format
    rows = "".join(
        f"<table:table-row>{cell('date', 'date-value', time[:-1] + ':00')}"
        f"{cell('float', 'value', value)}</table:table-row>"
        for time, value in PAIRS
    )
    with zipfile.ZipFile("p.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        book.writestr("content.xml", f'<table:table table:name="S">{rows}</table:table>')
    assert is_right("price=p.ods")
