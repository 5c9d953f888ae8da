"""Whatever is done to a tight storage, it has the optimum that the same does to its basic one."""

from functools import cache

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
    solved = 0
    for seed in seeds:
        text = before + changed_case(
            spec_from_text(f"{before}storage B extends {basic} {{}}"), f"{tight} {seed}"
        )
        status, objective = outcome(text.replace("BASE", basic))
        assert outcome(text.replace("BASE", tight)) == (
            status,
            pytest.approx(objective, abs=1e-5),
        ), text
        solved += status == "optimal"
    assert solved >= len(seeds) / 2


@pytest.mark.parametrize("name", TIGHT)
@pytest.mark.parametrize(
    "seeds", [range(4), pytest.param(range(4, 60), marks=pytest.mark.slow)], ids=["few", "many"]
)
def test_a_bundled_tight_storage(name, seeds):
    check(name, stordsl.load(name).tightens.name, seeds)


@cache
def derived(base, lifted):
    return stordsl.tighten(base, lifted=lifted)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("base", "lifted"),
    [("BO", True), ("BO+SelfDischarge", False), ("BO+Ramping", False), ("TO+MinimumPower", False)],
)
def test_a_derived_tight_storage(base, lifted):
    found = derived(base, lifted)
    first, *features = base.replace("TO", "BO").split("+")
    head = first + (f" with {', '.join(features)}" if features else "")
    check(found.name, "Basic", range(40), f"{found.text}\nstorage Basic extends {head} {{}}\n")
