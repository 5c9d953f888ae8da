"""`show` prints a spec that compiles to the same model, and no text gives a traceback."""

import contextlib
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import stordsl
from stordsl.language.compiler import compile_spec
from stordsl.language.library import bundled_specs, spec_from_text
from stordsl.language.printer import show
from tests.random_specs import random_case
from tests.support import write

NOTES = ("notes", "cautions")  # they speak of the bases


def contents(spec):
    """The model, whatever the order of its statements."""
    model = vars(compile_spec(spec))
    parts = {name: part for name, part in model.items() if name not in ("at", "symbols", *NOTES)}
    return {name: set(part) if isinstance(part, tuple) else part for name, part in parts.items()}


@pytest.mark.parametrize("spec", bundled_specs(), ids=lambda spec: spec.name)
def test_a_bundled_spec_shows_as_itself(spec):
    if spec.kind == "feature":
        applied = f"storage S extends BOX with {spec.name} {{}}"
        assert contents(spec_from_text(show(spec) + applied)) == contents(spec_from_text(applied))
    else:
        assert contents(spec_from_text(show(spec))) == contents(spec)


STUDY = """
feature Wear { index j  param rate[j]: money/MWh  var held[j,t]: kWh >= 0
  initial held[j] = position(j) * 1 [kWh]
  constraint c[j,t]: held[j,t] == held[previous(j),t-1] + drawn[t]  drop exclusive charge, discharge
  cost wear[t]: money = sum(j: rate[j] * held[j,t]) }
storage Varying extends TO with DailyCycles { replace param eta_charge[t] = [1, 0.5] }
storage Started extends TOR { replace initial level = 300 [kWh] }
storage Plain extends TO { constraint low[t]: charge[t] <= 1 }
storage Curved extends Pozo with EfficiencyCurve { add loss_curve[t]: 1 }
case study { index s = ["a", "b"]  index m  param month[t] in m = calendar("month", "2025-01-01")
  param price[t]: EUR/kWh = if(clock("hour") < 7 [h], floor(t / 2), mod(t, 3))  * 1 [EUR/kWh]
  use a[s] = TO with Wear { level_max = [1, 2], charge_max = 5 [kW], rate = [1, 2, 3] }
  use b = Varying { level_max = 1, charge_max = [1, 2] }
  use c = Started { level_max = 1, charge_max = 1 }
  use d = Plain { level_max = 1, charge_max = 1 }  initial d.level = 2
  use e = Curved { level_max = [1, 2], charge_max = 1 }
  constraint some[s,a.j,t]: a.held[s,a.j,t] <= 1  drop exclusive d.charge, d.discharge
  minimize bill: sum(t: price[t] * b.charge[t] * dt[t]) }
"""


@pytest.mark.parametrize("name", ["study", "Varying", "Started", "Curved"])
def test_features_series_curves_and_units_show_as_themselves(name):
    spec = stordsl.load(f"{write('study.stor', STUDY)}#{name}")
    assert contents(spec_from_text(show(spec))) == contents(spec)


def test_a_sum_shows_as_a_storage():
    spec = stordsl.load("TO+Inflow+Ageing")
    assert contents(spec_from_text(show(spec))) == {**contents(spec), "name": "TO_Inflow_Ageing"}


@pytest.mark.parametrize(
    "seed", [*range(10), *(pytest.param(n, marks=pytest.mark.slow) for n in range(10, 30))]
)
def test_a_random_spec_shows_as_itself(seed):
    spec = spec_from_text(random_case(seed), "chance.stor")
    assert contents(spec_from_text(show(spec))) == contents(spec)


SOURCES = [
    re.findall(r"\w+|\S", show(stordsl.load(name)))
    for name in ("uc", "TOR", "network", "site", "BO+EfficiencyCurve")
]
JUNK = [*'{}[]()"=:,.^-/\\#\0é', "..", "<=", "0", "1e308", "t", "last", "sum", "where", "cyclic"]
JUNK += ["with", "add", "cost", "feature", "if", "piecewise", "next", "[kW]"]
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 2), st.integers(0, 999)), max_size=3)


@pytest.mark.parametrize("examples", [40, pytest.param(300, marks=pytest.mark.slow)])
def test_a_mangled_spec_gives_a_model_or_a_stor_error(examples):
    tuned = settings(derandomize=True, database=None, deadline=None, max_examples=examples)
    tuned(given(st.sampled_from(SOURCES), EDITS)(load_mangled))()


def load_mangled(source, edits):
    tokens = list(source)
    for place, removed, pick in edits:
        start = int(place * len(tokens))
        tokens[start : start + removed] = [(JUNK + source)[pick % len(JUNK + source)]] * (pick % 2)
    text = re.sub(r"([<>=!]) =| \. ", lambda found: found[0].replace(" ", ""), " ".join(tokens))
    with contextlib.suppress(stordsl.StorError):
        spec = spec_from_text(text)
        assert contents(spec_from_text(show(spec))) == contents(spec)
        if spec.kind == "case":
            stordsl.generate(spec, "lp")
