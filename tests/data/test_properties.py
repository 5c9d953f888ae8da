"""Any form reads back the same; mangled, a file gives a result or a `StorError`."""

import csv
import io
from contextlib import suppress
from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from stordsl.data.reading import read
from stordsl.errors import StorError
from tests.data.support import MODEL, moments, price, refusal, values, workbook, write

quick = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
# Decimal mark and thousands separator.
FORMATS = [(".", ""), (".", ","), (",", ""), (",", "."), (",", " "), (",", "\xa0"), (".", "'")]
DATES = ["%Y-%m-%d %H:%M", "%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d %b %Y %H:%M", None]
cents = st.lists(st.integers(-(10**9), 10**9), min_size=2, max_size=30)


@st.composite
def saved(draw, spoil=False):
    """A series of prices, the bytes of a file that holds it, and the line of a spoilt cell."""
    numbers = [Decimal(cent).scaleb(-2) for cent in draw(cents)]
    marks = str.maketrans(dict(zip(".,", draw(st.sampled_from(FORMATS)), strict=True)))
    columns = {draw(st.sampled_from(["price", "PRICE", "Price [€/MWh]"])): numbers}
    if draw(st.booleans()):
        columns["Höhe"] = numbers[::-1]
    cells = {name: [f"{n:,.2f}".translate(marks) for n in each] for name, each in columns.items()}
    bad = draw(st.integers(0, len(numbers) - 1))
    if spoil:
        next(iter(cells.values()))[bad] = draw(st.sampled_from(["-", "n/a", "12x", "#N/A", "?"]))
    if spelling := draw(st.sampled_from(DATES)):
        stamps = moments("2024-01-31 12:00", len(numbers))
        cells = {"time": [stamp.strftime(spelling) for stamp in stamps], **cells}
    rows = [list(cells), *zip(*cells.values(), strict=True)]
    quoting = draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]))
    space = draw(st.sampled_from(["", " "]))
    text = io.StringIO()
    text.write(title := draw(st.sampled_from(["", "Export\n", "Prices, as of 2024\n\n"])))
    writer = csv.writer(
        text, delimiter=draw(st.sampled_from(",;\t")), quoting=quoting, lineterminator="\n"
    )
    writer.writerows([f"{space}{cell}{space}" for cell in row] for row in rows)
    text.write(draw(st.sampled_from(["", "\n\n"])))
    ended = text.getvalue().replace("\n", draw(st.sampled_from(["\n", "\r\n", "\r"])))
    raw = ended.encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
    return list(map(float, numbers)), raw, title.count("\n") + 2 + bad


@st.composite
def mangled(draw, originals):
    raw = bytearray(draw(originals))
    pieces = st.binary(max_size=3) | st.sampled_from([b'"', b",", b";", b"\n", b".", b"9" * 30])
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(raw)))
        raw[start : start + draw(st.integers(0, 12))] = draw(pieces)
    return bytes(raw)


@quick
@given(saved())
def test_any_form_reads_back_the_same(sample):
    numbers, raw, _ = sample
    assert values(price(raw, "price")) == {"price": numbers}


@quick
@given(saved(spoil=True))
def test_a_bad_cell_is_refused_at_its_line_in_any_form(sample):
    _, raw, line = sample
    assert refusal(price(raw, "price")).at.line == line


@settings(quick, max_examples=20)
@given(st.lists(st.floats(-1e6, 1e6, width=32).map(lambda x: round(x, 3)), min_size=1, max_size=9))
def test_a_workbook_reads_back_the_same(numbers):
    workbook("b.xlsx", S=[[number] for number in numbers])
    assert values("price=b.xlsx") == {"price": numbers}


JSON = b'{"g": ["a", "b"], "power": {"a": 5}, "demand": [[1, 2.5], [3, 4e2]], "bus": "north"}'
TABLES = [b"g;bus;power\na;north;1,5\nb;south;2\n", b"b,t,demand\nx,1,1\nx,2,2\ny,1,3\ny,2,4\n"]


def is_sound(data):
    """Whether `data` is refused, or gives only finite numbers."""
    with suppress(StorError):
        text = repr([given.value for given in read(MODEL, data).given])
        return "nan" not in text and "inf" not in text
    return True


MANGLED = mangled(saved().map(lambda sample: sample[1]) | st.sampled_from(TABLES))


@quick
@given(MANGLED)
def test_a_mangled_table_gives_a_result_or_a_refusal(raw):
    write("demand.csv", raw)
    assert all(map(is_sound, [price(raw), price(raw, "price"), "p.csv", "demand.csv"]))


@quick
@given(mangled(st.just(JSON)))
def test_mangled_json_gives_a_result_or_a_refusal(raw):
    assert is_sound(write("d.json", raw))


@settings(quick, max_examples=40)
@given(st.integers(0, 4000), st.binary(min_size=1, max_size=4))
def test_a_mangled_workbook_gives_a_result_or_a_refusal(start, piece):
    raw = Path(workbook("b.xlsx", S=[["price"], [1.5]])).read_bytes()
    assert is_sound(write("b.xlsx", raw[:start] + piece + raw[start + len(piece) :]))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("test", "samples"),
    [
        (test_any_form_reads_back_the_same, saved()),
        (test_a_bad_cell_is_refused_at_its_line_in_any_form, saved(spoil=True)),
        (test_a_mangled_table_gives_a_result_or_a_refusal, MANGLED),
        (test_mangled_json_gives_a_result_or_a_refusal, mangled(st.just(JSON))),
    ],
    ids=["forms", "bad cells", "tables", "json"],
)
def test_with_more_examples(test, samples):
    @settings(quick, max_examples=400)
    @given(samples)
    def run(sample):
        test.hypothesis.inner_test(sample)

    run()
