"""What LP and MPS files hold: names, numbers, comments and layout."""

import re
from pathlib import Path
from urllib.parse import unquote

import numpy as np
import pytest

from stordsl.errors import StorError
from stordsl.targets.files import blocks
from tests.targets.files.cases import CASES, MEMBERS
from tests.targets.files.support import FORMATS, matrix_of, model_of, read_by_highs, written

each_format = pytest.mark.parametrize("target", FORMATS)


def read_back(target, spec, folder, data=None, relax=False):
    path = folder / f"model.{target}"
    path.write_text(written(target, spec, data, relax), encoding="utf-8")
    return read_by_highs(path).getLp()


def test_golden_lp_file():
    golden = Path(__file__).with_name("golden") / "uc.lp"
    assert written("lp", "uc") == golden.read_text(encoding="utf-8")


@each_format
@pytest.mark.parametrize("case", CASES)
def test_block_size_does_not_show(case, target, monkeypatch):
    whole = written(target, CASES[case][0])
    monkeypatch.setattr(blocks, "BLOCK_SIZE", 3)
    assert written(target, CASES[case][0]) == whole


@each_format
@pytest.mark.parametrize("case", CASES)
def test_names_are_safe_and_distinct_and_lines_short(case, target, tmp_path):
    spec = CASES[case][0]
    read = read_back(target, spec, tmp_path)
    names = [*read.col_names_, *read.row_names_]
    assert len(set(names)) == len(names)
    assert len(set(read.col_names_) - {"one"}) == matrix_of(spec).columns
    for name in names:
        assert re.fullmatch(r"one|always|[vcu]_[A-Za-z0-9_(),.#%~]{1,98}", name)
    assert max(map(len, written(target, spec).encode().splitlines())) <= 510  # CPLEX's limit


@each_format
def test_a_name_leads_back_to_its_member(target, tmp_path):
    read = read_back(target, CASES["awkward members"][0], tmp_path)
    parts = [name.removeprefix("v_x(").removesuffix(")") for name in read.col_names_]
    found = [MEMBERS[int(x.split("~")[1]) - 1] if "~" in x else unquote(x) for x in parts]
    assert found == MEMBERS


@each_format
def test_numbers_read_back_exactly(target, tmp_path):
    spec = """case c {
      param p[t]
      var x[t] >= -abs(p[t]), <= abs(p[t])
      constraint r[t]: p[t] * x[t] <= p[t]
      minimize cost: sum(t: p[t] * x[t])
    }"""
    random = np.random.default_rng(0)
    values = random.choice([-1, 1], 500) * 10 ** random.uniform(-8, 14.9, 500)
    values = [*values.tolist(), 1, -1, 0.1 + 0.2, 1 / 3, 1e14, 1 + 2**-52]
    read = read_back(target, spec, tmp_path, {"p": values})
    assert list(read.col_cost_) == list(read.row_upper_) == list(read.a_matrix_.value_) == values
    assert list(read.col_upper_) == [-bound for bound in read.col_lower_] == [*map(abs, values)]


@each_format
def test_relaxing_keeps_only_the_cases_own_integers(target, tmp_path):
    read = read_back(target, "uc", tmp_path, relax=True)
    kinds = zip(read.col_names_, read.integrality_, strict=True)
    assert {name.split("(")[0] for name, kind in kinds if int(kind)} == {"v_on"}
    assert "relaxed" in written(target, "uc", relax=True)
    assert "relaxed" not in written(target, "uc")


@each_format
def test_descriptions_are_comments_and_nothing_else(target):
    spec = CASES["descriptions that look like code"][0]
    bare = "case c { var x constraint r: x >= 2 minimize cost: x }"

    def code(text):
        return [line for line in text.splitlines() if not line.startswith(("\\ ", "* "))]

    assert code(written(target, spec)) == code(written(target, bare))
    assert written(target, spec).count(r"End ENDATA \x00\x1a x >= 9") == 4


@pytest.mark.parametrize(("spec", "negated"), [("arbitrage", True), ("uc", False)])
def test_mps_says_when_it_negates(spec, negated):
    notes = []
    text = written("mps", spec, note=notes.append)
    assert (model_of(spec).objective.sense == "maximize") == negated
    assert any("negated" in note for note in notes) == ("negated" in text) == negated
    assert "OBJSENSE" not in text


@each_format
def test_notes_on_the_matrix_reach_the_user(target):
    notes = []
    written(
        target, "case c { var x constraint r: 1e-12 * x >= 0 minimize k: x }", note=notes.append
    )
    assert any("1e-12" in note for note in notes)


@each_format
def test_missing_data_is_an_error(target):
    with pytest.raises(StorError, match="E401"):
        written(target, "case c { param p var x >= p minimize cost: x }")
