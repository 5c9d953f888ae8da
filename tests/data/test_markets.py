"""Layouts in the styles of further markets and meters. Each holds the values 0.5, 1.5, ..."""
# ruff: noqa: E501 (a layout reads best on one line)

from datetime import timedelta

import pytest

from stordsl.data.reading import read
from tests.data.support import MODEL, moments, price, refusal, values, write


def lines(form, count, minutes=60, start="2024-01-15", keys=("",)):
    """`form` for each period and key. Only the first key has the right values."""
    step = timedelta(minutes=minutes)
    return "".join(
        form.format(
            m=m, e=m + step, u=m - timedelta(hours=1), v=n + 0.5 + 900 * k, key=key,
            n=(m.hour * 60 + m.minute) // minutes + 1, h=m.hour + 1, c=f"{n + 900 * k},5",
        )
        + "\n"
        for n, m in enumerate(moments(start, count, minutes))
        for k, key in enumerate(keys)
    )  # fmt: skip


def across(form, count, first=0):
    return ",".join(form.format(n=n + 1, v=first + n + 0.5) for n in range(count))


HALF_HOURS = ",".join(f"{m.hour}:{m:%M}" for m in moments("2024-01-15 00:30", 48, 30))
SUMMARY = ",Min,0.5\n,Max,23.5\n,Average,12\n,Off-peak 1,4\n"
LAYOUTS = {
    "PJM": (
        "datetime_beginning_utc,datetime_beginning_ept,pnode_id,pnode_name,total_lmp_da\n"
        + lines("{m:%-m/%-d/%Y %-I:%M:%S %p},{u:%-m/%-d/%Y %-I:%M:%S %p},1,{key},{v}", 24, keys="AB"),
        "total_lmp_da[pnode_name=A]", 24, 1,
    ),
    "ISO-NE": (
        '"C","Day-Ahead Energy Market Hourly LMP Report"\n"C","Report for: 01/15/2024"\n'
        '"H","Date","Hour Ending","Location ID","Location Name","Locational Marginal Price"\n'
        '"H","Date","HE","String","String","Number"\n'
        + lines('"D","{m:%m/%d/%Y}","{h:02}","4000","{key}",{v}', 24, keys=[".H.HUB", ".Z.ME"])
        + '"T","48 lines"\n',
        "Marginal Price[Location Name=.H.HUB]", 24, 1,
    ),
    "SPP": (
        "Interval,GMTIntervalEnd,Settlement Location,LMP\n"
        + lines("{e:%m/%d/%Y %H:%M:%S},{e:%m/%d/%Y %H:%M:%S},{key},{v}", 12, 5, keys="AB"),
        "LMP[Settlement Location=A]", 12, 1 / 12,
    ),
    "IESO": (
        "\\\\Hourly Price Report,,\n\\\\Created at 2024-01-17 08:00:00,,\nDate,Hour,HOEP\n"
        + lines("{m:%Y-%m-%d},{h},{v}", 48),
        "HOEP", 48, 1,
    ),
    "Elexon, newest first": (
        "PublishTime,SettlementDate,SettlementPeriod,Price\n"
        + "".join(reversed(lines("2024-02-01T00:00:00Z,{m:%d/%m/%Y},{n},{v}", 96, 30).splitlines(True))),
        "Price", 96, 0.5,
    ),
    "JEPX": ("年月日,時刻コード,システムプライス\n" + lines("{m:%Y/%m/%d},{n},{v}", 96, 30), "", 96, 0.5),
    "GME": ("Data;Ora;PUN\n" + lines("{m:%Y%m%d};{h};{c}", 48), "PUN", 48, 1),
    "Nord Pool, with summaries": (
        "Prices,,\nDate,Hours,SE3\n" + lines("{m:%d-%m-%Y},{m:%H} - {e:%H},{v}", 24) + SUMMARY,
        "SE3", 24, 1,
    ),
    "a column for each day": (
        ",16.01.2024,15.01.2024,14.01.2024\n"
        + "".join(f"{h:02} - {h + 1:02},{h + 48}.5,{h + 24}.5,{h}.5\n" for h in range(24))
        + "Min,48.5,24.5,0.5\n",
        "", 72, 1,
    ),
    "a row for each day": (
        f"Delivery day,{across('Hour {n}', 24).replace('Hour 3,', 'Hour 3A,Hour 3B,')},Baseload\n"
        + "".join(
            f"{15 + d}/01/2024,{across('{v}', 3, 24 * d)},,{across('{v}', 21, 24 * d + 3)},9\n"
            for d in (1, 0)
        ),
        "", 48, 1,
    ),
    "a meter's half hours across": (
        f"Customer,Category,date,{HALF_HOURS}\n"
        + "".join(f"1,{key},{15 + d}-Jan-24,{across('{v}', 48, 48 * d)}\n" for d in (0, 1) for key in "AB"),
        "[Category=A]", 96, 0.5,
    ),
    "a utility's download": (
        "Name,A CUSTOMER\nAccount Number,123\n\nTYPE,DATE,START TIME,END TIME,USAGE,UNITS,NOTES\n"
        + lines("Electric usage,{m:%Y-%m-%d},{m:%H:%M},{m:%H}:59,{v},kWh,", 30),
        "USAGE", 30, 1,
    ),
    "midnight under the day before": (
        "Datum;Zeit;Wert\n" + lines("{m:%d.%m.%Y};{e:%H:%M};{c}", 192, 15), "", 192, 0.25,
    ),
    "ends up to 24:00": (
        "Date,Time,kW\n" + lines("{m:%m/%d/%Y},{h:02}:00,{v}", 48) + "Total,,1152\n", "", 48, 1,
    ),
    "a total for each day": (
        "time,kWh\n" + lines("{m},{v}", 24) + "Tagessumme,288\n"
        + lines("{m},{v}", 48).split("\n", 24)[24] + "Tagessumme,864\n",
        "", 48, 1,
    ),
    "a header on each page": (
        "time;x\n;kW\n" + lines("{m};{c}", 8).replace("2024-01-15 04", "Page 2\ntime;x\n;kW\n2024-01-15 04"),
        "", 8, 1,
    ),
    "two reports in one file": (
        "C,REPORT\nI,CASE,SETTLEMENTDATE,OBJECTIVE\n" + lines("D,CASE,{e},7", 20, 5)
        + "I,PRICE,SETTLEMENTDATE,REGIONID,RRP\n" + lines("D,PRICE,{e},{key},{v}", 6, 5, keys="AB")
        + "C,END OF REPORT,35\n",
        "RRP[REGIONID=A]", 6, 1 / 12,
    ),
    "a weather service": (
        "latitude,longitude,timezone\n52.5,13.4,GMT\n\ntime,radiation (W/m²)\n"
        + lines("{m:%Y-%m-%dT%H:%M},{v}", 5),
        "", 5, 1,
    ),
    "a typical year in parts": (
        "Source,Latitude,Time Zone\nSatellite,39.7,-7\nYear,Month,Day,Hour,Minute,GHI\n"
        + lines("{m:%Y,%-m,%-d,%-H},30,{v}", 48, start="2011-01-31").replace("2011,2,", "2003,2,"),
        "GHI", 48, 1,
    ),
    "milliseconds": ("ms,x\n" + "".join(f"{1705276800000 + 900000 * n},{n}.5\n" for n in (2, 0, 1)), "", 3, 0.25),
    "Danish times": ("Fra;Til;Mængde\n" + lines("{m:%d-%m-%Y} kl. {m:%H.%M};{e:%d-%m-%Y} kl. {e:%H.%M};{c}", 4), "", 4, 1),
    "clocks of four digits": ("date,time,x\n" + lines("{m:%Y%m%d},{m:%H%M},{v}", 50, 30), "", 50, 0.5),
    "two columns of Unix time": ("stop_end,go,x\n" + "".join(f"{1705280400 + 3600 * n},{1705276800 + 3600 * n},{n}.5\n" for n in (1, 0)), "", 2, 1),
    "quarters of hours across": (
        "15/01/2024\n," + ",".join(f"H{n // 4 + 1}Q{n % 4 + 1}" for n in range(96)) + f"\nES,{across('{v}', 96)}\n",
        "ES", 96, 0.25,
    ),
    "the end before the start": ("valid_to,valid_from,x\n" + lines("{e},{m},{v}", 4, 30), "", 4, 0.5),
}  # fmt: skip


