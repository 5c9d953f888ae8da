"""Ways of writing keys, days, ends and units that could be misread in silence."""

import json
from datetime import timedelta

import pandas as pd
import pytest

import stordsl
from stordsl.data.dataset import Selection
from stordsl.data.reading import read
from stordsl.data.tables.reference import parse_reference
from stordsl.data.tables.sieve import sieved
from tests.data.support import MODEL, moments, price, refusal, values, workbook, write

DAY = moments("2024-06-13", 24)


def lines(header, rows):
    return "".join(f"{row}\n" for row in (header, *rows))


def notes(data, *cut):
    return " ".join(read(MODEL, data, (), Selection(*cut)).notes)


def hours(data, *cut):
    return read(MODEL, data, (), Selection(*cut)).timeline.hours.tolist()


def counting(header, stamps, name="p.csv"):
    return write(name, lines(header, (f"{stamp};{n}" for n, stamp in enumerate(stamps))))


@pytest.mark.parametrize(
    "form",
    [
        "%d.%m.%Y - %H:%M",
        '="%d.%m.%Y %H:%M"',
        "'%Y-%m-%d %H:%M",
        "%H:%M %d/%m/%Y",
        "%Y. %m. %d. %H:%M",
        "%Y年%m月%d日 %H:%M",
        "%d-%b-%y %I.%M.%S.000000 %p",
        "%Y-%m-%dT%H:%M+02:00[Europe/Berlin]",
        "%a %b %d %Y %H:%M:%S GMT+0200 (Central European Summer Time)",
    ],
)
def test_further_spellings_of_a_time(form):
    stamps = [each.strftime(form) for each in moments("2024-06-13", 48, 15)]
    data = "price=" + counting("when;x", stamps[::-1])
    assert values(data)["price"] == list(range(48))[::-1]
    assert set(hours(data)) == {0.25}


def test_a_stated_format_reads_24_o_clock():
    stamps = [f"2024~06~{day} {hour:02}:00" for day in (13, 14) for hour in range(1, 25)]
    data = "price=" + counting("when;x", stamps) + "{dates=%Y~%m~%d %H:%M}"
    assert read(MODEL, data, (), Selection("2024-06-14")).given[0].value[0] == 24


@pytest.mark.parametrize("last", [96, 40])
@pytest.mark.parametrize(("first", "count"), [("2025-09-28", 24), ("2025-03-29", 23)])
def test_numbered_hours_may_turn_into_quarter_hours(first, count, last):
    days = zip(moments(first, 4, 1440), (24, count, 96, last), strict=True)
    stamps = [f"{day:%F};{n + 1}" for day, size in days for n in range(size)]
    data = "price=" + counting("Date;Period;x", stamps)
    assert hours(data) == [1] * (24 + count) + [0.25] * (96 + last)
    assert hours(data, first, first) == [1] * 24


@pytest.mark.parametrize("empty_hour", [False, True])
def test_a_year_whose_hours_turn_into_quarter_hours_keeps_both_clock_changes(empty_hour):
    parts = (("2025-01-01", "2025-09-30 23:00", "h"), ("2025-10-01", "2025-12-31 23:45", "15min"))
    times = [at for a, b, step in parts for at in pd.date_range(a, b, freq=step, tz="CET")]
    rows = [f"{at:%F %R},1" for at in times]
    if empty_hour:
        rows.insert(rows.index("2025-03-30 03:00,1"), "2025-03-30 02:00,")
    assert hours(price(lines("time,x", rows))) == [1] * 6551 + [0.25] * 8836


@pytest.mark.parametrize("names", ["Ora;Periodo", "Hour;Quarter", "Hour;Period", "Hour;ISP"])
@pytest.mark.parametrize("first", [0, 3])
def test_of_two_counters_the_one_that_tells_the_rows_apart_is_the_time(names, first):
    stamps = [f"{day}/06/2024;{n // 4 + 1};{n + 1}" for day in (13, 14) for n in range(96)][first:]
    assert hours("price=" + counting(f"Data;{names};x", stamps) + "#x") == [0.25] * len(stamps)


@pytest.mark.parametrize(("skipped", "place"), [(3, 2), (24, 24)])
def test_the_spring_day_tells_where_hour_25_belongs(skipped, place):
    numbers = {"03-10": [n for n in range(1, 25) if n != skipped], "11-03": range(1, 26)}
    days = moments("2024-03-10", 239, 1440)
    rows = [f"{d:%F},{n},{n}" for d in days for n in numbers.get(f"{d:%m-%d}", range(1, 25))]
    data = price(lines("Date,Hour,x", rows))
    assert values(data)["price"][-25:].index(25) == place
    assert ("the clocks repeat" in notes(data)) == (place < 24)


