"""`add_storage` in a user's own model."""

import numpy as np
import pandas as pd
import pytest

import stordsl
from stordsl.language.library import spec_from_text
from tests.support import case
from tests.targets.python.support import LANGUAGE, SLOW_LINOPY, Host, module, on_each_target, spec

pytestmark = pytest.mark.filterwarnings("error", "ignore::ResourceWarning")

PRICES = [30, -20, -25, 90]
HOURS = [1, 0.5, 2, 1]
STAMPS = pd.date_range("2024-03-31", periods=4, freq="h", tz="Europe/Berlin", name="snapshot")
BATTERY = {"level_max": 6, "charge_max": 5, "eta_charge": 0.8, "eta_discharge": 0.9}


def expected(storage="TO", rule="", relax=False):
    given = ", ".join(f"{name} = {value}" for name, value in BATTERY.items())
    body = f"""param price[t] = {PRICES}  param dt[t] = {HOURS}  use b = {storage} {{ {given} }}
        {rule}  maximize gain: sum(t: price[t] * (b.discharge[t] - b.charge[t]))"""
    return stordsl.solve(case(body), relax=relax, gap=0).objective


def gains(unit, periods):
    pairs = zip(PRICES, periods, strict=True)
    return [price * (unit.discharge[t] - unit.charge[t]) for price, t in pairs]


@pytest.mark.parametrize(
    ("periods", "dt"),
    [
        (range(4), HOURS),
        (range(1, 5), pd.Series(HOURS)),
        (["z", "a-b", "a_b", "y"], {"y": 1, "a_b": 2, "a-b": 0.5, "z": 1, "more": 9}),
        ([3, 2, 1, 0], np.array(HOURS)),
        (STAMPS, pd.Series(HOURS, STAMPS)[::-1]),
    ],
    ids=["list", "plain series", "dict", "array", "labelled series"],
)
@SLOW_LINOPY
def test_periods_are_any_labels(periods, dt, target):
    host = Host(target)
    unit = module("TO", target).add_storage(host.model, "battery", periods, dt, **BATTERY)
    assert host.maximum(gains(unit, periods)) == pytest.approx(expected())


@SLOW_LINOPY
def test_several_units_with_their_own_options(target):
    host, add_storage = Host(target), module("BO", target).add_storage
    options = {"a b": {}, "a_b": {"cyclic": True}, "load": {"relax": True}}
    units = [
        add_storage(host.model, name, range(4), HOURS, **BATTERY, **own)
        for name, own in options.items()
    ]
    optima = [expected("BO"), expected("BO", "cyclic b.level"), expected("BO", relax=True)]
    assert len(set(optima)) == 3
    terms = [term for unit in units for term in gains(unit, range(4))]
    assert host.maximum(terms) == pytest.approx(sum(optima))
    with pytest.raises(ValueError, match="already"):
        add_storage(host.model, "a_b", range(4), **BATTERY)


@pytest.mark.parametrize(
    ("target", "cyclic"), on_each_target([False, True], {"linopy": [], "pulp": [True]})
)
def test_lags_leads_and_ranges_over_labels(cyclic, target):
    host, inflow = Host(target), [1, 0, 2, 1]
    add_storage = module(spec("Tanks"), target).add_storage
    unit = add_storage(host.model, "u", STAMPS, cyclic=cyclic, size_max=9, inflow=inflow)
    terms = [price * unit.upper[t] for price, t in zip(PRICES, STAMPS, strict=True)]
    body = f"""param p[t] = {PRICES}  use u = Tanks {{ size_max = 9, inflow = {[0] * 4} }}
        {"cyclic u.upper  cyclic u.lower" * cyclic}  maximize gain: sum(t: p[t] * u.upper[t])"""
    whole = case(body, before=f'import "{LANGUAGE.as_posix()}"\n')
    best = stordsl.solve(whole, data={"u.inflow": inflow}, gap=0).objective
    assert host.maximum(terms) == pytest.approx(best)


@SLOW_LINOPY
def test_a_name_that_cannot_be_taken_gets_an_underscore(target):
    host = Host(target)
    add_storage = module(spec("class"), target).add_storage
    unit = add_storage(host.model, "u", [7], lambda__=1.5, lambda_=0, name_=1, periods_=2, range=9)
    load = unit.load_ if target == "pyomo" else unit.load
    assert host.maximum([1 * load[7]]) == pytest.approx(3.5)


def test_a_param_that_only_the_initial_value_reads_is_not_needed_when_cyclic(target):
    storage = spec_from_text("""storage S { param start  param top  require 0 <= start <= top
        var x[t] >= 0, <= top  initial x = 2 * start  constraint c[t]: x[t] <= x[t-1] }""")
    host, add_storage = Host(target), module(storage, target).add_storage
    with pytest.raises(ValueError, match="start must be a number"):
        add_storage(host.model, "u", [1], top=4)
    with pytest.raises(ValueError, match="require 0 <= top"):
        add_storage(host.model, "u", [1], cyclic=True, top=-4)
    unit = add_storage(host.model, "u", [1], cyclic=True, top=4)
    assert host.maximum([1 * unit.x[1]]) == pytest.approx(4)


