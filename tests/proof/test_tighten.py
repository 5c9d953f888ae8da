"""What `tighten` writes is proved, short, and right by the oracle."""

import random
import shutil
from pathlib import Path

import pytest

import stordsl
from stordsl.language.compiler import compile_spec
from stordsl.language.library import load_spec
from tests.proof.oracle import RANGE, Judge, random_params
from tests.proof.specs import TIGHT, VARIANTS, slow_unless, start_of, storage, variant
from tests.support import optimum, write

# What the period before guarantees, where that is not the plain range.
STARTS = {
    "TwoTanks": "0 <= upper[t-1] <= upper_max; 0 <= lower[t-1] <= lower_max",
    "VaryingLevel": "level_min <= level[t-1] <= ceiling[t-1]",
    "StartUp": f"{RANGE}; 0 <= charging[t-1] <= 1",
    "StartLoss": f"{RANGE}; 0 <= charging[t-1] <= 1",
    "Ramped": f"{RANGE}; 0 <= discharge[t-1] <= discharge_max",
    "Unitless": "0 <= lambda[t-1] <= E",
    "Household": "1.35 <= soc[t-1] <= 13.5",
    "Careless": "0 <= level[t-1] <= level_max",
}
QUICK = ["Taper", "Cooled", "VaryingLevel", "StartUp", "Household", "Switched", "Careless"]
NAMES = [x.split()[1] for x in VARIANTS.read_text("utf-8").splitlines() if x.startswith("storage")]


def rows_of(spec):
    return sum(len(each.operators) for each in compile_spec(spec).constraints)


def check_by_vertices(base, path, draws=6):
    judge, model = (
        Judge(base, STARTS.get(base.name) or start_of(base)),
        compile_spec(load_spec(path)),
    )
    chance = random.Random(base.name)
    for _ in range(draws):
        params = random_params(model, chance)
        if params.get(("eta", None)) != 0:
            assert judge.is_hull(model, params), params


def needless_rows(base, path):
    """The inequalities that give no facet of their own at any of many params."""
    judge, model = Judge(base, start_of(base)), compile_spec(load_spec(path))
    assert not any(each.where for each in model.constraints)  # so each row keeps its place
    links = [(x.name, sign) for x in model.constraints for sign in x.operators]
    places = [(name, sign) for name, sign in links for _ in range(1 + (sign == "=="))]
    left = {place for place, (_, sign) in enumerate(places) if sign != "=="}
    chance = random.Random(base.name)
    for _ in range(400):
        left -= judge.facets(model, random_params(model, chance)) if left else set()
    return [places[place][0] for place in left]


@pytest.mark.parametrize("name", slow_unless(["TO", "TOR", "TightLine"], TIGHT))
def test_it_rediscovers_the_library(name):
    bundled = load_spec(name)
    result = stordsl.tighten(bundled.tightens, output="found.stor")
    found = load_spec("found.stor")
    assert result.rows == rows_of(found)
    assert stordsl.verify(found, against=name).status == "proved"
    if len(compile_spec(bundled).variables) == len(compile_spec(found).variables):
        assert result.rows <= rows_of(bundled)
    else:  # A variable can save rows. Without it, no list can be shorter than that of the facets.
        assert needless_rows(bundled.tightens, "found.stor") == []


def test_bo_reads_like_to():
    lines = [line.strip() for line in stordsl.tighten("BO").text.splitlines()]
    assert (
        "let charge_cap[t] = min(charge_max, (level_max - level_min) / (eta_charge * dt[t]))"
        in lines
    )
    assert "replace constraint charge_limit[t]: charge[t] <= charge_cap[t] * charging[t]" in lines
    assert "constraint level_range_charge[t]: level[t-1] + stored[t] <= level_max" in lines


@pytest.mark.parametrize("name", slow_unless(QUICK, NAMES))
def test_a_variant(name):
    result = stordsl.tighten(variant(name), output="tight.stor")
    assert result.status == "proved", result.notes
    assert max(map(len, result.text.splitlines()[3:])) <= 100
    check_by_vertices(variant(name), "tight.stor")


@pytest.mark.parametrize("name", slow_unless({"ThreeModes", "StartUp"}, NAMES))
def test_a_variant_lifted(name):
    assert stordsl.tighten(variant(name), output="tight.stor", lifted=True).status == "proved"
    assert len(compile_spec(load_spec("tight.stor")).variables) > len(
        compile_spec(variant(name)).variables
    )
    check_by_vertices(variant(name), "tight.stor", draws=2)


@pytest.mark.parametrize("lifted", [False, True])
@pytest.mark.parametrize("ends", ["", "cyclic unit.level"])
def test_the_tight_mip_has_the_optimum_of_the_basic_one(lifted, ends):
    stordsl.tighten(variant("VaryingLevel"), output="tight.stor", lifted=lifted)
    body = """
      param price[t]: EUR/MWh = [-3, 9, -5, -6, 1, 7]
      param room[t]: MWh = [2, 9, 1, 8, 3, 10]
      param dt[t]: h = [1, 2, 0.5, 1, 3, 1]
      use unit = {} {{ level_max = 10, ceiling = room[t], charge_max = 6, eta_charge = 0.8 }} {}
      maximize profit: sum(t: price[t] * (unit.discharge[t] - unit.charge[t]) * dt[t])"""

    def best(name, **options):
        return optimum(body.format(name, ends), 'import "tight.stor"\n', **options).expected

    assert best("TightVaryingLevel") == pytest.approx(best("VaryingLevel"))
    assert best("TightVaryingLevel", relax=True) < best("VaryingLevel", relax=True) - 0.5


def test_the_file_works_wherever_its_folder_is_moved():
    write("project/specs/mine.stor", "storage Mine extends BO { }")
    stordsl.tighten("project/specs/mine.stor", output="project/out/new/tight.stor")
    shutil.move("project", "elsewhere")
    assert stordsl.verify("elsewhere/out/new/tight.stor").status == "proved"
    assert "def add_storage" in stordsl.generate("elsewhere/out/new/tight.stor", "pyomo")


def test_fixed_params_become_requires():
    stordsl.tighten("Leaky", output="tight.stor", fixed={"level_min": 0, "dt": 0.5})
    text = Path("tight.stor").read_text()
    assert "require level_min == 0" in text and "require dt[t] == 0.5" in text
    assert stordsl.verify("tight.stor").status == "proved"


def test_a_hull_stays_as_it_is():
    result = stordsl.tighten("TO")
    assert (result.rows, result.notes[0]) == (5, "TO is the hull already.")


def test_new_names_avoid_the_old():
    base = storage("""storage Crowded extends BO {
      param charge_cap  param level_range_charge  param level_before_if_charging }""")
    assert stordsl.tighten(base).status == stordsl.tighten(base, lifted=True).status == "proved"