@pytest.mark.parametrize(
    "top",
    [
        *(f"{word};x" for word in ("Intervallende", "Tot", "Hasta", "Sluttid", "Ora fine")),
        "Timestamps are period ending\ntime;x",
        "Each time is the end of the interval\ntime;x",
        "Zeitstempel = Ende der Messperiode\ntime;x",
    ],
)
def test_words_that_say_end(top):
    data = "price=" + counting(top, DAY[5:12])
    assert read(MODEL, data, (), Selection("2024-06-13 06:00")).given[0].value[0] == 2


def test_a_title_that_says_end_gets_a_note():
    assert "stamps=start" in notes("price=" + counting("Times are hour ending\ntime;x", DAY[5:12]))


@pytest.mark.parametrize(
    "title",
    [
        "Period ending 2024-06-13",
        "Peak hours end at 22:00",
        "Data available until end of period",
        "Peak is hour ending 7 to hour ending 22",
        "State of charge is at the end of the interval",
    ],
)
def test_other_ends_in_a_title_are_not_those_of_the_periods(title):
    data = "price=" + counting(f"{title}\ntime;x", DAY[5:12])
    assert read(MODEL, data, (), Selection("2024-06-13 06:00")).given[0].value[0] == 1


@pytest.mark.parametrize(("first", "count"), [("00:30", 70), ("10:30", 76), ("04:30", 48)])
def test_times_that_look_like_ends_get_a_note_where_it_matters(first, count):
    data = "price=" + counting("time;x", moments(f"2024-06-13 {first}", count, 30))
    other = "inflow=" + counting("time;x", moments("2024-06-13", 144, 30), "i.csv")
    assert "stamps=end" in notes([data, other])
    assert "stamps=end" in notes(data, "2024-06-14")
    assert "stamps=end" not in notes(data) + notes(other, "2024-06-14")
    assert "stamps=end" not in notes([data + "{stamps=start}", other])


def test_ends_are_found_where_the_periods_get_shorter():
    stamps = [*moments("2024-06-13 00:30", 48, 30), *moments("2024-06-14 00:05", 288, 5)]
    assert hours("price=" + counting("time;x", stamps)) == [0.5] * 48 + [1 / 12] * 288


def test_numbered_days_of_another_zone_show_the_clock_change_too():
    stamps = [f"2024-10-{day};{n + 1}" for day, size in ((26, 48), (27, 50)) for n in range(size)]
    times = pd.date_range("2024-10-26", periods=98, freq="30min", tz="Europe/London")
    data = ["price=" + counting("Date;Period;x", stamps), {"inflow": pd.Series(1.0, times)}]
    assert "clock change" not in notes(data)


def blocks(count):
    times = moments("2024-06-13", count)
    return [
        f"{node * (not n)},{at},{n}.{k}"
        for k, node in enumerate("AB")
        for n, at in enumerate(times)
    ]


def test_a_merged_key_without_a_header_keeps_its_rows_in_a_long_file():
    data = price(lines(",Time,x 1", blocks(80_000)), "x 1[1=A]")
    assert len(values(data)["price"]) == 80_000


@pytest.mark.parametrize("count", [30, 80_000])
def test_a_key_that_stands_only_in_its_first_row(count):
    text = lines("Node,Time,x", blocks(count))
    assert values(price(text, "x[Node=B]"))["price"] == [float(f"{n}.1") for n in range(count)]
    assert "[Node=A]" in refusal(price(text, "x")).remedy


@pytest.mark.parametrize("header", [",Time,Node,x", "Prices of 2024-06\nRemark,Time,Node,x"])
def test_an_empty_first_column_does_not_keep_a_long_file_from_being_sieved(header):
    rows = (f",{at},{node},1" for at in moments("2024-06-13", 100_000) for node in "AB")
    raw = lines(header, rows).encode()
    assert len(sieved(raw, parse_reference("p.csv#x[Node=B]"))[0]) < 0.6 * len(raw)


