"""Tables that number the periods within each day, as market operators write them."""

import pytest

from stordsl.data.reading import read
from tests.data.support import MODEL, price, refusal, values, write

DAY = list(range(1, 25))
SPRING, AUTUMN = ("03-09", "03-10", "03-11"), ("11-02", "11-03", "11-04")


def days(header, *numbers, dates=("01-01", "01-02", "01-03")):
    pairs = zip(dates, numbers, strict=False)
    rows = [f"2024-{date},{number}" for date, day in pairs for number in day]
    return price("\n".join([f"{header},x", *(f"{row},{n}.5" for n, row in enumerate(rows))]), "x")


def timeline(data):
    dataset = read(MODEL, data)
    assert all("outside the table" in note for note in dataset.notes)
    labels = dataset.timeline.labels
    assert values(data)["price"] == [n + 0.5 for n in range(len(labels))]
    return labels[-1], set(dataset.timeline.hours.tolist())


@pytest.mark.parametrize("header", ["OPR_DT,OPR_HR", "Date,Hours", "Dag,Uur"])
@pytest.mark.parametrize(
    "day", [DAY, [f"H{n:02}" for n in DAY], [f"{n - 1:02} - {n % 24:02}" for n in DAY]]
)
def test_the_hour_is_known_by_its_contents(header, day):
    assert timeline(days(header, day, day)) == (f"2024-01-02 {day[-1]}", {1})
    assert values(days(header, day[::-1], day))["price"][:24] == [23.5 - n for n in range(24)]
    assert values(days(header, [day[2], *day[:2], *day[3:]], day))["price"][:3] == [1.5, 2.5, 0.5]
    assert refusal(days(header, day[:7] + day[8:], day)).code == "E521"


def test_two_nodes_are_no_half_hours():
    day = [f"{hour},{node}" for hour in DAY for node in (1, 2)]
    assert "comes twice" in refusal(days("Date,HE,node", day, day)).message


def test_unnumbered_rows_get_a_note():
    day = ["P1"] * 8 + ["P2"] * 16
    assert "order is not checked" in read(MODEL, days("Date,Period", day, day)).notes[0]


def test_numbers_may_run_on_through_the_days():
    assert timeline(days("Date,period_id", DAY, range(25, 49))) == ("2024-01-02 48", {1})


@pytest.mark.parametrize(
    ("name", "parts"),
    [("Delivery Interval", (1, 2, 3, 4)), ("Interval", range(1, 13)), ("Minute", (0, 30))],
)
def test_an_hour_may_have_parts(name, parts):
    day = [f"{hour},{part}" for hour in DAY for part in parts]
    header = f"Date,Hour,{name}"
    assert timeline(days(header, day, day)) == (f"2024-01-02 24 {parts[-1]}", {1 / len(parts)})
    assert timeline(days(header, day[:24]))[1] == {1 / len(parts)}
    assert refusal(days(header, day[:5] + day[6:], day)).at.line == 7


def test_the_finer_of_two_numbers_counts():
    day = [f"{n // 2 + 1},{n + 1}" for n in range(48)]
    assert timeline(days("Date,Hour,Period", day, day))[1] == {0.5}


def test_a_quarter_of_the_year_is_no_part_of_an_hour():
    data = days("Date,Hour,Quarter", *([f"{hour},{q}" for hour in DAY] for q in (1, 2)))
    assert timeline(data)[1] == {1}


@pytest.mark.parametrize(
    ("dates", "day", "is_right"),
    [
        (SPRING, [1, 2, *DAY[3:]], True),
        (SPRING, DAY[:14] + DAY[15:], False),
        (SPRING, [1, 1, *DAY[3:]], False),
        (AUTUMN, [1, 2, "02X", *DAY[2:]], True),
        (AUTUMN, [1, 2, 25, *DAY[2:]], True),
        (AUTUMN, [*DAY, 25], True),
        (AUTUMN, DAY[:15] + DAY[14:], False),
        (AUTUMN, [1, 2, *DAY[1:-1]], False),
        (("01-01", "01-02", "01-03"), [1, 2, "02X", *DAY[2:]], False),
    ],
)
def test_clocks_change_only_at_night(dates, day, is_right):
    data = days("Date,Hour Ending", DAY, day, DAY, dates=dates)
    assert timeline(data)[1] == {1} if is_right else refusal(data).code == "E521"


@pytest.mark.parametrize("date", ["2025;10;01", "20251001"])
def test_dates_as_bare_numbers_with_a_closing_star(date):
    rows = [f"{date};{n + 1};7.25;{n}.5;" for n in range(96)]
    data = price("\n".join(["MARGINALPDBC;", *rows, "*"]), str(date.count(";") + 4))
    assert timeline(data)[1] == {0.25}


def test_a_star_in_one_column_is_a_missing_value():
    assert refusal(price("price\n1\n2\n*")).code == "E511"


def test_a_date_may_stand_only_in_its_first_row():
    rows = [f"{f'2024-01-0{n // 24 + 1}' * (n % 24 == 0)},{n % 24 + 1},{n}.5" for n in range(48)]
    assert timeline(price("\n".join(["Date,Hour,x", *rows]))) == ("2024-01-02 24", {1})


@pytest.mark.parametrize(
    ("header", "form"),
    [("Hour", "{:02}-{:02}"), ("Product", "{:02}-{:02}"), ("Hour", "H{1}"), ("Hour", "{1}")],
)
def test_a_summary_below_the_hours_is_skipped(header, form):
    rows = [f"{form.format(n - 1, n)},5" for n in DAY]
    dataset = read(MODEL, price("\n".join([f"{header},price", *rows, "Baseload,5", "Peakload,5"])))
    assert len(dataset.given[0].value) == 24
    assert "skipped lines 26-27 ('Baseload 5')" in dataset.notes[0]


def test_the_only_column_of_numbers_holds_the_values():
    assert values(price("\n".join(["Date,x", *(f"2024-01-01,{n}" for n in DAY)])))["price"] == DAY


def test_a_wide_table_says_which_column_is_the_hour():
    write("demand.csv", "\n".join(["Date,HE,north,south", *(f"2024-01-01,{n},1,2" for n in DAY)]))
    assert list(values("demand.csv")["demand"]) == ["north", "south"]
    assert "'HE' is taken for the period" in read(MODEL, "demand.csv").notes[0]