@SLOW_LINOPY
def test_data_given_to_generate_becomes_the_defaults(target):
    host, generated = Host(target), module("TO", target, data={**BATTERY, "dt": HOURS})
    unit = generated.add_storage(host.model, "battery", range(4))
    assert host.maximum(gains(unit, range(4))) == pytest.approx(expected())


@pytest.mark.parametrize(
    ("wrong", "complaint"),
    [
        ({"cyclic": True, "level_init": 1}, "level_init would be ignored"),
        ({"level_min": 7}, "level_min=7.0, level_init=7.0, level_max=6.0"),
        ({"level_max": float("inf")}, "level_max must be a number"),
        ({"level_max": [1, 2, 3, 4]}, "level_max must be a number"),
        ({"dt": [1, 1]}, "2 values, but there are 4 periods"),
        ({"dt": np.timedelta64(15, "m")}, "must be a number"),
        ({"dt": pd.DataFrame({"hours": HOURS})}, "give one column"),
        ({"dt": [1, 1, float("nan"), 1]}, r"dt\[2\] must be a number"),
        ({"dt": pd.Series(1, [1, 2, 3, 4])}, "no value for the period 0"),
        ({"dt": 0}, r"dt\[t\] > 0"),
        ({"periods": []}, "one or more different labels"),
        ({"periods": [1, 1]}, "one or more different labels"),
        ({"periods": 24}, "one or more different labels"),
    ],
    ids=str,
)
@SLOW_LINOPY
def test_bad_data_is_refused_before_the_model_changes(wrong, complaint, target):
    host, add_storage = Host(target), module("TO", target).add_storage
    with pytest.raises(ValueError, match=complaint):
        add_storage(host.model, "battery", **{"periods": range(4), **BATTERY, **wrong})
    add_storage(host.model, "battery", range(4), **BATTERY)


def test_a_storage_without_an_initial_value_cannot_be_made_cyclic():
    generated = module(spec_from_text("storage S { var x[t] }"), "pulp")
    with pytest.raises(ValueError, match="cannot be cyclic"):
        generated.add_storage(Host("pulp").model, "u", [1], cyclic=True)


@SLOW_LINOPY
def test_lists_and_periods_as_numbers_in_a_storage(target):
    text = """storage S {
      param times = 2  param lag = 2
      param top[t] = repeat([1, t], times)
      let weight[t] = [1, 2, 3, 4]
      let total = sum(t: top[t])
      var x[t] >= 0, <= weight[t] * top[t] + t / last
      var y[t] >= 0, <= total
      initial x = 1  cyclic y
      constraint a[t] where t >= lag: x[t] <= x[t - lag] + 0.5 * top[t - 1]
      constraint b[t]: y[t + lag] <= x[t] + y[t - 1] / 2 + x[2]
    }
    """
    host = Host(target)
    unit = module(spec_from_text(text), target).add_storage(host.model, "u", list("dcba"))
    terms = [n * (unit.x[t] + unit.y[t]) for n, t in enumerate("dcba", start=1)]
    whole = case("use u = S  maximize gain: sum(t: t * (u.x[t] + u.y[t]))", before=text)
    assert host.maximum(terms) == pytest.approx(stordsl.solve(whole).objective)


@SLOW_LINOPY
def test_timestamps_that_contradict_the_default_dt_get_a_warning(target):
    add_storage, model = module("TO", target).add_storage, Host(target).model
    quarters = pd.date_range("2024-01-01", periods=4, freq="15min")
    with pytest.warns(UserWarning, match="0.25 h apart, but dt is 1: give dt"):
        add_storage(model, "left_out", quarters, **BATTERY)
    with pytest.warns(UserWarning, match="0.25 h apart"):
        add_storage(Host(target).model, "tuples", [(2030, t) for t in quarters], **BATTERY)
    add_storage(model, "given", quarters, dt=1, **BATTERY)
    add_storage(Host(target).model, "hourly", STAMPS, **BATTERY)


@SLOW_LINOPY
def test_one_number_keeps_the_length_of_the_default_list(target):
    host = Host(target)
    unit = module("TO+Ageing", target).add_storage(
        host.model, "u", range(2), wear_cost=5, **BATTERY
    )
    assert list(unit.segment) == ["1", "2"]


def test_a_row_of_pulp_faces_the_same_way_in_the_first_period_as_later():
    """Python turns `number <= expression` round, which would turn the sign of its dual."""
    host = Host("pulp")
    module("TO", "pulp").add_storage(host.model, "u", range(2), **BATTERY)
    rows = {row.name: row for row in host.model.constraints()}
    names = [f"c_u.room_to_{flow}({t})" for flow in ("charge", "discharge") for t in range(2)]
    assert [rows[name].sense for name in names] == [-1, -1, 1, 1]
