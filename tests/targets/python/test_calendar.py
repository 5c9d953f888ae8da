"""Groups of periods, the clock, and indices in a storage."""

from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import stordsl
from stordsl.language.library import spec_from_text
from tests.support import case
from tests.targets.python.support import LANGUAGE, SLOW_LINOPY, Host, module, slow, source, spec

pytestmark = pytest.mark.filterwarnings("error", "ignore::ResourceWarning")

# The clocks go forward in the night to the last day of March, a Sunday.
STAMPS = pd.date_range("2024-03-30 18:00", periods=36, freq="h", tz="Europe/Berlin")
PRICES = pd.Series(np.arange(36.0) % 7, STAMPS)


def grouped(span, start=""):
    arguments = f'"{span}"' + (start and f', "{start}"')
    return case(f"""index g  param group[t] in g = calendar({arguments})  param price[t]
        var x[t] >= 0, <= 1  var used[g]
        constraint once[g]: sum(t where group[t] == g: x[t]) == used[g] <= 1
        maximize gain: sum(t: (price[t] + clock("hour") / 24) * x[t])""")


def answer(generated, data=None):
    model = generated.build(data)
    return generated._solve(model)[1], list(generated._values(model)["used"])


def expected(whole, data):
    result = stordsl.solve(whole, data=data)
    return pytest.approx(result.objective), list(result.values["used"])


@pytest.mark.parametrize("span", [slow("year"), "month", "week", slow("day"), "4h", slow("90min")])
def test_timestamps_give_the_groups_that_solve_finds(span):
    whole = grouped(span)
    right = expected(whole, {"price": PRICES})
    generated = module(whole, "pulp")
    assert answer(generated, {"price": PRICES}) == right
    written = [each.isoformat() for each in STAMPS]
    assert answer(generated, {"price": list(PRICES), "t": written}) == right
    assert answer(module(whole, "pulp", data={"price": PRICES})) == right


@pytest.mark.parametrize(("span", "start"), [("day", ""), ("8h", ""), ("month", "2025-01-30")])
def test_without_timestamps_time_is_the_elapsed_dt(span, start):
    whole, data = grouped(span, start), {"price": [3, 1, 4, 1, 5, 9, 2], "dt": 10}
    assert answer(module(whole, "pulp"), data) == expected(whole, data)


def test_labels_in_the_data_beat_the_calendar():
    whole, data = grouped("month"), {"price": [3, 1, 4], "group": ["b", "a", "b"]}
    assert answer(module(whole, "pulp"), data) == expected(whole, data)
    assert expected(whole, data)[1] == ["b", "a"]


@pytest.mark.parametrize(
    ("data", "complaint"),
    [
        ({"price": [1, 2]}, r'calendar\("month"\) needs timestamps'),
        ({"price": [1, 2], "group": ["a", ""]}, r"group\[2\] is in no group"),
        ({"price": [1, 2], "t": [1, 2]}, "t must be a list of timestamps"),
        ({"price": [1, 2], "t": ["2024-01-01"]}, "price has 2, t has 1"),
        ({"price": PRICES[::-1]}, "the timestamps of price run backwards"),
        ({"price": PRICES, "g": ["2024-03"]}, "'2024-04', in group, is no member of g"),
        ({"price": PRICES, "t": STAMPS + pd.Timedelta("1D")}, "other timestamps"),
    ],
    ids=range(7),
)
def test_mistakes_about_time(data, complaint):
    with pytest.raises(ValueError, match=complaint):
        module(grouped("month"), "pulp").build(data)


def test_stored_timestamps_do_not_pass_for_those_of_another_horizon():
    generated = module(grouped("day"), "pulp", data={"price": PRICES})
    with pytest.raises(ValueError, match="has the timestamps of 36 periods"):
        generated.build({"price": [1, 2]})


@pytest.mark.parametrize(
    ("data", "remark"),
    [
        ({"price": PRICES, "dt": pd.Series(1.0, STAMPS + pd.Timedelta("1h"))}, "go by position"),
        ({"price": PRICES[::2]}, "timestamps are 2 h apart, but dt is 1"),
        ({"price": PRICES.iloc[[*range(20, 36), *range(20)]]}, "the order is kept"),
    ],
    ids=range(3),
)
def test_doubtful_timestamps_are_not_taken_in_silence(data, remark):
    with pytest.warns(UserWarning, match=remark):
        module("arbitrage", "pulp").build(data)


@SLOW_LINOPY
def test_the_weekday_and_the_month(target):
    whole = case("""param price[t]  var x[t] >= 0, <= clock("weekday") + 10 * clock("month")
        maximize gain: sum(t: x[t])""")
    generated = module(whole, target)
    assert generated._solve(generated.build({"price": PRICES}))[1] == pytest.approx(
        6 * 36 + 23 * 37 + 7 * 41
    )


