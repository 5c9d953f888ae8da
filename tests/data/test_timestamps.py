from datetime import UTC
from zoneinfo import ZoneInfo

import pytest

from stordsl.binding.bind import bind
from stordsl.data.reading import read
from tests.data.support import MODEL, moments, price, refusal, values, write


def table(stamps, empty=(), header="time"):
    rows = [f"{stamp};{'' if row in empty else row}" for row, stamp in enumerate(stamps)]
    return price("\n".join([f"{header};price", *rows]))


def local(zone, start, count, minutes=60):
    return [
        m.replace(tzinfo=UTC).astimezone(ZoneInfo(zone)) for m in moments(start, count, minutes)
    ]


def naive(stamps):
    return [f"{stamp:%Y-%m-%d %H:%M}" for stamp in stamps]


def hours(data, *settings):
    return set(read(MODEL, data, settings).timeline.hours.tolist())


SPELLINGS = [
    *("%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%dT%H:%M:%S.000-05:00", "%Y/%m/%d %H:%M"),
    *("%Y-%m-%d %H:%M:%S+0100", "%Y-%m-%d %H:%M UTC", "%d.%m.%Y %H:%M", "%d.%m.%y, %H:%M Uhr"),
    *("%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M:%S %p", "%d-%m-%Y %H.%M", "%d-%b-%y %H:%M", "%Y%m%d%H%M"),
    *("%b %d, %Y %I:%M %p", "%a, %d %b %Y %H:%M:%S GMT", "%d %B %Y %Hh%M", "%Y%m%dT%H%M%S"),
    *("%d.%m.%Y %H:%M (CET)", "%Y-%m-%dT%H", "%H:%M", "%I %p", "%d.%m.%Y;%H:%M", "%Y-%m-%d;%H"),
]


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_each_spelling_gives_the_spacing_and_shows_a_hole(spelling):
    stamps = [moment.strftime(spelling) for moment in moments("2024-02-01", 72)]
    header = "date;hour" if ";" in spelling else "time"
    dataset = read(MODEL, table(stamps, header=header))
    assert dataset.given[0].value.tolist() == list(range(72))
    assert dataset.timeline.hours.tolist() == [1] * 72
    assert dataset.timeline.labels[30] == stamps[30].replace(";", " ")
    problem = refusal(table(stamps[:30] + stamps[31:], header=header))
    assert (problem.code, problem.at.line) == ("E521", 32)


@pytest.mark.parametrize(
    ("stamps", "expected"),
    [
        (["00:00-00:15", "00:15-00:30", "00:30-00:45"], {0.25}),
        (["1.1.2024 22:00-23:00", "1.1.2024 23:00-24:00", "2.1.2024 00:00-01:00"], {1}),
        (["2024-01-01 23:00", "2024-01-01 24:00", "2024-01-02 01:00"], {1}),
        (["31. März 2023", "1. April 2023", "2. April 2023"], {24}),
        (["1704067200", "1704069000", "1704070800"], {0.5}),
        (["45292", "45292.04167", "45292.08333"], {1}),
        (["Dec-23", "Jan-24", "Feb-24"], {744, 696}),
        (["2024-01", "2024-02", "2024-03"], {744, 696}),
        (["2024-03-30T00:00+01:00", "2024-03-31T00:00+01:00", "2024-04-01T00:00+02:00"], {24}),
        (["01/02/2024", "01/03/2024", "01/04/2024"], {24}),
    ],
)
def test_other_spacings(stamps, expected):
    assert hours(table(stamps)) == expected


CHANGES = [
    *[(f"Europe/{city}", "2024-03-30 20:00", "2024-10-26 20:00") for city in ("Paris", "Lisbon")],
    ("Europe/Athens", "2019-03-30 20:00", "2019-10-26 20:00"),
    ("America/Chicago", "2024-03-10 02:00", "2024-11-03 02:00"),
    ("America/Los_Angeles", "2005-04-03 04:00", "2005-10-30 04:00"),
    ("Australia/Adelaide", "2024-10-05 11:30", "2024-04-06 11:30"),
    ("America/Santiago", "2023-09-02 22:00", "2023-04-01 22:00"),
]


@pytest.mark.parametrize("minutes", [60, 15])
@pytest.mark.parametrize(("zone", "spring", "autumn"), CHANGES)
def test_clock_changes_are_no_fault(zone, spring, autumn, minutes):
    per_hour = 60 // minutes
    for start in (spring, autumn):
        stamps = local(zone, start, 10 * per_hour, minutes)
        assert stamps[0].utcoffset() != stamps[-1].utcoffset()
        assert hours(table(naive(stamps))) == hours(table(stamps)) == {minutes / 60}

    real = naive(local(zone, spring, 10 * per_hour, minutes))
    every = naive(moments(real[0], 11 * per_hour, minutes))
    empty = [row for row, stamp in enumerate(every) if stamp not in real]
    dataset = read(MODEL, table(every, empty))
    assert list(dataset.timeline.labels) == real
    assert dataset.given[0].value.tolist() == [r for r in range(len(every)) if r not in empty]
    [note] = dataset.notes
    assert note.startswith(f"p.csv:{empty[0] + 2}: skipped")


