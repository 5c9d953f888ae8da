"""Several series on one time axis."""

from datetime import date, datetime

import pandas as pd
import pytest

from stordsl.data.dataset import Input, Selection
from stordsl.data.reading import read, read_alongside
from stordsl.errors import StorError
from tests.data.support import MODEL, moments, plain, refusal, write


def series(name, start, count, minutes=60, zone="", header="time", title="x"):
    rows = [f"{m:%Y-%m-%d %H:%M}{zone},{n}" for n, m in enumerate(moments(start, count, minutes))]
    return f"{name}={write(f'{name}.csv', chr(10).join([f'{header},{title}', *rows]))}"


def joined(data, *selection):
    dataset = read(MODEL, data, (), Selection(*selection))
    return [plain(given.value) for given in dataset.given], " ".join(dataset.notes)


def test_series_are_paired_by_instant_over_what_they_share():
    data = [
        series("price", "2024-01-01", 4, zone="+01:00"),
        series("inflow", "2024-01-01", 4, zone="Z"),
    ]
    found, notes = joined(data)
    assert found == [[1, 2, 3], [0, 1, 2]]
    assert "cut to the 3 periods" in notes
    assert str(read(MODEL, data).timeline.instants[0]) == "2024-01-01T00:00:00"
    found, notes = joined(data, None, None, "rows")
    assert found == [[0, 1, 2, 3]] * 2
    assert "paired in order, as asked" in notes


def test_a_stated_zone_or_end_moves_a_series():
    price, inflow = series("price", "2024-07-01", 6, zone="Z"), series("inflow", "2024-07-01", 6)
    assert "only price.csv tells its time zone" in joined([price, inflow])[1]
    assert joined([price, inflow + "{zone=Europe/Berlin}"])[0] == [[0, 1, 2, 3], [2, 3, 4, 5]]
    assert joined([price, inflow + "{zone=UTC-1, stamps=end}"]) == ([list(range(6))] * 2, "")


def test_a_series_without_dates_is_cut_with_the_rest():
    data = [series("price", "2024-01-01", 4), {"inflow": [5, 6, 7, 8], "demand": [[1, 2, 3, 4], 0]}]
    assert joined(data, "2024-01-01 01:00", "2024-01-01 03:00")[0] == [[1, 2], [6, 7], [[2, 3], 0]]


@pytest.mark.parametrize(
    ("start", "end", "first", "count"),
    [
        ("2024-02", None, 24, 48),
        (None, "2024-01", 0, 24),
        (date(2024, 2, 1), date(2024, 2, 1), 24, 24),
        ("01.02.2024 06:00", datetime(2024, 2, 1, 8), 30, 2),
        (pd.Timestamp("2024-02-02 21:00", tz="UTC"), 2024, 70, 2),
    ],
)
def test_from_and_to(start, end, first, count):
    data = series("price", "2024-01-31", 72, zone="+01:00")
    assert joined(data, start, end) == ([list(range(first, first + count))], "")


@pytest.mark.parametrize(
    ("selection", "code"),
    [
        (["soon"], "E503"),
        (["01/02/2024"], "E503"),
        ([None, None, "row"], "E503"),
        (["2025"], "E514"),
    ],
)
def test_a_bad_selection(selection, code):
    with pytest.raises(StorError, match=code):
        joined(series("price", "2024-01-01", 4), *selection)


def test_a_window_needs_dates():
    with pytest.raises(StorError, match="no series has dates"):
        joined({"price": [1, 2]}, "2024")


def test_only_the_periods_that_count_must_be_sound():
    rows = ["2024-01-01 00:00,1", "2024-01-01 01:00,2", "2024-01-01 02:00,-", "2024-01-01 03:00,-"]
    data = f"price={write('p.csv', chr(10).join(['time,x', *rows]))}"
    assert refusal(data).at.line == 4
    assert joined(data, None, refusal(data).remedy.split('"')[1])[0] == [[1, 2]]
    write("p.csv", "\n".join(["time,x", *rows[:2], "2024-01-01 07:00,3"]))
    assert refusal(data).code == "E521"
    assert joined([data, series("inflow", "2024-01-01", 2)])[0] == [[1, 2], [0, 1]]
    assert refusal([series("inflow", "2024-01-01", 16, 15), data]).code == "E521"