@pytest.mark.parametrize("name", LAYOUTS)
def test_layout(name):
    text, column, count, hours = LAYOUTS[name]
    dataset = read(MODEL, price(text, column))
    assert dataset.given[0].value.tolist() == [n + 0.5 for n in range(count)]
    assert set(dataset.timeline.hours.tolist()) == {hours}
    assert str(dataset.timeline.starts[0])[11:16] in ("00:00", "00:05")


def test_a_column_of_zone_names_orders_the_autumn_hour():
    rows = ["01:00,EST,3", "00:00,EDT,1", "02:00,EST,4", "01:00,EDT,2"]
    dataset = read(MODEL, price("\n11/03/2024 ".join(["Time Stamp,Time Zone,x", *rows])))
    assert dataset.given[0].value.tolist() == [1, 2, 3, 4]


def test_an_offset_that_lasts_only_hours_is_a_misprint():
    text = "time,x\n" + lines("{m:%Y-%m-%dT%H:%M}+01:00,{v}", 6).replace("02:00+01", "02:00+00")
    dataset = read(MODEL, price(text))
    assert dataset.given[0].value.tolist() == [n + 0.5 for n in range(6)]
    assert "p.csv:4: the offset" in dataset.notes[0]


@pytest.mark.parametrize("gone", [[3], [3, 5], [3, 5, 7], [1], [10]])
def test_missing_rows_are_no_longer_periods(gone):
    rows = lines("{m},{v}", 12, 15).splitlines()
    kept = [row for n, row in enumerate(rows) if n not in gone]
    assert refusal(price("\n".join(["time,x", *kept]))).code == "E521"


