"""The host's data, periods and variables, and what may be done with a built model."""

import copy
import gc
import pickle
import sys
import warnings

import pandas as pd
import pulp
import pyomo.environ as pyo
import pytest

from stordsl.language.library import spec_from_text
from tests.targets.python.support import SLOW_LINOPY, Host, module, slow, spec
from tests.targets.python.test_storage import BATTERY, HOURS, expected, gains

pytestmark = pytest.mark.filterwarnings("error", "ignore::ResourceWarning")

PAIRS = pd.MultiIndex.from_product([[2030, 2040], ["day", "night"]], names=["year", "part"])


def variables(host, name, labels=None, lower=None, upper=None, integer=False):
    """The host's own: one, or one for each label."""
    if host.target == "pyomo":
        domain = pyo.Integers if integer else pyo.Reals
        sets = [] if labels is None else [list(labels)]
        host.model.add_component(name, pyo.Var(*sets, bounds=(lower, upper), domain=domain))
        return host.model.component(name)
    if host.target == "pulp":
        kind = "Integer" if integer else "Continuous"
        if labels is None:
            return host.model.add_variable(name, lower, upper, kind)
        return {t: host.model.add_variable(f"{name}{t}", lower, upper, kind) for t in labels}
    ends = {end: x for end, x in (("lower", lower), ("upper", upper)) if x is not None}
    coords = [] if labels is None else [pd.Index(labels, name="hour")]
    return host.model.add_variables(**ends, coords=coords, name=name, integer=integer)


def at(variable, t):
    return variable.sel(hour=t, drop=True) if hasattr(variable, "sel") else variable[t]


def test_pyomo_params_are_numbers_and_series():
    host = Host("pyomo")
    model = host.model
    model.t = pyo.RangeSet(4)
    model.hours = pyo.Param(model.t, initialize={2: 0.5, 3: 2}, default=1)
    model.size = pyo.Param(initialize=6)
    model.power = pyo.Param(["u"], initialize=5)
    given = {**BATTERY, "level_max": model.size, "charge_max": model.power["u"]}
    unit = module("TO", "pyomo").add_storage(model, "u", model.t, model.hours, **given)
    assert host.maximum(gains(unit, model.t)) == pytest.approx(expected())


def test_a_pyomo_param_over_members_and_periods():
    model = pyo.ConcreteModel()
    model.tier = pyo.Param([1, 2], initialize={1: 4, 2: 5})
    model.worth = pyo.Param([1, 2], "ab", initialize=lambda _, j, t: 10 * j + (t == "b"))
    add_storage = module(spec("Tiered"), "pyomo").add_storage
    unit = add_storage(model, "u", ["b", "a"], size=model.tier, worth=model.worth)
    assert (unit.held["2", "a"].ub, unit.worth["1", "b"], unit.worth["2", "a"]) == (5, 11, 20)


@pytest.mark.parametrize("name", ["level_max", "dt"])
def test_a_mutable_param_is_never_frozen_in_silence(name):
    model = pyo.ConcreteModel()
    model.one = pyo.Param(initialize=1, mutable=True)
    model.each = pyo.Param(range(4), initialize=1, mutable=True)
    for live in (
        model.one,
        model.each,
        model.each[0],
        *[list(model.each.values())] * (name == "dt"),
    ):
        with pytest.raises(ValueError, match=f"generate with --mutable {name} "):
            module("TO", "pyomo").add_storage(model, "u", range(4), **{**BATTERY, name: live})


def test_a_variable_or_an_expression_is_no_series(target):
    host, add_storage = Host(target), module("Reservoir", target).add_storage
    flow = variables(host, "flow", range(4), 1, 2)
    each = [at(flow, t) for t in range(4)]
    scaled = 2 * flow if target == "linopy" else [2 * x for x in each]
    for wrong in (flow, scaled, each, each[0], each[0] + 1):
        with pytest.raises(ValueError, match=r"inflow.* is a variable or an expression"):
            add_storage(host.model, "u", range(4), inflow=wrong, **BATTERY)


