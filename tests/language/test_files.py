"""Imports, inheritance, and the ways to name a spec."""

from pathlib import Path

import pytest

import stordsl
from tests.support import refusal, write

BASE = "case base { param a = 1 var x >= 0 constraint cap: x <= a maximize y: x }"


def best(reference, **options):
    return stordsl.solve(reference, **options).objective


def test_a_file_means_its_last_definition_unless_one_is_named():
    write("a.stor", BASE + " case more extends base { replace param a = 2 }")
    assert (best("a.stor"), best(Path("a.stor")), best("a.stor#base")) == (2, 2, 1)


def test_a_bundled_name_takes_any_letter_case():
    assert (stordsl.load("to").name, stordsl.load("UC").kind) == ("TO", "case")


def test_imports_are_relative_to_their_file_and_carry_on():
    write("lib/deep/base.stor", BASE)
    write("lib/all.stor", 'import "deep/base.stor"')
    write("a.stor", 'import "lib/all.stor" case c extends base { drop cap replace var x <= 7 }')
    assert best("a.stor") == 7


def test_an_own_definition_wins_but_bundled_specs_keep_their_bases():
    body = "param p[t] = [1] use u = {} {{ level_max = 4, charge_max = 9 }} maximize y: u.level[1]"
    own = "storage BO { param level_max param charge_max var level[t] <= 2 * level_max }"
    write("a.stor", f"{own} case own {{ {body.format('BO')} }} case c {{ {body.format('TO')} }}")
    assert (best("a.stor#own"), best("a.stor#c")) == (8, 4)


def test_restating_needs_replace():
    write("a.stor", BASE + "\ncase c extends base { param a = 2 }")
    (problem,) = refusal(stordsl.load, "a.stor")
    assert (problem.code, problem.at.line) == ("E203", 2)


def test_requires_accumulate():
    text = "case b extends base { require a > 0 } case c extends b { require a < 5 }"
    write("a.stor", BASE + text)
    for value in (0, 5):
        assert refusal(best, "a.stor", data={"a": value})[0].code == "E405"


@pytest.mark.parametrize(
    ("files", "code"),
    [
        ({"a.stor": 'import "b.stor"', "b.stor": 'import "a.stor"'}, "E208"),
        ({"a.stor": "storage A extends B {} storage B extends A {}"}, "E208"),
        ({"a.stor": 'import "missing.stor" storage A {}'}, "E207"),
        ({"a.stor": "# nothing"}, "E206"),
    ],
)
def test_a_file_that_leads_nowhere_is_refused(files, code):
    for name, text in files.items():
        write(name, text)
    assert refusal(stordsl.load, "a.stor")[0].code == code


def test_storage_replaces_every_unit_or_one():
    units = " ".join(f"use {name} = TO {{ level_max = 1, charge_max = 1 }}" for name in "uv")
    write("a.stor", f"case c {{ param p[t] = [1] {units} minimize y: 0 }}")
    choices = ["bo", "v=BO", {"u": "Pozo"}, ["BOR", "v=TOR"]]
    used = [stordsl.solve("a.stor", storage=choice).storage for choice in choices]
    assert used == ["BO", "TO+BO", "Pozo+TO", "BOR+TOR"]
    assert refusal(best, "a.stor", storage="w=BO")[0].code == "E711"
    assert refusal(best, "a.stor", storage="TI")[0].code == "E205"