def test_a_coarser_rate_is_held_and_a_coarser_energy_is_refused():
    price = series("price", "2024-01-01", 4, 30)
    found, notes = joined([series("inflow", "2024-01-01", 2), price])
    assert found == [[0, 0, 1, 1], [0, 1, 2, 3]]
    assert "'inflow' is held" in notes
    energy = series("inflow", "2024-01-01", 2, title="kWh")
    assert refusal([price, energy]).code == "E522"
    assert joined([price, energy + "{unit=kWh}"])[0][1] == [0, 0, 0.001, 0.001]
    assert refusal([price, series("battery.level_max", "2024-01-01", 2)]).code == "E522"


def test_other_years_go_by_row_if_they_are_as_long():
    price = series("price", "2024-01-01", 4)
    found, notes = joined([price, series("inflow", "2019-01-01", 4)], "2024-01-01 02:00")
    assert found == [[2, 3], [2, 3]]
    assert "paired in order" in notes
    assert "share no period" in refusal([price, series("inflow", "2019-01-01", 5)]).message


def test_stamps_within_a_period_go_with_that_period():
    found, notes = joined(
        [series("inflow", "2024-01-01 00:30", 3), series("price", "2024-01-01", 3)]
    )
    assert found == [[0, 1, 2]] * 2
    assert "start 30 min off" in notes


def test_times_that_run_to_midnight_are_ends():
    data = [series("price", "2024-01-01", 24), series("inflow", "2024-01-01 01:00", 24)]
    found, notes = joined(data)
    assert found == [list(range(24))] * 2
    assert "inflow.csv{stamps=start}" in notes
    assert len(joined([data[0], data[1] + "{stamps=start}"])[0][0]) == 23


def test_a_clock_change_that_only_one_series_shows_is_told():
    write("p.csv", "time,x\n" + "".join(f"2024-03-31 0{hour}:00,{hour}\n" for hour in (0, 1, 3, 4)))
    found, notes = joined(["price=p.csv", series("inflow", "2024-03-31", 4)])
    assert found == [[0, 1, 3, 4], [0, 1, 2, 3]]
    assert "'2024-03-31 02:00' of inflow.csv is paired with '2024-03-31 03:00'" in notes


def test_pandas_series_are_paired_by_time():
    hours = pd.date_range("2024-01-01", periods=3, freq="h", tz="UTC")
    price, inflow = (
        pd.Series([1, 2, 3], hours),
        pd.Series([5, 6], hours[1:].tz_convert("Asia/Tokyo")),
    )
    assert joined({"price": price, "inflow": inflow})[0] == [[2, 3], [5, 6]]
    assert not read(MODEL, {"price": price}).inputs


def test_what_was_read_is_said():
    write("x.csv", "inflow\n5\n7\n6\n")
    data = [series("price", "2024-01-01", 3, 15, title="Spot [€/MWh]"), "x.csv"]
    first, last = "2024-01-01 00:00", "2024-01-01 00:30"
    assert read(MODEL, data).inputs == (
        Input("price", "price.csv", "Spot [€/MWh]", 3, first, last, 0.25, "€/MWh", 0, 2),
        Input("inflow", "x.csv", "inflow", 3, None, None, None, None, 5, 7),
    )


def test_further_series_are_laid_on_the_same_periods():
    true = read(MODEL, series("price", "2024-01-01 01:00", 4, 30))
    forecast = read_alongside(MODEL, true, series("price", "2024-01-01", 5))
    assert plain(forecast.given[0].value) == [1, 1, 2, 2]
    with pytest.raises(StorError, match="E522"):
        read_alongside(MODEL, true, series("price", "2024-01-01", 2))


def test_a_daily_value_is_held_over_its_day_though_the_clocks_change():
    hours = pd.date_range("2024-03-31", periods=47, freq="h", tz="Europe/Berlin").tz_localize(None)
    data = [series("inflow", "2024-03-31", 2, 1440), {"price": pd.Series(1, hours)}]
    assert joined(data)[0][0] == [0] * 23 + [1] * 24