@pytest.mark.parametrize("cyclic", [False, True])
@SLOW_LINOPY
def test_periods_may_be_tuples(cyclic, target):
    host, periods = Host(target), list(PAIRS)
    dt = dict(zip(periods, HOURS, strict=True))
    unit = module("BO", target).add_storage(host.model, "u", periods, dt, cyclic=cyclic, **BATTERY)
    right = expected("BO", "cyclic b.level" * cyclic)
    assert host.maximum(gains(unit, periods)) == pytest.approx(right)


def test_tuples_beside_members_and_in_bounds():
    optima = []
    for periods in (list(PAIRS), range(4)):
        host = Host("pyomo")
        add_storage = module(spec("Tiered"), "pyomo").add_storage
        unit = add_storage(host.model, "u", periods, 9, size=[2, 3])
        assert unit.worth["2", periods[2]] == 3
        optima.append(host.maximum([unit.gain[t] for t in periods]))
    assert optima[0] == pytest.approx(optima[1])


@pytest.mark.parametrize("semantics", ["legacy", slow("v1")])
def test_a_multiindex_in_linopy(semantics):
    host = Host("linopy")
    with host.library.options as options, warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*uses dimension 't', a `pd.MultiIndex`")  # linopy's own
        options.set_value(semantics=semantics)
        dt = pd.Series(HOURS, PAIRS)
        unit = module("TO", "linopy").add_storage(host.model, "u", PAIRS, dt, **BATTERY)
        assert list(unit.level.coords["year"].values) == [2030, 2030, 2040, 2040]
        assert host.maximum(gains(unit, PAIRS)) == pytest.approx(expected())


def test_the_hosts_variables_keep_the_bounds_and_domains_of_the_spec(target):
    """They are free and continuous, so that nothing else keeps the flows apart."""
    host = Host(target)
    own = {name: variables(host, name, range(5)) for name in ("charge", "discharge", "charging")}
    add_storage = module("BO", target).add_storage
    unit = add_storage(host.model, "u", range(4), HOURS, variables=own, **BATTERY)
    view = type("View", (), {name: {t: at(x, t) for t in range(4)} for name, x in own.items()})
    assert expected("BO") < expected("BO", relax=True) - 1
    assert host.maximum(gains(view, range(4))) == pytest.approx(expected("BO"))
    read = {"pyomo": pyo.value, "pulp": pulp.value}.get(target, lambda x: float(x.solution))
    assert read(unit.discharge[3]) == read(at(own["discharge"], 3)) > 1


@SLOW_LINOPY
def test_a_hosts_variable_without_periods(target):
    host = Host(target)
    size = variables(host, "size", upper=100)
    add_storage = module(spec("Tanks"), target).add_storage
    unit = add_storage(host.model, "u", range(2), size_max=9, variables={"size": size})
    assert host.maximum([1 * size]) == pytest.approx(9)
    assert target == "linopy" or unit.size is size


def test_wrong_variables_are_refused_before_the_model_changes(target):
    host, add_storage = Host(target), module("TO", target).add_storage
    short, single = variables(host, "short", range(3)), variables(host, "single")
    for wrong, complaint in [
        ({"charg": short}, "no variable 'charg'; did you mean 'charge'"),
        ({"charge": short}, r"variables\['charge'\] has no variable for .*3"),
        ({"charge": single}, r"variables\['charge'\]"),
        ({"charge": [1, 2, 3, 4]}, r"variables\['charge'\]"),
        ([short], "must be a dict"),
    ]:
        with pytest.raises(ValueError, match=complaint):
            add_storage(host.model, "u", range(4), variables=wrong, **BATTERY)
    add_storage(host.model, "u", range(4), **BATTERY)


def test_a_slice_of_a_pyomo_variable():
    model = pyo.ConcreteModel()
    model.p = pyo.Var(["a", "b"], range(2))
    add_storage = module("TO", "pyomo").add_storage
    unit = add_storage(model, "u", range(2), variables={"charge": model.p["b", :]}, **BATTERY)
    assert unit.charge[1] is model.p["b", 1]
    assert model.p["b", 1].bounds == (None, None)


def test_a_param_called_variables_keeps_its_keyword():
    storage = spec_from_text("storage S { param variables  var x[t] <= variables }")
    host = Host("pulp")
    own = variables(host, "y", [1])
    module(storage, "pulp").add_storage(host.model, "u", [1], variables=4, variables_={"x": own})
    assert host.maximum([1 * own[1]]) == pytest.approx(4)


