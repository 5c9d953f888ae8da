"""Whatever is done to a tight storage, it has the optimum that the same does to its basic one."""

import pytest

import stordsl
from stordsl.language.library import bundled_specs, spec_from_text
from tests.language.tight.changes import changed_case

TIGHT = [spec.name for spec in bundled_specs() if spec.tightens]


def outcome(text):
    try:
        result = stordsl.solve(spec_from_text(text, "trial.stor"), gap=0)
    except stordsl.StorError as failure:
        return sorted({problem.code for problem in failure.problems}), None
    return result.status, result.objective


def check(tight, basic, seeds, before=""):
    base, solved = spec_from_text(f"{before}storage B extends {basic} {{}}"), 0
    for seed in seeds:
        text = before + changed_case(base, f"{tight} {seed}")
        status, objective = outcome(text.replace("BASE", basic))
        if status == ["E214"]:
            continue  # nothing reads that argument, but one of the tight storage's lets may
        expected = status, pytest.approx(objective, abs=1e-5)
        assert outcome(text.replace("BASE", tight)) == expected, text
        solved += status == "optimal"
    assert solved >= len(seeds) / 2


@pytest.mark.parametrize("name", TIGHT)
@pytest.mark.parametrize(
    "seeds", [range(2), pytest.param(range(2, 40), marks=pytest.mark.slow)], ids=["few", "many"]
)
def test_a_bundled_tight_storage(name, seeds):
    check(name, stordsl.load(name).tightens.name, seeds)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("base", "basic", "lifted"),
    [
        ("BO", "BO", True),
        ("BO+Ramping", "BO with Ramping", False),
        ("TO+SelfDischarge", "BO with SelfDischarge", False),
    ],
)
def test_a_derived_tight_storage(base, basic, lifted):
    found = stordsl.tighten(base, lifted=lifted)
    check(found.name, "Basic", range(30), f"{found.text}\nstorage Basic extends {basic} {{}}\n")