def test_a_name_of_several_words_sieves_a_long_file_in_any_spelling():
    names = ["Hub 17", "hub  17", "HUB\xa017", "Hub 170", "Hub 1", "Old Hub 7"]
    rows = (f"{at},{name},17" for at in moments("2024-06-13", 30_000) for name in names)
    raw = lines("Time,Node,x", rows).encode()
    kept = sieved(raw, parse_reference("p.csv#x[Node=Hub 17]"))[0].decode()
    assert [kept.count(f",{name},") == 30_000 for name in names] == [True] * 3 + [False] * 3


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
@pytest.mark.parametrize("picked", ["Zürich 17", "ZU\u0308RICH 17", "z*h 17", "*ürich 17"])
def test_so_does_a_name_with_an_accent_or_a_star(picked, encoding):
    names = ["Zürich 17", "Zürich 170", "Zürich 1"]
    rows = (f"{at},{name},17" for at in moments("2024-06-13", 50_000) for name in names)
    raw = lines("Time,Node,x", rows).encode(encoding)
    kept = sieved(raw, parse_reference(f"p.csv#x[Node={picked}]"))[0].decode(encoding)
    assert [kept.count(f",{name},") == 50_000 for name in names] == [True, False, False]


def test_a_date_that_stands_only_in_the_rows_of_another_key():
    rows = [
        f"{day * (n + k == 0)},{n + 1},{node},{n}.{k}"
        for day in ("2024-06-13", "2024-06-14")
        for n in range(24)
        for k, node in enumerate("AB")
    ]
    data = price(lines("Date,Hour,Node,x", rows), "x[Node=B]")
    assert hours(data, "2024-06-14") == [1] * 24


def test_rows_without_a_key_are_not_left_out_in_silence():
    rows = [",".join([*row.split(",")[1::-1], "5"]) for row in blocks(30)]
    assert "is empty" in notes(price(lines("Time,Node,x", rows), "x[Node=B]"))


@pytest.mark.parametrize("count", [30, 80_000])
def test_a_star_picks_several_values_of_a_key(count):
    rows = [
        f"{at},{way} {'Day' if at.hour > 6 else 'Night'},{n * sign}"
        for n, at in enumerate(moments("2024-06-13", count))
        for way, sign in (("Import", 1), ("Export", -1))
    ]
    data = price(lines("Time,Register,x", rows), "x[Register=import*]")
    assert values(data)["price"] == list(range(count))


@pytest.mark.parametrize("ending", ["[Node=A, node=B]", "{zone=UTC, zone=CET}"])
def test_a_key_is_given_once(ending):
    assert "given twice" in refusal(price(lines("Node,Time,x", blocks(3)), f"x{ending}")).message


@pytest.mark.parametrize("where", ["title", "file", "digits", "sheet"])
def test_pieces_take_their_date_from_a_title_or_a_name(where):
    sheets = {}
    for k, day in enumerate(moments("2023-01-30", 4, 1440)):
        rows = [["Hour", "x"], *([n + 1, 24 * k + n] for n in range(24))]
        sheets[f"{day:%d.%m.%Y}"] = rows
        title = f"Results of {day:%d.%m.%Y}\n" * (where == "title")
        name = f"d_2023-05-0{4 - k}" if title else f"d_{day:%d_%m_%Y}"
        name = f"d_{day:%d%m%Y}" if where == "digits" else name
        write(f"{name}.csv", title + "".join(f"{a},{b}\n" for a, b in rows))
    data = f"price={workbook('b.xlsx', **sheets) if where == 'sheet' else 'd*.csv'}#x"
    assert values(data)["price"] == list(range(96))
    assert hours(data, "2023-02") == [1] * 48


def test_a_sheet_without_dates_beside_the_pieces_is_named_and_left_out():
    def piece(day):
        return [["time", "x"], *([at + timedelta(day), day] for at in DAY)]

    book = workbook("b.xlsx", Summary=[["of", "x"], ["Jan", 7]], Feb=piece(1), Jan=piece(0))
    assert values(f"price={book}#x")["price"] == [0] * 24 + [1] * 24
    assert "Summary" in notes(f"price={book}#x")


@pytest.mark.parametrize("unit", ["c€", "ct€", "cent €", "cEUR", "EUR cent", "Euro-Cent", "€ct"])
def test_euro_cents_are_no_euros(unit):
    file = write("p.csv", lines(f"time,price [{unit}/kWh]", (f"{at},3" for at in DAY)))
    assert set(values(file)["price"]) == {30}
    assert set(values(notes(f"price={file}").split('"')[1])["price"]) == {30}


@pytest.mark.parametrize("unit", ["k€/MWh", "kEUR/MWh", "zł/MWh", "TL/MWh", "元/MWh"])
def test_an_unknown_unit_is_named_whole(unit):
    data = price(lines(f"time,Cena ({unit})", (f"{at},3" for at in DAY)))
    finer = "inflow=" + counting("time;x", moments("2024-06-13", 48, 30), "i.csv")
    assert f"is in {unit}, but" in notes([data, finer])