@pytest.mark.parametrize(
    "duplicate", [lambda x: pickle.loads(pickle.dumps(x)), slow(copy.deepcopy)]
)
def test_a_pyomo_model_is_pickled_and_cloned_without_its_module(duplicate):
    for name in ("lags", "groups"):
        generated = module(spec(name), "pyomo")
        model = generated.build()
        assert generated._solve(duplicate(model)) == generated._solve(model)
    host, periods = Host("pyomo"), list(PAIRS)
    own = {"charge": variables(host, "p", periods)}
    add_storage = module("TO", "pyomo", mutable=["level_max"]).add_storage
    add_storage(host.model, "u", periods, HOURS, variables=own, **BATTERY)
    host.model = duplicate(host.model)
    assert host.model.u.charge[periods[0]] is host.model.p[periods[0]]
    assert host.maximum(gains(host.model.u, periods)) == pytest.approx(expected())


@pytest.mark.parametrize("target", ["pulp", slow("linopy")])
def test_other_models_are_pickled_too(target, monkeypatch):
    if target == "pulp" and not hasattr(pulp, "LpStatus"):
        pytest.skip("PuLP 4 cannot pickle any problem")
    host, generated = Host(target), module("TO", target)
    monkeypatch.setitem(sys.modules, generated.__name__, generated)
    unit = generated.add_storage(host.model, "u", range(4), HOURS, **BATTERY)
    host.model, unit = pickle.loads(pickle.dumps((host.model, unit)))
    assert host.maximum(gains(unit, range(4))) == pytest.approx(expected())


@pytest.mark.parametrize("was_enabled", [True, False])
def test_the_collector_is_left_as_it_was(was_enabled):
    (gc.enable if was_enabled else gc.disable)()
    try:
        with pytest.raises(ValueError, match="unknown name"):
            module("uc", "pulp").build({"nothing": 1})
        assert gc.isenabled() == was_enabled
    finally:
        gc.enable()


@SLOW_LINOPY
def test_a_coordinate_and_a_solution_of_xarray_are_data(target):
    xr = pytest.importorskip("xarray")
    hours = xr.DataArray([0, 0], coords={"time": [7, 8]}).coords["time"]
    host, add_storage = Host(target), module("TO", target).add_storage
    unit = add_storage(host.model, "u", hours, level_max=xr.DataArray(3.0), charge_max=5)
    assert host.maximum([unit.discharge[7] + unit.discharge[8]]) == pytest.approx(3)
    with pytest.raises(ValueError, match="periods must be one or more different labels"):
        add_storage(host.model, "v", [[2030, 1], [2030, 2]], level_max=3, charge_max=5)


def test_a_slice_of_a_param_is_refused_by_name():
    model = pyo.ConcreteModel()
    model.hours = pyo.Param(["a"], range(2), initialize=2)
    add_storage = module("TO", "pyomo").add_storage
    with pytest.raises(ValueError, match="dt is a slice of a Pyomo component: give a dict"):
        add_storage(model, "u", range(2), dt=model.hours["a", :], level_max=3, charge_max=5)


def test_awkward_labels_in_linopy():
    warnings.filterwarnings("ignore", ".*a `pd.MultiIndex`")  # linopy's own
    model, add_storage = Host("linopy").model, module("TO", "linopy").add_storage
    periods = pd.MultiIndex.from_product([[2030], [1, 2]], names=["year", "t"])
    own = {"charge": model.add_variables(coords=[pd.Index([0, 1, 1], name="hour")], name="x")}
    with pytest.raises(ValueError, match="has one label of hour twice"):
        add_storage(model, "u", range(2), level_max=3, charge_max=5, variables=own)
    assert add_storage(model, "u", periods, level_max=3, charge_max=5).level.dims == ("t_",)


def test_a_list_does_not_make_every_state_cyclic(target):
    two_starts = spec_from_text("storage Two extends BO { initial charging = 0 }")
    add_storage = module(two_starts, target).add_storage
    with pytest.raises(ValueError, match="True or False"):
        add_storage(None, "u", range(3), cyclic=["level"], level_max=1, charge_max=1)