def tiered(stamps, **data):
    imported = f'import "{LANGUAGE.as_posix()}"\n'
    whole = case("param p[t]  use u = Tiered  maximize g: sum(t: u.gain[t])", before=imported)
    series = {"p": pd.Series(0, stamps)} if isinstance(stamps, pd.Index) else {"p": list(stamps)}
    return stordsl.solve(whole, data={**series, "dt": 6, "u": data}).objective


SIX_HOURS = pd.date_range("2024-01-31 06:00", periods=6, freq="6h")


@pytest.mark.parametrize(
    ("periods", "data"),
    [
        (SIX_HOURS, {"size": [2, 3, 1]}),
        (SIX_HOURS, {"size": {"low": 2, "high": 3}, "quota": {"2024-01-31": 4, "2024-02-01": 1}}),
        (range(6), {"size": 2, "j": ["a", "b"], "worth": {"b": [1, 5, 1, 1, 9, 1]}}),
        (range(6), {"size": [2, 3], "day": list("aabbcc"), "quota": [1, 2, 3]}),
    ],
    ids=["lists", "dicts", "listed members", "labels"],
)
@pytest.mark.parametrize("target", ["pyomo", slow("pulp"), slow("linopy")])
def test_a_storage_takes_its_lists_and_reads_the_periods_as_timestamps(periods, data, target):
    host = Host(target)
    unit = module(spec("Tiered"), target).add_storage(host.model, "u", periods, 6, **data)
    assert host.maximum([1 * unit.gain[t] for t in periods]) == pytest.approx(
        tiered(periods, **data)
    )
    assert unit.held[next(iter(unit.j)), periods[1]] is not None


@pytest.mark.parametrize(
    "labels",
    [
        SIX_HOURS.values,
        SIX_HOURS.to_period("6h"),
        [each.isoformat() for each in SIX_HOURS],
        [(2030, each) for each in SIX_HOURS],
    ],
    ids=["numpy", "period", "text", "tuple"],
)
def test_any_kind_of_timestamp(labels):
    unit = module(spec("Tiered"), "pulp").add_storage(
        Host("pulp").model, "u", labels, dt=6, size=[1]
    )
    assert [day[-10:] for day in unit.d] == ["2024-01-31", "2024-02-01"]


@pytest.mark.parametrize("periods", [SIX_HOURS[::-1], [datetime(2024, 1, 2), datetime(2024, 1, 1)]])
def test_periods_that_run_backwards_are_refused(periods, target):
    with pytest.raises(ValueError, match="run backwards"):
        module("TO", target).add_storage(
            Host(target).model, "u", periods, level_max=1, charge_max=1
        )


def test_a_misspelt_keyword_is_not_taken_for_an_index():
    with pytest.raises(TypeError, match="unexpected keyword argument 'quote'"):
        module(spec("Tiered"), "pulp").add_storage(Host("pulp").model, "u", [1], size=[1], quote=1)


@SLOW_LINOPY
def test_a_curve_in_a_storage(target):
    storage = spec_from_text("""storage S { index k  param x_at[k]  param y_at[k] = [0, 1, 5]
        var x[t] <= 1.5  var y[t]  constraint curve[t]: y[t] == piecewise(x[t], k: x_at[k], y_at[k])
    }""")
    host, add_storage = Host(target), module(storage, target).add_storage
    with pytest.raises(ValueError, match="do not rise"):
        add_storage(host.model, "u", [7], x_at=[0, 2, 1])
    unit = add_storage(host.model, "u", [7], x_at=[0, 1, 2])
    assert host.maximum([1 * unit.y[7]]) == pytest.approx(3)


@pytest.mark.parametrize("target", ["pyomo", "pulp"])
def test_a_sum_over_a_group_is_a_join(target):
    text = source(spec("groups"), target)
    assert "for t in T_by_block[b]" in text
    assert "in T_by_day[s, fleet_d]" in text


def test_a_series_for_a_plain_param_is_taken_where_generate_saw_one():
    Path("room.json").write_text('{"level_max": [10, 4, 10]}')
    host, battery = Host("pulp"), {"charge_max": 5, "discharge_max": 10}
    with pytest.raises(ValueError, match="only if it had one when this module was generated"):
        module("TO", "pulp").add_storage(host.model, "u", range(3), level_max=[9, 3, 9], **battery)
    add_storage = module("TO", "pulp", data="room.json").add_storage
    unit = add_storage(host.model, "u", range(3), level_max=[9, 3, 9], **battery)
    assert host.maximum([1 * unit.level[2]]) == pytest.approx(8)
