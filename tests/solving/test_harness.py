"""The harness must be able to fail: these break templates and formulations on purpose."""

import re
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest

import stordsl
from stordsl.solving.backends import highs, lp
from stordsl.system import resources
from stordsl.targets.templating import environment
from tests.support import command, refusal, write

LOOSE = "storage Loose tightens BO { replace constraint level_range[t]: level[t] <= level_max }"
STRICT = "storage Strict tightens BO { constraint cut[t]: discharge[t] <= 5 }"
HIDDEN = """storage Hidden tightens BO {
  var spare[t]: MW >= 0  constraint cut[t]: discharge[t] + spare[t] == 5
}"""
WEAK = """storage Weak tightens TO {
  drop room_to_charge  drop room_to_discharge
  constraint level_range[t]: level_min <= level[t] <= level_max
}"""


def failures(text, against="BO"):
    write("wrong.stor", text)
    comparison = stordsl.compare("uc", storage=[against, "wrong.stor"], backend="highs")
    assert not comparison
    return "\n".join(comparison.failures)


def test_a_formulation_that_allows_too_much_fails():
    found = failures(LOOSE)
    assert "BO forbids the schedule of Loose MIP on highs: battery.level_range[2]" in found
    assert "period 2" in found


@pytest.mark.parametrize("text", [STRICT, HIDDEN], ids=["plain", "with its own variable"])
def test_a_formulation_that_allows_too_little_fails(text):
    found = failures(text)
    assert "the MIP of BO gives 173.21" in found
    assert "battery.cut[2] in period 2" in found


def test_a_weaker_bound_fails():
    assert "the LP of Weak gives 130.29" in failures(WEAK, against="TO")


def test_formulations_that_claim_nothing_may_differ():
    comparison = stordsl.compare("uc", storage="BO,Pozo", backend="highs")
    assert comparison.agree
    assert "not held to the same optimum" in comparison.notes[0]


@pytest.fixture
def templates(tmp_path, monkeypatch):
    monkeypatch.setattr(
        resources, "TEMPLATES", shutil.copytree(resources.TEMPLATES, tmp_path / "t")
    )
    environment.cache_clear()
    yield resources.TEMPLATES
    environment.cache_clear()


def test_a_template_that_loses_a_constraint_fails(templates):
    loop = re.compile(r"(\{%-? for (\w+) in [\w.]*constraints)( -?%\})")
    for path in [*(templates / "pyomo").iterdir(), *(templates / "_python").iterdir()]:
        path.write_text(loop.sub(r"\1[1:]\3", path.read_text()))
    run = command("compare", "uc", "--backend", "highs,pyomo")
    assert run.exit_code == 1
    assert "MIP on pyomo breaks the spec: battery.balance[" in run.stdout
    assert "on highs breaks" not in run.stdout
    assert refusal(stordsl.solve, "uc", backend="pyomo")[0].code == "E721"


def test_a_template_that_does_not_run_fails(templates):
    for path in (templates / "pulp").iterdir():
        path.write_text(path.read_text().replace("pulp.LpProblem(", "pulp.LpProblem(("))
    comparison = stordsl.compare("uc", backend="highs,pulp")
    assert not comparison.agree
    assert "on pulp did not run" in comparison.failures[0]


def test_a_wrong_objective_fails(monkeypatch):
    monkeypatch.setattr(lp, "solve", lambda m, o: highs.solve(replace(m, offset=1.0), o))
    found = stordsl.compare("uc", backend="lp").failures[0]
    assert "on lp reports 174.21" in found
    assert "its schedule gives 173.21" in found


def test_a_back_end_that_ignores_integers_fails(monkeypatch):
    def relaxing(matrix, options):
        return highs.solve(replace(matrix, integer=matrix.integer & False), options)

    monkeypatch.setattr(lp, "solve", relaxing)
    found = stordsl.compare("uc", backend="highs,mps,lp").failures
    assert any("MIP on lp breaks the spec" in each for each in found)
    assert any(re.match(r"BO MIP on lp gives .* but highs gives 173.21", each) for each in found)


def test_a_limit_leaves_the_comparison_undecided():
    run = command("compare", "uc_year", "--backend", "highs", "--time-limit", "0")
    assert run.exit_code == 3
    assert "Undecided" in run.stdout


@pytest.mark.slow  # the page on the harness runs one by default
def test_users_run_it_from_pytest():
    write("specs/strict.stor", STRICT + " case mine extends arbitrage {"
          " replace use battery = Strict { level_max = 20, charge_max = 10 } }")  # fmt: skip
    write("specs/typo.stor", "storage Typo extends BO { drop balanse }")
    write(
        "specs/sound.stor",
        "feature Mine { param p = 1 } storage Same tightens TO {} case sound extends uc {}",
    )
    write(
        "test_specs.py",
        "from stordsl.testing import spec_tests\n"
        "test_specs = spec_tests('specs', 'nowhere', backend='lp')\n",
    )
    arguments = [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", "-rA"]
    output = subprocess.run(arguments, capture_output=True, text=True, check=False).stdout
    verdicts = dict(each[::-1] for each in re.findall(r"(PASSED|FAILED) \S+\[(\S+)\]", output))
    assert verdicts == {
        "sound.stor#Same-verify": "PASSED",
        "sound.stor#sound-lp": "PASSED",
        "strict.stor#Strict-verify": "FAILED",
        "strict.stor#mine-lp": "FAILED",
        "typo.stor-load": "FAILED",
        "nowhere-load": "FAILED",
    }
    assert "battery.cut[" in output
    assert "did you mean 'balance'?" in output


def test_a_tight_storage_that_is_compared_with_nothing_gets_a_note():
    def notes(storage):
        return " ".join(stordsl.compare("uc", storage=storage, backend="highs").notes)

    assert "only TO is run" in notes("TO")
    assert "is run" not in notes("BO") + notes("BO,TO")