def test_an_energy_over_finer_periods_is_told_how_to_become_a_power():
    data = "inflow=" + counting("time;x (kWh)", DAY, "i.csv")
    finer = "price=" + counting("time;x", moments("2024-06-13", 48, 30))
    offered = refusal([finer, data]).remedy.split('"')[1]
    assert values([finer, offered])["inflow"][-2:] == [0.023, 0.023]


def test_summary_rows_with_units():
    rows = [f"{'2024-06-13' * (not at.hour)},{at:%R},3" for at in DAY]
    rows += ["Total (MWh),,72", "Max (MW),,3"]
    assert values(price(lines("Date,Time,x", rows)))["price"] == [3] * 24


def test_hours_across_as_1h():
    header = "Date," + ",".join(f"{n + 1}h" for n in range(24))
    data = price(lines(header, ["2024-06-13," + ",".join(f"{n}.5" for n in range(24))]))
    assert values(data)["price"] == [n + 0.5 for n in range(24)]


def test_records_keyed_by_time():
    records = {at.isoformat(): {"x": n, "y": 0} for n, at in enumerate(DAY)}
    assert values(f"price={write('p.json', json.dumps(records))}#x")["price"] == list(range(24))


def test_an_index_of_intervals_tells_the_time():
    index = pd.IntervalIndex.from_breaks(moments("2024-06-13", 5, 15), closed="left")
    assert hours({"price": pd.Series([1, 2, 3, 4], index)}) == [0.25] * 4


def test_a_short_step_is_held_against_the_usual_one():
    stamps = [*DAY[:6], DAY[5] + timedelta(minutes=20), *DAY[6:]]
    assert refusal("price=" + counting("time;x", stamps)).message.endswith("not 1 h")


def test_series_that_miss_each_other_name_a_doubtful_order_of_day_and_month():
    day = [f"{at:%m/%d/%Y %R}" for at in moments("2024-06-03", 24)]
    week = "price=" + counting("time;x", moments("2024-06-01", 168))
    offered = refusal([week, "inflow=" + counting("time;x", day, "i.csv")]).remedy.split('"')[1]
    assert values([week, offered])["price"][0] == 48


@pytest.mark.parametrize("column", ["Trading day", "Last updated"])
def test_a_second_column_of_dates_is_offered(column):
    first = [f"2024-06-12{f' {n:02}:00' * (column == 'Last updated')}" for n in range(24)]
    stamps = [f"{at};2024-06-13;{n + 1}" for n, at in enumerate(first)]
    offered = notes("price=" + counting(f"{column};Date;Hour;x", stamps) + "#x").split('"')[1]
    assert hours(offered, "2024-06-13") == [1] * 24


@pytest.mark.parametrize("sizes", [[40], [24, 40]])
def test_part_of_a_day_of_short_periods_asks_for_dt(sizes):
    stamps = [f"2024-06-{13 + day};{n + 1}" for day, size in enumerate(sizes) for n in range(size)]
    assert "taken from dt" in notes("price=" + counting("Date;Period;x", stamps))


def test_a_flag_on_some_rows_is_no_merged_key():
    rows = [f"{'Peak' * (n < 4)},{at},{n}" for n, at in enumerate(DAY)]
    assert values(price(lines("Tariff,Time,x", rows), "x[Tariff=Peak]"))["price"] == [0, 1, 2, 3]
    rows = [f"{key},{at},{n * len(key)}" for n, at in enumerate(DAY) for key in ("A", "")]
    assert values(price(lines("Node,Time,x", rows), "x[Node=A]"))["price"] == list(range(24))


def test_a_sweep_takes_lines_of_json_as_a_file():
    write("p.jsonl", "\n".join(json.dumps({"time": str(at), "x": at.hour}) for at in DAY))
    [row] = stordsl.sweep("arbitrage", over=[{"price": "p.jsonl#x"}], jobs=1).objective
    assert row == pytest.approx(stordsl.solve("arbitrage", data="price=p.jsonl#x").objective)


def test_minutes_that_end_their_periods():
    stamps = [f"2024-06-13;{n // 4 + 1};{n % 4 * 15 + 15}" for n in range(96)]
    data = "price=" + counting("Date;Hour Ending;Minute;x", stamps)
    assert hours(data, "2024-06-13 23:00") == [0.25] * 4


def test_quarters_of_hours_across():
    header = "Day," + ",".join(f"Hour {n // 4 + 1} Q{n % 4 + 1}" for n in range(96))
    assert hours(price(lines(header, ["2024-06-13" + ",1.5" * 96]))) == [0.25] * 96


def test_ends_that_stop_within_the_repeated_hour():
    stamps = [*moments("2024-11-02 20:30", 11, 30), "2024-11-03 01:00:00"]
    assert hours("price=" + counting("End;x", stamps)) == [0.5] * 12