def test_periods_labelled_by_their_end_may_change_clocks():
    assert hours(table([f"2024-03-10 0{hour}:00" for hour in (1, 2, 4, 5, 6)])) == {1}


@pytest.mark.parametrize(
    ("day", "clocks", "empty", "header", "code", "line"),
    [
        ("2024-03-24", "0134", (), "time", "E521", 4),
        ("2024-03-31", "5689", (), "time", "E521", 4),
        ("2024-03-31", "01456", (), "time", "E521", 4),
        ("2024-03-31", "0134", (), "time (UTC)", "E521", 4),
        ("2024-10-20", "01223", (), "time", "E521", 5),
        ("2024-10-27", "012223", (), "time", "E521", 6),
        ("2024-01-01", "4310", (), "time", "E521", 3),
        ("2024-01-01", "012425", (), "time", "E521", 6),
        ("2024-03-24", "0123", (2,), "time", "E511", 4),
        ("2024-03-31", "01234", (3,), "MTU (CET/CEST)", "E511", 5),
        ("2024-03-31", "01234", (2, 3), "time", "E511", 5),
        ("2024-03-31", "01345", (2,), "time", "E511", 4),
        ("2024-10-27", "01223", (3,), "time", "E511", 5),
    ],
)
def test_any_other_hole_is_refused(day, clocks, empty, header, code, line):
    problem = refusal(table([f"{day} 0{hour}:00" for hour in clocks], empty, header))
    assert (problem.code, problem.at.line) == (code, line)


def test_one_zones_clock_change_hides_no_hole_in_another():
    stamps = naive(local("Europe/Berlin", "2024-03-09", 6000))
    stamps.remove("2024-03-10 02:00")
    assert "2024-03-10 03:00" in refusal(table(stamps)).message


def test_stamps_with_offsets_skip_no_empty_cell():
    stamps = [f"2024-03-31T0{hour}:00Z" for hour in range(4)]
    assert refusal(table(stamps, (2,))).code == "E511"


@pytest.mark.parametrize("bad", ["", "soon", "2024-02-30 01:00", "2024-01-01 25:00"])
def test_a_bad_timestamp_is_refused(bad):
    problem = refusal(table(["2024-01-01 00:00", bad, "2024-01-01 02:00"]))
    assert (problem.code, problem.at.line, problem.at.column) == ("E520", 3, 1)


def test_numbered_hours_follow_the_clock_change():
    def days(*sizes, empty=()):
        dates = ("2024-03-30", "2024-03-31", "2024-04-01")
        pairs = zip(dates, sizes, strict=True)
        stamps = [f"{date};{hour + 1}" for date, size in pairs for hour in range(size)]
        return table(stamps, empty, "date;hour")

    assert hours(days(24, 23, 24)) == {1}
    assert len(values(days(24, 24, 24, empty=(26,)))["price"]) == 71
    assert refusal(days(24, 24, 24, empty=(2,))).code == "E511"
    assert refusal(days(23, 24, 24)).code == "E521"


def test_year_month_day_and_period_are_no_values():
    rows = [f"2020,1,{day},{hour},5" for day in (1, 2) for hour in range(1, 25)]
    data = price("\n".join(["Year,Month,Day,Period,x", *rows]))
    assert (values(data)["price"], hours(data)) == ([5] * 48, {1})


def test_a_hole_in_numbered_periods_is_refused():
    assert refusal(table([1, 2, 4, 5], header="t")).at.line == 4


def test_unknown_spellings_label_the_periods_with_a_note():
    dataset = read(MODEL, table(["early", "late"]))
    assert (list(dataset.timeline.labels), dataset.timeline.hours) == (["early", "late"], None)
    assert "not read as dates" in dataset.notes[0]


def test_quarter_hours_give_dt():
    data = table(naive(moments("2024-01-01", 4, 15)))
    assert bind(MODEL, read(MODEL, data)).params["dt"].tolist() == [0.25]
    assert bind(MODEL, read(MODEL, data, ["dt=0.25"])).periods == 4


def test_uneven_periods_need_a_dt_that_matches():
    data = table(["00:00", "01:00", "02:00", "05:00"])
    assert hours(data, "dt=[1,1,3,2]") == {1, 3}
    assert refusal(data, "dt=1").at.line == refusal(data, "dt=[1,1,1,1]").at.line == 5


def test_series_paired_by_row_must_agree_on_their_spacing():
    hourly = table(["2024-01-01 00:00", "2024-01-01 01:00"])
    write("inflow.csv", "time,x\n2019-01-01 00:00,1\n2019-01-01 00:15,1\n")
    assert refusal([hourly, "inflow.csv"]).code == "E522"
    write("inflow.csv", "time,x\n2019-01-01 00:00,1\n2019-01-01 01:00,1\n")
    assert "paired in order" in read(MODEL, [hourly, "inflow.csv"]).notes[0]