def test_numbered_columns_of_a_wide_table_stay_members():
    write("demand.csv", across("{n}", 24) + "\n" + across("{v}", 24) + "\n" + across("{v}", 24))
    assert values("demand.csv")["demand"]["24"] == [23.5, 23.5]
    assert values("price=demand.csv#24")["price"] == [23.5, 23.5]


@pytest.mark.parametrize(
    ("last", "members"),
    [("Total,60", 3), ("Average,20", 3), ("Min,10\nMax,30", 3), ("Max,31", 4), ("peak,30", 4)],
)
def test_a_summary_must_follow_from_the_rows_above(last, members):
    assert len(values(write("x.csv", f"g,power\na,10\nb,20\nc,30\n{last}\n"))["g"]) == members


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("g,x\na,10\nb,20\nc,30\nyhteensä,60\n", "is the sum of the rows above"),
        ("zone,x\nA,1\nB,2\nA,3\nB,4\n", "#x[zone=A]"),
        ("hour,zone,x\n1,A,1\n2,A,2\n1,B,3\n2,B,4\n", "#x[zone=A]"),
        ("when,x\n2024w03d1h02,1\n2024w03d1h01,2\n2024w03d1h00,3\n", "looks like their time"),
    ],
)
def test_what_is_read_as_it_stands_gets_a_note(text, note):
    assert note in " ".join(read(MODEL, price(text, "x")).notes)


def test_a_column_in_two_units_is_refused():
    assert refusal(price("x\n500 kW\n1.5 MW\n")).code == "E511"


def test_text_in_the_likely_column_is_no_reason_to_take_another():
    assert refusal(price("Spot,Volume\n12.5 pts,1\n13.5 pts,2\n")).code == "E515"


def test_chosen_days_without_a_year_stay_in_the_order_of_the_file():
    text = lines("7,15,{h},{v}", 24) + lines("1,15,{h},{v}", 48).split("\n", 24)[24]
    assert values(price("month,day,hour,x\n" + text))["price"] == [n + 0.5 for n in range(48)]


def test_a_member_that_lacks_a_date_is_no_footer():
    write("x.csv", "g,built,size\n101,2020-01-01,5\n102,2019-01-01,6\n103,unknown,7\n")
    assert values("power=x.csv#size")["power"] == {"101": 5, "102": 6, "103": 7}


def test_times_of_one_day_are_sorted_unless_they_pass_midnight():
    assert values(price("time,x\n00:00,1\n02:00,3\n01:00,2\n03:00,4\n"))["price"] == [1, 2, 3, 4]
    assert values(price("time,x\n12:00,1\n18:00,2\n00:00,3\n06:00,4\n"))["price"] == [1, 2, 3, 4]
